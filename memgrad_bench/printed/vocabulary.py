"""What the words of a table mean: the usual headers, and the names that a config knows."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.config.problem_names import name_of
from memgrad_bench.printed.marks import FOOTNOTE_SIGNS

SKIP = "skip"
NFG = "nfg"  # this header means NG beside a column of NF, and otherwise evaluations of both f and g

# Each word stands without case, spaces and punctuation.
_ROLE_WORDS = {
    "problem": """problem problems function functions test name prob testproblem testproblems testfunction
        testfunctions problemname functionname pname instance""",
    "n": "n dim dims dimension dimensions size nvar nvars variables dimn",
    "solver": "solver solvers method methods algorithm algorithms alg algo optimizer",
    "x0": "x0 start initialpoint initialpoints startingpoint startingpoints startpoint initialguess initialvalue",
    "measure": "measure metric indicator",
    "number": "no nr number",
}
_MEASURE_WORDS = {
    "ni": "ni iterations iteration iter iters nit it its itr ite niter niters nitr noi k itn",
    "nf": """nf nfev if nfunc nfun nof fe fev nfe nfv feva feval fevals fcnt nfcn funcevals funevals nfeval fcalls fg
        fevaluations funccount funceval functionevaluations functionevals functioncalls""",
    "ng": """ng njev ig ngrad nog ge gev nge ngev ngv geva geval gevals gcnt gradevals ngeval gcalls gevaluations
        gradientevaluations gradientevals gradientcalls""",
    NFG: "nfg",
    "seconds": "seconds time cpu tcpu cput cputime sec secs times cpus cputimes timesec t runtime wall walltime",
    "f": "f fx fk fxk fval fmin fopt fend ffinal finalf functionvalue objective objectivevalue",
    "gnorm": "g gk gx gxk gnorm normg normgk gradnorm gradientnorm g2 gk2 ginf ginfty gkinfty",
    "status": "status st exit exitflag flag convergence",
    "solved": "solved converged success",
}
MEASURES = (*COUNTS, "f", "gnorm", "seconds", "cpu", "status", "solved")
_ROLES = {word: role for role, words in _ROLE_WORDS.items() for word in words.split()}
_MEASURES = {word: measure for measure, words in _MEASURE_WORDS.items() for word in words.split()}
# These only help to tell the names of methods from those of problems, where no header and no config does.
_USUAL_METHODS = re.compile(r"fr|prp?|hs|ls|dy|cd|hz|dl|dk|n?cg|sd|gd|bb|l?bfgs|dfp|sr1|newton|descent|spg")

_NORM_OF_G = re.compile("(\\||\u2016|\u2225|norm)\\W*(g|\u2207|nabla)", re.IGNORECASE)
_UNIT = re.compile(r"[(\[](s|sec\w*\.?)[)\]]", re.IGNORECASE)
_NUMBER_OF = re.compile(r"^(number|no\.?|num\.?|#) of ", re.IGNORECASE)
_CITATION = re.compile(r" ?\[\d+([,\u2013-] ?\d+)*\]")
_BETA_OF = re.compile(r"^\u03b2(?:_\w)?\^\{(.+)\}(?:_\w)?$")  # a method is often named by its beta
_FOOTNOTE = re.compile(rf"(\^\{{\(?([a-z]|[\d,]{{1,4}}|[*{FOOTNOTE_SIGNS}]+)\)?\}}|[{FOOTNOTE_SIGNS}])+$")
_LONGEST_HEADER = 120  # characters


class Head(NamedTuple):
    """What one cell of a header says. A `label` is any other text, such as the name of a solver."""

    role: str = ""
    label: str = ""
    measures: tuple[str, ...] = ()

    @property
    def has_count(self) -> bool:
        return any(measure in (*COUNTS, NFG) for measure in self.measures)


@lru_cache(maxsize=65536)
def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


@lru_cache(maxsize=65536)
def _bare(text: str, kept: str = "") -> str:
    """Only the letters and digits, with no accents, and with Greek letters by their names."""
    letters = []
    for letter in unicodedata.normalize("NFKD", text).casefold():
        name = unicodedata.name(letter, "")
        if name.startswith("GREEK SMALL"):
            letters.append(name.split()[-1].lower().replace("lamda", "lambda"))
        elif letter.isalnum() or letter in kept:
            letters.append(letter)
    return "".join(letters)


def _solver_spelling(text: str) -> tuple[str, bool]:
    """A prime, a star or a sign at the end makes another method."""
    return _bare(text, f"+*=./'\u2032{FOOTNOTE_SIGNS}"), text.rstrip("}").endswith(("-", "\u2212"))


def only_match(typed: str, labels: Collection[str], spelling: Callable[[str], object]) -> str | None:
    """The label that `typed` spells: exactly, or but for case, or under `spelling`. Two such labels are no match."""
    if typed in labels:
        return typed
    for form in (folded, spelling):
        matches = [label for label in labels if form(label) == form(typed)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            return None
    return None


def without_footnotes(label: str) -> str:
    """A label without its citations and footnote marks."""
    return _FOOTNOTE.sub("", _CITATION.sub("", label)).strip() or label


def flattened(label: str) -> str:
    """A label with its superscripts on the line, as in PRP+."""
    return re.sub(r"\^\{([^{}]*)\}", r"\1", label)


@lru_cache(maxsize=65536)
def is_built_in_problem(text: str) -> bool:
    has_letter = re.search(r"[^\W\d]", text)
    return bool(has_letter) and name_of(without_footnotes(text)) is not None


@dataclass
class Vocabulary:
    """What is known before the table is read. Without a config, that is only the usual headers."""

    solvers: Sequence[str] = ()
    problems: Collection[str] = ()
    counts: Sequence[str] = ()  # what a cell holds if the table does not say
    names: Mapping[str, str] = field(default_factory=dict)  # a paper's own name for a count, and that count
    aliases: Mapping[str, str] = field(default_factory=dict)  # another text for a label, and that label
    is_own_problem: Callable[[str], bool] = lambda text: False  # whether the config has it

    def __post_init__(self) -> None:
        self._measure_words = _MEASURES | {_bare(name): count for name, count in self.names.items()}
        self.head = lru_cache(maxsize=65536)(self._head)
        self.solver = lru_cache(maxsize=65536)(self._solver)

    def is_problem(self, text: str) -> bool:
        return self.is_own_problem(text) or is_built_in_problem(text)

    def is_method(self, text: str) -> bool:
        """Whether it is one of the solvers, or has the name of a well-known method in it."""
        if self.solver(text):
            return True
        if self.is_problem(text) or re.fullmatch(r"(?i)hs ?\d+", text):  # these are Hock and Schittkowski's problems
            return False
        words = re.findall(r"(?<![a-z\d])(?:sr1|[a-z]+)", text.casefold())
        return any(map(_USUAL_METHODS.fullmatch, words))

    def is_header_word(self, text: str) -> bool:
        head = self.head(text)
        if head.role or self.solver(head.label):
            return True
        return head.has_count or bool(head.measures and not head.label and SKIP not in head.measures)

    def _solver(self, text: str) -> str | None:
        """The config's label for the solver that the text names."""
        if not _bare(text) or not self.solvers:
            return None
        text = self.aliases.get(text, text)
        shortened = re.sub(r"(?i)\s+(method|algorithm)$|^(alg\.?|algorithm|method)\s+", "", _CITATION.sub("", text))
        for spelling in (text, shortened, without_footnotes(shortened), _BETA_OF.sub(r"\1", text)):
            label = only_match(spelling, self.solvers, _solver_spelling)
            if label:
                return label
        return None

    def _head(self, text: str) -> Head:
        if not text or len(text) > _LONGEST_HEADER or text in self.solvers:
            return Head(label=text)
        role = _role(text)
        if role and (role == "n" or not self.solver(text)):
            return Head(role)
        if self.solver(text) or text.startswith("\u03b2"):  # the k of a beta is no count of iterations
            return Head(label=text)
        return self._label_with_measures(text)

    def _label_with_measures(self, text: str) -> Head:
        """As in 'DY (NI/NF)' and 'NI_DY'. Either the label or the measures may be absent."""
        splits = []
        for cut in re.finditer(r"[\s_(:]+", text):
            left = text[: cut.start()]
            right = text[cut.end() :]
            if "(" in cut[0]:
                right = right.removesuffix(")")
            splits += [Head(label=left, measures=self.measures(right)), Head(label=right, measures=self.measures(left))]
        splits = [head for head in splits if head.label and head.measures]

        for head in splits:
            if self.solver(head.label):
                return head
        measures = self.measures(text)
        if measures and SKIP not in measures:
            return Head(measures=measures)
        for head in splits:
            is_clean_cut = "/" not in head.label and SKIP not in head.measures[:1]
            if is_clean_cut and (head.has_count or head.measures == ("seconds",) or self.is_method(head.label)):
                return head
        if measures:
            return Head(measures=measures)
        return Head(label=text)

    def measures(self, text: str) -> tuple[str, ...]:
        """What a header such as NI/NF/CPU names. It names nothing unless half of its parts are known."""
        text = _UNIT.sub("", without_footnotes(text))
        found = tuple(map(self._measure, re.split(r"[/,;]", text)))
        bracketed = re.fullmatch(r"([^()]+)\(([^()]+)\)", text)
        if found == (SKIP,) and bracketed:  # as in NI (CPU)
            found = tuple(map(self._measure, bracketed.groups()))
            if SKIP in found:
                return ()
            found = tuple(dict.fromkeys(found))  # 'Iterations (NI)' names one count twice
        if 2 * found.count(SKIP) > len(found):
            return ()
        return found

    def _measure(self, text: str) -> str:
        if _NORM_OF_G.match(text.strip()):  # whatever the config calls its counts
            return "gnorm"
        word = _bare(_NUMBER_OF.sub("", text.strip()).replace("\u2207f", "g"))
        if text.strip().startswith("#") and word in ("f", "g"):
            word = f"n{word}"
        return self._measure_words.get(word, SKIP)


def _role(text: str) -> str:
    if text.strip() == "#":
        return "number"
    text = without_footnotes(text)
    if _bare(text) in _ROLES:
        return _ROLES[_bare(text)]
    # 'Problem/n' heads names that end in their sizes, and 'Dimension (n)' says one thing twice.
    roles = [_ROLES.get(_bare(part), "") for part in re.split(r"[/,(\\]", text) if _bare(part)]
    if len(roles) > 1 and all(roles):
        return roles[0]
    return ""

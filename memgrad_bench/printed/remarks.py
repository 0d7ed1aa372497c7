"""What a caption, a title or a heading says about the rows below it."""

import re
from typing import NamedTuple

from memgrad_bench.printed.vocabulary import SKIP, Vocabulary

_TITLE = re.compile(r"(?i)[#* ]*(table|tab\.)\s*([A-Z]?\.?\d|[IVX]+\b)")
_PROBLEM = re.compile(r"(?i)(?:test )?(?:problem|function|example)(?: name)?(?:\s*[:=]\s*(.+)|\s+\d[\d.]*)")
_SOLVER = re.compile(r"(?i)(?:solver|method|algorithm)\s*[:=]\s*(.+)")
_SIZE = re.compile(r"\b(?:n|(?i:dim|dimension))\s?[=:]\s?(\d[\d^{}]*(?:,\d{3})*(?:[eE]\d)?)(?!\d|,? ?(?:\d|and))")
_START = re.compile(r"\bx_?0 ?= ?(\([^()]*\))(?:\^?\{?T\}?)?")
_LISTED_MEASURES = re.compile(r"[\w|\u2016]+(?:/[\w|\u2016]+)+")
_YEAR = re.compile(r"\((19|20)\d\d\)")
_CONTINUED = re.compile(r"(?i)\bcont(inu\w+|\.|'?d\b)")
_SUMMARY = re.compile(
    r"(?i)(cpu|total|solved|time|wall time|sum|average|mean|median|failure|ratio|percent|percentage|w-t-l)s?"
    r"( (cpu|time|solved|iterations|of .*))*( ?\(.*\))?:?"
)
_LONGEST_NAME = 6  # words


class Remark(NamedTuple):
    problem: str = ""  # one that it surely names
    name: str = ""  # a short text, which may be the name of a problem that is not known
    solver: str = ""
    n: str = ""
    x0: str = ""
    measures: tuple[str, ...] = ()


def is_title(text: str) -> bool:
    return bool(_TITLE.match(text))


def is_heading(text: str) -> bool:
    """As in 'Problem: Beale', 'Problem 3' and 'Method: FR'."""
    text = _without_size(_START.sub("", text))
    return bool(_PROBLEM.fullmatch(text) or _SOLVER.fullmatch(text))


def is_running_head(text: str) -> bool:
    """A journal's line at the top of a page has its year in parentheses."""
    return bool(_YEAR.search(text))


def is_summary(text: str, vocabulary: Vocabulary) -> bool:
    """Whether it names a row of totals."""
    return bool(_SUMMARY.fullmatch(text)) and not vocabulary.is_problem(text)


def read_remark(text: str, vocabulary: Vocabulary) -> Remark:
    remark = Remark(n=_size(text), measures=_measures(text, vocabulary))
    if text in vocabulary.problems:
        return remark._replace(problem=text)

    start = _START.search(text)
    if start:
        text = text.replace(start[0], "")
        remark = Remark(n=_size(text), x0=start[1], measures=remark.measures)
    rest = _without_size(text)
    problem = _PROBLEM.fullmatch(rest)
    solver = _SOLVER.fullmatch(rest)
    if problem:
        return remark._replace(problem=problem[1] or rest)
    if solver:
        return remark._replace(solver=solver[1])
    if vocabulary.is_problem(rest):
        return remark._replace(problem=rest)
    if vocabulary.solver(rest) or (" " not in rest and vocabulary.is_method(rest)):
        return remark._replace(solver=rest)

    solvers = {vocabulary.solver(word.strip(",.:;()")) for word in rest.split()} - {None}
    if len(solvers) == 1 and is_title(text):
        remark = remark._replace(solver=solvers.pop() or "")
    if _may_be_name(rest):
        return remark._replace(name=rest)
    return remark


def _may_be_name(text: str) -> bool:
    if is_title(text) or _CONTINUED.search(text) or _LISTED_MEASURES.search(text) or text.endswith("."):
        return False
    return len(text.split()) <= _LONGEST_NAME and any(map(str.isalpha, text))


def _size(text: str) -> str:
    sizes = _SIZE.findall(text)
    if len(sizes) == 1 and text.count("=") <= 1:
        return str(sizes[0])
    return ""


def _without_size(text: str) -> str:
    text = _SIZE.sub("", text).replace("()", "")
    return text.strip(" ,;:#*")


def _measures(text: str, vocabulary: Vocabulary) -> tuple[str, ...]:
    for listed in _LISTED_MEASURES.findall(text):
        head = vocabulary.head(listed)
        if head.has_count and not head.label and SKIP not in head.measures:
            return head.measures
    return ()

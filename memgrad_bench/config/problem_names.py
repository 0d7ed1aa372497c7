"""Problems by the names that papers give them: a normal form and a list of aliases, never a likeness."""

import pkgutil
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from difflib import SequenceMatcher
from functools import cache
from importlib import import_module, resources
from typing import Any

from memgrad_bench.config.document import Document
from memgrad_bench.config.problem_spec import ProblemSpec
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import brief, notes
from memgrad_bench.core.problem import problem, problem_sets

ANDREI = "andrei:"

_WORDS = {"ext": "extended", "gen": "generalized", "generalised": "generalized"}
_IDLE = ("and", "the", "function", "problem", "cute")
_ROMAN = {name: str(number) for number, name in enumerate(("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"), 1)}


@cache
def import_collections() -> None:
    package = import_module("memgrad_problems")
    for module in pkgutil.walk_packages(package.__path__, "memgrad_problems."):
        import_module(module.name)


def normal_forms(name: str) -> list[str]:
    """Without case, accents, spaces and punctuation; then also with Roman numerals, for DIXMAAN I has none."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])|['\u2019]s\b", " ", plain).casefold()
    words = [_WORDS.get(word, word) for word in re.findall(r"[^\W_]+", plain) if word not in _IDLE]
    return ["".join(words), "".join(words[:1] + [_ROMAN.get(word, word) for word in words[1:]])]


@cache
def _table() -> dict[str, Any]:
    text = (resources.files("memgrad_problems") / "names.yaml").read_text(encoding="utf-8")
    return dict(Document(text, "names.yaml").data)


@cache
def _index(prefix: str) -> dict[str, str]:
    """The problem for each normal form. Andrei's has a plain name only if no other problem has that."""
    import_collections()
    names = problem.built_in()
    spellings = [(name.removeprefix(ANDREI), name) for name in sorted(names, key=lambda name: name.startswith(ANDREI))]
    spellings += [(alias, name) for name, aliases in _table()["aliases"].items() for alias in aliases]
    index: dict[str, str] = {}
    for spelling, name in spellings:
        if (name := prefix + name.removeprefix(prefix)) in names:
            index.setdefault(normal_forms(spelling)[0], name)
    return index


def name_of(typed: str) -> str | None:
    """The built-in problem that `typed` spells."""
    prefix, rest = _split(typed)
    if not prefix and rest in _table()["capitals"]:
        return str(_table()["capitals"][rest])
    return next((_index(prefix)[form] for form in normal_forms(rest) if form in _index(prefix)), None)


def _split(typed: str) -> tuple[str, str]:
    found = re.match(r"\s*andrei\s*:", typed, re.IGNORECASE)
    return (ANDREI, typed[found.end() :].strip()) if found else ("", typed.strip())


def is_andreis(typed: str) -> bool:
    return bool(_split(typed)[0])


def note_namesake(typed: object, name: object) -> None:
    """Say which function was taken, if the name has several."""
    if isinstance(typed, str) and ":" not in typed:
        for spelling, text in _table()["namesakes"].items():
            if normal_forms(spelling)[0] in normal_forms(typed):
                notes.warning(f"{brief(typed)} is taken as {name}: {text}")


def has_versions(spec: ProblemSpec) -> bool:
    """Whether papers mean several functions by this problem's name, or its start is memgrad's own."""
    entry = problem.built_in().get(spec.name)
    if entry is None:
        return False
    plain = normal_forms(entry.name.removeprefix(ANDREI))[0]
    has_namesake = any(normal_forms(each)[0] == plain for each in _table()["namesakes"])
    return has_namesake or (entry.facts.own_start and spec.start is None)


def unknown(typed: str) -> InputError:
    prefix, rest = _split(typed)
    form = normal_forms(rest)[1]
    hint = (
        f"`memgrad list problems{' ' + repr(prefix + '*') if prefix else ''}` shows the names, and `f:` takes a formula"
    )
    if in_cutest := [name for name in _cutest_names() if name.casefold() == f"cutest:{form}"]:
        hint = f"CUTEst has a problem of this name, as {in_cutest[0]}"
    elif len(alike := {name for known, name in _index(prefix).items() if _is_slip(form, known)}) == 1:
        hint = f"did you mean '{alike.pop()}'? It is only spelt alike, and may be another function"
    return InputError(f"unknown problem {brief(typed)}; {hint}")


def _cutest_names() -> Iterable[str]:
    with suppress(InputError):  # without the extra
        return [member["name"] for member in problem_sets["cutest"]()]
    return []


def _is_slip(form: str, known: str) -> bool:
    """One letter too many, too few or wrong, or two exchanged. Another number is another problem."""
    if re.sub(r"\D", "", form) != re.sub(r"\D", "", known) or abs(len(form) - len(known)) > 1 or len(known) < 4:
        return False
    common = sum(block.size for block in SequenceMatcher(None, form, known).get_matching_blocks())
    return common >= max(len(form), len(known)) - 1

"""Finding a built-in problem by the name that a paper gives it.

A name matches through its normal form or through the aliases in names.yaml. A name that only looks similar never
matches, because it may belong to another function.
"""

import pkgutil
import re
import unicodedata
from difflib import SequenceMatcher
from functools import cache
from importlib import import_module, resources
from typing import NamedTuple

from memgrad_bench.config.document import Document
from memgrad_bench.config.problem_spec import ProblemSpec
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import brief, notes
from memgrad_bench.core.problem import problem, problem_sets

ANDREI = "andrei:"

_FULL_WORDS = {"ext": "extended", "gen": "generalized", "generalised": "generalized"}
_IGNORED_WORDS = ("and", "the", "function", "problem", "cute")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5", "vi": "6", "vii": "7", "viii": "8", "ix": "9"}
_INNER_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")  # the place between the words of ExtRosenbrock
_POSSESSIVE = re.compile(r"['\u2019]s\b")
_WORD = re.compile(r"[^\W_]+")
_ANDREI_PREFIX = re.compile(r"\s*andrei\s*:", re.IGNORECASE)
_SHORTEST_SUGGESTED = 4  # a shorter name is one letter away from too many others


class NormalForms(NamedTuple):
    """A name without case, accents, spaces and punctuation. It has two forms, as the I of DIXMAAN I is no numeral."""

    plain: str
    with_digits: str  # with a digit for each Roman numeral


class _NameTable(NamedTuple):
    """The sections of names.yaml."""

    aliases: dict[str, list[str]]  # the other names of each problem
    capitals: dict[str, str]  # the problem for each name that has this meaning only in capitals
    namesakes: dict[str, str]  # a note for each name that papers use for several functions


@cache
def import_collections() -> None:
    """Import every collection of problems, which registers its names."""
    package = import_module("memgrad_problems")
    for module in pkgutil.walk_packages(package.__path__, "memgrad_problems."):
        import_module(module.name)


def normal_forms(name: str) -> NormalForms:
    decomposed = unicodedata.normalize("NFKD", name)
    text = "".join(character for character in decomposed if not unicodedata.combining(character))
    text = _POSSESSIVE.sub(" ", text)
    text = _INNER_CAPITAL.sub(" ", text)
    words = [_FULL_WORDS.get(word, word) for word in _WORD.findall(text.casefold()) if word not in _IGNORED_WORDS]
    # The first word is never a numeral.
    with_digits = words[:1] + [_ROMAN.get(word, word) for word in words[1:]]
    return NormalForms("".join(words), "".join(with_digits))


@cache
def _table() -> _NameTable:
    text = (resources.files("memgrad_problems") / "names.yaml").read_text(encoding="utf-8")
    return _NameTable(**Document(text, "names.yaml").data)


@cache
def _index(prefix: str) -> dict[str, str]:
    """The problem for each normal form. With the prefix andrei:, only the problems of that collection are listed."""
    import_collections()
    names = problem.built_in()
    # The first spelling wins. So Andrei's problem is found without its prefix only if no other problem has that name.
    andreis_last = sorted(names, key=lambda name: name.startswith(ANDREI))
    spellings = [(name.removeprefix(ANDREI), name) for name in andreis_last]
    for name, aliases in _table().aliases.items():
        spellings += [(alias, name) for alias in aliases]

    index: dict[str, str] = {}
    for spelling, name in spellings:
        prefixed_name = prefix + name.removeprefix(prefix)
        if prefixed_name in names:
            index.setdefault(normal_forms(spelling).plain, prefixed_name)
    return index


def name_of(typed: str) -> str | None:
    """The built-in problem that `typed` spells, if there is one."""
    prefix, rest = _split_prefix(typed)
    capitals = _table().capitals
    if not prefix and rest in capitals:
        return capitals[rest]
    index = _index(prefix)
    for form in normal_forms(rest):
        if form in index:
            return index[form]
    return None


def _split_prefix(typed: str) -> tuple[str, str]:
    """The prefix andrei: in its usual spelling, or an empty text, and the rest of the name."""
    found = _ANDREI_PREFIX.match(typed)
    if found:
        return ANDREI, typed[found.end() :].strip()
    return "", typed.strip()


def is_andreis(typed: str) -> bool:
    """Whether the name asks for a problem of Andrei's collection."""
    return _ANDREI_PREFIX.match(typed) is not None


def note_namesake(typed: object, name: object) -> None:
    """Say which function was taken, if papers use the typed name for several. A name with a prefix is unambiguous."""
    if not isinstance(typed, str) or ":" in typed:
        return
    note = namesake_note(typed)
    if note:
        notes.warning(f"{brief(typed)} is taken as {name}: {note}")


def namesake_note(typed: str) -> str:
    """Which function the name stands for, and which others papers mean by it. It is empty for most names."""
    forms = normal_forms(typed)
    for spelling, note in _table().namesakes.items():
        if normal_forms(spelling).plain in forms:
            return note
    return ""


def has_versions(spec: ProblemSpec) -> bool:
    """Whether papers mean several functions by this problem's name, or its start is memgrad's own."""
    entry = problem.built_in().get(spec.name)
    if entry is None:
        return False
    form = normal_forms(entry.name.removeprefix(ANDREI)).plain
    has_namesake = any(normal_forms(spelling).plain == form for spelling in _table().namesakes)
    uses_our_start = entry.facts.own_start and spec.start is None
    return has_namesake or uses_our_start


def unknown(typed: str) -> InputError:
    """The error for a name that matches no problem."""
    return InputError(f"unknown problem {brief(typed)}; {_hint(typed)}")


def _hint(typed: str) -> str:
    prefix, rest = _split_prefix(typed)
    form = normal_forms(rest).with_digits
    for name in _cutest_names():
        if name.casefold() == f"cutest:{form}":
            return f"CUTEst has a problem of this name, as {name}"

    similar = {name for known, name in _index(prefix).items() if _is_misspelling(form, known)}
    if len(similar) == 1:
        return f"did you mean '{similar.pop()}'? It is only spelt alike, and may be another function"

    command = "memgrad list problems"
    if prefix:
        command += f' "{prefix}*"'  # every shell knows double quotes
    return f"`{command}` shows the names, and the key `f` takes a formula of your own"


def _cutest_names() -> list[str]:
    try:
        return [member["name"] for member in problem_sets["cutest"]()]
    except InputError:  # the optional package is not installed
        return []


def _is_misspelling(form: str, known: str) -> bool:
    """Whether one letter is added, missing or wrong, or two are exchanged. Another number means another problem."""
    if len(known) < _SHORTEST_SUGGESTED or abs(len(form) - len(known)) > 1:
        return False
    if re.findall(r"\d", form) != re.findall(r"\d", known):
        return False
    blocks = SequenceMatcher(None, form, known).get_matching_blocks()
    letters_in_common = sum(block.size for block in blocks)
    return letters_in_common >= max(len(form), len(known)) - 1

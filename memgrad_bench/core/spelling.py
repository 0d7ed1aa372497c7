"""Matching the names that users type to the known ones."""

import difflib
import re
from collections.abc import Callable, Iterable

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import brief

Hint = Callable[[str], str | None]  # for an unknown name, better advice than the nearest spelling, if there is any

_MOST_LISTED = 15
_GREEK = "alpha|beta|gamma|delta|epsilon|eps|zeta|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|omega|[\u03b1-\u03c9]"
_SYMBOL = re.compile(rf"({_GREEK}|[a-z])-?\d?")


def no_hint(name: str) -> None:
    return None


def is_symbol(name: str) -> bool:
    """Whether a name is a symbol that a paper might give to a constant, such as delta, sigma_2 or M."""
    return _SYMBOL.fullmatch(canonical(name)) is not None


def canonical(name: str) -> str:
    """Names match whatever their letter case, and with - for _."""
    return name.strip().casefold().replace("_", "-")


def is_close(name: str, known: str) -> bool:
    """Whether `name` looks like a misspelling of `known`."""
    return difflib.SequenceMatcher(None, canonical(name), canonical(known)).ratio() >= 0.75


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message: the nearest known name, or else the list of them."""
    spellings = {canonical(each): each for each in known}
    if not spellings:
        return "there are none"
    close = difflib.get_close_matches(canonical(name), spellings, n=1)
    if close:
        return f"did you mean '{spellings[close[0]]}'?"
    listed = list(spellings.values())
    if len(listed) > _MOST_LISTED:
        listed = [*listed[:_MOST_LISTED], "..."]
    return f"choose from {', '.join(listed)}"


def choose(name: object, known: Iterable[str], kind: str, hint: Hint = no_hint) -> str:
    """The known name that `name` spells."""
    names = list(known)
    if not isinstance(name, str):
        raise InputError(f"expected the name of a {kind}, got {brief(name)}")
    if name in names:
        return name
    for each in names:
        if canonical(each) == canonical(name):
            return each
    advice = hint(name) or suggestion(name, names)
    raise InputError(f"unknown {kind} {brief(name)}; {advice}")

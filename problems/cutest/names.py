"""Find a problem of S2MPJ by the name that CUTEst gives it, or say why there is none."""

from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from importlib import resources
from typing import Any

import yaml

from memgrad_bench import InputError

from .files import Listing, folder, listings


@cache
def differences() -> dict[str, Any]:
    """The contents of differences.yaml."""
    text = (resources.files("memgrad_problems.cutest") / "differences.yaml").read_text(encoding="utf-8")
    return dict(yaml.safe_load(text))


def find(sif: str) -> Listing:
    """The unconstrained problem of this name in CUTEst or in S2MPJ, in any letter case."""
    known = listings(folder())
    typed = sif.strip().upper()
    key = typed
    if key not in known:
        key = _name_in_s2mpj(typed)
    if key not in known:
        raise InputError(_why_not_found(sif, known))
    listing = known[key]
    if not listing.unconstrained:
        raise InputError(f"CUTEst's {typed} has bounds or constraints; only unconstrained problems can be run")
    return listing


def _name_in_s2mpj(name: str) -> str:
    """S2MPJ's names are those of Python classes. So it writes m for a hyphen, and n before a leading digit."""
    name = differences()["former_names"].get(name, name)
    if name[:1].isdigit():
        name = f"N{name}"
    return name.replace("-", "M")


def _why_not_found(sif: str, known: Mapping[str, Listing]) -> str:
    name = sif.strip().upper()
    if name in differences()["lacking"]:
        instead = differences()["twins"].get(name, "you can give it as a formula with `f:`, or as your own code")
        return f"CUTEst has {name}, but S2MPJ, the translation that memgrad reads, lacks it; {instead}"

    hint = "the command `memgrad list sets cutest` prints all the names"
    candidates = [key for key, listing in known.items() if listing.unconstrained]
    close = get_close_matches(name, candidates, n=1)
    if close:
        hint = f"did you mean '{known[close[0]].name}'? Its name is similar, but it may be a different function"
    return f"unknown CUTEst problem {sif!r}; {hint}"

"""The usual ways in which papers count iterations and evaluations.

Each is a change to memgrad's own counts after the run, so a run need not be repeated to be counted another way.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Any, Literal, get_args

from memgrad_bench.core.options import options_of, resolve_options

Values = Literal["calls", "again", "searches"]
Gradients = Literal["calls", "again", "with-f"]

# What the note below a table says for each setting that is not the default.
_WORDS = {
    ("ni_from", 1): "NI counts from 1",
    ("x0", False): "evaluations at x0 do not count",
    ("nf", "again"): "NF takes f again at each new point",
    ("nf", "searches"): "NF counts searches",
    ("ng", "again"): "NG takes g again at each new point",
    ("ng", "with-f"): "NG takes a g with every f",
}


@dataclass(frozen=True)
class Counting:
    """How one column counts. The defaults leave memgrad's counts as they are."""

    ni_from: Literal[0, 1] = 0
    x0: bool = True  # whether the evaluations at x0 count
    nf: Values = "calls"
    ng: Gradients = "calls"

    @classmethod
    def of(cls, given: object) -> "Counting":
        return cls(**resolve_options(options_of(cls), given))

    def applied(self, counts: Mapping[str, Any]) -> dict[str, Any]:
        """memgrad's NI, NF and NG, counted in this way. They may be arrays."""
        ni, nf, ng = counts["ni"], counts["nf"], counts["ng"]
        values = {"calls": nf, "again": nf + ni, "searches": ni + 1}[self.nf]
        gradients = {"calls": ng, "again": ng + ni, "with-f": nf}[self.ng]
        if not self.x0:
            values = values - 1
            gradients_at_x0 = gradients > 0  # 1, or 0 for a run that never evaluated g
            gradients = gradients - gradients_at_x0
        return {"ni": ni + self.ni_from, "nf": values, "ng": gradients}

    def changes(self) -> dict[str, Any]:
        """The settings that differ from the defaults."""
        return {key: value for key, value in asdict(self).items() if value != getattr(Counting, key)}

    def __str__(self) -> str:
        return ", ".join(_WORDS[change] for change in self.changes().items())


def usual_countings(printed: set[str]) -> list[Counting]:
    """The countings that a table of the `printed` counts can tell apart, those with the fewest changes first."""
    without_effect: dict[str, Any] = {}  # the settings that change no printed count, at their defaults
    if "ni" not in printed:
        without_effect["ni_from"] = 0
    if "nf" not in printed:
        without_effect["nf"] = "calls"
    if "ng" not in printed:
        without_effect["ng"] = "calls"
    if printed <= {"ni"}:
        without_effect["x0"] = True

    all_settings = product((0, 1), (True, False), get_args(Values), get_args(Gradients))
    countings = [replace(Counting(*settings), **without_effect) for settings in all_settings]
    distinct = dict.fromkeys(countings)
    return sorted(distinct, key=lambda counting: len(counting.changes()))

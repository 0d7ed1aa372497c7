"""Comparing runs with a baseline."""

from dataclasses import dataclass

from memgrad_bench.running.run import Cell, Run, Runs


@dataclass(frozen=True)
class Drift:
    """A run that has changed, is new (it has no `old`) or is missing (it has no `new`)."""

    cell: Cell
    old: Run | None
    new: Run | None


def find_drift(baseline: Runs, runs: Runs, tolerance: float = 0.0) -> list[Drift]:
    """The runs that differ from the baseline. A count may differ by `tolerance` times the baseline's count."""
    drifts = []
    for cell in dict.fromkeys([*runs, *baseline]):
        old = baseline.get(cell)
        new = runs.get(cell)
        if old is None or new is None or not _agree(old, new, tolerance):
            drifts.append(Drift(cell, old, new))
    return drifts


def _agree(old: Run, new: Run, tolerance: float) -> bool:
    if old.status != new.status or old.counts.keys() != new.counts.keys():
        return False
    return all(abs(new.counts[name] - count) <= tolerance * count for name, count in old.counts.items())

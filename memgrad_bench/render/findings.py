"""Drift and searches as text."""

import textwrap

from memgrad_bench.auditing.search import SHUFFLES, Search
from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.config.yaml_writer import yaml_text
from memgrad_bench.results.drift import Drift
from memgrad_bench.running.run import Run


def drift_line(drift: Drift) -> str:
    kind = "changed"
    if drift.old is None:
        kind = "new"
    elif drift.new is None:
        kind = "missing"
    return f"{kind}: {drift.cell}: {_status_and_counts(drift.old)} -> {_status_and_counts(drift.new)}"


def _status_and_counts(run: Run | None) -> str:
    if run is None:
        return "none"
    counts = [str(run.counts.get(name, "?")) for name in COUNTS]
    return f"{run.status} {'/'.join(counts)}"


def search_text(found: Search, cells: int) -> str:
    """YAML to paste into the config, with the figures as comments."""
    lines = [
        f"# Readings tried: {found.tried:,}, each under the usual ways of counting unless the config states one.",
        f"# The best gives {found.fits[0].exact} of {cells} printed cells exactly, and is near {found.fits[0].near}.",
        f"# With each printed column shuffled, the best gives {found.chance[0]:.1f} exactly and is near "
        f"{found.chance[1]:.1f}; {found.as_good} of {SHUFFLES} shuffles do as well as the table.",
        f"# Cells at `differs` that no reading tried comes near: {found.unreached}.",
        "readings:",
    ]
    for number, fit in enumerate(found.fits, 1):
        text = yaml_text(fit.overlay, compact=True)
        lines.append(
            f"  fit-{number}:  # exact {fit.exact}, near {fit.near}; with those above, {fit.left} are left at `differs`"
        )
        lines.append(textwrap.indent(text.rstrip(), "    "))
    return "\n".join(lines) + "\n"

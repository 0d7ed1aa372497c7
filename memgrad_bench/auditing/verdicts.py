"""A verdict for each printed cell."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from memgrad_bench.auditing.agreement import is_exact, is_near
from memgrad_bench.auditing.impossible import Impossible
from memgrad_bench.auditing.members import Members
from memgrad_bench.auditing.published import Counts, PrintedCell
from memgrad_bench.config.counting import Counting
from memgrad_bench.config.experiment import TableStyle
from memgrad_bench.config.load import Config
from memgrad_bench.core.files import csv_text
from memgrad_bench.results.sheets import read_cells
from memgrad_bench.running.run import Cell, Run, Runs

VERDICTS = {
    "exact": "the config as it stands converges with all the same counts",
    "impossible": "no run of the stated method on the stated problem gives this cell, however it counts",
    "impossible-as-assumed": "the same, but only under an assumption about the problem",
    "near": "the config as it stands converges with every count within a factor of 2, or both fail",
    "reading": "near under a reading that keeps to the text",
    "against-text": "near only under a reading that overrules the text",
    "differs": "none of these",
}


class Finding(NamedTuple):
    """A row of audit.csv, after its cell."""

    verdict: str
    evidence: str
    printed: str
    measured: str
    spread: str
    exact_under: str = ""  # the names of readings, with spaces between


Findings = Mapping[Cell, Finding]


def findings_text(findings: Findings) -> str:
    return csv_text([[*Cell._fields, *Finding._fields], *([*cell, *finding] for cell, finding in findings.items())])


def read_findings(path: Path) -> Findings:
    return {cell: Finding(**values) for cell, values in read_cells(path, Finding._fields, optional=["exact_under"])}


def printed_text(counts: Counts, style: TableStyle) -> str:
    return "*" if counts is None else style.separator.join(str(counts.get(name, "?")) for name in style.whole_counts)


def measured_text(run: Run, style: TableStyle) -> str:
    return printed_text(run.counts, style) if run.converged else str(run.status)


def finding_of(
    config: Config,
    cell: PrintedCell,
    tables: Mapping[str | None, Runs],
    members: Members,
    impossible: Impossible | None,
) -> Finding:
    """`tables` holds the runs of the config and of each reading, as their columns count."""
    style = config.default.table
    run = tables[None][cell.key]
    readings = {name: tables[name][cell.key] for name in config.readings if cell.key in tables[name]}
    counting = config.default.countings.get(cell.solver, Counting())
    names = list(cell.counts or style.whole_counts)

    # The members are cut off, so the config's own full run stands for the first of them.
    others = [_counted(each, counting) for each in members.of(cell.key)[1:]]
    rounded = others[: len(members.rounded[cell.key]) - 1]
    as_stated = _compared(cell.counts, run)
    if others:
        as_stated += f"; in the ensemble: {count_range(list(cell.counts or ['ni']), [run, *others])}"
    overruling = [name for name in readings if cell.solver in config.readings[name].overrules]
    return Finding(
        *_judge(cell.counts, run, as_stated, readings, overruling, impossible),
        printed=printed_text(cell.counts, style),
        measured=measured_text(run, style),
        spread=count_range(names[:1], [run, *rounded]) if rounded else "",
        exact_under=" ".join(name for name, other in readings.items() if is_exact(cell.counts, other)),
    )


def _counted(run: Run, counting: Counting) -> Run:
    return replace(run, **counting.applied(run.counts)) if run.counts else run


def _judge(
    printed: Counts,
    run: Run,
    as_stated: str,
    readings: Mapping[str, Run],
    overruling: Sequence[str],
    impossible: Impossible | None,
) -> tuple[str, str]:
    """The verdict and its evidence. `as_stated` compares the cell with `run`, which is that of the config."""
    if printed and is_exact(printed, run):
        return "exact", ", ".join(f"{name.upper()} = {count}" for name, count in printed.items()) + " in both"
    if impossible and impossible.assumption:
        return "impossible-as-assumed", f"{impossible.evidence}; this rests on an assumption: {impossible.assumption}"
    if impossible:
        return "impossible", impossible.evidence
    if is_near(printed, run):
        return "near", as_stated

    near = [name for name, other in readings.items() if is_near(printed, other)]
    if not near:
        return "differs", as_stated
    keeping = [name for name in near if name not in overruling]
    under = [f"under {name}: {_compared(printed, readings[name])}" for name in keeping or near]
    return "reading" if keeping else "against-text", "; ".join([*under, f"by default: {as_stated}"])


def _compared(printed: Counts, run: Run) -> str:
    paper = "a printed failure" if printed is None else f"{'/'.join(map(str, printed.values()))} printed"
    if not run.converged:
        after = "" if run.ni is None else f" after {run.ni} iterations, at |g| = {run.gnorm:.2g}"
        return f"{run.status}{after}, against {paper}"
    if printed is None:
        return f"converged with NI = {run.ni}, against {paper}"
    names = "/".join(printed).upper()
    ours = "/".join(str(run.counts[name]) for name in printed)
    ratios = "/".join(_ratio(run.counts[name], count) for name, count in printed.items())
    return f"{names} = {ours} against {paper}, ratio {ratios}"


def _ratio(ours: int, printed: int) -> str:
    if printed == 0:
        return "inf" if ours else "1"
    ratio = ours / printed
    return f"{ratio:.2g}" if ratio < 10 else f"{ratio:.0f}"


def count_range(names: Sequence[str], runs: Sequence[Run]) -> str:
    """As in 'NI 37 to 46', or 'NI 12, NF 30 to 35, 2 of 6 fail or are cut off'."""
    solved = [run for run in runs if run.converged]
    if not solved:
        return f"all {len(runs)} fail or are cut off"
    parts = []
    for name in names:
        counts = [run.counts[name] for run in solved]
        low, high = min(counts), max(counts)
        parts.append(f"{name.upper()} {low} to {high}" if high > low else f"{name.upper()} {low}")
    if len(solved) < len(runs):
        parts.append(f"{len(runs) - len(solved)} of {len(runs)} fail or are cut off")
    return ", ".join(parts)

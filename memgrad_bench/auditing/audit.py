"""The audit of a printed table: the runs that it needs, and what follows from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from memgrad_bench.auditing.agreement import (
    at_least,
    by_chance,
    chance_of_guessing,
    columns_of,
    count_agreeing,
    is_exact,
    is_near,
)
from memgrad_bench.auditing.claim import Share, Tally, claim_shares, tally_claim
from memgrad_bench.auditing.conclusions import BEYOND_CHANCE, INCONCLUSIVE, NOT_REPRODUCED, Column, Conclusion, conclude
from memgrad_bench.auditing.ensemble import Ensemble, ensemble_of
from memgrad_bench.auditing.impossible import impossible_cells
from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.auditing.verdicts import Finding, Findings, count_range, judge, measured_text, printed_text
from memgrad_bench.config.counting import Counting
from memgrad_bench.config.experiment import Experiment
from memgrad_bench.config.load import MAX_RUNS, Config
from memgrad_bench.config.problem_spec import Named, ProblemSpec
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import csv_text, read_records
from memgrad_bench.running.run import Runs, counted
from memgrad_bench.running.runner import Runner

# Readings are fitted, so exact cells under one must be beyond what the best of so many tries would give by chance.
_READINGS_TRIED = 100_000


class Fit(NamedTuple):
    """How many cells a reading gives, whatever their verdicts, and the mean with each printed column shuffled."""

    exact: int
    exact_by_chance: float
    near: int
    near_by_chance: float


@dataclass(frozen=True)
class Audit:
    conclusions: dict[str, Conclusion]
    cells: Findings
    runs: dict[str | None, Runs]  # of the default (None) and of each reading
    fits: dict[str | None, Fit]
    claim: list[Tally]
    shares: list[Share]
    reruns: int


def audit(config: Config, cells: Sequence[PrintedCell], runner: Runner, reruns: int) -> Audit:
    """Run the config, its readings and its ensemble, and judge each column and each cell."""
    default, ensemble = config.default, ensemble_of(config, cells, reruns)
    named: dict[str | None, Experiment] = {None: default, **config.readings}  # type: ignore[dict-item]
    experiments = [*named.values(), *ensemble.rounded, *ensemble.variants]
    if (total := sum(len(each.cases) * len(each.solvers) for each in experiments)) > MAX_RUNS:
        raise InputError(f"with --reruns {reruns}, the audit has {total:,} runs; the limit is {MAX_RUNS:,}")
    all_runs = runner.run_all(experiments)
    as_counted = [counted(runs, each.countings) for runs, each in zip(all_runs, experiments, strict=True)]
    tables = dict(zip(named, as_counted, strict=False))
    readings = {name: tables[name] for name in config.readings}
    members = [tables[None], *as_counted[len(named) :]]
    impossible = impossible_cells(config, cells, runner, ensemble.variants)
    overruling = {
        label: [name for name, each in config.readings.items() if label in each.overrules] for label in default.solvers
    }

    findings = {}
    for cell in cells:
        runs = [each[cell.key] for each in ensemble.own(cell.solver, members) if cell.key in each]
        others = {name: each[cell.key] for name, each in readings.items() if cell.key in each}
        findings[cell.key] = Finding(
            *judge(cell.counts, runs, others, overruling[cell.solver], impossible.get(cell.key)),
            printed=printed_text(cell.counts, default.table),
            measured=measured_text(runs[0], default.table),
            spread=count_range([*(cell.counts or default.table.whole_counts)][:1], runs[: 1 + reruns])
            if reruns
            else "",
            exact_under=" ".join(name for name, run in others.items() if is_exact(cell.counts, run)),
        )
    conclusions = {}
    for label, column in sorted(columns_of(cells).items(), key=lambda item: item[0] != config.proposed):
        # A cell that may be of another problem than ours says nothing about the method.
        sure = [cell for cell in column if findings[cell.key].verdict != "impossible-as-assumed"] or column
        found = _conclusion(config, sure, findings, [all_runs[0], *all_runs[len(named) :]], ensemble)
        conclusions[label] = found._replace(
            evidence=found.evidence + _remarks(column, findings, readings, overruling[label])
        )
    fits = {
        name: Fit(*(each(test, cells, runs) for test in (is_exact, is_near) for each in (count_agreeing, by_chance)))  # type: ignore[arg-type]
        for name, runs in tables.items()
    }
    sources = {"measured": tables[None]} | {f"reading {name}": each for name, each in readings.items()}
    claim = tally_claim(config.proposed, cells, default.table.whole_counts, sources) if config.proposed else []
    programs = members[:1] + members[1 + reruns :] if ensemble.variants else members
    shares = claim_shares(config.proposed, cells, default.table.whole_counts, programs) if config.proposed else []
    return Audit(conclusions, findings, dict(zip(named, all_runs, strict=False)), fits, claim, shares, reruns)


def _conclusion(
    config: Config, cells: Sequence[PrintedCell], findings: Findings, members: Sequence[Runs], ensemble: Ensemble
) -> Conclusion:
    impossible = [row for row, cell in enumerate(cells) if findings[cell.key].verdict == "impossible"]
    found = conclude(replace(column_of(config.default, cells, members, ensemble), impossible=impossible))
    inferred_rows = config.inferred_rows()
    stated = [cell for cell in cells if cell.key.row not in inferred_rows]
    if found.conclusion != NOT_REPRODUCED or len(stated) == len(cells):
        return found
    # The paper does not state an inferred problem, so the other rows must bear this conclusion alone.
    if stated:
        found = conclude(column_of(config.default, stated, members, ensemble))
        if found.conclusion == NOT_REPRODUCED:
            return found
    return Conclusion(INCONCLUSIVE, "The column differs from the runs, but that rests on problems that were inferred.")


def column_of(default: Experiment, cells: Sequence[PrintedCell], members: Sequence[Runs], ensemble: Ensemble) -> Column:
    """`members` are the runs of the config, of its rounded copies and of its variants."""
    label, specs = cells[0].solver, {(case.label, case.n): case.spec for case in default.cases}
    problems = [_without_size(specs[cell.key.row]) for cell in cells]
    return Column(
        cells,
        [
            [runs[cell.key] for cell in cells]
            for runs in ensemble.own(label, members)
            if all(cell.key in runs for cell in cells)
        ],
        ensemble.freedom[label],
        default.countings.get(label, Counting()),
        problems,
        bool(ensemble.rounded),
    )


def _without_size(spec: ProblemSpec) -> str:
    """Another start or other parameters make another trial of a method; another size hardly does."""
    function: object = spec.function
    if isinstance(spec.function, Named):
        function = spec.name, spec.function.options.get("sif")
    return repr((function, spec.start and spec.start.x0, spec.scale))


def _remarks(
    column: Sequence[PrintedCell], findings: Findings, readings: Mapping[str, Runs], overruling: Sequence[str]
) -> str:
    """What else a reader of the conclusion should know: impossible cells, and a reading with telling exact ones."""
    text = ""
    if count := sum(findings[cell.key].verdict == "impossible" for cell in column):
        text += f" {count} of its cells {'is' if count == 1 else 'are'} impossible."
    if 0 < (count := sum(findings[cell.key].verdict == "impossible-as-assumed" for cell in column)) < len(column):
        text += f" {count} more {'is' if count == 1 else 'are'} impossible on the problem as assumed, and left out."
    exact = {name: count_agreeing(is_exact, column, runs) for name, runs in readings.items()}
    if (best := max(exact, key=lambda name: exact[name], default=None)) is not None:
        stated = sum(findings[cell.key].verdict == "exact" for cell in column)
        chance = at_least(exact[best], [chance_of_guessing(cell.counts) for cell in column if cell.counts])
        if exact[best] > stated and _READINGS_TRIED * chance < BEYOND_CHANCE:
            kind = ", which overrules the text," if best in overruling else ""
            text += (
                f" The reading '{best}'{kind} gives {exact[best]} of {len(column)} cells exactly, far beyond chance."
            )
    return text


def conclusions_text(conclusions: Mapping[str, Conclusion]) -> str:
    return csv_text([["solver", *Conclusion._fields], *([label, *each] for label, each in conclusions.items())])


def claim_text(proposed: str | None, found: Audit) -> str:
    """Wins-ties-losses as printed and as measured, and the faithful programs in which the wins are more."""
    scores = {(each.source, each.rival): each.scores for each in found.claim}
    rows = [
        [proposed, share.rival or "all of them", name.upper()]
        + [
            " - ".join(map(str, scores[source, share.rival][name])) if share.rival else ""
            for source in ("printed", "measured")
        ]
        + [f"{count} of {share.programs}"]
        for share in found.shares
        for name, count in share.holds.items()
    ]
    return csv_text([["proposed", "rival", "count", "printed", "measured", "holds_in"], *rows])


def read_conclusions(path: Path) -> dict[str, Conclusion]:
    rows = (row for _, row in read_records(path, ["solver", *Conclusion._fields]))
    return {row["solver"]: Conclusion(row["conclusion"], row["evidence"]) for row in rows}

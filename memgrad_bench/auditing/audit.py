"""The audit of a printed table: the conclusion on each column, the verdict on the claim, and that on each cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from memgrad_bench.auditing import rules
from memgrad_bench.auditing.agreement import by_chance, columns_of, count_agreeing, is_exact, is_near
from memgrad_bench.auditing.claim import Claim, judge_claim
from memgrad_bench.auditing.comparison import CUT_OFF_STATUSES, Column
from memgrad_bench.auditing.conclusions import (
    SIZE,
    Conclusion,
    best_match,
    conclude,
)
from memgrad_bench.auditing.evidence import Evidence, Row
from memgrad_bench.auditing.exact import matches_of_config
from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.auditing.scores import Share, Tally, claim_shares, tally_claim
from memgrad_bench.auditing.verdicts import Findings, finding_of
from memgrad_bench.config.load import MAX_RUNS, Config
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import plural
from memgrad_bench.running.run import Cell, Runs, counted
from memgrad_bench.running.runner import Runner


class Fit(NamedTuple):
    """How many cells a reading gives, whatever their verdicts, and the mean with each printed column shuffled."""

    exact: int
    exact_by_chance: float
    near: int
    near_by_chance: float


@dataclass(frozen=True)
class Audit:
    conclusions: dict[str, Conclusion]
    claims: list[Claim]
    cells: Findings
    runs: dict[str | None, Runs]  # of the default (None) and of each reading
    fits: dict[str | None, Fit]
    tallies: list[Tally]
    shares: list[Share]
    reruns: int
    hidden_failures: list[PrintedCell]  # cells with counts that are taken as failures, because of their printed |g|
    unprinted: list[Row]  # the config's rows that the table lacks
    unfinished: list[Row]  # the rows for which the time did not suffice


def audit(config: Config, cells: Sequence[PrintedCell], runner: Runner, reruns: int) -> Audit:
    """Run the config, its readings and its ensemble, and judge each column, the claim and each cell."""
    total = (1 + len(config.readings) + reruns) * len(config.default.cases) * len(config.default.solvers)
    if total > MAX_RUNS:
        raise InputError(f"with --reruns {reruns}, the audit has {total:,} runs; the limit is {MAX_RUNS:,}")
    evidence = Evidence(config, cells, runner, reruns)
    evidence.gather()
    return _result(evidence)


def _result(evidence: Evidence) -> Audit:
    config = evidence.config
    cells = [cell for cell in evidence.cells if cell.key.row in evidence.done]
    experiments = evidence.experiments
    runs = {name: _in_order(evidence, name) for name in experiments}
    tables = {name: counted(runs[name], experiments[name].countings) for name in experiments}
    findings = {
        cell.key: finding_of(config, cell, tables, evidence.members, evidence.impossible.get(cell.key))
        for cell in cells
    }

    printed_columns = columns_of(cells)
    labels = sorted(printed_columns, key=lambda label: label != config.proposed)
    columns = {label: evidence.column(label) for label in labels}
    conclusions = {label: _conclusion(evidence, columns[label], printed_columns[label]) for label in labels}
    claims: list[Claim] = []
    tallies: list[Tally] = []
    shares: list[Share] = []
    if config.proposed in columns:
        for label in labels[1:]:
            claims += judge_claim(columns[config.proposed], columns[label], label, runs[None])
        counts = config.default.table.whole_counts
        sources = {"measured": tables[None]} | {f"reading {name}": tables[name] for name in config.readings}
        tallies = tally_claim(config.proposed, cells, counts, sources)
        shares = claim_shares(config.proposed, cells, counts, _programs(evidence, tables[None]))

    printed_rows = {cell.key.row for cell in evidence.cells}
    return Audit(
        conclusions,
        claims,
        findings,
        runs,
        {name: _fit(cells, table) for name, table in tables.items()},
        tallies,
        shares,
        evidence.reruns,
        hidden_failures=[old for old, new in zip(evidence.as_printed, evidence.cells, strict=True) if old is not new],
        unprinted=[row for row in evidence.cases if row not in printed_rows],
        unfinished=[row for row in evidence.cases if row not in evidence.done],
    )


def _in_order(evidence: Evidence, name: str | None) -> Runs:
    experiment = evidence.experiments[name]
    rows = [(case.label, case.n) for case in experiment.cases]
    cells = [Cell(*row, label) for row in rows if row in evidence.done for label in experiment.solvers]
    return {cell: evidence.runs[name][cell] for cell in cells}


def _conclusion(evidence: Evidence, column: Column, cells: Sequence[PrintedCell]) -> Conclusion:
    label = cells[0].solver
    impossible = [cell for cell in cells if cell.key in evidence.impossible]
    matches = list(matches_of_config(evidence.config, cells, evidence.runs[None], evidence.members.rounded))
    if label in evidence.found:
        found = evidence.found[label]
        matches.append(replace(found, exact=found.exact & {cell.key for cell in cells}))
    impossible_keys = {cell.key for cell in impossible}
    match = best_match(matches, cells, impossible_keys)
    conclusion = conclude(column, cells, match, impossible_keys)

    remarks = []
    exact = match.exact if match else frozenset()
    surely = [cell for cell in impossible if not evidence.impossible[cell.key].assumption and cell.key not in exact]
    if surely:
        remarks.append(f"No run can give {plural(len(surely), 'cell')}: {rules.named_rows(surely)}.")
    if conclusion.basis == SIZE and len(column.cells) < len(cells):
        remarks.append(f"The ensemble ran on the {len(column.cells)} cheapest of its {len(cells)} rows.")
    return conclusion._replace(evidence=" ".join([conclusion.evidence, *remarks]))


def _programs(evidence: Evidence, default: Runs) -> list[Runs]:
    """The table of each usual member, after that of the config. A column with nothing open does not vary.

    The limit of a run depends on its printed cell, so a run that was cut off is no loss. Its row is the config's own.
    """
    usual = evidence.members.usual
    programs = [default]
    for member in range(max(map(len, usual.values()), default=0)):
        runs = {cell: each[member] for cell, each in usual.items() if member < len(each) and cell in default}
        cut_rows = {cell.row for cell, run in runs.items() if run.status in CUT_OFF_STATUSES}
        whole_runs = {cell: run for cell, run in runs.items() if cell.row not in cut_rows}
        programs.append({**default, **counted(whole_runs, evidence.config.default.countings)})
    return programs


def _fit(cells: Sequence[PrintedCell], runs: Runs) -> Fit:
    exact = count_agreeing(is_exact, cells, runs)
    near = count_agreeing(is_near, cells, runs)
    return Fit(exact, by_chance(is_exact, cells, runs), near, by_chance(is_near, cells, runs))

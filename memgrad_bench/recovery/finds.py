"""Confirming a fit by ordinary runs of the whole table, and judging it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from memgrad_bench.config.load import Config
from memgrad_bench.core.result import Status
from memgrad_bench.recovery.bench import Group
from memgrad_bench.recovery.chance import BEYOND_CHANCE, chance_of, weight_of
from memgrad_bench.recovery.clues import Clue, Counts, independent
from memgrad_bench.recovery.fits import CELLS_FOR_DEPARTURE, Fit
from memgrad_bench.recovery.improving import Alternatives, improvements
from memgrad_bench.recovery.statement import Statement
from memgrad_bench.recovery.workshop import Workshop
from memgrad_bench.running.run import Run
from memgrad_bench.running.tasks import Task, solve

RERUNS = 3  # from starts that differ in their last digits, which show the cells that move with rounding

_COLUMN_CHANCE = 0.01  # a column shares a program that other columns have shown, if its own cells are this unlikely
_MANY = 8  # so many exact cells of a column recover it in part, if they are a quarter of its evidence
_FEWEST_TO_FINISH = 3  # exact cells of a column without any other, after which no better program is sought


class Outcome(NamedTuple):
    """What a program gives for one printed cell."""

    clue: Clue
    run: Run  # with the counts as the program counts them
    is_exact: bool
    is_stable: bool  # whether the counts stay when the last digits of x0 change

    @property
    def was_run(self) -> bool:
        return self.run.status is not Status.TIMEOUT

    @property
    def is_evidence(self) -> bool:
        return self.was_run and self.is_stable and self.clue.is_informative


@dataclass(frozen=True)
class Find:
    """A program, and the evidence that it printed some columns."""

    group: Group
    fit: Fit
    outcomes: Sequence[Outcome]
    chance: float  # a bound on the probability that the best of all the programs tried does this well by luck
    confirming: int  # the exact cells that were not used to select it
    alternatives: Alternatives | None

    @property
    def is_beyond_chance(self) -> bool:
        return self.chance <= BEYOND_CHANCE and self.confirming > 0

    @property
    def gives_half(self) -> bool:
        """Whether it gives at least half of the evidence of some column."""
        return any(2 * exact >= total > 1 for exact, total in self._scores())

    @property
    def is_recovered(self) -> bool:
        """A few exact cells among many others are not enough, even beyond chance. Similar programs share as many."""
        gives_many = any(exact >= _MANY and 4 * exact >= total for exact, total in self._scores())
        return self.is_beyond_chance and (self.gives_half or gives_many)

    @property
    def is_complete(self) -> bool:
        """Whether it gives all the evidence of some column, so that no other program can do better there."""
        return self.is_recovered and any(exact == total >= _FEWEST_TO_FINISH for exact, total in self._scores())

    @property
    def labels(self) -> list[str]:
        """The columns whose own cells show this program."""
        shown = []
        for label in self.group.statements:
            own = [outcome for outcome in self.outcomes if outcome.clue.solver == label]
            evidence = [outcome for outcome in own if outcome.is_evidence]
            gives_half = 2 * sum(outcome.is_exact for outcome in evidence) >= len(evidence) > 1
            if gives_half or _chance(own, self.fit.table) <= _COLUMN_CHANCE:
                shown.append(label)
        return shown

    @property
    def departures(self) -> list[str]:
        """The stated settings that it changes."""
        statement = self.group.statement
        names = statement.departures(self.fit.program)
        if self.fit.departs_in_stop(statement):
            names.append("stop")
        return names

    @property
    def merit(self) -> tuple[bool, int, int]:
        """Of two finds, the one with the larger merit is reported."""
        exact = sum(outcome.is_exact and outcome.is_evidence for outcome in self.outcomes)
        departures = len(self.departures)
        return self.is_recovered, exact - (CELLS_FOR_DEPARTURE - 1) * departures, -departures

    def change(self, label: str) -> dict[str, Any]:
        return change_of(self.group.statements[label], self.fit)

    def _scores(self) -> list[tuple[int, int]]:
        """For each column, the number of exact cells among its evidence, and the number of all."""
        scores = []
        for label in self.group.statements:
            evidence = [each for each in self.outcomes if each.clue.solver == label and each.is_evidence]
            scores.append((sum(each.is_exact for each in evidence), len(evidence)))
        return scores


def change_of(statement: Statement, fit: Fit) -> dict[str, Any]:
    """What is laid over a solver of the config, so that it runs the fit."""
    change = statement.change(fit.program)
    if fit.test:
        change["stop"] = fit.test.change(statement.stop)
    if statement.counting is None and fit.counting.changes():
        change["counting"] = fit.counting.changes()
    return change


def examine(workshop: Workshop, config: Config, group: Group, clues: Sequence[Clue], selected: Fit) -> Find:
    """Improve the fit that a scan has selected, and run it on all the `clues` of its columns."""
    if not workshop.improves:
        return _confirmed(workshop, config, group, clues, selected, selected, None)
    steps = list(improvements(workshop, group, selected))
    best = _confirmed(workshop, config, group, clues, selected, *steps[-1])
    if len(steps) == 1 or len(clues) == len(group.clues):
        return best
    # The changes may only suit the clues that were scanned, which the other cells can show.
    unchanged = _confirmed(workshop, config, group, clues, selected, *steps[0])
    return max(unchanged, best, key=lambda find: find.merit)


def _confirmed(
    workshop: Workshop,
    config: Config,
    group: Group,
    clues: Sequence[Clue],
    selected: Fit,
    fit: Fit,
    alternatives: Alternatives | None,
) -> Find:
    outcomes = _outcomes(workshop, config, group, clues, fit)

    # Each improvement multiplies the number of guesses. So the cells that were exact before may be the better evidence.
    exact_before = {group.clues[index].key for index in selected.exact}
    before = [each._replace(is_exact=each.is_exact and each.clue.key in exact_before) for each in outcomes]
    chance = min(1.0, fit.tries * _chance(outcomes, fit.table), selected.tries * _chance(before, fit.table))

    used = {group.clues[index].identity for index in selected.selected_by}
    others = [each.clue for each in outcomes if each.is_exact and each.is_evidence and each.clue.identity not in used]
    return Find(group, fit, outcomes, chance, len(independent(others)), alternatives)


def _chance(outcomes: Sequence[Outcome], table: int) -> float:
    """The probability that one given program is exact in cells as unlikely as these."""
    evidence = [each for each in outcomes if each.is_evidence]
    exact = independent(each.clue for each in evidence if each.is_exact)
    everything = independent(each.clue for each in evidence)
    return chance_of(
        [weight_of(clue.tables[table]) for clue in exact], [weight_of(clue.tables[table]) for clue in everything]
    )


def _outcomes(workshop: Workshop, config: Config, group: Group, clues: Sequence[Clue], fit: Fit) -> list[Outcome]:
    """The runs are those of the config with the fit laid over it, just as `memgrad run` would make them."""
    experiment = config.variant({}, {label: change_of(each, fit) for label, each in group.statements.items()})
    cheapest_first = sorted(clues, key=lambda clue: clue.cost)
    tasks = []
    for clue in cheapest_first:
        stop = experiment.stop_of(clue.solver)
        enough = 2 * max(clue.printed.values()) + 100  # a longer run is plainly not the printed one
        stop = replace(stop, max_iterations=min(stop.max_iterations, enough))
        for jitter in (None, *range(RERUNS)):
            problem = replace(clue.case.spec, jitter=jitter)
            tasks.append(Task(solve, problem, clue.case.n, stop, experiment.solvers[clue.solver]))

    all_runs = workshop.runs(tasks)
    outcomes = {}
    for clue in cheapest_first:
        runs = [next(all_runs) for _ in range(1 + RERUNS)]
        if any(run.status is Status.TIMEOUT for run in runs):
            runs = [Run(Status.TIMEOUT)]
        if len(runs[0].counts) == 3:
            runs = [replace(run, **fit.counting.applied(run.counts)) if run.counts else run for run in runs]
        printed = clue.tables[fit.table]
        shown = [_shown(run, printed) for run in runs]
        is_stable = all(each == shown[0] for each in shown)
        outcomes[clue.key] = Outcome(clue, runs[0], shown[0] == printed, is_stable)
    return [outcomes[clue.key] for clue in clues]


def _shown(run: Run, printed: Counts) -> Counts | None:
    """The run as the table would print it. A failure has no counts."""
    if not run.converged:
        return None
    return {name: run.counts[name] for name in printed}

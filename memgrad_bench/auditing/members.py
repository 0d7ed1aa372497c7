"""The runs of the ensemble. Each is cut off once it is far beyond the printed cell, and notes other stopping tests."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.config.experiment import Experiment
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.problem import Problem
from memgrad_bench.core.result import Stop
from memgrad_bench.recovery.stops import CHANGE, HIMMELBLAU, OF_GRADIENT, Form, StoppingTest, StopWatch
from memgrad_bench.running.run import Cell, Run
from memgrad_bench.running.runner import Runner
from memgrad_bench.running.tasks import Task, Unfinished, solve

CUT_OFF = 4  # a run ends at so many times the printed count, since a longer one is no further from it for the rules

_EXTRA_ITERATIONS = 20
_OTHER_NORMS = OF_GRADIENT[1:6]
_CHANGES = (Form(CHANGE, HIMMELBLAU), Form(CHANGE, "(1 + abs(f_prev))"), Form(CHANGE))
_CHANGE_EXPONENTS = (5, 6, 8)


@dataclass
class Members:
    """The runs that are made so far, for each cell in the order of the members."""

    rounded: dict[Cell, list[Run]] = field(default_factory=dict)
    usual: dict[Cell, list[Run]] = field(default_factory=dict)
    unusual: dict[Cell, list[Run]] = field(default_factory=dict)

    def of(self, cell: Cell) -> list[Run]:
        """The runs against which every column is held. The first is that of the config as it stands."""
        return self.rounded.get(cell, []) + self.usual.get(cell, [])


def other_tests(stated: Stop) -> list[StoppingTest]:
    """The stopping tests that codes most often have besides the stated one. Each ends a run sooner, or never."""
    exponent = round(-math.log10(stated.gtol or 1e-6))
    tests = [StoppingTest(form, exponent, is_added=True) for form in _OTHER_NORMS]
    return tests + [StoppingTest(form, each, is_added=True) for each in _CHANGE_EXPONENTS for form in _CHANGES]


def iteration_limits(cells: Sequence[PrintedCell]) -> dict[Cell, int]:
    """A printed failure has no count, so its runs go as far as those of the longest cell of its column."""
    limits = {cell.key: CUT_OFF * min(cell.counts.values()) + _EXTRA_ITERATIONS for cell in cells if cell.counts}
    longest: dict[str, int] = {}
    for cell, limit in limits.items():
        longest[cell.solver] = max(longest.get(cell.solver, 0), limit)
    fallback = max(limits.values(), default=Stop().max_iterations)
    return {cell.key: limits.get(cell.key) or longest.get(cell.solver, fallback) for cell in cells}


def run_members(
    experiments: Sequence[Experiment], limits: Mapping[Cell, int], default: Experiment, runner: Runner
) -> dict[Cell, list[Run]]:
    """The runs of each experiment that has the column, for each cell of `limits`."""
    cells = []
    tasks = []
    for experiment in experiments:
        cases = {(case.label, case.n): case for case in experiment.cases}
        for cell, limit in limits.items():
            if cell.solver in experiment.solvers and cell.row in cases:
                stop = _limited(experiment.stop_of(cell.solver), limit)
                tests = other_tests(default.stop_of(cell.solver))
                solver = experiment.solvers[cell.solver]
                cells.append(cell)
                tasks.append(Task(solve_and_watch, cases[cell.row].spec, cell.n, stop, solver, given=tests))

    runs: dict[Cell, list[Run]] = {cell: [] for cell in limits}
    for cell, outcome in zip(cells, runner.perform(tasks, default.code, list(map(str, cells))), strict=True):
        runs[cell].append(Run(outcome.status) if isinstance(outcome, Unfinished) else outcome)
    return runs


def solve_and_watch(task: Task[Run], problem: Problem, code: Code) -> Run:
    watch = StopWatch(task.given)
    run = solve(task, problem, code, watch.observe)
    return replace(run, earlier=[watch.counts_under(test) for test in task.given])


def _limited(stop: Stop, iterations: int) -> Stop:
    return replace(stop, max_iterations=min(iterations, stop.max_iterations))

"""Running programs on clues, inside a worker."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from memgrad_bench.config.catalogue import build_problem
from memgrad_bench.config.counting import Counting, usual_countings
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.objective import Point
from memgrad_bench.core.problem import Problem
from memgrad_bench.core.result import Result, Stop
from memgrad_bench.formula.terms import compile_terms
from memgrad_bench.recovery.clues import Clue, Counts
from memgrad_bench.recovery.family import Box
from memgrad_bench.recovery.goals import NO_WAYS, Goals, Ways
from memgrad_bench.recovery.statement import Program, Statement
from memgrad_bench.recovery.stops import StopWatch
from memgrad_bench.recovery.tree import Leaf, Tree
from memgrad_bench.running.tasks import OutOfTime, Task, solve
from memgrad_bench.solvers.build import build_solver
from memgrad_bench.solvers.driver import drive
from memgrad_bench.solvers.spec import SolverSpec

_MOST_TRIALS = 100  # for each iteration, in a table that prints no NF

_built_in_problems: dict[str, Problem] = {}  # kept from one task to the next, since some take long to build


@dataclass(frozen=True)
class Group:
    """Columns that are taken to come from one program, with the clues that a scan uses."""

    statements: Mapping[str, Statement]
    clues: Sequence[Clue]

    @property
    def statement(self) -> Statement:
        """One of the columns. They agree in all that a program can set."""
        return next(iter(self.statements.values()))

    @property
    def countings(self) -> list[Counting]:
        """The ways of counting to try, the plainest first."""
        if self.statement.counting:
            return [self.statement.counting]
        return usual_countings({name for clue in self.clues for name in clue.printed})


class Path(NamedTuple):
    """One ordinary run, followed as far as a printed cell could reach."""

    counts: list[Counts]  # at each iterate
    stated_end: int | None  # the iteration at which the stated stopping test holds

    def met_at_end(self, goals: Goals) -> Ways:
        """The ways in which the run gives the cell where the stated test stops it."""
        if self.stated_end is None:
            return NO_WAYS
        return goals.met(**self.counts[self.stated_end], converged=True)

    def met(self, goals: Goals) -> Ways:
        met = NO_WAYS
        for k, counts in enumerate(self.counts):
            met |= goals.met(**counts, converged=k == self.stated_end)
        return met


class Bench:
    """The runs of one task. It raises OutOfTime once the clock passes `deadline`."""

    def __init__(self, group: Group, code: Code, backend: str, deadline: float) -> None:
        self.group = group
        self._code = code
        self._backend = backend
        self._deadline = deadline
        self._users_problems: dict[str, Problem] = {}
        self._solvers: dict[str, SolverSpec | None] = {}

    def path(self, program: Program, clue: Clue, goals: Goals, watch: StopWatch | None = None) -> Path:
        """Run the program to the printed counts. It goes past the stated stopping test if another test is possible."""
        stated = self.group.statements[clue.solver].stop
        counts, result = self._run(program, clue, _limited(stated, goals))
        if result is None:
            return Path([], None)
        stated_end = result.nit if result.success else None
        could_go_on = result.success and clue.has_path and not Path(counts, stated_end).met(goals)
        if watch or could_go_on:
            further, _ = self._run(program, clue, _limited(Stop(gtol=0), goals), watch)
            # A search that looks ahead may end its last iteration sooner under the stated test, so those counts stay.
            counts += further[len(counts) :]
        return Path(counts, stated_end)

    def counts(self, program: Program, clue: Clue, goals: Goals, stop: Stop) -> Counts | None:
        """The counts of a run under `stop`, or None if it does not converge within those of the cell."""
        counts, result = self._run(program, clue, _limited(stop, goals))
        if result is None or not result.success:
            return None
        return counts[-1]

    def leaves(self, base: Program, boxes: Sequence[Box], clue: Clue, goals: Goals) -> Iterator[Leaf]:
        """Run every member of the boxes. `base` holds the settings that they share."""
        spec = self._solver(base, clue)
        problem = self._problem(clue)
        possible = [box for box in boxes if box["slopes"] != ("always",) or goals.admits_all_slopes]
        if spec is None or not goals or not callable(problem.jac):
            possible = []
        if len(possible) < len(boxes):
            kept = set(map(id, possible))
            yield [box for box in boxes if id(box) not in kept], NO_WAYS
        if spec and possible:
            stop = self.group.statements[clue.solver].stop
            for leaf in Tree(spec, problem, stop, goals, self._code.lookup).follow(possible):
                self._seconds_left()
                yield leaf

    def _run(
        self, program: Program, clue: Clue, stop: Stop, watch: StopWatch | None = None
    ) -> tuple[list[Counts], Result | None]:
        spec = self._solver(program, clue)
        if spec is None:
            return [], None
        counts: list[Counts] = []

        def observe(k: int, point: Point) -> None:
            counts.append({"ni": k, "nf": point.objective.nf, "ng": point.objective.ng})
            if watch:
                watch.observe(k, point)

        problem = self._problem(clue)
        stop = replace(stop, max_seconds=min(stop.max_seconds or math.inf, self._seconds_left()))
        result = drive(build_solver(spec, self._code.lookup), problem.fun, problem.jac, problem.x0, stop, observe)
        self._seconds_left()  # a run that the clock cut short shows nothing
        return counts, result

    def _seconds_left(self) -> float:
        seconds = self._deadline - time.time()
        if seconds <= 0:
            raise OutOfTime
        return seconds

    def _solver(self, program: Program, clue: Clue) -> SolverSpec | None:
        """None if the program contradicts the column, as a c1 above its c2 does."""
        key = repr((clue.solver, program))
        if key not in self._solvers:
            try:
                self._solvers[key] = self.group.statements[clue.solver].solver(program, self._code.lookup)
            except InputError:
                self._solvers[key] = None
        return self._solvers[key]

    def _problem(self, clue: Clue) -> Problem:
        spec = clue.case.spec
        is_users = Task(solve, spec, clue.case.n, Stop()).own_problem
        problems = self._users_problems if is_users else _built_in_problems
        key = repr((spec, self._backend))
        if key not in problems:
            problems[key] = build_problem(spec, self._code)
            compile_terms(problems[key])
        return problems[key]


def _limited(stop: Stop, goals: Goals) -> Stop:
    """The stopping rule, with limits that end a run once a count passes the printed one."""
    max_ni = min(goals.max_ni, goals.max_nf)
    if max_ni == math.inf:  # the table prints NG alone
        max_ni = stop.max_iterations
    max_nf = min(goals.max_nf, _MOST_TRIALS * max_ni)
    return replace(stop, max_iterations=int(max_ni), max_evaluations=max(int(max_nf), 1))

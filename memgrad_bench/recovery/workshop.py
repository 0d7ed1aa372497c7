"""The workers and the clock of one recovery."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TypeVar

from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.problem import Problem
from memgrad_bench.core.result import Status, Stop
from memgrad_bench.recovery.bench import Group
from memgrad_bench.running.run import Run
from memgrad_bench.running.runner import Runner
from memgrad_bench.running.tasks import Task, Unfinished, solve

T = TypeVar("T")

# The shares of the time after which each kind of work ends. So a late find can still be improved and confirmed.
_SCANNING = 0.85
_IMPROVING = 0.93


class Workshop:
    def __init__(self, runner: Runner, code: Code, seconds: float, improves: bool = True) -> None:
        self.improves = improves  # whether to try single changes to a program that was found
        self._runner = runner
        self._code = code
        self.began = time.time()  # the clock that the workers share
        self.end_of_scanning = self.began + _SCANNING * seconds
        self.end_of_improving = self.began + _IMPROVING * seconds
        self.end = self.began + seconds

    def perform(
        self, work: Callable[[Task[T], Problem, Code], T], jobs: Sequence[tuple[Group, object]]
    ) -> Generator[T, None, None]:
        """The outcome of `work` for each group and what it is given, in order."""
        tasks = []
        for group, given in jobs:
            clue = group.clues[0]
            solver = group.statements[clue.solver].spec
            tasks.append(Task(work, clue.case.spec, clue.case.n, Stop(), solver, given=given))
        with closing(self._runner.stream(tasks, self._code)) as outcomes:
            for outcome in outcomes:
                if isinstance(outcome, Unfinished):
                    raise InputError(f"the scan cannot go on: {outcome.message}")
                yield outcome

    def runs(self, tasks: Sequence[Task[Run]]) -> Iterator[Run]:
        """Ordinary runs. Those for which there is no time left have the status `timeout`."""
        in_time = [replace(task, work=solve_in_time, given=self.end) for task in tasks]
        with closing(self._runner.stream(in_time, self._code)) as outcomes:
            for outcome in outcomes:
                yield Run(outcome.status) if isinstance(outcome, Unfinished) else outcome
                if time.time() > self.end:
                    break
        while True:
            yield Run(Status.TIMEOUT)


def solve_in_time(task: Task[Run], problem: Problem, code: Code) -> Run:
    seconds = task.given - time.time()
    if seconds <= 0:
        return Run(Status.TIMEOUT)
    return solve(replace(task, stop=replace(task.stop, max_seconds=seconds)), problem, code)

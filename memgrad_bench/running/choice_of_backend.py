"""Which tasks run on Numba, if the user names no back end.

Numba takes about a second to start in each worker, and as long again to compile a problem's terms for the first time.
So it is used only where there is enough work to repay that.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec

from memgrad_bench.arithmetic.vectors import LANES
from memgrad_bench.running.tasks import T, Task

# Compiling a problem is repaid from this size on, or from this number of runs on.
NUMBA_N = 2000
NUMBA_RUNS = 50
NUMBA_WORK = 200_000  # starting Numba is repaid if `_work_of` adds up to this


def with_backends(tasks: Sequence[Task[T]], named: str | None) -> list[Task[T]]:
    """The tasks, each with the back end that the user `named`, or else with the one that should be faster."""
    if named:
        return [replace(task, backend=named) for task in tasks]
    runs_of = Counter(repr(task.problem.function) for task in tasks)
    suited = [index for index, task in enumerate(tasks) if _suits_numba(task, runs_of[repr(task.problem.function)])]
    work = sum(_work_of(tasks[index]) for index in suited)

    chosen = list(tasks)
    if work >= NUMBA_WORK and find_spec("numba") is not None:
        for index in suited:
            chosen[index] = replace(tasks[index], backend="numba")
    return chosen


def _suits_numba(task: Task[T], runs_of_its_problem: int) -> bool:
    if task.own_problem:
        return False
    needs_no_compiling = task.n < LANES
    return needs_no_compiling or task.n >= NUMBA_N or runs_of_its_problem >= NUMBA_RUNS


def _work_of(task: Task[T]) -> int:
    return task.n + min(task.stop.max_iterations // 2, 1000)

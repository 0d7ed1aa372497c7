"""Getting tasks done: reuse what is stored, send the rest to workers, and store each outcome as it comes."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from importlib.util import find_spec
from itertools import compress
from types import TracebackType
from typing import Any, NamedTuple, TypedDict

from memgrad_bench.arithmetic.vectors import LANES
from memgrad_bench.config.experiment import Experiment
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.backends import usable_backend
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import notes
from memgrad_bench.core.options import Count, validate
from memgrad_bench.core.result import Status
from memgrad_bench.running.cluster import ClusterPool
from memgrad_bench.running.pool import LocalPool
from memgrad_bench.running.run import Cell, Run, Runs
from memgrad_bench.running.store import Store, task_key
from memgrad_bench.running.tasks import Done, T, Task, Unfinished, compare_gradient, solve
from memgrad_bench.solvers.properties import method_facts

# Called with the number of tasks, it gives a block in which to do them, and a function to tell how many are done
# and what is under way.
Progress = Callable[[int], AbstractContextManager[Callable[[int, str], object]]]

# Numba takes about a second to start in each worker, and as long again to compile a problem's terms for the first time.
# So it is for built-in problems that are long enough or run often enough to repay that, or are too short to have their
# terms compiled; and only if the work of those runs adds up.
NUMBA_N, NUMBA_RUNS, NUMBA_WORK = 2000, 50, 200_000
MAX_JOBS = 1024


class How(TypedDict, total=False):
    """Where and how tasks are done; none of it changes a count."""

    jobs: int | None
    scheduler: str | None
    backend: str | None
    fresh: bool
    progress: Progress | None


class Work(NamedTuple):
    """How many distinct runs were made, and how many were stored already."""

    performed: int
    reused: int


class Runner:
    """Use it in a `with` block, which ends its workers. With `fresh`, it stores outcomes but reuses none."""

    _pool: LocalPool | ClusterPool

    def __init__(
        self,
        store: Store | None = None,
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        backend: str | None = None,
        fresh: bool = False,
        progress: Progress | None = None,
    ) -> None:
        with inside("jobs"):
            self.jobs = jobs if jobs is None else min(validate(Count, jobs), MAX_JOBS)
        if scheduler and jobs:
            raise InputError("--jobs is for this machine; with --scheduler, the cluster's workers decide")
        self.backend = backend and usable_backend(backend)
        self.store, self.scheduler, self.fresh, self.progress = store, scheduler, fresh, progress
        self._reused = self._performed = 0
        self._done: dict[str, Any] = {}  # outcomes, by key
        self._names: dict[str, str] = {}  # of the tasks at hand, by key
        self._warned: set[str] = set()

    def __enter__(self) -> "Runner":
        self._pool = ClusterPool(self.scheduler) if self.scheduler else LocalPool(self.jobs)
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self._pool.close()

    @property
    def work(self) -> Work:
        return Work(self._performed, self._reused)

    def run(self, experiment: Experiment) -> Runs:
        """Every planned run, in the config's order."""
        return self.run_all([experiment])[0]

    def run_all(self, experiments: Sequence[Experiment]) -> list[Runs]:
        """The runs of several experiments of one config, which share the workers."""
        self._check_gradients(experiments)
        plans = [
            {
                Cell(case.label, case.n, label): Task(solve, case.spec, case.n, each.stop_of(label), solver)
                for case in each.cases
                for label, solver in each.solvers.items()
            }
            for each in experiments
        ]
        names = [str(cell) for plan in plans for cell in plan]
        outcomes = self.perform([task for plan in plans for task in plan.values()], experiments[0].code, names)
        runs = (
            Run(each.status, seconds=each.seconds, message=each.message) if isinstance(each, Unfinished) else each
            for each in outcomes
        )
        results: list[Runs] = [{cell: next(runs) for cell in plan} for plan in plans]
        for each in results:
            _check_rows(each)
        return results

    def perform(self, tasks: Sequence[Task[T]], code: Code, names: Sequence[str] = ()) -> list[T | Unfinished]:
        keys = list(map(task_key, tasks))
        self._names = dict(zip(keys, names, strict=False))
        environments = self._pool.environments()
        if self.store:
            self.store.take_stock(tasks, code)
        pending: dict[str, Task[T]] = {}
        seconds: dict[str, float] = {}
        for key, task in zip(keys, self._with_backends(tasks), strict=True):
            if key in self._done or key in pending:
                continue
            found = [self.store.get(task, code, each) for each in environments] if self.store else []
            stored = next((each for each in found if each is not None), None)
            run = stored if isinstance(stored, Run) else None
            # The bits are the same on both back ends, but who names one wants its seconds.
            if stored is not None and not self.fresh and (run is None or self.backend in (None, run.backend)):
                self._done[key] = stored
                self._reused += run is not None
            else:
                pending[key] = replace(task, planned=task.digests(code))
                seconds[key] = run.seconds if run else _guess_seconds(task)
        # The tasks of one file of a user's go together, so that a worker loads it once.
        if order := sorted(pending, key=lambda key: (pending[key].targets(), -seconds[key])):
            self._dispatch(order, [pending[key] for key in order], code)
        return [self._done[key] for key in keys]

    def _dispatch(self, keys: list[str], tasks: list[Task[T]], code: Code) -> None:
        with self.progress(len(tasks)) if self.progress else nullcontext(lambda *_: None) as show:
            waiting = dict.fromkeys(range(len(tasks)))  # they start in order, so the first of these is under way
            show(0, self._names.get(keys[0], "a check"))
            for index, ended in self._pool.perform_all(tasks, code):
                if self.store and isinstance(ended, Done):
                    self.store.put(tasks[index], code, ended)
                self._done[keys[index]] = ended.outcome if isinstance(ended, Done) else ended
                self._performed += tasks[index].work is solve
                del waiting[index]
                show(len(tasks) - len(waiting), self._names.get(keys[next(iter(waiting), index)], "a check"))

    def _with_backends(self, tasks: Sequence[Task[T]]) -> list[Task[T]]:
        if self.backend:
            return [replace(task, backend=self.backend) for task in tasks]
        functions = [repr(task.problem.function) for task in tasks]
        runs = Counter(functions)
        suited = [
            not task.own_problem and (not LANES <= task.n < NUMBA_N or runs[function] >= NUMBA_RUNS)
            for task, function in zip(tasks, functions, strict=True)
        ]
        work = sum(task.n + min(task.stop.max_iterations // 2, 1000) for task in compress(tasks, suited))
        pays = work >= NUMBA_WORK and find_spec("numba") is not None
        return [replace(task, backend="numba") if pays and it else task for task, it in zip(tasks, suited, strict=True)]

    def _check_gradients(self, experiments: Sequence[Experiment]) -> None:
        checks = {
            f"{case.label} (n = {case.n})": Task(compare_gradient, case.spec, case.n, each.stop)
            for each in reversed(experiments)
            for case in each.cases
        }
        checks = {name: task for name, task in checks.items() if task.own_problem and name not in self._warned}
        self._warned.update(checks)
        outcomes = self.perform(list(checks.values()), experiments[0].code)
        for name, outcome in zip(checks, outcomes, strict=True):
            if not isinstance(outcome, Unfinished):
                if outcome:
                    notes.warning(f"{name}: {outcome}")
            elif outcome.status is Status.TIMEOUT:  # a function that raises is reported by its runs
                notes.warning(f"{name}: the gradient was not checked, because that took more than max_seconds")


def _check_rows(runs: Runs) -> None:
    """A worker seeds the usual generators, but a problem may still draw on the clock or the system."""
    starts: dict[tuple[str, int], set[float]] = {}
    for cell, run in runs.items():
        if run.trace:
            starts.setdefault(cell.row, set()).add(run.trace[0].f)
    for (problem, n), values in starts.items():
        if not math.isclose(min(values), max(values), rel_tol=1e-9):
            notes.warning(
                f"{problem} (n = {n}): f(x0) ranges from {min(values):.6g} to {max(values):.6g} over its solvers, "
                "so they did not get the same problem; give its random numbers a seed"
            )


def _guess_seconds(task: Task[T]) -> float:
    """Enough to start long runs first: from the size, and whether the method is one that crawls."""
    crawls = task.solver is not None and method_facts(task.solver).slow
    return 1e-5 * (task.n + 1000) * (10 if crawls else 1)

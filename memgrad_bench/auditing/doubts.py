"""What a printed f or |g| says about a cell, and the rows that may be of another problem than the config's."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.config.cases import Case
from memgrad_bench.config.catalogue import resolve_problem
from memgrad_bench.config.load import Config
from memgrad_bench.config.problem_names import has_versions
from memgrad_bench.config.problem_spec import Named
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.result import Stop
from memgrad_bench.running.run import Run

# Why a row may not be the problem that the paper ran.
ASSUMED_SIZE = "neither the table nor the config gives n"
AMBIGUOUS = "papers mean several functions or starts by the name"
INFERRED = "the problem was inferred"
OTHER_VALUE = "the printed f is not one that the runs reach"

_ROUNDING = 1.5  # allows for the few digits of a printed |g|
_SAME_VALUE = 0.02  # two values of f agree within this share of the larger one, or of 1


def with_hidden_failure(cell: PrintedCell, stop: Stop, run: Run) -> PrintedCell:
    """The cell as a failure, if its printed |g| shows that no usual stopping test can have ended the run."""
    if not cell.counts or cell.gnorm is None or not run.trace or stop.when or stop.ftol:
        return cell
    g0 = run.trace[0].gnorm
    size_of_f = 1 + abs(run.f if cell.f is None else cell.f)
    # The test may have a squared or another norm, or be relative to f or to g(x0).
    allowed = max(math.sqrt(stop.gtol), stop.gtol * math.sqrt(cell.n) * max(size_of_f, g0))
    took_steps = min(cell.counts.values()) > 1
    if took_steps:  # a test on the change in f can hold once g has fallen well
        allowed = max(allowed, min(0.01 * g0, math.sqrt(size_of_f)))
    if cell.gnorm <= _ROUNDING * allowed:
        return cell
    return replace(cell, counts=None)


def doubt_about(config: Config, case: Case, cell: PrintedCell, runs: Sequence[Run]) -> str | None:
    """The reason why this row must not count against the column, if there is one."""
    if cell.key.row in config.inferred_rows():
        return INFERRED
    if case.n_is_default and not cell.states_n and _has_other_sizes(case, config.code):
        return ASSUMED_SIZE
    if _ends_elsewhere(cell, runs):
        return OTHER_VALUE
    if has_versions(case.spec):
        return AMBIGUOUS
    return None


def _has_other_sizes(case: Case, code: Code) -> bool:
    function = case.spec.function
    assert isinstance(function, Named)
    for n in (2 * case.n, case.n + 1, 100, 121):
        with suppress(InputError):
            if n != case.n and resolve_problem(function.name, {**function.options, "n": n}, code):
                return True
    return False


def _ends_elsewhere(cell: PrintedCell, runs: Sequence[Run]) -> bool:
    """Whether the printed f differs from that of every run that converged."""
    reached = [run.f for run in runs if run.converged]
    if cell.f is None or not cell.counts or not reached:
        return False
    return not any(math.isclose(cell.f, f, rel_tol=_SAME_VALUE, abs_tol=_SAME_VALUE) for f in reached)

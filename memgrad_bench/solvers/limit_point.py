"""The minimiser that a run approaches. The distance of the iterates from it shows the rate of convergence."""

from memgrad_bench.arithmetic.vectors import Vector, norm
from memgrad_bench.core.problem import Problem
from memgrad_bench.core.registry import Entry, Registry
from memgrad_bench.core.result import Stop
from memgrad_bench.solvers.build import build_solver
from memgrad_bench.solvers.driver import drive
from memgrad_bench.solvers.resolve import resolve_solver

_POLISH = {"method": "lbfgs", "memory": 20, "line_search": {"rule": "relaxed-wolfe", "first": 1, "c2": 0.9}}
_POLISH_ITERATIONS = 300

# L-BFGS goes to the known minimiser if it leaves at most this share of the distance, apart from rounding error.
_REMAINING_SHARE = 1e-3
_RELATIVE_ROUNDING = 1e-14


def limit_of(problem: Problem, end: Vector) -> Vector:
    """The known minimiser, if L-BFGS goes there from the run's `end`. Otherwise the best point that L-BFGS finds."""
    method = build_solver(resolve_solver(_POLISH, _by_name), _by_name)
    stop = Stop(gtol=0.0, max_iterations=_POLISH_ITERATIONS)
    polished = drive(method, problem.fun, problem.jac, end, stop).x
    known = problem.minimiser
    if known is not None:
        tolerance = _REMAINING_SHARE * norm(end - known) + _RELATIVE_ROUNDING * norm(known)
        if norm(polished - known) <= tolerance:
            return known
    return polished


def _by_name(registry: Registry, name: str) -> tuple[str, Entry]:
    return name, registry[name]

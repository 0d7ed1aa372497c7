"""The distance of each iterate from the minimiser that a run heads for, which shows the rate of convergence."""

from memgrad_bench.arithmetic.vectors import Vector, norm
from memgrad_bench.core.problem import Problem
from memgrad_bench.core.registry import Entry, Registry
from memgrad_bench.core.result import Stop
from memgrad_bench.solvers.build import build_solver
from memgrad_bench.solvers.driver import drive
from memgrad_bench.solvers.resolve import resolve_solver

_POLISH = {"method": "lbfgs", "memory": 20, "line_search": {"rule": "relaxed-wolfe", "first": 1, "c2": 0.9}}


def limit_of(problem: Problem, end: Vector) -> Vector:
    """The known minimiser, if L-BFGS goes there from the run's end; otherwise the best that it can find."""

    def lookup(registry: Registry, name: str) -> tuple[str, Entry]:
        return name, registry[name]

    method = build_solver(resolve_solver(_POLISH, lookup), lookup)
    x = drive(method, problem.fun, problem.jac, end, Stop(gtol=0.0, max_iterations=300)).x
    known = problem.minimiser
    return known if known is not None and norm(x - known) <= 1e-3 * norm(end - known) + 1e-14 * norm(known) else x

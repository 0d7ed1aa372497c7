"""Helpers for the small problems: they turn formulas into a Problem, and constraints into a penalty."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from memgrad_bench import Problem, Vector
from memgrad_bench.core.problem import quiet

Floats = Sequence[float]
Constraint = tuple[float, Floats]  # its value c at a point, and the gradient of c there
Constraints = Iterable[Constraint]


def from_floats(
    value: Callable[..., float],
    gradient: Callable[..., Floats],
    x0: Floats,
    minimum: float | None = None,
    minimiser: Floats | None = None,
) -> Problem:
    """A problem whose formulas take x1, x2, ... as Python floats, which is faster than an array for small n."""

    def fun(x: Vector) -> float:
        return value(*_floats(x))

    def jac(x: Vector) -> Vector:
        return np.array(gradient(*_floats(x)))

    return _problem(fun, jac, x0, minimum, minimiser)


def from_arrays(
    value: Callable[[Vector], float],
    gradient: Callable[[Vector], Vector],
    x0: Floats | Vector,
    minimum: float | None = None,
    minimiser: Floats | Vector | None = None,
) -> Problem:
    """A problem whose formulas take x as an array. They overflow silently, as Python's floats do."""
    return _problem(quiet(value), quiet(gradient), x0, minimum, minimiser)


def constrained(
    free: Problem,
    penalty: float,
    *,
    equalities: Callable[..., Constraints] | None = None,
    inequalities: Callable[..., Constraints] | None = None,
    lower: float | Floats = -math.inf,
    upper: float | Floats = math.inf,
) -> Problem:
    """The function of `free`, plus `penalty` times the sum of the squared violations of the constraints and bounds.

    If `penalty` is 0, they are dropped. `equalities` (c = 0) and `inequalities` (c <= 0) take x1, x2, ... and return
    each c with its gradient. The violations are added in this order: equalities, inequalities, bounds.
    """
    kind = "constraints" if equalities or inequalities else "bounds"
    if penalty == 0:
        return replace(free, assumption=f"{kind} dropped")

    free_fun, free_jac = free.fun, free.jac
    assert free_jac is not None
    lows = np.full(free.n, lower).tolist()
    highs = np.full(free.n, upper).tolist()
    unit_vectors = np.eye(free.n).tolist()

    def violations(x: Vector) -> list[Constraint]:
        values = _floats(x)
        violated: list[Constraint] = []
        if equalities:
            violated += equalities(*values)
        if inequalities:
            for c, partials in inequalities(*values):
                if not c <= 0:  # written so that a NaN does not pass as feasible
                    violated.append((c, partials))
        for value, low, high, unit_vector in zip(values, lows, highs, unit_vectors, strict=True):
            if value < low:
                violated.append((value - low, unit_vector))
            elif value > high:
                violated.append((value - high, unit_vector))
        return violated

    def fun(x: Vector) -> float:
        squares = 0.0
        for c, _ in violations(x):
            squares += c * c
        return free_fun(x) + penalty * squares

    def jac(x: Vector) -> Vector:
        g = free_jac(x).tolist()
        for c, partials in violations(x):
            weight = 2 * penalty * c
            for i, partial in enumerate(partials):
                g[i] += weight * partial
        return np.array(g)

    return Problem(fun, jac, free.x0, assumption=f"{kind} as a quadratic penalty of weight {penalty:g}")


def _problem(
    fun: Callable[[Vector], float],
    jac: Callable[[Vector], Vector],
    x0: Floats | Vector,
    minimum: float | None,
    minimiser: Floats | Vector | None,
) -> Problem:
    best = None if minimiser is None else np.asarray(minimiser, dtype=np.float64)
    return Problem(fun, jac, np.asarray(x0, dtype=np.float64), minimum, best)


def _floats(x: Vector) -> list[float]:
    values: list[float] = np.asarray(x, dtype=np.float64).tolist()
    return values

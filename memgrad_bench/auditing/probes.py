"""Facts about a problem that bound what any run on it can do. A worker finds them, outside every count."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import Vector, dot, norm
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.problem import Problem
from memgrad_bench.core.result import Stop
from memgrad_bench.running.tasks import T, Task

MAX_KRYLOV = 100
MAX_SHAPE_N = 200  # the test of shape builds a Hessian
_DECADES, _PER_DECADE = (-12, 12), 100  # of the length of a step, relative to max(1, |x0|)


@dataclass(frozen=True)
class Start:
    g0: float  # |g(x0)|
    assumption: str
    differences: bool  # whether they stand in for the gradient
    krylov: Sequence[float] = ()  # for a quadratic, the least |g| after each number of steps
    shape: str = ""  # linear, or a strictly concave quadratic
    floor: float = 0.0  # for such a shape, the least |g| over all points with f <= f(x0)
    curvature: float | None = None


@dataclass(frozen=True)
class Scan:
    least: float  # |g|
    steps: int


def _start(task: Task[T], problem: Problem) -> Point:
    start = Objective(problem.fun, problem.jac, Stop(norm=task.stop.norm)).at(problem.x0)
    start.objective.begun = True
    return start


def probe_start(task: Task[Start], problem: Problem, code: Code) -> Start:
    start = _start(task, problem)
    facts = Start(start.objective.measure(start), problem.assumption, problem.jac is None)
    times = _constant_hessian(start) if start.finite else None
    if times is None:
        return facts
    in_norm = 1 if task.stop.norm == 2 else math.sqrt(problem.n)  # the maximum norm is at least |g| / sqrt(n)
    facts = replace(facts, krylov=[each / in_norm for each in _least_gradients(times, start.g)])
    if problem.n <= MAX_SHAPE_N:
        hessian = np.array([times(axis) for axis in np.eye(problem.n)])
        curvatures, axes = np.linalg.eigh(0.5 * (hessian + hessian.T))
        if not curvatures.any():
            return replace(facts, shape="linear", floor=facts.g0)
        if curvatures[-1] < 1e-6 * curvatures[0]:
            # With f* the maximum and c the least curvature in size, |g|^2 >= 2 c (f* - f) everywhere.
            along = axes.T @ start.g
            floor = math.sqrt(curvatures[-1] * float((along * along / curvatures).sum())) / in_norm
            return replace(facts, shape="a strictly concave quadratic", floor=floor, curvature=float(curvatures[-1]))
    return facts


def _constant_hessian(start: Point) -> Callable[[Vector], Vector] | None:
    """v -> H v, if g is affine at seeded points from 0.01 to a million times the size of x0 away."""
    gradient = start.objective.gradient
    x0 = start.x
    size = max(1.0, norm(x0))

    def times(v: Vector) -> Vector:
        return np.asarray((gradient(x0 + size * v) - start.g) / size)

    draw = np.random.RandomState(0).uniform  # NumPy promises that this stream never changes
    for decade in range(-2, 7):
        for _ in range(4):
            u = draw(-1, 1, x0.size)
            v = draw(-1, 1, x0.size)
            length = size * 10.0**decade
            change = length * (times(u) + times(v))
            if not norm(gradient(x0 + length * (u + v)) - start.g - change) <= 1e-9 * (norm(change) + start.gnorm):
                return None
    return times


def _least_gradients(times: Callable[[Vector], Vector], g: Vector) -> list[float]:
    """For k = 0, 1, ...: the least |g| over x0 + span(g, H g, ..., H^(k-1) g), while it is well above rounding."""
    least = [norm(g)]
    basis: list[Vector] = []  # of the Krylov space
    images: list[Vector] = []  # an orthonormal basis of H times that space
    v = residual = g
    for _ in range(min(g.size, MAX_KRYLOV, 20_000_000 // g.size)):
        if not _extend(basis, v):
            break
        v = times(basis[-1])
        if not _extend(images, v):
            break
        residual = residual - dot(images[-1], residual) * images[-1]
        if not norm(residual) > 1e-8 * least[0]:
            break
        least.append(norm(residual))
    return least


def _extend(basis: list[Vector], v: Vector) -> bool:
    """Add the part of v that is at right angles to the basis, unless that is rounding."""
    size = norm(v)
    for each in [*basis, *basis]:  # twice, since once leaves rounding error
        v = v - dot(each, v) * each
    if not norm(v) > 1e-10 * size:
        return False
    basis.append(v / norm(v))
    return True


def probe_first_step(task: Task[Scan], problem: Problem, code: Code) -> Scan:
    """The least |g| that one step along -g(x0) can reach without raising f: a scan, refined at every dip."""
    start = _start(task, problem)
    objective = start.objective
    d = -start.g * (max(1.0, norm(start.x)) / start.gnorm)

    def look(alpha: float) -> tuple[float, float]:
        """|g|, or inf where the step is not admissible, and the slope."""
        point = objective.at(start.x + alpha * d)
        if not point.finite:
            return math.inf, math.nan
        return objective.measure(point) if point.f <= start.f else math.inf, dot(point.g, d)

    steps = np.logspace(*_DECADES, (_DECADES[1] - _DECADES[0]) * _PER_DECADE + 1).tolist()
    sizes, slopes = zip(*map(look, steps), strict=True)
    least = min(sizes)
    for i in range(1, len(steps) - 1):
        if sizes[i] < sizes[i - 1] and sizes[i] <= sizes[i + 1]:
            least = min(least, _least_between(lambda alpha: look(alpha)[0], steps[i - 1], steps[i + 1]))
        if slopes[i] < 0 <= slopes[i + 1]:  # a valley may be too narrow to show as a dip
            least = min(least, look(_root_between(lambda alpha: look(alpha)[1], steps[i], steps[i + 1]))[0])
    return Scan(least, len(steps))


def _least_between(function: Callable[[float], Any], a: float, b: float) -> float:
    for _ in range(90):
        left, right = a + (b - a) / 3, b - (b - a) / 3
        a, b = (a, right) if function(left) <= function(right) else (left, b)
    return float(function(0.5 * (a + b)))


def _root_between(function: Callable[[float], float], a: float, b: float) -> float:
    for _ in range(55):
        middle = 0.5 * (a + b)
        a, b = (middle, b) if function(middle) < 0 else (a, middle)
    return b

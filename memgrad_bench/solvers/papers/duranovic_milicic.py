"""The Danilin-Pshenichnyi method, with its own step or with Đuranović-Miličić's."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Gt, Lt

from memgrad_bench.arithmetic.vectors import Vector, dot, matvec, max_abs, norm
from memgrad_bench.core.messages import notes
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Fraction, Positive
from memgrad_bench.solvers.papers.duranovic_milicic_window import Window
from memgrad_bench.solvers.registries import MAX_DENSE_N, method
from memgrad_bench.solvers.searches.backtracking import armijo
from memgrad_bench.solvers.searches.ray import Ray

MIN_DET = 0.01  # the paper's bound on |det D_k|


def _check(options: Mapping[str, Any]) -> None:
    # With d(t) = slope t, the theorem's delta_1 < delta_2 <= 2 delta_1 / (1 + 2 eps delta_1) comes to this.
    if options["step"] == "modified" and options["slope"] * options["eps"] >= 0.5:
        notes.warning(
            f"danilin: slope = {options['slope']:g} with eps = {options['eps']:g} breaks the condition "
            "slope < 1 / (2 eps) of the paper's theorem, so the step need not become 1, nor the rate superlinear"
        )


@method("danilin", check=_check, max_n=MAX_DENSE_N, slow=True, starts_along_gradient=True, descends=True)
def danilin(
    objective: Objective,
    point: Point,
    *,
    step: Literal["modified", "original"] = "modified",
    eps: Annotated[float, Gt(0), Lt(0.5)] = 0.25,
    slope: Positive = 1.0,
    shrink: Fraction = 0.5,
    probes: Literal["coordinate", "steps"] = "coordinate",
) -> Iterator[Point]:
    """Danilin and Pshenichnyi: x_+ = x - alpha p, where A p = g, and A r = g(x + r) - g(x) for the last n probes r.

    Until there are n probes, p = g. The original step shrinks from 1 until f - f_+ >= eps alpha g'p.
    Đuranović-Miličić's shrinks from min(d(g'p) / |p|^3, 1) until f - f_+ >= eps alpha^2 d(g'p), with d(t) = slope t.

    The paper leaves the probes open. `coordinate` takes the axes in turn, at one g each. `steps` takes the last step
    backwards, which is free, unless |det D| would fall below 0.01; then it probes at right angles to the others.
    A probe that costs a g is as long as the last step, within [1e-8, 1e-4], and at least 1e-12 max |x_i|.

    Departures: the paper assumes (6), g'p > 0. Where that fails or A is singular, p = g and a restart is counted.
    It also lets r tend to 0, but below the lower bounds above the change in g would be mostly rounding.
    """
    n = point.x.size
    units: deque[Vector] = deque(maxlen=n)  # the columns r / |r| of D
    images, spread = Window(n), Window(n)  # A D, and D itself
    previous = None
    for k in count():
        back = None if previous is None else previous.x - point.x
        length = 1e-4 if back is None else norm(back)
        if probes == "coordinate":
            r, e = _probe(objective, point, np.eye(1, n, k % n)[0], length)
        else:
            spread.drop_oldest()
            if previous and back is not None and spread.volume_with(back / length) >= MIN_DET:
                r, e = back, previous.g - point.g
            else:
                r, e = _probe(objective, point, spread.normal(), length)
            spread.append(r / norm(r))
        units.append(r / norm(r))
        image = e / norm(r)
        images.drop_oldest()
        images.append(image if math.isfinite(norm(image)) else np.zeros(n))

        p = point.g
        if k >= n - 1:
            z = images.solve(point.g)
            if z is not None and 0 < dot(point.g, newton := matvec(np.array(units).T, z)) < math.inf:
                p = newton
            else:
                objective.count_restart()

        ray = Ray(objective, point, -p)
        if step == "original":
            alpha = armijo(ray, first=1.0, shrink=shrink, c1=eps)
        else:
            alpha = _modified_step(ray, eps, slope, shrink)
        previous, point = point, ray.point(alpha)
        yield point


def _probe(objective: Objective, point: Point, unit: Vector, last_step: float) -> tuple[Vector, Vector]:
    """r as rounding leaves it, and the change in g along it."""
    y = point.x + max(min(last_step, 1e-4), 1e-8, 1e-12 * max_abs(point.x)) * unit
    return y - point.x, objective.gradient(y) - point.g


def _modified_step(ray: Ray, eps: float, slope: float, shrink: float) -> float:
    forcing, cube = -slope * ray.slope0, ray.dd * math.sqrt(ray.dd)
    for alpha in ray.backtrack(forcing / cube if forcing < cube else 1.0, shrink):
        if ray.f0 - ray.phi(alpha) >= eps * alpha * alpha * forcing and ray.usable(alpha):
            return alpha
    raise ray.failure("Đuranović-Miličić's condition (9) of sufficient decrease")

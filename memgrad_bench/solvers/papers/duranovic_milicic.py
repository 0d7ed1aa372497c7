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

# The limits on the length of a probe that costs a gradient evaluation.
_MAX_PROBE = 1e-4
_MIN_PROBE = 1e-8
_MIN_RELATIVE_PROBE = 1e-12  # as a share of max |x_i|


def _check(options: Mapping[str, Any]) -> None:
    # With d(t) = slope t, the theorem's delta_1 < delta_2 <= 2 delta_1 / (1 + 2 eps delta_1) comes to this.
    if options["step"] == "modified" and options["slope"] * options["eps"] >= 0.5:
        notes.warning(
            f"danilin: slope = {options['slope']:g} with eps = {options['eps']:g} breaks the condition "
            "slope < 1 / (2 eps) of the paper's theorem, so the step may never become 1, "
            "and the convergence may not be superlinear"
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
    """The method of Danilin and Pshenichnyi, with Đuranović-Miličić's step.

    The next point is x_+ = x - alpha p, where A p = g. The matrix A has A r = g(x + r) - g(x) for the last n probes r.
    Until there are n probes, p = g. The `original` step shrinks from 1 until f - f_+ >= eps alpha g'p. The `modified`
    step of Đuranović-Miličić shrinks from min(d(g'p) / |p|^3, 1) until f - f_+ >= eps alpha^2 d(g'p), where
    d(t) = slope t.

    The paper leaves the probes open. `coordinate` takes the axes in turn, at one gradient evaluation each. `steps`
    takes the last step backwards, which costs nothing. If |det D| would then fall below 0.01, it takes a probe that is
    orthogonal to the others. A probe that costs an evaluation is as long as the last step, but within [1e-8, 1e-4],
    and at least 1e-12 max |x_i|.

    There are two departures from the paper. It assumes (6), g'p > 0; where that fails or A is singular, p = g and a
    restart is counted. It also lets r tend to 0; the lower limits on the length prevent that, because the change in g
    would be mostly rounding error.
    """
    n = point.x.size
    model = _HessianModel(n)
    spread = Window(n)  # the matrix D, which `probes: steps` keeps far from singular
    previous = None
    for k in count():
        if probes == "coordinate":
            axis = np.zeros(n)
            axis[k % n] = 1.0
            r, g_change = _probe(objective, point, previous, axis)
        else:
            r, g_change = _probe_along_step(objective, point, previous, spread)
        model.add_probe(r, g_change)

        p = point.g
        has_n_probes = k + 1 >= n
        if has_n_probes:
            newton = model.solve(point.g)
            if newton is not None and 0 < dot(point.g, newton) < math.inf:
                p = newton
            else:
                objective.count_restart()

        ray = Ray(objective, point, -p)
        if step == "original":
            alpha = armijo(ray, first=1.0, shrink=shrink, c1=eps)
        else:
            alpha = _modified_step(ray, eps, slope, shrink)
        previous = point
        point = ray.point(alpha)
        yield point


class _HessianModel:
    """The matrix A. It is known through the matrix D, whose columns are the last n probes r / |r|, and through A D."""

    def __init__(self, n: int) -> None:
        self.units: deque[Vector] = deque(maxlen=n)  # the columns of D
        self.images = Window(n)  # A D

    def add_probe(self, r: Vector, g_change: Vector) -> None:
        """Replace the oldest probe. One whose gradient is not finite makes A singular until it is replaced in turn."""
        length = norm(r)
        self.units.append(r / length)
        image = g_change / length
        if not math.isfinite(norm(image)):
            image = np.zeros(r.size)
        self.images.drop_oldest()
        self.images.append(image)

    def solve(self, g: Vector) -> Vector | None:
        """The solution p of A p = g, or None if A is singular. It is p = D z, where (A D) z = g."""
        z = self.images.solve(g)
        if z is None:
            return None
        return matvec(np.array(self.units).T, z)


def _probe(objective: Objective, point: Point, previous: Point | None, unit: Vector) -> tuple[Vector, Vector]:
    """A probe r along `unit`, as it is after rounding, and the change in g over it. This costs one gradient."""
    length = _MAX_PROBE
    if previous is not None:
        length = min(norm(previous.x - point.x), _MAX_PROBE)
    length = max(length, _MIN_PROBE, _MIN_RELATIVE_PROBE * max_abs(point.x))
    x = point.x + length * unit
    return x - point.x, objective.gradient(x) - point.g


def _probe_along_step(
    objective: Objective, point: Point, previous: Point | None, spread: Window
) -> tuple[Vector, Vector]:
    """The probe of `probes: steps`, and the change in g over it. It replaces the oldest column of `spread`."""
    spread.drop_oldest()
    if previous is not None:
        back = previous.x - point.x
        unit = back / norm(back)
        if spread.volume_with(unit) >= MIN_DET:
            spread.append(unit)
            return back, previous.g - point.g
    r, g_change = _probe(objective, point, previous, spread.normal())
    spread.append(r / norm(r))
    return r, g_change


def _modified_step(ray: Ray, eps: float, slope: float, shrink: float) -> float:
    forcing = -slope * ray.slope0  # the paper's d(g'p)
    length_cubed = ray.dd * math.sqrt(ray.dd)
    first = forcing / length_cubed if forcing < length_cubed else 1.0
    for alpha in ray.backtrack(first, shrink):
        decrease = ray.f0 - ray.phi(alpha)
        if decrease >= eps * alpha * alpha * forcing and ray.usable(alpha):
            return alpha
    raise ray.failure("Đuranović-Miličić's condition (9) of sufficient decrease")

"""Limited-memory BFGS, its recommended variant, and the Barzilai-Borwein method."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from memgrad_bench.arithmetic.vectors import Vector, dot, max_abs, update
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Memory
from memgrad_bench.core.result import Halt
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.ray import LineSearch
from memgrad_bench.solvers.searches.trials import NO_STEP_FOUND

# By default, `recommended` keeps as many pairs as give this many components of s, within these limits.
_STORED_COMPONENTS = 20_000
_MIN_MEMORY = 5
_MAX_MEMORY = 30

_MAX_FALLBACK_FACTOR = 1e5  # Raydan's limit on the factor that replaces s's / s'y


@dataclass(slots=True)
class _Pair:
    """A step s, the change y in the gradient over it, and s'y."""

    s: Vector
    y: Vector
    sy: float


def _two_loops(g: Vector, pairs: Sequence[_Pair], gamma: float) -> tuple[Vector, float]:
    """d = -H g and g'd, by Nocedal's two-loop recursion. H is gamma I, updated by the pairs from the oldest on.

    To save a pass over d, each update of d also returns the inner product that the next update needs.
    """
    if not pairs:
        d = -gamma * g
        return d, dot(g, d)

    newest = len(pairs) - 1
    d = -g
    weights = []
    product = dot(pairs[newest].s, d)
    for j in range(newest, -1, -1):  # here `product` is s_j'd
        pair = pairs[j]
        weight = product / pair.sy
        weights.append(weight)
        if j > 0:
            product = update(d, -weight, pair.y, 1.0, pairs[j - 1].s)
        else:  # the last update of this loop also multiplies d by gamma
            product = update(d, -weight, pair.y, gamma, pair.y)

    for j, pair in enumerate(pairs):  # here `product` is y_j'd
        correction = weights.pop() - product / pair.sy
        if j < newest:
            product = update(d, correction, pair.s, 1.0, pairs[j + 1].y)
        else:
            product = update(d, correction, pair.s, 1.0, g)
    return d, product


@method(
    "lbfgs",
    line_search={"rule": "strong-wolfe", "first": 1.0, "c2": 0.9},
    customary={"memory": [5, 10, 3, 7, 20]},
    **GRADIENT_METHOD,
)
def lbfgs(objective: Objective, point: Point, *, memory: Memory = 5, line_search: LineSearch) -> Iterator[Point]:
    """The limited-memory BFGS method of Liu and Nocedal (1989).

    The direction is d = -H g, where H is (s'y / y'y) I updated by the last `memory` pairs (s, y). A pair with s'y <= 0
    is left out. While there is no pair, d = -g / |g|. If d is not downhill, the pairs are dropped, which counts as a
    restart.
    """
    pairs: deque[_Pair] = deque(maxlen=memory)
    gamma = 1 / point.gnorm
    while True:
        d, slope = _two_loops(point.g, pairs, gamma)
        is_downhill = -math.inf < slope < 0
        if pairs and not is_downhill:
            pairs.clear()
            gamma = 1 / point.gnorm
            objective.count_restart(uphill=True)
            continue
        previous = point
        point = line_search(objective, point, d, slope=slope)
        yield point

        s = point.x - previous.x
        y = point.g - previous.g
        sy = dot(s, y)
        yy = dot(y, y)
        if sy > 0 and yy > 0:
            pairs.append(_Pair(s, y, sy))
            gamma = sy / yy
        elif not pairs:
            gamma = 1 / point.gnorm


@method(
    "recommended", line_search={"rule": "relaxed-wolfe", "first": 1.0, "c2": 0.9, "epsilon": 1e-6}, **GRADIENT_METHOD
)
def recommended(
    objective: Objective, point: Point, *, memory: Memory | None = None, line_search: LineSearch
) -> Iterator[Point]:
    """A variant of L-BFGS, for when you only want to find a minimum.

    Each pair (s, y) is scaled by the values of f, and made conjugate to the pair before it. By default, `memory` is
    20,000 / n, kept between 5 and 30. If a line search fails, the pairs are dropped and the search is tried again.
    """
    if memory is None:
        memory = min(max(_STORED_COMPONENTS // point.x.size, _MIN_MEMORY), _MAX_MEMORY)
    pairs: deque[_Pair] = deque(maxlen=memory)
    gamma = _first_gamma(point)
    while True:
        d, slope = _two_loops(point.g, pairs, gamma)
        previous = point
        try:
            point = line_search(objective, point, d, slope=slope)
        except Halt as halt:
            if not pairs or halt.status not in NO_STEP_FOUND:
                raise
            pairs.clear()
            objective.count_restart()
            continue
        yield point

        s = point.x - previous.x
        y = point.g - previous.g
        sy = dot(s, y)
        yy = dot(y, y)
        if sy > 0 and yy > 0:
            t = _curvature_ratio(previous.f, point.f, point.alpha * slope, sy)
            gamma = sy / yy / t
            pair = _conjugated(s, y, sy, t, pairs)
            if pair.sy > 0:
                pairs.append(pair)


def _first_gamma(start: Point) -> float:
    """The factor of the first direction, d = -gamma g.

    The step d moves no component by more than the size of x. It also goes no further than the minimiser of a parabola
    that falls by |f|, which for a positive f means down to 0.
    """
    gamma = max(1.0, max_abs(start.x)) / max_abs(start.g)
    if 0 < 2 * abs(start.f) < gamma * start.gg < math.inf:
        return 2 * abs(start.f) / start.gg
    return gamma


def _curvature_ratio(f_prev: float, f: float, slope: float, sy: float) -> float:
    """Biggs's factor t (1971), kept within [0.1, 10]. `slope` is the inner product of g_prev and s.

    It is the curvature at the end of a step, by the cubic along that step, divided by the mean curvature over the step.
    On a quadratic it is 1, and it is also taken as 1 where rounding error in f could explain the difference.
    """
    t = 6 * (f_prev - f + slope) / sy + 4
    f_is_accurate_enough = sy > 1e-8 * abs(f)
    differs_from_one = abs(t - 1) > 1e-4
    if f_is_accurate_enough and differs_from_one:
        return min(max(t, 0.1), 10.0)
    return 1.0


def _conjugated(s: Vector, y: Vector, sy: float, t: float, pairs: Sequence[_Pair]) -> _Pair:
    """The pair (s, t y), made conjugate to the last pair as in Vlček and Lukšan (2013). s and y are changed in place.

    On a quadratic, unit steps then do what exact line searches would. The two cross products below are equal there, and
    the pair is only scaled if they differ too much, or if the correction would leave almost no curvature.
    """
    if pairs:
        last = pairs[-1]
        s_y_last = dot(s, last.y)
        y_s_last = t * dot(y, last.s)
        corrected_sy = t * sy - s_y_last * y_s_last / last.sy
        asymmetry = s_y_last - y_s_last
        same_sign = s_y_last * y_s_last > 0
        keeps_curvature = corrected_sy > 1e-6 * t * sy
        nearly_symmetric = asymmetry * asymmetry <= 0.01 * last.sy * corrected_sy
        if same_sign and keeps_curvature and nearly_symmetric:
            update(s, -s_y_last / last.sy, last.s, 1.0, last.y)
            new_sy = update(y, -y_s_last / t / last.sy, last.y, t, s)
            return _Pair(s, y, new_sy)
    if t != 1:
        y *= t
    return _Pair(s, y, t * sy)


# Codes differ in the first step, and in the step after s'y <= 0. The initial step of the search can imitate both.
_BB_STEPS = [
    1,
    "norm(g) / norm(d) if k == 0 or s @ y <= 0 else 1",
    "norm(g) / (norm(d) * norm(g, inf)) if k == 0 else 1",
    "1 / norm(d) if k == 0 or s @ y <= 0 else 1",
    "norm(g) / norm(d) if k == 0 else (1 if s @ y > 0 else 1e3 * norm(g) / norm(d))",
]


@method(
    "barzilai-borwein",
    line_search={"rule": "nonmonotone", "first": 1.0},
    customary={"line_search.first": _BB_STEPS},
    **GRADIENT_METHOD,
)
def barzilai_borwein(objective: Objective, point: Point, *, line_search: LineSearch) -> Iterator[Point]:
    """The gradient method of Barzilai and Borwein (1988), with a nonmonotone search.

    The direction is d = -(s's / s'y) g, as in Raydan (1997). It departs from his method GBB in four ways:

    - The first direction is -g / |g|, where his is -g.
    - If s'y <= 0, the factor is 1 / |g|, kept within [1, 1e5], and a restart is counted. His is |g|, within [1e-5, 1].
    - The search looks back over 10 values of f, where his looks back over 11.
    - He keeps the factor between 1e-10 and 1e10. That is left out, because it depends on the scale of f.

    The bundled config `raydan` has GBB as he states it.
    """
    theta = 1 / point.gnorm
    while True:
        previous = point
        point = line_search(objective, point, -theta * point.g)
        yield point

        s = point.x - previous.x
        sy = dot(s, point.g - previous.g)
        theta = dot(s, s) / sy if sy > 0 else math.nan
        if not 0 < theta < math.inf:
            theta = min(max(1 / point.gnorm, 1.0), _MAX_FALLBACK_FACTOR)
            objective.count_restart()

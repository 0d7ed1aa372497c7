"""Limited-memory BFGS, its recommended variant, and the Barzilai-Borwein method."""

import math
from collections import deque
from collections.abc import Iterator, Sequence

from memgrad_bench.arithmetic.vectors import Vector, dot, max_abs, update
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Memory
from memgrad_bench.core.result import Halt, Status
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.ray import LineSearch

_Pair = tuple[Vector, Vector, float]  # s, y and s'y


def _two_loops(g: Vector, pairs: Sequence[_Pair], gamma: float) -> tuple[Vector, float]:
    """d = -H g and g'd, by Nocedal's recursion. Each update of d also takes the inner product that the next needs."""
    if not pairs:
        return (d := -gamma * g), dot(g, d)
    d, shares = -g, []
    product = dot(pairs[-1][0], d)
    for j in reversed(range(len(pairs))):
        _, y, sy = pairs[j]
        shares.append(product / sy)
        product = update(d, -shares[-1], y, 1.0, pairs[j - 1][0]) if j else update(d, -shares[-1], y, gamma, y)
    for j, (s, _, sy) in enumerate(pairs, 1):
        product = update(d, shares.pop() - product / sy, s, 1.0, pairs[j][1] if shares else g)
    return d, product


@method("lbfgs", line_search={"rule": "strong-wolfe", "first": 1.0, "c2": 0.9}, **GRADIENT_METHOD)
def lbfgs(objective: Objective, point: Point, *, memory: Memory = 5, line_search: LineSearch) -> Iterator[Point]:
    """Liu and Nocedal (1989): d = -H g, where H is (s'y / y'y) I updated by the last `memory` pairs (s, y).

    A pair with s'y <= 0 is left out. With no pair yet, or as a restart when d is not downhill, d = -g / |g|.
    """
    pairs: deque[_Pair] = deque(maxlen=memory)
    gamma = 1 / point.gnorm
    while True:
        d, slope = _two_loops(point.g, pairs, gamma)
        if pairs and not -math.inf < slope < 0:
            pairs.clear()
            gamma = 1 / point.gnorm
            objective.count_restart()
            continue
        previous, point = point, line_search(objective, point, d, slope=slope)
        yield point
        s, y = point.x - previous.x, point.g - previous.g
        if (sy := dot(s, y)) > 0 and (yy := dot(y, y)) > 0:
            pairs.append((s, y, sy))
            gamma = sy / yy
        elif not pairs:
            gamma = 1 / point.gnorm


@method(
    "recommended", line_search={"rule": "relaxed-wolfe", "first": 1.0, "c2": 0.9, "epsilon": 1e-6}, **GRADIENT_METHOD
)
def recommended(
    objective: Objective, point: Point, *, memory: Memory | None = None, line_search: LineSearch
) -> Iterator[Point]:
    """For when only a minimum is wanted: L-BFGS whose pairs are scaled by the values of f, and made conjugate.

    The `memory` is 20,000 / n, kept within 5 and 30. If a search fails, the pairs are dropped and it is tried again.
    """
    pairs: deque[_Pair] = deque(maxlen=memory or min(max(20_000 // point.x.size, 5), 30))
    # The first step moves no component by more than the size of x, and goes no further than a parabola down to f = 0.
    gamma = max(1.0, max_abs(point.x)) / max_abs(point.g)
    if 0 < 2 * abs(point.f) < gamma * point.gg < math.inf:
        gamma = 2 * abs(point.f) / point.gg
    while True:
        d, slope = _two_loops(point.g, pairs, gamma)
        try:
            previous, point = point, line_search(objective, point, d, slope=slope)
        except Halt as halt:
            if not pairs or halt.status not in (Status.STALLED, Status.LINE_SEARCH_FAILED, Status.NON_FINITE):
                raise
            pairs.clear()
            objective.count_restart()
            continue
        yield point
        s, y = point.x - previous.x, point.g - previous.g
        if (sy := dot(s, y)) > 0 and (yy := dot(y, y)) > 0:
            t = _curvature_ratio(previous.f, point.f, point.alpha * slope, sy)
            gamma = sy / yy / t
            if (pair := _conjugated(s, y, sy, t, pairs[-1] if pairs else None))[2] > 0:
                pairs.append(pair)


def _curvature_ratio(f_prev: float, f: float, slope: float, sy: float) -> float:
    """Biggs (1971): the curvature of the cubic along a step at its end, over the mean one. It is 1 on a quadratic."""
    t = 6 * (f_prev - f + slope) / sy + 4
    return min(max(t, 0.1), 10.0) if sy > 1e-8 * abs(f) and abs(t - 1) > 1e-4 else 1.0  # or else it may be rounding


def _conjugated(s: Vector, y: Vector, sy: float, t: float, last: _Pair | None) -> _Pair:
    """The pair (s, t y), made conjugate to the last as in Vlček and Lukšan (2013). It changes s and y in place.

    On a quadratic, unit steps then do what exact searches would. Elsewhere s'y_last and y's_last may be too unlike.
    """
    if last:
        s_last, y_last, b = last
        u, v = dot(s, y_last), t * dot(y, s_last)
        left = t * sy - u * v / b
        if u * v > 0 and left > 1e-6 * t * sy and (u - v) * (u - v) <= 0.01 * b * left:
            update(s, -u / b, s_last, 1.0, y_last)
            return s, y, update(y, -v / t / b, y_last, t, s)
    if t != 1:
        y *= t
    return s, y, t * sy


@method("barzilai-borwein", line_search={"rule": "nonmonotone", "first": 1.0}, **GRADIENT_METHOD)
def barzilai_borwein(objective: Objective, point: Point, *, line_search: LineSearch) -> Iterator[Point]:
    """Barzilai and Borwein (1988) under a nonmonotone search, as in Raydan (1997): d = -(s's / s'y) g.

    The first direction is -g / |g|. Where s'y <= 0, the factor is 1 / |g| kept within [1, 1e5], and a restart is
    counted. Raydan also bounds the factor by 1e-10 and 1e10; that is left out, because it depends on the scale of f.
    """
    theta = 1 / point.gnorm
    while True:
        previous, point = point, line_search(objective, point, -theta * point.g)
        yield point
        s = point.x - previous.x
        sy = dot(s, point.g - previous.g)
        if not (sy > 0 and 0 < (theta := dot(s, s) / sy) < math.inf):
            theta = min(max(1 / point.gnorm, 1.0), 1e5)
            objective.count_restart()

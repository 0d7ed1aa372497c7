"""Yu, Zang and Liu's nonmonotone spectral memory gradient method."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from memgrad_bench.arithmetic.vectors import axmy, dot, norm
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Fraction, Memory, Positive
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.ray import Ray


def _check(options: Mapping[str, Any]) -> None:
    if not options["theta_min"] <= options["theta0"] <= options["theta_max"]:
        raise InputError("theta_min <= theta0 <= theta_max must hold", "theta0")
    if options["sigma1"] > options["sigma2"]:
        raise InputError("sigma1 must not be above sigma2", "sigma1")


@method("yu-zang-liu", check=_check, slow=True, **GRADIENT_METHOD)
def yu_zang_liu(
    objective: Objective,
    point: Point,
    *,
    spectral: bool = True,
    first_step: Literal["printed", "unit"] = "printed",
    shrink: Fraction | Literal["interpolate"] = 0.5,
    memory: Memory = 5,
    gamma: Fraction = 1e-3,
    delta: Positive = 1.0,
    theta0: Positive = 1.0,
    theta_min: Positive = 1e-30,
    theta_max: Positive = 1e30,
    sigma1: Fraction = 0.1,
    sigma2: Fraction = 0.9,
) -> Iterator[Point]:
    """Yu, Zang and Liu, Algorithm 2.1: d = theta (-g + beta d_prev), under a nonmonotone test.

    beta is Narushima and Yabe's: |g|^2 / (g'd_prev + |g| |d_prev|) if g'd_prev > 0, and otherwise 0. theta is
    s's / s'y within its bounds (theta_max if s'y <= 0), or 1 if not `spectral`. The printed first trial is
    lambda = -delta g'd / |d|^2, in which theta cancels; `unit` is lambda = 1. A trial passes if
    max(rho_1, rho_2) >= gamma, and otherwise shrinks by a factor, or by interpolation within [sigma1, sigma2].

    Departures: the garbled (3) is read as rho_1 = (f_l(k) - f_+) / (the sum of -lambda_j g_j'd_j for j = l(k)..k).
    The paper's sigma2 = 1.2 contradicts its Step 0, so the default is 0.9.
    """
    # For each of the last `memory` iterates j: f_j, and the sum of -lambda g'd over the steps taken since.
    recent: deque[tuple[float, float]] = deque([(point.f, 0.0)], maxlen=memory)
    d = -(theta0 if spectral else 1.0) * point.g
    while True:
        ray = Ray(objective, point, d)
        f_l, since_l = max(reversed(recent), key=lambda entry: entry[0])  # of equals, the latest
        first = -delta * ray.slope0 / ray.dd if first_step == "printed" else 1.0
        for lam in ray.backtrack(first, ray.interpolate(sigma1, sigma2) if shrink == "interpolate" else shrink):
            f, predicted = ray.phi(lam), -lam * ray.slope0
            # rho >= gamma, multiplied out. At k = 0 the first test is the second, as rho_1 = 0 requires.
            if (f_l - f >= gamma * (since_l + predicted) or point.f - f >= gamma * predicted) and ray.usable(lam):
                break
        else:
            raise ray.failure("the nonmonotone test max(rho_1, rho_2) >= gamma")
        previous, point = point, ray.point(lam)
        yield point

        recent = deque(((f_j, since + predicted) for f_j, since in recent), maxlen=memory)
        recent.append((point.f, 0.0))
        slope = dot(point.g, d)
        beta = point.gg / (slope + point.gnorm * norm(d)) if slope > 0 else 0.0
        d = axmy(beta, d, point.g)
        if spectral:
            s = point.x - previous.x
            b = dot(s, point.g - previous.g)
            d *= min(theta_max, max(theta_min, dot(s, s) / b if b > 0 else math.inf))

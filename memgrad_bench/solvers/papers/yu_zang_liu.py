"""Yu, Zang and Liu's nonmonotone spectral memory gradient method."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal

from memgrad_bench.arithmetic.vectors import Vector, axmy, dot, norm
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Fraction, Memory, Positive
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.ray import Ray

# For one of the last iterates j: f_j, and the sum of the predicted decreases -lambda g'd over the steps taken since.
_Recent = tuple[float, float]


def _check(options: Mapping[str, Any]) -> None:
    if not options["theta_min"] <= options["theta0"] <= options["theta_max"]:
        raise InputError("theta0 must lie between theta_min and theta_max", "theta0")
    if options["sigma1"] > options["sigma2"]:
        raise InputError("sigma1 must not be above sigma2", "sigma1")


@method(
    "yu-zang-liu", check=_check, customary={"shrink": [0.5, "interpolate", 0.1, 0.8, 0.3]}, slow=True, **GRADIENT_METHOD
)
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
    """The nonmonotone spectral memory gradient method of Yu, Zang and Liu.

    This is their Algorithm 2.1, with d = theta (-g + beta d_prev). beta is that of Narushima and Yabe:
    |g|^2 / (g'd_prev + |g| |d_prev|) if g'd_prev > 0, and otherwise 0. theta is s's / s'y, kept within its bounds, or
    theta_max if s'y <= 0. With `spectral: false`, theta is 1.

    The `printed` first trial step is lambda = -delta g'd / |d|^2, in which theta cancels, and the `unit` one is
    lambda = 1. A trial passes if max(rho_1, rho_2) >= gamma. Otherwise it is multiplied by `shrink`, or by a factor in
    [sigma1, sigma2] that interpolation gives.

    There are two departures from the paper. Its formula (3) is garbled, and is read as
    rho_1 = (f_l(k) - f_+) / (the sum of -lambda_j g_j'd_j for j = l(k)..k). Its sigma2 = 1.2 contradicts its Step 0, so
    the default is 0.9.
    """
    recent: deque[_Recent] = deque([(point.f, 0.0)], maxlen=memory)
    theta = theta0 if spectral else 1.0
    d = -theta * point.g
    while True:
        ray = Ray(objective, point, d)
        lam = 1.0
        if first_step == "printed":
            lam = -delta * ray.slope0 / ray.dd
        if shrink == "interpolate":
            lam = _nonmonotone_step(ray, lam, ray.interpolate(sigma1, sigma2), recent, gamma)
        else:
            lam = _nonmonotone_step(ray, lam, shrink, recent, gamma)
        previous = point
        point = ray.point(lam)
        yield point

        predicted = -lam * ray.slope0
        recent = deque([(f_j, since_j + predicted) for f_j, since_j in recent], maxlen=memory)
        recent.append((point.f, 0.0))
        d = axmy(_narushima_yabe_beta(point, d), d, point.g)
        if spectral:
            s = point.x - previous.x
            sy = dot(s, point.g - previous.g)
            theta = dot(s, s) / sy if sy > 0 else math.inf
            d *= min(theta_max, max(theta_min, theta))


def _nonmonotone_step(
    ray: Ray, first: float, shrink: float | Callable[[float], float], recent: Sequence[_Recent], gamma: float
) -> float:
    """The first trial step with max(rho_1, rho_2) >= gamma. Both tests are multiplied by their denominators."""
    # l(k) is the iterate with the largest f. Of equal values, it is the latest.
    f_l, since_l = max(reversed(recent), key=lambda entry: entry[0])
    for lam in ray.backtrack(first, shrink):
        f = ray.phi(lam)
        predicted = -lam * ray.slope0
        # The paper has rho_1 = 0 at k = 0. That needs no special case, since the two tests are then the same.
        rho_1_passes = f_l - f >= gamma * (since_l + predicted)
        rho_2_passes = ray.f0 - f >= gamma * predicted
        if (rho_1_passes or rho_2_passes) and ray.usable(lam):
            return lam
    raise ray.failure("the nonmonotone test max(rho_1, rho_2) >= gamma")


def _narushima_yabe_beta(point: Point, d_prev: Vector) -> float:
    slope = dot(point.g, d_prev)
    if slope > 0:
        return point.gg / (slope + point.gnorm * norm(d_prev))
    return 0.0

"""Problems 1 to 19 of Moré, Garbow and Hillstrom (1981), whose n is fixed.

Each f is a sum of squared residuals. A minimum that is not exact has the paper's six digits, which are truncated.
In the code, a, b, c and d are components of x, and `by_a` is a derivative with respect to a.
"""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from memgrad_bench import Problem, Vector, cos, dot, exp, log, matvec, problem, sin, total, where

from ._residuals import least_squares, paper
from .variable import extended_powell, extended_rosenbrock

# The paper's data, as S2MPJ and NIST's MGH09 give them.
# fmt: off
_BARD = (0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.10, 4.39)
_GAUSSIAN = (
    0.0009, 0.0044, 0.0175, 0.0540, 0.1295, 0.2420, 0.3521, 0.3989, 0.3521, 0.2420, 0.1295, 0.0540, 0.0175, 0.0044,
    0.0009,
)
_MEYER = (34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872)
_KOWALIK_U = (4.0, 2.0, 1.0, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625)
_KOWALIK_Y = (0.1957, 0.1947, 0.1735, 0.1600, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246)
_OSBORNE1 = (
    0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.850, 0.818, 0.784, 0.751,
    0.718, 0.685, 0.658, 0.628, 0.603, 0.580, 0.558, 0.538, 0.522, 0.506, 0.490,
    0.478, 0.467, 0.457, 0.448, 0.438, 0.431, 0.424, 0.420, 0.414, 0.411, 0.406,
)
_OSBORNE2 = (
    1.366, 1.191, 1.112, 1.013, 0.991, 0.885, 0.831, 0.847, 0.786, 0.725, 0.746, 0.679, 0.608,
    0.655, 0.616, 0.606, 0.602, 0.626, 0.651, 0.724, 0.649, 0.649, 0.694, 0.644, 0.624, 0.661,
    0.612, 0.558, 0.533, 0.495, 0.500, 0.423, 0.395, 0.375, 0.372, 0.391, 0.396, 0.405, 0.428,
    0.429, 0.523, 0.562, 0.607, 0.653, 0.672, 0.708, 0.633, 0.668, 0.645, 0.632, 0.591, 0.559,
    0.597, 0.625, 0.739, 0.710, 0.729, 0.720, 0.636, 0.581, 0.428, 0.292, 0.162, 0.098, 0.054,
)
# fmt: on


def _half_gradient(r: Vector, *columns: Vector) -> Vector:
    """J'r, which is half the gradient of f, from the columns of the Jacobian J."""
    return matvec(np.array(columns), r)


@problem("rosenbrock", source=paper(1), checked="S2MPJ ROSENBR")
def rosenbrock() -> Problem:
    """Rosenbrock's function.

    f is the sum of squares of the residuals 10 (x2 - x1^2) and 1 - x1.
    """
    return extended_rosenbrock(2)


@problem(
    "freudenstein-roth",
    source=paper(2),
    checked="S2MPJ FREUROTH (n = 2)",
    notes="Most methods go from x0 to the local minimum 48.9842.",
)
def freudenstein_roth() -> Problem:
    """The function of Freudenstein and Roth.

    f is the sum of squares of the residuals x1 - 13 + ((5 - x2) x2 - 2) x2 and x1 - 29 + ((x2 + 1) x2 - 14) x2.
    """

    def model(x: Vector) -> Iterator[Vector]:
        a, b = x.tolist()
        r1 = a - 13 + ((5 - b) * b - 2) * b
        r2 = a - 29 + ((b + 1) * b - 14) * b
        yield np.array([r1, r2])
        yield np.array([r1 + r2, r1 * ((10 - 3 * b) * b - 2) + r2 * ((3 * b + 2) * b - 14)])

    return least_squares(model, [0.5, -2], 0.0, [5, 4])


@problem("powell-badly-scaled", source=paper(3), checked="S2MPJ POWELLBSLS")
def powell_badly_scaled() -> Problem:
    """Powell's badly scaled function.

    f is the sum of squares of the residuals 1e4 x1 x2 - 1 and e^-x1 + e^-x2 - 1.0001.
    """

    def model(x: Vector) -> Iterator[Vector]:
        a, b = x.tolist()
        ea, eb = exp(-a), exp(-b)
        r1 = 1e4 * a * b - 1
        r2 = ea + eb - 1.0001
        yield np.array([r1, r2])
        yield np.array([1e4 * b * r1 - ea * r2, 1e4 * a * r1 - eb * r2])

    return least_squares(model, [0, 1], 0.0)


@problem("brown-badly-scaled", source=paper(4), checked="S2MPJ BROWNBS")
def brown_badly_scaled() -> Problem:
    """Brown's badly scaled function.

    f is the sum of squares of the residuals x1 - 1e6, x2 - 2e-6 and x1 x2 - 2.
    """

    def model(x: Vector) -> Iterator[Vector]:
        a, b = x.tolist()
        r1 = a - 1e6
        r2 = b - 2e-6
        r3 = a * b - 2
        yield np.array([r1, r2, r3])
        yield np.array([r1 + b * r3, r2 + a * r3])

    return least_squares(model, [1, 1], 0.0, [1e6, 2e-6])


@problem("beale", source=paper(5), checked="S2MPJ BEALE")
def beale() -> Problem:
    """Beale's function.

    f is the sum over i = 1..3 of (y_i - x1 (1 - x2^i))^2, where y = (1.5, 2.25, 2.625).
    """

    def residuals(a: float, b: float) -> tuple[float, float, float]:
        return 1.5 - a * (1 - b), 2.25 - a * (1 - b * b), 2.625 - a * (1 - b * b * b)

    def fun(x: Vector) -> float:
        r1, r2, r3 = residuals(*map(float, x))
        return r1 * r1 + r2 * r2 + r3 * r3

    def jac(x: Vector) -> Vector:
        a, b = map(float, x)
        r1, r2, r3 = residuals(a, b)
        by_a = r1 * (b - 1) + r2 * (b * b - 1) + r3 * (b * b * b - 1)
        return np.array([2 * by_a, 2 * a * (r1 + 2 * b * r2 + 3 * b * b * r3)])

    return Problem(fun, jac, np.ones(2), minimum=0.0, minimiser=np.array([3.0, 0.5]))


@problem("jennrich-sampson", source=paper(6), checked="S2MPJ JENSMP (m = 10); published minimum")
def jennrich_sampson(m: Annotated[int, Ge(2), Le(800)] = 10) -> Problem:  # f(x0) overflows near m = 890
    """The function of Jennrich and Sampson.

    f is the sum of squares of the residuals 2 + 2 i - e^(i x1) - e^(i x2) for i = 1..m.
    """
    i = np.arange(1.0, m + 1)
    y = 2 + 2 * i

    def model(x: Vector) -> Iterator[Vector]:
        e = exp(x[:, None] * i)
        r = y - (e[0] + e[1])
        yield r
        yield -matvec(e, i * r)

    return least_squares(model, [0.3, 0.4], 124.362 if m == 10 else None)


def _arctan(t: float) -> float:
    """The arctangent, computed from + - * / and sqrt because the system's own differs between processors."""
    if abs(t) > 1:
        return math.copysign(math.pi / 2, t) - _arctan(1 / t)
    # Half the angle has a tangent of at most 0.42, where 22 terms of the series are enough.
    half = t / (1 + math.sqrt(1 + t * t))
    z = half * half
    series = 0.0
    for k in range(43, 1, -2):
        series = z * (1 / k - series)
    return 2 * (half - half * series)


@problem(
    "helical-valley",
    source=paper(7),
    checked="S2MPJ HELIX (x2 >= 0, to its 8 digits of 1 / 2 pi); its formula in every quadrant",
    notes="The angle jumps across x1 = 0, x2 < 0, as in the paper; in CUTEst's HELIX it jumps across x2 = 0, x1 < 0.",
)
def helical_valley() -> Problem:
    """The helical valley function.

    f is the sum of squares of the residuals 10 (x3 - 10 theta), 10 (|(x1, x2)| - 1) and x3, where theta is the angle of
    (x1, x2) divided by 2 pi.
    """

    def model(x: Vector) -> Iterator[Vector]:
        a, b, c = x
        if a == 0:
            theta = 0.25 * np.sign(b)  # the paper leaves this case out, so it is the limit from x1 > 0
        else:
            half_turn = 0.5 if a < 0 else 0.0
            theta = _arctan(float(b / a)) / math.tau + half_turn
        squared = a * a + b * b
        radius = np.sqrt(squared)
        r1 = 10 * (c - 10 * theta)
        r2 = 10 * (radius - 1)
        yield np.array([r1, r2, c])
        around = 100 * r1 / (math.tau * squared)
        outward = 10 * r2 / radius
        yield np.array([outward * a + around * b, outward * b - around * a, 10 * r1 + c])

    return least_squares(model, [-1, 0, 0], 0.0, [1, 0, 0])


@problem(
    "bard",
    source=paper(8),
    checked="S2MPJ BARD; published minimum",
    notes="f also levels out at 17.4286 as x2 and x3 go to minus infinity.",
)
def bard() -> Problem:
    """Bard's function, a rational fit to 15 data points.

    f is the sum of squares of the residuals y_i - x1 - i / ((16 - i) x2 + min(i, 16 - i) x3) for i = 1..15.
    """
    y = np.array(_BARD)
    u = np.arange(1.0, 16)
    v = 16 - u
    w = np.minimum(u, v)

    def model(x: Vector) -> Iterator[Vector]:
        denominator = v * x[1] + w * x[2]
        ratio = u / denominator
        r = y - (x[0] + ratio)
        yield r
        weighted = r * ratio / denominator
        yield np.array([-total(r), dot(weighted, v), dot(weighted, w)])

    return least_squares(model, [1, 1, 1], 8.21487e-3)


@problem("gaussian", source=paper(9), checked="S2MPJ GAUSSIAN; published minimum")
def gaussian() -> Problem:
    """The fit of a Gaussian curve to 15 data points.

    f is the sum of squares of the residuals x1 e^(-x2 (t - x3)^2 / 2) - y_i at t = (8 - i) / 2 for i = 1..15.
    """
    y = np.array(_GAUSSIAN)
    t = (8 - np.arange(1.0, 16)) / 2

    def model(x: Vector) -> Iterator[Vector]:
        d = t - x[2]
        q = -0.5 * d * d
        e = exp(x[1] * q)
        bell = x[0] * e
        r = bell - y
        yield r
        yield _half_gradient(r, e, bell * q, bell * x[1] * d)

    return least_squares(model, [0.4, 1, 0], 1.12793e-8)


@problem("meyer", source=paper(10), checked="S2MPJ MEYER3; published minimum")
def meyer() -> Problem:
    """Meyer's function, an exponential fit to 16 data points.

    f is the sum of squares of the residuals x1 e^(x2 / (t + x3)) - y_i at t = 45 + 5 i for i = 1..16.
    """
    y = np.array(_MEYER, dtype=np.float64)
    t = 45 + 5 * np.arange(1.0, 17)

    def model(x: Vector) -> Iterator[Vector]:
        a, b, c = x.tolist()
        denominator = t + c
        q = b / denominator
        e = exp(q)
        fit = a * e
        r = fit - y
        yield r
        by_x2 = fit / denominator
        yield _half_gradient(r, e, by_x2, -by_x2 * q)

    return least_squares(model, [0.02, 4000, 250], 87.9458)


@problem(
    "gulf",
    source=paper(11),
    checked="S2MPJ GULF (m = 99)",
    notes="The paper misprints the minus sign in |y_i - x2|.",
)
def gulf(m: Annotated[int, Ge(3), Le(100)] = 99) -> Problem:
    """The Gulf research and development function.

    f is the sum of squares of the residuals e^(-|y - x2|^x3 / x1) - t for i = 1..m, where t = i / 100 and y = 25 + (-50
    log t)^(2/3).
    """
    t = np.arange(1.0, m + 1) / 100
    y = 25 + exp(2 * log(-50 * log(t)) / 3)

    def model(x: Vector) -> Iterator[Vector]:
        d = y - x[1]
        logs = log(np.abs(d))
        q = exp(x[2] * logs) / x[0]
        e = exp(-q)
        r = e - t
        yield r
        # Where d = 0, as at the minimiser for m = 100, or e = 0, the products are 0 times inf and their limit is 0.
        use_limit = (d == 0) | (e == 0)
        columns = e * q * np.array([np.full(m, 1 / x[0]), x[2] / d, -logs])
        yield matvec(where(use_limit, 0.0, columns), r)

    return least_squares(model, [5, 2.5, 0.15], 0.0, [50, 25, 1.5])


@problem(
    "box3d",
    source=paper(12),
    checked="S2MPJ BOX3 (m = 10)",
    notes="Liu and Zheng sum m = 3 terms, the default here; the set mgh has the usual m = 10.",
)
def box3d(m: Annotated[int, Ge(3), Le(10_000)] = 3) -> Problem:
    """Box's three-dimensional function.

    f is the sum over t = 0.1, ..., 0.1 m of (e^(-t x1) - e^(-t x2) - x3 (e^-t - e^(-10 t)))^2.
    """
    i = np.arange(1.0, m + 1)
    t = 0.1 * i
    c = exp(-t) - exp(-i)

    def fun(x: Vector) -> float:
        r = exp(-t * x[0]) - exp(-t * x[1]) - x[2] * c
        return dot(r, r)

    def jac(x: Vector) -> Vector:
        e1 = exp(-t * x[0])
        e2 = exp(-t * x[1])
        r = e1 - e2 - x[2] * c
        return np.array([-2 * dot(r, t * e1), 2 * dot(r, t * e2), -2 * dot(r, c)])

    return Problem(fun, jac, np.array([0.0, 10.0, 20.0]), minimum=0.0, minimiser=np.array([1.0, 10.0, 1.0]))


@problem("powell-singular", source=paper(13), checked="S2MPJ POWELLSG (n = 4)")
def powell_singular() -> Problem:
    """Powell's singular function.

    f is the sum of squares of the residuals x1 + 10 x2, sqrt(5) (x3 - x4), (x2 - 2 x3)^2 and sqrt(10) (x1 - x4)^2.
    """
    return extended_powell(4)


@problem("wood", source=paper(14), checked="S2MPJ WOODS (n = 4)")
def wood() -> Problem:
    """Wood's function.

    f is 100 (x2 - x1^2)^2 + (1 - x1)^2 + 90 (x4 - x3^2)^2 + (1 - x3)^2 + 10 (x2 + x4 - 2)^2 + (x2 - x4)^2 / 10.
    """
    root90 = math.sqrt(90)
    root10 = math.sqrt(10)

    def model(x: Vector) -> Iterator[Vector]:
        a, b, c, d = x.tolist()
        first = b - a * a
        second = d - c * c
        both = b + d - 2
        apart = b - d
        yield np.array([10 * first, 1 - a, root90 * second, 1 - c, root10 * both, apart / root10])
        by_b = 100 * first + 10 * both + apart / 10
        by_d = 90 * second + 10 * both - apart / 10
        yield np.array([a - 1 - 200 * a * first, by_b, c - 1 - 180 * c * second, by_d])

    return least_squares(model, [-3, -1, -3, -1], 0.0, [1, 1, 1, 1])


@problem(
    "kowalik-osborne",
    source=paper(15),
    checked="S2MPJ MGH09LS; published minimum",
    notes="f also levels out at 1.02734e-3 at infinity. The last u is 0.0625; S2MPJ's KOWOSB has 0.0624.",
)
def kowalik_osborne() -> Problem:
    """The function of Kowalik and Osborne, a rational fit to 11 data points.

    f is the sum of squares of the residuals y_i - x1 (u_i^2 + u_i x2) / (u_i^2 + u_i x3 + x4) for i = 1..11.
    """
    y = np.array(_KOWALIK_Y)
    u = np.array(_KOWALIK_U)

    def model(x: Vector) -> Iterator[Vector]:
        denominator = u * (u + x[2]) + x[3]
        ratio = u * (u + x[1]) / denominator
        r = y - x[0] * ratio
        yield r
        scale = x[0] / denominator
        yield _half_gradient(r, -ratio, -scale * u, scale * ratio * u, scale * ratio)

    return least_squares(model, [0.25, 0.39, 0.415, 0.39], 3.07505e-4)


@problem("brown-dennis", source=paper(16), checked="S2MPJ BROWNDEN (m = 20); published minimum")
def brown_dennis(m: Annotated[int, Ge(4), Le(800)] = 20) -> Problem:  # f(x0) overflows near m = 890
    """The function of Brown and Dennis.

    f is the sum of squares of the residuals (x1 + t x2 - e^t)^2 + (x3 + x4 sin t - cos t)^2 at t = i / 5 for i = 1..m.
    """
    t = np.arange(1.0, m + 1) / 5
    growth, sine, cosine = exp(t), sin(t), cos(t)

    def model(x: Vector) -> Iterator[Vector]:
        u = x[0] + t * x[1] - growth
        v = x[2] + x[3] * sine - cosine
        r = u * u + v * v
        yield r
        yield 2 * _half_gradient(r, u, u * t, v, v * sine)

    return least_squares(model, [25, 5, -5, -1], 85822.2 if m == 20 else None)


@problem("osborne1", source=paper(17), checked="S2MPJ OSBORNEA; published minimum")
def osborne1() -> Problem:
    """Osborne's function 1, an exponential fit to 33 data points.

    f is the sum of squares of the residuals y_i - x1 - x2 e^(-t x4) - x3 e^(-t x5) at t = 10 (i - 1) for i = 1..33.
    """
    y = np.array(_OSBORNE1)
    t = 10 * np.arange(33.0)
    minus_t = -t
    minus_ones = -np.ones(33)

    def model(x: Vector) -> Iterator[Vector]:
        a, b, c, _, _ = x.tolist()
        e = exp(x[3:, None] * minus_t)
        e4, e5 = e[0], e[1]
        r = y - (a + b * e4 + c * e5)
        yield r
        yield _half_gradient(r, minus_ones, -e4, -e5, b * t * e4, c * t * e5)

    return least_squares(model, [0.5, 1.5, -1, 0.01, 0.02], 5.46489e-5)


@problem(
    "biggs-exp6",
    source=paper(18),
    checked="S2MPJ BIGGS6 (m = 13)",
    notes="x0 has x1 = x5 and x3 = x6, which gradient methods preserve; for m = 13 they end at 5.65565e-3.",
)
def biggs_exp6(m: Annotated[int, Ge(6), Le(10_000)] = 13) -> Problem:
    """Biggs's function EXP6, a fit of three exponentials.

    f is the sum of squares of the residuals x3 e^(-t x1) - x4 e^(-t x2) + x6 e^(-t x5) - (e^-t - 5 e^(-10 t) + 3 e^(-4
    t)) at t = i / 10 for i = 1..m.
    """
    t = np.arange(1.0, m + 1) / 10
    y = exp(-t) - 5 * exp(-10 * t) + 3 * exp(-4 * t)

    def model(x: Vector) -> Iterator[Vector]:
        e1, e2, e5 = exp(-x[[0, 1, 4], None] * t)
        r = x[2] * e1 - x[3] * e2 + x[5] * e5 - y
        yield r
        yield _half_gradient(r, -x[2] * t * e1, x[3] * t * e2, e1, -e2, -x[5] * t * e5, e5)

    return least_squares(model, [1, 2, 1, 1, 1, 1], 0.0, [1, 10, 1, 5, 4, 3])


@problem(
    "osborne2",
    source=paper(19),
    checked="S2MPJ OSBORNEB, with its t shifted; published minimum",
    notes="t is (i - 1) / 10, as in the paper; S2MPJ's OSBORNEB has (i + 1) / 10.",
)
def osborne2() -> Problem:
    """Osborne's function 2, a fit of a decay and three bells to 65 data points.

    f is the sum of squares of the residuals y_i - x1 e^(-t x5) - x2 e^(-x6 (t - x9)^2) - x3 e^(-x7 (t - x10)^2) - x4
    e^(-x8 (t - x11)^2) at t = (i - 1) / 10 for i = 1..65.
    """
    y = np.array(_OSBORNE2)
    t = np.arange(65.0) / 10

    def model(x: Vector) -> Iterator[Vector]:
        heights = x[:4, None]
        rates = x[4:8, None]
        d = t - x[8:, None]
        q = np.concatenate([t[None], d * d])
        e = exp(-rates * q)
        curves = heights * e  # a row for the decay, and one for each bell
        r = y - (curves[0] + curves[1] + curves[2] + curves[3])
        yield r
        by_heights = -e
        by_rates = curves * q
        by_centres = -2 * rates[1:] * d * curves[1:]
        yield matvec(np.concatenate([by_heights, by_rates, by_centres]), r)

    return least_squares(model, [1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5], 4.01377e-2)

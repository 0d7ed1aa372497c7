"""Twelve problems from Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).

The formulas follow the public AMPL and CUTEst versions; the book itself was not consulted. All have constraints or
bounds, which are dropped unless `penalty` is positive. `minimum` is that of the problem without them.
"""

import math
from typing import Literal

import numpy as np

from memgrad_bench import NonNegative, Problem, Vector, cos, dot, exp, power, problem, sin, square

from ._small import Constraints, Floats, constrained, from_arrays, from_floats


def _source(number: int) -> str:
    return f"Hock and Schittkowski (1981), problem {number}; used by Yu, Zang and Liu"


@problem(
    "hs2",
    source=_source(2),
    checked="S2MPJ HS2, with its bound; the published constrained minimum",
    notes="The bound x2 >= 1.5 is dropped, which leaves Rosenbrock's function. With the bound the minimum is 0.0504, "
    "and there is a local one, 4.94, on the same side as x0.",
)
def hs2(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 2, which is Rosenbrock's function.

    f is 100 (x2 - x1^2)^2 + (1 - x1)^2.
    """

    def fun(x1: float, x2: float) -> float:
        r = x2 - x1 * x1
        s = 1 - x1
        return 100 * (r * r) + s * s

    def jac(x1: float, x2: float) -> Floats:
        r = x2 - x1 * x1
        return -400 * x1 * r - 2 * (1 - x1), 200 * r

    return constrained(from_floats(fun, jac, [-2, 1], 0.0, [1, 1]), penalty, lower=[-math.inf, 1.5])


@problem(
    "hs26",
    source=_source(26),
    checked="S2MPJ HS26, with its constraint; the published constrained minimum",
    notes="One equality is dropped. Every (t, t, t) is then a minimiser, with a singular Hessian.",
)
def hs26(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 26, a quartic in 3 variables.

    f is (x1 - x2)^2 + (x2 - x3)^4.
    """

    def fun(x1: float, x2: float, x3: float) -> float:
        a = x1 - x2
        b = square(x2 - x3)
        return float(a * a + b * b)

    def jac(x1: float, x2: float, x3: float) -> Floats:
        a = 2 * (x1 - x2)
        b = 4 * power(x2 - x3, 3)
        return a, b - a, -b

    def equalities(x1: float, x2: float, x3: float) -> Constraints:
        return [((1 + x2 * x2) * x1 + power(x3, 4) - 3, (1 + x2 * x2, 2 * x1 * x2, 4 * power(x3, 3)))]

    return constrained(from_floats(fun, jac, [-2.6, 2, 2], 0.0, [1, 1, 1]), penalty, equalities=equalities)


@problem(
    "hs32",
    source=_source(32),
    checked="S2MPJ HS32, with its constraints; the published constrained minimum",
    notes="One equality, one inequality and x >= 0 are dropped. Every (t, t, -4 t) is then a minimiser.",
)
def hs32(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 32, a quadratic in 3 variables.

    f is (x1 + 3 x2 + x3)^2 + 4 (x1 - x2)^2.
    """

    def fun(x1: float, x2: float, x3: float) -> float:
        a = x1 + 3 * x2 + x3
        b = x1 - x2
        return a * a + 4 * (b * b)

    def jac(x1: float, x2: float, x3: float) -> Floats:
        a = 2 * (x1 + 3 * x2 + x3)
        b = 8 * (x1 - x2)
        return a + b, 3 * a - b, a

    def equalities(x1: float, x2: float, x3: float) -> Constraints:
        return [(x1 + x2 + x3 - 1, (1, 1, 1))]

    def inequalities(x1: float, x2: float, x3: float) -> Constraints:
        return [(power(x1, 3) - 6 * x2 - 4 * x3 + 3, (3 * x1 * x1, -6, -4))]

    free = from_floats(fun, jac, [0.1, 0.7, 0.2], 0.0, [0, 0, 0])
    return constrained(free, penalty, equalities=equalities, inequalities=inequalities, lower=0.0)


@problem(
    "hs42",
    source=_source(42),
    checked="S2MPJ HS42, with its constraints; the published constrained minimum",
    notes="Two equalities are dropped. The Hessian is 2 I, so one exact step along -g solves it.",
)
def hs42(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 42, a quadratic in 4 variables.

    f is the sum over i = 1..4 of (x_i - i)^2.
    """

    def fun(x1: float, x2: float, x3: float, x4: float) -> float:
        a, b, c, d = x1 - 1, x2 - 2, x3 - 3, x4 - 4
        return a * a + b * b + c * c + d * d

    def jac(x1: float, x2: float, x3: float, x4: float) -> Floats:
        return 2 * (x1 - 1), 2 * (x2 - 2), 2 * (x3 - 3), 2 * (x4 - 4)

    def equalities(x1: float, x2: float, x3: float, x4: float) -> Constraints:
        return [(x1 - 2, (1, 0, 0, 0)), (x3 * x3 + x4 * x4 - 2, (0, 0, 2 * x3, 2 * x4))]

    return constrained(from_floats(fun, jac, [1, 1, 1, 1], 0.0, [1, 2, 3, 4]), penalty, equalities=equalities)


@problem(
    "hs46",
    source=_source(46),
    checked="S2MPJ HS46, with its constraints; the published constrained minimum",
    notes="Two equalities are dropped. Every (t, t, 1, 1, 1) is then a minimiser, and f is so flat there that a "
    "gradient test is met while x5 is still well away from 1.",
)
def hs46(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 46, a polynomial in 5 variables.

    f is (x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6.
    """

    def fun(x1: float, x2: float, x3: float, x4: float, x5: float) -> float:
        a = x1 - x2
        b = x3 - 1
        c = square(x4 - 1)
        d = square(x5 - 1)
        return float(a * a + b * b + c * c + d * d * d)

    def jac(x1: float, x2: float, x3: float, x4: float, x5: float) -> Floats:
        a = 2 * (x1 - x2)
        return a, -a, 2 * (x3 - 1), 4 * power(x4 - 1, 3), 6 * power(x5 - 1, 5)

    def equalities(x1: float, x2: float, x3: float, x4: float, x5: float) -> Constraints:
        cosine = cos(x4 - x5)
        cube = power(x3, 3)
        return [
            (x1 * x1 * x4 + sin(x4 - x5) - 1, (2 * x1 * x4, 0, 0, x1 * x1 + cosine, -cosine)),
            (x2 + cube * x3 * x4 * x4 - 2, (0, 1, 4 * cube * x4 * x4, 2 * cube * x3 * x4, 0)),
        ]

    free = from_floats(fun, jac, [math.sqrt(2) / 2, 1.75, 0.5, 2, 2], 0.0, [1, 1, 1, 1, 1])
    return constrained(free, penalty, equalities=equalities)


@problem(
    "hs47",
    source=_source(47),
    checked="S2MPJ HS47 (p = 3), with its constraints; the published constrained minimum; the quoted f(x0) for p = 2",
    notes="Three equalities are dropped. With p = 3 (AMPL, CUTEst) f is unbounded below, under any penalty too, yet a "
    "gradient test can be met near the stationary points (t, t, t, t, t). With p = 2 (Schittkowski's Fortran) those "
    "points are minimisers.",
)
def hs47(p: Literal[3, 2] = 3, penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 47, a quartic in 5 variables.

    f is (x1 - x2)^2 + (x2 - x3)^p + (x3 - x4)^4 + (x4 - x5)^4.
    """

    def fun(x1: float, x2: float, x3: float, x4: float, x5: float) -> float:
        a = x1 - x2
        b = power(x2 - x3, p)
        c = square(x3 - x4)
        d = square(x4 - x5)
        return float(a * a + b + c * c + d * d)

    def jac(x1: float, x2: float, x3: float, x4: float, x5: float) -> Floats:
        a = 2 * (x1 - x2)
        b = p * power(x2 - x3, p - 1)
        c = 4 * power(x3 - x4, 3)
        d = 4 * power(x4 - x5, 3)
        return a, b - a, c - b, d - c, -d

    def equalities(x1: float, x2: float, x3: float, x4: float, x5: float) -> Constraints:
        return [
            (x1 + x2 * x2 + power(x3, 3) - 3, (1, 2 * x2, 3 * x3 * x3, 0, 0)),
            (x2 - x3 * x3 + x4 - 1, (0, 1, -2 * x3, 1, 0)),
            (x1 * x5 - 1, (x5, 0, 0, 0, x1)),
        ]

    x0 = [2, math.sqrt(2), -1, 2 - math.sqrt(2), 0.5]
    minimum = minimiser = None  # with p = 3, f has no lower bound
    if p == 2:
        minimum = 0.0
        minimiser = [1, 1, 1, 1, 1]
    free = from_floats(fun, jac, x0, minimum, minimiser)
    return constrained(free, penalty, equalities=equalities)


@problem(
    "hs52",
    source=_source(52),
    checked="S2MPJ HS52, with its constraints; the published constrained minimum",
    notes="Three linear equalities are dropped. Every (t, 4 t, 2 - 4 t, 1, 1) is then a minimiser.",
)
def hs52(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 52, a quadratic in 5 variables.

    f is (4 x1 - x2)^2 + (x2 + x3 - 2)^2 + (x4 - 1)^2 + (x5 - 1)^2.
    """

    def fun(x1: float, x2: float, x3: float, x4: float, x5: float) -> float:
        a = 4 * x1 - x2
        b = x2 + x3 - 2
        c = x4 - 1
        d = x5 - 1
        return a * a + b * b + c * c + d * d

    def jac(x1: float, x2: float, x3: float, x4: float, x5: float) -> Floats:
        a = 2 * (4 * x1 - x2)
        b = 2 * (x2 + x3 - 2)
        return 4 * a, b - a, b, 2 * (x4 - 1), 2 * (x5 - 1)

    def equalities(x1: float, x2: float, x3: float, x4: float, x5: float) -> Constraints:
        return [(x1 + 3 * x2, (1, 3, 0, 0, 0)), (x3 + x4 - 2 * x5, (0, 0, 1, 1, -2)), (x2 - x5, (0, 1, 0, 0, -1))]

    return constrained(from_floats(fun, jac, [2, 2, 2, 2, 2], 0.0, [0, 0, 2, 1, 1]), penalty, equalities=equalities)


# The values of b observed at each a.
_HS57_DATA = {
    8: (0.49, 0.49),
    10: (0.48, 0.47, 0.48, 0.47),
    12: (0.46, 0.46, 0.45, 0.43),
    14: (0.45, 0.43, 0.43),
    16: (0.44, 0.43, 0.43),
    18: (0.46, 0.45),
    20: (0.42, 0.42, 0.43),
    22: (0.41, 0.41, 0.40),
    24: (0.42, 0.40, 0.40),
    26: (0.41, 0.40, 0.41),
    28: (0.41, 0.40),
    30: (0.40, 0.40, 0.38),
    32: (0.41, 0.40),
    34: (0.40,),
    36: (0.41, 0.38),
    38: (0.40, 0.40),
    40: (0.39,),
    42: (0.39,),
}


@problem(
    "hs57",
    source=_source(57),
    checked="S2MPJ HS57, with its constraints; the published constrained minimum",
    notes="One inequality and two bounds are dropped. x0 is on a plateau: a run with a loose tolerance stops at "
    "f = 0.030646, where |g| is 2.6e-6, far from the minimum 0.0050017. f overflows for x2 below about -10.",
)
def hs57(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 57, an exponential fit in 2 variables.

    f is the sum over 44 observations (a, b) of (b - x1 - (0.49 - x1) e^(-x2 (a - 8)))^2.
    """
    observations = [(a, b) for a, values in _HS57_DATA.items() for b in values]
    t = np.array([8.0 - a for a, _ in observations])
    b = np.array([b for _, b in observations])

    def fun(x: Vector) -> float:
        x1, x2 = x.tolist()
        r = b - x1 - (0.49 - x1) * exp(x2 * t)
        return dot(r, r)

    def jac(x: Vector) -> Vector:
        x1, x2 = x.tolist()
        e = exp(x2 * t)
        r = b - x1 - (0.49 - x1) * e
        return np.array([2 * dot(r, e - 1), -2 * (0.49 - x1) * dot(r, t * e)])

    def inequalities(x1: float, x2: float) -> Constraints:
        return [(0.09 - (0.49 - x1) * x2, (x2, x1 - 0.49))]

    free = from_arrays(fun, jac, [0.42, 5], 0.005001679604444145, [0.3901400203855584, 0.10163272105947395])
    return constrained(free, penalty, inequalities=inequalities, lower=[0.4, -4])


@problem(
    "hs63",
    source=_source(63),
    checked="S2MPJ HS63, with its constraints; the published constrained minimum",
    notes="Two equalities and x >= 0 are dropped. f is strictly concave, so it is then unbounded below, and its one "
    "stationary point is the maximum at the origin.",
)
def hs63(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 63, a concave quadratic in 3 variables.

    f is 1000 - x1^2 - 2 x2^2 - x3^2 - x1 x2 - x1 x3.
    """

    def fun(x1: float, x2: float, x3: float) -> float:
        return 1000 - x1 * x1 - 2 * x2 * x2 - x3 * x3 - x1 * x2 - x1 * x3

    def jac(x1: float, x2: float, x3: float) -> Floats:
        return -2 * x1 - x2 - x3, -4 * x2 - x1, -2 * x3 - x1

    def equalities(x1: float, x2: float, x3: float) -> Constraints:
        return [
            (8 * x1 + 14 * x2 + 7 * x3 - 56, (8, 14, 7)),
            (x1 * x1 + x2 * x2 + x3 * x3 - 25, (2 * x1, 2 * x2, 2 * x3)),
        ]

    return constrained(from_floats(fun, jac, [2, 2, 2]), penalty, equalities=equalities, lower=0.0)


@problem(
    "hs76",
    source=_source(76),
    checked="S2MPJ HS76, with its constraints; the published constrained minimum",
    notes="Three linear inequalities and x >= 0 are dropped, which leaves a strictly convex quadratic.",
)
def hs76(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 76, a quadratic in 4 variables.

    f is x1^2 + x2^2 / 2 + x3^2 + x4^2 / 2 - x1 x3 + x3 x4 - x1 - 3 x2 + x3 - x4.
    """

    def fun(x1: float, x2: float, x3: float, x4: float) -> float:
        return x1 * x1 + 0.5 * x2 * x2 + x3 * x3 + 0.5 * x4 * x4 - x1 * x3 + x3 * x4 - x1 - 3 * x2 + x3 - x4

    def jac(x1: float, x2: float, x3: float, x4: float) -> Floats:
        return 2 * x1 - x3 - 1, x2 - 3, 2 * x3 - x1 + x4 + 1, x4 + x3 - 1

    def inequalities(x1: float, x2: float, x3: float, x4: float) -> Constraints:
        return [
            (x1 + 2 * x2 + x3 + x4 - 5, (1, 2, 1, 1)),
            (3 * x1 + x2 + 2 * x3 - x4 - 4, (3, 1, 2, -1)),
            (1.5 - x2 - 4 * x3, (0, -1, -4, 0)),
        ]

    free = from_floats(fun, jac, [0.5, 0.5, 0.5, 0.5], -7.5, [-1, 3, -3, 4])
    return constrained(free, penalty, inequalities=inequalities, lower=0.0)


@problem(
    "hs100",
    source=_source(100),
    checked="S2MPJ HS100, with its constraints; the published constrained minimum",
    notes="Four inequalities are dropped. The one stationary point is then the minimiser, where the Hessian is "
    "singular.",
)
def hs100(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 100, a polynomial in 7 variables.

    f has degree six, and is separable except for the term -4 x6 x7.
    """

    def fun(x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float) -> float:
        f = square(x1 - 10) + 5 * square(x2 - 12) + power(x3, 4) + 3 * square(x4 - 11) + 10 * power(x5, 6)
        f += 7 * x6 * x6 + power(x7, 4) - 4 * x6 * x7 - 10 * x6 - 8 * x7
        return float(f)

    def jac(x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float) -> Floats:
        g6 = 14 * x6 - 4 * x7 - 10
        g7 = 4 * power(x7, 3) - 4 * x6 - 8
        return 2 * (x1 - 10), 10 * (x2 - 12), 4 * power(x3, 3), 6 * (x4 - 11), 60 * power(x5, 5), g6, g7

    def inequalities(x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float) -> Constraints:
        return [
            (
                2 * x1 * x1 + 3 * power(x2, 4) + x3 + 4 * x4 * x4 + 5 * x5 - 127,
                (4 * x1, 12 * power(x2, 3), 1, 8 * x4, 5, 0, 0),
            ),
            (7 * x1 + 3 * x2 + 10 * x3 * x3 + x4 - x5 - 282, (7, 3, 20 * x3, 1, -1, 0, 0)),
            (23 * x1 + x2 * x2 + 6 * x6 * x6 - 8 * x7 - 196, (23, 2 * x2, 0, 0, 0, 12 * x6, -8)),
            (
                4 * x1 * x1 + x2 * x2 - 3 * x1 * x2 + 2 * x3 * x3 + 5 * x6 - 11 * x7,
                (8 * x1 - 3 * x2, 2 * x2 - 3 * x1, 4 * x3, 0, 0, 5, -11),
            ),
        ]

    root = 1.4631508896655836  # the real root of 7 t^3 - 2 t - 19
    minimiser = [10, 12, 0, 11, 0, (2 * root + 5) / 7, root]
    free = from_floats(fun, jac, [1, 2, 0, 4, 0, 1, 1], -16.097317394685234, minimiser)
    return constrained(free, penalty, inequalities=inequalities)


@problem(
    "hs113",
    source=_source(113),
    checked="S2MPJ HS113, with its constraints; the published constrained minimum",
    notes="Eight inequalities are dropped, which leaves a strictly convex quadratic.",
)
def hs113(penalty: NonNegative = 0.0) -> Problem:
    """Hock and Schittkowski's problem 113, a quadratic in 10 variables.

    f is separable except for the term x1 x2.
    """

    def fun(*x: float) -> float:
        x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
        f = x1 * x1 + x2 * x2 + x1 * x2 - 14 * x1 - 16 * x2
        f += square(x3 - 10) + 4 * square(x4 - 5) + square(x5 - 3) + 2 * square(x6 - 1)
        f += 5 * x7 * x7 + 7 * square(x8 - 11) + 2 * square(x9 - 10) + square(x10 - 7)
        return float(f + 45)

    def jac(*x: float) -> Floats:
        x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
        first = 2 * x1 + x2 - 14, 2 * x2 + x1 - 16, 2 * (x3 - 10), 8 * (x4 - 5), 2 * (x5 - 3)
        return *first, 4 * (x6 - 1), 10 * x7, 14 * (x8 - 11), 4 * (x9 - 10), 2 * (x10 - 7)

    def inequalities(*x: float) -> Constraints:
        x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
        return [
            (4 * x1 + 5 * x2 - 3 * x7 + 9 * x8 - 105, (4, 5, 0, 0, 0, 0, -3, 9, 0, 0)),
            (10 * x1 - 8 * x2 - 17 * x7 + 2 * x8, (10, -8, 0, 0, 0, 0, -17, 2, 0, 0)),
            (-8 * x1 + 2 * x2 + 5 * x9 - 2 * x10 - 12, (-8, 2, 0, 0, 0, 0, 0, 0, 5, -2)),
            (
                3 * square(x1 - 2) + 4 * square(x2 - 3) + 2 * x3 * x3 - 7 * x4 - 120,
                (6 * (x1 - 2), 8 * (x2 - 3), 4 * x3, -7, 0, 0, 0, 0, 0, 0),
            ),
            (5 * x1 * x1 + 8 * x2 + square(x3 - 6) - 2 * x4 - 40, (10 * x1, 8, 2 * (x3 - 6), -2, 0, 0, 0, 0, 0, 0)),
            (
                0.5 * square(x1 - 8) + 2 * square(x2 - 4) + 3 * x5 * x5 - x6 - 30,
                (x1 - 8, 4 * (x2 - 4), 0, 0, 6 * x5, -1, 0, 0, 0, 0),
            ),
            (
                x1 * x1 + 2 * square(x2 - 2) - 2 * x1 * x2 + 14 * x5 - 6 * x6,
                (2 * (x1 - x2), 4 * (x2 - 2) - 2 * x1, 0, 0, 14, -6, 0, 0, 0, 0),
            ),
            (-3 * x1 + 6 * x2 + 12 * square(x9 - 8) - 7 * x10, (-3, 6, 0, 0, 0, 0, 0, 0, 24 * (x9 - 8), -7)),
        ]

    free = from_floats(fun, jac, [2, 3, 5, 5, 1, 2, 7, 3, 6, 10], -31.0, [4, 6, 10, 5, 3, 1, 0, 11, 10, 7])
    return constrained(free, penalty, inequalities=inequalities)

"""Thirteen problems from Schittkowski, More Test Examples for Nonlinear Programming Codes (1987).

The formulas follow Schittkowski's Fortran and the public translations; the book itself was not consulted.
Constraints and bounds are dropped unless `penalty` is positive. `minimum` is that of the problem without them.
"""

import numpy as np

from memgrad_bench import (
    Matrix,
    NonNegative,
    Problem,
    Vector,
    cos,
    dot,
    exp,
    log,
    matvec,
    power,
    problem,
    row_totals,
    sin,
    square,
    total,
)

from ._small import Constraints, Floats, constrained, from_arrays, from_floats

# The only checks that are possible for a problem that S2MPJ does not have.
_START_AND_MINIMUM = "f and g at x0 from a separate implementation; the published minimum"


def _source(number: int, used_by: str = "Yu, Zang and Liu") -> str:
    return f"Schittkowski (1987), problem {number}; used by {used_by}"


@problem(
    "hs202",
    source=_source(202, "Shi and Shen (Test 14)"),
    checked="S2MPJ FREUROTH (n = 2)",
    notes="Shi and Shen print x^2 for x2^2. Descent from x0 usually ends at the local minimum 48.984, not at 0. "
    "Only the revised Fortran has bounds, which neither minimum touches; they are no part of this form.",
)
def hs202() -> Problem:
    """Schittkowski's problem 202, the function of Freudenstein and Roth.

    f is (-13 + x1 - 2 x2 + 5 x2^2 - x2^3)^2 + (-29 + x1 - 14 x2 + x2^2 + x2^3)^2.
    """

    def residuals(x1: float, x2: float) -> tuple[float, float]:
        return x1 - 13 + ((5 - x2) * x2 - 2) * x2, x1 - 29 + ((x2 + 1) * x2 - 14) * x2

    def fun(x1: float, x2: float) -> float:
        r, s = residuals(x1, x2)
        return r * r + s * s

    def jac(x1: float, x2: float) -> Floats:
        r, s = residuals(x1, x2)
        return 2 * (r + s), 2 * (r * ((10 - 3 * x2) * x2 - 2) + s * ((3 * x2 + 2) * x2 - 14))

    return from_floats(fun, jac, [15, -2], 0.0, [5, 4])


@problem(
    "hs213",
    source=_source(213),
    checked=_START_AND_MINIMUM,
    notes="So flat that a gradient test is met far from (1, 1). The form is that of Schittkowski's Fortran, which no "
    "independent source confirms: the GAMS version raises only the second term to the fourth power.",
)
def hs213() -> Problem:
    """Schittkowski's problem 213, a very flat polynomial in 2 variables.

    f is (10 (x1 - x2)^2 + (x1 - 1)^2)^4.
    """

    def fun(x1: float, x2: float) -> float:
        a, b = x1 - x2, x1 - 1
        h = 10 * (a * a) + b * b
        return (h * h) * (h * h)

    def jac(x1: float, x2: float) -> Floats:
        a, b = x1 - x2, x1 - 1
        outer = 8 * power(10 * (a * a) + b * b, 3)
        return outer * (10 * a + b), -10 * a * outer

    return from_floats(fun, jac, [3, 1], 0.0, [1, 1])


@problem("hs240", source=_source(240, "Yu, Zang and Liu, and by Shi and Shen (Test 15)"), checked=_START_AND_MINIMUM)
def hs240() -> Problem:
    """Schittkowski's problem 240, a quadratic in 3 variables.

    f is (x1 - x2 + x3)^2 + (-x1 + x2 + x3)^2 + (x1 + x2 - x3)^2.
    """

    def fun(x1: float, x2: float, x3: float) -> float:
        a = x1 - x2 + x3
        b = x2 - x1 + x3
        c = x1 + x2 - x3
        return a * a + b * b + c * c

    def jac(x1: float, x2: float, x3: float) -> Floats:
        a = x1 - x2 + x3
        b = x2 - x1 + x3
        c = x1 + x2 - x3
        return 2 * (a - b + c), 2 * (b - a + c), 2 * (a + b - c)

    return from_floats(fun, jac, [100, -1, 2.5], 0.0, [0, 0, 0])


@problem("hs246", source=_source(246), checked=_START_AND_MINIMUM)
def hs246() -> Problem:
    """Schittkowski's problem 246, a curved valley in 3 variables.

    f is 100 (x3 - ((x1 + x2) / 2)^2)^2 + (1 - x1)^2 + (1 - x2)^2.
    """

    def fun(x1: float, x2: float, x3: float) -> float:
        mean = 0.5 * (x1 + x2)
        r = x3 - mean * mean
        a = 1 - x1
        b = 1 - x2
        return 100 * (r * r) + a * a + b * b

    def jac(x1: float, x2: float, x3: float) -> Floats:
        mean = 0.5 * (x1 + x2)
        r = 200 * (x3 - mean * mean)
        return 2 * (x1 - 1) - r * mean, 2 * (x2 - 1) - r * mean, r

    return from_floats(fun, jac, [-1.2, 2, 0], 0.0, [1, 1, 1])


@problem(
    "hs256",
    source=_source(256),
    checked="S2MPJ POWELLSG (n = 4)",
    notes="The same as extended-powell with n = 4. The Hessian is singular at the minimiser.",
)
def hs256() -> Problem:
    """Schittkowski's problem 256, which is Powell's singular function.

    f is (x1 + 10 x2)^2 + 5 (x3 - x4)^2 + (x2 - 2 x3)^4 + 10 (x1 - x4)^4.
    """

    # The order of operations is that of extended-powell, so that the two give the same counts.
    def fun(x1: float, x2: float, x3: float, x4: float) -> float:
        a = x1 + 10 * x2
        b = x3 - x4
        c = square(x2 - 2 * x3)
        d = square(x1 - x4)
        return float(a * a + 5 * (b * b) + c * c + 10 * (d * d))

    def jac(x1: float, x2: float, x3: float, x4: float) -> Floats:
        a = 2 * (x1 + 10 * x2)
        b = 10 * (x3 - x4)
        c = 4 * power(x2 - 2 * x3, 3)
        d = 40 * power(x1 - x4, 3)
        return a + d, 10 * a + c, b - 2 * c, -b - d

    return from_floats(fun, jac, [3, -1, 0, 1], 0.0, [0, 0, 0, 0])


@problem(
    "hs257",
    source=_source(257),
    checked=_START_AND_MINIMUM,
    notes="The bounds x1, x3 >= 0 are dropped. The published 0 at (1, 1, 1, 1) is then only a local minimum, as are "
    "3.851 and -33.996; the lowest known is -41.199. Start and bounds are those of the GAMS and Julia versions; "
    "Schittkowski's Fortran starts at the origin.",
)
def hs257(penalty: NonNegative = 0.0) -> Problem:
    """Schittkowski's problem 257, a variant of Wood's function.

    f is Wood's function with x1 in place of x2 in its last term, 19.8 (x1 - 1) (x4 - 1).
    """

    def fun(x1: float, x2: float, x3: float, x4: float) -> float:
        r = x1 * x1 - x2
        s = x3 * x3 - x4
        a = x1 - 1
        b = x2 - 1
        c = x3 - 1
        d = x4 - 1
        return 100 * (r * r) + a * a + 90 * (s * s) + c * c + 10.1 * (b * b + d * d) + 19.8 * a * d

    def jac(x1: float, x2: float, x3: float, x4: float) -> Floats:
        r = x1 * x1 - x2
        s = x3 * x3 - x4
        a = x1 - 1
        b = x2 - 1
        c = x3 - 1
        d = x4 - 1
        return 400 * x1 * r + 2 * a + 19.8 * d, 20.2 * b - 200 * r, 360 * x3 * s + 2 * c, 20.2 * d + 19.8 * a - 180 * s

    minimiser = [-1.348125616869444, 1.7424547491912976, 1.8102440833357, 3.279470242953839]
    free = from_floats(fun, jac, [-3, -1, -3, -1], -41.19912928426256, minimiser)
    return constrained(free, penalty, lower=[0, -np.inf, 0, -np.inf])


@problem(
    "hs272",
    source=_source(272),
    checked="S2MPJ BIGGS6, which has no bounds; the published minimum",
    notes="The bounds x >= 0 are dropped. x0 has x1 = x3 and x4 = x6, and steps made of gradients keep both, so they "
    "head for the saddle at f = 0.0056556 and not for the minimum 0.",
)
def hs272(penalty: NonNegative = 0.0) -> Problem:
    """Schittkowski's problem 272, which is Biggs's function EXP6.

    f is the sum over t = 0.1, ..., 1.3 of (x4 e^(-t x1) - x5 e^(-t x2) + x6 e^(-t x3) - y(t))^2.
    """
    minus_t = -np.arange(1.0, 14) / 10

    def model(x: Vector) -> tuple[Vector, Matrix]:
        """The fitted values, and the three exponentials as rows."""
        e = exp(x[:3, None] * minus_t)
        return x[3] * e[0] - x[4] * e[1] + x[5] * e[2], e

    minimiser = np.array([1.0, 10, 4, 1, 5, 3])
    y, _ = model(minimiser)
    signs = np.array([2.0, -2.0, 2.0])

    def fun(x: Vector) -> float:
        r = model(x)[0] - y
        return dot(r, r)

    def jac(x: Vector) -> Vector:
        fitted, e = model(x)
        r = fitted - y
        return np.concatenate([signs * x[3:] * matvec(e, minus_t * r), signs * matvec(e, r)])

    return constrained(from_arrays(fun, jac, [1, 2, 1, 1, 1, 1], 0.0, minimiser), penalty, lower=0.0)


@problem(
    "hs273",
    source=_source(273),
    checked=_START_AND_MINIMUM,
    notes="The form is that of Schittkowski's Fortran, which no independent source confirms: the GAMS version "
    "amounts to 10 h + 600 h^2.",
)
def hs273() -> Problem:
    """Schittkowski's problem 273, a quartic in 6 variables.

    f is 10 h + 10 h^2, where h is the sum over i = 1..6 of (16 - i) (x_i - 1)^2.
    """
    weights = (15.0, 14.0, 13.0, 12.0, 11.0, 10.0)

    def inner(x: Floats) -> float:
        h = 0.0
        for weight, value in zip(weights, x, strict=True):
            h += weight * ((value - 1) * (value - 1))
        return h

    def fun(*x: float) -> float:
        h = inner(x)
        return 10 * h + 10 * (h * h)

    def jac(*x: float) -> Floats:
        outer = 20 + 40 * inner(x)
        return [outer * weight * (value - 1) for weight, value in zip(weights, x, strict=True)]

    return from_floats(fun, jac, [0] * 6, 0.0, [1] * 6)


@problem(
    "hs280",
    source=_source(280),
    checked="f and g at x0 from a separate implementation; the published constrained minimum",
    notes="The constraints H x >= c and x >= 0 are dropped. f is linear, so it is then unbounded below, and |g| is "
    "4.71 everywhere.",
)
def hs280(penalty: NonNegative = 0.0) -> Problem:
    """Schittkowski's problem 280, a linear function of 10 variables.

    f is c'x, where c holds the row sums of the Hilbert matrix H of order 10.
    """
    i = np.arange(1.0, 11)
    hilbert = 1 / (i[:, None] + i - 1)
    c = row_totals(hilbert)
    partials = (-hilbert).tolist()

    def inequalities(*x: float) -> Constraints:
        with np.errstate(all="ignore"):
            values = c - matvec(hilbert, np.array(x))
        return zip(values.tolist(), partials, strict=True)

    free = from_arrays(lambda x: dot(c, x), lambda x: c.copy(), np.zeros(10))
    return constrained(free, penalty, inequalities=inequalities, lower=0.0)


@problem(
    "hs352",
    source=_source(352, "Shi and Shen (Test 10)"),
    checked=_START_AND_MINIMUM,
    notes="A convex quadratic, unlike Brown and Dennis's function, which squares each term again. The minimum is "
    "903.23, so rounding in f can end a search before a tight gradient test is met.",
)
def hs352() -> Problem:
    """Schittkowski's problem 352, a linear least-squares fit in 4 variables.

    f is the sum over t = 0.2, ..., 4 of (x1 + x2 t - e^t)^2 + (x3 + x4 sin t - cos t)^2.
    """
    t = np.arange(1.0, 21) / 5
    exp_t, sin_t, cos_t = exp(t), sin(t), cos(t)

    def residuals(x: Vector) -> tuple[Vector, Vector]:
        x1, x2, x3, x4 = x.tolist()
        return x1 + x2 * t - exp_t, x3 + x4 * sin_t - cos_t

    def fun(x: Vector) -> float:
        r, s = residuals(x)
        return total(r * r + s * s)

    def jac(x: Vector) -> Vector:
        r, s = residuals(x)
        return np.array([2 * total(r), 2 * dot(r, t), 2 * total(s), 2 * dot(s, sin_t)])

    minimiser = [-10.223573599833964, 11.908428683598434, -0.45804119538374466, 0.5803196957938888]
    return from_arrays(fun, jac, [25, 5, -5, -1], 903.234331796419, minimiser)


@problem(
    "hs368",
    source=_source(368, "Shi and Shen (Test 11)"),
    checked="S2MPJ S368 (n = 8), with its bounds; the local minimum -0.75 within the bounds",
    notes="The bounds 0 <= x <= 1 are dropped, as Shi and Shen drop them, though their x* is a minimiser only with "
    "them. f is unbounded below, under any penalty too. Their start (1, ..., 1) is a maximum with g exactly 0, so "
    "every gradient method stops at once.",
)
def hs368(penalty: NonNegative = 0.0) -> Problem:
    """Schittkowski's problem 368, a polynomial in 8 variables.

    f is s3^2 - s2 s4, where s_k is the sum over i = 1..8 of x_i^k.
    """

    def sums(x: Floats) -> tuple[float, float, float]:
        s2 = s3 = s4 = 0.0
        for value in x:
            squared = value * value
            s2 += squared
            s3 += squared * value
            s4 += squared * squared
        return s2, s3, s4

    def fun(*x: float) -> float:
        s2, s3, s4 = sums(x)
        return s3 * s3 - s2 * s4

    def jac(*x: float) -> Floats:
        s2, s3, s4 = sums(x)
        return [((6 * s3 - 4 * s2 * value) * value - 2 * s4) * value for value in x]

    return constrained(from_floats(fun, jac, [1] * 8), penalty, lower=0.0, upper=1.0)


@problem(
    "hs371",
    source=_source(371, "Shi and Shen (Test 12)"),
    checked="S2MPJ WATSON (n = 12, the last three variables at 0); the published minimum",
    notes="Five entries of Shi and Shen's x* are misprinted (f is 104.7 there); the minimiser here is recomputed. "
    "The Hessian's condition number is about 1.7e9, so a run can stop at several times the minimum.",
)
def hs371() -> Problem:
    """Schittkowski's problem 371, which is Watson's function with n = 9.

    f is x1^2 + (x2 - x1^2 - 1)^2 + the sum over t = 1/29, ..., 1 of (p'(t) - p(t)^2 - 1)^2, where p is the polynomial
    with the coefficients x.
    """
    t = np.arange(1.0, 30) / 29
    powers = np.column_stack([np.ones(29), *(power(t, k) for k in range(1, 9))])
    slopes = np.column_stack([np.zeros(29), powers[:, :8] * np.arange(1.0, 9)])

    def residuals(x: Vector) -> tuple[Vector, Vector, float, float]:
        p = matvec(powers, x)
        x1, x2 = x[:2].tolist()
        r = matvec(slopes, x) - p * p - 1
        s = x2 - x1 * x1 - 1
        return p, r, x1, s

    def fun(x: Vector) -> float:
        _, r, x1, s = residuals(x)
        return x1 * x1 + s * s + dot(r, r)

    def jac(x: Vector) -> Vector:
        p, r, x1, s = residuals(x)
        g = matvec(slopes.T - powers.T * (2 * p), r)
        g[0] += x1 - 2 * x1 * s
        g[1] += s
        return 2 * g

    minimiser = [
        -1.5307036521394342e-05,
        0.9997897039319483,
        0.014763963693556958,
        0.14634232829936222,
        1.0008211030047092,
        -2.617731140519015,
        4.104403164478857,
        -3.1436122785564424,
        1.0526264080101668,
    ]
    return from_arrays(fun, jac, np.zeros(9), 1.39976013809902e-06, minimiser)


@problem(
    "hs391",
    source=_source(391, "Shi and Shen (Test 13)"),
    checked="x0, and f and g there, from a separate implementation; the 30 numbers that Shi and Shen print as x*",
    notes="Three misprints of Shi and Shen are corrected. Each a_i is squared (else f is unbounded below), the inner "
    "sum skips j = i, and what they print as x* is x0.",
)
def hs391() -> Problem:
    """Schittkowski's problem 391, a Mancino function of 30 variables.

    f is the sum of a_i^2, where a_i = 420 x_i + (i - 15)^3 + the sum over j != i of v (sin^5 log v + cos^5 log v), and
    v = sqrt(x_j^2 + i / j).
    """
    i = np.arange(1.0, 31)
    ratios = i[:, None] / i
    cubes = power(i - 15, 3)
    off_diagonal = 1 - np.eye(30)

    def parts(x: Vector) -> tuple[Vector, Matrix, Matrix, Matrix, Matrix]:
        """The residuals a, and then the intermediate values that the gradient needs."""
        v = np.sqrt(x * x + ratios)
        angle = log(v)
        s, c = sin(angle), cos(angle)
        fifths = power(s, 5) + power(c, 5)
        a = 420 * x + cubes + row_totals(off_diagonal * v * fifths)
        return a, v, s, c, fifths

    def fun(x: Vector) -> float:
        a = parts(x)[0]
        return dot(a, a)

    def jac(x: Vector) -> Vector:
        a, v, s, c, fifths = parts(x)
        by_v = fifths + 5 * s * c * (power(s, 3) - power(c, 3))
        return 2 * (420 * a + x * matvec((off_diagonal * by_v / v).T, a))

    # The term 420 x_i dominates the Jacobian of a, so this iteration contracts to the one root.
    minimiser = np.zeros(30)
    for _ in range(20):
        minimiser = minimiser - parts(minimiser)[0] / 420
    residuals_at_origin = parts(np.zeros(30))[0]
    return from_arrays(fun, jac, -2.8742711 * residuals_at_origin, 0.0, minimiser)

"""The functions of Andrei's collection that are in the set `large`, with their derivatives written out by hand.

Most are sums of like terms. A term and its partial derivatives are written as two functions, whose arguments a, b, c
and d are neighbouring components of x.
"""

from typing import Annotated

import numpy as np
from annotated_types import Ge, MultipleOf

from memgrad_bench import Problem, Real, Size, Terms, Vector, dot, exp, log, problem, square, sum_of_terms, total

Even = Annotated[Size, MultipleOf(2)]

_ANDREI = "Andrei (2008)"
_BY_FORMULA = "closed-form minimum and f(x0)"


def _blocks(n: int, width: int) -> list[slice]:
    """The columns that cut x into separate blocks of `width` components."""
    return [slice(j, n, width) for j in range(width)]


def _extended(terms: Terms, n: int, start: list[float], minimiser: list[float]) -> Problem:
    """A sum over blocks whose least value is 0, from the start and the minimiser of one block."""
    return sum_of_terms(terms, x0=np.resize(start, n), minimum=0.0, minimiser=np.resize(minimiser, n))


def _beale(a: Real, b: Real) -> Real:
    z = b * b
    return square(1.5 + a * (b - 1.0)) + square(2.25 + a * (z - 1.0)) + square(2.625 + a * (z * b - 1.0))


def _beale_partials(a: Real, b: Real) -> tuple[Real, ...]:
    z = b * b
    u = b - 1.0
    v = z - 1.0
    w = z * b - 1.0
    p = 1.5 + a * u
    q = 2.25 + a * v
    r = 2.625 + a * w
    return 2.0 * (p * u + q * v + r * w), 2.0 * a * (p + 2.0 * b * q + 3.0 * z * r)


@problem(
    "extended-beale",
    source=_ANDREI,
    checked="S2MPJ BEALE, by pairs (not the start)",
    notes="Each pair starts at (1, 0.8), where beale starts at (1, 1).",
)
def extended_beale(n: Even = 1000) -> Problem:
    """The extended Beale function.

    f is the sum over pairs (a, b) and k = 1..3 of (y_k - a (1 - b^k))^2, where y = (1.5, 2.25, 2.625).
    """
    return _extended(Terms(_beale, _beale_partials, *_blocks(n, 2)), n, [1.0, 0.8], [3.0, 0.5])


def _himmelblau(a: Real, b: Real) -> Real:
    return square(a * a + b - 11.0) + square(a + b * b - 7.0)


def _himmelblau_partials(a: Real, b: Real) -> tuple[Real, ...]:
    r = 2.0 * (a * a + b - 11.0)
    s = 2.0 * (a + b * b - 7.0)
    return 2.0 * a * r + s, r + 2.0 * b * s


@problem("extended-himmelblau", source=_ANDREI, checked="S2MPJ HIMMELBCLS, by pairs")
def extended_himmelblau(n: Even = 1000) -> Problem:
    """The extended Himmelblau function.

    f is the sum over pairs (a, b) of (a^2 + b - 11)^2 + (a + b^2 - 7)^2.
    """
    return _extended(Terms(_himmelblau, _himmelblau_partials, *_blocks(n, 2)), n, [1.0, 1.0], [3.0, 2.0])


def _tridiagonal1(a: Real, b: Real) -> Real:
    return square(a + b - 3.0) + square(square(a - b + 1.0))


def _tridiagonal1_partials(a: Real, b: Real) -> tuple[Real, ...]:
    u = a - b + 1.0
    r = 2.0 * (a + b - 3.0)
    s = 4.0 * (u * u * u)
    return r + s, r - s


@problem("extended-tridiagonal1", source=_ANDREI, checked=_BY_FORMULA)
def extended_tridiagonal1(n: Even = 1000) -> Problem:
    """The extended tridiagonal function 1.

    f is the sum over pairs (a, b) of (a + b - 3)^2 + (a - b + 1)^4.
    """
    return _extended(Terms(_tridiagonal1, _tridiagonal1_partials, *_blocks(n, 2)), n, [2.0, 2.0], [1.0, 2.0])


def _white_holst(a: Real, b: Real) -> Real:
    return 100.0 * square(b - a * a * a) + square(1.0 - a)


def _white_holst_partials(a: Real, b: Real) -> tuple[Real, ...]:
    z = a * a
    r = 200.0 * (b - z * a)
    return 2.0 * (a - 1.0) - 3.0 * z * r, r


@problem("extended-white-holst", source=_ANDREI, checked="S2MPJ CUBE, by pairs")
def extended_white_holst(n: Even = 1000) -> Problem:
    """The extended White and Holst function.

    f is the sum over pairs (a, b) of 100 (b - a^3)^2 + (1 - a)^2.
    """
    return _extended(Terms(_white_holst, _white_holst_partials, *_blocks(n, 2)), n, [-1.2, 1.0], [1.0, 1.0])


def _wood(a: Real, b: Real, c: Real, d: Real) -> Real:
    valleys = 100.0 * square(b - a * a) + square(1.0 - a) + 90.0 * square(d - c * c) + square(1.0 - c)
    return valleys + 10.0 * square(b + d - 2.0) + 0.1 * square(b - d)


def _wood_partials(a: Real, b: Real, c: Real, d: Real) -> tuple[Real, ...]:
    p = 200.0 * (b - a * a)
    q = 180.0 * (d - c * c)
    r = 20.0 * (b + d - 2.0)
    s = 0.2 * (b - d)
    return 2.0 * (a - 1.0 - a * p), p + r + s, 2.0 * (c - 1.0 - c * q), q + r - s


@problem(
    "extended-wood",
    source=_ANDREI,
    checked="S2MPJ WOODS",
    notes="The sum is over separate blocks (a, b, c, d). Andrei writes the last two squares multiplied out.",
)
def extended_wood(n: Annotated[Size, MultipleOf(4)] = 1000) -> Problem:
    """The extended Wood function.

    f is the sum of 100 (b-a^2)^2 + (1-a)^2 + 90 (d-c^2)^2 + (1-c)^2 + 10 (b+d-2)^2 + (b-d)^2 / 10.
    """
    return _extended(Terms(_wood, _wood_partials, *_blocks(n, 4)), n, [-3.0, -1.0], [1.0])


def _dqdrtic(a: Real, b: Real, c: Real) -> Real:
    return a * a + 100.0 * (b * b + c * c)


def _dqdrtic_partials(a: Real, b: Real, c: Real) -> tuple[Real, ...]:
    return 2.0 * a, 200.0 * b, 200.0 * c


@problem("dqdrtic", source=f"{_ANDREI}, from CUTE", checked=f"{_BY_FORMULA}; the formula in the AMPL model")
def dqdrtic(n: Annotated[Size, Ge(3)] = 1000) -> Problem:
    """A quadratic with a diagonal Hessian.

    f is the sum over i < n - 1 of x_i^2 + 100 x_(i+1)^2 + 100 x_(i+2)^2.
    """
    terms = Terms(_dqdrtic, _dqdrtic_partials, slice(0, n - 2), slice(1, n - 1), slice(2, n))
    return sum_of_terms(terms, x0=np.full(n, 3.0), minimum=0.0, minimiser=np.zeros(n))


@problem("perturbed-quadratic", source=_ANDREI, checked=_BY_FORMULA)
def perturbed_quadratic(n: Size = 1000) -> Problem:
    """A diagonal quadratic with a perturbation of rank one.

    f is (the sum of x_i)^2 / 100 + the sum of i x_i^2.
    """
    i = np.arange(1.0, n + 1)

    def fun(x: Vector) -> float:
        x = np.asarray(x, dtype=np.float64)
        s = total(x)
        return dot(i * x, x) + s * s / 100.0

    def jac(x: Vector) -> Vector:
        x = np.asarray(x, dtype=np.float64)
        return 2.0 * (i * x + total(x) / 100.0)

    return Problem(fun, jac, np.full(n, 0.5), minimum=0.0, minimiser=np.zeros(n))


def _raydan1(a: Real, weight: Real) -> Real:
    return weight * (exp(a) - a)


def _raydan1_partials(a: Real, weight: Real) -> tuple[Real, ...]:
    return (weight * (exp(a) - 1.0),)


@problem("raydan1", source=_ANDREI, checked=_BY_FORMULA)
def raydan1(n: Size = 1000) -> Problem:
    """Raydan's function 1, a weighted sum of exponentials.

    f is the sum of (i / 10) (exp(x_i) - x_i).
    """
    terms = Terms(_raydan1, _raydan1_partials, slice(0, n), np.arange(1.0, n + 1) / 10.0)
    return sum_of_terms(terms, x0=np.ones(n), minimum=n * (n + 1) / 20, minimiser=np.zeros(n))


def _tilted_exp(a: Real, slope: Real) -> Real:
    return exp(a) - slope * a


def _tilted_exp_partials(a: Real, slope: Real) -> tuple[Real, ...]:
    return (exp(a) - slope,)


def _tilted_exponentials(slopes: Vector, x0: Vector) -> Problem:
    """The sum of exp(x_i) - slope_i x_i, which is least where exp(x_i) = slope_i."""
    minimiser = log(slopes)
    terms = Terms(_tilted_exp, _tilted_exp_partials, slice(0, x0.size), slopes)
    return sum_of_terms(terms, x0=x0, minimum=dot(slopes, 1.0 - minimiser), minimiser=minimiser)


@problem("raydan2", source=_ANDREI, checked=_BY_FORMULA)
def raydan2(n: Size = 1000) -> Problem:
    """Raydan's function 2, a sum of exponentials.

    f is the sum of exp(x_i) - x_i.
    """
    return _tilted_exponentials(np.ones(n), x0=np.ones(n))


@problem("hager", source=_ANDREI, checked=_BY_FORMULA)
def hager(n: Size = 1000) -> Problem:
    """Hager's function, a sum of exponentials.

    f is the sum of exp(x_i) - sqrt(i) x_i.
    """
    return _tilted_exponentials(np.sqrt(np.arange(1.0, n + 1)), x0=np.ones(n))


@problem("diagonal2", source=_ANDREI, checked=_BY_FORMULA)
def diagonal2(n: Size = 1000) -> Problem:
    """The diagonal function 2, a sum of exponentials.

    f is the sum of exp(x_i) - x_i / i.
    """
    reciprocals = 1.0 / np.arange(1.0, n + 1)
    return _tilted_exponentials(reciprocals, x0=reciprocals)

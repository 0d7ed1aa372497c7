"""Problems 20 to 35 of Moré, Garbow and Hillstrom (1981), of any size.

Each f is a sum of squared residuals. A minimum that is not exact has the published digits.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le, MultipleOf

from memgrad_bench import (
    InputError,
    Problem,
    Real,
    Size,
    Terms,
    Vector,
    cos,
    dot,
    exp,
    matvec,
    problem,
    sin,
    square,
    sum_of_terms,
    total,
)

from ._residuals import least_squares, paper

_FORMULA = "its formula, term by term"


def _enough_residuals(options: Mapping[str, Any]) -> None:
    """Refuse a number of residuals m that is less than n."""
    m, n = options["m"], options["n"]
    if m is not None and m < n:
        raise InputError(f"must be at least n = {n}, got {m}", "m")


def _neighbours(v: Vector, offset: int) -> Vector:
    """The vector whose component i is v_(i + offset), or 0 where that index is out of range."""
    moved = np.zeros(v.size)
    if offset > 0:
        moved[:-offset] = v[offset:]
    else:
        moved[-offset:] = v[:offset]
    return moved


@problem("watson", source=paper(20), checked="S2MPJ WATSON (n = 12); published minima")
def watson(n: Annotated[int, Ge(2), Le(31)] = 9) -> Problem:
    """Watson's function, a polynomial fit to a differential equation.

    f is the sum of squares of the residuals x1, x2 - x1^2 - 1, and p'(t) - p(t)^2 - 1 at t = 1/29, ..., 1. Here p is
    the polynomial x1 + x2 t + x3 t^2 + ... with n coefficients.
    """
    # Row i of `powers` is (1, t, t^2, ...) at t = i / 29, and row i of `slopes` is its derivative.
    factors = np.ones((29, n))
    factors[:, 1:] = np.arange(1.0, 30)[:, None] / 29
    powers = np.cumprod(factors, axis=1, dtype=np.float64)
    slopes = np.zeros((29, n))
    slopes[:, 1:] = np.arange(1.0, n) * powers[:, :-1]
    powers_above_slopes = np.concatenate([powers, slopes])
    powers_transposed = powers.T.copy()
    slopes_transposed = slopes.T.copy()

    def model(x: Vector) -> Iterator[Vector]:
        values = matvec(powers_above_slopes, x)
        p = values[:29]
        p_prime = values[29:]
        x1 = x.item(0)
        last = x.item(1) - x1 * x1 - 1
        residuals = np.empty(31)
        r = np.subtract(p_prime - p * p, 1.0, residuals[:29])  # written straight into the first 29 residuals
        residuals[29] = x1
        residuals[30] = last
        yield residuals
        half_gradient = matvec(slopes_transposed - (p + p) * powers_transposed, r)
        half_gradient[0] += x1 * (1 - 2 * last)
        half_gradient[1] += last
        yield half_gradient

    minima = {6: 2.28767e-3, 9: 1.39976e-6, 12: 4.72238e-10}
    return least_squares(model, np.zeros(n), minima.get(n))


def _rosenbrock(a: Real, b: Real) -> Real:
    return 100.0 * square(b - a * a) + square(1.0 - a)


def _rosenbrock_partials(a: Real, b: Real) -> tuple[Real, ...]:
    r = b - a * a
    return -400.0 * a * r - 2.0 * (1.0 - a), 200.0 * r


@problem("extended-rosenbrock", source=paper(21), checked="SciPy's rosen, by pairs")
def extended_rosenbrock(n: Annotated[Size, MultipleOf(2)] = 2) -> Problem:
    """The extended Rosenbrock function.

    f is the sum over pairs (a, b) of 100 (b - a^2)^2 + (1 - a)^2.
    """
    terms = Terms(_rosenbrock, _rosenbrock_partials, slice(0, n, 2), slice(1, n, 2))
    return sum_of_terms(terms, x0=np.resize([-1.2, 1.0], n), minimum=0.0, minimiser=np.ones(n))


def _powell(a: Real, b: Real, c: Real, d: Real) -> Real:
    return square(a + 10.0 * b) + 5.0 * square(c - d) + square(square(b - 2.0 * c)) + 10.0 * square(square(a - d))


def _powell_partials(a: Real, b: Real, c: Real, d: Real) -> tuple[Real, ...]:
    u = 2.0 * (a + 10.0 * b)
    v = 10.0 * (c - d)
    w = b - 2.0 * c
    z = a - d
    w = 4.0 * (w * w * w)
    z = 40.0 * (z * z * z)
    return u + z, 10.0 * u + w, v - 2.0 * w, -v - z


def powell_problem(n: int, stride: int) -> Problem:
    """The sum of Powell's term over blocks of four components. Each block starts `stride` after the one before."""
    columns = [slice(j, n - 3 + j, stride) for j in range(4)]
    terms = Terms(_powell, _powell_partials, *columns)
    return sum_of_terms(terms, x0=np.resize([3.0, -1.0, 0.0, 1.0], n), minimum=0.0, minimiser=np.zeros(n))


@problem("extended-powell", source=paper(22), checked="S2MPJ POWELLSG")
def extended_powell(n: Annotated[Size, MultipleOf(4)] = 4) -> Problem:
    """The extended Powell singular function.

    f is the sum over blocks (a, b, c, d) of (a + 10 b)^2 + 5 (c - d)^2 + (b - 2 c)^4 + 10 (a - d)^4.
    """
    return powell_problem(n, stride=4)


@problem(
    "penalty1",
    source=paper(23),
    checked="S2MPJ PENALTY1; published minima",
    notes="Liu and Zheng print the start as (1, ..., m); it is (1, ..., n).",
)
def penalty1(n: Size = 10) -> Problem:
    """Penalty function I.

    f is 1e-5 |x - 1|^2 + (|x|^2 - 1/4)^2.
    """

    def fun(x: Vector) -> float:
        x = np.asarray(x, dtype=np.float64)
        shifted = x - 1
        excess = dot(x, x) - 0.25
        return 1e-5 * dot(shifted, shifted) + excess * excess

    def jac(x: Vector) -> Vector:
        x = np.asarray(x, dtype=np.float64)
        return 2e-5 * (x - 1) + 4 * (dot(x, x) - 0.25) * x

    # Every component of the minimiser is t, the one positive root of the gradient. From t = 1, Newton's method
    # decreases towards that root, so it has converged when rounding stops the decrease.
    t = 1.0
    while True:
        slope = 2e-5 * (t - 1) + (4 * n * t * t - 1) * t
        curvature = 2e-5 + 12 * n * t * t - 1
        next_t = t - slope / curvature
        if next_t >= t:
            break
        t = next_t
    excess = n * t * t - 0.25
    minimum = 1e-5 * n * (t - 1) * (t - 1) + excess * excess
    return Problem(fun, jac, np.arange(1.0, n + 1), minimum, np.full(n, t))


@problem(
    "penalty2",
    source=paper(24),
    checked="S2MPJ PENALTY2; published minima",
    notes="The data grow like e^(n / 10), so f overflows near n = 3600. The minima for n = 50 and 100 are CUTEst's.",
)
def penalty2(n: Annotated[int, Ge(1), Le(3000)] = 10) -> Problem:
    """Penalty function II.

    f is the sum of squares of 2 n residuals. The first is x1 - 0.2, and the last is sum (n - j + 1) x_j^2 - 1. For each
    i > 1 there are two more: sqrt(1e-5) (e^(x_i / 10) + e^(x_(i-1) / 10) - e^(i / 10) - e^((i - 1) / 10)) and
    sqrt(1e-5) (e^(x_i / 10) - e^(-1 / 10)).
    """
    root = math.sqrt(1e-5)
    floor = exp(-0.1)
    weights = np.arange(float(n), 0, -1)
    growth = exp(np.arange(1.0, n + 1) / 10)
    y = growth[1:] + growth[:-1]

    def model(x: Vector) -> Iterator[Vector]:
        e = exp(x / 10)
        pairs = root * (e[1:] + e[:-1] - y)
        singles = root * (e[1:] - floor)
        first = x[0] - 0.2
        last = dot(weights, x * x) - 1
        yield np.concatenate([[first], pairs, singles, [last]])
        shares = np.zeros(n)
        shares[1:] = pairs + singles
        shares[:-1] += pairs
        half_gradient = root / 10 * e * shares + 2 * last * weights * x
        half_gradient[0] += first
        yield half_gradient

    minima = {4: 9.37629e-6, 10: 2.93660e-4, 50: 4.29609813, 100: 97096.0840}
    return least_squares(model, np.full(n, 0.5), minima.get(n))


@problem("variably-dimensioned", source=paper(25), checked="S2MPJ VARDIM")
def variably_dimensioned(n: Size = 10) -> Problem:
    """The variably dimensioned function.

    f is the sum of squares of the residuals x_i - 1, s and s^2, where s = sum j (x_j - 1).
    """
    j = np.arange(1.0, n + 1)

    def model(x: Vector) -> Iterator[Vector]:
        d = x - 1
        s = dot(j, d)
        yield np.concatenate([d, [s, s * s]])
        yield d + (s + 2 * s * s * s) * j

    return least_squares(model, 1 - j / n, 0.0, np.ones(n))


@problem(
    "trigonometric",
    source=paper(26),
    checked=f"{_FORMULA}; published minimum",
    notes="It has many local minima; for n = 10 most methods go from x0 to 2.79506e-5.",
)
def trigonometric(n: Size = 10) -> Problem:
    """The trigonometric function.

    f is the sum of squares of the residuals n - sum cos x_j + i (1 - cos x_i) - sin x_i.
    """
    i = np.arange(1.0, n + 1)

    def model(x: Vector) -> Iterator[Vector]:
        # 1 - cos x from the half angle: as printed, n - sum cos x_j cancels to nothing at x0 when n is large.
        s = sin(0.5 * x)
        c = cos(0.5 * x)
        versine = 2 * s * s
        sine = 2 * s * c
        r = total(versine) + i * versine - sine
        yield r
        yield total(r) * sine + r * (i * sine - (1 - versine))

    return least_squares(model, np.full(n, 1 / n), 0.0, np.zeros(n))


@problem(
    "brown-almost-linear",
    source=paper(27),
    checked=f"S2MPJ BROWNAL (n = 10); {_FORMULA}",
    notes="For n > 2, f = 1 at the stationary point (0, ..., 0, n + 1). CUTEst's BROWNAL multiplies only x1 to x10.",
)
def brown_almost_linear(n: Size = 10) -> Problem:
    """Brown's almost-linear function.

    f is the sum of squares of the residuals x_i + sum x_j - (n + 1) for i < n, and x_1 x_2 ... x_n - 1.
    """

    def model(x: Vector) -> Iterator[Vector]:
        products = np.cumprod(x)
        r = x + (total(x) - (n + 1))
        r[-1] = products[-1] - 1
        yield r
        # The product of all but x_j, without dividing by an x_j that may be 0.
        others = np.ones(n)
        others[1:] = products[:-1]  # the factors before x_j
        others[:-1] *= np.cumprod(x[:0:-1])[::-1]  # the factors after x_j
        half_gradient = total(r[:-1]) + r[-1] * others
        half_gradient[:-1] += r[:-1]
        yield half_gradient

    return least_squares(model, np.full(n, 0.5), 0.0, np.ones(n))


@problem("discrete-boundary-value", source=paper(28), checked="S2MPJ MOREBV")
def discrete_boundary_value(n: Size = 10) -> Problem:
    """A discretised boundary value problem.

    f is the sum of squares of the residuals 2 x_i - x_(i-1) - x_(i+1) + h^2 (x_i + i h + 1)^3 / 2, where h = 1 / (n +
    1).
    """
    t = np.arange(1.0, n + 1) / (n + 1)
    weight = 0.5 / square(n + 1.0)

    def model(x: Vector) -> Iterator[Vector]:
        u = x + t + 1
        curvature = weight * u * u
        r = 2 * x - _neighbours(x, -1) - _neighbours(x, 1) + curvature * u
        yield r
        yield (2 + 3 * curvature) * r - _neighbours(r, -1) - _neighbours(r, 1)

    return least_squares(model, t * (t - 1), 0.0)


@problem(
    "discrete-integral-equation",
    source=paper(29),
    checked="S2MPJ INTEQNELS",
    notes="CUTEst's INTEQNELS has the two boundary values as further variables.",
)
def discrete_integral_equation(n: Size = 10) -> Problem:
    """A discretised integral equation.

    f is the sum of squares of the residuals x_i + h/2 sum min(t_i, t_j) (1 - max(t_i, t_j)) (x_j + t_j + 1)^3, where h
    = 1 / (n + 1) and t_i = i h.
    """
    t = np.arange(1.0, n + 1) / (n + 1)
    rest = 1 - t

    def integrate(v: Vector) -> Vector:
        """The kernel times v, by running sums. It is symmetric, so this serves the gradient too."""
        up_to_i = np.cumsum(t * v)
        from_i = np.cumsum((rest * v)[::-1])[::-1]
        beyond_i = _neighbours(from_i, 1)
        integral: Vector = (rest * up_to_i + t * beyond_i) / (2 * (n + 1))
        return integral

    def model(x: Vector) -> Iterator[Vector]:
        u = x + t + 1
        r = x + integrate(u * u * u)
        yield r
        yield r + 3 * u * u * integrate(r)

    return least_squares(model, t * (t - 1), 0.0)


@problem("broyden-tridiagonal", source=paper(30), checked="S2MPJ BROYDN3DLS", notes="It has local minima with f > 0.")
def broyden_tridiagonal(n: Size = 10) -> Problem:
    """Broyden's tridiagonal function.

    f is the sum of squares of the residuals (3 - 2 x_i) x_i - x_(i-1) - 2 x_(i+1) + 1.
    """

    def model(x: Vector) -> Iterator[Vector]:
        r = (3 - 2 * x) * x - _neighbours(x, -1) - 2 * _neighbours(x, 1) + 1
        yield r
        yield (3 - 4 * x) * r - _neighbours(r, 1) - 2 * _neighbours(r, -1)

    return least_squares(model, np.full(n, -1.0), 0.0)


@problem(
    "broyden-banded",
    source=paper(31),
    checked=f"{_FORMULA}; published minimum",
    notes="It has local minima with f > 0. S2MPJ's BRYBND and BROYDNBDLS are another function, with another start.",
)
def broyden_banded(n: Size = 10) -> Problem:
    """Broyden's banded function.

    f is the sum of squares of the residuals x_i (2 + 5 x_i^2) + 1 - sum x_j (1 + x_j), where j runs from i - 5 to i + 1
    and skips i.
    """

    def band(v: Vector) -> Vector:
        """For each i, the sum of v_(i+1) and the five components before v_i."""
        sums = _neighbours(v, 1)
        for k in range(1, 6):
            sums[k:] += v[:-k]
        return sums

    def model(x: Vector) -> Iterator[Vector]:
        r = x * (2 + 5 * x * x) + 1 - band(x * (1 + x))
        yield r
        # Reversing the order of the rows and columns transposes the band.
        yield (2 + 15 * x * x) * r - (1 + 2 * x) * band(r[::-1])[::-1]

    return least_squares(model, np.full(n, -1.0), 0.0)


@problem("linear-full-rank", source=paper(32), checked="S2MPJ ARGLINA; published minimum", check=_enough_residuals)
def linear_full_rank(n: Size = 10, m: Size | None = None) -> Problem:
    """A linear least-squares problem of full rank.

    f is the sum of squares of the m residuals x_i - 2 sum x_j / m - 1, without the term x_i for i > n. The default of m
    is 2 n.
    """
    rows = m or 2 * n

    def model(x: Vector) -> Iterator[Vector]:
        r = np.full(rows, -2 * total(x) / rows - 1)
        r[:n] += x
        yield r
        yield r[:n] - 2 * total(r) / rows

    return least_squares(model, np.ones(n), float(rows - n), np.full(n, -1.0))


def _rank_one(rows: Vector, columns: Vector, minimum: float) -> Problem:
    """The linear problem whose matrix is the outer product of `rows` and `columns`."""

    def model(x: Vector) -> Iterator[Vector]:
        r = rows * dot(columns, x) - 1
        yield r
        yield dot(rows, r) * columns

    return least_squares(model, np.ones(columns.size), minimum)


@problem("linear-rank1", source=paper(33), checked="S2MPJ ARGLINB; published minimum", check=_enough_residuals)
def linear_rank1(n: Size = 10, m: Size | None = None) -> Problem:
    """A linear least-squares problem of rank 1.

    f is the sum of squares of the m residuals i sum j x_j - 1. The default of m is 2 n.
    """
    m = m or 2 * n
    return _rank_one(np.arange(1.0, m + 1), np.arange(1.0, n + 1), m * (m - 1) / (4 * m + 2))


@problem("linear-rank1-zeros", source=paper(34), checked=f"{_FORMULA}; published minimum", check=_enough_residuals)
def linear_rank1_zeros(n: Annotated[Size, Ge(3)] = 10, m: Size | None = None) -> Problem:
    """A linear least-squares problem of rank 1, with zero columns and rows.

    f is the sum of squares of m residuals. The first and the last are -1. The others are (i - 1) sum j x_j - 1, where j
    runs from 2 to n - 1. The default of m is 2 n.
    """
    m = m or 2 * n
    rows = np.arange(float(m))
    columns = np.arange(1.0, n + 1)
    rows[-1] = columns[0] = columns[-1] = 0
    return _rank_one(rows, columns, (m * m + 3 * m - 6) / (4 * m - 6))


@problem(
    "chebyquad",
    source=paper(35),
    checked="S2MPJ CHEBYQAD; published minima",
    notes="For n = 10 the paper's 6.50395e-3 is a local minimum; the lower one given here is CUTEst's. "
    "CUTEst's CHEBYQAD keeps x in [0, 1].",
    check=_enough_residuals,
)
def chebyquad(n: Annotated[int, Ge(1), Le(1000)] = 8, m: Annotated[int, Ge(1), Le(1000)] | None = None) -> Problem:
    """The Chebyquad function, whose minimiser gives the nodes of a quadrature rule.

    f is the sum of squares of m residuals. Residual i is the mean over j of T_i(2 x_j - 1), minus the integral of T_i(2
    t - 1) over [0, 1], where T_i is the Chebyshev polynomial. The default of m is n.
    """
    rows = m or n
    integrals = np.zeros(rows)  # they are 0 for the odd degrees
    for degree in range(2, rows + 1, 2):
        integrals[degree - 1] = -1 / (degree * degree - 1)
    degrees = np.arange(1.0, rows + 1)
    weights = np.full(n, 1 / n)

    def polynomials(twice: Vector, first: Vector, count: int) -> Vector:
        """Degrees 0 to count of Chebyshev's recurrence, a row each: T if `first` is y, and U if it is 2 y."""
        table = np.empty((count + 1, n))
        table[0] = 1.0
        table[1] = first
        for i in range(1, count):
            table[i + 1] = twice * table[i] - table[i - 1]
        return table

    def model(x: Vector) -> Iterator[Vector]:
        y = 2 * x - 1
        first_kind = polynomials(2 * y, y, rows)[1:]
        r = matvec(first_kind, weights) - integrals
        yield r
        # The derivative of T_i is i U_(i-1).
        second_kind = polynomials(2 * y, 2 * y, rows)[:-1]
        yield matvec(second_kind.T, degrees * r) * (2 / n)

    minima = dict.fromkeys((1, 2, 3, 4, 5, 6, 7, 9), 0.0) | {8: 3.51687e-3, 10: 4.772713e-3}
    minimum = minima.get(n) if rows == n else None
    return least_squares(model, np.arange(1.0, n + 1) / (n + 1), minimum)

"""Scalable functions from CUTEst, in CUTEst's form and from its starting points.

Each function is a sum of like terms. A term and its partial derivatives are written as two functions. Their arguments
a, b, c and d are neighbouring components of x, `first` and `last` are x_1 and x_n, and i and w are data.
"""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, MultipleOf

from memgrad_bench import (
    Problem,
    Real,
    Size,
    Terms,
    Vector,
    cos,
    dot,
    exp,
    power,
    problem,
    sin,
    square,
    sum_of_terms,
)

AtLeast2 = Annotated[Size, Ge(2)]
AtLeast3 = Annotated[Size, Ge(3)]

_CONN = "CUTEst; Conn, Gould, Lescrenier and Toint (1988)"
_TOINT = "CUTEst; Toint (1983)"
_BUCKLEY = "CUTEst; Buckley (1989)"


def _neighbours(n: int, width: int) -> list[slice]:
    """The columns x_i, ..., x_(i+width-1), for every i that keeps them within x_1..x_n."""
    return [slice(j, n - width + 1 + j) for j in range(width)]


def _from_one(a: Real) -> Real:
    return square(a - 1.0)


def _from_one_partials(a: Real) -> tuple[Real, ...]:
    return (2.0 * (a - 1.0),)


def _anchor(j: int) -> Terms:
    """The single term (x[j] - 1)^2."""
    return Terms(_from_one, _from_one_partials, slice(j, j + 1))


def _gap(a: Real, b: Real) -> Real:
    return square(a - b)


def _gap_partials(a: Real, b: Real) -> tuple[Real, ...]:
    r = 2.0 * (a - b)
    return r, -r


def _engvall(a: Real, b: Real) -> Real:
    return square(a * a + b * b) - 4.0 * a + 3.0


def _engvall_partials(a: Real, b: Real) -> tuple[Real, ...]:
    r = 4.0 * (a * a + b * b)
    return r * a - 4.0, r * b


@problem("arwhead", source=f"{_CONN}, problem 55", checked="S2MPJ ARWHEAD")
def arwhead(n: AtLeast2 = 1000) -> Problem:
    """A quartic whose Hessian has the shape of an arrowhead.

    f is the sum over i < n of (x_i^2 + x_n^2)^2 - 4 x_i + 3.
    """
    terms = Terms(_engvall, _engvall_partials, slice(0, n - 1), n - 1)
    return sum_of_terms(terms, x0=np.ones(n), minimum=0.0, minimiser=np.append(np.ones(n - 1), 0.0))


@problem("engval1", source=f"{_TOINT}, problem 31", checked="S2MPJ ENGVAL1")
def engval1(n: AtLeast2 = 1000) -> Problem:
    """The chained Engvall function.

    f is the sum over i < n of (x_i^2 + x_(i+1)^2)^2 - 4 x_i + 3.
    """
    return sum_of_terms(Terms(_engvall, _engvall_partials, *_neighbours(n, 2)), x0=np.full(n, 2.0))


def _bdqrtic_squares(a: Real, b: Real, c: Real, d: Real, last: Real) -> Real:
    return a * a + 2.0 * (b * b) + 3.0 * (c * c) + 4.0 * (d * d) + 5.0 * (last * last)


def _bdqrtic(a: Real, b: Real, c: Real, d: Real, last: Real) -> Real:
    return square(3.0 - 4.0 * a) + square(_bdqrtic_squares(a, b, c, d, last))


def _bdqrtic_partials(a: Real, b: Real, c: Real, d: Real, last: Real) -> tuple[Real, ...]:
    r = _bdqrtic_squares(a, b, c, d, last)
    return (4.0 * r + 32.0) * a - 24.0, 8.0 * r * b, 12.0 * r * c, 16.0 * r * d, 20.0 * last * r


@problem("bdqrtic", source=f"{_CONN}, problem 61", checked="S2MPJ BDQRTIC")
def bdqrtic(n: Annotated[Size, Ge(5)] = 1000) -> Problem:
    """A quartic with a banded Hessian.

    f is the sum of (3 - 4 a)^2 + (a^2 + 2 b^2 + 3 c^2 + 4 d^2 + 5 x_n^2)^2 over all neighbours (a, b, c, d) before x_n.
    """
    return sum_of_terms(Terms(_bdqrtic, _bdqrtic_partials, *_neighbours(n - 1, 4), n - 1), x0=np.ones(n))


def _cosine(a: Real, b: Real) -> Real:
    return cos(a * a - 0.5 * b)


def _cosine_partials(a: Real, b: Real) -> tuple[Real, ...]:
    s = sin(a * a - 0.5 * b)
    return -2.0 * a * s, 0.5 * s


@problem("cosine", source="CUTEst; Gould", checked="S2MPJ COSINE")
def cosine(n: AtLeast2 = 1000) -> Problem:
    """A chained sum of cosines.

    f is the sum over i < n of cos(x_i^2 - x_(i+1) / 2).
    """
    root = 0.25 + math.sqrt(0.0625 + math.pi)  # makes every angle pi
    terms = Terms(_cosine, _cosine_partials, *_neighbours(n, 2))
    return sum_of_terms(terms, x0=np.ones(n), minimum=1.0 - n, minimiser=np.full(n, root))


def _cragglvy(a: Real, b: Real, c: Real, d: Real) -> Real:
    u = c - d
    quartics = power(exp(a) - b, 4) + power(sin(u) / cos(u) + u, 4)
    return quartics + 100.0 * power(b - c, 6) + power(a, 8) + square(d - 1.0)


def _cragglvy_partials(a: Real, b: Real, c: Real, d: Real) -> tuple[Real, ...]:
    e = exp(a)
    u = c - d
    tan = sin(u) / cos(u)
    p = 4.0 * power(e - b, 3)
    q = 600.0 * power(b - c, 5)
    r = 4.0 * power(tan + u, 3) * (2.0 + tan * tan)
    return p * e + 8.0 * power(a, 7), q - p, r - q, 2.0 * (d - 1.0) - r


@problem(
    "cragglvy",
    source=f"{_TOINT}, problem 32",
    checked="S2MPJ CRAGGLVY",
    notes="The blocks (a, b, c, d) start at x_1, x_3, x_5, ..., so each shares two components with the next.",
)
def cragglvy(n: Annotated[Size, Ge(4), MultipleOf(2)] = 1000) -> Problem:
    """The chained Cragg and Levy function.

    f is the sum of (e^a - b)^4 + 100 (b - c)^6 + (tan(c - d) + c - d)^4 + a^8 + (d - 1)^2.
    """
    columns = [slice(j, n - 3 + j, 2) for j in range(4)]
    terms = Terms(_cragglvy, _cragglvy_partials, *columns)
    return sum_of_terms(terms, x0=np.append(1.0, np.full(n - 1, 2.0)))


def _dixmaan_square(a: Real, w: Real) -> Real:
    return w * (a * a)


def _dixmaan_square_partials(a: Real, w: Real) -> tuple[Real, ...]:
    return (2.0 * w * a,)


def _dixmaan_chain(a: Real, b: Real, w: Real) -> Real:
    return w * square(a * (b + b * b))


def _dixmaan_chain_partials(a: Real, b: Real, w: Real) -> tuple[Real, ...]:
    u = b + b * b
    r = 2.0 * w * a * u
    return r * u, r * a * (1.0 + 2.0 * b)


def _dixmaan_sextic(a: Real, b: Real, w: Real) -> Real:
    return w * square(a * b * b)


def _dixmaan_sextic_partials(a: Real, b: Real, w: Real) -> tuple[Real, ...]:
    r = 2.0 * w * a * (b * b * b)
    return r * b, 2.0 * r * a


def _dixmaan_product(a: Real, b: Real, w: Real) -> Real:
    return w * a * b


def _dixmaan_product_partials(a: Real, b: Real, w: Real) -> tuple[Real, ...]:
    return w * b, w * a


def _register_dixmaan(letter: str, beta: float, gamma: float, k: int) -> None:
    """Register one function of the DIXMAAN family, whose weights are (i/n)^k.

    In all twelve, Dixon and Maany's alpha is 1 and their delta equals gamma.
    """

    def dixmaan(n: AtLeast3 = 1000) -> Problem:
        m = n // 3
        w = power(np.arange(1.0, n + 1) / n, k) if k else np.ones(n)
        chain = []
        if beta:
            chain.append(Terms(_dixmaan_chain, _dixmaan_chain_partials, *_neighbours(n, 2), beta))
        return sum_of_terms(
            Terms(_dixmaan_square, _dixmaan_square_partials, slice(0, n), w),
            *chain,
            Terms(_dixmaan_sextic, _dixmaan_sextic_partials, slice(0, 2 * m), slice(m, 3 * m), gamma),
            Terms(_dixmaan_product, _dixmaan_product_partials, slice(0, m), slice(2 * m, 3 * m), gamma * w[:m]),
            x0=np.full(n, 2.0),
            constant=1.0,
            minimum=1.0,
            minimiser=np.zeros(n),
        )

    weight = ("", "(i/n) ", "(i/n)^2 ")[k]
    terms = [f"{weight}x_i^2"]
    name_in_s2mpj = f"DIXMAAN{letter.upper()}"
    if beta:
        terms.append(f"{beta} x_i^2 (x_(i+1) + x_(i+1)^2)^2")
    else:
        name_in_s2mpj += "1"
    terms.append(f"{gamma} x_i^2 x_(i+m)^4")
    terms.append(f"{gamma} {weight}x_i x_(i+2m)")
    dixmaan.__doc__ = f"Function {letter.upper()} of Dixon and Maany.\n\nf is 1 + the sums of {' + '.join(terms)}."
    problem(
        f"dixmaan{letter}",
        source="CUTEst; Dixon and Maany (1988)",
        checked=f"S2MPJ {name_in_s2mpj}",
        notes="CUTEst needs n = 3 m. Here m = n // 3 for any n, and the last two sums run to i = 2 m and i = m.",
    )(dixmaan)


_register_dixmaan("a", beta=0.0, gamma=0.125, k=0)
_register_dixmaan("b", beta=0.0625, gamma=0.0625, k=0)
_register_dixmaan("c", beta=0.125, gamma=0.125, k=0)
_register_dixmaan("d", beta=0.26, gamma=0.26, k=0)
_register_dixmaan("e", beta=0.0, gamma=0.125, k=1)
_register_dixmaan("f", beta=0.0625, gamma=0.0625, k=1)
_register_dixmaan("g", beta=0.125, gamma=0.125, k=1)
_register_dixmaan("h", beta=0.26, gamma=0.26, k=1)
_register_dixmaan("i", beta=0.0, gamma=0.125, k=2)
_register_dixmaan("j", beta=0.0625, gamma=0.0625, k=2)
_register_dixmaan("k", beta=0.125, gamma=0.125, k=2)
_register_dixmaan("l", beta=0.26, gamma=0.26, k=2)


@problem(
    "dixon3dq",
    source=f"{_BUCKLEY}, problem 156",
    checked="S2MPJ DIXON3DQ",
    notes="Andrei's sum starts at i = 1.",
)
def dixon3dq(n: AtLeast3 = 1000) -> Problem:
    """Dixon's tridiagonal quadratic.

    f is (x_1 - 1)^2 + the sum over 1 < i < n of (x_i - x_(i+1))^2 + (x_n - 1)^2.
    """
    gaps = Terms(_gap, _gap_partials, slice(1, n - 1), slice(2, n))
    return sum_of_terms(_anchor(0), gaps, _anchor(n - 1), x0=np.full(n, -1.0), minimum=0.0, minimiser=np.ones(n))


def _dqrtic(a: Real, i: Real) -> Real:
    return square(square(a - i))


def _dqrtic_partials(a: Real, i: Real) -> tuple[Real, ...]:
    r = a - i
    return (4.0 * (r * r * r),)


@problem("dqrtic", source=f"{_BUCKLEY}, problem 157", checked="S2MPJ DQRTIC")
def dqrtic(n: Size = 1000) -> Problem:
    """A quartic with a diagonal Hessian.

    f is the sum of (x_i - i)^4.
    """
    i = np.arange(1.0, n + 1)
    terms = Terms(_dqrtic, _dqrtic_partials, slice(0, n), i)
    return sum_of_terms(terms, x0=np.full(n, 2.0), minimum=0.0, minimiser=i.copy())


def _edensch(a: Real, b: Real) -> Real:
    u = square(a - 2.0)
    return u * (u + b * b) + square(b + 1.0)


def _edensch_partials(a: Real, b: Real) -> tuple[Real, ...]:
    r = a - 2.0
    u = r * r
    return r * (4.0 * u + 2.0 * (b * b)), 2.0 * (u * b + b + 1.0)


@problem("edensch", source="CUTEst; Li (1990)", checked="S2MPJ EDENSCH", notes="The start is 8; Andrei's is 0.")
def edensch(n: AtLeast2 = 1000) -> Problem:
    """The extended Dennis and Schnabel function.

    f is 16 + the sum over neighbours (a, b) of (a - 2)^4 + (a b - 2 b)^2 + (b + 1)^2.
    """
    return sum_of_terms(Terms(_edensch, _edensch_partials, *_neighbours(n, 2)), x0=np.full(n, 8.0), constant=16.0)


def _eg2(first: Real, a: Real) -> Real:
    return sin(first - 1.0 + a * a)


def _eg2_partials(first: Real, a: Real) -> tuple[Real, ...]:
    c = cos(first - 1.0 + a * a)
    return c, 2.0 * a * c


def _eg2_end(last: Real) -> Real:
    return 0.5 * sin(last * last)


def _eg2_end_partials(last: Real) -> tuple[Real, ...]:
    return (last * cos(last * last),)


@problem(
    "eg2",
    source="CUTEst; Conn, Gould and Toint (1992), section 1.2.4",
    checked="S2MPJ EG2",
    notes="The start is 0; Andrei's is 1. From 0 a gradient method moves x_1 alone, and ends above the minimum.",
)
def eg2(n: AtLeast2 = 1000) -> Problem:
    """A sum of sines, the second example of LANCELOT.

    f is sin(x_n^2) / 2 + the sum over i < n of sin(x_1 + x_i^2 - 1).
    """
    angle = 1.5 * math.pi
    minimiser = np.append(np.full(n - 1, math.sqrt(1.25 + angle) - 0.5), math.sqrt(angle))
    terms = Terms(_eg2, _eg2_partials, 0, slice(0, n - 1))
    end = Terms(_eg2_end, _eg2_end_partials, slice(n - 1, n))
    return sum_of_terms(terms, end, x0=np.zeros(n), minimum=0.5 - n, minimiser=minimiser)


def _freuroth_residuals(a: Real, b: Real) -> tuple[Real, Real]:
    return a - 13.0 + ((5.0 - b) * b - 2.0) * b, a - 29.0 + ((b + 1.0) * b - 14.0) * b


def _freuroth(a: Real, b: Real) -> Real:
    r, s = _freuroth_residuals(a, b)
    return r * r + s * s


def _freuroth_partials(a: Real, b: Real) -> tuple[Real, ...]:
    r, s = _freuroth_residuals(a, b)
    return 2.0 * (r + s), r * ((20.0 - 6.0 * b) * b - 4.0) + s * ((6.0 * b + 4.0) * b - 28.0)


@problem(
    "freuroth",
    source=f"{_TOINT}, problem 33",
    checked="S2MPJ FREUROTH",
    notes="The sum is over all neighbours (a, b). Andrei's extended Freudenstein and Roth takes separate pairs.",
)
def freuroth(n: AtLeast2 = 1000) -> Problem:
    """The chained Freudenstein and Roth function.

    f is the sum of (a - 13 + 5 b^2 - b^3 - 2 b)^2 + (a - 29 + b^3 + b^2 - 14 b)^2.
    """
    terms = Terms(_freuroth, _freuroth_partials, *_neighbours(n, 2))
    return sum_of_terms(terms, x0=np.append([0.5, -2.0], np.zeros(n - 2)))


def _liarwhd(first: Real, a: Real) -> Real:
    return 4.0 * square(a * a - first) + square(a - 1.0)


def _liarwhd_partials(first: Real, a: Real) -> tuple[Real, ...]:
    r = 8.0 * (first - a * a)
    return r, 2.0 * (a - 1.0 - r * a)


@problem("liarwhd", source="CUTEst; Li (1990)", checked="S2MPJ LIARWHD")
def liarwhd(n: Size = 1000) -> Problem:
    """Li's quartic, whose Hessian has the shape of an arrowhead.

    f is the sum of 4 (x_i^2 - x_1)^2 + (x_i - 1)^2.
    """
    terms = Terms(_liarwhd, _liarwhd_partials, 0, slice(0, n))
    return sum_of_terms(terms, x0=np.full(n, 4.0), minimum=0.0, minimiser=np.ones(n))


def _nondia(first: Real, a: Real) -> Real:
    return 100.0 * square(first - a * a)


def _nondia_partials(first: Real, a: Real) -> tuple[Real, ...]:
    r = 200.0 * (first - a * a)
    return r, -2.0 * a * r


@problem("nondia", source="CUTEst; Shanno (1978)", checked="S2MPJ NONDIA", notes="As in CUTEst, x_n does not enter f.")
def nondia(n: AtLeast2 = 1000) -> Problem:
    """Shanno's nondiagonal variant of Rosenbrock's function.

    f is (x_1 - 1)^2 + the sum over i < n of 100 (x_1 - x_i^2)^2.
    """
    terms = Terms(_nondia, _nondia_partials, 0, slice(0, n - 1))
    return sum_of_terms(_anchor(0), terms, x0=np.full(n, -1.0), minimum=0.0, minimiser=np.ones(n))


def _nondquar(a: Real, b: Real, last: Real) -> Real:
    return square(square(a + b + last))


def _nondquar_partials(a: Real, b: Real, last: Real) -> tuple[Real, ...]:
    r = a + b + last
    slope = 4.0 * (r * r * r)
    return slope, slope, slope


@problem(
    "nondquar",
    source=f"{_CONN}, problem 57",
    checked="S2MPJ NONDQUAR",
    notes="Andrei has (x_(n-1) + x_n)^2.",
)
def nondquar(n: AtLeast3 = 1000) -> Problem:
    """A nondiagonal quartic.

    f is (x_1 - x_2)^2 + (x_(n-1) - x_n)^2 + the sum over i < n - 1 of (x_i + x_(i+1) + x_n)^4.
    """
    # The stride n - 2 picks the two pairs (x_1, x_2) and (x_(n-1), x_n).
    ends = Terms(_gap, _gap_partials, slice(0, n - 1, n - 2), slice(1, n, n - 2))
    terms = Terms(_nondquar, _nondquar_partials, *_neighbours(n - 1, 2), n - 1)
    return sum_of_terms(ends, terms, x0=np.resize([1.0, -1.0], n), minimum=0.0, minimiser=np.zeros(n))


@problem(
    "power",
    source="CUTEst; Oren (1974)",
    checked="S2MPJ POWER",
    notes="Andrei's POWER is another function, the quadratic sum of (i x_i)^2.",
)
def oren_power(n: Size = 1000) -> Problem:
    """Oren's power function.

    f is the square of the sum of i x_i^2.
    """
    i = np.arange(1.0, n + 1)

    def fun(x: Vector) -> float:
        x = np.asarray(x, dtype=np.float64)
        s = dot(i * x, x)
        return s * s

    def jac(x: Vector) -> Vector:
        x = np.asarray(x, dtype=np.float64)
        weighted = i * x
        return 4.0 * dot(weighted, x) * weighted

    return Problem(fun, jac, np.ones(n), minimum=0.0, minimiser=np.zeros(n))


_SHORT_PI = 3.141593  # the value that S2MPJ has


def _schmvett(a: Real, b: Real, c: Real) -> Real:
    return -1.0 / (1.0 + square(a - b)) - sin(0.5 * (_SHORT_PI * b + c)) - exp(-square((a + c) / b - 2.0))


def _schmvett_partials(a: Real, b: Real, c: Real) -> tuple[Real, ...]:
    u = a - b
    ratio = (a + c) / b
    v = ratio - 2.0
    p = 2.0 * u / square(1.0 + u * u)
    q = 0.5 * cos(0.5 * (_SHORT_PI * b + c))
    r = 2.0 * v * exp(-v * v) / b
    return p + r, -p - _SHORT_PI * q - r * ratio, r - q


@problem(
    "schmvett",
    source="CUTEst; Schmidt and Vetters (1970)",
    checked="S2MPJ SCHMVETT",
    notes="The sum is over all neighbours (a, b, c). As in S2MPJ, pi is 3.141593.",
)
def schmvett(n: AtLeast3 = 1000) -> Problem:
    """The function of Schmidt and Vetters.

    f is minus the sum of 1 / (1 + (a - b)^2) + sin((pi b + c) / 2) + exp(-((a + c) / b - 2)^2).
    """
    terms = Terms(_schmvett, _schmvett_partials, *_neighbours(n, 3))
    minimiser = np.full(n, math.pi / (_SHORT_PI + 1.0))
    return sum_of_terms(terms, x0=np.full(n, 0.5), minimum=-3.0 * (n - 2), minimiser=minimiser)


def _tointgss(a: Real, b: Real, c: Real, w: Real) -> Real:
    z = c * c
    return (w + z) * (2.0 - exp(-square(a - b) / (0.1 + z)))


def _tointgss_partials(a: Real, b: Real, c: Real, w: Real) -> tuple[Real, ...]:
    u = a - b
    z = c * c
    v = u / (0.1 + z)
    e = exp(-u * v)
    r = 2.0 * (w + z) * e * v
    return r, -r, c * (4.0 - 2.0 * e - r * v)


@problem("tointgss", source=f"{_TOINT}, problem 21", checked="S2MPJ TOINTGSS")
def tointgss(n: AtLeast3 = 1000) -> Problem:
    """Toint's Gaussian function.

    f is the sum over neighbours a, b, c of (10 / (n - 2) + c^2) (2 - exp(-(a - b)^2 / (0.1 + c^2))).
    """
    terms = Terms(_tointgss, _tointgss_partials, *_neighbours(n, 3), 10.0 / (n - 2))
    return sum_of_terms(terms, x0=np.full(n, 3.0), minimum=10.0, minimiser=np.zeros(n))


def _tquartic(first: Real, a: Real) -> Real:
    return square(first * first - a * a)


def _tquartic_partials(first: Real, a: Real) -> tuple[Real, ...]:
    r = first * first - a * a
    return 4.0 * first * r, -4.0 * a * r


@problem("tquartic", source="CUTEst; Toint", checked="S2MPJ TQUARTIC")
def tquartic(n: AtLeast2 = 1000) -> Problem:
    """Toint's quartic.

    f is (x_1 - 1)^2 + the sum over i > 1 of (x_1^2 - x_i^2)^2.
    """
    terms = Terms(_tquartic, _tquartic_partials, 0, slice(1, n))
    return sum_of_terms(_anchor(0), terms, x0=np.full(n, 0.1), minimum=0.0, minimiser=np.ones(n))


def _tridia(a: Real, b: Real, i: Real) -> Real:
    return i * square(2.0 * b - a)


def _tridia_partials(a: Real, b: Real, i: Real) -> tuple[Real, ...]:
    r = i * (2.0 * b - a)
    return -2.0 * r, 4.0 * r


@problem("tridia", source=f"{_TOINT}, problem 8", checked="S2MPJ TRIDIA")
def tridia(n: AtLeast2 = 1000) -> Problem:
    """Shanno's tridiagonal quadratic.

    f is (x_1 - 1)^2 + the sum over i > 1 of i (2 x_i - x_(i-1))^2.
    """
    terms = Terms(_tridia, _tridia_partials, *_neighbours(n, 2), np.arange(2.0, n + 1))
    halvings = np.ldexp(1.0, -np.arange(n, dtype=np.intc))  # 1, 1/2, 1/4, ...
    return sum_of_terms(_anchor(0), terms, x0=np.ones(n), minimum=0.0, minimiser=halvings)


@problem("vardim", source="CUTEst; Moré, Garbow and Hillstrom (1981), problem 25", checked="S2MPJ VARDIM")
def vardim(n: Size = 1000) -> Problem:
    """The variably dimensioned function, in CUTEst's form.

    f is |x - 1|^2 + s^2 + s^4, where s is the sum of i (x_i - 1).
    """
    i = np.arange(1.0, n + 1)

    def fun(x: Vector) -> float:
        r = np.asarray(x, dtype=np.float64) - 1.0
        s = dot(i, r)
        z = s * s
        return dot(r, r) + z + z * z

    def jac(x: Vector) -> Vector:
        r = np.asarray(x, dtype=np.float64) - 1.0
        s = dot(i, r)
        return 2.0 * r + (2.0 + 4.0 * s * s) * s * i

    return Problem(fun, jac, 1.0 - i / n, minimum=0.0, minimiser=np.ones(n))

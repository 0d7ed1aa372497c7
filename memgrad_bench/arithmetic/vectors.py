"""Sums and products in one fixed order, so that every machine gives the same bits.

The order of a sum: value i goes to lane i mod 256, and each lane adds its values first to last. The lanes (or fewer
than 256 values, as they stand) are then added by `np.add.reduce`, whose pairwise order for so few is the same in
every supported NumPy. A test spells that order out in plain Python. Changing it moves every baseline.

With the Numba back end, each function first offers its vectors to the compiled loop. That loop raises TypeError for
vectors that it cannot take, and NumPy then does the work. This costs less than checking the types here.
"""

import math
from collections.abc import Iterator
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from memgrad_bench.arithmetic import backend

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Real = Any  # a float or an array of floats, so that one formula serves both

LANES = 256
EPS = 2.220446049250313e-16  # the distance from 1 to the next float

_FEW = 8  # np.add.reduce adds fewer values than this from first to last, and plain Python does that more quickly
_SMALLEST_SAFE_SQUARE = 1e-290  # a smaller v'v may have lost digits to underflow
_add = np.add.reduce


def total(v: Vector) -> float:
    """Return the sum of a vector."""
    if v.size >= LANES:
        v = np.ascontiguousarray(v, dtype=np.float64)
    if kernels := backend.kernels:
        try:
            return kernels.total(v)  # type: ignore[no-any-return]
        except TypeError:
            pass
    if v.size < LANES:
        return float(_add(v))
    return float(_add(_lanes(v)))


def total_of_blocks(blocks: Iterator[Vector]) -> float:
    """Return the sum of a long vector that comes in blocks, with the same bits as `total` gives for the whole vector.

    The length of each block but the last must be a multiple of LANES. The blocks are overwritten.
    """
    lanes = _lanes(next(blocks))
    for block in blocks:
        if block.size < LANES:
            lanes[: block.size] += block
        else:
            block[:LANES] += lanes  # so each lane goes on from its sum so far
            lanes = _lanes(block)
    return float(_add(lanes))


def _lanes(v: Vector) -> Vector:
    """Return the sum of each lane, for a vector of at least LANES values."""
    whole = v.size - v.size % LANES
    lanes: Vector = _add(v[:whole].reshape(-1, LANES), axis=0)
    if whole < v.size:
        lanes[: v.size - whole] += v[whole:]
    return lanes


def dot(u: Vector, v: Vector) -> float:
    """Return the inner product u'v. Each product is rounded before it is added."""
    if kernels := backend.kernels:
        try:
            return kernels.dot(u, v)  # type: ignore[no-any-return]
        except TypeError:
            pass
    if u.size < LANES:
        if u.size < _FEW and u.shape == v.shape:
            result = 0.0
            for product in map(mul, u.tolist(), v.tolist()):
                result += product
            return result
        return float(_add(u * v))
    return total(u * v)


def norm(v: Vector) -> float:
    """Return the Euclidean norm."""
    return norm_from(dot(v, v), v)


def norm_from(squared: float, v: Vector) -> float:
    """Return the norm of v, given v'v. If v'v has overflowed or underflowed, it is computed again from a scaled v."""
    if _SMALLEST_SAFE_SQUARE < squared < math.inf:
        return math.sqrt(squared)
    largest = max_abs(v)
    if not 0 < largest < math.inf:
        return largest
    scaled = v / largest
    return largest * math.sqrt(dot(scaled, scaled))


def max_abs(v: Vector) -> float:
    """Return the maximum norm. It is NaN if any component is NaN."""
    if kernels := backend.kernels:
        try:
            return kernels.max_abs(v)  # type: ignore[no-any-return]
        except TypeError:
            pass
    if v.size < _FEW:
        sizes = list(map(abs, v.tolist()))
        if any(map(math.isnan, sizes)):
            return math.nan
        return float(max(sizes))
    if v.size < LANES:
        return float(np.maximum.reduce(np.abs(v)))
    # Two passes over a long vector are quicker than making the vector |v|. The abs turns -0.0 into 0.0.
    return abs(float(max(v.max(), -v.min())))


def axpy(a: float, x: Vector, y: Vector) -> Vector:
    """Return a x + y, as a new vector."""
    if kernels := backend.kernels:
        try:
            result = np.empty(x.size)
            kernels.axpy(a, x, y, result)
            return result
        except TypeError:
            pass
    result = a * x
    result += y
    return result


def axmy(a: float, x: Vector, y: Vector) -> Vector:
    """Return a x - y, as a new vector."""
    if kernels := backend.kernels:
        try:
            result = np.empty(x.size)
            kernels.axmy(a, x, y, result)
            return result
        except TypeError:
            pass
    result = a * x
    result -= y
    return result


def update(y: Vector, a: float, x: Vector, scale: float, w: Vector) -> float:
    """Set y to (a x + y) * scale, in place, and return w'y. Numba does both in one pass."""
    if kernels := backend.kernels:
        try:
            return kernels.update(y, a, x, scale, w)  # type: ignore[no-any-return]
        except TypeError:
            pass
    y += a * x
    if scale != 1:
        y *= scale
    return dot(w, y)


def row_totals(a: Matrix) -> Vector:
    """Return the sum of each row, added in the same order as `total` uses."""
    a = np.ascontiguousarray(a)
    rows, columns = a.shape
    if columns >= LANES:
        whole = columns - columns % LANES
        lanes = _add(a[:, :whole].reshape(rows, -1, LANES), axis=1)
        lanes[:, : columns - whole] += a[:, whole:]
        a = np.ascontiguousarray(lanes)
    sums: Vector = _add(a, axis=1)
    return sums


def matvec(a: Matrix, v: Vector) -> Vector:
    """Return the product A v. Each item has the bits of `dot` for its row and v."""
    if kernels := backend.kernels:
        try:
            result = np.empty(len(a))
            kernels.matvec(a, v, result)
            return result
        except TypeError:
            pass
    return row_totals(np.multiply(a, v, order="C"))


def square(x: Real) -> Real:
    return x * x


def power(x: Real, k: int) -> Real:
    """Return x to the whole power k >= 1, as a product of some of x, x^2, x^4, and so on."""
    if k < 1:
        raise ValueError("the exponent of power(x, k) must be a whole number k >= 1")
    while k % 2 == 0:
        x = x * x
        k = k // 2
    result = x
    while k > 1:
        x = x * x
        k = k // 2
        if k % 2 == 1:
            result = result * x
    return result

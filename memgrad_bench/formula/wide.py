"""Floats whose exponent has no practical limit, so that exp(1000) does not overflow.

Within the range of floats, each operation rounds as it does for floats. One rule differs: an exact 0 times inf, or
divided by 0, is 0.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from memgrad_bench.arithmetic import elementary
from memgrad_bench.arithmetic.vectors import Real

_LN2 = 0.6931471805599453
_NORMAL = 1000  # a number with a smaller exponent of either sign is a float with all its digits
_BEYOND_FLOATS = 2000  # with this exponent any number becomes inf, and with its negative 0
_EXP_IS_NORMAL = 690.0
_EXP_IS_INF = 1e12  # beyond this argument, exp gives inf or 0 even here
_HIGHEST = 1e300  # the exponent of inf and NaN, so that they lead every sum
LOWEST = -1e300  # the exponent of 0


@dataclass(frozen=True)
class Wide:
    """The number, or the array of numbers, fraction * 2^exponent. `wide` makes one."""

    fraction: Real  # its size is at least 1/2 and below 1, unless it is 0, inf or NaN
    exponent: Real  # a whole number, held as a float

    def __neg__(self) -> "Wide":
        return Wide(-self.fraction, self.exponent)

    def __add__(self, other: "Wide") -> "Wide":
        return OF_TWO.of([self, other])

    def __mul__(self, other: "Wide") -> "Wide":
        product = self.fraction * other.fraction
        is_zero_times_inf = np.isnan(product) & ~np.isnan(self.fraction + other.fraction)
        return wide(np.where(is_zero_times_inf, 0.0, product), self.exponent + other.exponent)

    def __truediv__(self, other: "Wide") -> "Wide":
        is_zero_over_zero = (self.fraction == 0) & (other.fraction == 0)
        quotient = np.where(is_zero_over_zero, 0.0, self.fraction / other.fraction)
        return wide(quotient, self.exponent - other.exponent)

    def as_float(self, unit: Real = 0.0) -> Real:
        """Return the nearest float to this number divided by 2^unit."""
        shift = np.maximum(np.minimum(self.exponent - unit, _BEYOND_FLOATS), -_BEYOND_FLOATS)
        return np.ldexp(self.fraction, shift.astype(np.intc))

    def underflows(self) -> Any:
        return self.exponent < -_NORMAL

    def replaced(self, condition: Any, other: "Wide") -> "Wide":
        """Return the other number where the condition holds, and this one elsewhere."""
        fraction = np.where(condition, other.fraction, self.fraction)
        return Wide(fraction, np.where(condition, other.exponent, self.exponent))

    def sqrt(self) -> "Wide":
        half = np.floor(self.exponent / 2)
        return wide(np.sqrt(self.as_float(unit=2 * half)), half)

    def log(self) -> "Wide":
        unit = np.where(abs(self.exponent) < _NORMAL, 0.0, self.exponent)
        return wide(elementary.log(self.as_float(unit)) + unit * _LN2)

    def exp(self) -> "Wide":
        x = self.as_float()
        needs_exponent = (abs(x) > _EXP_IS_NORMAL) & (abs(x) < _EXP_IS_INF)
        exponent = np.where(needs_exponent, np.rint(x / _LN2), 0.0)
        return wide(elementary.exp(x - exponent * _LN2), exponent)


def wide(value: Real, exponent: Real = 0.0) -> Wide:
    """Return value * 2^exponent."""
    fraction, own_exponent = np.frexp(value)
    exponent = np.where(np.isfinite(fraction), exponent + own_exponent, _HIGHEST)
    return Wide(fraction, np.where(fraction == 0, LOWEST, exponent))


ZERO = wide(0.0)


class Summation(NamedTuple):
    """A way to add up arrays, such as item by item or all into one number."""

    add: Callable[..., Real]  # does it for floats
    largest: Callable[..., Real]  # takes the same arguments, and gives the largest term of each sum
    keys: Sequence[Any]  # for each argument, the index of the sums that its items go to

    def units(self, terms: Sequence[Wide]) -> Any:
        """Return the exponent of the largest term of each sum."""
        return np.asarray(self.largest(*[term.exponent for term in terms]))

    def of(self, terms: Sequence[Wide]) -> Wide:
        units = self.units(terms)
        scaled = [term.as_float(units[key]) for term, key in zip(terms, self.keys, strict=True)]
        return wide(self.add(*scaled), units)


OF_TWO = Summation(operator.add, np.maximum, keys=(..., ...))

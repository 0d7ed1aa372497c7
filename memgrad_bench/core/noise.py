"""Estimates of the noise in a function's values, for functions that are less accurate than float64.

Two signs of noise are used. Values that were rounded (to float32, or to a few decimals) lie on a coarse grid, which
shows in the values themselves. Other noise shows in high-order differences of closely spaced values.
"""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import pairwise

GOLDEN_SECTION = 0.6180339887498949  # the fractional parts of its multiples are spread evenly over (0, 1)

_FLOAT64_BITS = 53
# A value with at most this many significant bits, or digits, is taken to be rounded. An accurate value is so short
# only once in thousands of cases.
_ROUNDED_BITS = 33
_ROUNDED_DIGITS = 12

_SAMPLE_SIZE = 8
_FIRST_SPACING = 1e-6
_FINER_SPACINGS = (1e-9, 1e-12)
_COARSER_SPACINGS = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
_SECOND_SPACING = 1.618 * _FIRST_SPACING  # the factor is far from every simple fraction


def grid_of(values: Iterable[float]) -> float:
    """The spacing of a coarse binary or decimal grid on which all the values lie, or 0 if there is no such grid.

    Zeros, infinities and NaNs say nothing about a grid, so they are skipped.
    """
    binary = decimal = math.inf
    for value in values:
        if value == 0 or not math.isfinite(value):
            continue
        binary = min(binary, _binary_spacing(value))
        decimal = min(decimal, _decimal_spacing(value))
        if binary == 0 and decimal == 0:
            break
    spacing = max(binary, decimal)
    if spacing == math.inf:  # every value was skipped
        return 0.0
    return spacing


def _binary_spacing(value: float) -> float:
    """The place value of the last bit that is set, or 0 if the value has too many bits to have been rounded."""
    fraction, exponent = math.frexp(abs(value))
    significand = int(math.ldexp(fraction, _FLOAT64_BITS))
    last_set_bit = significand & -significand
    if last_set_bit < 2 ** (_FLOAT64_BITS - _ROUNDED_BITS):
        return 0.0
    return math.ldexp(last_set_bit, exponent - _FLOAT64_BITS)


def _decimal_spacing(value: float) -> float:
    """The place value of the last decimal digit, or 0 if the value has too many digits to have been rounded."""
    _, digits, exponent = Decimal(repr(value)).as_tuple()
    if len(digits) > _ROUNDED_DIGITS:
        return 0.0
    return float(f"1e{exponent}")


def measured_noise(along: Callable[[float], float]) -> float | None:
    """The size of the errors in the function `along(t)` near t = 0. The variable t must have a scale of about 1.

    The result is None if the function is constant at every spacing tried, and 0 if it is not finite at a point that is
    needed. The idea is that of Moré and Wild (2011): high-order differences of closely spaced values cancel the smooth
    part of a function and leave its noise.
    """
    values = _sample(along, _FIRST_SPACING)
    if _all_differ(values):
        return _least_roughness(along, values)
    return _height_of_stairs(along, values)


def _least_roughness(along: Callable[[float], float], first_sample: list[float]) -> float:
    """The noise of a function that changes between all neighbouring points of the first sample."""
    # Even steps can happen to climb a staircase evenly, so a second sample has an unrelated spacing.
    second_sample = _sample(along, _SECOND_SPACING) or first_sample
    noise = max(_roughness(first_sample), _roughness(second_sample))
    # What looks like noise may be a smooth feature on a finer scale. Noise stays when the spacing shrinks.
    for spacing in _FINER_SPACINGS:
        finer_sample = _sample(along, spacing)
        if not _all_differ(finer_sample):
            break
        noise = min(noise, _roughness(finer_sample))
    return noise


def _height_of_stairs(along: Callable[[float], float], values: list[float]) -> float | None:
    """The noise of a function that looks like a staircase: its least jump at the first spacing that shows one."""
    for spacing in _COARSER_SPACINGS:
        is_constant = len(set(values)) == 1
        if not is_constant:
            break
        values = _sample(along, spacing)
    if not values:
        return 0.0
    jumps = [abs(b - a) for a, b in pairwise(values) if a != b]
    return min(jumps, default=None)


def _sample(along: Callable[[float], float], spacing: float) -> list[float]:
    """The values at evenly spaced points, or an empty list if any of them is not finite."""
    values = [along(j * spacing) for j in range(1, _SAMPLE_SIZE + 1)]
    if not all(map(math.isfinite, values)):
        return []
    return values


def _all_differ(values: list[float]) -> bool:
    return len(set(values)) == _SAMPLE_SIZE


def _roughness(values: list[float]) -> float:
    """The noise that the fourth differences of the values show, or the spacing of their grid if that is larger."""
    differences = values
    for _ in range(4):
        differences = [b - a for a, b in pairwise(differences)]
    # Fourth differences multiply independent errors by about 8, so a quarter of the largest errs on the high side.
    return max(grid_of(values), max(map(abs, differences)) / 4)

"""The operations of a graph of arrays at the point x + t v, where t > 0 is far smaller than any float.

A value there is a head plus a tail, and the tail is too small to change the head. At x = 0, exp(x) has the head 1 and
the tail t v, and exp(x) - 1 has the head t v. So a tie is decided as it is beside x, and a quotient such as
x / norm(x) has its limit. Both parts are `Wide`, so nothing overflows or underflows on the way.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.powers import real_power
from memgrad_bench.arithmetic.vectors import Real, Vector
from memgrad_bench.formula.arrays import Array, function_of, numpy_index
from memgrad_bench.formula.operations import COMPARISONS, FUNCTIONS, OPERATIONS, Call
from memgrad_bench.formula.wide import LOWEST, OF_TWO, ZERO, Summation, Wide, wide

_EXPONENT_OF_T = -(2.0**20)  # so even t^0.002 is 0 as a float
_DIGITS = 53  # a term whose exponent is lower by more than this is lost in a sum of floats
_SATURATED = 18.0  # beyond this argument, tanh is about to round to 1
_SAME_POWER = 1e-9  # two ways to compute a power agree to this, unless one has left the range of floats


@dataclass(frozen=True)
class Nudged:
    """The number, or the array of numbers, head + tail. If the head is 0, inf or NaN, the tail is 0."""

    head: Wide
    tail: Wide

    def __neg__(self) -> "Nudged":
        return Nudged(-self.head, -self.tail)

    def __add__(self, other: "Nudged") -> "Nudged":
        return _sum(OF_TWO, self, other)

    def __sub__(self, other: "Nudged") -> "Nudged":
        return self + -other

    def __mul__(self, other: "Nudged") -> "Nudged":
        return _joined(self.head * other.head, self.head * other.tail + self.tail * other.head)

    def __truediv__(self, other: "Nudged") -> "Nudged":
        quotient = self.head / other.head
        return _joined(quotient, (self.tail + -quotient * other.tail) / other.head)

    def __abs__(self) -> "Nudged":
        return self.replaced(self.head.fraction < 0, -self)

    def __getitem__(self, index: Any) -> "Nudged":
        return _moved(operator.itemgetter(index), self)

    def replaced(self, condition: Any, other: "Nudged") -> "Nudged":
        """Return the other number where the condition holds, and this one elsewhere."""
        return Nudged(self.head.replaced(condition, other.head), self.tail.replaced(condition, other.tail))

    def limit(self) -> Real:
        return self.head.as_float()

    def split(self) -> tuple[Real, Wide]:
        """Return the number as a float, and the rest that the float leaves out."""
        is_tiny = self.head.underflows()
        return np.where(is_tiny, 0.0, self.limit()), self.tail.replaced(is_tiny, self.head)


def exactly(value: Real) -> Nudged:
    return Nudged(wide(value), wide(np.zeros_like(value)))


def beside(x: Vector, v: Vector) -> Nudged:
    """Return x + t v."""
    return _joined(wide(x), wide(v, _EXPONENT_OF_T))


def apply(node: Array, args: Sequence[Any]) -> Nudged:
    """Compute a node from the values of its arguments."""
    match node.op:
        case "take":
            result: Nudged = args[0][numpy_index(node.detail)]
            return result
        case "spread":
            return _moved(function_of(node), *args)
        case "total":
            return _sum(Summation(function_of(node), np.max, keys=[...]), *args)
        case "place":
            keys = [numpy_index(key) for key in node.detail]
            largest = partial(_largest_placed, node.length or 0, keys)
            return _sum(Summation(function_of(node), largest, keys), *args)
        case "running" if node.detail:  # backwards
            return _accumulated(operator.add, args[0][::-1])[::-1]
        case "running":
            return _accumulated(operator.add, *args)
        case "products":
            return _accumulated(operator.mul, _in_rows(args[0], node.detail))[:, -1]
        case "others":
            return _other_factors(_in_rows(args[0], node.detail))
    return _item_by_item(node.op, args)


def _item_by_item(op: str, args: Sequence[Any]) -> Nudged:
    if op in _OWN_RULES:
        return _OWN_RULES[op](*args)
    if op in COMPARISONS:
        return exactly(np.asarray(_holds(op, *args), np.float64))
    return _by_tangent(op, *args)


def _joined(head: Wide, tail: Wide) -> Nudged:
    """Return head + tail. The tail moves into the head if it is not small beside it, as after a cancellation."""
    tail = tail.replaced(~np.isfinite(head.fraction), ZERO)
    is_large = (tail.exponent >= head.exponent - _DIGITS) & (tail.fraction != 0)
    if not is_large.any():
        return Nudged(head, tail)
    return Nudged(head.replaced(is_large, head + tail), tail.replaced(is_large, ZERO))


# Operations on whole vectors


def _moved(move: Callable[..., Any], *numbers: Nudged) -> Nudged:
    """Apply a function that only selects or rearranges items."""

    def moved(parts: list[Wide]) -> Wide:
        return Wide(move(*[each.fraction for each in parts]), move(*[each.exponent for each in parts]))

    return Nudged(moved([each.head for each in numbers]), moved([each.tail for each in numbers]))


def _sum(summation: Summation, *terms: Nudged) -> Nudged:
    """Add the terms. A head that rounding would lose goes to the tail of the sum."""
    units = summation.units([term.head for term in terms])
    heads = []
    tails = []
    for term, key in zip(terms, summation.keys, strict=True):
        is_lost = term.head.exponent < units[key] - _DIGITS
        heads.append(term.head.replaced(is_lost, ZERO))
        tails.append(term.tail.replaced(is_lost, term.head))
    return _joined(summation.of(heads), summation.of(tails))


def _largest_placed(length: int, keys: Sequence[Any], *pieces: Real) -> Vector:
    largest = np.full(length, LOWEST)
    for key, piece in zip(keys, pieces, strict=True):
        np.maximum.at(largest, key, piece)
    return largest


def _in_rows(vector: Nudged, rows: int) -> Nudged:
    return _moved(lambda items: items.reshape(rows, -1), vector)


def _side_by_side(left: Nudged, right: Nudged) -> Nudged:
    return _moved(lambda *parts: np.concatenate(parts, axis=-1), left, right)


def _accumulated(combine: Callable[[Nudged, Nudged], Nudged], rows: Nudged) -> Nudged:
    """Return the running sums or products along each row. Each pass doubles the number of items that they cover."""
    covered = 1
    while covered < rows.head.fraction.shape[-1]:
        rows = _side_by_side(rows[..., :covered], combine(rows[..., :-covered], rows[..., covered:]))
        covered *= 2
    return rows


def _other_factors(rows: Nudged) -> Nudged:
    ones = exactly(np.ones((len(rows.head.fraction), 1)))
    before = _accumulated(operator.mul, _side_by_side(ones, rows[:, :-1]))
    after = _accumulated(operator.mul, _side_by_side(ones, rows[:, :0:-1]))[:, ::-1]
    return _moved(np.ravel, before * after)


# Choices


def _holds(sign: str, a: Nudged, b: Nudged) -> Any:
    compare = COMPARISONS[sign].function
    difference = (a - b).head.fraction  # this is NaN for inf - inf too
    return np.where(np.isnan(difference), compare(a.head.fraction, b.head.fraction), compare(difference, 0.0)) != 0


def _extreme(sign: str, a: Nudged, b: Nudged) -> Nudged:
    return a.replaced(_holds(sign, b, a) | np.isnan(b.head.fraction), b)


def _floor(a: Nudged) -> Nudged:
    value, rest = a.split()
    whole = np.floor(value)
    is_just_below = (whole == value) & (rest.fraction < 0)
    return exactly(whole - is_just_below)


# Functions of one number


def _by_tangent(name: str, a: Nudged) -> Nudged:
    """Apply a function of the table to the float, and its derivative to the rest."""
    argument, rest = a.split()
    operation = FUNCTIONS[name]
    value = operation.function(argument)
    [rule] = operation.derivative
    if rule:
        slope = rule(argument, value)
        for factor in slope.times:
            rest = rest * wide(_as_float(factor))
        for divisor in slope.over:
            rest = rest / wide(_as_float(divisor))
        return _joined(wide(value), rest)
    return exactly(value)


def _as_float(factor: Any) -> Real:
    """Compute a factor of a Slope whose arguments are floats."""
    if isinstance(factor, Call):
        return OPERATIONS[factor.name].function(*map(_as_float, factor.operands))
    return np.asarray(factor, np.float64)


def _sqrt(a: Nudged) -> Nudged:
    root = a.head.sqrt()
    return _joined(root, a.tail / (root + root))


def _log(a: Nudged) -> Nudged:
    return _joined(a.head.log(), a.tail / a.head)


def _exp(a: Nudged) -> Nudged:
    value = a.head.exp()
    is_lost = a.head.exponent < -_DIGITS
    return _joined(value, value * a.tail.replaced(is_lost, a.head))


def _hyperbolic(name: str, a: Nudged) -> Nudged:
    """Far from 0 this uses exp, which does not overflow here, and which keeps the distance of tanh from 1."""
    near = _by_tangent(name, a)
    is_far = abs(a.limit()) > _SATURATED
    if not is_far.any():
        return near
    one = exactly(1.0)
    decay = _exp(exactly(-2.0) * abs(a))
    half_growth = exactly(0.5) * _exp(abs(a))
    sign = exactly(np.sign(a.head.fraction))
    far = {
        "sinh": sign * half_growth * (one - decay),
        "cosh": half_growth * (one + decay),
        "tanh": sign * (one - decay) / (one + decay),
    }
    return near.replaced(is_far, far[name])


def _power(base: Nudged, exponent: Nudged) -> Nudged:
    sign = real_power(np.where(base.head.fraction < 0, -1.0, 1.0), exponent.limit())
    power = exactly(sign) * _exp(exponent * _log(abs(base)))
    # The power of floats is more accurate, and it is what f has used.
    of_floats = real_power(np.asarray(base.limit()), exponent.limit())
    is_in_range = abs(power.limit() / of_floats - 1) < _SAME_POWER
    return Nudged(power.head.replaced(is_in_range, wide(of_floats)), power.tail)


_OWN_RULES: dict[str, Callable[..., Nudged]] = {
    **{name: OPERATIONS[name].function for name in ("+", "-", "*", "neg", "abs", "power")},
    **{name: partial(_hyperbolic, name) for name in ("sinh", "cosh", "tanh")},
    "/": operator.truediv,
    "**": _power,
    "sqrt": _sqrt,
    "log": _log,
    "exp": _exp,
    "floor": _floor,
    "min": partial(_extreme, "<"),
    "max": partial(_extreme, ">"),
    "where": lambda holds, a, b: b.replaced(holds.head.fraction != 0, a),
}

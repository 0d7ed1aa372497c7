"""Bounds on the whole numbers that a formula makes from k. They tell before a run how far back the formula reaches.

This is interval arithmetic. The bounds always hold, but they need not be tight.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from memgrad_bench.formula.graph import Node


class Span(NamedTuple):
    """Bounds that hold for every k >= 0: low <= value <= high, and behind <= value - k <= ahead."""

    low: float
    high: float
    behind: float
    ahead: float

    def plus(self, other: "Span") -> "Span":
        # The k in (a + b) - k can be taken from either term, so the tighter of the two bounds is used.
        behind = max(self.behind + other.low, self.low + other.behind)
        ahead = min(self.ahead + other.high, self.high + other.ahead)
        return Span(self.low + other.low, self.high + other.high, behind, ahead)

    def minus(self, other: "Span") -> "Span":
        # a - b is also (a - k) - (b - k), which bounds a difference such as k - (k - 3).
        low = max(self.low - other.high, self.behind - other.ahead)
        high = min(self.high - other.low, self.ahead - other.behind)
        behind = self.behind - other.high
        ahead = min(self.ahead - other.low, high)
        return Span(low, high, behind, ahead)

    def times(self, other: "Span") -> "Span":
        corners = [_product(a, b) for a in (self.low, self.high) for b in (other.low, other.high)]
        return _between(min(corners), max(corners))

    def either(self, other: "Span") -> "Span":
        """Return bounds for a value that lies in this span or in the other."""
        return Span(
            low=min(self.low, other.low),
            high=max(self.high, other.high),
            behind=min(self.behind, other.behind),
            ahead=max(self.ahead, other.ahead),
        )


def _between(low: float, high: float) -> Span:
    """Return the span of a value of which only these bounds are known. Since k >= 0, value - k is at most `high`."""
    return Span(low, high, behind=-math.inf, ahead=high)


def _product(a: float, b: float) -> float:
    """Multiply two bounds. A bound of inf stands for a finite value, so 0 times inf is 0."""
    return a * b if a and b else 0.0


_NAMES = {
    "k": Span(low=0, high=math.inf, behind=0, ahead=0),
    "n": _between(1, math.inf),
}


def span_of(node: Node, args: Sequence[Span | None]) -> Span | None:
    """Return the span of a node from those of its arguments, or None if its value need not be a whole number."""
    if node.op == "number":
        return _between(node.detail, node.detail) if node.detail.is_integer() else None
    if node.op == "name":
        return _NAMES.get(node.detail)

    operands = args[1:] if node.op == "if" else args  # the condition of a choice is not part of its value
    spans = [each for each in operands if each is not None]
    if len(spans) < len(operands):
        return None
    match node.op, spans:
        case "neg", [a]:
            return _between(-a.high, -a.low)
        case "+", [a, b]:
            return a.plus(b)
        case "-", [a, b]:
            return a.minus(b)
        case "*", [a, b]:
            return a.times(b)
        case "if", [a, b]:
            return a.either(b)
        case "min", _:
            return Span(*[min(bounds) for bounds in zip(*spans, strict=True)])
        case "max", _:
            return Span(*[max(bounds) for bounds in zip(*spans, strict=True)])
    return None

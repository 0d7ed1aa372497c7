"""The gradient at a point where the chain rule fails, as the limit of the gradients beside that point.

The chain rule fails in two ways. It gives inf or NaN where a part of f has an infinite slope or overflows, as in
norm(x)**2 at 0. And at a tie it may choose branches that hold together on no side of x, as in max(0, x) - abs(x) / 2
at 0. If f is smooth, the limit from any side is its gradient. The items that the chain rule has right keep their bits.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import Vector, dot, max_abs
from memgrad_bench.formula import nudged
from memgrad_bench.formula.arrays import Array, computed, constant, function_of

_ROUNDING = 1e-13  # two values of a derivative that differ by less than this share are the same
_JUMP = 1e-9  # where two branches meet, rounding alone does not change f by this much, or by this share

_Settled = dict[Array, list[tuple[Any, Any]]]  # for a condition: at which items it is settled, and its values


def corrected(f: Array, g: Array, x: Vector, by_chain_rule: Vector, is_at_tie: bool) -> Vector:
    """Return the gradient at x, where f must be finite. At a kink, the choice of the chain rule stays if it can."""
    with np.errstate(all="ignore"):
        limits = _Limits(f, g, x)
        ahead, behind = limits.along(_irregular_direction(x.size))
        mean = np.where(ahead == behind, ahead, ahead / 2 + behind / 2)
        gradient: Vector = np.where(np.isfinite(by_chain_rule) | np.isnan(mean), by_chain_rule, mean)
        if not is_at_tie or limits.f_jumps:
            return gradient

        differs = np.isfinite(mean) & ~_is_same(gradient, mean)
        is_between = (np.minimum(ahead, behind) <= gradient) & (gradient <= np.maximum(ahead, behind))
        is_suspect = differs & ~(is_between | _is_same(gradient, ahead) | _is_same(gradient, behind))
        if is_suspect.any() and limits.refute(gradient, np.where(is_suspect, mean - gradient, 0.0)):
            return np.where(differs, mean, gradient)
        return gradient


class _Limits:
    """The limits of the gradient at one point."""

    def __init__(self, f: Array, g: Array, x: Vector) -> None:
        self.f = f
        self.g = g
        self.x = x
        self.value, self.settled = _at_the_point(f, x)
        self.f_jumps = False  # whether f has had another limit than its value, on any side so far

    def along(self, v: Vector) -> tuple[Vector, Vector]:
        """Return the limits from the sides v and -v. Where one side is outside the domain, the other stands for it."""
        ahead = self._from_side(v)
        behind = self._from_side(-v)
        return np.where(np.isnan(ahead), behind, ahead), np.where(np.isnan(behind), ahead, behind)

    def refute(self, gradient: Vector, error: Vector) -> bool:
        """Return whether the slope of f along the supposed error exceeds that of `gradient`, on both sides of x.

        That cannot happen for a subgradient. Two limits alone do not tell, since max(x1, x2, x3) has three.
        """
        direction = error / max_abs(error)
        excesses = [np.where(direction == 0, 0.0, limit - gradient) for limit in self.along(direction)]
        margin = _ROUNDING * dot(direction, error)
        return all(dot(direction, excess) > margin for excess in excesses)

    def _from_side(self, v: Vector) -> Vector:
        def compute(node: Array, args: Sequence[Any]) -> nudged.Nudged:
            if node.op == "x":
                return nudged.beside(self.x, v)
            if node.fixed:
                return nudged.exactly(constant(node))
            value = nudged.apply(node, args)
            for is_settled, holds in self.settled.get(node, []):
                value = value.replaced(is_settled, nudged.exactly(holds))
            return value

        f, g = computed([self.f, self.g], compute, descend=lambda node: not node.fixed)
        if abs(f.limit() - self.value) > _JUMP * max(1.0, abs(self.value)):
            self.f_jumps = True
        limit: Vector = g.limit() + 0.0  # this turns -0.0 into 0.0
        return limit


def _at_the_point(f: Array, x: Vector) -> tuple[float, _Settled]:
    """Return f(x), and the conditions that must not change beside x.

    These are the conditions of choices with a branch that is NaN at x, as sin(x) / x is at 0. The limit of such a
    branch needs more terms of a series than `nudged` keeps.
    """
    settled: _Settled = {}

    def compute(node: Array, args: Sequence[Any]) -> Any:
        if node.op == "x":
            return x
        if node.op == "where":
            holds, then, otherwise = args
            settled.setdefault(node.args[0], []).append((np.isnan(then) | np.isnan(otherwise), holds))
        return function_of(node)(*args)

    [value] = computed([f], compute)
    return value, settled


def _irregular_direction(n: int) -> Vector:
    """Return n numbers between 1 and 2 that follow no pattern, so that a step along them breaks every tie."""
    bits = np.random.PCG64(0).random_raw(n)  # NumPy promises the same stream in every version
    direction: Vector = 1.0 + (bits >> np.uint64(12)) / 2.0**52
    return direction


def _is_same(a: Vector, b: Vector) -> Any:
    return abs(a - b) <= _ROUNDING * np.minimum(abs(a), abs(b))

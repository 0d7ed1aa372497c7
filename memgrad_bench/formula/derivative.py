"""The gradient of a graph of arrays, by reverse-mode differentiation. The gradient is more nodes of the same graph.

The adjoint of a node is the derivative of f with respect to that node. The sweep visits the nodes from f back to x, and
each node passes a share of its adjoint to each of its arguments. A node is visited after all the nodes that use it, so
its adjoint is complete by then. The shares are always added in the same order, which fixes the rounding of g.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from memgrad_bench.formula.arrays import Array, Arrays, Key, below
from memgrad_bench.formula.operations import COMPARISONS, OPERATIONS, Call, Slope


class _Adjoint(NamedTuple):
    """An adjoint, as the number `scale` times `vector`. Without a vector, every item equals `scale`.

    The two are kept apart so that all the constant factors of a chain cost only one pass over the vector.
    """

    scale: Array
    vector: Array | None = None


class Gradient(NamedTuple):
    """The gradient of f by the chain rule, and what tells whether it can be trusted at a point."""

    node: Array
    ties: Array  # the number of ties at which the choice of a branch may make it wrong
    may_break_down: bool  # whether it can be inf or NaN where the true gradient is finite


def gradient(arrays: Arrays, f: Array) -> Gradient:
    """Differentiate f with respect to x."""
    sweep = _Sweep(arrays)
    g = sweep.back_from(f)
    is_polynomial = all(_is_polynomial(node) for node in below([f]))
    return Gradient(g, sweep.ties(f), may_break_down=not is_polynomial)


class _Sweep:
    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self.one = arrays.number(1)
        # The shares that each node has received: those for all of its items, and those for the items at a key.
        self.shares: dict[Array, list[_Adjoint]] = defaultdict(list)
        self.pieces: dict[Array, list[tuple[Key, Array]]] = defaultdict(list)

    def back_from(self, f: Array) -> Array:
        x = self.arrays.x
        nodes = below([f])
        in_a_branch = _nodes_in_branches(nodes)
        self.shares[f].append(_Adjoint(self.one))
        for node in reversed(nodes):
            has_adjoint = self.shares[node] or self.pieces[node]
            if has_adjoint and not (node is x or node.fixed or _is_flat(node)):
                self.pass_on(node, needs_guard=node in in_a_branch and not _has_constant_slope(node))

        assert x.length
        if self.shares[x]:
            self.pieces[x].append((range(x.length), self.as_node(self.sum_of(self.shares[x]))))
        return self.arrays.place(x.length, self.pieces[x])

    def ties(self, f: Array) -> Array:
        """Return the node that counts the ties that matter. The sweep must be complete."""
        apply = self.arrays.apply
        count = self.arrays.number(0)
        has_kink: set[Array] = set()
        for node in below([f]):
            is_above_kink = any(argument in has_kink for argument in node.args)
            if node.fixed:
                continue
            if is_above_kink or node.op in ("abs", "min", "max", "where"):
                has_kink.add(node)

            # The slope 0 of abs is the mean of its two sides, so it is right unless its argument has a kink as well.
            is_kink = node.op in ("min", "max") or (node.op == "abs" and is_above_kink)
            if node.op in COMPARISONS:
                is_tied = apply("==", *node.args)
            elif is_kink and (self.shares[node] or self.pieces[node]):
                rival = 0 if node.op == "abs" else node.args[1]
                matters = apply("!=", self.as_node(self.adjoint_of(node)), 0)  # it does not in max(0, x)**2
                is_tied = apply("*", apply("==", node.args[0], rival), matters)
            else:
                continue
            count = apply("+", count, self.arrays.total(is_tied) if is_tied.length else is_tied)
        return count

    def pass_on(self, node: Array, needs_guard: bool) -> None:
        """Give each argument of the node its share of the node's adjoint."""
        adjoint = self.adjoint_of(node)
        if node.op == "take":
            self.pieces[node.args[0]].append((node.detail, self.as_node(adjoint)))
            return
        for argument, share in self.shares_of(node, adjoint):
            if needs_guard:
                share = self.guarded(node, adjoint, share)
            is_used_by_every_item = node.op != "place" and argument.length is None
            if node.length and is_used_by_every_item:
                share = self.summed(share, node.length)
            self.shares[argument].append(share)

    def adjoint_of(self, node: Array) -> _Adjoint:
        shares = list(self.shares[node])
        if self.pieces[node]:
            placed = self.arrays.place(node.length or 0, self.pieces[node])
            shares.append(_Adjoint(self.one, placed))
        return self.sum_of(shares)

    def guarded(self, node: Array, adjoint: _Adjoint, share: _Adjoint) -> _Adjoint:
        """Make the share 0 wherever the adjoint is 0.

        A branch that is not taken has the adjoint 0, but its slope may be inf or NaN, and the product would be NaN.
        """
        adjoint_values = self.as_node(adjoint)
        if node.op == "products":
            adjoint_values = self.for_each_factor(node, adjoint_values)
        not_taken = self.arrays.apply("==", adjoint_values, 0)
        return self.from_node(self.arrays.apply("where", not_taken, 0, self.as_node(share)))

    # The chain rule

    def shares_of(self, node: Array, adjoint: _Adjoint) -> Iterator[tuple[Array, _Adjoint]]:
        """Yield each argument that depends on x, with its share of the adjoint."""
        first = node.args[0]
        match node.op:
            case "place":
                yield from self.shares_of_pieces(node, adjoint)
            case "total" | "spread":
                yield first, adjoint
            case "running":  # an item is in all the sums from its own on, so the adjoints are summed the other way
                weights = self.arrays.spread(adjoint.vector or self.one, first.length or 0)
                yield first, _Adjoint(adjoint.scale, self.arrays.running(weights, backwards=not node.detail))
            case "products":
                if adjoint.vector:
                    adjoint = _Adjoint(adjoint.scale, self.for_each_factor(node, adjoint.vector))
                yield first, self.times(adjoint, self.arrays.other_factors(first, node.detail))
            case "*" if first is node.args[1]:  # a square needs one product instead of two
                yield first, self.times(adjoint, 2, first)
            case _:
                for argument, rule in zip(node.args, OPERATIONS[node.op].derivative, strict=True):
                    if rule and not argument.fixed:
                        yield argument, self.times_slope(adjoint, rule(*node.args, node))

    def shares_of_pieces(self, node: Array, adjoint: _Adjoint) -> Iterator[tuple[Array, _Adjoint]]:
        """Each piece of a `place` gets the items of the adjoint at its key."""
        for key, piece in zip(node.detail, node.args, strict=True):
            if piece.fixed:
                continue
            share = adjoint
            if adjoint.vector:
                share = _Adjoint(adjoint.scale, self.arrays.take(adjoint.vector, key))
            if piece.length is None and not isinstance(key, int):  # one number was added to several items
                share = self.summed(share, len(key))
            yield piece, share

    def for_each_factor(self, products: Array, values: Array) -> Array:
        """Given one value for each row of a `products`, repeat it for each factor in that row."""
        rows = products.length
        factors = products.args[0].length
        assert rows and factors
        return self.arrays.take(values, np.repeat(np.arange(rows), factors // rows))

    def times_slope(self, adjoint: _Adjoint, slope: Slope) -> _Adjoint:
        """Multiply an adjoint by a partial derivative from the table."""
        factors = [self.build(each) for each in slope.times]
        share = self.times(adjoint, *factors)
        for divisor in slope.over:
            share = self.over(share, self.build(divisor))
        if slope.only_where:
            share = self.from_node(self.arrays.apply("where", self.build(slope.only_where), self.as_node(share), 0))
        if slope.except_where:
            share = self.from_node(self.arrays.apply("where", self.build(slope.except_where), 0, self.as_node(share)))
        return share

    def build(self, expression: Any) -> Array:
        """Make the node for a factor of a Slope, which is a node, a number or a Call."""
        if not isinstance(expression, Call):
            return self.arrays.as_node(expression)
        operands = [self.build(each) for each in expression.operands]
        if expression.name == "**":
            return self.arrays.power(*operands)
        return self.arrays.apply(expression.name, *operands)

    # Arithmetic on adjoints

    def as_node(self, adjoint: _Adjoint) -> Array:
        return self.product(adjoint.vector, adjoint.scale)

    def from_node(self, node: Array) -> _Adjoint:
        if node.length:
            return _Adjoint(self.one, node)
        return _Adjoint(node)

    def product(self, a: Array | None, b: Array) -> Array:
        """Multiply two nodes, and leave out a factor that is 1 or absent."""
        if a is None or a is self.one:
            return b
        if b is self.one:
            return a
        return self.arrays.apply("*", a, b)

    def sum_of(self, shares: list[_Adjoint]) -> _Adjoint:
        """Add the shares from first to last."""
        apply = self.arrays.apply
        result = shares[0]
        for share in shares[1:]:
            if share.scale is result.scale and share.vector and result.vector:
                result = _Adjoint(share.scale, apply("+", result.vector, share.vector))
            elif share.scale.is_number(-1) and share.vector:
                result = _Adjoint(self.one, apply("-", self.as_node(result), share.vector))
            else:
                result = self.from_node(apply("+", self.as_node(result), self.as_node(share)))
        return result

    def times(self, adjoint: _Adjoint, *factors: Array | float) -> _Adjoint:
        """Multiply by each factor in turn. A number goes into the scale, and a vector into the vector."""
        scale, vector = adjoint
        for each in factors:
            factor = self.arrays.as_node(each)
            if factor.length:
                vector = self.product(vector, factor)
            else:
                scale = self.product(scale, factor)
        return _Adjoint(scale, vector)

    def over(self, adjoint: _Adjoint, divisor: Array) -> _Adjoint:
        if divisor.length:
            return _Adjoint(adjoint.scale, self.arrays.apply("/", adjoint.vector or self.one, divisor))
        return _Adjoint(self.arrays.apply("/", adjoint.scale, divisor), adjoint.vector)

    def summed(self, share: _Adjoint, length: int) -> _Adjoint:
        """Add up the items of a share. This is the share of a number that each of `length` items has used."""
        if share.vector:
            return self.times(_Adjoint(share.scale), self.arrays.total(share.vector))
        return self.times(share, length)


def _nodes_in_branches(nodes: list[Array]) -> set[Array]:
    """Return the nodes that the two branches of any choice are computed from."""
    branches: list[Array] = []
    for node in nodes:
        if node.op == "where":
            branches += node.args[1:]
        elif node.op in ("min", "max"):
            branches += node.args
    return set(below(branches))


def _is_flat(node: Array) -> bool:
    """Return whether the slope is 0 for every argument, as it is for floor and for a comparison."""
    return node.op in OPERATIONS and not any(OPERATIONS[node.op].derivative)


def _is_polynomial(node: Array) -> bool:
    """Return whether the node is a polynomial in its arguments. If a part of a polynomial overflows, so does f."""
    if node.fixed or node.op not in OPERATIONS:
        return True
    if node.op == "/":
        return node.args[1].fixed
    return node.op in ("+", "-", "*", "neg", "power")  # a power that is not whole is written out with exp and log


def _has_constant_slope(node: Array) -> bool:
    if node.op in OPERATIONS:
        return OPERATIONS[node.op].has_constant_slope
    return node.op in ("total", "running", "place")

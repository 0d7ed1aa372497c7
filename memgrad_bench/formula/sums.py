"""A sum or a product over a range, as operations on arrays.

A sum inside another sum has one term for each pair of indices. Most such sums in test problems have a shape that costs
much less, and this module finds that shape. The shape decides the order of the additions, so a change to these rules
moves counts.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from memgrad_bench.arithmetic.vectors import Vector
from memgrad_bench.formula.arrays import Array, Key, constant, key_of
from memgrad_bench.formula.batches import Batch
from memgrad_bench.formula.graph import Node, Position, long_chain

MAX_TERMS = 10_000_000  # in one sum together with the sums around it; the limit is n if that is larger
MAX_BAND = 256  # an inner sum with at most this many diagonals runs one diagonal at a time, and is not under that limit
_TERMS_PER_DIAGONAL = 16  # diagonals pay only if the outer sum has this many times as many terms as there are diagonals

ONE = Node("number", (), 1.0)


class _Factors(NamedTuple):
    """The term of an inner sum, as a product of two factors. None stands for a factor of 1."""

    outer: Node | None  # depends only on the outer indices, so it can stand before the sum
    inner: Node | None


class _Pairs(NamedTuple):
    """Every inner term of every outer term, side by side."""

    batch: Batch
    owners: NDArray[np.intp]  # the outer term that each pair belongs to
    offsets: NDArray[np.intp]  # the place of each pair among those of its outer term, counted from 0


class Sums:
    """Expands the nodes `sum` and `prod`. It calls `value` to expand their terms, and the ends of their ranges."""

    def __init__(self, value: Callable[[Node, Batch], Array], top: Batch, n: int, position: Position) -> None:
        self.value = value
        self.top = top  # the batch outside every sum
        self.arrays = top.arrays
        self.n = n
        self.position = position
        self.factors: dict[int, dict[Node, _Factors]] = defaultdict(dict)  # by the level of the index

    def expand(self, node: Node, batch: Batch) -> Array:
        """Return the value of the sum or product for each term of the batch."""
        if batch.count == 0:
            return self._outermost(node)
        if len(node.free) < len(batch.indices):
            return self._once_for_distinct_indices(node, batch)

        first, last = (np.broadcast_to(end, batch.count) for end in self._ends(node, batch))
        sizes = np.maximum(last - first + 1, 0)
        if not sizes.any():
            return self._empty(node)
        if node.op == "prod":
            return self._products_in_rows(node, batch, first, sizes)
        if not sizes.all():  # an empty range must not be expanded, since its term may name no valid component
            key, not_empty = batch.where(sizes)
            return self.arrays.place(batch.count, [(key, self.value(node, not_empty))])
        return self._inner_sum(node, batch, first, last)

    def _ends(self, node: Node, batch: Batch) -> tuple[Any, Any]:
        """Return the first and the last value of the index, for each term of the batch."""
        index = node.detail

        def checked(end: Node, which: str) -> Any:
            terms = batch if end.free else self.top
            return terms.whole_numbers(self.value(end, terms), index.position, f"the {which} {index.name}")

        _, first, last = node.args
        return checked(first, "first"), checked(last, "last")

    def _within_limit(self, node: Node, count: float) -> int:
        limit = max(MAX_TERMS, self.n)
        if count > limit:
            message = f"at n = {self.n}, this range gives {count:,.0f} terms in all, but the limit is {limit:,}"
            position: Position = node.detail.position or self.position
            raise position.fault(message)
        return int(count)

    def _empty(self, node: Node) -> Array:
        return self.arrays.number(1 if node.op == "prod" else 0)

    def _terms_from_to(self, node: Node, first: float, last: float) -> Array:
        """Return the vector of the terms from `first` to `last`. They must depend on no other index."""
        count = self._within_limit(node, last - first + 1)
        batch = Batch.of_range(self.arrays, node.detail, first, count)
        return self.arrays.spread(self.value(node.args[0], batch), count)

    def _outermost(self, node: Node) -> Array:
        """Expand a sum or product that depends on no outer index. Its value is one number."""
        first, last = self._ends(node, self.top)
        if last < first:
            return self._empty(node)
        terms = self._terms_from_to(node, first, last)
        if node.op == "sum":
            return self.arrays.total(terms)
        return self.arrays.take(self.arrays.products(terms, rows=1), 0)

    def _once_for_distinct_indices(self, node: Node, batch: Batch) -> Array:
        """Expand a node that uses only some of the outer indices, once for each distinct combination of those."""
        used = {binding: values for binding, values in batch.indices.items() if binding.level in node.free}
        combinations: Any = 0  # for each term, the number of its combination of the indices seen so far
        for index in used.values():
            values = np.broadcast_to(constant(index), batch.count)
            distinct_values, ranks = np.unique(values, return_inverse=True)
            codes = combinations * distinct_values.size + ranks
            _, representatives, combinations = np.unique(codes, return_index=True, return_inverse=True)
        distinct = Batch(self.arrays, batch.count, used).select(key_of(representatives), representatives.size)
        return self.arrays.take(self.value(node, distinct), key_of(combinations))

    def _inner_sum(self, node: Node, batch: Batch, first: Vector, last: Vector) -> Array:
        """Expand a sum inside another sum, in the cheapest way that fits its shape. None of its ranges is empty."""
        term, *ends = node.args
        level = node.detail.level

        outer, inner = self._split(term, level)
        if outer and inner:
            inner_sum = self.value(Node("sum", (inner, *ends), node.detail), batch)
            return self.arrays.apply("*", self.value(outer, batch), inner_sum)

        uses_only_its_own_index = term.free <= {level}
        if uses_only_its_own_index and (_all_equal(first) or _all_equal(last)):
            return self._running_sum(node, first, last)

        # A band is a range that stays near to one of the outer indices, or near to its own first end.
        candidates = [*batch.indices.values(), self.value(ends[0], batch)]
        base = min(candidates, key=lambda each: _band_width(constant(each), first, last))
        if _band_width(constant(base), first, last) < min(MAX_BAND, batch.count / _TERMS_PER_DIAGONAL):
            return self._band(node, batch, base, first, last)

        pairs = self._pairs(node, batch, first, sizes=last - first + 1)
        return self.arrays.place(batch.count, [(pairs.owners, self.value(term, pairs.batch))])

    def _split(self, term: Node, level: int) -> _Factors:
        """Split the term of the sum whose index has this level. A constant factor stays inside the sum."""
        if not term.free:
            return _Factors(outer=None, inner=term)
        if level not in term.free:
            return _Factors(outer=term, inner=None)
        if term.op not in ("*", "/") or len(term.free) == 1:
            return _Factors(outer=None, inner=term)

        known = self.factors[level]
        if term not in known:
            for link in long_chain(term, known)[:-1]:
                self._split(link, level)
            left, right = (self._split(each, level) for each in term.args)
            outer = _combine(term.op, left.outer, right.outer)
            inner = _combine(term.op, left.inner, right.inner) if outer else term
            known[term] = _Factors(outer, inner)
        return known[term]

    def _running_sum(self, node: Node, first: Vector, last: Vector) -> Array:
        """Expand sums that all share one end. Each is an item of one running sum, which starts at that end."""
        start = float(first.min())
        terms = self._terms_from_to(node, start, last.max())
        backwards = not _all_equal(first)
        moving_end = first if backwards else last
        return self.arrays.take(self.arrays.running(terms, backwards), key_of(moving_end - start))

    def _band(self, node: Node, batch: Batch, base: Array, first: Vector, last: Vector) -> Array:
        """Expand a band by its diagonals. A diagonal holds the terms whose index is `base` plus one fixed offset."""
        arrays = self.arrays
        first_offset = first - constant(base)
        last_offset = last - constant(base)
        diagonals: list[tuple[Key, Array]] = []
        for offset in range(int(first_offset.min()), int(last_offset.max()) + 1):
            in_range = (first_offset <= offset) & (offset <= last_offset)
            if in_range.any():
                key, diagonal = batch.where(in_range)
                diagonal.indices[node.detail] = arrays.apply("+", arrays.take(base, key), offset)
                diagonals.append((key, self.value(node.args[0], diagonal)))

        if _all_equal(first_offset) and _all_equal(last_offset):  # every diagonal has its full length
            return reduce(partial(arrays.apply, "+"), [values for _, values in diagonals])
        return arrays.place(batch.count, diagonals)

    def _pairs(self, node: Node, batch: Batch, first: Vector, sizes: Vector) -> _Pairs:
        count = self._within_limit(node, sizes.sum())
        whole_sizes = sizes.astype(np.intp)
        owners = np.repeat(np.arange(batch.count), whole_sizes)
        starts = np.cumsum(whole_sizes) - whole_sizes  # where the pairs of each outer term begin
        offsets = np.arange(count) - starts[owners]
        pairs = batch.select(owners, count)
        pairs.indices[node.detail] = self.arrays.data(first[owners] + offsets)
        return _Pairs(pairs, owners, offsets)

    def _products_in_rows(self, node: Node, batch: Batch, first: Vector, sizes: Vector) -> Array:
        """Expand a product inside a sum. Each outer term gets a row of factors, and short rows are padded with ones."""
        arrays = self.arrays
        length = self._within_limit(node, batch.count * sizes.max())
        row_length = length // batch.count
        pairs = self._pairs(node, batch, first, sizes)
        positions = pairs.owners * row_length + pairs.offsets
        ones = np.ones(length)
        ones[positions] = 0.0  # the factors are added at these positions
        padding = arrays.data(ones)
        factors = self.value(node.args[0], pairs.batch)
        rows = arrays.place(length, [(range(length), padding), (key_of(positions), factors)])
        return arrays.products(rows, batch.count)


def _all_equal(values: Vector) -> bool:
    return bool(values.min() == values.max())


def _band_width(base: Any, first: Vector, last: Vector) -> Any:
    """Return the distance from the lowest diagonal to the highest, if the offsets are measured from `base`."""
    return (last - base).max() - (first - base).min()


def _combine(op: str, left: Node | None, right: Node | None) -> Node | None:
    """Multiply or divide two factors, where None stands for 1."""
    if right is None:
        return left
    return Node(op, (left or ONE, right))

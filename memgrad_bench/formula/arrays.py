"""A problem's formula at one n, as a graph of operations on whole arrays.

A node is either an operation of the table in `operations`, which works item by item, or one of the operations here that
make, move or add up the items of a vector. In an operation that works item by item, a number stands for every item.

The order in which nodes are made decides the order in which the gradient adds its contributions. So a change to that
order moves counts.
"""

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from memgrad_bench.arithmetic import backend
from memgrad_bench.arithmetic.vectors import Matrix, Real, Vector, total
from memgrad_bench.formula.operations import OPERATIONS

Key = int | range | NDArray[np.intp]  # selects items of a vector, counted from 0

_LARGEST_WRITTEN_OUT = 1024  # a power with a larger exponent is left to `real_power`


@dataclass(frozen=True, eq=False)
class Array:
    """A node of the graph: the operation `op` applied to `args`."""

    op: str
    args: "tuple[Array, ...]"
    detail: Any  # what else the operation needs, such as the value of a number or the key of a `take`
    length: int | None  # None for a single number
    fixed: bool  # whether the value is the same for every x
    serial: int  # larger than that of each argument

    def is_number(self, value: float) -> bool:
        return self.op == "number" and self.detail == value


class Arrays:
    """Makes the nodes of one graph. Each is made only once, and a fixed number is replaced by its value at once."""

    def __init__(self, n: int) -> None:
        self.nodes: dict[tuple[Any, ...], Array] = {}
        self.work = 0  # the number of items in all nodes, which measures the cost of one evaluation
        self.x = Array("x", args=(), detail=None, length=n, fixed=False, serial=-1)

    def make(self, op: str, args: Sequence[Array], length: int | None, detail: Any = None) -> Array:
        key = (op, tuple(args), length, _identity(detail))
        if key not in self.nodes:
            fixed = all(each.fixed for each in args)
            node = Array(op, tuple(args), detail, length, fixed, serial=len(self.nodes))
            self.work += length or 1
            self.nodes[key] = node
            if fixed and args and length is None:
                self.nodes[key] = self.number(constant(node))
        return self.nodes[key]

    def number(self, value: float) -> Array:
        return self.make("number", (), None, float(value))

    def data(self, values: Vector) -> Array:
        return self.make("data", (), values.size, values)

    def ramp(self, first: float, length: int) -> Array:
        """The vector first, first + 1, first + 2, and so on."""
        return self.make("ramp", (), length, first)

    def as_node(self, value: Array | float) -> Array:
        return value if isinstance(value, Array) else self.number(value)

    def apply(self, op: str, *operands: Array | float) -> Array:
        """An operation of the table, item by item."""
        args = [self.as_node(each) for each in operands]
        length = next((each.length for each in args if each.length), None)
        if op == "where" and length:  # with a single condition, `where` could give a number in place of a vector
            args[0] = self.spread(args[0], length)
        return self.make(op, args, length)

    def power(self, base: Array, exponent: Array) -> Array:
        """A power, with the same bits as `real_power`.

        If the exponent is a fixed number, the power is written out in simpler operations. So x^3 can reuse x^2.
        """
        is_plain_exponent = exponent.op == "number" and abs(exponent.detail) <= _LARGEST_WRITTEN_OUT
        if base.fixed or not is_plain_exponent:
            return self.apply("**", base, exponent)
        b = exponent.detail
        if b == 0:
            return self.number(1)
        if b == 0.5:
            return self.apply("sqrt", base)
        if b == 1:
            return base
        if b < 0:
            return self.apply("/", 1, self.power(base, self.number(-b)))
        if b.is_integer():
            written_out = self._repeated_squares(base, int(b))
        else:
            logarithm = self.apply("log", base)
            written_out = self.apply("exp", self.apply("*", b, logarithm))
        return self.apply("power", base, b, written_out)

    def _repeated_squares(self, base: Array, exponent: int) -> Array:
        """base^exponent for exponent >= 1, as a product of some of base, base^2, base^4, and so on."""
        square = base
        while exponent % 2 == 0:
            square = self.apply("*", square, square)
            exponent //= 2
        product = square
        while exponent > 1:
            square = self.apply("*", square, square)
            exponent //= 2
            if exponent % 2 == 1:
                product = self.apply("*", product, square)
        return product

    def spread(self, value: Array, length: int) -> Array:
        """A number repeated to make a vector. A vector stays as it is."""
        if value.length:
            return value
        return self.make("spread", [value], length)

    def take(self, vector: Array, key: Key) -> Array:
        """The items that the key selects. A number stands for every item, so it stays as it is."""
        if vector.length is None:
            return vector
        if isinstance(key, range) and key == range(vector.length):
            return vector
        length = None if isinstance(key, int) else len(key)
        return self.make("take", [vector], length, key)

    def place(self, length: int, pieces: Sequence[tuple[Key, Array]]) -> Array:
        """A vector of zeros, to which each piece is added at its key, in the order given."""
        keys = tuple(key for key, _ in pieces)
        values = [value for _, value in pieces]
        return self.make("place", values, length, keys)

    def total(self, vector: Array) -> Array:
        return self.make("total", [vector], None)

    def running(self, vector: Array, backwards: bool = False) -> Array:
        """For each item, the sum up to that item; or, if `backwards`, the sum from that item to the end."""
        return self.make("running", [vector], vector.length, backwards)

    def products(self, vector: Array, rows: int) -> Array:
        """The product of each row, when the vector is cut into that many rows of equal length."""
        return self.make("products", [vector], rows, rows)

    def other_factors(self, vector: Array, rows: int) -> Array:
        """For each item, the product of the other items in its row. This is the derivative of `products`."""
        return self.make("others", [vector], vector.length, rows)


def key_of(positions: NDArray[Any]) -> Key:
    """Return a key for these positions. Evenly spaced ones become a range, which selects items without a copy."""
    whole = positions.astype(np.intp, copy=False)
    step = int(whole[1] - whole[0]) if whole.size > 1 else 1
    is_evenly_spaced = step != 0 and (np.diff(whole) == step).all()
    if is_evenly_spaced:
        return range(whole[0], whole[-1] + step, step)
    return whole


def _identity(detail: Any) -> Any:
    """Return a hashable value that is equal only for details that are the same."""
    if isinstance(detail, tuple):
        return tuple(_identity(each) for each in detail)
    if isinstance(detail, np.ndarray):
        return ("id", id(detail))  # the node keeps the array alive, so no other array can get this id
    return repr(detail)  # this tells -0.0 from 0.0


def needs(node: Array) -> tuple[Array, ...]:
    """Return the arguments that a node's value is computed from. A `power` holds two more, for its derivative."""
    return node.args[2:] if node.op == "power" else node.args


def below(roots: Iterable[Array], descend: Callable[[Array], bool] = lambda node: True) -> list[Array]:
    """Return the roots and all the nodes that they need, each after its arguments.

    The search does not go on into the arguments of a node for which `descend` is false.
    """
    found = set(roots)
    waiting = list(found)
    while waiting:
        node = waiting.pop()
        if descend(node):
            new = set(needs(node)) - found
            found |= new
            waiting += new
    return sorted(found, key=lambda node: node.serial)


def computed(
    roots: Sequence[Array],
    compute: Callable[[Array, list[Any]], Any],
    descend: Callable[[Array], bool] = lambda node: True,
) -> list[Any]:
    """Return the values of the roots. `compute` gives the value of one node from those of its arguments.

    Each intermediate value is dropped after its last use, to save memory. `descend` is as in `below`.
    """
    nodes = below(roots, descend)
    uses_left = Counter(argument for node in filter(descend, nodes) for argument in needs(node))
    uses_left.update(roots)
    values: dict[Array, Any] = {}
    for node in nodes:
        values[node] = compute(node, [values.get(argument) for argument in node.args])
        if descend(node):
            for argument in needs(node):
                uses_left[argument] -= 1
                if uses_left[argument] == 0:
                    del values[argument]
    return [values[root] for root in roots]


def constant(node: Array) -> Any:
    """Compute the value of a fixed node."""
    with np.errstate(all="ignore"):
        [value] = computed([node], lambda each, args: function_of(each)(*args))
    return value


def function_of(node: Array) -> Callable[..., Any]:
    """Return the function that computes a node's value from the values of its arguments."""
    detail = node.detail
    length = node.length or 0
    match node.op:
        case "number" | "data":
            return lambda: detail
        case "ramp":
            return lambda: detail + np.arange(float(length))
        case "spread":
            return lambda value: np.full(length, value)
        case "take" if isinstance(detail, int):
            return operator.methodcaller("item", detail)
        case "take" if isinstance(detail, range):
            return operator.itemgetter(numpy_index(detail))
        case "take":
            return lambda v: _gather(v, detail)
        case "place":
            indices = [numpy_index(key) for key in detail]
            return lambda *pieces: _place(length, indices, pieces)
        case "total":
            return lambda v: total(np.ascontiguousarray(v))
        case "running" if detail:  # backwards
            return lambda v: np.add.accumulate(v[::-1])[::-1]
        case "running":
            return np.add.accumulate
        case "products":
            return lambda v: _row_products(v.reshape(detail, -1))
        case "others":
            return lambda v: _other_factors(v.reshape(detail, -1))
    return OPERATIONS[node.op].function


def numpy_index(key: Key) -> Any:
    if not isinstance(key, range):
        return key
    # A falling range may stop below 0, which a slice would count from the end of the vector.
    stop = key.stop if key.stop >= 0 else None
    return slice(key.start, stop, key.step)


def _gather(v: Vector, positions: NDArray[np.intp]) -> Any:
    if backend.kernels:
        return backend.kernels.gather(np.ascontiguousarray(v), np.ascontiguousarray(positions))
    return v.take(positions)


def _place(length: int, indices: list[Any], pieces: Sequence[Real]) -> Vector:
    """Add the pieces into zeros. If a position occurs several times, its values are added in their order."""
    result = np.zeros(length)
    for index, piece in zip(indices, pieces, strict=True):
        if not isinstance(index, np.ndarray):
            result[index] += piece
        elif backend.kernels and isinstance(piece, np.ndarray):
            backend.kernels.scatter(result, np.ascontiguousarray(index), np.ascontiguousarray(piece))
        else:
            np.add.at(result, index, piece)
    return result


def _row_products(rows: Matrix) -> Vector:
    """Multiply each row from first to last. Unlike np.prod, `accumulate` cannot choose another order."""
    running_products = np.multiply.accumulate(rows, axis=1)
    return running_products[:, -1].copy()


def _other_factors(rows: Matrix) -> Vector:
    """For each item, multiply the other items in its row. This uses no division, because an item may be 0."""
    result = np.ones(rows.shape)
    result[:, 1:] = np.multiply.accumulate(rows[:, :-1], axis=1)  # the items before it
    last_to_second = rows[:, :0:-1]
    result[:, :-1] *= np.multiply.accumulate(last_to_second, axis=1)[:, ::-1]  # the items after it
    return result.ravel()

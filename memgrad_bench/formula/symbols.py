"""A Python function of numbers, read into a graph of arrays by calling it on symbols.

A symbol behaves as a number does, but each operation on it makes a node instead of computing a value.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from memgrad_bench.formula.arrays import Array, Arrays
from memgrad_bench.formula.operations import COMPARISONS, OPERATIONS

Readable = Callable[[list[Any], list[Any]], Iterable[Any]]  # takes a list of variables and a list of parameters


class _Undecided(Exception):
    """The function has branched on a condition for which no outcome has been chosen yet."""

    def __init__(self, condition: Array) -> None:
        self.condition = condition


def _operator(op: str) -> Any:
    """Return the method for `symbol op other`."""

    def method(self: "Symbol", other: Any) -> "Symbol":
        return self.with_node(simplified(self.arrays, op, self.node, _node(self.arrays, other)))

    return method


def _reflected(op: str) -> Any:
    """Return the method for `other op symbol`."""

    def method(self: "Symbol", other: Any) -> "Symbol":
        return self.with_node(simplified(self.arrays, op, _node(self.arrays, other), self.node))

    return method


class Symbol:
    """Stands for the value of a node. `decided` holds the outcome that this call assumes for each condition."""

    __array_ufunc__ = None  # this makes NumPy's numbers leave the arithmetic to this class

    def __init__(self, arrays: Arrays, node: Array, decided: Mapping[Array, bool]) -> None:
        self.arrays = arrays
        self.node = node
        self.decided = decided

    __add__ = _operator("+")
    __sub__ = _operator("-")
    __mul__ = _operator("*")
    __truediv__ = _operator("/")
    __pow__ = _operator("**")

    __radd__ = _reflected("+")
    __rsub__ = _reflected("-")
    __rmul__ = _reflected("*")
    __rtruediv__ = _reflected("/")
    __rpow__ = _reflected("**")

    __lt__ = _operator("<")
    __le__ = _operator("<=")
    __gt__ = _operator(">")
    __ge__ = _operator(">=")
    _differs_from = _operator("!=")

    def with_node(self, node: Array) -> "Symbol":
        return Symbol(self.arrays, node, self.decided)

    def __neg__(self) -> "Symbol":
        return self.with_node(self.arrays.apply("neg", self.node))

    def __pos__(self) -> "Symbol":
        return self

    def __ne__(self, other: Any) -> bool:
        if self.node.op in COMPARISONS and _node(self.arrays, other).is_number(0):
            return bool(self)  # `condition != 0` is the condition itself
        return bool(self._differs_from(other))

    def __eq__(self, other: Any) -> bool:
        return not self.__ne__(other)

    def __bool__(self) -> bool:
        if self.node.op == "number":
            return bool(self.node.detail)
        if self.node not in self.decided:
            raise _Undecided(self.node)
        return self.decided[self.node]


def call(name: str, value: Any) -> Any:
    """Apply a function of the formula language to a symbol or to a number."""
    if isinstance(value, Symbol):
        return value.with_node(value.arrays.apply(name, value.node))
    return OPERATIONS[name].function(value)


def sign(value: Any) -> Any:
    """Return 1, 0 or -1, without a branch. A comparison has the value 1 where it holds, and 0 elsewhere."""
    return (value > 0) - (value < 0)


def atan2(y: Any, x: Any) -> Any:
    """Return the angle of the point (x, y), from -pi to pi."""
    if x == 0:
        return sign(y) * (math.pi / 2)
    angle = call("atan", y / x)
    if x > 0:
        return angle
    if y < 0:
        return angle - math.pi
    return angle + math.pi


def read(
    arrays: Arrays,
    function: Readable,
    variables: Sequence[Array],
    parameters: Sequence[Array],
    decided: Mapping[Array, bool] | None = None,
) -> list[Array]:
    """Return the nodes of the values that the function returns.

    When the function branches on a condition, it is called again for each outcome, and the results are joined by a
    choice on that condition.
    """
    decided = decided or {}
    variable_symbols = [Symbol(arrays, node, decided) for node in variables]
    parameter_symbols = [Symbol(arrays, node, decided) for node in parameters]
    try:
        return [_node(arrays, each) for each in function(variable_symbols, parameter_symbols)]
    except _Undecided as undecided:
        condition = undecided.condition

    if_true = read(arrays, function, variables, parameters, {**decided, condition: True})
    if_false = read(arrays, function, variables, parameters, {**decided, condition: False})
    joined = []
    for a, b in zip(if_true, if_false, strict=True):
        joined.append(a if a is b else arrays.apply("where", condition, a, b))
    return joined


def simplified(arrays: Arrays, op: str, a: Array, b: Array) -> Array:
    """Return the node for `a op b`, without the needless work of adding 0, or of multiplying by 0, 1 or -1."""
    if op in ("+", "*") and a.op == "number":
        a, b = b, a
    match op:
        case "+" | "-" if b.is_number(0):
            return a
        case "+" if b.op == "neg":
            return arrays.apply("-", a, b.args[0])
        case "-" if b.op == "neg":
            return arrays.apply("+", a, b.args[0])
        case "*" | "/" if b.is_number(1):
            return a
        case "*" if b.is_number(0):
            return b
        case "*" if b.is_number(-1):
            return arrays.apply("neg", a)
        case "**":
            return arrays.power(a, b)
    return arrays.apply(op, a, b)


def _node(arrays: Arrays, value: Any) -> Array:
    return value.node if isinstance(value, Symbol) else arrays.number(value)

"""A solver's formula, as a function of the moment of the run at which it is asked for.

Each node of the graph becomes a small Python function. A subexpression is evaluated only if it is reached, and then
only once. This matters for the counts, since reaching g_new costs a gradient evaluation.

A value from before the start of the run, such as g[k-3] at k = 1, raises BeforeStart. Sums, products, min and max leave
such values out.
"""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, reduce
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import max_abs, norm, total
from memgrad_bench.core.past import BeforeStart
from memgrad_bench.formula.graph import CONDITION, VECTOR, Formula, Node, long_chain
from memgrad_bench.formula.operations import COMPARISONS, OPERATIONS

_NORMS: dict[float, Callable[[Any], float]] = {1: lambda v: total(np.abs(v)), 2: norm, math.inf: max_abs}
_OUTSIDE_SUMS = -1  # the level of a node that depends on no index
_BEFORE_START = object()  # remembered in place of a value that raised BeforeStart


class _Frame:
    """The state of one evaluation."""

    __slots__ = ("indices", "known", "moment")

    def __init__(self, moment: Any) -> None:
        self.moment = moment
        self.indices: dict[int, float] = {}  # the current value of each sum's index, by its level
        # The remembered values of nodes, by level. Those of a level are forgotten whenever its index moves on.
        self.known: dict[int, dict[Node, Any]] = {_OUTSIDE_SUMS: {}}


_NodeFunction = Callable[[_Frame], Any]


def evaluator(formula: Formula) -> Callable[[Any], Any]:
    """Return the formula as a function of a moment, which may raise BeforeStart.

    A moment has the built-in names as attributes, and a method `past(name, j)` that gives name[k-j].
    """
    root = _Builder(formula.root).function_of(formula.root)
    return lambda moment: root(_Frame(moment))


class _Builder:
    """Makes the function of each node."""

    def __init__(self, root: Node) -> None:
        # Outside a condition, a division by zero raises, so that no max or min can hide it from the method.
        self.division_raises = root.kind != CONDITION
        self.uses = _count_uses(root)
        self.functions: dict[Node, _NodeFunction] = {}

    def function_of(self, node: Node) -> _NodeFunction:
        if node not in self.functions:
            if links := long_chain(node):
                function = self._chain(links)
            else:
                function = self._build(node, [self.function_of(each) for each in node.args])
            if self.uses[node] > 1 and node.op not in ("number", "index"):
                function = _remembering(node, function)
            self.functions[node] = function
        return self.functions[node]

    def _chain(self, links: list[Node]) -> _NodeFunction:
        operands = [links[0].args[0], *[link.args[1] for link in links]]
        self.uses.update(operands)  # another chain may begin with the same operands, so their values are remembered
        first, *later = [self.function_of(each) for each in operands]
        steps = [(self._arithmetic(link.op), operand) for link, operand in zip(links, later, strict=True)]

        def value(frame: _Frame) -> Any:
            result = first(frame)
            for function, operand in steps:
                result = function(result, operand(frame))
            return result

        return value

    def _build(self, node: Node, args: list[_NodeFunction]) -> _NodeFunction:
        detail = node.detail
        match node.op, args:
            case "number", _:
                return lambda frame: detail
            case "name", _:
                return lambda frame: getattr(frame.moment, detail)
            case "index", _:
                return lambda frame: frame.indices[detail.level]
            case "past", [index]:
                return lambda frame: frame.moment.past(detail, int(frame.moment.k - index(frame)))
            case "norm", [vector]:
                norm_of = _NORMS[detail]
                return lambda frame: norm_of(vector(frame))
            case "if", [test, then, otherwise]:
                return lambda frame: then(frame) if test(frame) else otherwise(frame)
            case "not", [condition]:
                return lambda frame: not condition(frame)
            case "compare", [first, *later]:
                tests = [COMPARISONS[sign].test for sign in detail]
                return partial(_compare, first, list(zip(tests, later, strict=True)))
            case "and", _:
                return partial(_and_or, False, args)
            case "or", _:
                return partial(_and_or, True, args)
            case "min" | "max", _:
                return lambda frame: _extreme(node.op, _available(args, frame))
            case "min-over", _:
                return lambda frame: _extreme("min", _terms(detail.level, args, frame))
            case "max-over", _:
                return lambda frame: _extreme("max", _terms(detail.level, args, frame))
            case "prod", _:
                return lambda frame: reduce(operator.mul, _terms(detail.level, args, frame), 1.0)
            case "sum", _ if node.kind == VECTOR:
                return partial(_sum_of_vectors, detail.level, args)
            case "sum", _:  # Python's own sum rounds differently from one version to the next
                return lambda frame: reduce(operator.add, _terms(detail.level, args, frame), 0.0)
        return self._from_table(node.op, args)

    def _arithmetic(self, op: str) -> Callable[..., Any]:
        operation = OPERATIONS[op]
        if self.division_raises and operation.raising:
            return operation.raising
        return operation.function

    def _from_table(self, op: str, args: list[_NodeFunction]) -> _NodeFunction:
        function = self._arithmetic(op)
        if len(args) == 1:
            [operand] = args
            return lambda frame: function(operand(frame))
        left, right = args
        return lambda frame: function(left(frame), right(frame))


def _level(node: Node) -> int:
    """Return the level of the innermost index that the node depends on."""
    return max(node.free, default=_OUTSIDE_SUMS)


def _count_uses(root: Node) -> Counter[Node]:
    """Count how often each node is asked for. It matters only whether that is more than once."""
    uses: Counter[Node] = Counter()
    waiting = [root]
    while waiting:
        node = waiting.pop()
        for argument in node.args:
            if argument not in uses:
                waiting.append(argument)
            uses[argument] += 1
            if _level(argument) != _level(node):  # each term of a sum may ask for it again
                uses[argument] += 1
    return uses


def _remembering(node: Node, function: _NodeFunction) -> _NodeFunction:
    """Wrap a node's function, so that it runs only once for each value of the indices that the node depends on."""
    level = _level(node)

    def value(frame: _Frame) -> Any:
        known = frame.known[level]
        if node not in known:
            known[node] = _BEFORE_START  # this stays if the next line raises
            known[node] = function(frame)
        if known[node] is _BEFORE_START:
            raise BeforeStart
        return known[node]

    return value


def _compare(first: _NodeFunction, links: list[tuple[Any, _NodeFunction]], frame: _Frame) -> bool:
    """Evaluate a chain such as a < b <= c, up to the first test that fails. A link is a test and its right side."""
    left = first(frame)
    for test, side in links:
        right = side(frame)
        if not test(left, right):
            return False
        left = right
    return True


def _and_or(deciding: bool, conditions: list[_NodeFunction], frame: _Frame) -> bool:
    """Evaluate `or` if `deciding` is True, and `and` if it is False. The first condition with that value decides.

    A condition that needs a value from before the start matters only if no other condition decides.
    """
    evaluated = 0
    for value in _available(conditions, frame):
        if value == deciding:
            return deciding
        evaluated += 1
    if evaluated < len(conditions):
        raise BeforeStart
    return not deciding


def _available(functions: list[_NodeFunction], frame: _Frame) -> Iterator[Any]:
    """Yield the value of each function, except those that need a value from before the start."""
    for function in functions:
        with suppress(BeforeStart):
            yield function(frame)


def _terms(level: int, args: list[_NodeFunction], frame: _Frame) -> Iterator[Any]:
    """Yield the terms over a range, except those that need a value from before the start."""
    term, first, last = args
    for index in range(int(first(frame)), int(last(frame)) + 1):
        frame.indices[level] = float(index)
        frame.known[level] = {}
        with suppress(BeforeStart):
            yield term(frame)


def _sum_of_vectors(level: int, args: list[_NodeFunction], frame: _Frame) -> Any:
    zero = np.zeros(int(frame.moment.n))
    return reduce(operator.add, _terms(level, args, frame), zero)


def _extreme(min_or_max: str, values: Iterator[float]) -> float:
    first = next(values, None)
    if first is None:
        raise BeforeStart
    return reduce(OPERATIONS[min_or_max].function, values, first)

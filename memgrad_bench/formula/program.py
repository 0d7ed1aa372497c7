"""A graph of arrays, written out as a Python function of x.

The function has one line for each loop (see `loops`), and one for each operation outside the loops. The body of a loop
is a function of its own, which `terms` runs with NumPy or with Numba.

The source is written from the graph alone. So it holds only our own operations, and no character of a user's text.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import Vector
from memgrad_bench.formula.arrays import Array, below, constant, function_of, needs
from memgrad_bench.formula.loops import Loop, is_looped, loops_of, stages_of
from memgrad_bench.formula.operations import CODE_NAMES, OPERATIONS
from memgrad_bench.formula.terms import total_of, values_of


def program(*outputs: Array) -> Callable[[Vector], Any]:
    """Return the function that computes a node's value from x. For several nodes, it gives a tuple."""
    return _Writer(outputs).function()


class _Writer:
    def __init__(self, outputs: Sequence[Array]) -> None:
        self.outputs = outputs
        reached = below(outputs, descend=lambda node: not node.fixed)
        self.nodes = [node for node in reached if not node.fixed]

        # The vectors that are only ever added up, each with its total. A loop can add these without storing them.
        uses = Counter(argument for node in self.nodes for argument in needs(node))
        self.totals: dict[Array, Array] = {}
        for node in self.nodes:
            if node.op == "total" and uses[node.args[0]] == 1:
                self.totals[node.args[0]] = node

        self.names: dict[Array, str] = {}  # the variable that holds each node's value
        self.globals = _new_globals()
        self.lines: list[str] = []

    def function(self) -> Callable[[Vector], Any]:
        stages = stages_of(self.nodes)
        loops = loops_of(self.nodes, stages)
        nodes_by_stage = defaultdict(list)
        for node in self.nodes:
            nodes_by_stage[stages[node]].append(node)

        for stage in sorted(nodes_by_stage):
            for node in nodes_by_stage[stage]:
                if node.op == "x":
                    self.names[node] = "x"
                elif not is_looped(node) and node not in self.names:  # a loop may have computed a total already
                    self._write(node)
            for loop in loops:
                if loop.stage == stage:
                    self._write_loop(loop, is_last=loop is loops[-1])
        self.lines.append("return " + ", ".join(map(self._name, self.outputs)))
        return _define("whole", ["x"], self.lines, self.globals)

    def _add_global(self, value: Any) -> str:
        """Make a constant or a function known to the program, and return its name there."""
        name = f"c{len(self.globals)}"
        self.globals[name] = value
        return name

    def _name(self, node: Array) -> str:
        """Return the name of the node's variable. A fixed node is computed now, and becomes a constant."""
        if node not in self.names:
            if node.fixed:
                self.names[node] = self._add_global(constant(node))
            else:
                self.names[node] = f"v{len(self.names)}"
        return self.names[node]

    def _write(self, node: Array) -> None:
        """Write the line for an operation on single numbers, or on a whole vector."""
        arguments = [self._name(each) for each in needs(node)]
        if node.op in OPERATIONS:
            value = OPERATIONS[node.op].code.format(*arguments)
        else:
            function = self._add_global(function_of(node))
            value = f"{function}({', '.join(arguments)})"
        self.lines.append(f"{self._name(node)} = {value}")

    def _write_loop(self, loop: Loop, is_last: bool) -> None:
        arguments = ", ".join(self._name(each) for each in loop.inputs)
        if len(loop.results) == 1 and loop.results[0] in self.totals:
            target = self._name(self.totals[loop.results[0]])
            function = self._add_global(_summing(loop))
        else:
            results = ", ".join(self._name(each) for each in loop.results)
            target = f"[{results}]"
            function = self._add_global(_storing(loop, is_last))
        self.lines.append(f"{target} = {function}({arguments})")


def _summing(loop: Loop) -> Callable[..., float]:
    """Return a function of the loop's inputs that gives the total of its one result."""
    body = _body(loop, returns_tuple=False)
    length = loop.length
    compilable = loop.is_compilable

    def add_up(*inputs: Any) -> float:
        return total_of(body, inputs, length, compilable)

    return add_up


def _storing(loop: Loop, is_last: bool) -> Callable[..., Any]:
    """Return a function of the loop's inputs that gives a vector for each of its results."""
    body = _body(loop, returns_tuple=True)
    length = loop.length
    width = len(loop.results)
    compilable = loop.is_compilable

    def store(*inputs: Any) -> Any:
        values = values_of(body, inputs, length, width, compilable)
        # A list may hold the buffers of a tape, which the next loop would overwrite.
        if isinstance(values, list) and not is_last:
            return [each.copy() for each in values]
        return values

    return store


def _body(loop: Loop, returns_tuple: bool) -> Callable[..., Any]:
    """Write the function that computes the loop's results for one item, or for whole arrays at once.

    Fixed numbers are arguments too, so that one compiled loop serves every n and every value of a parameter.
    """
    names = {node: f"a{index}" for index, node in enumerate(loop.inputs)}
    last_user = {argument: node for node in loop.operations for argument in needs(node)}
    temporaries = set(loop.operations) - set(loop.results)
    spare_names: list[str] = []  # assigning to a name that is no longer needed frees the array that it held
    lines = []
    for node in loop.operations:
        operation = OPERATIONS[node.op]
        code = operation.code_in_loops or operation.code
        value = code.format(*[names[argument] for argument in needs(node)])
        for argument in dict.fromkeys(needs(node)):  # each once, in order
            if argument in temporaries and last_user[argument] is node:
                spare_names.append(names[argument])
        names[node] = spare_names.pop() if spare_names else f"t{len(names)}"
        lines.append(f"{names[node]} = {value}")

    returned = ", ".join(names[each] for each in loop.results)
    if returns_tuple:
        returned += ","
    lines.append(f"return {returned}")
    return _shared_body(len(loop.inputs), tuple(lines))


@lru_cache(maxsize=4096)
def _shared_body(arity: int, lines: tuple[str, ...]) -> Callable[..., Any]:
    """Return the same function for the same lines, so that Numba compiles it only once."""
    digest = hashlib.sha256(repr(lines).encode()).hexdigest()
    arguments = [f"a{index}" for index in range(arity)]
    return _define(f"term_{digest[:12]}", arguments, lines, _new_globals())


def _new_globals() -> dict[str, Any]:
    return {**CODE_NAMES, "np": np}


def _define(name: str, arguments: list[str], lines: Sequence[str], namespace: dict[str, Any]) -> Callable[..., Any]:
    """Define a Python function with these lines as its body, and with `namespace` as its globals."""
    header = f"def {name}({', '.join(arguments)}):"
    source = "\n    ".join([header, *lines])
    namespace["__name__"] = __name__
    exec(compile(source, "<formula>", "exec"), namespace)
    function: Callable[..., Any] = namespace.pop(name)
    function.__dict__["memgrad_source"] = source  # no file holds the source, and Numba's cache needs a digest of it
    return function

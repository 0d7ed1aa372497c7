"""Which operations of a graph of arrays run together in one loop.

An operation that works item by item can share a loop with its neighbours. An operation on a whole vector, such as a sum
or a slice, needs that vector to be complete first. So the nodes are sorted into stages: the stage of a node counts the
operations on whole vectors that lie between it and x. Each stage has one loop for each length of vector.
"""

from collections import defaultdict
from typing import NamedTuple

from memgrad_bench.formula.arrays import Array, below, needs
from memgrad_bench.formula.operations import OPERATIONS

# With more operations in one loop, or more costly ones, Numba would take minutes to compile it.
_MOST_COMPILED = 400
_MOST_COSTLY = 24


class Loop(NamedTuple):
    stage: int
    length: int
    inputs: list[Array]  # the numbers and vectors that it reads
    operations: list[Array]  # what it computes for each item, in order
    results: list[Array]  # those of the operations whose values are needed afterwards

    @property
    def is_compilable(self) -> bool:
        """Whether Numba may run the loop. Otherwise NumPy does, with the same bits."""
        entries = [OPERATIONS[node.op] for node in self.operations]
        # A compiled sine hands a very large angle to NumPy by giving NaN, so that NaN must reach the result.
        takes_angles = any(each.takes_angle for each in entries)
        may_hide_nan = any(each.may_hide_nan for each in entries)
        if takes_angles and may_hide_nan:
            return False
        costly = [each for each in entries if each.is_costly]
        return len(entries) <= _MOST_COMPILED and len(costly) <= _MOST_COSTLY


def is_looped(node: Array) -> bool:
    """Return whether the node is computed inside a loop."""
    return node.length is not None and node.op in OPERATIONS and not node.fixed


def stages_of(nodes: list[Array]) -> dict[Array, int]:
    """Return the stage of each node. Each must be listed after its arguments, and a fixed argument has stage 0."""
    stages: dict[Array, int] = {}
    for node in nodes:
        stages[node] = max((stages.get(each, 0) for each in needs(node)), default=0)
        if node.op not in OPERATIONS:
            stages[node] += 1
    return stages


def loops_of(nodes: list[Array], stages: dict[Array, int]) -> list[Loop]:
    """Return the loops, in the order in which they must run."""
    stored = _stored_nodes(nodes, stages)
    results = defaultdict(list)
    for node in stored:
        results[stages[node], node.length or 0].append(node)

    loops = []
    for stage, length in sorted(results):
        from_other_stages = {node for node in stored if stages[node] != stage}
        loops.append(_loop(stage, length, results[stage, length], from_other_stages))
    return loops


def _stored_nodes(nodes: list[Array], stages: dict[Array, int]) -> list[Array]:
    """Return the looped nodes whose values are stored as whole vectors."""
    stored: dict[Array, None] = {}  # a set that keeps its order

    # An operation on a whole vector needs that vector to be stored.
    for node in nodes:
        if not is_looped(node):
            for argument in filter(is_looped, needs(node)):
                stored[argument] = None

    # A costly value that a later loop needs is stored too. A cheap one is quicker to compute again.
    last_needed: dict[Array, int] = defaultdict(int)  # the stage of the last loop that needs each node
    for node in filter(is_looped, reversed(nodes)):
        if OPERATIONS[node.op].is_costly and last_needed[node] > stages[node]:
            stored[node] = None
        last_computed = stages[node] if node in stored else last_needed[node]
        for argument in needs(node):
            last_needed[argument] = max(last_needed[argument], last_computed)
    return list(stored)


def _loop(stage: int, length: int, results: list[Array], from_other_stages: set[Array]) -> Loop:
    """Return the loop that computes these results. It reads what other stages have stored, and computes the rest."""

    def is_inside(node: Array) -> bool:
        return is_looped(node) and node not in from_other_stages

    operations = [node for node in below(results, descend=is_inside) if is_inside(node)]
    arguments = dict.fromkeys(argument for node in operations for argument in needs(node))  # each once, in order
    inputs = [argument for argument in arguments if not is_inside(argument)]
    return Loop(stage, length, inputs, operations, results)

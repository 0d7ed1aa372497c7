"""Estimate the memory that a CUTEst problem needs, without building it.

A problem's __init__ is a nest of loops, and each statement in them either computes a parameter or stores one item of
the structure. So the memory is about proportional to the number of items stored. To count them, the parameters are
computed as usual, but each loop is entered only at its first, middle and last index. Simpson's rule then gives the sum
over all indices, which also follows a problem that grows as n^2 or n^3.
"""

import ast
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from .files import source

GIGABYTE = 1_000_000_000
_BYTES_PER_ITEM = 100  # the peak that tracemalloc finds lies between 70 and 140, depending on the problem
_COMPUTES_PARAMETER = re.compile(r"v_\[|if nargin")
_STORES_ITEM = re.compile(r"arrset\(|loaset\(|np\.append\(")


def memory_limit() -> int:
    """The most bytes that a problem may need: all the memory of this computer, with its swap space."""
    import psutil  # only a problem with a size of its own has to wait for this

    with warnings.catch_warnings(action="ignore"):  # about statistics that a container lacks
        limit = int(psutil.virtual_memory().total)
        with suppress(RuntimeError, OSError):  # on Windows, this needs performance counters, which may be turned off
            limit += psutil.swap_memory().total
    return limit


def memory_needed(name: str, arguments: Sequence[float]) -> int:
    """About how many bytes it takes to load the problem with these arguments."""
    names = {"np": np, "args": arguments, "nargin": len(arguments), "v_": {}}
    with np.errstate(all="ignore"):
        return _BYTES_PER_ITEM * _items_stored(_statements(name), names)


@lru_cache(maxsize=4)
def _statements(name: str) -> list[ast.stmt]:
    """The body of the problem's __init__, which is its first function."""
    nodes = ast.walk(ast.parse(source(name)))
    return next(node.body for node in nodes if isinstance(node, ast.FunctionDef))


def _items_stored(statements: list[ast.stmt], names: dict[str, Any]) -> int:
    count = 0
    for statement in statements:
        if isinstance(statement, ast.For):
            count += _items_stored_in_loop(statement, names)
            continue
        text = ast.unparse(statement)
        if _COMPUTES_PARAMETER.match(text):
            with suppress(LookupError, ArithmeticError, ValueError):  # it may need a value from a skipped index
                exec(text, names)
        elif _STORES_ITEM.search(text):
            count += 1
    return count


def _items_stored_in_loop(loop: ast.For, names: dict[str, Any]) -> int:
    try:
        indices = eval(ast.unparse(loop.iter), names)
        length = len(indices)
    except (LookupError, NameError):  # such as the last loop over all groups, which stores little
        return 0
    if length == 0:
        return 0

    def items_at(position: int) -> int:
        names[ast.unparse(loop.target)] = indices[position]
        return _items_stored(loop.body, names)

    first = items_at(0)
    middle = items_at(length // 2)
    last = items_at(length - 1)
    return length * (first + 4 * middle + last) // 6

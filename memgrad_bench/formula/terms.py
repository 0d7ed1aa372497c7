"""Functions that are sums of like terms.

One definition of a term serves both back ends: NumPy calls it on slices, and Numba calls it on numbers in a loop. Every
way of running it here does the same operations in the same order, so all of them give the same bits.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from memgrad_bench.arithmetic import backend
from memgrad_bench.arithmetic.tape import BLOCK, tape_of
from memgrad_bench.arithmetic.vectors import LANES, Real, Vector, total, total_of_blocks
from memgrad_bench.core.problem import Problem
from memgrad_bench.core.registry import is_built_in

Column = slice | int | float | Vector
_LONG = 4096  # from this many terms on, playing a tape is quicker than calling the function itself


class Terms:
    """The sum over i of term(a_i, b_i, ...), with one column for each argument.

    A slice takes its values from x, and an int is one component of x that all terms share. A float or an array is
    data. `partials` takes the same arguments and returns a tuple: the derivative by each slice or int, in order.

    Both must be plain functions of + - * /, abs, np.sqrt and this package's square, power, where, exp, log, sin and
    cos, or of other such functions. They must not change their arguments.
    """

    def __init__(self, term: Callable[..., Real], partials: Callable[..., tuple[Real, ...]], *columns: Column) -> None:
        self.term = term
        self.partials = partials
        self.columns = columns
        self._reads_x: list[tuple[Any, bool]] = [(column, isinstance(column, slice | int)) for column in columns]
        self._variables = [column for column in columns if isinstance(column, slice | int)]
        self._counts: dict[int, int] = {}  # the number of terms, by the size of x

    def value(self, x: Vector) -> float:
        """Return the sum of the terms at x."""
        arguments, count = self._arguments(x)
        return total_of(self.term, arguments, count)

    def add_gradient(self, x: Vector, g: Vector) -> None:
        """Add the gradient at x to g, one column after another."""
        arguments, count = self._arguments(x)
        slopes = values_of(self.partials, arguments, count, len(self._variables))
        for column, slope in zip(self._variables, slopes, strict=True):
            if isinstance(column, slice):
                g[column] += slope
            elif np.ndim(slope):  # every term contributes to the one component that they share
                g[column] += total(slope)
            else:
                g[column] += total(np.full(count, slope))

    def _arguments(self, x: Vector) -> tuple[tuple[Any, ...], int]:
        """Return the values of the columns at x, and the number of terms."""
        arguments = tuple([x[column] if reads_x else column for column, reads_x in self._reads_x])
        if x.size not in self._counts:
            lengths = {len(argument) for argument in arguments if isinstance(argument, np.ndarray)}
            if len(lengths) != 1:
                name = self.term.__name__
                raise ValueError(f"the columns of {name} must all have one length, but they have {sorted(lengths)}")
            self._counts[x.size] = lengths.pop()
        return arguments, self._counts[x.size]


def _in_blocks(function: Callable[..., Any], arguments: tuple[Any, ...], count: int) -> Iterator[Sequence[Any]]:
    """Yield the values of `function` for one block of terms after another.

    The caller may overwrite the values of a block, and must be done with them before it asks for the next block.
    """
    tape = tape_of(function, len(arguments))
    for start in range(0, count, BLOCK):
        stop = min(start + BLOCK, count)
        block = [each[start:stop] if isinstance(each, np.ndarray) else each for each in arguments]
        if tape:
            yield tape.play(block, stop - start)
            continue
        values = function(*block)
        if isinstance(values, tuple):
            yield values
        else:
            yield [np.array(values)]  # this is a copy, because the function may have returned a part of x


def total_of(term: Callable[..., Real], arguments: tuple[Any, ...], count: int, compilable: bool = True) -> float:
    """Return the sum of `count` terms. Each argument is a float, or an array with a value for each term."""
    if backend.kernels and compilable and count >= LANES:
        value: float = backend.kernels.summing_loop(term)(arguments, count)
        # The compiled sin and cos give NaN for a very large angle, so NumPy tries again after a NaN.
        if not math.isnan(value):
            return value
    if count < _LONG:
        return total(term(*arguments))
    return total_of_blocks(values[0] for values in _in_blocks(term, arguments, count))


def values_of(
    function: Callable[..., Any], arguments: tuple[Any, ...], count: int, width: int, compilable: bool = True
) -> Any:
    """Return each of the `width` values of `function`, for all `count` terms.

    If the result is a list, its arrays may be the buffers of a tape. The next play of any tape overwrites those.
    """
    if backend.kernels and compilable and count >= LANES:
        rows = np.empty((width, count))
        has_nan = backend.kernels.storing_loop(function)(arguments, rows)
        if not has_nan:  # otherwise NumPy tries again, as in `total_of`
            return rows
    if count < _LONG:
        return function(*arguments)
    blocks = _in_blocks(function, arguments, count)
    if count <= BLOCK:
        return next(blocks)
    results = [np.empty(count) for _ in range(width)]
    for index, values in enumerate(blocks):
        start = index * BLOCK
        for result, value in zip(results, values, strict=True):
            result[start : start + BLOCK] = value
    return results


def sum_of_terms(
    *groups: Terms, x0: Vector, constant: float = 0.0, minimum: float | None = None, minimiser: Vector | None = None
) -> Problem:
    """Return the problem whose f is `constant` plus each group of terms, added in that order."""

    def fun(x: Vector) -> float:
        x = np.asarray(x, dtype=np.float64)
        f = constant
        for group in groups:
            f += group.value(x)
        return f

    def jac(x: Vector) -> Vector:
        x = np.asarray(x, dtype=np.float64)
        g = np.zeros(x.size)
        for group in groups:
            group.add_gradient(x, g)
        return g

    # The module tells a built-in function from a user's, and f and g are the user's if the terms are.
    fun.__module__ = jac.__module__ = groups[0].term.__module__
    return Problem(fun, jac, x0, minimum, minimiser)


def compile_terms(problem: Problem) -> None:
    """Have Numba compile a problem's loops now, before a clock starts, by evaluating f and g once.

    A user's own functions are called only if they are sums of terms.
    """
    is_sum_of_terms = getattr(problem.fun, "__qualname__", "").startswith("sum_of_terms.")
    may_be_called = is_built_in(problem.fun) or is_sum_of_terms
    if backend.kernels and may_be_called and problem.jac:
        x = problem.x0.copy()
        problem.fun(x)
        problem.jac(x)

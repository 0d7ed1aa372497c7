"""The Numba back end: the loops of `vectors` and of a sum of terms, with the same operations in the same order.

A loop raises TypeError for vectors that it cannot take, and the caller then leaves them to NumPy.
"""

import dis
import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import cgutils
from numba.core.caching import FunctionCache
from numba.extending import intrinsic, overload

from memgrad_bench.arithmetic.backend import scalar_forms
from memgrad_bench.arithmetic.vectors import LANES, Matrix, Real, Vector

F = TypeVar("F")

_VECTOR = numba.types.Array(numba.float64, 1, "C", readonly=True)
_RESULT = numba.float64[::1]  # the caller allocates it, since that is quicker than returning an array from Numba
_MATRIX = numba.types.Array(numba.float64, 2, "A", readonly=True)
_INDICES = numba.types.Array(numba.intp, 1, "C", readonly=True)
# Without fastmath, LLVM neither reorders a sum nor fuses a multiply with an add.
_FLAGS = {"error_model": "numpy", "fastmath": False}

_LONGEST_STRETCH = 128  # np.add.reduce splits a longer vector in two
_ALL_BUT_THE_SIGN = 0x7FFFFFFFFFFFFFFF  # a mask for the bits of a float


class _SafeCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache on disk, which only saves time. A damaged file or a full disk therefore stops nothing."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # reading a damaged pickle can raise any exception
            with suppress(OSError):
                self.flush()
            return None  # so Numba compiles the function, and stores it again

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def _compile(*signature: Any) -> Callable[[F], F]:
    """Return a decorator that compiles a function: at once if a signature is given, and otherwise at its first call."""

    def decorate(function: Any) -> Any:
        dispatcher = numba.njit(**_FLAGS)(function)
        with suppress(RuntimeError):  # Numba has found no folder in which it may write its cache
            dispatcher.enable_caching()
            dispatcher._cache = _SafeCache(function)  # Numba has no public way to choose the class
        if signature:
            dispatcher.compile(signature)
            dispatcher.disable_compile()
        return dispatcher

    return decorate


@_compile(_VECTOR)
def _stretch(v: Vector) -> float:
    """Add up to 128 values as NumPy does: in eight running sums, which are added in pairs, and then the rest."""
    result = 0.0
    whole = v.size - v.size % 8
    if whole:
        a, b, c, d, e, f, g, h = v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
        for i in range(8, whole, 8):
            a += v[i]
            b += v[i + 1]
            c += v[i + 2]
            d += v[i + 3]
            e += v[i + 4]
            f += v[i + 5]
            g += v[i + 6]
            h += v[i + 7]
        result = ((a + b) + (c + d)) + ((e + f) + (g + h))
    for i in range(whole, v.size):
        result += v[i]
    return result


@_compile(_VECTOR)
def _fold(v: Vector) -> float:
    """Add up to 256 values in the order of np.add.reduce.

    NumPy splits a long vector at the last multiple of 8 that is not past its middle. The second part may then still
    be too long, and is split once more. NumPy also starts from 0.0, which turns a sum of -0.0 into 0.0.
    """
    if v.size <= _LONGEST_STRETCH:
        return 0.0 + _stretch(v)
    middle = v.size // 16 * 8
    head_sum = _stretch(v[:middle])
    rest = v[middle:]
    if rest.size <= _LONGEST_STRETCH:
        rest_sum = _stretch(rest)
    else:
        middle = rest.size // 16 * 8
        rest_sum = _stretch(rest[:middle]) + _stretch(rest[middle:])
    return 0.0 + (head_sum + rest_sum)


@_compile(_VECTOR)
def total(v: Vector) -> float:
    if v.size < LANES:
        return _fold(v)
    lanes = np.zeros(LANES)
    for start in range(0, v.size, LANES):
        row = v[start : start + LANES]
        for j in range(row.size):
            lanes[j] += row[j]
    return _fold(lanes)


@_compile(_VECTOR, _VECTOR)
def dot(u: Vector, v: Vector) -> float:
    if u.size != v.size:
        raise TypeError
    lanes = np.zeros(min(v.size, LANES))
    for start in range(0, v.size, LANES):
        a = u[start : start + LANES]
        b = v[start : start + LANES]
        for j in range(a.size):
            lanes[j] += a[j] * b[j]
    return _fold(lanes)


@_compile(_MATRIX, _VECTOR, _RESULT)
def matvec(a: Matrix, v: Vector, result: Vector) -> None:
    if a.shape[1] != v.size:
        raise TypeError
    products = np.empty(v.size)
    for i in range(result.size):
        for j in range(v.size):
            products[j] = a[i, j] * v[j]
        result[i] = total(products)


@_compile(_VECTOR)
def max_abs(v: Vector) -> float:
    # Without their signs, floats have the same order as their bits have as integers, and NaN is the largest.
    # The compiler can vectorize a maximum of integers, but not one of floats.
    bits = v.view(np.int64)
    largest = 0
    for i in range(bits.size):
        largest = max(largest, bits[i] & _ALL_BUT_THE_SIGN)
    return np.int64(largest).view(np.float64)


@_compile(numba.float64, _VECTOR, _VECTOR, _RESULT)
def axpy(a: float, x: Vector, y: Vector, result: Vector) -> None:
    if x.size != y.size:
        raise TypeError
    for i in range(x.size):
        result[i] = a * x[i] + y[i]


@_compile(numba.float64, _VECTOR, _VECTOR, _RESULT)
def axmy(a: float, x: Vector, y: Vector, result: Vector) -> None:
    if x.size != y.size:
        raise TypeError
    for i in range(x.size):
        result[i] = a * x[i] - y[i]


@_compile(_RESULT, numba.float64, _VECTOR, numba.float64, _VECTOR)
def update(y: Vector, a: float, x: Vector, scale: float, w: Vector) -> float:
    if not x.size == y.size == w.size:
        raise TypeError
    lanes = np.zeros(min(y.size, LANES))
    for start in range(0, y.size, LANES):
        target = y[start : start + LANES]
        added = x[start : start + LANES]
        weights = w[start : start + LANES]
        for j in range(target.size):
            value = (a * added[j] + target[j]) * scale
            target[j] = value
            lanes[j] += weights[j] * value
    return _fold(lanes)


@_compile(_VECTOR, _INDICES)
def gather(v: Vector, indices: Any) -> Vector:
    """Return v[indices]. No index may be negative."""
    result = np.empty(indices.size)
    for i in range(indices.size):
        result[i] = v[np.uintp(indices[i])]  # an unsigned index saves Numba its test for a negative one
    return result


@_compile(_RESULT, _INDICES, _VECTOR)
def scatter(result: Vector, indices: Any, v: Vector) -> None:
    """Add each item of v to the result at its index, from first to last, as np.add.at does."""
    for i in range(indices.size):
        result[np.uintp(indices[i])] += v[i]


@cache
def mapping_loop(function: Callable[[Real], Real]) -> Any:
    """Return the compiled loop(x, result), which stores the function of each item of x in `result`."""
    digest = _digest(function)

    def loop(x: Vector, result: Vector) -> None:
        len(digest)
        for i in range(x.size):
            result[i] = function(x[i])

    return _compile_for(loop, function, digest, _VECTOR, _RESULT)


@cache
def of_number(function: Callable[[Real], Real]) -> Any:
    """Return the function, compiled for a single float."""
    digest = _digest(function)

    def single(x: float) -> Real:
        len(digest)
        return function(x)

    return _compile_for(single, function, digest, numba.float64)


@cache
def summing_loop(term: Callable[..., Real]) -> Any:
    """Return the compiled loop(arguments, count), which gives the sum of `count` terms."""
    digest = _digest(term)

    def loop(arguments: tuple[Any, ...], count: int) -> float:
        len(digest)
        lanes = np.zeros(LANES)
        for start in range(0, count, LANES):
            for j in range(min(LANES, count - start)):
                lanes[j] += term(*_load(arguments, start + j))
        return _fold(lanes)

    return _compile_for(loop, term, digest)


@cache
def storing_loop(function: Callable[..., tuple[Real, ...]]) -> Any:
    """Return the compiled loop(arguments, rows), which stores the j-th value of every term in row j.

    The loop returns whether any value is NaN.
    """
    digest = _digest(function)

    def loop(arguments: tuple[Any, ...], rows: Matrix) -> bool:
        len(digest)
        has_nan = False
        for i in range(rows.shape[1]):
            values = function(*_load(arguments, i))
            has_nan |= _store(rows, i, values)
        return has_nan

    return _compile_for(loop, function, digest)


def _digest(function: Callable[..., Any]) -> str:
    """Let compiled code call the function, and return a digest of all the source that it runs.

    Numba's cache on disk notices only changes to this file and to the variables in a loop's closure. So each loop has
    the statement `len(digest)`, which puts the digest into its closure, and a changed function is compiled anew.
    """
    source = _make_jitable(function)
    return hashlib.sha256(source.encode()).hexdigest()


def _compile_for(loop: Any, function: Callable[..., Any], digest: str, *signature: Any) -> Any:
    """Compile a loop under a name of its own, so that it gets its own file in Numba's cache."""
    loop.__qualname__ = f"{loop.__name__}_{function.__name__}_{digest[:12]}"
    return _compile(*signature)(loop)


# Numba cannot loop over a tuple whose items differ in type, so the next two functions write the machine code for each
# item themselves. Each is called with the types of its arguments, and its `generate` is called with their values.


@intrinsic  # type: ignore[untyped-decorator]
def _load(_: Any, arguments: Any, index: Any) -> Any:
    """Return a tuple of floats: item `index` of each array in `arguments`, and each number as it is."""
    floats = numba.types.UniTuple(numba.float64, len(arguments))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments_value, index_value = values
        items = cgutils.unpack_tuple(builder, arguments_value)
        for j, item_type in enumerate(arguments):
            if isinstance(item_type, numba.types.Array):
                array = context.make_array(item_type)(context, builder, items[j])
                pointer = cgutils.get_item_pointer(context, builder, item_type, array, [index_value])
                items[j] = context.cast(builder, builder.load(pointer), item_type.dtype, numba.float64)
        return context.make_tuple(builder, floats, items)

    return floats(arguments, index), generate


@intrinsic  # type: ignore[untyped-decorator]
def _store(_: Any, rows: Any, column: Any, result: Any) -> Any:
    """Write the tuple `result` into one column of `rows`, and return whether it holds a NaN."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows_value, column_value, result_value = values
        array = context.make_array(rows)(context, builder, rows_value)
        items = cgutils.unpack_tuple(builder, result_value)
        has_nan = cgutils.false_bit
        for j, item_type in enumerate(result):
            value = context.cast(builder, items[j], item_type, numba.float64)
            row_value = context.get_constant(numba.intp, j)
            pointer = cgutils.get_item_pointer(context, builder, rows, array, [row_value, column_value])
            builder.store(value, pointer)
            is_nan = builder.fcmp_unordered("uno", value, value)
            has_nan = builder.or_(has_nan, is_nan)
        return has_nan

    return numba.boolean(rows, column, result), generate


@cache
def _make_jitable(function: Any) -> str:
    """Let compiled code call the function and every function that it calls. Return their source and constants."""
    body = scalar_forms.get(function, function)
    register = overload(function, jit_options={**_FLAGS, "forceinline": True}, strict=False)
    register(lambda *args: body)

    called_sources = []
    constants = []
    for name, value in sorted(_outer_variables(body).items()):
        if inspect.isfunction(value):
            called_sources.append(_make_jitable(value))
        elif isinstance(value, float | int | tuple):
            constants.append((name, value))
    # The functions that are written from a formula stand in no file, so they carry their source with them.
    source = getattr(body, "memgrad_source", None) or inspect.getsource(body)
    return "".join([source, repr(constants), *called_sources])


def _outer_variables(function: Any) -> dict[str, Any]:
    """Return the global and enclosing variables that a function reads, by name."""
    variables = inspect.getclosurevars(function)
    # getclosurevars would also take the attribute in np.sqrt for a global function that is named sqrt.
    loaded = {each.argval for each in dis.get_instructions(function) if each.opname == "LOAD_GLOBAL"}
    read_globals = {name: value for name, value in variables.globals.items() if name in loaded}
    return {**read_globals, **variables.nonlocals}

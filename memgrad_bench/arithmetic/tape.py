"""A function of arrays, recorded once as a list of NumPy calls, and then replayed in a few reused buffers.

The tape makes the function's own operations in their own order, so it gives the same bits. It only saves the time that
NumPy would take to allocate an array for each intermediate value.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from operator import itemgetter
from typing import Any, NoReturn

import numpy as np

from memgrad_bench.arithmetic.vectors import Vector

# A tape works on this many values at a time, so that its buffers stay in the cache. It must be a multiple of LANES.
BLOCK = 16384

_CACHE_LINE = 64  # bytes
_FLOAT_SIZE = 8  # bytes
_RECORDED = (np.add, np.subtract, np.multiply, np.divide, np.negative, np.absolute, np.sqrt)
_thread = threading.local()


class _Symbol(np.lib.mixins.NDArrayOperatorsMixin):
    """Stands for an array while a function is recorded. An operation that cannot be recorded raises TypeError.

    A symbol is the result of `ufunc` on `operands`, or else an argument of the function. Its == is an operation on
    arrays, so dictionaries hold symbols by their id.
    """

    def __init__(self, log: "list[_Symbol]", ufunc: Any = None, operands: Sequence[Any] = ()) -> None:
        self.log = log
        self.ufunc = ufunc
        self.operands = operands

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **keywords: Any) -> Any:
        is_plain_call = method == "__call__" and not keywords
        has_plain_operands = all(isinstance(each, _Symbol | float | int) for each in operands)
        if not (ufunc in _RECORDED and is_plain_call and has_plain_operands):
            return NotImplemented
        result = _Symbol(self.log, ufunc, operands)
        self.log.append(result)
        return result

    def __bool__(self) -> NoReturn:
        raise TypeError("a branch cannot be recorded")


def _is_computed(value: Any) -> bool:
    """Return whether a value is the result of a recorded call, and not an argument or a constant."""
    return isinstance(value, _Symbol) and value.ufunc is not None


class Tape:
    """The recorded calls of one function.

    Each call reads and writes numbered slots. The first slots hold the function's arguments, and the others hold
    constants and buffers. A buffer is reused only after the last call that reads its value.
    """

    def __init__(self, function: Callable[..., Any], arity: int) -> None:
        log: list[_Symbol] = []
        arguments = [_Symbol(log) for _ in range(arity)]
        returned = function(*arguments)
        results = returned if isinstance(returned, tuple) else (returned,)

        self._arity = arity
        self._slots = {id(symbol): index for index, symbol in enumerate(arguments)}
        self._extras: list[float | None] = []  # for each slot after the arguments: a constant, or None for a buffer
        # Each call is a ufunc, and a function that picks its inputs and its output from the slots.
        self._calls: list[tuple[Any, Callable[[list[Any]], Any]]] = []
        self._add_calls(log, results)
        self._results = [self._result_slot(result) for result in results]

    def _add_calls(self, log: list[_Symbol], results: Sequence[Any]) -> None:
        last_reader = {id(operand): symbol for symbol in log for operand in symbol.operands}
        result_ids = {id(result) for result in results}
        free_buffers: list[int] = []
        for symbol in log:
            inputs = [self._slot_of(operand) for operand in symbol.operands]
            for operand, slot in zip(symbol.operands, inputs, strict=True):
                is_finished = last_reader[id(operand)] is symbol and id(operand) not in result_ids
                if _is_computed(operand) and is_finished and slot not in free_buffers:  # u * u names u twice
                    free_buffers.append(slot)
            output = free_buffers.pop() if free_buffers else self._new_slot(None)
            self._slots[id(symbol)] = output
            self._calls.append((symbol.ufunc, itemgetter(*inputs, output)))

    def _result_slot(self, result: Any) -> int:
        """Return the buffer that holds a result. An argument or a constant is copied into a buffer first."""
        slot = self._slot_of(result)
        if _is_computed(result):
            return slot
        buffer = self._new_slot(None)
        self._calls.append((np.positive, itemgetter(slot, buffer)))
        return buffer

    def _slot_of(self, operand: Any) -> int:
        if isinstance(operand, _Symbol):
            return self._slots[id(operand)]
        return self._new_slot(float(operand))

    def _new_slot(self, constant: float | None) -> int:
        """Add a slot for a constant, or for a buffer if `constant` is None."""
        self._extras.append(constant)
        return self._arity + len(self._extras) - 1

    def play(self, arguments: Sequence[Any], length: int) -> list[Vector]:
        """Return the function's results for `length` values, which may be at most BLOCK.

        The results stand in this thread's buffers, so the next play of any tape overwrites them.
        """
        buffers = _buffers()
        slots = list(arguments)
        for constant in self._extras:
            if constant is None:
                slots.append(next(buffers)[:length])
            else:
                slots.append(constant)
        for ufunc, pick_operands in self._calls:
            ufunc(*pick_operands(slots))
        return [slots[slot] for slot in self._results]


@cache
def tape_of(function: Callable[..., Any], arity: int) -> Tape | None:
    """Return the function's tape, or None if the function does more than arithmetic, as exp and where do."""
    try:
        return Tape(function, arity)
    except (TypeError, ValueError, AttributeError):
        return None


def _buffers() -> Iterator[Vector]:
    """Yield this thread's buffers, and make more of them when they run out."""
    kept = vars(_thread).setdefault("buffers", [])
    yield from kept
    while True:
        kept.append(_aligned_buffer())
        yield kept[-1]


def _aligned_buffer() -> Vector:
    """Return a buffer that starts on a cache line, which NumPy's own allocation does not ensure."""
    room = np.empty(BLOCK + _CACHE_LINE // _FLOAT_SIZE)
    bytes_to_next_line = -room.ctypes.data % _CACHE_LINE
    return room[bytes_to_next_line // _FLOAT_SIZE :]

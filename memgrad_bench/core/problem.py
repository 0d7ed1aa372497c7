"""A test problem, and the registries of problems and of problem sets."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

import numpy as np
from annotated_types import Ge, Le

from memgrad_bench.arithmetic.vectors import Vector
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import brief
from memgrad_bench.core.registry import Registry

T = TypeVar("T")
MAX_N = 100_000_000
Size = Annotated[int, Ge(1), Le(MAX_N)]
REAL_KINDS = "fiuO"  # NumPy's codes for floats, signed and unsigned integers, and objects such as Decimal


@dataclass(frozen=True, eq=False)
class Problem:
    """The problem of minimising `fun`, whose gradient is `jac`, from the starting point `x0`.

    `minimum` is the best known value of f, and `minimiser` is a point that has this value. `assumption` says how the
    problem differs from the one in its source, for example "constraints dropped". An audit quotes it in the verdicts
    that depend on it.
    """

    fun: Callable[[Vector], float]
    jac: Callable[[Vector], Vector] | None
    x0: Vector
    minimum: float | None = None
    minimiser: Vector | None = None
    assumption: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "x0", start_point(self.x0))

    @property
    def n(self) -> int:
        return self.x0.size


def quiet(function: Callable[[Vector], T]) -> Callable[[Vector], T]:
    """Wrap a built-in f or g, so that it accepts any sequence and overflows without a warning.

    A run passes only arrays and has already turned the warnings off. It therefore calls the original function, which
    the wrapper keeps as its attribute `bare`.
    """

    def careful(x: Vector) -> T:
        with np.errstate(all="ignore"):
            return function(np.asarray(x, dtype=np.float64))

    careful.__module__ = function.__module__  # an Objective recognises a built-in function by its module
    careful.__dict__["bare"] = function
    return careful


def start_point(x0: object) -> Vector:
    """A copy of `x0` as a vector of finite floats."""
    try:
        given = np.atleast_1d(np.asarray(x0))
        if given.ndim != 1 or given.size == 0 or given.dtype.kind not in REAL_KINDS:
            raise TypeError
        x = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"must be a flat list of real numbers, got {brief(x0)}", "x0") from None
    not_finite = np.flatnonzero(~np.isfinite(x))
    if not_finite.size:
        raise InputError(f"component {not_finite[0] + 1} is not finite", "x0")
    return x


problem = Registry("problem", arguments=0)

Member = Mapping[str, Any]  # a problem's `name`, and its options
ListMembers = Callable[..., Iterable[Member]]
problem_sets: dict[str, ListMembers] = {}


def problem_set(name: str) -> Callable[[ListMembers], ListMembers]:
    """A decorator that registers a set of problems. If the name is already taken, the earlier set keeps it.

    The decorated function lists the problems, each as a mapping with its `name` and its options.
    """

    def register(members: ListMembers) -> ListMembers:
        problem_sets.setdefault(name, members)
        return members

    return register

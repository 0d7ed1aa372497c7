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


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise `fun` from `x0`.

    `minimum` is the best known value of f and `minimiser` a point that has it. `assumption` says how this differs
    from the problem in its source ("constraints dropped"); an audit quotes it in the verdicts that rest on it.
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
    """A built-in f or g that takes any sequence, and overflows without a warning.

    A run has seen to both already, and calls its attribute `bare`.
    """

    def careful(x: Vector) -> T:
        with np.errstate(all="ignore"):
            return function(np.asarray(x, dtype=np.float64))

    careful.__module__, careful.__dict__["bare"] = function.__module__, function
    return careful


def start_point(x0: object) -> Vector:
    """A copy of `x0` as a vector of finite floats."""
    try:
        given = np.atleast_1d(np.asarray(x0))
        if given.ndim != 1 or given.size == 0 or given.dtype.kind not in "fiuO":
            raise TypeError
        x = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"must be a flat list of real numbers, got {brief(x0)}", "x0") from None
    if not np.isfinite(x).all():
        raise InputError(f"component {np.flatnonzero(~np.isfinite(x))[0] + 1} is not finite", "x0")
    return x


problem = Registry("problem", arguments=0)

Member = Mapping[str, Any]  # a problem's `name`, and its options
problem_sets: dict[str, Callable[[], Iterable[Member]]] = {}


def problem_set(name: str) -> Callable[[Callable[[], Iterable[Member]]], Callable[[], Iterable[Member]]]:
    """Name a function that lists problems, each as a mapping of `name` and options."""

    def register(members: Callable[[], Iterable[Member]]) -> Callable[[], Iterable[Member]]:
        problem_sets.setdefault(name, members)
        return members

    return register

"""Whether NumPy or Numba does the work on vectors. Both give the same bits, so the choice affects only the speed."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

# This is the module `compiled` while the Numba back end is in use, and None otherwise. `use_backend` sets it.
kernels: Any = None

# For each function that Numba cannot compile as it is, the function of single numbers that it compiles instead.
scalar_forms: dict[Callable[..., Any], Callable[..., Any]] = {}


def compiled_as(scalar_form: Callable[..., Any]) -> Callable[[F], F]:
    """Return a decorator that makes compiled loops call `scalar_form` in place of the decorated function."""

    def register(function: F) -> F:
        scalar_forms[function] = scalar_form
        return function

    return register

"""Choosing a back end by its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from memgrad_bench.arithmetic import backend
from memgrad_bench.core.extras import require
from memgrad_bench.core.spelling import choose

BACKENDS = ("numpy", "numba")


def usable_backend(name: str) -> str:
    """The standard spelling of a back end's name. A back end that is unknown or not installed is refused."""
    known = choose(name, BACKENDS, "back end")
    if known == "numba":
        require("numba", "fast", "the numba back end")
    return known


@contextmanager
def use_backend(name: str) -> Iterator[None]:
    """Run the block on the named back end, and then return to the one that was in use."""
    before = backend.kernels
    if usable_backend(name) == "numba":
        backend.kernels = import_module("memgrad_bench.arithmetic.compiled")
    else:
        backend.kernels = None
    try:
        yield
    finally:
        backend.kernels = before

"""A user's modules in a worker, as they were when they had just been imported, at the start of every task.

A builder that draws from a generator made at import would otherwise give each solver another problem. Importing
again is slow where Numba compiles, so it is done only if a task has changed what the modules hold.
"""

import io
import pickle
import random
import sys
import zlib
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from memgrad_bench.config.imports import Space
from memgrad_bench.config.usercode import Code, split_reference
from memgrad_bench.running.tasks import T, Task


class Place(NamedTuple):
    """Where a worker finds a user's code."""

    folder: Path  # that of the config
    moved: tuple[tuple[str, Path], ...] = ()  # on a cluster, each file as the config names it, and its copy


class Loaded:
    def __init__(self) -> None:
        self._path = list(sys.path)
        self._loaded_for: object = None
        self._code = Code(Path())
        self._state: int | None = None
        self._generators: list[Any] = []  # the state of the global ones, before any module ran and after each

    def code_for(self, task: Task[T], place: Place) -> Code:
        targets = task.targets()
        if not targets:
            return Code(place.folder)
        if self._loaded_for != (place, targets) or self._has_changed():
            self._load(task, place)
        # The generators are set as the problem's modules left them, whatever the solver's modules did afterwards.
        problem_targets = {split_reference(reference)[0] for reference in task.problem_references()}
        python_state, numpy_state = self._generators[len(problem_targets)]
        random.setstate(python_state)
        np.random.set_state(numpy_state)
        self._code.enter(task.references()[0])
        return self._code

    def _has_changed(self) -> bool:
        """Whether a task may have changed what the modules hold."""
        return self._state is None or self._state != _state_of(self._code.modules)

    def _load(self, task: Task[T], place: Place) -> None:
        Space.leave()
        Space.takes_all = True
        sys.path[:] = self._path
        self._loaded_for = None  # until every module has loaded without an exception
        random.seed(0)
        np.random.seed(0)
        vars(np.random.bit_generator)["randbits"] = random.getrandbits  # where default_rng() takes a seed from
        self._code = Code(place.folder, moved=dict(place.moved))
        self._generators = [(random.getstate(), np.random.get_state())]
        for target in task.targets():
            self._code.module(target)
            self._generators.append((random.getstate(), np.random.get_state()))
        self._loaded_for = (place, task.targets())
        self._state = _state_of(self._code.modules)


def _state_of(modules: list[ModuleType]) -> int | None:
    """A checksum of all that the modules hold; None if it cannot be taken."""
    sums: list[int] = []
    file = io.BytesIO()
    # Under protocol 5, the data of an array go to the callback, and are not copied.
    pickler = _Describer(file, protocol=5, buffer_callback=lambda data: sums.append(zlib.crc32(data.raw())))
    pickler.own = {module.__name__ for module in modules}
    try:
        pickler.dump([_contents(module) for module in modules])
    except Exception:  # an open file, say, or a generator
        return None
    return hash((file.getvalue(), *sums))


def _contents(holder: object) -> dict[str, Any]:
    return {name: value for name, value in vars(holder).items() if not (name.startswith("__") and name.endswith("__"))}


class _Describer(pickle.Pickler):
    """Looks inside the functions and classes that pickle would only name. Nothing is ever loaded from it."""

    own: set[str]

    def reducer_override(self, thing: Any) -> Any:
        if thing is list:  # the descriptions below are lists themselves
            return NotImplemented
        is_numbas = type(thing).__module__.startswith("numba.")
        if isinstance(thing, FunctionType):
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            parts = [thing.__defaults__, thing.__kwdefaults__, cells, vars(thing)]
        elif isinstance(thing, type):
            parts = [_contents(thing)] if thing.__module__ in self.own else []
        elif hasattr(type(thing), "cache_info"):
            parts = [thing.cache_info().currsize]
        elif isinstance(thing, ModuleType | property | staticmethod | classmethod) or is_numbas:
            parts = []
        else:
            return NotImplemented
        items = iter([id(thing), *parts])
        return list, (), None, items  # pickle's form for a list with these items

"""A user's own code, named as `file.py:name` or `package.module:name`."""

import hashlib
import importlib
import importlib.util
import os
import re
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from itertools import takewhile
from pathlib import Path
from types import ModuleType
from typing import Any

from memgrad_bench.config.imports import Space, is_installed, place_of
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import brief, explain
from memgrad_bench.core.registry import Entry, Registry
from memgrad_bench.core.spelling import suggestion


def is_reference(name: object) -> bool:
    return isinstance(name, str) and ":" in name


class Code:
    """The code that one config names. Paths are relative to `folder`, which is also searched for modules.

    A `portable` one takes no name that only this process has registered, because a worker would not know it.
    `moved` says where the named files are on a machine that they were sent to.
    """

    def __init__(self, folder: Path, portable: bool = True, moved: Mapping[str, Path] | None = None) -> None:
        self.moved = moved or {}
        self.folder = folder
        self.portable = portable
        self._functions: dict[str, Callable[..., Any]] = {}
        self._digests: dict[str, str] = {}
        self._names: dict[str, tuple[tuple[Path, ...], str]] = {}
        self._spaces: dict[tuple[Path, ...], Space] = {}

    def lookup(self, registry: Registry, name: Any) -> tuple[Any, Entry]:
        if is_reference(name):
            return name.strip(), registry.entry_of(self.load(name))
        if callable(name) and not self.portable:
            return name, registry.entry_of(name)
        if isinstance(name, str) and name.endswith(".py"):
            raise InputError(f"name the function too, as {name}:function")
        entry = registry[name]
        if self.portable and not entry.built_in:
            raise InputError(f"name your own {registry.kind} by its file, as file.py:{entry.function.__name__}")
        return entry.name, entry

    def load(self, reference: object) -> Callable[..., Any]:
        """The function that `reference` names. Each Code runs a module once."""
        if not (isinstance(reference, str) and is_reference(reference)):
            raise InputError(f"expected file.py:function or package.module:function, got {brief(reference)}")
        if reference not in self._functions:
            target, name = split_reference(reference)
            found: Any = self.module(target)
            for attribute in name.split("."):
                if not hasattr(found, attribute):
                    known = [each for each, value in vars(found).items() if callable(value) and each[0] != "_"]
                    raise InputError(f"{target} has no '{name}'; {suggestion(attribute, known)}")
                found = getattr(found, attribute)
            if not callable(found):
                raise InputError(f"{reference} is not a function, but {brief(found)}")
            self._functions[reference] = found
        return self._functions[reference]

    def digest(self, reference: str) -> str:
        """Of the source that `reference` names: its file, or the whole of an installed package."""
        target = split_reference(reference)[0]
        if target not in self._digests:
            place = self._place(target)
            whole = place.is_dir() and is_installed(place)
            files = sorted(place.rglob("*.py")) if whole else [place] * place.is_file()
            try:
                self._digests[target] = hashlib.sha256(b"\0".join(map(Path.read_bytes, files))).hexdigest()
            except OSError as error:
                raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
        return self._digests[target]

    def folders(self, reference: str) -> list[Path]:
        """Where its code may keep data: the config's folder, and its own or that of its whole package."""
        place = self._place(split_reference(reference)[0])
        own = place if place.is_dir() else _outermost_package(place) or place.parent
        return [self.folder] + [own] * (not is_installed(own))

    @property
    def modules(self) -> list[ModuleType]:
        """All of the user's that are loaded."""
        return [module for space in self._spaces.values() for module in space.modules.values()]

    def enter(self, reference: str) -> None:
        """Have its modules be the ones that Python finds by name."""
        self._space(split_reference(reference)[0])[0].enter()

    def file(self, target: str) -> Path:
        try:
            file = self.moved.get(target) or (self.folder / Path(target.replace("\\", "/")).expanduser()).resolve()
            found = file.is_file()
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{brief(target)} is not a usable path") from None
        if not found:
            near = suggestion(file.name, sorted(each.name for each in file.parent.glob("*.py")))
            raise InputError(f"there is no file {file} (of the .py files there, {near})")
        return file

    def has_module(self, name: str) -> bool:
        with self._space(name)[0].running():
            return name.isidentifier() and importlib.util.find_spec(name) is not None

    def _place(self, target: str) -> Path:
        """A file's path; for a module, that of its top package."""
        if target.endswith(".py"):
            return self.file(target)
        top = target.partition(".")[0]
        with self._space(target)[0].running():
            spec = importlib.util.find_spec(top) if top.isidentifier() else None
        if spec is None:
            raise InputError(
                f"there is no module '{top}' installed or beside the config; a file is named as file.py:name"
            )
        place = place_of(spec) or Path(os.__file__)
        return place.parent if place.name == "__init__.py" else place

    def _space(self, target: str) -> tuple[Space, str]:
        """Where it is imported, and its name there."""
        if target not in self._names:
            self._names[target] = (
                _import_path(self.file(target), self.folder) if target.endswith(".py") else ((self.folder,), target)
            )
        folders, name = self._names[target]
        if folders not in self._spaces:
            self._spaces[folders] = Space(folders)
        return self._spaces[folders], name

    def module(self, target: str) -> ModuleType:
        self.digest(f"{target}:")  # before it runs, so that an edit from now on shows
        (space, name), place = self._space(target), self._place(target)
        try:
            with space.running(), redirect_stdout(sys.stderr):
                return space.load_file(place, name) if target.endswith(".py") else importlib.import_module(name)
        except (Exception, SystemExit) as error:
            frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename == str(place)]
            line = f" at line {frames[-1].lineno}" if frames else ""
            raise InputError(f"loading {target} failed{line}: {explain(error)}") from None


def split_reference(reference: str) -> tuple[str, str]:
    target, _, name = reference.rpartition(":")
    return target.strip(), name.strip()


def _outermost_package(file: Path) -> Path | None:
    packages = takewhile(lambda folder: folder.name.isidentifier() and (folder / "__init__.py").is_file(), file.parents)
    return next(reversed(list(packages)), None)


def _import_path(file: Path, config_folder: Path) -> tuple[tuple[Path, ...], str]:
    """The folders to search, and the file's name as a module: inside its package, if it is in one."""
    package = _outermost_package(file)
    if dots := max(map(len, re.findall(rb"(?m)^\s*from\s+(\.+)", file.read_bytes())), default=0):
        # A relative import needs a package, with or without an __init__.py.
        needed = file.parents[min(dots, len(file.parents)) - 1]
        package = needed if package is None or package.is_relative_to(needed) else package
    root = package.parent if package else file.parent
    hides_package = package and (file.parent / f"{package.name}.py").exists()
    folders = [root, file.parent] if hides_package else [file.parent, root]
    return tuple(dict.fromkeys([*folders, config_folder])), ".".join(file.relative_to(root).with_suffix("").parts)

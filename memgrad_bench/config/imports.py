"""Importing a user's modules as Python would, with those of each folder kept apart.

Two folders may each have a `consts.py`, but `sys.modules` holds one of a name. So each folder has a Space, and an
import statement in any of its modules, also one inside a function, first puts that Space's modules and path in place.
"""

import builtins
import importlib
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib import resources
from importlib.machinery import ExtensionFileLoader, ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, ClassVar

_INSTALL_FOLDERS = {"site-packages", "dist-packages"}


@cache
def _library_folders() -> tuple[Path, ...]:
    ours = [Path(str(resources.files(name))) for name in ("memgrad_bench", "memgrad_problems")]
    pythons = [Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    return (*ours, *pythons)


def is_installed(path: Path) -> bool:
    """Whether the path belongs to Python, to memgrad or to an installed library."""
    if _INSTALL_FOLDERS.intersection(path.parts):
        return True
    return any(path.is_relative_to(folder) for folder in _library_folders())


class Space:
    """The modules of one folder of a user's, and the entries of sys.path that they need. At most one is active."""

    active: ClassVar["Space | None"] = None
    # In a worker, every module that is not installed is the user's, whenever it is imported. Elsewhere it may belong
    # to the program that called memgrad, so only what is imported inside `running` is taken.
    takes_all: ClassVar[bool] = False

    def __init__(self, folders: Sequence[Path]) -> None:
        self.names: set[str] = set()  # of its modules
        self.importing = False
        self.builtins = vars(builtins) | {"__import__": self._import}
        self._path_front = [str(folder) for folder in folders]  # what it puts before the rest of sys.path
        self._path_back: list[str] = []  # and what it puts after the rest
        self._set_aside: dict[str, ModuleType] = {}  # its modules, while it is not active

    @property
    def modules(self) -> dict[str, ModuleType]:
        if Space.active is not self:
            return self._set_aside
        return {name: sys.modules[name] for name in sorted(self.names) if name in sys.modules}

    def enter(self) -> None:
        """Make this Space the active one. It stays so, because pickle and Numba's cache find functions by name."""
        if Space.active is self:
            return
        Space.leave()
        Space.active = self
        sys.path[:] = [*self._path_front, *sys.path, *self._path_back]
        self.names -= sys.modules.keys()  # a name that was imported elsewhere in the meantime is no longer ours
        for name, module in self._set_aside.items():
            if name in self.names:
                sys.modules[name] = module
        importlib.invalidate_caches()
        if _Finder not in sys.meta_path:
            _library_folders()  # it imports modules, so its first call must not come from inside the finder
            sys.meta_path.insert(0, _Finder)

    @staticmethod
    def leave() -> None:
        """Take the modules and folders of the active Space out of sys.modules and sys.path."""
        space = Space.active
        if space is None:
            return
        modules = space.modules
        # Compiled code cannot be loaded twice, so a package that holds some stays in place.
        staying = {_top_package(name) for name, module in modules.items() if _is_compiled(module)}
        space._set_aside = {}
        for name in modules:
            if _top_package(name) not in staying:
                space._set_aside[name] = sys.modules.pop(name)
        for folder in space._path_front + space._path_back:
            if folder in sys.path:
                sys.path.remove(folder)
        Space.active = None

    @contextmanager
    def running(self) -> Iterator[None]:
        """What the block imports, and what it adds to sys.path, belongs to this Space."""
        self.enter()
        if self.importing:  # an outer block keeps the record
            yield
            return
        path_before = list(sys.path)
        self.importing = True
        try:
            yield
        finally:
            self.importing = False
            if sys.path != path_before:
                self._adopt_new_folders(path_before)

    def _adopt_new_folders(self, path_before: list[str]) -> None:
        """A folder that was appended to sys.path stays at the back, and any other new one goes to the front."""
        old_end = len(sys.path)
        if path_before[-1] in sys.path:
            old_end = sys.path.index(path_before[-1])
        inserted = [folder for folder in sys.path[:old_end] if folder not in path_before]
        appended = [folder for folder in sys.path[old_end:] if folder not in path_before]
        self._path_front = inserted + self._path_front
        self._path_back += appended

    def _import(self, *arguments: Any, **keywords: Any) -> ModuleType:
        """What an import statement calls in the modules of this Space."""
        with self.running():
            return builtins.__import__(*arguments, **keywords)

    def load_file(self, file: Path, name: str) -> ModuleType:
        """Import the file as the module `name`. If that name is taken, as for a user's random.py, it gets another."""
        package = name.rpartition(".")[0]
        if self._is_free(name) and "." not in file.stem:
            module = importlib.import_module(package if file.stem == "__init__" else name)
            if module.__file__ and file.samefile(module.__file__):
                return module

        other_name = "memgrad_user_" + file.stem.replace(".", "_")
        if package:
            other_name = f"{package}.{other_name}"
        if other_name not in self.names:
            self._execute(file, other_name)
        return sys.modules[other_name]

    def _is_free(self, name: str) -> bool:
        top = _top_package(name)
        if top in sys.stdlib_module_names:
            return False
        return top in self.names or top not in sys.modules

    def _execute(self, file: Path, name: str) -> None:
        spec = spec_from_file_location(name, file, loader=_Loader(name, str(file), self))
        assert spec and spec.loader
        module = module_from_spec(spec)
        sys.modules[name] = module
        self.names.add(name)
        spec.loader.exec_module(module)


def _top_package(name: str) -> str:
    return name.partition(".")[0]


def _is_compiled(module: ModuleType) -> bool:
    return isinstance(getattr(module, "__loader__", None), ExtensionFileLoader)


class _Finder:
    """Finds what Python's own finders find, and gives a user's module to the active Space."""

    @classmethod
    def find_spec(cls, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        space = Space.active
        if space is None or not (space.importing or Space.takes_all):
            return None
        spec = cls._ask_the_others(name, path, target)
        if spec is None:
            return None
        place = place_of(spec)
        if place and not is_installed(place):
            space.names.add(name)
            if type(spec.loader) is SourceFileLoader:
                spec.loader = _Loader(name, str(place), space)
        return spec

    @classmethod
    def _ask_the_others(cls, name: str, path: Sequence[str] | None, target: ModuleType | None) -> ModuleSpec | None:
        for finder in sys.meta_path:
            if finder is not cls and hasattr(finder, "find_spec"):
                spec = finder.find_spec(name, path, target)
                if spec:
                    return spec
        return None


def place_of(spec: ModuleSpec) -> Path | None:
    """A module's file, or the folder of a package that has no __init__.py."""
    if spec.has_location and spec.origin:
        return Path(spec.origin)
    folders = list(spec.submodule_search_locations or ())
    if folders:
        return Path(folders[0])
    return None


class _Loader(SourceFileLoader):
    """Runs a user's module so that its import statements go through its Space."""

    def __init__(self, name: str, path: str, space: Space) -> None:
        super().__init__(name, path)
        self.space = space

    def get_code(self, fullname: str) -> CodeType:
        """Always compile the source. Cached bytecode is dated to the second, and so can miss a quick edit."""
        return _compiled(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self.space.builtins
        super().exec_module(module)


@lru_cache(maxsize=256)
def _compiled(source: bytes, path: str) -> CodeType:
    return compile(source, path, "exec", dont_inherit=True)

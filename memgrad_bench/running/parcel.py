"""A user's source files, packed to travel to a cluster's nodes."""

import ast
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError
from memgrad_bench.running.environment import source_digest
from memgrad_bench.running.loaded import Place


@dataclass(frozen=True)
class Parcel:
    """What a node needs besides the task. Paths are the sender's, made relative."""

    sender: str  # names the command, so that a node can serve several
    source: str  # the digest of the sender's memgrad
    folder: str  # that of the config
    files: dict[str, bytes]
    targets: dict[str, str]  # the path of each file that the config names

    @classmethod
    def of(cls, sender: str, targets: Iterable[str], code: Code) -> "Parcel":
        """Pack the modules that are loaded, and those that an import inside one of their functions names."""
        moved = {target: code.file(target) for target in targets if target.endswith(".py")}
        loaded = [Path(file) for module in code.modules if (file := getattr(module, "__file__", None))]
        pending = [*moved.values(), *(file.resolve() for file in loaded if file.suffix == ".py")]
        roots = list(dict.fromkeys([code.folder, *(file.parent for file in pending)]))
        files: dict[str, bytes] = {}
        while pending:
            file = pending.pop()
            if _relative(file) in files:
                continue
            try:
                source = file.read_bytes()
            except OSError as error:
                raise InputError(f"cannot read {file}: {error.strerror}") from None
            files[_relative(file)] = source
            pending += _imported_files(file, source, roots)
        places = {target: _relative(file) for target, file in moved.items()}
        return cls(sender, source_digest(), _relative(code.folder), files, places)

    def unpack(self, root: Path) -> Place:
        for name, source in self.files.items():
            file = root / name
            if not file.exists():
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(source)
        moved = tuple((target, root / name) for target, name in sorted(self.targets.items()))
        return Place(root / self.folder, moved)


def _relative(path: Path) -> str:
    """An absolute path without its root or drive."""
    return str(PurePosixPath(*path.parts[1:]))


def _files_of(module: str, roots: list[Path]) -> Iterator[Path]:
    """The files under `roots` that importing `module` would run."""
    for root in roots:
        place = root
        for part in filter(None, module.split(".")):
            place = place / part
            for file in (place / "__init__.py", place.with_name(f"{part}.py")):
                if file.is_file():
                    yield file.resolve()


def _imported_files(file: Path, source: bytes, roots: list[Path]) -> Iterator[Path]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return  # loading the file reports it
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _files_of(alias.name, roots)
        elif isinstance(node, ast.ImportFrom):
            bases = roots
            if node.level:  # a relative import, which goes up one folder for each dot
                bases = list(file.parents)[node.level - 1 : node.level]
            for alias in node.names:
                yield from _files_of(f"{node.module or ''}.{alias.name}", bases)

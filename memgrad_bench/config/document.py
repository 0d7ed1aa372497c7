"""A config as plain data, together with the line of each key, so that a message can say where a fault is."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any, NamedTuple

from memgrad_bench.config.yaml_reader import MAX_DEPTH, YamlReader
from memgrad_bench.core.errors import MAX_FAULTS, InputError, KeyPath
from memgrad_bench.core.messages import brief
from memgrad_bench.core.spelling import canonical


class _Location(NamedTuple):
    line: int
    depth: int  # how many keys of the path were found in the file


class Document:
    """`text` is YAML, or a mapping that was made in Python and so has no lines. Messages call it `name`."""

    def __init__(self, text: str | Mapping[Any, Any], name: str) -> None:
        self.name = name
        self._has_lines = isinstance(text, str)
        self._lines: dict[KeyPath, int] = {}
        if isinstance(text, Mapping):
            self.data: Any = _as_plain_data(text)
        else:
            reader = YamlReader(text, name)
            self.data = reader.read()
            self._lines = reader.lines

    @contextmanager
    def locating(self, *overlay: str) -> Iterator[None]:
        """Give an InputError from the block its file and line.

        `overlay` is the path of a reading that the block lays over the config. A faulty key may then stand in either,
        and the line is taken from the one that holds more of its path.
        """
        try:
            yield
        except InputError as error:
            located = [self._located(fault, overlay) for fault in error.faults]
            if len(located) == 1:
                raise InputError(located[0]) from None
            number = f"at least {MAX_FAULTS}" if len(located) == MAX_FAULTS else len(located)
            raise InputError("\n  ".join([f"{self.name} has {number} mistakes:", *located])) from None

    def _located(self, fault: InputError, overlay: KeyPath) -> str:
        location = self._find(fault.path)
        if overlay:
            fault.path = (*overlay, *fault.path)
            in_overlay = self._find(fault.path)
            if in_overlay.depth - len(overlay) >= location.depth:
                location = in_overlay
        place = self.name
        if self._has_lines:
            place += f":{location.line}"
        return f"{place}: {fault.own_text}"

    def _find(self, path: KeyPath) -> _Location:
        """Follow `path` as far as the file has it."""
        found: KeyPath = ()
        node = self.data
        for key in path:
            typed = _as_typed(key, node)
            if (*found, typed) not in self._lines:
                break
            found = (*found, typed)
            node = node[typed]
        return _Location(self._lines.get(found, 1), len(found))


def _as_typed(key: str | int, node: Any) -> str | int:
    """An error's path has the usual spelling of a key, and the file may have another."""
    if isinstance(node, dict) and key not in node:
        for typed in node:
            if canonical(typed) == canonical(str(key)):
                return str(typed)
    return key


def _as_plain_data(value: Any, depth: int = 0) -> Any:
    """A config that was made in Python, as it would be read from YAML."""
    if depth > MAX_DEPTH:
        raise InputError(f"the config is nested deeper than the limit of {MAX_DEPTH} levels")
    if isinstance(value, Mapping):
        return {str(key): _as_plain_data(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_plain_data(each, depth + 1) for each in value]
    if callable(value):
        raise InputError(
            f"the function {brief(value)} cannot be sent to a worker process; name it by its file, as file.py:name"
        )
    if hasattr(value, "tolist"):  # an array or a number of NumPy
        return value.tolist()
    if isinstance(value, PurePath):
        return str(value)
    return value

"""The one exception for bad input, and the means to say where the fault is."""

from collections.abc import Iterator
from contextlib import contextmanager

KeyPath = tuple[str | int, ...]


class InputError(ValueError):
    """Bad input. `path` holds the keys that lead to it, outermost first."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.message = message
        self.path: KeyPath = path

    def __str__(self) -> str:
        if not self.path:
            return self.message
        return f"{_path_text(self.path)}: {self.message}"


def _path_text(path: KeyPath) -> str:
    """A path as in problems[2].x0, where the items of a list are counted from 1."""
    text = ""
    for key in path:
        if isinstance(key, int):
            text += f"[{key + 1}]"
        else:
            text += f".{key}"
    return text.removeprefix(".")


@contextmanager
def inside(*keys: str | int) -> Iterator[None]:
    """Put `keys` in front of the path of any InputError raised in the block."""
    try:
        yield
    except InputError as error:
        error.path = (*keys, *error.path)
        raise

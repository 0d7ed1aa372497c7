"""The one exception for bad input, and the means to say where the fault is."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

KeyPath = tuple[str | int, ...]

MAX_FAULTS = 20  # in one message


class InputError(ValueError):
    """Bad input. `path` holds the keys that lead to it, outermost first."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.message = message
        self.path: KeyPath = path
        self.others: list[InputError] = []  # further faults of the same input, which `Faults` has found

    def __str__(self) -> str:
        return "\n".join(fault.own_text for fault in self.faults)

    @property
    def faults(self) -> list["InputError"]:
        return [self, *self.others]

    @property
    def own_text(self) -> str:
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
        for fault in error.faults:
            fault.path = (*keys, *fault.path)
        raise


class Faults:
    """Collects the faults of independent parts of an input, so that one message can name them all.

    Check each part in a block `with faults.noted()`. The enclosing block `with Faults() as faults` raises at its end.
    """

    def __init__(self) -> None:
        self._found: dict[str, InputError] = {}  # by text, since each column of a grid repeats the same fault

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if isinstance(error, InputError):
            self._add(error)
        elif error is not None:
            return
        if self._found:
            first, *others = list(self._found.values())[:MAX_FAULTS]
            first.others = others
            raise first

    @contextmanager
    def noted(self) -> Iterator[None]:
        """Go on after an InputError in this block, unless the message is full."""
        try:
            yield
        except InputError as error:
            if len(self._found) >= MAX_FAULTS:
                raise
            self._add(error)

    def _add(self, error: InputError) -> None:
        for fault in error.faults:
            self._found.setdefault(fault.own_text, fault)
        error.others = []

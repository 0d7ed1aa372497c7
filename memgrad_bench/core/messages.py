"""The pieces that messages are made of, and the logger for warnings."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

MAX_MESSAGE = 1000
_MAX_VALUE = 60

notes = logging.getLogger("memgrad")  # for what the user should know, but that stops nothing


@contextmanager
def without_warnings() -> Iterator[None]:
    """For checking settings that memgrad has chosen itself, about which a warning would only confuse the user."""
    was_disabled = notes.disabled
    notes.disabled = True
    try:
        yield
    finally:
        notes.disabled = was_disabled


def plural(count: int, noun: str) -> str:
    """A count with its noun, as in '1 cell' and '5 cells'."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}s"


def some_of(texts: Sequence[str], most: int) -> str:
    """A list in words, of which at most so many items are named."""
    listed = ", ".join(texts[:most])
    if len(texts) > most:
        return f"{listed}, and {len(texts) - most} more"
    return listed


def brief(value: object) -> str:
    """A value as a message shows it: spelled as in YAML, and cut if it is long."""
    if value is None:
        return "nothing"
    if isinstance(value, bool):
        return str(value).lower()
    text = repr(value)
    if len(text) > _MAX_VALUE:
        return f"{text[: _MAX_VALUE - 3]}..."
    return text


def explain(error: BaseException) -> str:
    """An exception in one line."""
    text = f"{type(error).__name__}: {error}"
    path = getattr(error, "filename", None) or ""
    if isinstance(error, FileNotFoundError) and not os.path.isabs(str(path)):  # noqa: PTH117
        text += f" (a relative path is sought in {os.getcwd()}, where the command runs)"  # noqa: PTH109
    return one_line(text).removesuffix(":")


def one_line(text: str) -> str:
    """Text of any origin, fit for a cell of runs.csv and for a terminal."""
    text = " ".join(text.split())
    if len(text) > MAX_MESSAGE:
        beginning = text[: MAX_MESSAGE // 2]
        end = text[-MAX_MESSAGE // 4 :]
        text = f"{beginning} ... {end}"
    return "".join(map(_printable, text))


def _printable(character: str) -> str:
    if character.isprintable():
        return character
    return repr(character)[1:-1]  # its escape sequence, without the quotes

"""How long work tells of its progress."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Show = Callable[[int, str], object]  # takes the number of tasks that are done, and the name of one that is under way
Progress = Callable[[int], AbstractContextManager[Show]]  # takes the number of tasks, and gives the block to do them in


@contextmanager
def no_progress(tasks: int) -> Iterator[Show]:
    yield lambda done, name: None

"""What the commands share: options, the progress bar, and how tables, errors and notes are printed."""

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import click
from click.shell_completion import CompletionItem

from memgrad_bench import api

MAX_ERRORS_SHOWN = 10
MIN_WIDTH = 40
FORMATS = ("text", "markdown", "latex", "csv")

folder_argument = click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
published_option = click.option(
    "--published", metavar="FILE", type=Path, help="Read the printed table from this file, not from the config's."
)
out_option = click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="The results folder.  [default: results/NAME, for the config NAME.yaml]",
)
format_option = click.option(
    "--format",
    "style",
    type=click.Choice(FORMATS, case_sensitive=False),
    default="text",
    show_default=True,
    help="The format of the table.",
)
reading_option = click.option(
    "--reading", metavar="NAME", help="Apply this reading, which is a named change in the config."
)
backend_option = click.option(
    "--backend",
    type=click.Choice(("numpy", "numba"), case_sensitive=False),
    help="What does the arithmetic. The results are the same.  [default: numba if it is installed and saves time]",
)
problem_option = click.option(
    "--problem",
    "problems",
    metavar="GLOB",
    multiple=True,
    help="Take only the problems whose label or name matches; * stands for any text. Can be repeated.",
)
solver_option = click.option(
    "--solver",
    "solvers",
    metavar="GLOB",
    multiple=True,
    help="Take only the solvers whose label matches. Can be repeated.",
)
same_minimum_option = click.option(
    "--same-minimum/--no-same-minimum",
    default=None,
    help="Leave a problem out of totals and profiles if some run on it ends at a clearly higher f.",
)
fresh_option = click.option("--fresh", is_flag=True, help="Run everything again, and do not reuse stored runs.")
jobs_option = click.option(
    "--jobs",
    "-j",
    metavar="N",
    type=click.IntRange(min=1),
    help="The number of worker processes.  [default: one for each core]",
)


def worker_options(command: Callable[..., None]) -> Callable[..., None]:
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at tcp://HOST:PORT.")
    return jobs_option(scheduler(backend_option(command)))


def layout_options(command: Callable[..., None]) -> Callable[..., None]:
    """The options that state the layout of a printed table, as the keys under `published` do."""
    options = [
        click.option("--table", metavar="N|SHEET", help="Read only this table or sheet of the file.  [default: all]"),
        click.option(
            "--header-rows",
            metavar="N",
            type=click.IntRange(min=0),
            help="The number of rows in the table's header.  [default: guessed]",
        ),
        click.option(
            "--columns",
            metavar="LIST",
            help='What each column holds, as in "problem, n, DY ni/nf, skip".  [default: guessed]',
        ),
        click.option("--problem", metavar="NAME", help="The problem of a table that names none."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def note(text: str) -> None:
    click.echo(text, err=True)


def finish(failed: bool) -> NoReturn:
    sys.exit(1 if failed else 0)


def terminal_width() -> int | None:
    """The width to fit the output to, or None if the output goes to a file or a pipe."""
    if not sys.stdout.isatty():
        return None
    return max(shutil.get_terminal_size().columns, MIN_WIDTH)


def print_table(text: str, footer: Sequence[str], style: str) -> None:
    click.echo(text, nl=False)
    if style == "csv":  # a CSV file has no place for the notes
        note("\n".join(footer))


def listed(ctx: click.Context, parameter: click.Parameter, text: str | None) -> list[str] | None:
    """A flag's value, split at its commas."""
    if text is None:
        return None
    return [each.strip() for each in text.split(",")]


def completing(kind: str) -> Callable[[click.Context, click.Parameter, str], list[CompletionItem]]:
    """Shell completion from the built-in names of one kind, as in `memgrad list`. For a config, it offers files too."""

    def complete(ctx: click.Context, parameter: click.Parameter, start: str) -> list[CompletionItem]:
        names = [name for name in api.names_of(kind) if name.casefold().startswith(start.casefold())]
        if kind == "configs":  # a shell that is told to complete files drops the other items
            names += _configs_and_folders(start)
        return [CompletionItem(name) for name in names]

    return complete


def _configs_and_folders(start: str) -> Iterator[str]:
    """The paths of YAML files and folders that begin with `start`."""
    folder, partial_name = os.path.split(start)
    if not Path(folder).is_dir():
        return
    typed_folder = start.removesuffix(partial_name)
    for path in sorted(Path(folder).iterdir()):
        if not path.name.startswith(partial_name):
            continue
        if path.is_dir():
            yield typed_folder + path.name + os.sep
        elif path.suffix in (".yaml", ".yml"):
            yield typed_folder + path.name


def report_errors(errors: Sequence[str]) -> None:
    for error in errors[:MAX_ERRORS_SHOWN]:
        note(f"Error in {error}")
    if len(errors) > MAX_ERRORS_SHOWN:
        note(f"... and {len(errors) - MAX_ERRORS_SHOWN} more errors.")


def work_done(performed: int, reused: int) -> str:
    return f"Ran {performed} and reused {reused} of {performed + reused} distinct runs."


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int, str], object]]:
    """Give a function that shows the progress. It shows nothing unless standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, name: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
    from rich.table import Column

    name = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, max_width=50))
    columns = "Running", BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), name
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, name: bar.update(task, completed=done, description=name)


class LongProgress:
    """The progress of a command that may take many minutes: a bar in a terminal, and elsewhere a line now and then."""

    _SECONDS_BETWEEN_LINES = 20

    def __init__(self, unit: str = "runs of this step") -> None:
        self._unit = unit
        self._last_line = time.monotonic()

    @contextmanager
    def __call__(self, total: int) -> Iterator[Callable[[int, str], object]]:
        def write_line(done: int, name: str) -> None:
            if time.monotonic() >= self._last_line + self._SECONDS_BETWEEN_LINES:
                self._last_line = time.monotonic()
                note(f"{done} of {total} {self._unit}; now: {name}")

        with progress_bar(total) as show:
            yield show if sys.stderr.isatty() else write_line

"""A printed table, with its cells matched to the runs of a config."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from memgrad_bench.config.experiment import Experiment
from memgrad_bench.config.load import Config
from memgrad_bench.config.printed_table import StatedLayout
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import notes, some_of
from memgrad_bench.core.spelling import suggestion
from memgrad_bench.printed.account import lines_text
from memgrad_bench.printed.matching import Stray
from memgrad_bench.printed.names import name_and_size
from memgrad_bench.printed.outcomes import Counts as Counts
from memgrad_bench.printed.reader import Expected, read_printed
from memgrad_bench.running.run import Cell

_STRAYS_NAMED = 8


@dataclass(frozen=True)
class PrintedCell:
    """`f` and `gnorm` are None where the table does not print them as numbers. A failure may have them too."""

    problem: str
    n: int
    solver: str
    counts: Counts
    f: float | None = None
    gnorm: float | None = None
    states_n: bool = True  # whether the table gives the size, where `n` is otherwise that of the config

    @property
    def key(self) -> Cell:
        return Cell(self.problem, self.n, self.solver)


def printed_cells(config: Config) -> list[PrintedCell]:
    path = config.published
    if path is None:
        raise InputError(f"{config.path} names no printed table; add `published: FILE`, or give --published FILE")
    if not path.is_file():
        near = suggestion(path.name, sorted(file.name for file in path.parent.glob(f"*{path.suffix}")))
        raise InputError(f"there is no printed table {path} (of the {path.suffix} files there, {near})")
    return read_published(path, config.default, config.layout)


def read_published(path: Path, experiment: Experiment, layout: StatedLayout | None = None) -> list[PrintedCell]:
    """The printed cells, under the experiment's labels and in its order. One note names those that match no run."""
    expected = Expected(
        experiment.table,
        list(experiment.solvers),
        experiment.cases,
        counts_source="table.counts in the config",
        own_limits={label: experiment.stop_of(label).max_iterations for label in experiment.solvers},
    )
    printed = read_printed(path, layout or StatedLayout(), expected)
    if not printed.cells:
        printed.report()
        if not printed.strays:
            raise InputError(f"{path} has no cells")
        first = printed.strays[0].entry
        raise first.layout.error(first.line, _unmatched(printed.strays, experiment))
    if printed.strays:
        notes.warning(f"{printed.strays[0].entry.place}: {_unmatched(printed.strays, experiment)}")
    printed.report()

    cells = []
    for case in experiment.cases:
        for solver in experiment.solvers:
            found = printed.cells.get(Cell(case.label, case.n, solver))
            if found:
                counts, reals = found.outcome.counts, found.outcome.reals
                entry = found.entry
                states_n = bool(entry.n or entry.heading.n or name_and_size(entry.problem)[1])
                cells.append(
                    PrintedCell(case.label, case.n, solver, counts, reals.get("f"), reals.get("gnorm"), states_n)
                )
    return cells


def _unmatched(strays: Sequence[Stray], experiment: Experiment) -> str:
    first = strays[0]
    text = f"the cell {first.row_name} by {first.entry.solver} matches no run: {_cause(first, experiment)}"
    if len(strays) == 1:
        return text
    groups = list(dict.fromkeys(map(_group_name, strays)))
    lines = lines_text(stray.entry.line for stray in strays)
    return f"{text} ({len(strays)} cells are left out, in {some_of(groups, _STRAYS_NAMED)}; they are on {lines})"


def _cause(stray: Stray, experiment: Experiment) -> str:
    if stray.lacking == "problem":
        labels = (case.label for case in experiment.cases)
        return f"no problem has that label; {suggestion(stray.entry.problem, labels)}"
    if stray.lacking == "solver":
        return f"no solver has that label; {suggestion(stray.entry.solver, experiment.solvers)}"
    if stray.lacking == "n":
        return f"the config has n = {', '.join(map(str, stray.sizes))}"
    if stray.entry.x0:
        return "the config does not have that start for the problem"
    return "the config has several starts for the problem, and the table names none"


def _group_name(stray: Stray) -> str:
    if stray.lacking == "solver":
        return f"the column {stray.entry.solver}"
    return stray.row_name

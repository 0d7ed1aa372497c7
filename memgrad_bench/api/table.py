"""The table of stored results."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import write_files
from memgrad_bench.render.counts import HIGH, counts_table
from memgrad_bench.render.latex import latex_text
from memgrad_bench.render.problems import problems_table
from memgrad_bench.render.table import Table, number_in, workbook
from memgrad_bench.results.folder import locked, read_results
from memgrad_bench.results.results import Results

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | Path | pd.DataFrame"  # a results folder, or what run_experiment returned


def results_of(source: Source, problem: str | Sequence[str] = (), solver: str | Sequence[str] = ()) -> Results:
    if isinstance(source, str | Path):
        with locked(Path(source)):
            results = read_results(Path(source))
    else:
        from memgrad_bench.results.frames import results_in  # pandas, which the commands need not wait for

        results = results_in(source)
    return results.select(*([each] if isinstance(each, str) else each for each in (problem, solver)))


def _styled(
    source: Source, problem: str | Sequence[str], solver: str | Sequence[str], style: dict[str, Any]
) -> Results:
    results = results_of(source, problem, solver)
    if solver and "against" not in style and results.style.against not in {cell.solver for cell in results.runs}:
        style = style | {"against": None}  # the config's own choice is not among these columns
    return results.styled(style)


def stored_table(
    folder: Path,
    form: str = "text",
    file: Path | None = None,
    width: int | None = None,
    problems: Sequence[str] = (),
    solvers: Sequence[str] = (),
    of_problems: bool = False,
    **style: Any,
) -> tuple[str, Table]:
    """Its text, which is empty if it went to `file`. `style` has keys of a config's `table`."""
    if form == "xlsx" and not file:
        raise InputError("a workbook needs a file; name it with -o")
    results = _styled(folder, problems, solvers, style)
    table = problems_table(results) if of_problems else counts_table(results, form == "latex")
    content = (
        workbook(table)
        if form == "xlsx"
        else latex_text(table)
        if form == "latex"
        else table.render(form, None if file else width)
    )
    if file:
        write_files({file: content})
    return "" if file else str(content), table


def table_frame(
    source: Source, *, problem: str | Sequence[str] = (), solver: str | Sequence[str] = (), **style: Any
) -> "pd.DataFrame":
    """The table of a results folder, or of what `run_experiment` returned; `style` has keys of a config's `table`.

    With `subcolumns=True` the values are numbers, and a failure's are its mark.
    """
    import pandas as pd

    results = _styled(source, problem, solver, style)
    table = counts_table(results)
    body = len(table.rows) - table.summary
    index = [*dict.fromkeys(cell.row for cell in results.runs), *((row[0], "") for row in table.rows[body:])]
    values: list[list[Any]] = [row[table.heads :] for row in table.rows]
    columns: Any = table.header[table.heads :]
    if table.groups:
        values = [
            [text or None if (number := number_in(text.removesuffix(HIGH))) is None else number for text in row]
            for row in values
        ]
        columns = pd.MultiIndex.from_arrays([list(table.groups[table.heads :]), columns])
    return pd.DataFrame(values, pd.MultiIndex.from_tuples(index, names=["problem", "n"]), columns)

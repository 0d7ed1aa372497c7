"""The message for a table whose layout fails: its grid with numbered columns, and a `columns` line to edit."""

from collections.abc import Sequence

from tabulate import tabulate

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import one_line
from memgrad_bench.printed.columns import Column, columns_text
from memgrad_bench.printed.grid import Row

_ROWS_SHOWN = 4
_LONGEST_CELL = 24  # characters


def layout_error(
    message: str, header: Sequence[Row], rows: Sequence[Row], columns: Sequence[Column], line: int = 0
) -> InputError:
    """The first rows are shown, and the one on `line`."""
    shown = [*header, *rows[:_ROWS_SHOWN]]
    shown += [row for row in rows[_ROWS_SHOWN:] if row.line == line][:1]
    width = max([len(columns), *(len(row.cells) for row in shown)])
    cells = [[str(row.line), *(_short(row.cell(index)) for index in range(width))] for row in shown]
    grid = tabulate(cells, ["line", *map(str, range(1, width + 1))], disable_numparse=True)
    items = columns_text(columns)
    lines = [
        f"{message}. The table was seen as this grid:",
        "",
        *(f"  {text}" for text in grid.split("\n")),
        "",
        "If this line does not say what each column holds, correct it. Write it under `published`, beside `file`:",
        f"  columns: [{items}]",
        "For `import` and `init`, give it as an option:",
        f'  --columns "{items}"',
        "Each item is problem, n, solver, x0 or skip, or else measures such as ni/nf, with or without a solver's name.",
    ]
    return InputError("\n".join(lines))


def _short(text: str) -> str:
    if len(text) > _LONGEST_CELL:
        text = text[: _LONGEST_CELL - 3] + "..."
    return one_line(text)

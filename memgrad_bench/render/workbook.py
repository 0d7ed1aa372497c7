"""A table as an Excel workbook. openpyxl is slow to load, so this module is imported only when one is asked for."""

import io

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from memgrad_bench.render.table import Table, number_in

_WIDEST_COLUMN = 60  # characters


def workbook(table: Table) -> bytes:
    """A value is stored as a number. A label is stored as text, even if it looks like a number or a formula."""
    headers = [table.header]
    if table.groups:
        headers.insert(0, list(table.groups))
    below = [[], [table.title], *([line] for line in table.footer)]

    book = Workbook()
    sheet = book.worksheets[0]
    for i, row in enumerate([*headers, *table.rows, *below]):
        is_header = i < len(headers)
        for j, text in enumerate(row):
            is_label = is_header or j == 0
            number = None if is_label else number_in(text)
            cell = sheet.cell(i + 1, j + 1)
            if number is not None:
                cell.value = number
            elif text:
                cell.value = text
                cell.data_type = "s"  # openpyxl takes a text that begins with = for a formula
            cell.font = Font(bold=is_header or (i - len(headers), j) in table.bold)
            cell.alignment = Alignment(horizontal="left" if j == 0 else "right")

    for j, column in enumerate(zip(*headers, *table.rows, strict=True)):
        longest = max(len(text) for text in column)
        sheet.column_dimensions[get_column_letter(j + 1)].width = min(longest + 2, _WIDEST_COLUMN)
    sheet.freeze_panes = f"{get_column_letter(table.heads + 1)}{len(headers) + 1}"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()

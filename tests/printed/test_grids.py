"""From each type of file to the text that a reader sees."""

from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from memgrad_bench import InputError
from memgrad_bench.printed import from_workbook
from memgrad_bench.printed.files import grids_of
from memgrad_bench.printed.vocabulary import Vocabulary

pytestmark = pytest.mark.usefixtures("write")


def grids(text=None):
    path = Path("table")
    if text is not None:
        path.write_text(text, encoding="utf-8")
    return grids_of(path, Vocabulary())


def cells(text=None):
    return [[list(row.cells) for row in grid.rows if not row.hidden] for grid in grids(text) if not grid.hidden]


@pytest.mark.parametrize(
    ("source", "visible"),
    [
        (r"\textbf{35}", "35"),
        (r"35\phantom{0}", "35"),
        (r"35$^{1}$", "35^{1}"),
        (r"35\textsuperscript{1}", "35^{1}"),
        (r"35\footnote{On 2 cores \& 4 GB.}", "35"),
        ("35 % 81 & 64\n", "35"),
        (r"\iffalse 81 \fi 35", "35"),
        (r"\sout{81} 35", "35"),
        (r"3\mark{5}", "3{}5"),
        (r"1{,}727", "1,727"),
        (r"\cellcolor[gray]{0.9}35", "35"),
        (r"\begin{tabular}[c]{@{}l@{}}Extended\\ Powell\end{tabular}", "Extended Powell"),
        (r"\makecell{35\\81}", "35; 81"),
        (r"Mor\'e~\cite{a1}", "Moré"),
        (r"\fail", "F"),
        (r"\undefined", r"\undefined"),
    ],
)
def test_a_cell_of_latex(source, visible):
    text = r"\newcommand{\fail}{F} \begin{tabular}{ll} a & b \\ [0.5ex] c & " + source + r" \\ d & e \end{tabular}"
    assert cells(text) == [[["a", "b"], ["c", visible], ["d", "e"]]]


@pytest.mark.parametrize(
    ("source", "visible"),
    [
        ("<math><semantics><mn>35</mn><annotation>35</annotation></semantics></math>", "35"),
        ('<span><math><mn>35</mn></math><span aria-hidden="true">35</span></span>', "35"),
        ('<span style="display: none">0035</span>35', "35"),
        ('<span class="key">0035</span>35', "35"),
        ("35<!-- 81 -->", "35"),
        ("35<sup>1</sup>", "35^{1}"),
        ("35\N{SUPERSCRIPT ONE}", "35^{1}"),
        ("35<br>81", "35; 81"),
        ("<del>81</del>35", "35"),
        ("\N{FULLWIDTH DIGIT THREE}\N{FULLWIDTH DIGIT FIVE}", "35"),
    ],
)
def test_a_cell_of_html(source, visible):
    text = f"<style>.key {{display: none}}</style><table><tr><td>a<td>{source}<tr hidden><td>b<td>1</table>"
    assert cells(text) == [[["a", visible]]]


def test_a_cell_of_markdown():
    text = (
        "| Problem | NI |\n|---|---|\n| a | **35** |\n<!-- | b | 1 | -->\n| c | 35<sup>1</sup> |\n| d | ~~8~~35[^2] |"
    )
    assert cells(text) == [[["Problem", "NI"], ["a", "35"], ["c", "35^{1}"], ["d", "35^{2}"]]]


def test_colour_codes_are_not_text():
    assert cells("Problem,NI\n\x1b[32ma\x1b[0m,35") == [[["Problem", "NI"], ["a", "35"]]]


def test_each_table_is_a_grid_with_its_lines_and_its_caption():
    table = "\\begin{table}\\begin{tabular}{ll}\na & 1 \\\\\nb & 2\n\\end{tabular}\\caption{T1}\\end{table}\n"
    found = grids(table + table.replace("T1", "T2"))
    assert [(grid.caption, [row.line for row in grid.rows]) for grid in found] == [("T1", [2, 3]), ("T2", [6, 7])]


def test_a_workbook_shows_only_what_is_visible():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["a", CellRichText("35", TextBlock(InlineFont(vertAlign="superscript"), "1")), 7, "=1+1"])
    sheet.append(["b", 1, 2])
    sheet.row_dimensions[2].hidden = True
    sheet.column_dimensions["C"].hidden = True
    sheet["A1000000"].number_format = "0.00"  # this makes the sheet a million rows long
    book.create_sheet("draft").append(["c", 3])
    book["draft"].sheet_state = "hidden"
    book.save("table")
    assert cells() == [[["a", "35^{1}", "#UNCOMPUTED D1"]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\\begin{tabular}{ll}\na & {1 \\\\\nb & 2 \\\\\n\\end{tabular}", "table:2: a brace or a . is not closed"),
        ('Problem,NI\n"a,1\nb,2\nc,3\n', "table:2: a quote is not closed"),
        ("Problem,NI" + ",x" * 1000 + "\na,1", "at most 1,000 columns"),
        ("<tr><td colspan=900>a<td colspan=900>b", "at most 1,000 columns"),
    ],
)
def test_what_would_swallow_rows_or_take_too_long_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        grids(text)


@pytest.mark.parametrize(("limit", "message"), [("MAX_UNPACKED_BYTES", "unpacks to"), ("MAX_MERGED_CELLS", "merged")])
def test_the_limits_of_a_workbook(monkeypatch, limit, message):
    book = openpyxl.Workbook()
    book.active.merge_cells("A1:C4")
    book.save("table")
    monkeypatch.setattr(from_workbook, limit, 11)
    with pytest.raises(InputError, match=message):
        grids()

import csv
import io
import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest
import yaml
from markdown_it import MarkdownIt

from awkward import LABELS
from commands import rows
from memgrad_bench import Status
from memgrad_bench.config.load import Config
from memgrad_bench.core.files import guard, unguard
from memgrad_bench.render.counts import counts_table
from memgrad_bench.render.latex import latex_text
from memgrad_bench.results.results import Results
from memgrad_bench.running.run import Cell, Run


class Cells(HTMLParser):
    """The text of each table cell, and the tags that stand in the page."""

    def __init__(self, html):
        super().__init__()
        self.cells, self.tags, self.inside = [], [], False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag in ("th", "td"):
            self.cells.append("")
            self.inside = True

    def handle_endtag(self, tag):
        self.inside &= tag not in ("th", "td")

    def handle_data(self, data):
        if self.inside:
            self.cells[-1] += data


@pytest.fixture
def awkward(write, memgrad):
    config = {
        "title": LABELS[0],
        "solvers": dict.fromkeys(LABELS, "cg"),
        "problems": [{"name": "beale", "label": label} for label in LABELS],
        "assumed": LABELS,
    }
    memgrad("run", write("c.yaml", yaml.safe_dump(config, sort_keys=False)), "--out", "out", "--jobs", 1)
    return Path("out")


def test_labels_stay_text_in_markdown_csv_and_plain_text(awkward, memgrad):
    markdown = memgrad("table", awkward, "--format", "markdown").stdout
    assert markdown == (awkward / "table.md").read_text(encoding="utf-8")
    page = Cells(MarkdownIt("commonmark").enable("table").render(markdown))
    assert page.cells[2:12] == page.cells[12::12] == LABELS
    assert not {"b", "em", "code"} & {tag for tag, _ in page.tags}

    guarded = [f"'{label}" if label == "=1+1" else label for label in LABELS]
    table = list(csv.reader(io.StringIO(memgrad("table", awkward, "--format", "csv").stdout)))
    assert table[0][2:] == [row[0] for row in table[1:]] == guarded
    assert [row["solver"] for row in rows(awkward / "runs.csv")][:10] == guarded
    assert all(label in memgrad("table", awkward).stdout for label in LABELS)


def test_labels_stay_text_in_a_workbook(awkward, memgrad):
    memgrad("table", awkward, "--subcolumns", "-o", "t.xlsx")
    sheet = openpyxl.load_workbook("t.xlsx").active
    assert [cell.value for cell in sheet[1][2::3]] == [cell.value for cell in sheet["A"][2:12]] == LABELS
    assert {cell.data_type for cell in (*sheet[1][2:], *sheet["A"][2:12])} == {"s"}
    assert [cell.value for cell in sheet[3][1:5]] == [
        2,
        *(int(rows("out/runs.csv")[0][each]) for each in ("ni", "nf", "ng")),
    ]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@a", " =1", "'=1", "''=1", "'a", "a=1", ""])
def test_the_guard_against_formulas_can_be_undone(text):
    assert unguard(guard(text)) == text
    assert not guard(text).lstrip().startswith(("=", "+", "-", "@"))


def table_of(write, style, outcomes):
    text = f"solvers: {{A: cg, B: cg}}\nproblems: [{{name: penalty1, n: [2, 3]}}, beale]\ntable: {style}"
    experiment = Config(write("c.yaml", text)).default
    cells = [Cell(case.label, case.n, each) for case in experiment.cases for each in "AB"]
    runs = [
        Run(Status(status), ni, 2 * ni, 3 * ni, seconds=0.5, cpu=0.25, f=float(f[0] if f else 0))
        for status, ni, *f in outcomes
    ]
    return counts_table(Results.of(experiment, dict(zip(cells, runs, strict=True))))


OUTCOMES = [
    ("converged", 5),
    ("converged", 5),
    ("max-iterations", 1),
    ("converged", 9),
    ("converged", 3),
    ("stalled", 2),
]


def test_the_papers_layout_with_failures_marked(write):
    table = table_of(write, "{totals: true, solved: true, best: true, time: row}", OUTCOMES)
    assert [table.header, *table.rows] == [
        ["Problem", "Dim", "A", "B"],
        ["penalty1", "2", "5/10/15", "5/10/15"],
        ["", "3", "*", "9/18/27"],
        ["beale", "2", "3/6/9", "stalled"],
        ["Total", "", "5/10/15", "5/10/15"],
        ["Solved", "", "2 of 3", "2 of 3"],
        ["CPU", "", "0.7500 s", "0.7500 s"],
    ]
    assert "Total is over the 1 of 3 rows that every solver solved." in table.footer
    assert table.bold == {(0, 2), (0, 3), (1, 3), (2, 2)}
    assert r"\textbf{9/18/27}" in latex_text(table)
    assert "* = the limit on iterations was reached; stalled = " in " ".join(table.footer)


def test_other_counts_and_a_time_column(write):
    table = table_of(write, "{counts: [ng, nf], separator: ', ', time: column}", OUTCOMES)
    assert table.header == ["Problem", "Dim", "A", "A Time", "B", "B Time"]
    assert table.rows[1] == ["", "3", "*", "", "27, 18", "0.5000"]


def test_a_table_in_which_nothing_is_solved(write):
    table = table_of(write, "{totals: true, solved: true, best: true}", [("diverged", 1)] * 6)
    assert table.rows[-1] == ["Solved", "", "0 of 3", "0 of 3"]
    assert not table.bold


def test_a_run_that_ends_too_high_is_marked_and_never_best(write):
    outcomes = [
        ("converged", 1, 9.0),
        ("converged", 5, 1.0),
        ("converged", 2, 1.0005),
        ("converged", 4, 1.0),
        *OUTCOMES[:2],
    ]
    table = table_of(write, "{best: true, totals: true, same_minimum: true, against: B}", outcomes)
    assert [row[2] for row in table.rows] == ["1/2/3\u2021", "2/4/6", "5/10/15", "7/14/21", "0.71/0.71/0.71", "1-1-0"]
    assert table.bold == {(0, 3), (1, 2), (2, 2), (2, 3)}


def test_the_plateau_of_jennrich_and_sampson_and_the_flags_of_table(write, memgrad):
    config = (
        "solvers: {A: cg, B: {line_search: {first: scaled}}}\nproblems: [jennrich-sampson, beale]\ntable: {best: true}"
    )
    memgrad("run", write("c.yaml", config), "--out", "out", "--jobs", 1)
    Path("c.yaml").unlink()
    assert list(rows("out/runs.csv")[0])[-1] == "cpu"
    flags = "--counts", "ni,f", "--problem", "jenn*", "--solver", "B", "--solver", "A", "--no-dim"
    header, _, row = memgrad("table", "out", *flags).stdout.split("\n")[2:5]
    assert header.split() == ["Problem", "B", "A"]
    assert re.fullmatch(r"jennrich-sampson +\[\d+/124.362\] +1/2020\u2021", row)
    listed = memgrad("table", "out", "--list-problems", "--format", "csv").stdout
    assert 'beale,2,"(1, 1)",14.2031,0,' in listed
    assert "unknown solver label 'C'" in memgrad("table", "out", "--against", "C", code=2).stderr


@pytest.mark.parametrize("width", [40, 80])
def test_on_a_terminal_a_table_fits_and_breaks_no_number(write, width):
    table = table_of(write, "{counts: [ni, nf, ng, f, gnorm, cpu], totals: true}", [("converged", 123456)] * 6)
    table = replace(table, header=[*table.header[:3], "a label that is far too long for any terminal" * 3])
    text = table.render("text", width)
    assert max(map(len, text.split("\n"))) <= width
    assert [text.count(number) for number in ("123456", "246912", "0.2500")] == [6, 6, 6]


def test_a_failure_loses_however_few_its_iterations_and_two_failures_tie():
    config = {"solvers": {"A": "cg", "B": "zhang"}, "problems": ["beale", "wood", "rosenbrock", "gulf"]}
    experiment = Config(config | {"table": {"against": "B"}}).default
    solved = Run(Status.CONVERGED, ni=50, nf=51, ng=51, f=0.0)
    failed = Run(Status.STALLED, ni=1, nf=2, ng=2, f=1.0)
    pairs = [(failed, solved), (failed, solved), (solved, failed), (failed, replace(failed, ni=9))]
    runs = {}
    for case, pair in zip(experiment.cases, pairs, strict=True):
        runs |= {Cell(case.label, case.n, label): run for label, run in zip("AB", pair, strict=True)}
    *_, ratio, score = counts_table(Results.of(experiment, runs)).rows
    assert (ratio[2], score[2]) == ("-/-/-", "1-1-2")

"""Tables compiled in a plain article."""

import re
import subprocess
from pathlib import Path

import pytest
import yaml

from awkward import LABELS
from commands import ROOT, needs
from memgrad_bench import Status, Stop
from memgrad_bench.config.load import Config
from memgrad_bench.render.counts import table_text
from memgrad_bench.render.latex import latex_text
from memgrad_bench.render.mathematics import stop_latex
from memgrad_bench.render.problems import problems_table
from memgrad_bench.results.results import Results
from memgrad_bench.running.run import Cell, Run


def compiled(*tables, size=10):
    """The text within the pages, once no box has been overfull."""
    needs("pdflatex", "pdftotext")
    body = "".join(f"Some text.\n{table}\n" for table in tables)
    preamble = rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs}}"
    Path("doc.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}", encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "doc.tex"], capture_output=True)
    log = Path("doc.log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert not re.findall(r"Overfull.*\n.*|Float too large.*", log)
    return subprocess.run(["pdftotext", "-layout", "doc.pdf", "-"], check=True, capture_output=True, text=True).stdout


def results_of(write, solvers, problems, table="{}", stop="{}"):
    """NI is the number of the cell from 100,000 on, and every eleventh run fails."""
    config = {
        "solvers": dict.fromkeys(solvers, "cg"),
        "problems": [{"name": "beale", "label": each} for each in problems],
    }
    experiment = Config(
        write("c.yaml", f"{yaml.safe_dump(config, sort_keys=False)}table: {table}\nstop: {stop}")
    ).default
    cells = [Cell(case.label, case.n, each) for case in experiment.cases for each in experiment.solvers]
    failures = list(Status)[1:]
    runs = {
        cell: Run(
            Status.CONVERGED if index % 11 else failures[index % len(failures)],
            100_000 + index,
            9999,
            999,
            -1.234567e-100,
            1e-7,
            cpu=0.5,
        )
        for index, cell in enumerate(cells)
    }
    return Results.of(experiment, runs), [str(run.ni) for run in runs.values() if run.converged]


def test_every_committed_table(write):
    files = sorted((ROOT / "results").rglob("table.tex"))
    text = compiled(*(file.read_text(encoding="utf-8") for file in files))
    assert len(files) > 20
    for file in files:
        counts = re.findall(r"\d+(?:/|, )\d+(?:/\d+)?(?=[ *]*\|)", file.with_suffix(".md").read_text(encoding="utf-8"))
        assert [each for each in counts if each not in text] == [], file


@pytest.mark.parametrize(
    ("table", "size"),
    [("{best: true, totals: true, solved: true}", 10), ("{subcolumns: true, caption: All & more, label: tab:all}", 12)],
)
def test_200_rows_by_12_solvers_lose_no_cell(write, table, size):
    results, numbers = results_of(
        write, [f"Method {j}" for j in range(12)], [f"Problem {i}" for i in range(200)], table
    )
    text = compiled(table_text(results, "latex"), size=size)
    assert sorted(re.findall(r"\b10\d{4}\b", text)) == numbers
    assert text.count("Dim") > 10
    assert ("Table 1: All & more" in text) == ("caption" in table)


@pytest.mark.parametrize("subcolumns", ["false", "true"])
def test_long_labels_and_wide_cells(write, subcolumns):
    solvers = ["W" * 70, "a solver whose label is a whole sentence, and a long one at that", "x"]
    problems = [f"{'M' * 90} {i}" for i in range(15)] + [
        f"a problem with a very long name indeed, number {i}" for i in range(30)
    ]
    table = f"{{counts: [ni, nf, ng, f, gnorm, seconds, cpu], subcolumns: {subcolumns}, best: true, against: x}}"
    stop = "{when: 'norm(g, inf) <= 2.5e-6 * (1 + abs(f)) or not (g @ s)**2 / max(1, f[k-2]) > -f_prev'}"
    results, numbers = results_of(write, solvers, problems, table, stop)
    text = compiled(table_text(results, "latex"), latex_text(problems_table(results)))
    assert sorted(re.findall(r"\b10\d{4}\b", text)) == numbers


def test_labels_stay_text_unless_they_have_a_form_of_their_own(write):
    results, _ = results_of(write, [*LABELS, "N"], LABELS, r"{latex: {N: '$\beta_k^N$'}, caption: 5% of $1}")
    latex = table_text(results, "latex")
    assert r"$\beta$\_a\_b \& 5\%" in latex
    assert r"& $\beta_k^N$ \\" in latex
    text = compiled(latex)
    assert all(label in text for label in ("& 5%", "a|b", "<b>x</b>", "=1+1", "[x]{y}$#", "[U+4E2D]", "5% of $1"))


def test_the_stopping_test_is_set_as_mathematics():
    assert stop_latex(Stop(1e-5, "inf")) == r"$\max_i |g_i| \le 10^{-5}$; at most 10000 iterations"
    assert stop_latex(Stop(when="norm(g) <= 2e-6 * (1 + abs(f0))")).startswith(
        r"$\|g\| \le 2 \cdot 10^{-6} \cdot (1 + |f_0|)$;"
    )

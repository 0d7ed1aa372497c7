"""One table in each form that people have it in."""

import datetime
from pathlib import Path

import openpyxl
import pytest

from commands import rows
from memgrad_bench import InputError
from memgrad_bench.auditing.published import read_published
from memgrad_bench.config.load import Config

CONFIG = """
solvers: {PRP: cg, PRP+: cg}
problems: [{name: extended-white-holst, n: [4, 1000]}, {name: raydan1, n: 50}, {name: beale, label: "#1"}]
"""
EXPECTED = {
    ("extended-white-holst", 4, "PRP"): (25, 72, 64),
    ("extended-white-holst", 4, "PRP+"): (20, 60, 50),
    ("extended-white-holst", 1000, "PRP"): None,
    ("extended-white-holst", 1000, "PRP+"): (1727, 2117, 2043),
    ("raydan1", 50, "PRP"): (9, 19, 11),
    ("raydan1", 50, "PRP+"): None,
}
FORMS = {
    "LaTeX": r"""
Some text & more \\ before it.
\begin{table}\caption{PRP and PRP+ \\ at n}\label{t}
\begin{tabular}{@{}l r *{6}{r}@{}} \toprule
\multirow{2}{*}{Problem} & \multirow{2}{*}{$n$} & \multicolumn{3}{c}{PRP} & \multicolumn{3}{c|}{PRP$^{+}$} \\
\cmidrule(lr){3-5} \cline{6-8}
 & & NI & NF & NG & NI & NF & NG \\[2pt] \hline
\multirow{2}{*}{Ext. White \& Holst} & 4 & 25 & 72 & 64 & \textbf{20} & {\bf 60} & $\mathbf{50}$ \\ % & 1 & 2 \\
 & $10^3$ & \multicolumn{3}{c}{--} & 1{,}727 & 2\,117 &
   2043 \\
Raydan~1 & 50 & 9 & 19 & \textcolor{red}{11} & $\ast$ & $\ast$ & $\ast$ \\ \bottomrule
\multicolumn{8}{l}{A star is a failure.}
\end{tabular}\end{table} and text & after \\
""",
    "LaTeX rows alone": r"""
Problems/n & PRP & PRP+ \\
 & Itr/NF/NG/Tcpu/$\|g_k\|$ & Itr/NF/NG/Tcpu/$\|g_k\|$ \\ \hline
extended white holst/4 & 25/72/64/0.421/5.25e-07 & 20/60/50/1.000/$1\times10^{-7}$ \\
extended white holst/1000 & NaN/NaN/NaN/NaN/NaN & 1727/2117/2043/12/0 \\
raydan1/50 & 9/19/11/0.000/1e-9 & F/F/F/F/F
""",
    "Markdown": """
Table 2, for PRP and PRP+:

| Problem | Dim | PRP (NI/NF/NG) | PRP+ (NI/NF/NG) |
|:--|--:|---|---|
| Ext. White &amp; Holst | 4 | 25/72/64 | **20/60/50** |
| | 1000 | \\* | 1727/2117/2043 |
| Raydan 1 | 50 | 9/19/11 | 13/>5000/28 |
""",
    "HTML": """
<p>PRP<table><tr><th rowspan=2>Problem<th rowspan="2">n<th colspan=3>PRP method<th colspan=3>PRP<sup>+</sup>
<tr><th>Iter<th>N<sub>f</sub><th>N<sub>g</sub><th>Iter<th>N<sub>f</sub><th>N<sub>g</sub></tr>
<tr><td rowspan=2>Extended White &amp; Holst</td><td>4<td>25<td>72<td>64<td><b>20</b><td>60<td>50
<tr><td>1000<td colspan=3>Fail<td>1727<td>2117<td>2043
<tr><td>Raydan&nbsp;1<td>50<td>9<td>19<td>11<td>&mdash;<td>&mdash;<td>&mdash;</table>
""",
    "PDF": """
Table 1 Numerical results of the PRP and PRP+ methods
Problem Dim PRP PRP+
NI/NF/NG NI/NF/NG
Ext. White & Holst 4 25/72/64 20 / 60 / 50
1000 * 1727/2117/2043
212 Journal of Computation 17 (2011) 5
Raydan 1 50 9/19/11 > 5000
""",
    "PDF with sub-columns": """
PRP PRP+
No. Test function n NI NF NG CPU NI NF NG CPU
1 Ext. White & Holst 4 25 72 64 0.01 20 60 50 0.02
1000 F 1727 2117 2043 1.250
2 Raydan 1 50 9 19 11 0.00 - - - -
Total 34 91 75 0.01 1747 2177 2093 1.27
""",
    "PDF with commas": """
T n PRP PRP+
Ext White Holst 4 25, 72, 64 20, 60, 50
1000 * 1,727, 2117, 2043
Raydan 1 50 9, 19, 11 *
""",
    "CSV with two header rows": """
,,,PRP,,,PRP+,
Function,N,NOI,NOF,NOG,NOI,NOF,NOG
Extended White-Holst,4,25,72,64,20,60,50
,1000,F,,,1727,2117,2043
Raydan I,50,9,19,11,F,F,F
""",
    "measures above": """
Problem,n,NI,,NF,,NG,
,,PRP,PRP+,PRP,PRP+,PRP,PRP+
Extended White-Holst,4,25,20,72,60,64,50
,1000,*,1727,*,2117,*,2043
Raydan 1,50,9,*,19,*,11,*
""",
    "in halves, with times": """
Name;PRP;PRP+;Name;PRP;PRP+
Ext. White-Holst (4);25/72/64/0;20/60/50/0.5;Raydan 1 (n=50);9/19/11/1.234;-
Ext. White-Holst (1000);-;1727/2117/2043/3
""",
    "a table for each solver": """
Problem,n,PRP
extended-white-holst,4,25/72/64
,1000,*
raydan1,50,9/19/11
Problem,n,PRP+
extended-white-holst,4,20/60/50
,1000,1727/2117/2043
raydan1,50,*
""",
}


@pytest.fixture
def read(write):
    def read_table(text=None, config=CONFIG):
        if text is not None:
            write("table.txt", text)
        cells = read_published(Path("table.txt"), Config(write("c.yaml", config)).default)
        return {cell.key: cell.counts and tuple(cell.counts.values()) for cell in cells}

    return read_table


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_cells(read, caplog, form):
    assert read(FORMS[form]) == EXPECTED
    assert not caplog.text


def test_a_workbook(read):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the runs"])
    sheet = book.create_sheet()
    sheet.append(["Problem", "n", "PRP", None, None, "PRP+"])
    sheet.append([None, None, *["NI", "NF", "NG"] * 2])
    sheet.append(["Ext. White & Holst", 4, 25, 72.0, 64, 20, 60, 50])
    sheet.append([None, 1000, "F", None, None, 1727, 2117, 2043])
    sheet.append(["Raydan 1", 50, 9, 19, 11, "-", "-", "-"])
    for span in ("C1:E1", "F1:H1", "A1:A2", "A3:A4"):
        sheet.merge_cells(span)
    book.save("table.txt")
    assert read() == EXPECTED
    sheet["C5"] = datetime.date(2011, 9, 19)
    book.save("table.txt")
    with pytest.raises(InputError, match=r"table.txt:5: PRP: .*date"):
        read()


def test_a_listing_with_a_preamble_and_a_status(read):
    listing = """
    Problem - name
    Dim     - problem dimension
    Iter    - Number of iterations
    Stopping condition: ||g|| <= 1.e-6
    ==========================================
       Problem   Dim  Iter  Nfunc  Ngrad  Status  Gradient Norm  Function Value  Seconds
    ==========================================
         BEALE     2    15     31     16       0  4.4990513e-08   2.7265015e-15   -0.000
        WATSON    12   900   1802    954       2  8.0264496e-03  -1.5919687e-07    0.001
          BARD     3    16     33     17       0  3.6732482e-09   8.2148773e-03    0.001
    """
    config = "solvers: {A: cg}\nproblems: [beale, {name: watson, n: 12}, bard]"
    assert read(listing, config) == {
        ("bard", 3, "A"): (16, 33, 17),
        ("beale", 2, "A"): (15, 31, 16),
        ("watson", 12, "A"): None,
    }
    with pytest.raises(InputError, match="names no solver, and the config has several"):
        read(listing, config.replace("A: cg", "A: cg, B: cg"))


def test_a_time_beside_ni_is_not_a_count(read):
    table = "Name/n & PRP & PRP+ \\\\\n& Itr/Tcpu/$|g|$ & Itr/Tcpu/$|g|$ \\\\\n"
    table += "raydan1/50 & 35/0.421/5.25e-07 & NaN/NaN/NaN \\\\"
    assert read(table) == {("raydan1", 50, "PRP"): (35,), ("raydan1", 50, "PRP+"): None}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Problem,PRP\nraydan1,13/40/0.016", "'0.016' in '13/40/0.016' is not a count"),
        ("Problem,PRP\nraydan1,13/40/0.00", "is not a count"),
        ("Problem,PRP\nraydan1,13/40/1.016", "may be a time"),
        ("Problem,PRP\nraydan1,13/40/28/2", "is not 3 counts"),
        ("Problem,PRP,,,\n,NI,NF,NI,NF\nraydan1,1,2,3,4", "no solver is named above column 4"),
        ("Problem n PRP PRP+\nraydan1 50 9/19/11", "calls for 2 values"),
        ("Problem,solver,ni,status\nraydan1,PRP,5,1", "status '1' is unknown"),
        ("Problem,solver,ni,flag\nraydan1,PRP,5,1\nraydan1,PRP+,999,0", "is unknown"),
        ("Problem,PRP\n,Time\nraydan1,10", "no column is headed as a count"),
        ("Problem PRP PRP+\nraydan1 1/2/3 4/5/6 a", ":2: .* calls for 2 values"),
        ("Problem & PRP \\\\ raydan1 & 1/2/3\\mark{1} \\\\", "not a whole number"),
        ("Table 3 (n = 100)\nProblem,PRP\nraydan1,1/2/3", "the config has n = 50"),
        ("Problem,PRP'\nraydan1,1/2/3", "no solver has that label"),
        ("%PDF-1.4", "copy the table's text"),
        ("PK\x03\x04 and no more", "cannot be read as an .xlsx"),
    ],
)
def test_an_ambiguous_table_gets_a_message(read, table, words):
    with pytest.raises(InputError, match=words):
        read(table)


@pytest.mark.parametrize(
    ("table", "cells"),
    [
        ("Problem n PRP\nraydan1 50 1/2/3\nProblem n FR\nExt White Holst 4 4/5/6", {}),
        ("Problem n PRP\nraydan1 50 1/2/3\nExt White Holst\n4 4/5/6", {4: (4, 5, 6)}),
        ("Name & n & PRP \\\\ raydan1 & 50 & 1/2/3 \\\\ \\multicolumn{3}{l}{Wood} \\\\ & 50 & 4/5/6 \\\\", {}),
        (
            "Name & n & PRP \\\\ raydan1 & 50 & 1/2/3 \\\\ & 4 & 4/5/6 \\\\"
            "\\multirow{-2}{*}{Ext White Holst} & 1000 & $\\geq$1000/2/3",
            {4: (4, 5, 6), 1000: None},
        ),
        ("Table 1, as NG/NF/NI\nProblem,PRP [3]\nraydan1,3/2/1\nn = 4,\nExt White Holst,6/5/4", {4: (4, 5, 6)}),
        ("Problem/n PRP\nNI/NF/NG/|g|\nraydan1/50 1/2/3/1e-7", {}),
    ],
)
def test_no_row_goes_to_another_problem_size_or_solver(read, table, cells):
    others = {("extended-white-holst", n, "PRP"): counts for n, counts in cells.items()}
    assert read(table) == {("raydan1", 50, "PRP"): (1, 2, 3), **others}


def test_a_row_that_only_looks_like_a_summary_or_a_comment(read, caplog):
    cells = read("Problem,n,PRP\nraydan1,50,1/2/2\nSum Squares,50,3/4/4\n,100,5/6/6\n# a remark,,\n#1,2,7/8/8")
    assert cells == {("raydan1", 50, "PRP"): (1, 2, 2), ("#1", 2, "PRP"): (7, 8, 8)}
    assert "Sum Squares (n = 50), Sum Squares (n = 100)" in caplog.text


def test_many_unmatched_cells_get_one_warning(read, caplog):
    assert len(read("Problem,PRP,PRP+\nraydan1,1/2/2,*\n" + "".join(f"p{i}x,1/2/2,*\n" for i in range(270)))) == 2
    assert [each.message.count("540 cells are left out") for each in caplog.records] == [1]


@pytest.mark.parametrize("form", ["text", "markdown", "latex", "csv"])
def test_our_own_tables_read_back(memgrad, write, read, form):
    config = "solvers: {Moré_β: cg, A & B: lbfgs}\nproblems: [beale, {name: Penalty I, n: [2, 4]}]\n"
    config += "stop: {max_iterations: 25}\ntable: {best: true, totals: true, solved: true, time: row}"
    write("c.yaml", config)
    cells = read(memgrad("run", "c.yaml", "--format", form, "--jobs", 1).stdout, config)
    for run in rows("results/c/runs.csv"):
        counts = tuple(int(run[name]) for name in ("ni", "nf", "ng")) if run["status"] == "converged" else None
        assert cells[run["problem"], int(run["n"]), run["solver"]] == counts

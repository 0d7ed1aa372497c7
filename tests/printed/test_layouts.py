"""Guessed and stated layouts, the account of what is left out, and failures. All the tables are made up."""

import re
from pathlib import Path

import openpyxl
import pytest
import yaml

from commands import ROOT, rows
from memgrad_bench import InputError
from memgrad_bench.auditing.published import printed_cells
from memgrad_bench.config.load import Config

FOUR = {("Beale", "FR"): "30/70", ("Beale", "PR"): "12/31", ("Wood", "FR"): "55/120", ("Wood", "PR"): "41/99"}


@pytest.fixture
def imported(memgrad, write):
    """The cells that `import` reads, by problem and solver, and what it says."""
    folders = iter(range(100))

    def run(text, *options, code=0):
        if text is not None:
            write("t.txt", text)
        out = f"out{next(folders)}"
        said = memgrad("import", "t.txt", "--out", out, *options, code=code).stderr
        cells = {}
        for row in rows(Path(out, "runs.csv")) if code == 0 else ():
            counts = "/".join(filter(None, (row["ni"], row["nf"], row["ng"])))
            cells[row["problem"], row["solver"]] = counts or row["status"]
        return cells, said

    return run


@pytest.fixture
def audited(write):
    def read(text, published="t.txt", **changes):
        write("t.txt", text)
        config = {"solvers": {"FR": "cg", "PR": "cg"}, "problems": ["beale", "wood"], "published": published}
        config["table"] = {"counts": ["ni", "nf"]}
        return printed_cells(Config(write("c.yaml", yaml.safe_dump(config | changes, sort_keys=False))))

    return read


SHAPES = {
    "transposed": "Method,Beale,Wood\nFR,30/70,55/120\nPR,12/31,41/99",
    "transposed with an empty corner": ",Beale,Wood\nFR,30/70,55/120\nPR,12/31,41/99",
    "'Method' in the corner": "Method,FR,PR\nBeale,30/70,12/31\nWood,55/120,41/99",
    "by measure": "Problem,Iterations,,Function evaluations,\n,FR,PR,FR,PR\nBeale,30,12,70,31\nWood,55,41,120,99",
    "no measures": "Problem,FR,,PR,\nBeale,30,70,12,31\nWood,55,120,41,99",
    "no header above the names": "FR PR\nBeale 30/70 12/31\nWood 55/120 41/99",
    "a time after each solver": "Problem,FR,Time,PR,Time\nBeale,30/70,0.1,12/31,0.2\nWood,55/120,1,41/99,2",
    "a title above the solvers": ",Results,,,\n,FR,,PR,\nProblem,NI,NF,NI,NF\nBeale,30,70,12,31\nWood,55,120,41,99",
    "a row of units": "Problem,FR,PR\n,-,-\nBeale,30/70,12/31\nWood,55/120,41/99",
    "labels with measures": "Problem FR NI FR NF PR NI PR NF\nBeale 30 70 12 31\nWood 55 120 41 99",
    "a block for each solver": "Method: FR\nProblem NI NF\nBeale 30 70\nWood 55 120\n"
    "Method: PR\nProblem NI NF\nBeale 12 31\nWood 41 99",
    "headings below one header": "Method,NI,NF\nBeale,,\nFR,30,70\nPR,12,31\nWood,,\nFR,55,120\nPR,41,99",
    "grouped by solver": "Method,Problem,NI,NF\nFR,Beale,30,70\n,Wood,55,120\nPR,Beale,12,31\n,Wood,41,99",
    "a page break in a problem's rows": "Problem Method NI NF\nBeale FR 30 70\n17\nChapter on the tests 18\n"
    "Problem Method NI NF\nPR 12 31\nWood FR 55 120\nPR 41 99",
    "a longtable": r"\begin{longtable}{lll} Problem & FR & PR \\ \endfirsthead Problem & FR & PR \\ \endhead"
    r" \multicolumn{3}{r}{Continued on next page} \\ \endfoot Beale & 30/70 & 12/31 \\ Wood & 55/120 & 41/99"
    r" \end{longtable}",
    "citations and marks": "Problem,FR [3],PR\N{DAGGER}\nBeale [12],30(2)/70,12/31\nWood^{a},55/120\N{DAGGER},41/99",
    "two spellings": "problem,solver,ni,nf\nBeale,FR,30,70\nBEALE,PR,12,31\nWood,fr,55,120\nwood,Pr,41,99",
    "a subtitle in each block": "Problem: Beale\nFirst runs\nMethod NI NF\nFR 30 70\nPR 12 31\n"
    "Problem: Wood\nFirst runs\nMethod NI NF\nFR 55 120\nPR 41 99",
    "a row of percentages": "Problem;FR;PR\nBeale;30/70;12/31\nWood;55/120;41/99\nPercentage;100%;62%",
    "centred labels above different measures": "           FR             PR\nProblem  NI  NF    Iter  Nfunc  CPU\n"
    "Beale    30  70    12    31     0.1\nWood     55  120   41    99     0.2",
    "key=value": "problem=Beale method=FR it=30 nf=70\nproblem=Beale method=PR it=12 nf=31\n"
    "problem=Wood method=FR it=55 nf=120\nproblem=Wood method=PR it=41 nf=99",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_import_and_audit_read_the_same_cells(imported, audited, shape):
    assert imported(SHAPES[shape])[0] == FOUR
    cells = audited(SHAPES[shape])
    assert {(cell.problem.title(), cell.solver): "{ni}/{nf}".format(**cell.counts) for cell in cells} == FOUR


def test_sizes_as_columns(audited):
    problems = [{"name": "raydan1", "n": [10, 100]}]
    cells = audited("Problem,Method,n=10,n=100\nraydan1,FR,1/2,3/4", problems=problems)
    assert [(cell.n, cell.counts["ni"]) for cell in cells] == [(10, 1), (100, 3)]


def test_methods_that_are_named_by_a_number_or_by_their_beta(imported, audited):
    cells, _ = imported("No. Problem Algorithm 1 Algorithm 2.1\nNI/NF NI/NF\n1 Beale 30/70 12/31")
    assert cells == {("Beale", "Algorithm 1"): "30/70", ("Beale", "Algorithm 2.1"): "12/31"}
    paper = r"""\[ \begin{array}{ll} 1 & k = 0 \\ 2 & k > 0 \end{array} \]
        \begin{tabular}{lll} Problem & $\beta_k^{FR}$ & $\beta^{PR}_k$ \\ Beale & 30/70 & 12/31 \end{tabular}"""
    assert [cell.solver for cell in audited(paper, {"file": "t.txt", "table": 1})] == ["FR", "PR"]


@pytest.mark.parametrize(
    "table", ["Problem Iter\nNEW VLS\nBeale 30 12", "NEW VLS\nProblem Iter Iter/CPU\nBeale 30 12/0.5"]
)
def test_solvers_of_unknown_names_above_or_below_their_count(imported, table):
    assert imported(table)[0] == {("Beale", "NEW"): "30", ("Beale", "VLS"): "12"}


def test_a_row_that_can_be_shared_among_the_columns_in_two_ways_is_refused(imported):
    _, said = imported("Problem Method NI\nBeale FR 3\nNet One Two 5", code=2)
    assert "t.txt:3: it cannot be told which columns" in said


def test_beside_a_solver_its_name_with_a_mark_is_another(audited, caplog):
    assert [cell.counts["ni"] for cell in audited("Problem,PR^{a},PR\nBeale,1/2,3/4")] == [3]
    assert "by PR^{a} matches no run" in caplog.text


def test_a_block_for_each_start(audited):
    table = "Problem: Beale\nx0 = (2, 0)\nMethod NI\nFR 30\nx0 = (1, 1)\nMethod NI\nFR 12"
    cells = audited(table, problems=[{"name": "beale", "x0": [[1, 1], [2, 0]]}])
    assert [cell.counts["ni"] for cell in cells] == [12, 30]


@pytest.mark.parametrize("rows", ["Extended\nPowell 1/2/3", "Extended 1/2/3\nPowell"])
def test_a_name_on_two_lines_gets_a_warning(imported, rows):
    assert "broken over two lines: 'Extended Powell'" in imported(f"Problem FR\nBeale 3/7/5\n{rows}")[1]


def test_one_line_says_how_the_table_was_read_and_what_was_left_out(imported):
    table = "Table 1: Results\nNo. Problem FR PR\nit/nf it/nf\n1 Beale 30/70 12/31\nTotal 30/70 12/31\nA note."
    _, said = imported(table)
    assert said.splitlines()[0] == (
        "t.txt: Read as [skip, problem, FR ni/nf, PR ni/nf], with the header on lines 2-3. "
        "Left out: column 1 ('No.'); the text on lines 1, 6; the totals on line 5."
    )


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("Problem,FR,Remarks\nBeale,3/7/5,checked", "t.txt:1: column 3 ('Remarks') is not understood"),
        ("Problem,FR,mod\nBeale,3/7/5,1", "t.txt:1: column 3 ('mod') is not understood"),
        ("Problem,FR\nBeale,3/7/5\n#Wood,4/8/6", "t.txt:3: this row is a comment"),
        ("Problem,FR,Time\nBeale,3/7/5", "t.txt:2: this row has fewer cells"),
        ("Problem,FR,gnorm\nBeale,3/7/5,nan", "t.txt:2: f or |g| is not finite"),
        ("<tr><td>Problem<td>FR<tr><td>Beale<td>3/7/5\n<tr hidden><td>Wood<td>1/2/3", "t.txt:2: hidden rows"),
        ("Problem,FR\nBeale,3/7/5\nWood,", "t.txt:3: this problem has no counts"),
        ("Problem,FR\nBeale,3/7/5^{2}", "t.txt:2: the mark after a count is passed over"),
        ("Problem,FR\nBeale,3/7/5\nName,Start\nWood,1.5", "t.txt:3: table 2 is not understood"),
    ],
)
def test_what_is_doubtful_gets_a_warning_and_spoils_nothing(imported, table, warning):
    cells, said = imported(table)
    assert cells == {("Beale", "FR"): "3/7/5"}
    assert f"Warning: {warning}" in said


def test_a_problem_that_begins_like_a_row_of_totals_is_not_passed_over(imported):
    _, said = imported("Problem n FR PR\nBeale 2 3/7/5 1/2/2\nSum Squares 9 3/7/5", code=2)
    assert "t.txt:3: 'Sum Squares 9 3/7/5' does not fit" in said


def test_rows_below_one_that_is_left_out_do_not_go_to_the_problem_above(imported):
    _, said = imported("Problem,n,FR\nBeale,2,3/7/5\n# Wood,4,1/2/2\n,8,4/5/5", code=2)
    assert "t.txt:4: this row has no problem, and line 3 above cannot be read" in said


def test_a_gap_in_aligned_text_is_an_empty_cell(imported):
    cells, said = imported("Problem    FR      PR\nBeale      30/70   12/31\nRaydan 1           41/99")
    assert cells == {("Beale", "FR"): "30/70", ("Beale", "PR"): "12/31", ("Raydan 1", "PR"): "41/99"}
    assert "the empty cells on line 3" in said
    assert "lacks 1 cell, such as Raydan 1 (n = 0) by FR; a profile counts a missing cell as a failure" in said


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("Problem FR PR\nBeale NC 12/31", "t.txt:2: an unknown mark is taken as a failure: 'NC'"),
        ("Problem,Method,NI,NF,Convergence\nBeale,FR,9,20,Failed.\n,PR,12,31,Converged (max norm).", ""),
        ("Problem,Method,NI,NF,st\nBeale,FR,9,20,1\n,PR,12,31,0\n,DY,1,2,0", ""),
        ("Problem,Method,NI,NF,Success\nBeale,FR,9,20,0\n,PR,12,31,1\n,DY,1,2,0", ""),
    ],
)
def test_failures(imported, table, warning):
    cells, said = imported(table)
    assert (cells["Beale", "FR"], cells["Beale", "PR"]) == ("failed", "12/31")
    assert warning in said


def test_an_ni_at_the_limit_is_a_failure_but_a_large_gradient_is_not(audited, imported, caplog):
    table = "Problem,Method,NI,NF,f,|g|\nBeale,FR,2000,4100,0.5,1e-2\n,PR,12,31,2.5D-03,3.0 x 10^-1\nWood,FR,55,120,,"
    cells = audited(table, stop={"max_iterations": 2000})
    assert [(cell.counts, cell.f, cell.gnorm) for cell in cells] == [
        (None, 0.5, 0.01),
        ({"ni": 12, "nf": 31}, 0.0025, 0.3),
        ({"ni": 55, "nf": 120}, None, None),
    ]
    assert "t.txt:2: NI is max_iterations in 1 cell, and each is taken as a failure" in caplog.text
    own_limit = {"FR": {"method": "cg", "stop": {"max_iterations": 55}}, "PR": "cg"}
    assert [cell.counts is None for cell in audited(table, solvers=own_limit)] == [False, False, True]

    cells, said = imported(table)
    assert cells["Beale", "FR"] == "2000/4100"
    assert "the largest NI is 2000, in 1 cell, which may be a limit" in said
    assert imported(table, "--max-iterations", 2000)[0]["Beale", "FR"] == "failed"


@pytest.mark.parametrize(
    "table",
    ["Problem,Method,NI,Status\nBeale,FR,50,converged", "Problem,FR\nBeale,50/70\nCells are NI/NF: iterations."],
)
def test_a_run_that_is_known_to_have_converged_at_the_limit_is_no_failure(audited, table):
    assert audited(table, stop={"max_iterations": 50})[0].counts["ni"] == 50


def test_starts_are_matched_by_their_numbers(audited, caplog):
    problems = [{"name": "beale", "x0": [[1, 1], [2, 0]]}, {"name": "wood", "scale": [1, 10]}]
    table = 'Problem,x0,FR\nBeale,"(2, 0)",4/5\n,"(1, 1)^T",2/3\n,"(7, 7)",8/9\nWood,"(-3, -1, ..., -1)",6/7\n,10x0,1/2'
    assert {cell.problem: cell.counts["ni"] for cell in audited(table, problems=problems)} == {
        "beale start 1": 2,
        "beale start 2": 4,
        "wood": 6,
        "wood (10 x0)": 1,
    }
    assert "t.txt:4: the cell Beale (7, 7) by FR matches no run: the config does not have that start" in caplog.text


def test_a_table_of_one_problem(imported, audited):
    table = "| | Iters | Func Evals |\n|-|-|-|\n| FR | 30 | 70 |\n| PR | 12 | 31 |"
    assert imported(table, "--problem", "Beale")[0] == {("Beale", "FR"): "30/70", ("Beale", "PR"): "12/31"}
    assert {cell.problem for cell in audited(table, problems=["wood"])} == {"wood"}
    assert {cell.problem for cell in audited(table, {"file": "t.txt", "problem": "Wood"})} == {"wood"}
    with pytest.raises(InputError, match="the table names no problem, and there are several"):
        audited(table)


def test_a_solver_keeps_its_letter_case_whatever_the_file_is_called(memgrad, write):
    memgrad("import", write("matlab.csv", "problem,solver,ni\nBeale,MATLAB,3"), "--out", "out")
    assert rows("out/runs.csv")[0]["solver"] == "MATLAB"


def test_names_that_share_a_cell_stay_apart(imported):
    assert list(imported("Problem,PR [1],PR [2]\nBeale,1/2/3,4/5/6")[0]) == [("Beale", "PR"), ("Beale", "PR [2]")]
    assert list(imported("Problem,PR^{*},PR,pr\nBeale,1/2/3,4/5/6,7/8/9")[0]) == [
        ("Beale", label) for label in ("PR*", "PR", "pr")
    ]


PORTUGUESE = "Problema  n  Método  It   nf\nBeale     2  FR      30   70\n             PR      12   31"


def test_a_failed_guess_shows_the_grid_and_a_line_that_works(imported, audited):
    _, said = imported(PORTUGUESE, code=2)
    assert re.search(r"line +1 +2 +3 +4 +5\n.*\n +1 +Problema +n +Método +It +nf\n +2 +Beale +2 +FR +30 +70", said)
    option = re.search(r'--columns "(.*)"', said)[1]
    assert imported(PORTUGUESE, "--columns", option)[0] == {("Beale", "FR"): "30/70", ("Beale", "PR"): "12/31"}
    line = yaml.safe_load(re.search("columns: .*", said)[0])
    assert len(audited(PORTUGUESE, {"file": "t.txt", **line})) == 2


@pytest.mark.parametrize(
    ("table", "line"),
    [
        ("beale/2 & 12/0.014 & 40/0.265 \\\\\nwood/4 & 4/0.014 & F/F \\\\", "[problem, '? ?/?', '? ?/?']"),
        ("Problema,n,Passos,Chamadas\nBeale,2,30,70", "[problem, n, Passos, Chamadas]"),
    ],
)
def test_what_the_table_does_not_tell_is_not_guessed(imported, table, line):
    assert f"columns: {line}" in imported(table, code=2)[1]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("problem, ? ni", "replace ? by"),
        ("problem, FR ni/nx, skip", "'nx' is not one of ni, nf"),
        ("problem, FR ni/nf", "`columns` has 2 items, but the table has 3 columns"),
        ("problem, FR ni/nf, FR ni/nf", "two columns mean 'FR ni'"),
        ("problem, problem, FR ni/nf", "two columns mean 'problem'"),
        ("problem, skip, skip", "no column is headed as a count"),
    ],
)
def test_faulty_columns_are_refused(imported, columns, message):
    assert message in imported("Problem,FR,PR\nBeale,30/70,12/31", "--columns", columns, code=2)[1]


@pytest.mark.parametrize(
    ("published", "message"),
    [
        ({"table": 2}, "needs the key 'file'"),
        ({"file": "t.txt", "header_rows": -1}, "published.header_rows"),
        ({"file": "t.txt", "colums": ["problem"]}, "did you mean 'columns'"),
        ({"file": "t.txt", "columns": [["problem"]]}, r"published.columns\[1\]"),
        ({"file": "t.txt", "table": 3}, r"no table '3'; it has 1 table of counts: 1 \(from line 1\)"),
    ],
)
def test_a_faulty_key_is_refused(audited, published, message):
    with pytest.raises(InputError, match=message):
        audited("Problem,FR\nBeale,30/70", published)


def test_the_stated_layout_does_not_hold_for_another_file(write):
    config = write("c.yaml", "solvers: {A: cg}\nproblems: [beale]\npublished: {file: a.csv, columns: [problem, NO]}")
    assert Config(config, Path("a.csv")).layout.columns == ("problem", "NO")
    assert Config(config, Path("b.csv")).layout.columns == ()


def test_a_table_is_chosen_by_its_number(imported):
    two = "Problem,FR\nBeale,1/2/3\n\nProblem,FR\nBeale,4/5/6"
    assert "in another table; choose table 1 or 2" in imported(two, code=2)[1]
    assert imported(two, "--table", 2)[0] == {("Beale", "FR"): "4/5/6"}


def test_stated_columns_are_not_laid_over_another_header(imported):
    cells, said = imported("Problem,FR\nBeale,1\nWood,2\nProblem,PR\nBard,3", "--columns", "problem, FR ni")
    assert cells == {("Beale", "FR"): "1", ("Wood", "FR"): "2"}
    assert "t.txt:4: table 2 has another header" in said


def test_sheets(imported):
    book = openpyxl.Workbook()
    book.active.title = "first"
    for name, problem in (("first", "Beale"), ("second", "Wood"), ("draft", "Bard")):
        sheet = book[name] if name in book else book.create_sheet(name)
        sheet.append(["Problem", "FR"])
        sheet.append([problem, "3/7/5"])
    book["draft"].sheet_state = "hidden"
    book.save("t.txt")
    cells, said = imported(None)
    assert list(cells) == [("Beale", "FR"), ("Wood", "FR")]
    assert "Left out: the hidden sheet 'draft'" in said
    assert list(imported(None, "--table", "Second")[0]) == [("Wood", "FR")]

    book["first"]["B2"] = "=1+2"
    book.save("t.txt")
    assert "t.txt[first]:2: FR: the formula in the cell B2 has no stored value" in imported(None, code=2)[1]


@pytest.mark.parametrize(
    "style", ["{against: A, latex: {B: $\\beta^+$, wood: $W_4$}}", "{subcolumns: true}", "{time: column}"]
)
def test_our_own_latex_reads_back(memgrad, write, style):
    write("c.yaml", f"solvers: {{A: cg, B: lbfgs}}\nproblems: [beale, wood]\ntable: {style}")
    memgrad("run", "c.yaml", "--jobs", 1)
    cells = printed_cells(Config("c.yaml", Path("results/c/table.tex")))
    runs = rows("results/c/runs.csv")
    assert [cell.counts for cell in cells] == [{name: int(run[name]) for name in ("ni", "nf", "ng")} for run in runs]


def test_the_example_in_the_docs(memgrad, write):
    page = (ROOT / "docs/printed_tables.md").read_text(encoding="utf-8")
    table, _ = re.findall(r"(?s)```text\n(.*?)```", page)
    write("paper.txt", table)
    for command, output in re.findall(r"(?s)```console\n\$ memgrad (.*?)\n(.*?)```", page):
        assert output in memgrad(*command.split()).output.replace("\\", "/")

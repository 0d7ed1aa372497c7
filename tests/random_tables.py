"""Random tables of counts, printed in every shape and type of file. Nothing here uses the reader."""

import csv
import html
import io
import random
from dataclasses import dataclass, field
from pathlib import Path

import openpyxl

PROBLEMS = ["Beale", "Wood", "Raydan 1", "Penalty II", "Ext. White & Holst", "DIXMAANA", "Diagonal 4", "ARWHEAD"]
PROBLEMS += ["Chain", "Net B", "T3", "Sum Squares", "Extended Powell", "QX7LS"]
SOLVERS = ["FR", "PRP", "PRP+", "DY", "HS", "L-BFGS", "MPRP", "NEW", "TTCG", "CG_DESCENT", "VLS"]
WORDS = {
    "problem": ["Problem", "Function", "Name", "Test function"],
    "n": ["n", "Dim", "N"],
    "solver": ["Method", "Algorithm", "Solver"],
    "x0": ["x0", "Initial point"],
    "ni": ["NI", "Iter", "NOI", "it"],
    "nf": ["NF", "Nfunc", "NOF", "feval"],
    "ng": ["NG", "Ngrad", "NOG", "geval"],
    "seconds": ["CPU", "Time"],
    "f": ["fval", "f(x)"],
    "gnorm": ["gnorm", "norm(g)"],
}
COUNTS = ("ni", "nf", "ng")
MARKS = ["*", "F", "-", "NaN", "Fail", ">5000"]


@dataclass
class Sheet:
    """Rows of cells, in which None continues the cell to its left. A row of one cell is a heading."""

    rows: list = field(default_factory=list)
    header_rows: set = field(default_factory=set)
    columns: list = field(default_factory=list)  # as a user would state them

    def head(self, *cells):
        self.header_rows.add(len(self.rows))
        self.rows.append(list(cells))


class RandomTable:
    """`cells` maps (problem, n, solver) to the texts of its measures, or to None for a failure."""

    def __init__(self, seed, shape):
        self.random = draw = random.Random(f"{seed} {shape}")
        self.words = {key: draw.choice(words) for key, words in WORDS.items()}
        self.solvers = draw.sample(SOLVERS, draw.randint(2, 4))
        self.measures = [*COUNTS[: draw.randint(1, 3)], *draw.sample(["seconds", "f", "gnorm"], draw.randint(0, 2))]
        self.mark = draw.choice(MARKS)
        self.repeats_names = draw.random() < 0.5
        self.sheet = Sheet()
        problems = draw.sample(PROBLEMS, draw.randint(2, 5))
        self.rows = [(name, n) for name in problems for n in sorted(draw.sample(range(4, 5000, 4), draw.randint(1, 2)))]
        self.cells = {}
        getattr(self, shape)()

    def values(self, problem, n, solver):
        draw = self.random
        if (problem, n, solver) not in self.cells:
            texts = {name: str(draw.randint(13, 899)) for name in COUNTS}
            texts["seconds"] = f"{draw.uniform(0, 9):.2f}"
            texts["f"] = f"{draw.uniform(-9, 9):.2f}e+0{draw.randint(0, 5)}"
            texts["gnorm"] = f"{draw.uniform(1, 9):.1f}e-0{draw.randint(6, 9)}"
            fails = self.cells and draw.random() < 0.15
            self.cells[problem, n, solver] = None if fails else {name: texts[name] for name in self.measures}
        cell = self.cells[problem, n, solver]
        return [cell[name] if cell else self.mark for name in self.measures]

    def joined(self, *key):
        values = self.values(*key)
        return "/".join(values) if self.cells[key] else self.mark

    @property
    def titles(self):
        return [self.words[name] for name in self.measures]

    def named_rows(self):
        """Each row, with its name as it is printed."""
        above = None
        for name, n in self.rows:
            yield name, n, [name if self.repeats_names or name != above else "", str(n)]
            above = name

    def head_names(self):
        return [self.words["problem"], self.words["n"]]

    def solvers_as_columns(self):
        self.sheet.head(*self.head_names(), *self.solvers)
        self.sheet.head("", "", *["/".join(self.titles)] * len(self.solvers))
        self.sheet.columns = ["problem", "n", *(f"{solver} {'/'.join(self.measures)}" for solver in self.solvers)]
        for name, n, lead in self.named_rows():
            self.sheet.rows.append(lead + [self.joined(name, n, solver) for solver in self.solvers])

    def grouped_by_solver(self):
        span = [None] * (len(self.measures) - 1)
        self.sheet.head("", "", *(cell for solver in self.solvers for cell in (solver, *span)))
        self.sheet.head(*self.head_names(), *self.titles * len(self.solvers))
        self.sheet.columns = ["problem", "n", *(f"{each} {name}" for each in self.solvers for name in self.measures)]
        for name, n, lead in self.named_rows():
            self.sheet.rows.append(lead + [text for solver in self.solvers for text in self.values(name, n, solver)])

    def grouped_by_measure(self):
        span = [None] * (len(self.solvers) - 1)
        self.sheet.head(*self.head_names(), *(cell for title in self.titles for cell in (title, *span)))
        self.sheet.head("", "", *self.solvers * len(self.measures))
        self.sheet.columns = ["problem", "n", *(f"{each} {name}" for name in self.measures for each in self.solvers)]
        for name, n, lead in self.named_rows():
            by_solver = [self.values(name, n, solver) for solver in self.solvers]
            self.sheet.rows.append(lead + [text for texts in zip(*by_solver, strict=True) for text in texts])

    def solvers_as_sub_rows(self):
        self.sheet.head(*self.head_names(), self.words["solver"], *self.titles)
        self.sheet.columns = ["problem", "n", "solver", *self.measures]
        for name, n, lead in self.named_rows():
            for solver in self.solvers:
                self.sheet.rows.append([*lead, solver, *self.values(name, n, solver)])
                lead = lead if self.repeats_names else ["", ""]

    def solvers_as_rows(self):
        names = list(dict(self.rows))
        self.sheet.head(self.words["solver"], *names)
        self.sheet.head("", *["/".join(self.titles)] * len(names))
        self.sheet.columns = ["solver", *(f"{name} {'/'.join(self.measures)}" for name in names)]
        for solver in self.solvers:
            self.sheet.rows.append([solver, *(self.joined(name, 0, solver) for name in names)])

    def measures_as_rows(self):
        self.sheet.head(*self.head_names(), "Measure", *self.solvers)
        self.sheet.columns = ["problem", "n", "measure", *self.solvers]
        for name, n, lead in self.named_rows():
            by_solver = [self.values(name, n, solver) for solver in self.solvers]
            for title, texts in zip(self.titles, zip(*by_solver, strict=True), strict=True):
                self.sheet.rows.append([*lead, title, *texts])
                lead = lead if self.repeats_names else ["", ""]

    def blocks(self):
        self.sheet.columns = ["solver", *self.measures]
        for name, n in self.rows:
            self.sheet.rows.append([f"Problem: {name} (n = {n})"])
            self.sheet.head(self.words["solver"], *self.titles)
            self.sheet.rows += [[solver, *self.values(name, n, solver)] for solver in self.solvers]

    def starts_as_rows(self):
        self.sheet.head(self.words["problem"], self.words["x0"], *self.solvers)
        self.sheet.head("", "", *["/".join(self.titles)] * len(self.solvers))
        self.sheet.columns = ["problem", "x0", *(f"{solver} {'/'.join(self.measures)}" for solver in self.solvers)]
        for name in dict(self.rows):
            for index, start in enumerate(["(1, -2)", "(0.5, 3)"]):
                cells = [self.joined(f"{name} {start}", 0, solver) for solver in self.solvers]
                self.sheet.rows.append([name if self.repeats_names or not index else "", start, *cells])

    def one_problem(self):
        """The problem is called after the file."""
        self.sheet.head(self.words["n"], self.words["solver"], *self.titles)
        self.sheet.columns = ["n", "solver", *self.measures]
        for n in sorted({n for _, n in self.rows}):
            for index, solver in enumerate(self.solvers):
                size = str(n) if self.repeats_names or not index else ""
                self.sheet.rows.append([size, solver, *self.values("table", n, solver)])


SHAPES = [
    *("solvers_as_columns", "grouped_by_solver", "grouped_by_measure", "solvers_as_sub_rows", "solvers_as_rows"),
    *("measures_as_rows", "blocks", "starts_as_rows", "one_problem"),
]


def spans(row):
    """Each text with the number of columns that it covers."""
    cells = []
    for cell in row:
        if cell is None:
            cells[-1][1] += 1
        else:
            cells.append([cell, 1])
    return cells


def width_of(rows):
    return max(map(len, rows))


def delimited(delimiter):
    def write(rows):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
        return text.getvalue()

    return write


def markdown(rows):
    return "".join("| " + " | ".join(cell or "" for cell in row) + " |\n" for row in rows)


def latex(rows):
    def cell(text, span):
        text = text.replace("&", r"\&").replace("_", r"\_").replace(">", "$>$")
        if text.isdigit() and int(text) % 5 == 0:
            text = rf"\textbf{{{text}}}"
        return text if span == 1 else rf"\multicolumn{{{span}}}{{c}}{{{text}}}"

    lines = [" & ".join(cell(*each) for each in spans(row)) + r" \\ \hline % 7 & 8" for row in rows]
    return rf"\begin{{tabular}}{{{'l' * width_of(rows)}}} " + "\n".join(lines) + "\n\\end{tabular}\n"


def page(rows):
    def cell(text, span):
        return f'<td colspan="{span}"><span hidden>9</span>{html.escape(text)}</td>'

    return "<table>" + "\n".join(f"<tr>{''.join(cell(*each) for each in spans(row))}</tr>" for row in rows) + "</table>"


def aligned(rows):
    """As pdftotext -layout gives it, with each text at the start of its column."""
    widths = [0] * width_of(rows)
    for row in rows:
        for index, cell in enumerate(row if len(row) > 1 else ()):
            widths[index] = max(widths[index], len(cell or "") + 3)
    return "".join(
        "".join((cell or "").ljust(width) for cell, width in zip(row, widths, strict=False)).rstrip() + "\n"
        for row in rows
    )


def pasted(rows):
    """As a PDF viewer copies it, with single spaces."""
    return "".join(" ".join(filter(None, row)) + "\n" for row in rows)


WRITERS = {
    "csv": delimited(","),
    "semicolons": delimited(";"),
    "tabs": delimited("\t"),
    "markdown": markdown,
    "latex": latex,
    "html": page,
    "aligned": aligned,
    "pasted": pasted,
}
FILE_TYPES = [*WRITERS, "workbook"]


def save(rows, file_type, path=Path("table.txt")):
    """Row i is on line i + 1."""
    if file_type != "workbook":
        path.write_text(WRITERS[file_type](rows), encoding="utf-8")
        return path
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, 1):
        column = 1
        for text, span in spans(row):
            book.active.cell(line, column, int(text) if text.isdigit() else text or None)
            if span > 1:
                book.active.merge_cells(None, line, column, line, column + span - 1)
            column += span
    book.save(path)
    return path

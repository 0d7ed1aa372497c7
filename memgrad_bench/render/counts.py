"""Runs as the table of counts that papers print."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from statistics import geometric_mean

from memgrad_bench.config.counting import Counting
from memgrad_bench.config.experiment import TITLES, TableStyle
from memgrad_bench.core.errors import inside
from memgrad_bench.core.result import Status, Stop
from memgrad_bench.core.spelling import choose
from memgrad_bench.render import escape
from memgrad_bench.render.latex import latex_text
from memgrad_bench.render.mathematics import stop_latex
from memgrad_bench.render.table import Table
from memgrad_bench.results.higher_minima import too_high
from memgrad_bench.results.results import Results
from memgrad_bench.running.run import IMPORTED, Cell, Run, rows_and_solvers

# A failed run shows its mark in place of counts, which could be taken for a success. LaTeX has the short one.
FAILURES = {
    Status.MAX_ITERATIONS: ("*", "the limit on iterations was reached"),
    Status.MAX_EVALUATIONS: ("F_E", "the limit on evaluations was reached"),
    Status.TIMEOUT: ("F_T", "the limit on time was reached"),
    Status.STALLED: ("F_S", "steps no longer changed f"),
    Status.LINE_SEARCH_FAILED: ("F_L", "no step was admissible"),
    Status.DIVERGED: ("F_D", "f or x passed the threshold of divergence"),
    Status.NON_FINITE: ("F_N", "f, g or a product of them was not finite"),
    Status.ERROR: ("F_X", "the run raised an exception or crashed"),
    Status.FAILED: ("F", "its table shows a failure"),
}
HIGH = "\u2021"
_MEANINGS = {
    **{"ni": "iterations", "nf": "values of f", "ng": "gradients", "f": "the last f", "gnorm": "the last |g|"},
    **{"seconds": "wall time in seconds", "cpu": "processor time in seconds", "restarts": "restarts"},
}
_SUMMED = ("ni", "nf", "ng", "seconds", "cpu", "restarts")


def mark(status: Status) -> str:
    return "*" if status == Status.MAX_ITERATIONS else str(status)


def count_names(style: TableStyle, counts: Sequence[str] = ()) -> list[str]:
    names = dict(zip(style.counts, style.names or (), strict=False))
    return [names.get(name) or TITLES.get(name, name) for name in counts or style.counts]


def row_heads(rows: Sequence[tuple[str, int]], style: TableStyle) -> dict[str, list[str]]:
    """The Problem column, with a repeated name left blank, and Dim unless the names alone tell the rows apart."""
    names = [name for name, _ in rows]
    heads = {"Problem": [name if index == 0 or name != names[index - 1] else "" for index, name in enumerate(names)]}
    return heads | ({"Dim": [str(n or "") for _, n in rows]} if style.dim or len(set(names)) < len(names) else {})


def table_text(results: Results, style: str, width: int | None = None) -> str:
    return latex_text(counts_table(results, True)) if style == "latex" else counts_table(results).render(style, width)


def counts_table(results: Results, for_latex: bool = False) -> Table:
    return _Counts(results, for_latex).table()


def value_of(run: Run, name: str) -> float:
    """NaN, if it was not recorded."""
    value = getattr(run, name)
    return math.nan if value is None else float(value)


def _shown(name: str, value: float) -> str:
    if math.isnan(value):
        return "?"
    if name in ("seconds", "cpu"):
        return f"{value:.4f}" if value < 1 else f"{value:.2f}"
    return f"{value:.6g}" if name == "f" else f"{value:.2e}" if name == "gnorm" else f"{value:.0f}"


class _Counts:
    def __init__(self, results: Results, for_latex: bool) -> None:
        self.results, self.for_latex = results, for_latex
        self.runs, self.style, self.high = results.counted, results.style, too_high(results)
        self.rows, self.solvers = rows_and_solvers(self.runs)
        self.own = list(dict.fromkeys(cell.solver for cell, run in self.runs.items() if run.backend != IMPORTED))
        self.solved = {cell: run for cell, run in self.runs.items() if run.converged}
        # The first release did not record processor time.
        has_cpu = any(not math.isnan(run.cpu) for run in self.runs.values())
        self.time = "cpu" if has_cpu else "seconds"
        self.names = [self.time if name == "cpu" else name for name in self.style.counts]
        left_out = {cell.row for cell in self.high} if self.style.same_minimum else set()
        self.compared = [row for row in self.rows if row not in left_out]
        self.common = [row for row in self.compared if all(Cell(*row, each) in self.solved for each in self.solvers)]
        with inside("against"):
            self.against = self.style.against and choose(self.style.against, self.solvers, "solver label")

    def table(self) -> Table:
        style, best = self.style, self.best()
        feet = {solver: self.foot(solver) for solver in self.solvers}
        foot = list(feet[self.solvers[0]])
        heads = row_heads(self.rows, style)
        columns = [
            ("", head, values + (foot if head == "Problem" else [""] * len(foot))) for head, values in heads.items()
        ]
        bold = set()
        for solver in self.solvers:
            cells = [Cell(*row, solver) for row in self.rows]
            bold |= {(index, len(columns)) for index, cell in enumerate(cells) if cell in best}
            texts = [*map(self.texts, cells), *feet[solver].values()]
            if style.subcolumns:
                padded = [each + [""] * len(self.names) for each in texts]
                columns += [(solver, name, [each[j] for each in padded]) for j, name in enumerate(self.titles)]
            else:
                columns.append(("", solver, [style.separator.join(each) for each in texts]))
            if style.time == "column":
                times = [_shown("seconds", self.solved[cell].seconds) if cell in self.solved else "" for cell in cells]
                group, head = (solver, "Time") if style.subcolumns else ("", f"{solver} Time")
                columns.append((group, head, times + [""] * len(foot)))
        groups, header, values = zip(*columns, strict=True)
        config, footer = self.results.config, self.footer()
        title = str(config.title) + (f" (reading {config.reading})" if config.reading else "")
        marks = {
            short: rf"$\mathrm{{{short}}}$"
            for short, _ in FAILURES.values()
            if "_" in short and short not in (*self.solvers, *heads["Problem"])
        }
        return Table(
            title,
            list(header),
            [list(row) for row in zip(*values, strict=True)],
            list(footer),
            frozenset(bold),
            len(foot),
            len(heads),
            groups if style.subcolumns else (),
            style.caption or (title if style.label else None),
            style.label,
            marks | ({"|g|": r"$\|g\|$", "f": "$f$"} if style.subcolumns else {}) | (style.latex or {}),
            {line: latex for line, latex in footer.items() if latex},
        )

    @property
    def titles(self) -> list[str]:
        titles = count_names(self.style)
        return [
            "Wall" if (title, name) == ("CPU", "seconds") else title
            for title, name in zip(titles, self.names, strict=True)
        ]

    def mark(self, status: Status) -> str:
        return FAILURES[status][0] if self.for_latex else mark(status)

    def texts(self, cell: Cell) -> list[str]:
        if cell not in self.solved:
            return [self.mark(self.runs[cell].status) if cell in self.runs else ""]
        texts = [_shown(name, value_of(self.runs[cell], name)) for name in self.names]
        return [*texts[:-1], texts[-1] + HIGH * (cell in self.high)]

    def best(self) -> set[Cell]:
        firsts = {cell: value_of(run, self.names[0]) for cell, run in self.solved.items() if cell not in self.high}
        least: dict[tuple[str, int], float] = {}
        for cell, first in firsts.items():
            least[cell.row] = min(least.get(cell.row, math.inf), first)
        return {cell for cell, first in firsts.items() if self.style.best and first == least[cell.row]}

    def foot(self, solver: str) -> dict[str, list[str]]:
        """The rows below a solver's column, by their names."""
        style, column = self.style, [run for cell, run in self.runs.items() if cell.solver == solver]
        foot = {}
        if style.totals:
            sums = {
                name: math.fsum(value_of(self.runs[Cell(*row, solver)], name) for row in self.common)
                for name in self.names
            }
            foot["Total"] = [_shown(name, sums[name]) if name in _SUMMED else "-" for name in self.names]
        if style.solved:
            foot["Solved"] = [f"{sum(run.converged for run in column)} of {len(column)}"]
        if self.against:
            pairs = [
                (self.runs[a], self.runs[b])
                for row in self.compared
                if (a := Cell(*row, solver)) in self.runs and (b := Cell(*row, self.against)) in self.runs
            ]
            foot["Ratio"] = [_mean_ratio(pairs, name) if name in _SUMMED else "-" for name in self.names]
            foot["W-T-L"] = ["" if solver == self.against else _score(pairs, self.names[0])]
        if style.time == "row":
            times = [time for run in column if not math.isnan(time := value_of(run, self.time))]
            foot["CPU" if self.time == "cpu" else "Wall time"] = [
                f"{_shown('cpu', math.fsum(times))} s" if times else ""
            ]
        return foot

    def footer(self) -> dict[str, str]:
        """Each line, with its LaTeX if it holds mathematics."""
        results, style, config = self.results, self.style, self.results.config
        cells = f"Cells are {style.separator.join(self.titles)}: {', '.join(_MEANINGS[name] for name in self.names)}."
        lines = dict([_with_symbols(cells + " Evaluations at x0 count." * bool(self.own))])
        lines |= rules(config.stop, config.stops, config.countings, self.own)
        statuses = {run.status for run in self.runs.values()}
        if legend := [
            f"{self.mark(status)} = {meaning}" for status, (_, meaning) in FAILURES.items() if status in statuses
        ]:
            lines |= [_with_symbols(f"Not converged: {'; '.join(legend)}.")]
        if self.high:
            high = (
                "the test held, but f is clearly above the known minimum or another run's f; it may be a local minimum"
            )
            lines |= [_with_symbols(f"{HIGH} = {high}.")]
        plain = []
        if style.best:
            plain.append(
                f"The least {self.titles[0]} of each row is marked{f', but never one with {HIGH}' * bool(self.high)}."
            )
        without = f", without those with {HIGH}" * (len(self.compared) < len(self.rows))
        if style.totals:
            plain.append(
                f"Total is over the {len(self.common)} of {len(self.rows)} rows that every solver solved{without}."
            )
        if self.against:
            plain.append(
                f"Against {self.against}{without}: Ratio is the geometric mean over the rows that both solved, "
                f"and W-T-L counts wins, ties and losses by {self.titles[0]}, where a failure loses."
            )
        if style.time != "none":
            kind = "processor time" if style.time == "row" and self.time == "cpu" else "wall time"
            plain.append(
                f"Times are {kind} in seconds{', summed over all runs, failures too' * (style.time == 'row')}."
            )
        sources: dict[str, dict[str, None]] = {}
        for cell, run in self.runs.items():
            if run.backend == IMPORTED:
                sources.setdefault(run.message, {})[cell.solver] = None
        plain += [f"Not run by memgrad, but {source}: {', '.join(labels)}." for source, labels in sources.items()]
        if differences := results.manifest.differences:
            plain.append(f"Gradients by central differences, counted in NF: {', '.join(differences)}.")
        if config.reading:
            plain.append(f"Reading {config.reading}, which overrides any assumption below. {config.why}".strip())
        if config.inferred:
            plain.append(f"Inferred: {config.inferred}")
        plain += filter(None, [overruling(config.overrules)])
        return lines | dict.fromkeys([*plain, *(f"Assumed: {each}" for each in config.assumed)], "")


def _with_symbols(line: str) -> tuple[str, str]:
    """For a line that is in our own words after its colon."""
    head, colon, ours = line.rpartition(": ")
    symbols = {"x0": "x_0", "|g|": r"\|g\|"}
    parts = re.split(r"(\bx0\b|\|g\||\bF_[A-Z]\b|\b[fgx]\b)", ours)
    for index, part in enumerate(parts):
        parts[index] = (
            (rf"$\mathrm{{{part}}}$" if "F" in part else f"${symbols.get(part, part)}$")
            if index % 2
            else escape.latex(part)
        )
    return line, escape.latex(head + colon) + "".join(parts)


def _mean_ratio(pairs: Iterable[tuple[Run, Run]], name: str) -> str:
    values = [(value_of(a, name), value_of(b, name)) for a, b in pairs if a.converged and b.converged]
    ratios = [a / b for a, b in values if a > 0 and b > 0]
    return f"{geometric_mean(ratios):.2f}" if ratios else "-"


def _score(pairs: Iterable[tuple[Run, Run]], name: str) -> str:
    costs = [[value_of(run, name) if run.converged else math.inf for run in pair] for pair in pairs]
    return f"{sum(a < b for a, b in costs)}-{sum(a == b for a, b in costs)}-{sum(a > b for a, b in costs)}"


def rules(
    stop: Stop, stops: Mapping[str, Stop], countings: Mapping[str, Counting], solvers: Sequence[str]
) -> dict[str, str]:
    """How the columns count and stop, with those that are alike in one line; each with its LaTeX."""
    ways: dict[str, list[str]] = {}
    ends: dict[Stop, list[str]] = {}
    for label in solvers:
        ways.setdefault(str(countings.get(label, "")), []).append(label)
        ends.setdefault(stops.get(label, stop), []).append(label)
    lines = dict(_with_symbols(f"But for {', '.join(labels)}: {way}.") for way, labels in ways.items() if way)
    for end, labels in ends.items():
        head = "Stop: " if end == stop else f"Stop for {', '.join(labels)}: "
        lines[f"{head}{end}."] = f"{escape.latex(head)}{stop_latex(end)}."
    return lines


def overruling(texts: Mapping[str, str]) -> str:
    return f"It overrules the text for {', '.join(texts)}: {' '.join(dict.fromkeys(texts.values()))}" if texts else ""

"""A conclusion for a printed column, from how it lies among the faithful implementations.

docs/audit.md explains the rules, and benchmarks/calibration.py measures how often they err.
"""

import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from memgrad_bench.auditing.agreement import at_least, chance_of_guessing
from memgrad_bench.auditing.ensemble import Freedom
from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.config.counting import Counting, usual_countings
from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.core.result import Status
from memgrad_bench.running.run import Run

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not-reproduced", "inconclusive"

# A row is far if its count is beyond the ensemble's range by more than this factor, and by more than one.
FAR, FAR_IF_FIXED = 1.5, 1.1  # the second where the method is unambiguous and rounding does not move the count
FAR_BELOW = 1.2  # for NI, where the members span the procedures: honest programs are seldom quicker than all of them
FAR_COST = 4  # the same for NF and NG under a search whose procedure is open
HONESTLY_FAR, HONESTLY_FAR_IF_STATED = 0.15, 0.05  # the share of an honest column's rows that is taken to be far
UNLIKELY, BEYOND_CHANCE = 0.01, 0.025
SHUFFLES = 2000
INFERRED_FROM = 1_000_000  # inferred settings are taken as the best of so many programs

_WORDS = {
    "procedure": "the search's procedure",
    "first": "the first trial step",
    "slopes": "which trials take g",
    "restart": "restarts",
    **dict.fromkeys(("problems", "problem_options"), "the problems"),
    **dict.fromkeys(("gtol", "ftol", "norm", "when", "max_iterations"), "the stopping test"),
}

Floats = NDArray[np.float64]


class Conclusion(NamedTuple):
    """A row of conclusions.csv, after its solver."""

    conclusion: str
    evidence: str


@dataclass(frozen=True)
class Column:
    """Row r of the printed column has the runs members[m][r]; member 0 is the config as it stands."""

    cells: Sequence[PrintedCell]
    members: Sequence[Sequence[Run]]
    freedom: Freedom
    counting: Counting
    problems: Sequence[str]  # rows of one problem are not independent
    rounding: bool  # whether it was varied
    impossible: Sequence[int] = ()  # the rows that no program can give


def conclude(column: Column) -> Conclusion:
    printed = {name for cell in column.cells for name in cell.counts or ()}
    ways = usual_countings(printed) if column.freedom.counting else [column.counting]
    counts = {
        name: np.array([[run.counts.get(name, math.nan) for run in member] for member in column.members])
        for name in COUNTS
    }
    statuses = np.array([[str(run.status) for run in member] for member in column.members])
    views = [_View(column, statuses, way, way.applied(counts)) for way in ways]
    view = min(views, key=lambda each: (each.far.sum(), each.far_in_cost.sum()))
    freedom, rows = column.freedom, len(column.cells)
    scope = "the config states the whole method, which leaves only rounding open"
    if left_open := ", ".join(dict.fromkeys(_WORDS.get(each, each) for each in freedom.options)):
        scope = f"the config leaves open {left_open} and rounding"
    far_but_possible = np.delete(view.far, list(column.impossible)).sum()
    if (exact := _exact_program(column, views)) and far_but_possible <= rows // 10:
        return Conclusion(REPRODUCED, exact)
    if not view.judged.any():
        return Conclusion(INCONCLUSIVE, "No row has both a printed count and a run to hold against it.")
    name, far, judged = view.name, int(view.far.sum()), int(view.judged.sum())
    runs = f"{len(column.members)} faithful runs" if len(column.members) > 1 else "the run"
    outside = f"in {far} of {judged} rows the printed {name} is clearly outside the range of {runs}"
    if view.honest_chance() < UNLIKELY:
        return Conclusion(NOT_REPRODUCED, f"{_capital(outside)}, as on {view.worst()}; {scope}.")
    if far > rows // 10:
        doubt = f"{_capital(outside)}, as on {view.worst()}, but honest programs can differ in so many"
    elif 3 * view.unmatched > rows:
        doubt = f"In {view.unmatched} of {rows} rows, either the table or every run fails"
    elif not view.is_typical():
        doubt = f"The printed {name} is near the range of {runs}, but further from their median than honest ones are"
    elif view.far_in_cost.sum() > rows // 5:
        costly = f"the other counts are far outside it in {view.far_in_cost.sum()} of {judged} rows"
        doubt = f"The printed {name} is near the range of {runs}, but under every usual way of counting {costly}"
    elif (chance := view.shuffled_chance()) > BEYOND_CHANCE:
        luck = "so few rows could be by chance" if judged < 5 else f"{chance:.0%} of the column's shuffles fit as well"
        doubt = f"The printed {name} is near the range of {runs}, but {luck}"
    else:
        inside = f"In {judged - far} of {judged} rows the printed {name} is in or near the range of {runs}"
        luck = f"{chance:.1%} of" if chance >= 0.001 else "under 0.1% of"
        return Conclusion(REPRODUCED, f"{inside}, and {luck} the column's shuffles fit as well; {scope}.")
    return Conclusion(INCONCLUSIVE, f"{doubt}; {scope}.")


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _exact_program(column: Column, views: "list[_View]") -> str:
    """One member, counted in one way, that gives most cells exactly, and more than chance would."""
    chances = [chance_of_guessing(cell.counts) for cell in column.cells if cell.counts]
    rows, tried = len(column.cells), len({each.tobytes() for view in views for each in view.tables})
    best = max(views, key=lambda each: each.exact.sum(axis=1).max())
    # The config's own program needs no allowance for the number tried, unless it was inferred from these counts.
    own_name = "The method with the inferred settings" if column.freedom.inferred else "The method as stated"
    for view, member, tries in ((views[0], 0, 1), (best, int(best.exact.sum(axis=1).argmax()), tried)):
        hits = int(view.exact[member].sum())
        if column.freedom.inferred:  # then the members that are rounded copies of it need that allowance too
            tries = max(tries, INFERRED_FROM)
        if hits >= (rows / 2 if rows >= 12 else 2 * rows / 3) and tries * at_least(hits, chances) <= BEYOND_CHANCE:
            who = own_name if member == 0 else "One of the faithful programs"
            cells = f"{hits} of the {rows} printed cells" if hits < rows else f"all {rows} printed cells"
            how = f", when {view.counting}" if view.counting != column.counting else ""
            return f"{who} gives {cells if rows > 1 else 'the printed cell'} exactly{how}."
    return ""


class _View:
    """The column against the members, all counted in one way."""

    def __init__(
        self, column: Column, statuses: NDArray[np.str_], counting: Counting, counts: dict[str, Floats]
    ) -> None:
        self.column, self.counting, self.counts = column, counting, counts
        freedom = column.freedom
        self.solved = statuses == Status.CONVERGED.value
        self.cut_off = (statuses == Status.MAX_ITERATIONS.value) | (statuses == Status.MAX_EVALUATIONS.value)
        # A run that stalls has got as far as rounding lets it, which another program may just call converged.
        self.ended = self.solved | self.cut_off | (statuses == Status.STALLED.value)
        self.printed = {
            name: np.array([(cell.counts or {}).get(name, math.nan) for cell in column.cells]) for name in COUNTS
        }
        given = [name for name in ("ni", "ng", "nf") if not np.isnan(self.printed[name]).all()] or ["ni"]
        self.first, self.name = given[0], given[0].upper()
        self.tables = np.hstack([counts[name] for name in given])
        agree = [(counts[name] == self.printed[name]) | np.isnan(self.printed[name]) for name in given]
        is_printed = np.array([bool(cell.counts) for cell in column.cells])
        self.exact = self.solved & np.all(agree, axis=0) & is_printed

        self.is_stated = not (freedom.options or freedom.details) and column.rounding
        self.judged = self.ended.any(axis=0) & ~np.isnan(self.printed[self.first])
        self.unmatched = int((is_printed != self.solved.any(axis=0))[is_printed | self.solved.all(axis=0)].sum())
        # NF and NG of a search with room for choice say much less than NI does.
        is_searched = freedom.details or "procedure" in freedom.options
        self.cost_factor = FAR_COST if is_searched else FAR
        self.factor = FAR if self.first == "ni" else self.cost_factor
        self.gap = self._gap(self.first)
        self.far = self.judged & (self.gap > self._allowed(self.first, self.factor))
        if self.first == "ni" and "procedure" in freedom.options:
            self.far |= self.judged & (self.gap > FAR_BELOW) & (self.printed["ni"] < self._range("ni")[0])
        others = [self._gap(name) > self._allowed(name, self.cost_factor) for name in given[1:]]
        self.far_in_cost = self.judged & np.any(others, axis=0)

    def _range(self, name: str) -> tuple[Floats, Floats]:
        values = self.counts[name]
        low = np.where(self.ended, values, math.inf).min(axis=0)
        return low, np.where(self.cut_off, math.inf, np.where(self.ended, values, 0)).max(axis=0)

    def _gap(self, name: str) -> Floats:
        """The factor by which the printed count is outside the range, after one is allowed for."""
        (low, high), printed = self._range(name), self.printed[name]
        with np.errstate(all="ignore"):
            return np.asarray(np.maximum(low / (printed + 1), (printed - 1) / np.maximum(high, 1)))

    def _allowed(self, name: str, factor: float) -> Any:
        low, high = self._range(name)
        return np.where(self.is_stated & (high <= 1.02 * low), FAR_IF_FIXED, factor)

    def honest_chance(self) -> float:
        """That of so many far rows in an honest column. Four sizes of one problem count as two rows."""
        sizes = Counter(problem for problem, judged in zip(self.column.problems, self.judged, strict=True) if judged)
        weights = self.judged / np.sqrt([sizes[problem] or 1 for problem in self.column.problems])
        share = HONESTLY_FAR_IF_STATED if self.is_stated else HONESTLY_FAR
        return at_least(round(weights[self.far].sum()), [share] * round(weights.sum()))

    def _logs(self) -> tuple[Floats, Floats, Floats]:
        """Over the judged rows: the members' counts, their median, and the printed ones."""
        values = np.log1p(np.where(self.ended, self.counts[self.first], math.nan)[:, self.judged])
        return values, np.nanmedian(values, axis=0), np.log1p(self.printed[self.first][self.judged])

    def is_typical(self) -> bool:
        """Whether the column is about as near the members' median as they are themselves, in level and row by row."""
        values, median, printed = self._logs()
        members, own = np.nan_to_num(values - median), printed - median
        slack = math.log(self.factor) * (0.25 if self.is_stated else 0.75)
        levels, level = np.median(members, axis=1), np.median(own)
        scatter = _capped(members - levels[:, None]).mean(axis=1).max()
        # Other people's searches are more often slower than ours than faster.
        is_level = levels.min() - slack / 2 <= level <= levels.max() + slack
        return bool(is_level and _capped(own - level).mean() <= scatter + 0.06)

    def shuffled_chance(self) -> float:
        """The share of the orders of the printed counts that are as near the members' median as their own is."""
        _, median, printed = self._logs()
        distances = _capped(printed[_orders(printed.size)] - median).sum(axis=1)
        return float((distances <= distances[0] + 1e-9).mean())

    def worst(self) -> str:
        """The two furthest rows."""
        (lows, highs), named = self._range(self.first), []
        for row in [row for row in np.argsort(-self.gap, kind="stable") if self.far[row]][:2]:
            cell, low, high = self.column.cells[row], lows[row], highs[row]
            ours = f"{low:,.0f}" + ("" if low == high else " or more" if high == math.inf else f" to {high:,.0f}")
            name = f"problem {cell.problem}" if cell.problem.isdigit() else cell.problem
            named.append(f"{name} (n = {cell.n}), with {self.printed[self.first][row]:,.0f} printed against {ours}")
        return ", and ".join(named)


def _capped(differences: Floats) -> Floats:
    """So that one wild row does not outweigh the rest."""
    return np.minimum(np.abs(differences), math.log(4))


@cache
def _orders(size: int) -> NDArray[np.intp]:
    """All orders, or seeded ones if they are too many; the first changes nothing."""
    if size <= 6:
        return np.array(list(permutations(range(size))))
    draw = random.Random(0).random
    keys = np.array([[draw() for _ in range(size)] for _ in range(SHUFFLES)])
    return np.vstack([np.arange(size), keys.argsort(axis=1)])

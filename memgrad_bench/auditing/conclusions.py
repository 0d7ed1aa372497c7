"""The conclusion on a column, in the order of the evidence: exact cells first, then the size of the counts."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from memgrad_bench.auditing import rules
from memgrad_bench.auditing.comparison import Column, Comparison
from memgrad_bench.auditing.doubts import ASSUMED_SIZE
from memgrad_bench.auditing.exact import Match
from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.core.messages import plural
from memgrad_bench.running.run import Cell

REPRODUCED = "reproduced"
NOT_REPRODUCED = "not-reproduced"
INCONCLUSIVE = "inconclusive"

EXACT = "exact"
DEPARTURE = "departure"
SIZE = "size"

_IN_WORDS = {
    (REPRODUCED, EXACT): "reproduced exactly",
    (INCONCLUSIVE, DEPARTURE): "reproduced with a change",
    (REPRODUCED, SIZE): "consistent",
}
_NAMES_OF_OPTIONS = {
    "procedure": "the search's procedure",
    "first": "the initial step",
    "slopes": "which trials evaluate g",
    "restart": "restarts",
    **dict.fromkeys(("problems", "problem_options"), "the problems"),
    **dict.fromkeys(("gtol", "ftol", "norm", "when", "max_iterations"), "the stopping test"),
}


class Conclusion(NamedTuple):
    """A row of conclusions.csv, after its solver. An audit of an earlier release has no basis."""

    conclusion: str
    evidence: str
    basis: str = ""

    @property
    def in_words(self) -> str:
        return _IN_WORDS.get((self.conclusion, self.basis), self.conclusion.replace("-", " "))


def best_match(matches: Sequence[Match], cells: Sequence[PrintedCell], impossible: Collection[Cell]) -> Match | None:
    """Of the matches that are beyond chance, one that keeps to the config and gives half, or else the largest."""

    def merit(match: Match) -> tuple[bool, bool, int, bool]:
        gives_half = match.gives_half(cells, impossible)
        return gives_half, gives_half and not match.departure, len(match.exact), not match.departure

    return max((match for match in matches if match.is_beyond_chance), key=merit, default=None)


def conclude(
    column: Column, cells: Sequence[PrintedCell], match: Match | None, impossible: Collection[Cell]
) -> Conclusion:
    """`cells` is the whole printed column, of which `column` may hold only the rows that the ensemble has run."""
    exact_cells = _exact_cells(match, cells) if match else ""
    failures = rules.unshared_failures(column)
    if match and match.gives_half(cells, impossible):
        exact_cells += _why_so_few(match, cells)
        if failures:
            return Conclusion(INCONCLUSIVE, f"{failures} {exact_cells}", SIZE)
        if match.departure:
            return Conclusion(INCONCLUSIVE, exact_cells, DEPARTURE)
        return Conclusion(REPRODUCED, exact_cells, EXACT)

    conclusion, sentence = by_size(column)
    if conclusion == NOT_REPRODUCED and match and not match.departure:
        conclusion = INCONCLUSIVE  # a correct program gives cells beyond chance, so the cause may be in the other rows
    if conclusion == REPRODUCED and failures:
        conclusion, sentence = INCONCLUSIVE, ""
    sentences = [failures, sentence, exact_cells, _scope(column)]
    return Conclusion(conclusion, " ".join(filter(None, sentences)), SIZE)


def by_size(column: Column) -> tuple[str, str]:
    """The conclusion from the size of the printed counts alone, and its reason."""
    if not any(cell.counts for cell in column.cells):
        return INCONCLUSIVE, "The column prints no counts."
    stated = next(column.comparisons())
    if not stated.judged.any():
        return INCONCLUSIVE, "No row has both a printed count and a run to hold against it."
    for view in column.comparisons():
        if view.judged.any() and not any(doubt(view) for doubt in rules.DOUBTS):
            return REPRODUCED, _agreement(view)

    accusation = accusation_of(column)
    if accusation:
        return NOT_REPRODUCED, f"{accusation} No usual other stopping test explains that."
    far_rows = rules.too_many_far_rows(stated, rows=stated.judged)
    if far_rows:
        return INCONCLUSIVE, f"{far_rows} {_excuse(stated)}"
    doubts = (doubt(stated) for doubt in rules.DOUBTS)
    return INCONCLUSIVE, next(sentence for sentence in doubts if sentence)


def accusation_of(column: Column, unseen: int = 0) -> str | None:
    """The evidence against the column, if it holds for all members and under every stopping test.

    A row that may be of another problem is left out. `unseen` further rows are taken to speak for the column.
    """
    sentences = []
    for view in column.comparisons(with_unusual=True):
        sentence = rules.too_many_far_rows(view, column.sure_rows, unseen)
        if sentence is None:
            return None
        sentences.append(sentence)
    return sentences[0]


def _exact_cells(match: Match, cells: Sequence[PrintedCell]) -> str:
    share = f"{len(match.exact)} of the {len(cells)} printed cells"
    if len(match.exact) == len(cells):
        share = "the printed cell" if len(cells) == 1 else f"all {len(cells)} printed cells"
    return f"{match.program} gives {share} exactly. {match.departure}".strip()


def _why_so_few(match: Match, cells: Sequence[PrintedCell]) -> str:
    """Why less than half of a column is enough."""
    excused = {cell.key for cell in cells} & (match.moving - match.exact)
    if 2 * len(match.exact) >= len(cells) or not excused:
        return ""
    return f" Cells that move with rounding, or were not run, cannot be compared exactly ({len(excused)} here)."


def _agreement(view: Comparison) -> str:
    judged = int(view.judged.sum())
    name = view.name.upper()
    sentence = (
        f"In {judged - view.far.sum()} of {plural(judged, 'row')}, correct programs give an {name} of the printed size"
    )
    if view.test:
        sentence += f", but only if they also stop when {view.test.formula}"
    sentence += ". A similar method could give that too."
    others = " and ".join(sorted(name.upper() for name in view.column.names[1:]))
    if others and view.has_open_search:
        sentence += f" This does not vouch for {others}, which the unstated details of the search decide."
    return sentence


def _excuse(stated: Comparison) -> str:
    """Why so many far rows do not count against the column."""
    column = stated.column
    if rules.too_many_far_rows(stated, column.sure_rows):
        return "But a rarer implementation or another usual stopping test could explain that."
    doubted = [doubt for doubt, is_far in zip(column.doubts, stated.far, strict=True) if is_far and doubt]
    reasons = "; ".join(f"in {plural(doubted.count(doubt), 'row')}, {doubt}" for doubt in dict.fromkeys(doubted))
    advice = " Give n for each problem in the config." if ASSUMED_SIZE in doubted else ""
    return f"But the paper may have run other problems: {reasons}.{advice}"


def _scope(column: Column) -> str:
    names = list(dict.fromkeys(_NAMES_OF_OPTIONS.get(name, name) for name in column.freedom.options))
    if not names:
        return "" if column.freedom.details else "The config states the whole method."
    listed = names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
    return f"The audit varied what the config leaves unset: {listed}."

"""Sharing the words of a line among known columns, where only spaces set the columns off.

If the rows are aligned, the gaps that run through all of them decide. Otherwise each way to share the words has a cost,
and the cheapest is taken. A row with two cheapest ways is not read.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from memgrad_bench.printed.columns import Column
from memgrad_bench.printed.grid import Row, Word
from memgrad_bench.printed.marks import NOT_RECORDED, is_failure, is_joined_values, is_unknown_mark, is_value
from memgrad_bench.printed.values import is_real
from memgrad_bench.printed.vocabulary import SKIP, Vocabulary

_LONGEST_TEXT = 10  # words

# The costs. Only their order matters: a known name outweighs a wide gap, which outweighs a blank.
_KNOWN_NAME = -4
_USUAL_METHOD = -2
_BLANK = 1
_WORD_FOR_A_VALUE = 2
_NUMBER_IN_A_NAME = 3
_NARROW_BORDER = 2  # between two texts, in a row that has wide gaps elsewhere
_GAP_INSIDE = 3


class Fit(NamedTuple):
    cost: int
    cells: tuple[str, ...]
    is_ambiguous: bool = False
    is_placed: bool = False  # by the positions of its words, and not only by their order


def fit_rows(rows: Sequence[Row], columns: Sequence[Column], vocabulary: Vocabulary) -> list[Fit | None]:
    """None stands for a row that does not fit the columns."""
    fitter = _Fitter(columns, vocabulary)
    borders = column_borders(rows)
    fits = []
    for row in rows:
        fit = None
        if len(borders) == len(columns):
            fit = fitter.by_position(row, borders)
        fits.append(fit or fitter.by_order(row))
    return fits


def column_borders(rows: Sequence[Row]) -> list[int]:
    """Where the columns start, judging by the gaps of two or more spaces that run through all rows of values."""
    spans = sorted({(word.start, word.end) for row in rows if _ends_like_data(row) for word in row.words})
    borders = []
    reach = -2
    for start, end in spans:
        if start - reach > 1:
            borders.append(start)
        reach = max(reach, end)
    return borders


def _ends_like_data(row: Row) -> bool:
    return any(map(is_value, row.cells[-2:]))


def cells_by_position(row: Row, borders: Sequence[int]) -> list[list[Word]]:
    cells: list[list[Word]] = [[] for _ in borders]
    for word in row.words:
        cells[max(bisect_right(borders, word.start) - 1, 0)].append(word)
    return cells


def _text(words: Sequence[Word]) -> str:
    return " ".join(word.text for word in words)


def _has_wide_gap(words: Sequence[Word]) -> bool:
    return any(right.start - left.end > 1 for left, right in pairwise(words))


class _Fitter:
    def __init__(self, columns: Sequence[Column], vocabulary: Vocabulary) -> None:
        self.columns = columns
        self.vocabulary = vocabulary
        # For the last column of each solver: the first one. One mark of failure may stand for all of them.
        self.group_starts: dict[int, int] = {}
        for index, column in enumerate(columns):
            if not column.role:
                before = columns[index - 1]
                self.group_starts[index] = index
                if index - 1 in self.group_starts and before.label == column.label:
                    self.group_starts[index] = self.group_starts.pop(index - 1)

    def by_position(self, row: Row, borders: Sequence[int]) -> Fit | None:
        if not _ends_like_data(row):
            return None
        total = 0
        cells = cells_by_position(row, borders)
        for index, words in enumerate(cells):
            cost = self.cost(index, words, is_placed=True)
            if cost is None:
                return None
            total += cost
        return self.checked(Fit(total, tuple(map(_text, cells)), is_placed=True))

    def by_order(self, row: Row) -> Fit | None:
        """The words are given out from the right, where the values leave few choices."""
        # For each column: by the number of words still left, the best way to fill it and the columns to its right.
        best: list[dict[int, Fit]] = [{} for _ in self.columns]
        best.append({len(row.words): Fit(0, ())})
        is_aligned = _has_wide_gap(row.words)
        for index in reversed(range(len(self.columns))):
            for end, right in best[index + 1].items():
                for first, start, step in self.steps(index, row.words, end, right.cells, is_aligned):
                    fit = Fit(right.cost + step.cost, step.cells + right.cells, right.is_ambiguous)
                    best[first][start] = _better(best[first].get(start), fit)
        return self.checked(best[0].get(0))

    def steps(
        self, index: int, words: Sequence[Word], end: int, right: tuple[str, ...], is_aligned: bool
    ) -> Iterator[tuple[int, int, Fit]]:
        """The ways to fill a column with the words before `end`: the first column and word taken, and the cells."""
        for start in range(end, max(end - self.most_words(index), 0) - 1, -1):
            taken = words[start:end]
            cost = self.cost(index, taken, is_placed=False)
            if cost is None or not self.may_precede(index, taken, right):
                continue
            if taken and self.columns[index].role in ("problem", "solver"):
                is_narrow = end < len(words) and not _has_wide_gap(words[end - 1 : end + 1])
                if is_narrow and self.columns[index].role == "problem" and self.steals_a_number(taken, words[end:]):
                    continue
                if is_narrow and is_aligned and not is_value(words[end].text):
                    cost += _NARROW_BORDER
            yield index, start, Fit(cost, (_text(taken),))

        first = self.group_starts.get(index, index)
        mark = _text(words[end - 1 : end])
        if first < index and (is_failure(mark) or is_short_mark(mark)):
            cost = self.cost(index, words[end - 1 : end], is_placed=False) or 0
            yield first, end - 1, Fit(cost, (mark,) * (index - first + 1))

    def most_words(self, index: int) -> int:
        column = self.columns[index]
        is_last_remark = column.role == SKIP and index + 1 == len(self.columns)
        if column.role in ("problem", "solver") or column.measures == ("status",) or is_last_remark:
            return _LONGEST_TEXT
        return 1

    def may_precede(self, index: int, taken: Sequence[Word], right: tuple[str, ...]) -> bool:
        """Only a row without a name may leave out its size, or else a row that lacks a value would fit."""
        if not taken or self.columns[index].role != "problem":
            return True
        for column, cell in zip(self.columns[index + 1 :], right, strict=True):
            if not column.role:
                break
            if not cell:
                return False
        return True

    def steals_a_number(self, name: Sequence[Word], rest: Sequence[Word]) -> bool:
        """Whether a row with a value too many or too few would fit, by a change to the end of a known name."""
        is_problem = self.vocabulary.is_problem
        following = rest[0]
        if not following.text.isdigit() or is_problem(_text(name)) or is_joined_values(rest[-1].text):
            return False
        is_lengthened = name[-1].text.isdigit() and is_problem(_text(name[:-1]))
        return is_lengthened or is_problem(_text([*name, following]))

    def cost(self, index: int, words: Sequence[Word], is_placed: bool) -> int | None:
        """None if the column cannot hold these words. `is_placed` says that their position speaks for it."""
        column = self.columns[index]
        if not words:
            return self.blank_cost(index, is_placed)
        if column.role in ("problem", "solver"):
            return self.name_cost(column.role, words)
        if len(words) > 1:
            return self.text_cost(index, words)
        return self.word_cost(index, words[0].text)

    def blank_cost(self, index: int, is_placed: bool) -> int | None:
        role = self.columns[index].role
        if role == SKIP and index == 0:
            return 0  # the number of a problem is blank wherever its name is
        if is_placed or role not in ("", SKIP):
            return _BLANK
        return None

    def text_cost(self, index: int, words: Sequence[Word]) -> int | None:
        """For several words in a column that holds no name, such as a status or a remark."""
        if not self.takes_text(index) or is_value(words[0].text) or is_value(words[-1].text):
            return None
        return _WORD_FOR_A_VALUE

    def takes_text(self, index: int) -> bool:
        column = self.columns[index]
        is_unknown = not column.role and not column.measures and not self.vocabulary.is_method(column.label)
        return is_unknown or column.role in (SKIP, "x0") or column.measures in (("status",), ("solved",))

    def word_cost(self, index: int, word: str) -> int | None:
        role = self.columns[index].role
        if (role == "n" and _is_size(word)) or (role == "measure" and self.vocabulary.head(word).measures):
            return 0
        if role in ("n", "measure"):
            return None
        if role != "x0" and word.startswith("(") and "," in word and Column("x0") in self.columns:
            return None  # it is the start
        if is_value(word) or word == NOT_RECORDED:
            return 0
        if self.takes_text(index) or is_unknown_mark(word):
            return _WORD_FOR_A_VALUE
        return None

    def name_cost(self, role: str, words: Sequence[Word]) -> int | None:
        text = _text(words)
        if role == "solver" and self.vocabulary.solver(text):
            return _KNOWN_NAME
        has_value = any(is_joined_values(word.text) or is_real(word.text) for word in words[1:])
        if has_value and text not in self.vocabulary.problems:
            return None
        cost = 0
        if _has_wide_gap(words):
            cost += _GAP_INSIDE
        if role == "problem" and self.vocabulary.is_problem(text) and not is_failure(words[-1].text):
            return cost + _KNOWN_NAME
        if role == "solver" and self.vocabulary.is_method(text):
            cost += _USUAL_METHOD

        ends_in_value = len(words) > 1 and is_value(words[-1].text)
        if ends_in_value and (is_failure(words[-1].text) or is_value(words[-2].text) or _has_wide_gap(words[-2:])):
            return None
        if is_joined_values(words[0].text):
            return None
        if any(is_value(word.text) for word in words):
            cost += _NUMBER_IN_A_NAME
        return cost

    def checked(self, fit: Fit | None) -> Fit | None:
        """Prose fits too, if its words are taken for marks of failure. So a row needs values, or a known name."""
        if fit is None:
            return None
        names = []
        others = []
        for column, cell in zip(self.columns, fit.cells, strict=True):
            if column.role in ("problem", "solver"):
                names.append(cell)
            elif cell and column.role not in (SKIP, "x0", "measure") and column.measures != ("status",):
                others.append(cell)
        values = sum(map(is_value, others))
        short_marks = sum(map(is_short_mark, others))
        if 2 * values > len(others) or (values and values + short_marks == len(others)):
            return fit
        if others and any(map(self.vocabulary.is_problem, names)):
            return fit
        return None


def _is_size(word: str) -> bool:
    return (word[0].isdigit() and not is_joined_values(word)) or word.lower().startswith("n=")


def is_short_mark(word: str) -> bool:
    return len(word) <= 4 and is_unknown_mark(word) and word.isupper()


def _better(old: Fit | None, new: Fit) -> Fit:
    if old is None or new.cost < old.cost:
        return new
    if new.cost == old.cost and (new.cells != old.cells or new.is_ambiguous):
        return old._replace(is_ambiguous=True)
    return old

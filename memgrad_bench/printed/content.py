"""Completing the guess of the columns by what their cells hold."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.printed.columns import NUMBERING, SKIPPED, UNKNOWN, Column, blocks_of, replaced
from memgrad_bench.printed.grid import Row
from memgrad_bench.printed.marks import is_failure, is_joined_values, is_value
from memgrad_bench.printed.values import is_real
from memgrad_bench.printed.vocabulary import SKIP, Vocabulary

Test = Callable[[str], object]

_ROWS_TO_INSPECT = 500
_BLANK = Column()
_PROBLEM = Column("problem")
_SOLVER = Column("solver")


def guessed_columns(columns: Sequence[Column], rows: Sequence[Row], vocabulary: Vocabulary) -> list[Column]:
    """`columns` are what the header says."""
    guess = _Guess(columns, rows, vocabulary)
    guess.find_measure_column()
    guess.find_names()
    for block in blocks_of(guess.columns):
        guess.sort_values(block)
    return guess.columns


def proposed_columns(columns: Sequence[Column], rows: Sequence[Row], vocabulary: Vocabulary) -> list[Column]:
    """A line for the user to edit, after a guess has failed. It has ? where the table tells nothing."""
    guess = _Guess(columns, rows, vocabulary)
    for index, column in enumerate(guess.columns):
        if column not in (_BLANK, SKIPPED) or not guess.texts[index]:
            continue
        absent = [role for role in ("problem", "solver") if not guess.has(role)]
        if guess.is_text(index) and absent:
            guess.columns[index] = Column(absent[0])
        elif column == _BLANK or not any(each.has_count for each in guess.columns):
            guess.columns[index] = _placeholder(guess.texts[index])
    return replaced(guess.columns, _BLANK, SKIPPED)


def _placeholder(texts: Sequence[str]) -> Column:
    fields = max((text.split("/") for text in texts), key=len)
    if len(fields) == 1:
        return Column(label=UNKNOWN)
    return Column(label=UNKNOWN, measures=(UNKNOWN,) * len(fields))


def _is_size_label(label: str) -> bool:
    return bool(re.fullmatch(r"(?i)(n ?= ?)?\d[\d,^{}]*", label))


class _Guess:
    def __init__(self, columns: Sequence[Column], rows: Sequence[Row], vocabulary: Vocabulary) -> None:
        self.columns = list(columns)
        self.vocabulary = vocabulary
        sample = rows[:: len(rows) // _ROWS_TO_INSPECT + 1]
        self.texts = [[row.cell(index) for row in sample if row.cell(index)] for index in range(len(columns))]
        for index, texts in enumerate(self.texts):
            if not texts:  # the sample may have missed its few cells
                texts += [row.cell(index) for row in rows if row.cell(index)]

    def has(self, role: str) -> bool:
        return Column(role) in self.columns

    def share(self, index: int, test: Test) -> float:
        """The share of a column's cells that pass a test."""
        return sum(map(bool, map(test, self.texts[index]))) / max(len(self.texts[index]), 1)

    def is_text(self, index: int) -> bool:
        return bool(self.texts[index]) and self.share(index, is_value) < 0.5

    def find_measure_column(self) -> None:
        """Some tables have a row for NI, one for NF and one for NG."""

        def is_measure(text: str) -> bool:
            head = self.vocabulary.head(text)
            return bool(head.measures) and not head.label

        for index, column in enumerate(self.columns):
            has_count = self.share(index, lambda text: self.vocabulary.head(text).has_count) > 0
            if not column.role and not column.measures and has_count and self.share(index, is_measure) > 0.5:
                self.columns[index] = Column("measure")

    def find_names(self) -> None:
        """The column that names the rows may have any header, or none."""
        problems = [index for index, column in enumerate(self.columns) if column == _PROBLEM]
        if problems[1:] and problems[1] == problems[0] + 1 and not self.is_text(problems[0]):
            self.columns[problems[0]] = NUMBERING
        if not problems:
            self.find_unheaded_names()
        self.columns = replaced(self.columns, NUMBERING, SKIPPED)

    def find_unheaded_names(self) -> None:
        first = next((index for index, texts in enumerate(self.texts) if texts), 0)
        column = self.columns[first]
        if column == _SOLVER and self.labels_are(self.vocabulary.is_method) and self.holds_problems(first):
            self.columns[first] = _PROBLEM  # the word 'Method' in the corner heads the row of the solvers
        elif column == NUMBERING and not self.is_beside_names(first):
            self.name_like(first, _PROBLEM)
        elif column.role and self.is_beside_names(first):
            self.name_rows(first + 1)
        elif not column.role and self.may_hold_names(first):
            self.name_rows(first)

    def is_beside_names(self, index: int) -> bool:
        if index + 1 == len(self.columns) or self.share(index, self.vocabulary.is_own_problem) > 0.5:
            return False
        beside = self.columns[index + 1]
        return not beside.role and self.may_hold_names(index + 1) and self.is_text(index + 1)

    def may_hold_names(self, index: int) -> bool:
        column = self.columns[index]
        if column.has_count or self.vocabulary.is_method(column.label) or self.share(index, is_real) > 0.5:
            return False
        return self.share(index, is_joined_values) == 0 or self.share(index, self.vocabulary.is_problem) > 0

    def name_rows(self, index: int) -> None:
        holds_solvers = self.share(index, self.vocabulary.is_method) >= 0.5
        holds_solvers = holds_solvers or self.labels_are(self.vocabulary.is_problem)
        if holds_solvers and not self.has("solver") and not self.holds_known_problems(index):
            self.name_like(index, _SOLVER)
        else:
            self.name_like(index, _PROBLEM)

    def name_like(self, index: int, role: Column) -> None:
        """A table in halves has the same header above the names of each half."""
        old = self.columns[index]
        if old != _BLANK:
            self.columns = replaced(self.columns, old, role)
        self.columns[index] = role

    def holds_known_problems(self, index: int) -> bool:
        return self.share(index, self.vocabulary.is_problem) >= 0.5

    def holds_problems(self, index: int) -> bool:
        return self.holds_known_problems(index) or self.share(index, self.vocabulary.is_method) == 0

    def labels_are(self, test: Test) -> bool:
        labels = [column.label for column in self.columns[1:] if column.label]
        return bool(labels) and 2 * sum(map(bool, map(test, labels))) >= len(labels)

    def sort_values(self, block: range) -> None:
        """Decide which of the columns without a role hold counts, and whose they are."""
        self.join_blank_columns(block)
        for index in self.values_in(block):
            column = self.columns[index]
            if column == _BLANK or not (column.measures or self.may_hold_counts(index, block)):
                self.columns[index] = SKIPPED

        values = [self.columns[index] for index in self.values_in(block)]
        has_plain_count = any(column.has_count and not column.label for column in values)
        has_solver_label = any(self.vocabulary.is_method(column.label) for column in values)
        names_rows_fully = self.has("solver") and self.has("problem")
        if names_rows_fully or (has_plain_count and not has_solver_label):
            self.keep_plain_measures(block)
        else:
            self.keep_labelled(block)
        self.skip_repeated_measures(block)

    def values_in(self, block: range) -> list[int]:
        return [index for index in block if not self.columns[index].role]

    def join_blank_columns(self, block: range) -> None:
        """A solver's name may stand above only the first of its columns, with no measures below it."""
        for index in block[1:]:
            before = self.columns[index - 1]
            is_single_value = self.share(index, is_value) > 0.5 and self.share(index - 1, is_joined_values) == 0
            if self.columns[index] == _BLANK and before.label and not before.measures and is_single_value:
                self.columns[index] = before

    def may_hold_counts(self, index: int, block: range) -> bool:
        """For a column that has only a label."""
        column = self.columns[index]
        if self.vocabulary.solver(column.label) or self.columns.count(column) > 1:
            return True
        if not self.texts[index] or self.share(index, is_failure) == 1:
            return bool(self.texts[index])
        if self.share(index, is_real) > 0.5 and not self.has("measure"):
            return False
        if self.vocabulary.is_method(column.label):
            return True
        if self.share(index, lambda text: is_value(text) and not is_failure(text)) == 0:
            return False
        others_are_joined = any(self.share(other, is_joined_values) > 0 for other in self.values_in(block))
        return self.share(index, is_joined_values) > 0 or not others_are_joined

    def keep_plain_measures(self, block: range) -> None:
        """The columns are the measures of one run, so a label can only be an unknown header."""
        plain = {measure for column in self.columns if not column.label for measure in column.measures}
        for index in self.values_in(block):
            column = self.columns[index]
            if not column.label or (_is_size_label(column.label) and not self.has("n")):
                continue
            if column.has_count and not plain.intersection(COUNTS):  # as in 'Total iterations'
                self.columns[index] = replace(column, label="")
            elif not plain and self.share(index, is_joined_values) > 0:  # as in 'Result'
                continue
            else:
                self.columns[index] = SKIPPED

    def keep_labelled(self, block: range) -> None:
        """A measure without a label, as in 'FR, Time, PR, Time', belongs to the label before it if all have one."""
        values = [self.columns[index] for index in self.values_in(block)]
        has_named_counts = any(column.label and column.has_count for column in values)
        labels = set()
        for column in values:
            is_known = self.vocabulary.is_method(column.label)
            if column.label and (column.has_count or (not column.measures and (is_known or not has_named_counts))):
                labels.add(column.label)
        uses = Counter(values)

        last_label = ""
        for index in self.values_in(block):
            column = self.columns[index]
            labelled = replace(column, label=last_label)
            if column.label in labels:
                last_label = column.label
            elif not column.label and last_label and uses[column] == len(labels) and labelled not in uses:
                self.columns[index] = labelled
            elif column.label or (labels and not column.has_count):
                self.columns[index] = SKIPPED

    def skip_repeated_measures(self, block: range) -> None:
        """Of two columns with one meaning, as 'Time' and 'CPU', the first is read. Counts are for `layout` to judge."""
        seen = set()
        for index in self.values_in(block):
            column = self.columns[index]
            if column in seen and column.measures and not column.has_count and column.measures != (SKIP,):
                self.columns[index] = SKIPPED
            seen.add(column)

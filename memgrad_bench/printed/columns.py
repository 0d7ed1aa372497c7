"""What a column holds, and how the user writes that under `columns`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.core.errors import InputError
from memgrad_bench.printed.vocabulary import MEASURES, NFG, SKIP, Vocabulary

ROLES = ("problem", "n", "solver", "x0", "measure")  # of the columns that say which run a row is about
UNKNOWN = "?"  # in a proposed line, where the user must fill something in


@dataclass(frozen=True)
class Column:
    """Either it has a role, or it holds values.

    The `label` of values names their solver. If another column does that, the label names their problem or their size.
    Without `measures`, the values are those of the config's `table.counts`.
    """

    role: str = ""  # one of ROLES, or SKIP
    label: str = ""
    measures: tuple[str, ...] = ()

    @property
    def has_count(self) -> bool:
        return any(measure in (*COUNTS, NFG) for measure in self.measures)

    def __str__(self) -> str:
        if self.role:
            return self.role
        return f"{self.label} {'/'.join(self.measures)}".strip() or UNKNOWN


SKIPPED = Column(SKIP)
NUMBERING = Column("number")  # it numbers the rows; a guess makes it the problem, or skips it


def stated_column(text: str, vocabulary: Vocabulary) -> Column:
    if UNKNOWN in re.split(r"[ /]", text):
        raise InputError(f"columns: in '{text}', replace {UNKNOWN} by a solver's name, a measure such as ni, or skip")
    if text in (*ROLES, SKIP):
        return Column(text)
    if text in vocabulary.solvers and text not in MEASURES:
        return Column(label=text)
    if text.lower() in (*ROLES, SKIP):
        return Column(text.lower())

    label, _, last_word = re.sub(r"\s*/\s*", "/", text).rpartition(" ")
    words = last_word.split("/")
    measures = [_stated_measure(word, vocabulary) for word in words]
    if not any(measures):
        return Column(label=text)
    if not all(measures):
        unknown = words[measures.index("")]
        raise InputError(f"columns: in '{text}', '{unknown}' is not one of {', '.join(MEASURES)} and {SKIP}")
    return Column(label=label.strip(), measures=tuple(measures))


def _stated_measure(word: str, vocabulary: Vocabulary) -> str:
    """A measure by its own name, or by a usual header. Single letters are left for labels, as in 'Method K'."""
    if word.lower() in (*MEASURES, SKIP):
        return word.lower()
    measures = vocabulary.measures(word)
    if len(word) > 1 and len(measures) == 1:
        return measures[0]
    return ""


def replaced(columns: Sequence[Column], old: Column, new: Column) -> list[Column]:
    return [{old: new}.get(column, column) for column in columns]


def columns_text(columns: Sequence[Column]) -> str:
    """The items of a YAML list, which `--columns` takes too."""
    return ", ".join(_quoted(str(column)) for column in columns)


def _quoted(text: str) -> str:
    if re.fullmatch(r"\w[\w ()+*=./^-]*", text):
        return text
    return "'" + text.replace("'", "''") + "'"


def blocks_of(columns: Sequence[Column]) -> list[range]:
    """A table that is printed in halves has a block of columns for each half. Most tables have just one."""
    starts = [0]
    roles: set[str] = set()
    first_after_values = 0
    for index, column in enumerate(columns):
        if not column.role:
            first_after_values = index + 1
        elif column.role in roles and first_after_values > starts[-1]:
            starts.append(first_after_values)
            roles = {column.role}
        elif column.role != SKIP:
            roles.add(column.role)
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(columns)], strict=True)]

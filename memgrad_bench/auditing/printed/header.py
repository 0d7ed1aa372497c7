"""A header of one row or two: which columns name a row, and which belong to each solver."""

import re
from itertools import pairwise, zip_longest
from typing import NamedTuple

from memgrad_bench.auditing.printed.values import FAILURE
from memgrad_bench.auditing.printed.words import MEASURES, OTHER, Head, Vocabulary
from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import notes
from memgrad_bench.core.spelling import suggestion

Groups = dict[str, list[tuple[int, tuple[str, ...]]]]  # by solver: each column, with its measures if they are named

_NAME_THEM = "table.names in the config gives a paper's own names for its counts"


class Block(NamedTuple):
    """The columns from one that names the problem to the next such, where a table is printed in halves."""

    roles: dict[str, int]
    groups: Groups


class _Column(NamedTuple):
    at: int
    head: Head
    text: str  # what is not understood of it: perhaps a solver that the config lacks


def holds_data(row: list[str], vocabulary: Vocabulary) -> bool:
    plain = (text for text in row if text and not any(vocabulary.head(text)))
    return any(
        re.match(r"[(\[]?[\d>]", text) or FAILURE.fullmatch(text) or vocabulary.is_problem(text) for text in plain
    )


def likeness(row: list[str], vocabulary: Vocabulary) -> int:
    """How much a row looks like the first of a header."""
    if len(row) < 2 or holds_data(row, vocabulary):
        return 0
    heads = [vocabulary.head(text) for text in row if text]
    return sum(map(any, heads)) * any(head.role or head.solver or head.counts for head in heads)


def blocks_of(header: list[list[str]], rows: list[list[str]], vocabulary: Vocabulary, where: str) -> list[Block]:
    columns: list[_Column] = []
    above: tuple[str, ...] = ()  # measures that stand over several solvers
    for index, texts in enumerate(zip_longest(*header, fillvalue="")):
        top, bottom = (vocabulary.head(text) if text else Head() for text in (texts[0], texts[-1]))
        head = Head(bottom.role or top.role, bottom.solver or top.solver, bottom.measures or top.measures)
        unknown = {text: None for text in texts if text and not any(vocabulary.head(text))}
        has_values = bool(columns) and not columns[-1].head.role and any(columns[-1].head)
        if texts[0] == texts[-1]:
            pass
        elif bottom.solver:
            above = top.measures or above * (not texts[0])
            head = Head(solver=head.solver, measures=head.measures or above)
        elif top.role == "solver":  # a word such as 'Method' that heads the row of names
            head = bottom
        elif texts[-1] and (top.solver or (has_values and not top.measures)) and _is_unknown_measure(texts[-1], bottom):
            head = Head(solver=top.solver, measures=(OTHER,))
            unknown.pop(texts[-1], None)
        if any(texts) or (not columns and any(any(row[index : index + 1]) for row in rows)):
            columns.append(_Column(index, head, " ".join(unknown)))
    if not any(each.head.role == "problem" for each in columns):
        first = _names_column(columns, rows[0], vocabulary)
        columns = [each._replace(head=Head("problem")) if each[1:] == first[1:] else each for each in columns]
    starts = [index for index, each in enumerate(columns) if each.head.role == "problem"]
    return [_block(columns[a:b], vocabulary, where) for a, b in pairwise([0, *starts[1:], len(columns)])]


def _is_unknown_measure(text: str, head: Head) -> bool:
    return not any(head) or text.casefold() in ("function", "functions")  # below a solver, not the problem's name


def _names_column(columns: list[_Column], row: list[str], vocabulary: Vocabulary) -> _Column:
    """Whatever heads the first column; or the second, if the first only numbers the rows."""
    first = columns[0]
    if (
        first.head.role == "number"
        and columns[1:]
        and not any(columns[1].head)
        and not vocabulary.is_problem(row[first.at])
    ):
        return columns[1]
    if first.head.role not in ("", "number") or first.head.solver or first.head.counts:
        raise InputError("the header has no column 'problem'")
    return first


def _block(columns: list[_Column], vocabulary: Vocabulary, where: str) -> Block:
    roles: dict[str, int] = {}
    for each in columns:
        if each.head.role not in ("", "number") and roles.setdefault(each.head.role, each.at) != each.at:
            raise InputError(f"two columns of the header mean '{each.head.role}'")
    values = [each for each in columns if not each.head.role]
    counts = any(each.head.counts for each in values)
    if "solver" in roles and not counts:
        raise InputError(f"the header has none of the columns {', '.join(COUNTS)}")
    if counts and not any(each.head.solver or (each.text and each.head.measures) for each in values):
        for each in values:
            if not each.head.measures:
                notes.warning(f"{where}: the column '{each.text}' is not used; {suggestion(each.text, MEASURES)}")
        if "solver" not in roles and len(vocabulary.solvers) > 1:
            raise InputError(f"the table names no solver, and the config has several: {', '.join(vocabulary.solvers)}")
        groups = {
            next(iter(vocabulary.solvers)): [(each.at, each.head.measures) for each in values if each.head.measures]
        }
    else:
        groups = _groups(values)
    for solver in groups.keys() & vocabulary.solvers:
        measures = [measure for _, each in groups[solver] for measure in each]
        named = [measure for measure in measures if measure in COUNTS]
        if twice := [each for each in named if named.count(each) > 1]:
            raise InputError(f"two columns of the header mean '{twice[0]}'{f' of {solver}' * (len(groups) > 1)}")
        if not named and all(each for _, each in groups[solver]):
            raise InputError(f"no column of {solver} is headed as a count; {_NAME_THEM}")
        missing = [each for each in vocabulary.counts if each in COUNTS and each not in named]
        if named and missing and {"f", "gnorm", OTHER} & set(measures) and "solver" not in roles:
            notes.warning(f"{where}: no column is read as {missing[0].upper()}; if there is one, {_NAME_THEM}")
    return Block(roles, groups)


def _groups(columns: list[_Column]) -> Groups:
    """A solver's name may stand above only one of its columns, so a group ends where a measure comes again."""
    runs: list[list[_Column]] = []
    for each in columns:
        last = runs[-1] if runs else []
        name, names = each.head.solver or each.text, {one.head.solver or one.text for one in last} - {""}
        seen = {measure for one in last for measure in one.head.measures} - {OTHER}
        if not last or (name and names and name not in names) or seen & set(each.head.measures):
            runs.append([])
        runs[-1].append(each)
    groups: Groups = {}
    for run in runs:
        name = next(filter(None, (each.head.solver or each.text for each in run)), "")
        if not name and any(each.head.counts for each in run):
            raise InputError(f"no solver is named above column {run[0].at + 1}")
        if name:
            groups.setdefault(name, []).extend((each.at, each.head.measures) for each in run)
    return groups

"""A printed table as cells, each under its problem, its size and its solver."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from memgrad_bench.config.cases import Case
from memgrad_bench.config.experiment import TableStyle
from memgrad_bench.config.printed_table import StatedLayout
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import plural
from memgrad_bench.printed.account import Account, lines_text
from memgrad_bench.printed.entries import Entry, entries_of
from memgrad_bench.printed.matching import Matcher, Stray, fill_in_names
from memgrad_bench.printed.names import Rows
from memgrad_bench.printed.outcomes import Interpreter, MisfitError, Outcome, number_of_counts
from memgrad_bench.printed.selection import layouts_of
from memgrad_bench.printed.vocabulary import Vocabulary
from memgrad_bench.running.run import Cell

_ROUND_LIMIT = 50  # a limit on iterations is a multiple of this, or one away from such


@dataclass(frozen=True)
class Expected:
    """What is known of a table from a config or a results folder. Without solvers or cases, any name is taken."""

    style: TableStyle
    solvers: Sequence[str] = ()
    cases: Sequence[Case] = ()
    counts_source: str | None = None  # where the user has stated `style.counts`; if nowhere, the cells may hold fewer
    counts_hint: str = "--counts"  # where the user can state them
    max_iterations: int | None = None
    own_limits: Mapping[str, int] = field(default_factory=dict)  # by solver, in place of `max_iterations`


class Found(NamedTuple):
    entry: Entry
    outcome: Outcome


@dataclass
class Printed:
    cells: dict[Cell, Found]
    strays: list[Stray]  # the entries that match nothing of what was expected
    account: Account
    guessed_counts: Sequence[str] = ()  # what the cells were taken to hold, where nothing says so
    suspected_limit: int | None = None  # on iterations

    def report(self) -> None:
        self.account.warn()
        self.account.summarise()


def read_printed(path: Path, stated: StatedLayout, expected: Expected) -> Printed:
    account = Account()
    try:
        return _read(path, stated, expected, account)
    except InputError:
        account.warn()  # a row that was left out may be the cause
        raise


def _read(path: Path, stated: StatedLayout, expected: Expected, account: Account) -> Printed:
    aliases = _aliases(expected.style)
    rows = Rows(expected.cases, aliases)
    style = expected.style
    vocabulary = Vocabulary(
        solvers=expected.solvers,
        problems=rows.sizes,
        counts=style.counts,
        names=dict(zip(style.names or (), style.counts, strict=False)),
        aliases=aliases,
        is_own_problem=lambda text: rows.label(text) is not None,
    )
    entries = entries_of(layouts_of(path, stated, vocabulary, account), vocabulary, account)
    fill_in_names(entries, path, stated.problem, rows, vocabulary, account)
    matched, strays = Matcher(rows, vocabulary).match(entries)

    printed = Printed({}, strays, account)
    interpreter = _interpreter(list(matched.values()), expected, printed)
    for cell, entry in matched.items():
        with _locating(entry):
            outcome = interpreter.read(entry.parts)
        _account_for_outcome(entry, outcome, account)
        printed.cells[cell] = Found(entry, outcome)
    _apply_limits(printed, expected)
    return printed


def _aliases(style: TableStyle) -> dict[str, str]:
    """What a reader sees of the labels that `table.latex` sets in mathematics."""
    if not style.latex:
        return {}
    from memgrad_bench.printed.from_latex import latex_text

    return {latex_text(latex): label for label, latex in style.latex.items()}


@contextmanager
def _locating(entry: Entry) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = f"{entry.solver}: {error}"
        if entry.further_lines:
            message += f" (the cell is on {lines_text(entry.lines)})"
        if isinstance(error, MisfitError):
            raise entry.layout.error(entry.line, message) from None
        raise InputError(f"{entry.place}: {message}") from None


def _interpreter(entries: Sequence[Entry], expected: Expected, printed: Printed) -> Interpreter:
    cells = [entry.parts for entry in entries]
    if expected.counts_source:
        return Interpreter(expected.style.counts, expected.counts_source, cells)

    counts = expected.style.counts
    number = number_of_counts(cells)
    if number:
        counts = counts[:number]
        printed.guessed_counts = counts
    if number and number < len(expected.style.counts):
        first = next(entry for entry in entries if not all(part.measures for part in entry.parts))
        if number == 1 and not first.layout.is_stated and not _has_known_solver(entries):
            raise first.layout.error(first.layout.first_line, "the header names neither a count nor a known method")
        taken = "/".join(counts).upper()
        message = f"the table does not say what its cells hold, so they are taken as {taken}"
        message += f"; if that is wrong, set {expected.counts_hint}"
        printed.account.doubt(first.layout.table.where, message)
    return Interpreter(counts, f"the default of {expected.counts_hint}", cells)


def _has_known_solver(entries: Sequence[Entry]) -> bool:
    """Without one, the labels above single numbers may just as well be the names of counts in another language."""
    is_method = entries[0].layout.vocabulary.is_method
    return any(map(is_method, {entry.solver for entry in entries}))


def _account_for_outcome(entry: Entry, outcome: Outcome, account: Account) -> None:
    where = entry.layout.table.where
    if outcome.unknown_mark:
        account.doubt(where, "an unknown mark is taken as a failure", *entry.lines, example=outcome.unknown_mark)
    for text in outcome.footnotes:
        account.doubt(where, "the mark after a count is passed over", *entry.lines, example=text)
    if outcome.has_dash:
        account.pass_over(where, "the counts that are not printed", *entry.lines)
    if outcome.lacks_a_count:
        account.doubt(where, "a count is empty, so only the others are read", entry.line)
    if outcome.counts and not all(map(math.isfinite, (outcome.reals.get(name, 0) for name in ("f", "gnorm")))):
        account.doubt(where, "f or |g| is not finite, but nothing marks a failure, so the counts are kept", entry.line)


def _apply_limits(printed: Printed, expected: Expected) -> None:
    """Many tables show a failure only by an NI that is the limit. A status overrules this.

    So does memgrad's own table, which marks each failure.
    """
    open_cells = {}
    for cell, found in printed.cells.items():
        is_decided = found.outcome.has_status or found.entry.layout.table.own_note
        if "ni" in (found.outcome.counts or ()) and not is_decided:
            open_cells[cell] = found

    at_limit = []
    for cell, found in open_cells.items():
        if _iterations(found) == expected.own_limits.get(cell.solver, expected.max_iterations):
            at_limit.append(found)
    for found in at_limit:
        found.outcome.counts = None
        message = f"NI is max_iterations in {plural(len(at_limit), 'cell')}, and each is taken as a failure"
        printed.account.doubt(found.entry.layout.table.where, message, found.entry.line)
    if not at_limit:
        _suspect_limit(list(open_cells.values()), printed)


def _iterations(found: Found) -> int:
    return (found.outcome.counts or {}).get("ni", 0)


def _suspect_limit(cells: Sequence[Found], printed: Printed) -> None:
    largest = max(map(_iterations, cells), default=0)
    at_largest = [found for found in cells if _iterations(found) == largest]
    is_round = largest >= _ROUND_LIMIT and largest % _ROUND_LIMIT in (0, 1, _ROUND_LIMIT - 1)
    is_very_round = largest >= 1000 and largest % 1000 == 0
    if not (is_very_round or (is_round and len(at_largest) > 1)):
        return
    printed.suspected_limit = largest
    message = (
        f"the largest NI is {largest}, in {plural(len(at_largest), 'cell')}, which may be a limit; "
        "such cells count as successes unless max_iterations is set to it"
    )
    for found in at_largest:
        printed.account.doubt(found.entry.layout.table.where, message, found.entry.line)

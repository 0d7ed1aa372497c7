"""Going through the rows of the tables, and finding the problem, the size and the solver of each cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import brief, plural
from memgrad_bench.printed.account import Account
from memgrad_bench.printed.columns import Column, blocks_of
from memgrad_bench.printed.grid import Row
from memgrad_bench.printed.layout import Layout
from memgrad_bench.printed.marks import UNCOMPUTED, is_failure, is_joined_values, is_spreadsheet_error, is_value
from memgrad_bench.printed.outcomes import Part
from memgrad_bench.printed.remarks import Remark, is_running_head, is_summary, is_title, read_remark
from memgrad_bench.printed.values import refuse_spreadsheet_damage
from memgrad_bench.printed.vocabulary import NFG, SKIP, Vocabulary

_DASHES = "-\u2013\u2014"
_DITTO = ('"', "''", "\u2033", "\u3003", "\u201d")
_SIZE_IN_LABEL = re.compile(r"\(?\bn ?= ?(\d[\d,^{}]*)\)?")
_DECISIVE = (*COUNTS, NFG, "status", "solved")  # a cell without any of these is empty
_WORDS_OF_A_NAME = 8


@dataclass
class Entry:
    """A cell as it stands in the file. What the file does not say is empty."""

    layout: Layout
    line: int
    problem: str = ""
    n: str = ""
    x0: str = ""
    solver: str = ""
    parts: list[Part] = field(default_factory=list)
    heading: Remark = field(default_factory=Remark)  # what the titles and headings above it say
    further_lines: list[int] = field(default_factory=list)  # in a table with a row for each measure

    @property
    def lines(self) -> list[int]:
        return [self.line, *self.further_lines]

    @property
    def place(self) -> str:
        return f"{self.layout.table.where}:{self.line}"


def entries_of(layouts: Sequence[Layout], vocabulary: Vocabulary, account: Account) -> list[Entry]:
    walk = _Walk(vocabulary, account)
    for layout in layouts:
        walk.go_through(layout)
    return walk.entries


class _Block:
    """The columns of one block, and the names in the row above, which a blank cell repeats."""

    def __init__(self, columns: Sequence[Column], indices: range) -> None:
        self.indices = indices
        self.roles = {columns[index].role: index for index in indices if columns[index].role not in ("", SKIP)}
        self.values = [index for index in indices if not columns[index].role]
        self.groups: dict[str, list[int]] = {}  # the columns of values, by their label
        for index in self.values:
            self.groups.setdefault(columns[index].label, []).append(index)
        self.above: dict[str, str] = {}
        self.is_in_totals = False

    def names(self, row: Row) -> dict[str, str]:
        """A new name ends what was repeated in the columns to its right. The problem is always repeated."""
        names = {}
        is_new = False
        for role, index in self.roles.items():
            text = row.cell(index)
            if text in _DITTO or (not text and (role == "problem" or not is_new)):
                text = self.above.get(role, "")
            elif text != self.above.get(role):
                is_new = is_new or role == "problem" or "problem" not in self.roles
            names[role] = text
        self.above = names
        return names


class _Walk:
    def __init__(self, vocabulary: Vocabulary, account: Account) -> None:
        self.vocabulary = vocabulary
        self.account = account
        self.entries: list[Entry] = []
        self.by_measure: dict[tuple[object, ...], Entry] = {}  # in a table with a row for each measure
        self.blocks: list[_Block] = []
        self.heading = Remark()
        self.layout: Layout
        self.where = ""
        self.unused_name: Row | None = None  # a heading that has no row below it yet
        self.is_newly_named = False  # whether a problem has been named since the last row
        self.loose_name: Row | None = None  # a short text since the last row
        self.lost_line = 0  # of the last row that was left out

    def go_through(self, layout: Layout) -> None:
        table = layout.table
        is_continued = bool(self.blocks) and (table.where, layout.columns) == (self.where, self.layout.columns)
        self.layout = layout
        self.where = table.where
        self.is_newly_named = False
        if not is_continued:
            self.blocks = [_Block(layout.columns, block) for block in blocks_of(layout.columns)]
            self.heading = Remark()

        for text in (table.sheet, table.caption):
            self.hear(read_remark(text, self.vocabulary))
        self.hear(Remark(measures=read_remark(table.own_note, self.vocabulary).measures))
        for row in table.titles:
            self.title(row)
        for row in table.body:
            if row.is_remark:
                self.remark(row)
            elif row.words:
                self.misfit(row)
            else:
                self.row(row)
        self.name_unused_heading()

    def hear(self, remark: Remark) -> None:
        """What a remark says holds until another says otherwise."""
        if remark.name and self.is_newly_named:
            remark = remark._replace(name="")  # it is a subtitle
        if remark.problem or remark.name:
            self.heading = self.heading._replace(problem=remark.problem, name=remark.name, x0="")
            self.is_newly_named = bool(remark.problem)
        said = {key: value for key, value in remark._asdict().items() if value}
        self.heading = self.heading._replace(**said)

    def title(self, row: Row) -> None:
        """Text above a header, or with numbers of its own. It names the rows below only by a known problem."""
        if any(map(is_joined_values, row.cells)):
            self.account.doubt(self.where, "this is above the header, and is left out", row.line, example=row.text)
            return
        remark = self.read(row)
        if remark.problem:
            self.name_rows(remark.problem)

    def remark(self, row: Row) -> None:
        """Text between the rows. If it is short, it names the rows below it that have no name."""
        words = re.split(r"[\s,;|]+", row.text)
        values = sum(map(is_value, words))
        is_like_a_row = (values > 1 and 2 * values >= len(words)) or any(map(is_joined_values, words))
        if is_like_a_row and not is_title(row.text):
            message = "this row is a comment or is not cut into columns, and is left out"
            self.account.doubt(self.where, message, row.line, example=row.text)
            self.forget_names(row)
            return
        remark = self.read(row)
        if remark.problem or remark.name:
            self.check_broken_name(row, f"{self.blocks[0].above.get('problem', row.text)} {row.text}")
            self.loose_name = row
            self.name_rows(remark.problem or remark.name)
        if remark.problem:
            self.unused_name = row

    def read(self, row: Row) -> Remark:
        remark = read_remark(row.text, self.vocabulary)
        self.hear(remark)
        roles = {role for block in self.blocks for role in block.roles}
        if remark.solver and "solver" in roles and not is_title(row.text):
            self.account.doubt(self.where, "this solver has no counts", row.line, example=row.text)
        elif not remark.problem:
            self.account.pass_over(self.where, "the text", row.line)
        return remark

    def check_broken_name(self, row: Row, joined: str) -> None:
        if self.vocabulary.is_problem(joined):
            self.account.doubt(self.where, "a name seems to be broken over two lines", row.line, example=joined)

    def name_rows(self, name: str) -> None:
        self.name_unused_heading()
        for block in self.blocks:
            block.above = {"problem": name}
            block.is_in_totals = False

    def name_unused_heading(self) -> None:
        if self.unused_name:
            row = self.unused_name
            self.account.doubt(self.where, "this problem has no counts", row.line, example=row.text)
        self.unused_name = None

    def forget_names(self, left_out: Row) -> None:
        """The rows below one that is left out must not go to the problem above it."""
        self.lost_line = left_out.line
        for block in self.blocks:
            block.above = {}

    def misfit(self, row: Row) -> None:
        """A line of words that cannot be shared among the columns."""
        if row.is_ambiguous:
            message = "it cannot be told which columns the words of this row belong to; set the cells off with tabs"
            raise InputError(f"{self.where}:{row.line}: {message}")
        numbers = [word for word in row.cells if is_value(word) and not is_failure(word)]
        values = [word for word in row.cells if is_value(word) and word.strip(_DASHES)]
        name = " ".join(takewhile(lambda word: not is_value(word), row.cells))
        has_cell = any(map(is_joined_values, row.cells))
        has_name = self.starts_with_problem(row)
        count = sum(not column.role for column in self.layout.columns)
        is_mostly_numbers = len(numbers) >= max(count, 3) and 3 * len(numbers) >= 2 * len(row.cells)

        if is_summary(name, self.vocabulary):
            self.account.pass_over(self.where, "the totals", row.line)
        elif is_running_head(row.text) and not has_cell and not has_name:
            self.title(row)
        elif has_cell or (has_name and len(numbers) > 1) or is_mostly_numbers:
            message = f"{brief(row.text)} does not fit the layout, which calls for {plural(count, 'value')} in each row"
            raise self.layout.error(row.line, message)
        elif len(values) > 1 or (values and (has_name or 3 * len(values) >= len(row.cells))):
            self.account.doubt(self.where, "this does not fit the columns, and is left out", row.line, example=row.text)
            self.forget_names(row)
        elif numbers:
            self.title(row)
        else:
            self.remark(row)

    def starts_with_problem(self, row: Row) -> bool:
        words = row.cells
        if words[0].isdigit():
            words = words[1:]
        starts = (" ".join(words[:end]) for end in range(1, min(len(words), _WORDS_OF_A_NAME) + 1))
        return any(map(self.vocabulary.is_problem, starts))

    def row(self, row: Row) -> None:
        width = len(self.layout.columns)
        if any(row.cells[width:]):
            message = f"this row has {len(row.cells)} cells, but the header has {width}; quote a cell that has a comma"
            raise self.layout.error(row.line, message)
        if not row.cells[0] and not any(block.above for block in self.blocks) and not re.search(r"\d", row.text):
            self.account.pass_over(self.where, "the text", row.line)  # such as a row of units below the header
            return
        for block in self.blocks:
            if any(row.cell(index) for index in block.indices) and not self.is_total(row, block):
                self.check_length(row, block)
                self.cells(row, block)

    def is_total(self, row: Row, block: _Block) -> bool:
        leads = [row.cell(index) for index in block.indices if self.layout.columns[index].role]
        name = next((text for text in leads if text), "")
        is_measure = "measure" in block.roles and name == row.cell(block.roles["measure"])
        if is_summary(name, self.vocabulary) and not is_measure and not self.vocabulary.solver(name):
            block.is_in_totals = True
        elif row.cell(block.roles.get("problem", block.indices[0])) or "problem" not in block.roles:
            block.is_in_totals = False
        elif block.is_in_totals and "n" in block.roles and row.cell(block.roles["n"]):
            block.is_in_totals = False  # the totals were those of one size
        if block.is_in_totals:
            self.account.pass_over(self.where, "the totals", row.line)
        return block.is_in_totals

    def check_length(self, row: Row, block: _Block) -> None:
        """If a cell was lost from the middle of a row, those after it stand in the wrong columns."""
        is_shorter_than_others = block is self.blocks[-1] and len(row.cells) < self.layout.row_length
        if len(row.cells) <= block.values[-1] or is_shorter_than_others:
            message = "this row has fewer cells than the table has columns; the last ones are taken as empty"
            self.account.doubt(self.where, message, row.line)

    def cells(self, row: Row, block: _Block) -> None:
        names = block.names(row)
        if self.loose_name and "problem" in names:
            self.check_broken_name(self.loose_name, f"{self.loose_name.text} {names['problem']}")
        self.unused_name = self.loose_name = None
        self.is_newly_named = False
        for role, text in names.items():
            if is_spreadsheet_error(text):
                self.refuse_damage(row, text)
            if not text and role in ("problem", "solver", "measure"):
                raise self.nameless(row, role)
        if not all(names.values()) or not all(row.cell(index) for index in block.values):
            self.account.pass_over(self.where, "the empty cells", row.line)
        if row.doubt:
            self.account.doubt(self.where, "what may be a value is read as part of a name", row.line, example=row.doubt)

        for label, indices in block.groups.items():
            entry = Entry(self.layout, row.line, heading=self.heading)
            entry.problem = names.get("problem", "")
            entry.n = names.get("n", "")
            entry.x0 = names.get("x0", self.heading.x0)
            entry.solver = names.get("solver", "")
            _apply_label(entry, label, block)
            entry.parts = [self.part(row, index, len(indices)) for index in indices]
            if "measure" in names:
                self.add_measure(entry, names["measure"])
            elif any(text and (not measures or set(measures) & set(_DECISIVE)) for text, measures in entry.parts):
                self.entries.append(entry)

    def nameless(self, row: Row, role: str) -> InputError:
        if self.lost_line:
            return self.layout.error(
                row.line, f"this row has no {role}, and line {self.lost_line} above cannot be read"
            )
        return self.layout.error(row.line, f"this row has no {role}")

    def refuse_damage(self, row: Row, text: str) -> None:
        if not text.startswith(UNCOMPUTED):
            raise InputError(f"{self.where}:{row.line}: '{text}' is a spreadsheet's error or formula, and not a name")
        try:
            refuse_spreadsheet_damage(text)
        except InputError as error:
            raise InputError(f"{self.where}:{row.line}: {error}") from None

    def part(self, row: Row, index: int, group_size: int) -> Part:
        measures = self.layout.columns[index].measures
        if not measures and group_size == 1:
            measures = self.heading.measures
        return Part(row.cell(index), measures)

    def add_measure(self, entry: Entry, word: str) -> None:
        """The rows for NI, NF and NG make one cell."""
        measures = self.vocabulary.head(word).measures
        if not measures:
            self.account.doubt(self.where, "this measure is unknown, and is left out", entry.line, example=word)
            return
        if not entry.parts[0].text:
            return
        part = Part(entry.parts[0].text, measures)
        key = (entry.problem, entry.n, entry.x0, entry.solver, entry.heading)
        first = self.by_measure.get(key)
        if first is None or any(measures == earlier.measures for earlier in first.parts):
            entry.parts = [part]
            self.by_measure[key] = entry
            self.entries.append(entry)
        else:
            first.parts.append(part)
            first.further_lines.append(entry.line)


def _apply_label(entry: Entry, label: str, block: _Block) -> None:
    """The label above a column names what no column of the row does."""
    size = _SIZE_IN_LABEL.search(label)
    if size and "n" not in block.roles and not entry.layout.vocabulary.solver(label):
        entry.n = size[1]
        label = _SIZE_IN_LABEL.sub("", label).strip(" ,")
    if "solver" not in block.roles:
        entry.solver = label
    elif "problem" not in block.roles:
        entry.problem = label
    elif "n" not in block.roles and label[:1].isdigit():
        entry.n = label

"""What the texts in a solver's columns say about one run: its counts, its f and |g|, and whether it failed."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import plural
from memgrad_bench.printed import values
from memgrad_bench.printed.marks import FAILED, NOT_RECORDED, is_failure, is_unknown_mark
from memgrad_bench.printed.vocabulary import NFG, SKIP

Counts = dict[str, int] | None  # None is a printed failure

REALS = ("f", "gnorm", "seconds", "cpu")
_SEPARATORS = ("/", ";", ", ", ",", " ")
_SUCCESS = re.compile(r"(ok|converged|success(ful)?|solved|optimal|yes|true|\u2713)\b.*|\u2713")
_NO_SUCCESS = re.compile(r"no|false|.*(max|limit|fail|error|diverg|not conv|unconv|unsucc).*")
_CODE = re.compile(r"-?\d{1,9}")


class MisfitError(InputError):
    """A fault that may lie in the layout, and not in the table."""


class Part(NamedTuple):
    """The text in one of a solver's columns, and what the layout says that it holds."""

    text: str
    measures: tuple[str, ...]


@dataclass
class Outcome:
    counts: Counts = None
    reals: dict[str, float] = field(default_factory=dict)
    has_status: bool = False
    unknown_mark: str = ""  # that was taken as a failure
    footnotes: list[str] = field(default_factory=list)  # the texts whose marks were passed over
    lacks_a_count: bool = False  # one is empty
    has_dash: bool = False  # in place of a later count


class Interpreter:
    """Reads the cells of one file, all of which it has seen: they tell together what a position or a code means.

    `counts` is what a cell holds if the layout does not say, and `source` is where the user states that.
    """

    def __init__(self, counts: Sequence[str], source: str, cells: Sequence[Sequence[Part]]) -> None:
        self.counts = tuple(counts)
        self.source = source
        self.real_positions = _real_positions(cells, len(counts))
        self.plain_counts: set[str] = set()  # those that are written without a point somewhere
        statuses: Counter[str] = Counter()
        for parts in cells:
            with suppress(InputError):  # it is refused in its turn
                fields = self._fields(parts)
                self.plain_counts.update(name for name, text in fields.items() if text.isdigit())
                if fields.get("status"):
                    statuses[fields["status"]] += 1
        self.zero_is_success = 2 * statuses["0"] > statuses.total()  # MATLAB's exit flag has 1 for a success

    def read(self, parts: Sequence[Part]) -> Outcome:
        fields = self._fields(parts)
        outcome = Outcome(has_status=bool(fields.get("status") or fields.get("solved")))
        for name in filter(fields.get, REALS):
            number = values.real(fields[name])
            if number is not None:
                outcome.reals[name] = number
        if self._status_fails(fields.get("status", "")) or _is_unsolved(fields.get("solved", "")):
            return outcome

        order = [name for name in dict.fromkeys([*self.counts, *COUNTS]) if name in COUNTS and name in fields]
        texts = {name: fields[name] for name in order if fields[name] not in ("", NOT_RECORDED)}
        first = next(iter(texts.values()), "")
        if is_unknown_mark(first):
            values.refuse_spreadsheet_damage(first)
            outcome.unknown_mark = first
        elif first and not is_failure(first) and not any(map(FAILED.fullmatch, texts.values())):
            # A dash in a later count only means that this count was not printed.
            printed = {name: text for name, text in texts.items() if not is_failure(text)}
            outcome.counts = {name: self._count(name, text, outcome) for name, text in printed.items()}
            outcome.has_dash = len(printed) < len(texts)
            outcome.lacks_a_count = not all(fields[name] for name in order)
        elif not first and outcome.has_status:
            raise InputError("its status says that the run converged, but it has no count")
        return outcome

    def _count(self, name: str, text: str, outcome: Outcome) -> int:
        if text.isdigit():
            return values.whole(text)
        bare = values.without_footnote(text)
        if bare != text:
            outcome.footnotes.append(text)
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", bare) and name not in self.plain_counts:
            raise InputError(
                f"'{bare}' may be a time, or a count of {bare.replace('.', '')}; if a count, drop the point"
            )
        return values.whole(bare)

    def _status_fails(self, text: str) -> bool:
        status = text.casefold().rstrip(".")
        if not status or _SUCCESS.fullmatch(status):
            return False
        if _CODE.fullmatch(status) and self.zero_is_success:
            return status != "0"
        if is_failure(status) or _NO_SUCCESS.fullmatch(status):
            return True
        raise MisfitError(
            f"the meaning of the status '{status}' is unknown; write converged or failed. "
            "If a positive code means success, state this column as `solved`"
        )

    def _fields(self, parts: Sequence[Part]) -> dict[str, str]:
        """The text of each measure."""
        fields: dict[str, str] = {}
        for text, measures in parts:
            if measures and not text:
                fields |= dict.fromkeys(measures, "")
            elif measures:
                fields |= _named(text, _split(text, len(measures)), measures, "as its header says")
        unnamed = [text for text, measures in parts if not measures]
        if unnamed:
            pieces = _unnamed_pieces(parts, len(self.counts))
            fields |= _named(" ".join(unnamed), pieces, self._names(len(pieces)), f"as {self.source} says")
        if NFG in fields and "nf" in fields:
            fields["ng"] = fields.pop(NFG)
        elif NFG in fields:
            fields["nf"] = fields.pop(NFG)
        return fields

    def _names(self, length: int) -> Sequence[str]:
        """What the pieces of a cell are. Times and norms among them are told by their decimal point."""
        positions = [index for index in range(length) if (length, index) not in self.real_positions]
        if len(positions) != len(self.counts):
            return self.counts
        names = dict(zip(positions, self.counts, strict=True))
        return [names.get(index, SKIP) for index in range(length)]


def _is_unsolved(text: str) -> bool:
    """For a column in which a positive number means success, as in MATLAB's exit flag."""
    text = text.casefold().rstrip(".")
    if not text or _SUCCESS.fullmatch(text):
        return False
    if _CODE.fullmatch(text):
        return int(text) <= 0
    if is_failure(text) or _NO_SUCCESS.fullmatch(text):
        return True
    raise MisfitError(f"it is not known whether '{text}' means a success; write yes or no")


def number_of_counts(cells: Sequence[Sequence[Part]]) -> int | None:
    """How many whole numbers most cells hold, among the cells whose measures the layout does not name."""
    real_positions = _real_positions(cells, 1)
    numbers: Counter[int] = Counter()
    for parts in cells:
        pieces = _unnamed_pieces(parts, 1, separators=_SEPARATORS[:3])
        if any(piece[:1].isdigit() for piece in pieces):
            numbers[sum((len(pieces), index) not in real_positions for index in range(len(pieces)))] += 1
    return max(numbers, key=lambda number: (numbers[number], number), default=None)


def _real_positions(cells: Sequence[Sequence[Part]], least: int) -> set[tuple[int, int]]:
    """The length and the position at which some cell with more than `least` pieces has no whole number."""
    positions = set()
    for parts in cells:
        pieces = _unnamed_pieces(parts, least)
        if len(pieces) > least:
            positions |= {(len(pieces), index) for index, piece in enumerate(pieces) if values.has_fraction(piece)}
    return positions


def _unnamed_pieces(parts: Sequence[Part], count: int, separators: Sequence[str] = ()) -> list[str]:
    texts = [text for text, measures in parts if not measures]
    if len(texts) != 1:
        return texts
    return _split(texts[0], count, separators, may_have_more=True)


def _split(text: str, count: int, separators: Sequence[str] = (), may_have_more: bool = False) -> list[str]:
    """A cell such as 25/72/64, '3,424, 23451' or '25 (0.31)', cut into `count` pieces."""
    if text.isdigit():
        return [text]
    text = text.removeprefix("'")
    if text.startswith("["):  # as memgrad marks the best cell
        text = text.replace("[", "", 1).replace("]", "", 1)
    if is_failure(text) or (is_unknown_mark(text) and "/" not in text):
        return [text] * count
    if not separators and count == 1:  # a comma or a space in one count sets off thousands
        separators = ("/",)
    separators = separators or _SEPARATORS

    in_parentheses = re.fullmatch(r"(.*\d) ?\(([\d.]+)\)", text)
    spellings = [text]
    if text.startswith("(") and text.endswith(")"):
        spellings = [text[1:-1]]
    elif in_parentheses and "." in in_parentheses[2]:
        spellings = [f"{in_parentheses[1]}/{in_parentheses[2]}"]
    elif in_parentheses:  # a whole number there is a further count if one is needed, and otherwise a footnote
        spellings.append(f"{in_parentheses[1]}/{in_parentheses[2]}")

    for separator in separators:
        for spelling in spellings:
            pieces = [piece.strip() for piece in spelling.split(separator)]
            is_enough = len(pieces) == count or (may_have_more and len(pieces) > count)
            if is_enough and (len(pieces) > 1 or separator == separators[-1]):
                return pieces
    return [text]


def _named(text: str, pieces: Sequence[str], names: Sequence[str], source: str) -> dict[str, str]:
    text = text.removeprefix("'")
    has_only_counts = all(name in (*COUNTS, NFG) for name in names)
    if has_only_counts and len(names) > 1:
        values.refuse_spreadsheet_damage(text)
        values.refuse_suspect_date(text)
    if len(pieces) != len(names):
        raise _length_error(text, len(names), has_only_counts, source)
    for name, piece in zip(names, pieces, strict=True):
        if name in COUNTS and "/" in text and values.has_fraction(piece) and not values.has_thousands_points(piece):
            raise MisfitError(
                f"'{piece}' in '{text}' is not a count, but stands where {name.upper()} should, {source}; "
                "a header such as NI/NF/CPU says what a cell holds"
            )
    return dict(zip(names, pieces, strict=True))


def _length_error(text: str, length: int, has_only_counts: bool, source: str) -> InputError:
    values.refuse_spreadsheet_damage(text)
    if re.fullmatch(r"[1-5]\d{4}", text):
        cause = "a spreadsheet may have turned the cell into a date's number"
        return MisfitError(f"'{text}' is not {length} counts, {source}; {cause}")
    noun = "value"
    if has_only_counts:
        noun = "count"
    return MisfitError(f"'{text}' is not {plural(length, noun)}, {source}, nor a failure such as *")

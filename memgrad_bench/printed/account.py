"""The account of a reading: what was left out of a file, and what was read with some doubt."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from memgrad_bench.core.messages import brief, notes, some_of

_MOST_RANGES = 50
_MOST_EXAMPLES = 5


@dataclass
class _Item:
    lines: list[int] = field(default_factory=list)
    examples: dict[str, None] = field(default_factory=dict)


class Account:
    """`where` is always the file's name, with the sheet if several sheets are read."""

    def __init__(self) -> None:
        self._layouts: dict[str, dict[str, list[int]]] = {}  # by place and by columns: the lines of the header
        self._passed: dict[str, dict[str, _Item]] = {}
        self._doubts: dict[tuple[str, str], _Item] = {}

    def understood(self, where: str, columns: str, header_lines: Iterable[int]) -> None:
        self._layouts.setdefault(where, {}).setdefault(columns, []).extend(header_lines)

    def pass_over(self, where: str, what: str, *lines: int) -> None:
        """For what a table usually has and nobody will miss, such as its title. It is named in the summary."""
        self._passed.setdefault(where, {}).setdefault(what, _Item()).lines.extend(lines)

    def doubt(self, where: str, message: str, *lines: int, example: str = "") -> None:
        """For what the user should check. All the lines with the same message share one warning."""
        item = self._doubts.setdefault((where, message), _Item())
        item.lines.extend(lines)
        if example:
            item.examples[example] = None

    def warn(self) -> None:
        for (where, message), item in self._doubts.items():
            if item.examples:
                message += f": {some_of([brief(example) for example in item.examples], _MOST_EXAMPLES)}"
            if len(set(item.lines)) > 1:
                message += f" ({lines_text(item.lines)})"
            if item.lines:
                where += f":{min(item.lines)}"
            notes.warning(f"{where}: {message}")

    def summarise(self) -> None:
        """Say in one line how the table was understood."""
        for where in self._layouts | self._passed:
            layouts = [_layout_text(columns, lines) for columns, lines in self._layouts.get(where, {}).items()]
            passed = [_passed_text(what, item) for what, item in self._passed.get(where, {}).items()]
            sentences = []
            if layouts:
                sentences.append(f"Read as {'; and as '.join(layouts)}.")
            if passed:
                sentences.append(f"Left out: {'; '.join(passed)}.")
            notes.info(f"{where}: {' '.join(sentences)}")


def _layout_text(columns: str, header_lines: list[int]) -> str:
    if not header_lines:
        return f"{columns}, with no header"
    return f"{columns}, with the header on {lines_text(header_lines, _MOST_EXAMPLES)}"


def _passed_text(what: str, item: _Item) -> str:
    if not item.lines:
        return what
    return f"{what} on {lines_text(item.lines)}"


def lines_text(lines: Iterable[int], most: int = _MOST_RANGES) -> str:
    """As in 'line 3' and 'lines 3-5, 9'."""
    ordered = sorted(set(lines))
    if len(ordered) == 1:
        return f"line {ordered[0]}"
    runs: list[list[int]] = []
    for line in ordered:
        if not runs or line != runs[-1][-1] + 1:
            runs.append([])
        runs[-1].append(line)
    ranges = ["-".join(map(str, sorted({run[0], run[-1]}))) for run in runs]
    return f"lines {some_of(ranges, most)}"

"""Plain text as a grid: CSV, Markdown and other tables with bars, key=value lines, or columns set off by spaces."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import csv_rows
from memgrad_bench.printed.grid import OWN_NOTE, Grid, Row, Word, check_size, is_drawn_rule, superscript, tidy, visible
from memgrad_bench.printed.marks import is_value
from memgrad_bench.printed.vocabulary import Vocabulary

_DELIMITERS = ("|", "\t", ";", ",")
_LINES_TO_INSPECT = 300

_BARS = re.compile("[\u2502\u2503\u2551]")
_NORM_WITH_BARS = re.compile(r"\|\|(g[^|\s]{0,8})\|\||(?<=/)\|(g\w{0,3})\|")
_SPACE_OR_CONTROL = re.compile(r"[\s\x00-\x1f]")
_HTML_COMMENT = re.compile(r"(?s)<!--.*?(-->|\Z)")
_KEY_AND_VALUE = re.compile(r"(?<![^\s,;])([^\W\d][^\s=,;]*|\|+\w+\|+)\s*=\s*([^\s=]*[^\s=,;])(?![^\s=,;]|\s*=)")

# TeX's double bar comes out of a PDF as the letter k, so the norm of g arrives as "kgk k" or as "k\u2207f k".
_NORM_FROM_A_PDF = "k(?:g|\u2207f)(?:[^\\s/]{0,6}[ ]k|[^\\s/]{0,6}?k)(?:\u221e|2)?(?![^\\s/])"
_WORD = re.compile(
    rf"""(?:
        {_NORM_FROM_A_PDF}
      | [(\[][-\u2212\d.][^()\[\]]{{0,80}},[^()\[\]]{{0,80}}[)\]]   # a point, as in (1, -2)
      | \ ?/\ ?                                                    # 20 / 60
      | (?<=\d),\ (?=[\d>*])                                       # 20, 60
      | (?<=\d)\ (?=\([\d.]+\))                                    # 20 (0.31)
      | (?<=\d)\ [\xd7x\xb7]\ (?=10)                               # 1.2 x 10^-7
      | [>\u2265]\ (?=\d)                                          # > 5000
      | (?<=\w)\ =\ (?=\S)                                         # m = 3
      | \S
    )+""",
    re.VERBOSE,
)


def text_grid(text: str, path: Path, vocabulary: Vocabulary) -> Grid:
    text = _HTML_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), _BARS.sub("|", text))
    rows = _key_value_rows(text, vocabulary)
    if not rows:
        delimiter = _delimiter(text, path, vocabulary)
        if delimiter:
            rows = _delimited_rows(text, delimiter, path)
            _refuse_open_quote(text, delimiter, path)
        else:
            rows = _spaced_rows(text)
    if rows and not rows[0].words:
        check_size(len(rows), max(len(row.cells) for row in rows), str(path))
    note = OWN_NOTE.search(text)
    if note:
        return Grid(rows, own_note=_markdown_text(note[0]), is_whole_file=True)
    return Grid(rows, is_whole_file=True)


def _delimiter(text: str, path: Path, vocabulary: Vocabulary) -> str | None:
    """The one that gives the best header, and then the most cells that hold just a value. None stands for spaces."""
    lines = [line for line in text.split("\n") if line.strip()]
    sample = "\n".join(lines[:_LINES_TO_INSPECT])
    has_spaced_header = _known_headers(_spaced_rows(sample), vocabulary) > 1
    scores = {}
    for delimiter in _DELIMITERS:
        rows = [row for row in _delimited_rows(sample, delimiter, path) if len(row.cells) > 1]
        headers = _known_headers(rows, vocabulary)
        with_values = [row for row in rows if any(map(is_value, row.cells))]
        share = _share_of_digits_in_values(rows)
        # A comma also stands in prose and in numbers, so it needs more evidence than the others.
        if delimiter != ",":
            is_likely = bool(with_values) and (headers > 0 or (share > 0.5 and not has_spaced_header))
        elif headers:
            is_likely = bool(with_values) and (share > 0.3 or not has_spaced_header)
        else:
            is_likely = share > 0.6 and not has_spaced_header
        if is_likely or (headers > 1 and not has_spaced_header):
            scores[delimiter] = headers, len(with_values) * share
    return max(scores, key=lambda delimiter: scores[delimiter], default=None)


def _known_headers(rows: Sequence[Row], vocabulary: Vocabulary) -> int:
    """The most cells in any one row that are known as a header."""
    counts = [0]
    for row in rows:
        if not any(is_value(cell) for cell in row.cells[:1]):
            headers = [cell for cell in row.distinct if vocabulary.is_header_word(cell)]
            values = [cell for cell in row.distinct if is_value(cell) and cell not in headers]
            if not values or vocabulary.head(row.cells[0]).role:
                counts.append(len(headers))
    return max(counts)


def _share_of_digits_in_values(rows: Sequence[Row]) -> float:
    """Under the right delimiter, nearly all digits stand in cells that hold a value and nothing else."""
    in_values = total = 0
    for row in rows:
        for cell in row.cells:
            digits = sum(map(str.isdigit, cell))
            total += digits
            if is_value(cell) and len(_WORD.findall(cell)) == 1:
                in_values += digits
    return in_values / max(total, 1)


def _delimited_rows(text: str, delimiter: str, path: Path) -> list[Row]:
    if delimiter == "|":
        return tidy(Row(number, _markdown_cells(line)) for number, line in enumerate(text.split("\n"), 1))
    rows = tidy(Row(line, cells) for line, cells in csv_rows(text, delimiter, path))
    if delimiter == "\t":
        return _without_padding(rows)
    return rows


def _without_padding(rows: list[Row]) -> list[Row]:
    """People align columns by typing several tabs. Then the rows differ in length, but not in their filled cells."""
    filled = [[cell for cell in row.cells if cell] for row in rows]
    lengths = {len(row.cells) for row in rows if len(row.distinct) > 1 and row.cells[-1]}
    filled_lengths = {len(cells) for cells in filled if len(cells) > 1}
    if len(lengths) > 1 and len(filled_lengths) == 1:
        return [replace(row, cells=cells) for row, cells in zip(rows, filled, strict=True)]
    return rows


def _refuse_open_quote(text: str, delimiter: str, path: Path) -> None:
    """A quote that is not closed would swallow the rows after it."""
    if delimiter == "|" or '"' not in text:
        return
    for last_line, cells in csv_rows(text, delimiter, path):
        for cell in cells:
            later_lines = cell.split("\n")[1:]
            if any(delimiter in line and any(map(is_value, line.split(delimiter))) for line in later_lines):
                line = last_line - len(cell.rstrip("\n").split("\n")) + 1
                raise InputError(f"{path}:{line}: a quote is not closed on this line, so it takes in the rows below")


def _markdown_cells(line: str) -> list[str]:
    if re.fullmatch(r"[-:|+= ]+", line):
        return []
    line = _NORM_WITH_BARS.sub(lambda found: f"\u2016{found[1] or found[2]}\u2016", line)
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
    if line.lstrip().startswith("|") and not cells[-1]:
        cells.pop()  # after the closing bar
    return [_markdown_text(visible(cell)) for cell in cells]


def _markdown_text(text: str) -> str:
    text = re.sub(r"(?<!\\)\$([^$]+)\$", _formula_text, text)
    text = re.sub(r"~~.*?~~|<(del|s)>.*?</\1>|<span[^>]*(hidden|none)[^>]*>.*?</span>", "", text)
    text = re.sub(r"<sup>(.*?)</sup>|\[\^(\w+)\]", lambda found: superscript(found[1] or found[2] or ""), text)
    text = re.sub(r"(?<=\d)<sub>(.*?)</sub>", lambda found: superscript(found[1]), text)
    text = re.sub(r"<br ?/?>", "\n", text)
    text = re.sub(r"</?(b|i|u|em|strong|sub|span|code)\b[^>]*>", "", text)
    text = re.sub(r"\[([^\]]+)\]\([^)]*\)", r"\1", text)  # a link
    text = re.sub(r"(\*\*|__|`)([^*]+?)\1", r"\2", text)
    text = re.sub(r"^([*_])([^*_/]+(?:/[^*_/]+)*)\1$", r"\2", text)
    return html.unescape(re.sub(r"\\(\W|_)", r"\1", text)).strip(' "')


def _formula_text(found: re.Match[str]) -> str:
    from memgrad_bench.printed.from_latex import latex_text

    return latex_text(found[0])


def _key_value_rows(text: str, vocabulary: Vocabulary) -> list[Row]:
    """Lines such as 'NIT= 30  NFV= 70', with the usual keys as the header. Empty if the text is of another kind.

    Lines that nothing names are numbered from 1.
    """
    lines = [(number, visible(line)) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    pairs = {number: _KEY_AND_VALUE.findall(line) for number, line in lines if "=" in line}
    key_lists = Counter(tuple(key for key, _ in found) for found in pairs.values() if len(found) > 1)
    if not key_lists:
        return []
    keys, frequency = key_lists.most_common(1)[0]
    rows_of_a_table = sum(len(re.findall(r"\d+", line)) > 1 for _, line in lines if "=" not in line)
    has_count = any(vocabulary.head(key).has_count for key in keys)
    if frequency <= rows_of_a_table or (frequency == 1 and not has_count) or len(set(keys)) < len(keys):
        return []

    rows = []
    count = 0
    has_names = any(vocabulary.head(key).role for key in keys)
    for number, line in lines:
        values = dict(pairs.get(number, ()))
        if 2 * len(values.keys() & keys) >= len(keys):
            name = line[: next(_KEY_AND_VALUE.finditer(line)).start()].strip(" :,;")
            count += 1
            if count == 1:
                rows.append(Row(number, ["", *keys]))
            if not name and not has_names:
                name = str(count)
            rows.append(Row(number, [name, *(values.get(key, "") for key in keys)]))
        else:
            rows.append(Row(number, [line]))
    return tidy(rows)


def _spaced_rows(text: str) -> list[Row]:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        line = _SPACE_OR_CONTROL.sub(" ", line.lstrip("\f").expandtabs())
        words = [_word(found) for found in _WORD.finditer(line)]
        words = [word for word in words if word.text]
        cells = [word.text for word in words]
        if cells and not is_drawn_rule(cells):
            rows.append(Row(number, cells, words=words))
    return rows


def _word(found: re.Match[str]) -> Word:
    text = re.sub(_NORM_FROM_A_PDF, "\u2016g\u2016", found[0])
    return Word(visible(text), found.start(), found.end())

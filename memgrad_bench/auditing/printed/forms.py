"""A file as rows of text. Its form is told by its content: a workbook, HTML, LaTeX, Markdown, or delimited text."""

import html
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import MAX_INPUT_BYTES, csv_rows
from memgrad_bench.core.messages import explain

Row = tuple[int, list[str]]  # its line, and its cells; one that spans columns or rows stands in each

MAX_SPAN = 200
_MAX_UNPACKED = 20 * MAX_INPUT_BYTES
_RULE = re.compile(r"[-=_+:|\s\u2014\u2500]*")


def tidy(rows: Iterator[Row] | list[Row]) -> list[Row]:
    """Without empty rows and drawn rules."""
    spaced = ((line, [" ".join(cell.split()) for cell in row]) for line, row in rows)
    return [(line, row) for line, row in spaced if any(row) and not _is_rule(row)]


def _is_rule(row: list[str]) -> bool:
    return all(_RULE.fullmatch(cell) for cell in row) and max(map(len, row)) > 2


def workbook_rows(path: Path) -> list[Row] | None:
    """The rows of all its sheets, if it is one."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError:
        return None  # reading it as text says why
    if start in (b"%PDF", b"\xd0\xcf\x11\xe0"):
        how = "copy the table's text into a file" if start == b"%PDF" else "save it as .xlsx or CSV"
        raise InputError(f"{path} is {'a PDF' if start == b'%PDF' else 'in an old Office format'}; {how}")
    if start != b"PK\x03\x04":
        return None
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive, warnings.catch_warnings(action="ignore"):
            if sum(each.file_size for each in archive.infolist()) > _MAX_UNPACKED:
                raise ValueError(f"it unpacks to more than {_MAX_UNPACKED:,} bytes")
            book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)
    except Exception as error:  # openpyxl has no one kind
        raise InputError(f"{path} cannot be read as an .xlsx workbook: {explain(error)}") from None
    rows: list[Row] = []
    for sheet in book.worksheets:
        if sheet.max_row * sheet.max_column > MAX_INPUT_BYTES:
            raise InputError(f"{path}: the sheet '{sheet.title}' has more than {MAX_INPUT_BYTES:,} cells")
        grid = [[_text_of(value) for value in row] for row in sheet.iter_rows(values_only=True)]
        for span in sheet.merged_cells.ranges:
            for i, j in span.cells:
                grid[i - 1][j - 1] = grid[span.min_row - 1][span.min_col - 1]
        rows += enumerate(grid, 1)
    return tidy(rows)


def _text_of(value: object) -> str:
    return "" if value is None else str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def marked_up_rows(text: str) -> list[Row] | None:
    if re.search(r"(?i)<tr[\s>]", text):
        parser = _Html()
        parser.feed(text)
        parser.close()
        return tidy(parser.rows)
    if re.search(r"(?<!\\)&.*(\n.*)?(\\\\|\\tabularnewline)", text) and text.count("&") > 1:
        return tidy(_latex_rows(text))
    return None


def delimited_rows(text: str, path: Path) -> Iterator[list[Row]]:
    """The text under each delimiter."""
    for delimiter in ",;\t":
        yield tidy(csv_rows(text, delimiter, path))
    rows = tidy((line, _markdown_cells(each)) for line, each in enumerate(text.split("\n"), 1))
    yield rows if sum(len(row) > 1 for _, row in rows) > 1 else []


def _markdown_cells(line: str) -> list[str]:
    if re.fullmatch(r"[-:| ]+", line):
        return []
    line = re.sub(r"(?<=/)\|\|?(g\w*)\|\|?", "\u2016\\1\u2016", line)  # these bars are a norm's
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
    plain = (re.sub(r"(\*\*|__|`|(?<!\\)\$)([^*]+?)\1", r"\2", cell.replace("<br>", " ")) for cell in cells)
    return [html.unescape(re.sub(r"\\(\W|_)", r"\1", cell)).strip(' "') for cell in plain]


class _Html(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.cell: list[str] | None = None
        self.spans = 1, 1
        self.hanging: dict[int, tuple[int, str]] = {}  # by column: the last row that a cell from above reaches

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "td", "th"):
            self.end_cell()
        if tag == "tr" or (tag in ("td", "th") and not self.rows):
            self.rows.append((self.getpos()[0], []))
            self.fill()
        if tag in ("td", "th"):
            given = (dict(attrs).get(name) or "" for name in ("colspan", "rowspan"))
            across, down = (min(max(int(each[:4]), 1), MAX_SPAN) if each.isdecimal() else 1 for each in given)
            self.cell, self.spans = [], (across, down)
        elif self.cell is not None:
            self.cell.append({"br": " ", "p": " ; ", "div": " ; ", "sup": "^"}.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("tr", "td", "th", "table"):
            self.end_cell()

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.cell.append(data)

    def close(self) -> None:
        super().close()
        self.end_cell()

    def end_cell(self) -> None:
        if self.cell is not None:
            row, text = self.rows[-1][1], re.sub(r"^[\s;]+|[\s;]+$", "", "".join(self.cell))
            for _ in range(self.spans[0]):
                self.hanging[len(row)] = len(self.rows) + self.spans[1] - 1, text
                row.append(text)
            self.cell = None
            self.fill()

    def fill(self) -> None:
        row = self.rows[-1][1]
        while self.hanging.get(len(row), (0, ""))[0] >= len(self.rows):
            row.append(self.hanging[len(row)][1])


_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_OPTION = r"(?:\s*\[[^\]]*\])?"
_BEGIN = (
    rf"\\begin\{{(?:tabular[*xy]\}}\s*{_GROUP}|(?:tabular|longtable|supertabular|array|tblr)\}}){_OPTION}\s*{_GROUP}"
)
_END = r"\\end\{(?:tabular[*xy]?|longtable|supertabular|array|tblr)\}"
# Commands that go with their arguments, which are not text of the table.
_DROPPED = "|".join(
    [
        rf"\\(?:label|cline|cmidrule|noalign|(?:row|cell|text|)color|parbox|[hv]space\*?|h?phantom|cite|\w*footnote|tnote)"
        rf"{_OPTION}(?:\([a-z]*\))?\s*{_GROUP}",
        rf"\\(?:rule|fontsize){_OPTION}\s*{_GROUP}\s*{_GROUP}",
        rf"\\(?:\w+rule|addlinespace|footnotemark){_OPTION}",
    ]
)
_CAPTION = rf"\\caption\*?{_OPTION}\s*({_GROUP})"
_SIGNS = {
    **dict.fromkeys(("ast", "star"), "*"),
    **dict.fromkeys(("textemdash", "textendash"), "-"),
    **dict.fromkeys(("textgreater", "gt", "geq", "ge", "geqslant"), ">"),
    **dict.fromkeys(("textbar", "Vert", "lVert", "rVert"), "|"),
    **dict.fromkeys(("dag", "dagger"), "\u2020"),
    "ddag": "\u2021",
    **{"times": "x", "textunderscore": "_", "slash": "/", "infty": "inf", "textsuperscript": "^", "prime": "'"},
    **{name: name for name in ("bar", "overline", "hat", "tilde")},
}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"


def _latex_rows(text: str) -> list[Row]:
    def blank(found: re.Match[str]) -> str:
        return "\n" * found[0].count("\n")

    text = re.sub(r"(\\.)|%.*", lambda found: found[1] or "", text)
    captions = [(text.count("\n", 0, each.start()) + 1, [_plain(each[1])]) for each in re.finditer(_CAPTION, text)]
    text = re.sub(_CAPTION, blank, text)
    if re.search(_BEGIN, text):  # all that stands between the tables goes
        text = re.sub(rf"(?s)(?:\A|{_END})(?:.*?{_BEGIN}|.*\Z)", lambda found: "\\\\" + blank(found), text)
    rows: list[Row] = []
    for line, cells in _cut(re.sub(_DROPPED, blank, text)):
        rows.append((line, []))
        for cell in cells:
            across = re.search(rf"\\multicolumn\s*\{{\s*(\d{{1,4}})\s*\}}\s*{_GROUP}", cell)
            down = re.search(rf"\\multirow\*?{_OPTION}\s*\{{\s*(-?[\d.]+)\s*\}}\s*(?:{_GROUP}|\*)", cell)
            for span in filter(None, (across, down)):
                cell = cell.replace(span[0], "")
            at, plain = len(rows[-1][1]), _plain(cell)
            if not plain.strip() and at and "\\" in cell:  # a macro of the author's, which must not pass as empty
                plain = re.sub(r"[{}$]|\\\W|\\(bf|it|rm|quad|small|tiny)\b", "", cell)
            rows[-1][1].extend([plain] * (min(int(across[1]), MAX_SPAN) if across else 1))
            for _, row in rows[int(down[1]) :] if down and re.fullmatch(r"-\d+", down[1]) else ():
                row[at : at + 1] = [plain]  # a name that stands in the last of its rows
    return sorted(captions + rows, key=lambda row: row[0])


def _cut(text: str) -> Iterator[Row]:
    line, first_line, depth, cells = 1, 0, 0, [""]
    for token in re.findall(r"(?s)\\\\\*?(?:\[[-\d.]+\w*\])?|\\[a-zA-Z]+|\\.|.", text + "\\\\"):
        depth = max(depth + (token == "{") - (token == "}"), 0)
        line += token.count("\n")
        if not depth and (token.startswith("\\\\") or token == "\\tabularnewline"):
            yield first_line or line, cells
            first_line, cells = 0, [""]
        elif not depth and token == "&":
            first_line = first_line or line
            cells.append("")
        else:
            cells[-1] += token


def _plain(latex: str) -> str:
    def meaning(found: re.Match[str]) -> str:
        if word := found[1]:
            return _SIGNS.get(word, word * (word.removeprefix("var").lower() in _GREEK.split()) or "\0")
        sign = found[2] or found[0]
        return sign if found[2] and sign in "&%#_|$" else " " if sign in "\\ ,;~" else "\0"

    text = re.sub(r"\\([a-zA-Z]+) *|\\(.)|[{}$~]", meaning, latex)
    return re.sub(r"(?<=\d)\0+(?=\d)", "^", text).replace("\0", "")  # digits that markup parts are not one number

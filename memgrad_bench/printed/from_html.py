"""The tables of an HTML page as grids."""

import re
from pathlib import Path
from typing import Any

import lxml.etree

from memgrad_bench.core.errors import InputError
from memgrad_bench.printed.grid import MAX_COLUMNS, Grid, Row, check_size, superscript, tidy, visible

Element = Any  # of lxml

_UNSEEN_TAGS = {"annotation", "annotation-xml", "mphantom", "script", "style", "template", "del", "s", "strike"}
_UNSEEN_CLASSES = {"sortkey", "sr-only", "visually-hidden", "hidden", "d-none", "ltx_phantom", "ltx_note_outer"}
_UNSEEN_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden|(font-size|opacity)\s*:\s*0(?![.\d])", re.I)
_RAISED_STYLE = re.compile(r"vertical-align\s*:\s*super", re.I)
_BLOCK_TAGS = {"br", "p", "div", "li", "tr", "td", "th"}
_CLASS_SELECTOR = re.compile(r"\w*\.([\w-]+)")


def html_grids(text: str, path: Path) -> list[Grid]:
    parser = lxml.etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    root = lxml.etree.fromstring(text.encode(), parser)
    if root is None:
        return []
    for error in parser.error_log:
        if error.level_name == "FATAL":  # the parser has stopped, so the rows below would be lost
            raise InputError(f"{path}:{error.line}: the HTML cannot be read from here on: {error.message.strip()}")

    page = _Page(root, path)
    rows_by_table: dict[Element, list[Element]] = {}
    for row in root.iter("tr"):
        table = next(row.iterancestors("table"), root)
        rows_by_table.setdefault(table, []).append(row)
    return [page.grid(table, rows) for table, rows in rows_by_table.items() if not _only_stacks_lines(table, rows)]


def _only_stacks_lines(table: Element, rows: list[Element]) -> bool:
    """Whether it is a table of one column inside a cell, and so a part of that cell's text."""
    is_nested = next(table.iterancestors("td", "th"), None) is not None
    return is_nested and all(len(_cells_of(row)) <= 1 for row in rows)


def _cells_of(row: Element) -> list[Element]:
    return [cell for cell in row.iter("td", "th") if next(cell.iterancestors("tr")) is row]


def _span(cell: Element, name: str) -> int:
    given = re.match(r"\s*(\d{1,6})", cell.get(name, ""))
    if not given:
        return 1
    return max(int(given[1]), 1)


class _Page:
    def __init__(self, root: Element, path: Path) -> None:
        self.path = path
        sheet = " ".join(style.text or "" for style in root.iter("style"))
        self.unseen_classes = _UNSEEN_CLASSES | _classes_with(_UNSEEN_STYLE, sheet)
        self.raised_classes = _classes_with(_RAISED_STYLE, sheet)

    def grid(self, table: Element, elements: list[Element]) -> Grid:
        rows = []
        hanging: dict[int, tuple[int, str]] = {}  # by column: the last row that a cell reaches down to, and its text
        for index, element in enumerate(elements):
            cells = {column: text for column, (last, text) in hanging.items() if last >= index}
            column = 0
            for cell in _cells_of(element):
                text = self.text(cell)
                for _ in range(min(_span(cell, "colspan"), MAX_COLUMNS)):
                    while column in cells:
                        column += 1
                    cells[column] = text
                    hanging[column] = index + _span(cell, "rowspan") - 1, text
                check_size(index + 1, len(cells), f"{self.path}:{element.sourceline}")
            texts = [cells.get(column, "") for column in range(max(cells, default=-1) + 1)]
            is_hidden = self.is_unseen(element) or self.is_unseen(element.getparent())
            rows.append(Row(element.sourceline, texts, hidden=is_hidden))
        return Grid(tidy(rows), caption=self.caption(table), hidden=self.is_unseen(table))

    def caption(self, table: Element) -> str:
        captions = table.findall("caption")
        figure = next(table.iterancestors("figure"), None)
        if figure is not None:
            captions += figure.findall("figcaption")
        return visible(" ".join(map(self.text, captions)))

    def is_unseen(self, element: Element) -> bool:
        if element.tag in _UNSEEN_TAGS or element.get("hidden") is not None:
            return True
        return _has_style(element, _UNSEEN_STYLE, self.unseen_classes)

    def text(self, element: Element) -> str:
        """What a reader sees of the element."""
        if self.is_unseen(element) or _is_second_copy(element):
            return ""
        text = _on_one_line(element.text)
        for position, child in enumerate(element):
            inner = self.text(child)
            is_lowered = child.tag == "sub" or (element.tag == "msub" and position == 1)
            if self.is_raised(child, position) or (is_lowered and text[-1:].isdigit()):
                inner = superscript(inner)
            elif child.tag in _BLOCK_TAGS:
                inner = f"\n{inner}\n"
            text += inner + _on_one_line(child.tail)
        return text

    def is_raised(self, element: Element, position: int) -> bool:
        is_exponent = (element.getparent().tag, position) in (("msup", 1), ("msubsup", 2))
        return element.tag == "sup" or is_exponent or _has_style(element, _RAISED_STYLE, self.raised_classes)


def _is_second_copy(element: Element) -> bool:
    """KaTeX and MathJax write a formula twice: as MathML, and as a drawing that screen readers are told to skip."""
    if element.get("aria-hidden") != "true":
        return False
    return next(element.getparent().iter("math"), None) is not None


def _has_style(element: Element, style: re.Pattern[str], classes: set[str]) -> bool:
    return bool(style.search(element.get("style", "")) or classes.intersection(element.get("class", "").split()))


def _classes_with(style: re.Pattern[str], sheet: str) -> set[str]:
    """The classes to which a plain rule of the style sheet gives that style."""
    classes: set[str] = set()
    for rule in sheet.split("}"):
        selectors, _, declarations = rule.partition("{")
        if style.search(declarations) and "@" not in selectors:
            matches = (_CLASS_SELECTOR.fullmatch(selector.strip()) for selector in selectors.split(","))
            classes.update(match[1] for match in matches if match)
    return classes


def _on_one_line(text: str | None) -> str:
    return (text or "").replace("\n", " ")

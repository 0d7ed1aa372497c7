"""YAML as plain data that remembers its lines. PyYAML parses; what the scalars mean is decided here."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any

import yaml

from memgrad_bench.core.errors import InputError, KeyPath
from memgrad_bench.core.messages import brief
from memgrad_bench.core.spelling import canonical

MAX_DEPTH = 32
MAX_VALUES = 500_000  # after aliases are expanded

# Under these keys, and in every key, a scalar is the text as typed: NO is not false, and 1.10 is not 1.1.
_TEXT_KEYS = {
    *("title", "label", "labels", "why", "overrules", "assumed", "proposed", "published"),
    *("separator", "caption", "against", "formula"),
}
_WORDS: dict[str, Any] = {
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
    **{".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf, ".nan": math.nan},
}
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_WHOLE = re.compile(rf"[-+]?{_DIGITS}")
_NUMBER = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")}
# LaTeX that double quotes turn into a tab or a line break and some letters.
_LATEX = re.compile(
    r"\t(heta|au|imes|ilde|op|an|anh|frac|ext(bf|it|rm|tt)?)(?![a-z])|\n(u|abla|eq?|orm)(?![a-z])|\r(?!\n)"
    r"|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029]"
)
_USE_SINGLE_QUOTES = "in YAML's double quotes a backslash begins an escape, so use single quotes"


class Document:
    def __init__(self, text: str | Mapping[Any, Any], name: str) -> None:
        self.name = name
        self._lines: dict[KeyPath, int] = {}
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its size and its depth
        self._values = self._deepest = 0
        self._has_lines = isinstance(text, str)
        if isinstance(text, Mapping):
            self.data: Any = _as_data(text)
            return
        # Text copied from a web page has no-break spaces where YAML needs plain ones.
        text = re.sub(r"(?m)(?:^|(?<=[:,-]))[ \xa0]+", lambda spaces: " " * len(spaces[0]), text)
        self._events: Iterator[Any] = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        try:
            self.data = self._stream()
        except yaml.MarkedYAMLError as error:
            raise self._syntax_fault(error, text.split("\n")) from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, max(text.find(chr(int(error.character))), 0)) + 1
            raise InputError(f"{name}:{line}: the control character {error.character:#04x} is not allowed") from None

    @contextmanager
    def locating(self, *overlay: str) -> Iterator[None]:
        """Give an InputError from the block its file and line. It is sought under `overlay` first."""
        try:
            yield
        except InputError as error:
            line, depth = self._find(error.path)
            if overlay:
                overlay_line, overlay_depth = self._find((*overlay, *error.path))
                line = overlay_line if overlay_depth - len(overlay) >= depth else line
                error.path = (*overlay, *error.path)
            raise InputError(f"{self.name}{f':{line}' * self._has_lines}: {error}") from None

    def _find(self, path: KeyPath) -> tuple[int, int]:
        """The line of the longest start of `path` that the file has, and its length."""
        found: KeyPath = ()
        node = self.data
        for key in path:
            if isinstance(node, dict) and key not in node:
                key = next((each for each in node if canonical(each) == canonical(str(key))), key)
            if (*found, key) not in self._lines:
                break
            found, node = (*found, key), node[key]
        return self._lines.get(found, 1), len(found)

    def _fault(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.name}:{event.start_mark.line + 1}: {message}")

    def _syntax_fault(self, error: yaml.MarkedYAMLError, lines: list[str]) -> InputError:
        row = min(error.problem_mark.line, len(lines) - 1) if error.problem_mark else 0
        message = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark and error.context_mark.line != row:
            message += f" ({error.context} from line {error.context_mark.line + 1})"
        if re.match(r" *\t", lines[row]):
            message += "; indent with spaces, not tabs"
        elif lines[row].strip():
            message += f", in {brief(lines[row].strip())}"
            if re.search(r"\{[^'\"]*\w\[", lines[row]):
                message += "; between { and }, a formula with [ or a comma needs quotes"
        if "quoted scalar" in str(error.context) and re.search("escape|hexdec", str(error.problem)):
            message += f"; {_USE_SINGLE_QUOTES}"
        return InputError(f"{self.name}:{row + 1}: {message}")

    def _stream(self) -> Any:
        documents: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent) and (data := self._node(next(self._events), ())) is not None:
                if documents:
                    raise self._fault(event, "a config is one YAML document, but a second begins here")
                documents.append(data)
        return documents[0] if documents else None

    def _node(self, event: Any, path: KeyPath, text: bool = False) -> Any:
        self._lines.setdefault(path, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._fault(event, f"the alias *{event.anchor} has no anchor that ends before it")
            value, size, depth = self._anchors[str(event.anchor)]
            self._count(event, size, len(path) + depth)
            return value
        if event.tag and event.tag not in _TAGS:
            raise self._fault(event, f"the tag {event.tag} is not allowed")
        values, deepest, self._deepest = self._values, self._deepest, 0
        self._count(event, 1, len(path))
        if isinstance(event, yaml.ScalarEvent):
            quoted = bool(event.style) or str(event.tag).endswith(":str")
            value = self._text(event) if quoted else scalar(event.value, text)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._node(item, (*path, len(value)), text))
        else:
            value = self._mapping(path)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - values, self._deepest - len(path)
        self._deepest = max(self._deepest, deepest)
        return value

    def _text(self, event: Any) -> str:
        if event.style == '"' and (found := _LATEX.search(event.value)):
            control = f"the control character {ord(found[0][0]):#04x}"
            raise self._fault(event, f"{brief(event.value)} holds {control}: {_USE_SINGLE_QUOTES}")
        return str(event.value)

    def _count(self, event: Any, size: int, depth: int) -> None:
        self._values += size
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise self._fault(event, f"nested deeper than the limit of {MAX_DEPTH}")
        if self._values > MAX_VALUES:
            raise self._fault(event, f"more than the limit of {MAX_VALUES:,} values, once aliases are expanded")

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self._fault(event, "a key must be plain text")
            key = self._text(event) if event.style else event.value.strip()
            if key in own:
                raise self._fault(event, f"the key '{key}' is given twice, first on line {self._lines[*path, key]}")
            self._lines[*path, key] = line
            value = self._node(next(self._events), (*path, key), canonical(key) in _TEXT_KEYS)
            if key != "<<" or event.style:
                own[key] = value
                continue
            for parent in value if isinstance(value, list) else [value]:
                if not isinstance(parent, dict):
                    raise self._fault(event, "<< must be given a mapping, or a list of them")
                inherited = parent | inherited
        return inherited | own


def _as_data(value: Any, depth: int = 0) -> Any:
    """A config that was made in Python, as the YAML of it would read."""
    if depth > MAX_DEPTH:
        raise InputError(f"the config is nested deeper than the limit of {MAX_DEPTH}")
    if isinstance(value, Mapping):
        return {str(key): _as_data(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_data(each, depth + 1) for each in value]
    if callable(value):
        raise InputError(f"a worker cannot be sent the function {brief(value)}; name it by its file, as file.py:name")
    return value.tolist() if hasattr(value, "tolist") else str(value) if isinstance(value, PurePath) else value


def scalar(typed: str, text: bool = False) -> Any:
    """What an unquoted scalar means. Numbers are decimal, and may be written 1e-6 or 10_000."""
    typed = typed.strip()
    if typed.lower() in ("", "~", "null"):
        return None
    if text:
        return typed
    number = typed.replace("\u2212", "-")  # the minus sign that a PDF gives
    if _NUMBER.fullmatch(number):
        return int(number) if _WHOLE.fullmatch(number) and len(number) < 100 else float(number)
    return _WORDS.get(typed.lower(), typed)

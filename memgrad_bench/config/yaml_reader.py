"""Reading YAML as plain data.

PyYAML only parses the text into events. The data is built here, so that 1e-6 is a number, a label such as NO stays
text, a key that is given twice is refused, and the line of every key is known.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from memgrad_bench.core.errors import InputError, KeyPath
from memgrad_bench.core.messages import brief
from memgrad_bench.core.spelling import canonical

MAX_DEPTH = 32
MAX_VALUES = 500_000  # after aliases are expanded

# Under these keys, and in every key, a scalar is the text as typed: NO is not false, and 1.10 is not 1.1.
_TEXT_KEYS = {
    "against",
    "assumed",
    "caption",
    "formula",
    "label",
    "labels",
    "overrules",
    "proposed",
    "published",
    "separator",
    "title",
    "why",
}
_NULL_WORDS = ("", "~", "null")
_WORDS: dict[str, Any] = {
    "true": True,
    "yes": True,
    "on": True,
    "false": False,
    "no": False,
    "off": False,
    ".inf": math.inf,
    "+.inf": math.inf,
    "-.inf": -math.inf,
    ".nan": math.nan,
}
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_MANTISSA = rf"{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS}"  # 1, 1., 1.5 or .5
_WHOLE_NUMBER = re.compile(rf"[-+]?{_DIGITS}")
_NUMBER = re.compile(rf"[-+]?(?:{_MANTISSA})(?:[eE][-+]?[0-9]+)?")
_TOO_MANY_DIGITS = 100  # so long a whole number is read as a float, since Python limits the digits of an int
_MINUS_SIGN = "\u2212"  # as text copied from a PDF has it

_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")}
_MERGE_KEY = "<<"
# The spaces that YAML's syntax depends on: those at the start of a line, and those after a colon, a comma or a dash.
_SYNTAX_SPACES = re.compile(r"(?m)(?:^|(?<=[:,-]))[ \xa0]+")
# What is left of a LaTeX command in double quotes, where \theta becomes a tab and "heta".
_DAMAGED_LATEX = re.compile(
    r"\t(heta|au|imes|ilde|op|an|anh|frac|ext(bf|it|rm|tt)?)(?![a-z])"  # a tab as such is allowed
    r"|\n(u|abla|eq?|orm)(?![a-z])"  # and so is a line break
    r"|\r(?!\n)"  # as from \rho
    r"|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029]"  # any other control character, as from \alpha or \beta
)
_UNQUOTED_INDEX = re.compile(r"\{[^'\"]*\w\[")  # as in {f: x[1]}
_UNQUOTED_NOTATION = re.compile(r": +[|@] *\S|\{[^'\"]*[\w^]\{")  # as in formula: |g'y| or {formula: max{0, prp}}
_USE_SINGLE_QUOTES = "in YAML's double quotes a backslash begins an escape sequence, so use single quotes"


class _Anchor(NamedTuple):
    """A value that an alias may repeat. Each alias counts towards the limits as a full copy would."""

    value: Any
    size: int  # how many values it holds, itself included
    depth: int  # how many levels lie below it


class YamlReader:
    """Reads one text. Afterwards, `lines` holds the line of each key and of each item of a list, by its path."""

    def __init__(self, text: str, name: str) -> None:
        self.lines: dict[KeyPath, int] = {}
        self._name = name
        # Text copied from a web page has no-break spaces where YAML needs plain ones.
        self._text = _SYNTAX_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # the one in C is faster, but may be missing
        self._events: Iterator[Any] = yaml.parse(self._text, Loader=loader)
        self._anchors: dict[str, _Anchor] = {}
        self._values = 0  # how many have been read
        self._deepest = 0  # the deepest level that was reached within the current node

    def read(self) -> Any:
        """The data, or None if the text is empty."""
        try:
            return self._only_document()
        except yaml.MarkedYAMLError as error:
            raise self._syntax_fault(error) from None
        except yaml.reader.ReaderError as error:
            position = max(self._text.find(chr(int(error.character))), 0)
            line = self._text.count("\n", 0, position) + 1
            message = f"the control character {error.character:#04x} is not allowed"
            raise InputError(f"{self._name}:{line}: {message}") from None

    def _only_document(self) -> Any:
        found = None
        for event in self._events:
            if not isinstance(event, yaml.DocumentStartEvent):
                continue
            data = self._node(next(self._events), (), as_text=False)
            if data is None:  # a stray --- begins an empty document, which does no harm
                continue
            if found is not None:
                raise self._fault(event, "a config is one YAML document, but a second begins here")
            found = data
        return found

    def _node(self, event: Any, path: KeyPath, as_text: bool) -> Any:
        """The value that begins with `event`. With `as_text`, a scalar stays the text that was typed."""
        self.lines.setdefault(path, _line_of(event))
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, path)
        if event.tag and event.tag not in _PLAIN_TAGS:
            raise self._fault(event, f"the tag {event.tag} is not allowed")

        values_before = self._values
        deepest_before = self._deepest
        self._deepest = 0
        self._count(event, 1, len(path))
        if isinstance(event, yaml.ScalarEvent):
            is_quoted = bool(event.style) or str(event.tag).endswith(":str")
            value = self._quoted(event) if is_quoted else _unquoted(event.value, as_text)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(path, as_text)
        else:
            value = self._mapping(path)
        if event.anchor:
            self._anchors[event.anchor] = _Anchor(value, self._values - values_before, self._deepest - len(path))
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _alias(self, event: Any, path: KeyPath) -> Any:
        anchor = self._anchors.get(event.anchor)
        if anchor is None:
            raise self._fault(event, f"the alias *{event.anchor} has no anchor &{event.anchor} that ends before it")
        self._count(event, anchor.size, len(path) + anchor.depth)
        return anchor.value

    def _quoted(self, event: Any) -> str:
        damage = event.style == '"' and _DAMAGED_LATEX.search(event.value)
        if damage:
            character = ord(damage[0][0])
            message = f"{brief(event.value)} holds the control character {character:#04x}: {_USE_SINGLE_QUOTES}"
            raise self._fault(event, message)
        return str(event.value)

    def _list(self, path: KeyPath, as_text: bool) -> list[Any]:
        items: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.SequenceEndEvent):
                break
            items.append(self._node(event, (*path, len(items)), as_text))
        return items

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}  # through YAML's merge key
        for event in self._events:
            if isinstance(event, yaml.MappingEndEvent):
                break
            key = self._key(event)
            key_path = (*path, key)
            if key in own:
                raise self._fault(event, f"the key '{key}' is given twice, first on line {self.lines[key_path]}")
            self.lines[key_path] = _line_of(event)
            as_text = canonical(key) in _TEXT_KEYS or path == ("published",)
            value = self._node(next(self._events), key_path, as_text)
            if key == _MERGE_KEY and not event.style:
                for parent in self._parents(event, value):
                    inherited = parent | inherited  # an earlier parent wins
            else:
                own[key] = value
        return inherited | own

    def _key(self, event: Any) -> str:
        if not isinstance(event, yaml.ScalarEvent):
            raise self._fault(event, "a key must be plain text")
        if event.style:
            return self._quoted(event)
        return str(event.value).strip()

    def _parents(self, event: Any, value: Any) -> list[dict[str, Any]]:
        parents = value if isinstance(value, list) else [value]
        if not all(isinstance(parent, dict) for parent in parents):
            raise self._fault(event, "<< must be given a mapping, or a list of them")
        return parents

    def _count(self, event: Any, size: int, depth: int) -> None:
        """Enforce the limits. Without them, a few lines of aliases could expand to more than memory holds."""
        self._values += size
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise self._fault(event, f"the config is nested deeper than the limit of {MAX_DEPTH} levels")
        if self._values > MAX_VALUES:
            message = f"the config has more than the limit of {MAX_VALUES:,} values, once aliases are expanded"
            raise self._fault(event, message)

    def _fault(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._name}:{_line_of(event)}: {message}")

    def _syntax_fault(self, error: yaml.MarkedYAMLError) -> InputError:
        """PyYAML's complaint in one line, with a hint for each of the usual causes."""
        lines = self._text.split("\n")
        row = 0
        if error.problem_mark:
            row = min(error.problem_mark.line, len(lines) - 1)
        line = lines[row]

        message = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark and error.context_mark.line != row:
            message += f" ({error.context} from line {error.context_mark.line + 1})"
        if re.match(r" *\t", line):
            message += "; indent with spaces, not tabs"
        elif line.strip():
            message += f", in {brief(line.strip())}"
            if _UNQUOTED_INDEX.search(line):
                message += "; between { and }, a formula with [ or a comma needs quotes"
            elif _UNQUOTED_NOTATION.search(line):
                message += "; if this is a formula, put it in quotes"
        is_bad_escape = "quoted scalar" in str(error.context) and re.search("escape|hexdec", str(error.problem))
        if is_bad_escape:
            message += f"; {_USE_SINGLE_QUOTES}"
        return InputError(f"{self._name}:{row + 1}: {message}")


def _line_of(event: Any) -> int:
    line: int = event.start_mark.line + 1  # PyYAML counts from 0
    return line


def _unquoted(typed: str, as_text: bool) -> Any:
    """What an unquoted scalar means. Numbers are decimal, and may be written 1e-6 or 10_000."""
    typed = typed.strip()
    if typed.lower() in _NULL_WORDS:
        return None
    if as_text:
        return typed
    number = typed.replace(_MINUS_SIGN, "-")
    if _WHOLE_NUMBER.fullmatch(number) and len(number) < _TOO_MANY_DIGITS:
        return int(number)
    if _NUMBER.fullmatch(number):
        return float(number)
    return _WORDS.get(typed.lower(), typed)

"""The text of a cell as numbers. A time, or a date that a spreadsheet made, is never taken for a count."""

import re

from memgrad_bench.core.errors import InputError
from memgrad_bench.printed.marks import FOOTNOTE_SIGNS, SUPERSCRIPT, UNCOMPUTED

_MONTH = "jan|feb|mar|mär|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez"
_DATE = re.compile(
    rf"""\d{{4}}-\d\d-\d\d.*
      | \d\d?\.\d\d?\.\d{{2,4}}
      | (?=.*\b0\d\b)\d{{1,4}}/\d\d?(/\d{{1,4}})?   # no count has a leading zero, so 01/02/2003 is a date
      | (?=.*\d).*\b({_MONTH})[a-z]*\b.*
      | .*\d:\d\d.*""",
    re.IGNORECASE | re.VERBOSE,
)
_SUSPECT_DATE = re.compile(r"(\d\d?)/(\d\d?)/(19[3-9]\d|20[0-4]\d)")
_WHOLE = re.compile(r"(\d+|[1-9]\d{0,2}(?:([,. '\u2019])\d{3})(?:\2\d{3})*)|(\d+)[.,]0{1,2}")
_LONGEST_WHOLE = 20  # characters
_REAL = re.compile(r"(?i)[-+\u2212]?(\d*\.\d+[^/]*|\d[.,\d]*\s*[edx\xd7]\s*[-+\u2212(\d][^/]*|\d+\.|0,\d+)")
_THOUSANDS_WITH_POINTS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_TIMES_TEN = re.compile(r"\s?[x\xd7\xb7*]\s?10\^?\{?([-+]?\d+)\}?|[dD]([-+]?\d+)|\(([-+]\d+)\)")
_PLAIN_REAL = re.compile(r"(?i)[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf)")
_FOOTNOTE = re.compile(rf"(?<=\d)( ?({SUPERSCRIPT}|[*\u2217{FOOTNOTE_SIGNS}]|\(\w{{1,3}}\)|\[\w{{1,3}}\]))+$")
_POWER_OF_TEN = re.compile(r"(?:(\d{1,3}) ?[x\xd7\xb7*] ?)?10\^\{?(\d)\}?|(\d)[eE]\+?0?(\d)")


def is_real(text: str) -> bool:
    """Whether it is one number that cannot be a count."""
    return bool(_REAL.fullmatch(text)) and not has_thousands_points(text) and not _WHOLE.fullmatch(text)


def has_fraction(text: str) -> bool:
    """Whether it is written as a time or a norm would be. Unlike `is_real`, this holds for 1.250 and 2.00 too."""
    return bool(_REAL.fullmatch(text))


def has_thousands_points(text: str) -> bool:
    return bool(_THOUSANDS_WITH_POINTS.fullmatch(text))


def without_footnote(text: str) -> str:
    """A count without the marks after it. The 4 in 10^4 is no such mark."""
    if _POWER_OF_TEN.fullmatch(text):
        return text
    return _FOOTNOTE.sub("", text)


def whole(text: str) -> int:
    """A count. It is whole, so a mark before three digits can only set off thousands."""
    if text.isascii() and text.isdigit() and len(text) <= _LONGEST_WHOLE:
        return int(text)
    text = text.removeprefix("'")
    refuse_spreadsheet_damage(text)
    text = _without_exponent(text)
    match = _WHOLE.fullmatch(text)
    if not match or len(text) > _LONGEST_WHOLE:
        raise InputError(f"'{text}' is not a whole number")
    return int(re.sub(r"\D", "", match[1] or match[3]))


def _without_exponent(text: str) -> str:
    """1.727E+03 is 1727."""
    found = re.fullmatch(r"(\d)[.,]?(\d*)E\+?(\d\d?)", text, re.IGNORECASE)
    if not found:
        return text
    digits = found[1] + found[2]
    length = int(found[3]) + 1
    if len(digits) < length:
        raise InputError(f"a spreadsheet has rounded this count to '{text}'; type all of its digits")
    if digits[length:].strip("0"):
        return text
    return digits[:length]


def size(text: str) -> int:
    """A dimension, which may also be written 10^4 or 1e4."""
    text = re.sub(r"(?i)^n ?= ?", "", text)
    power = _POWER_OF_TEN.fullmatch(text)
    if power:
        factor = int(power[1] or power[3] or 1)
        return int(factor * 10 ** int(power[2] or power[4]))
    if re.search(r"\^\{?\d", text):  # either a power or a footnote
        raise InputError(f"'{text}' is not a whole number")
    return whole(without_footnote(text))


def real(text: str) -> float | None:
    """A time, an f or a norm. It is None if the text is no number, such as '<1e-6'."""
    text = text.replace("\u2212", "-").replace("\u2013", "-").removeprefix("'").rstrip(FOOTNOTE_SIGNS)
    text = re.sub(r"^([-+]?)10(?=\^)", r"\g<1>1x10", text)
    text = _TIMES_TEN.sub(lambda found: f"e{found[1] or found[2] or found[3]}", text)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):  # its comma may be a decimal one, or set off thousands
        return None
    if text.count(",") == 1 and "." not in text:
        text = text.replace(",", ".")
    if not _PLAIN_REAL.fullmatch(text):
        return None
    return float(text)


def refuse_spreadsheet_damage(text: str) -> None:
    if text.startswith(UNCOMPUTED):
        address = text.removeprefix(UNCOMPUTED)
        raise InputError(f"the formula in the cell {address} has no stored value; open the workbook and save it again")
    if _DATE.fullmatch(text):
        raise InputError(
            f"a spreadsheet has turned this cell into a date: '{text}'; format it as text and type it again"
        )


def refuse_suspect_date(text: str) -> None:
    """1/2/2003 may be three counts, but is more likely 1/2/3 after a spreadsheet has seen it."""
    date = _SUSPECT_DATE.fullmatch(text)
    if not date:
        return
    month, day = sorted((int(date[1]), int(date[2])))
    if month <= 12 and day <= 31:
        raise InputError(
            f"a spreadsheet seems to have turned this cell into a date: '{text}'; "
            f"if these are the counts, type them as '{text.replace('/', ' / ')}'"
        )

"""What the text of a cell looks like: a value, a mark of failure, or something else."""

import re

from memgrad_bench.core.result import Status

UNCOMPUTED = "#UNCOMPUTED "  # with a cell's address, it stands for a workbook's formula that has no stored value

_STATUSES = "|".join(status for status in Status if status != Status.CONVERGED)
# A dash or a star in a later count may only mean that this count was not printed. These always mean a failure.
FAILED = re.compile(
    rf"f|f_[a-z]|fail(ed|ure|s)?\.?|inf|overflow|[\xd7\u221e\u2717]|[>\u2265].*|{_STATUSES}", re.IGNORECASE
)
NOT_PRINTED = re.compile("[*\\-\u2013\u2014\u2212\u2217\u2015]+|nan|n/a", re.IGNORECASE)
NOT_RECORDED = "?"  # as memgrad prints a count that an imported run lacks

SUPERSCRIPT = r"\^\{[^{}]*\}|\^[-+\w*]+"
FOOTNOTE_SIGNS = "\u2020\u2021\xa7\xb6"

_NUMBER_FIRST = re.compile("['(\\[<~]?[-+\u2212]?[.,]?\\d")
_LETTER = re.compile(r"[^\W\d_eEdDxT\U0001d447]")  # but for those of an exponent and of a transpose
_LONGEST_MARK = 24


def is_failure(text: str) -> bool:
    return bool(FAILED.fullmatch(text) or NOT_PRINTED.fullmatch(text))


def is_value(text: str) -> bool:
    """Whether it looks like a number, several numbers or a failure. It may still turn out to be faulty."""
    if text.isdigit() or is_failure(text) or text.startswith(UNCOMPUTED):
        return True
    if "/" in text:
        fields = [field.strip() for field in text.split("/")]
        if is_failure(fields[0]) or fields[0] == NOT_RECORDED:
            has_number = any(field[:1].isdigit() for field in fields)
            return has_number or all(map(is_failure, fields))
        return bool(_NUMBER_FIRST.match(text))
    return bool(_NUMBER_FIRST.match(text)) and not _LETTER.search(re.sub(SUPERSCRIPT, "", text))


def is_joined_values(text: str) -> bool:
    """As in 35/81/64, which can only be a solver's cell."""
    return "/" in text and is_value(text)


def is_spreadsheet_error(text: str) -> bool:
    return bool(re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|#{3,}|=.+", text)) or text.startswith(UNCOMPUTED)


def is_unknown_mark(text: str) -> bool:
    """Whether it is a word or a sign, such as NC or C1, which a paper may have put in place of a count."""
    if not text or len(text) > _LONGEST_MARK or is_value(text) or text == NOT_RECORDED:
        return False
    return not is_spreadsheet_error(text) and not text[0].isdigit() and sum(map(str.isdigit, text)) <= 1

"""How wide LaTeX will set a text, and where a long word may break.

Widths are in ems. They are estimated from those of Computer Modern, and err on the wide side.
"""

import re
import unicodedata

from memgrad_bench.render import escape

_WIDTHS = {
    **dict.fromkeys(" .,:;'!|ijlf-[]", 0.34),
    **dict.fromkeys("rst()I", 0.4),
    **dict.fromkeys("0123456789/", 0.5),
    **dict.fromkeys("*acegovxyz$", 0.53),
    **dict.fromkeys("bdhknpqu", 0.56),
    **dict.fromkeys("mMW%", 1.03),
}
_OTHER_ASCII = 0.79
_OTHER_UNICODE = 1.0
_CODE_POINT = 5.6  # a character that pdflatex lacks is shown in the form [U+4E2D]
_AVERAGE = 0.55
_MATH_PADDING = 0.3
_LONGEST_NUMBER = 16  # characters; a longer run of digits inside a word may break like the rest of the word


def ems(text: str) -> float:
    return sum(_character_ems(character) for character in text)


def _character_ems(character: str) -> float:
    if "Umathcode" in escape.latex(character):
        return _CODE_POINT
    without_accent = unicodedata.normalize("NFD", character)[0]
    if without_accent in _WIDTHS:
        return _WIDTHS[without_accent]
    return _OTHER_ASCII if character.isascii() else _OTHER_UNICODE


def ems_of_latex(latex: str) -> float:
    """The width of a piece of LaTeX. A command without an argument, such as a Greek letter, counts as one sign."""
    with_signs = re.sub(r"\\[a-zA-Z]+(?![a-zA-Z{])", "+", latex)
    visible = re.sub(r"[${}_^]|\\(?:mathrm|text\w*)", "", with_signs)
    return ems(visible) + _MATH_PADDING


def breakable(text: str, longest: int) -> str:
    """The text as LaTeX. A word wider than `longest` average characters may break anywhere, except in a number."""
    words = []
    for word in text.split(" "):
        is_long = ems(word) > _AVERAGE * longest
        pieces = _unbreakable_pieces(word) if is_long else [word]
        words.append(r"\allowbreak{}".join(escape.latex(piece) for piece in pieces))
    return " ".join(words)


def _unbreakable_pieces(word: str) -> list[str]:
    """The numbers in a word, each with the slash that follows it, and its other characters one by one."""
    found = re.findall(r"[\d.]+(?:e[-+]\d+)?/?|.", word)
    if len(found) == 1:
        return found
    pieces: list[str] = []
    for piece in found:
        if len(piece) > _LONGEST_NUMBER:
            pieces += list(piece)
        else:
            pieces.append(piece)
    return pieces

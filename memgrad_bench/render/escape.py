"""A user's text, kept as text in Markdown and in LaTeX."""

import re
import unicodedata

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # these would be read as options of the \\ before them
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "`": "{}`{}",
    "\xa0": "~",
    "\u2020": r"\dag{}",
    "\u2021": r"\ddag{}",
    # Letters that LaTeX's default font encoding lacks.
    **{letter: rf"{{\fontencoding{{T1}}\selectfont {letter}}}" for letter in "ĐđÐðÞþŊŋĄąĘęĮįŲų«»"},
    **{letter: letter for letter in "ßøØæÆœŒłŁ§°\u0131\u2013\u2014\u2018\u2019\u201c\u201d…"},
}
# Signs that LaTeX has only in mathematics, each followed by the name of its command. The Greek letters here are those
# whose command is not their Unicode name in lower case.
_SYMBOLS = (
    "≤le ≥ge ≠ne ≈approx ±pm ·cdot ∞infty ∇nabla ∂partial →to ‖| ∈in \u00d7times "
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma \u03a5Upsilon ΦPhi ΨPsi ΩOmega "
    "\u00b5mu \u03bblambda \u03c2varsigma \u03f5epsilon \u03d5phi"
)
_MATH = {each[0]: f"\\{each[1:]}" for each in _SYMBOLS.split()}
_MATH["\N{MINUS SIGN}"] = "-"
_MATH["\N{GREEK SMALL LETTER OMICRON}"] = "o"
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
}
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}  # by the tag of a Unicode decomposition


def markdown(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", text)


def latex(text: str) -> str:
    """The text as LaTeX that pdflatex compiles without any package."""
    composed = unicodedata.normalize("NFC", text)
    escaped = "".join(_latex_character(character) for character in composed)
    # Empty braces keep two hyphens from becoming a dash, and two apostrophes from becoming a quotation mark.
    return re.sub(r"(?<=-)(?=-)|(?<=')(?=')", "{}", escaped)


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character.isascii():
        return character
    if character in _MATH:
        return f"${_MATH[character]}$"
    if "\N{GREEK SMALL LETTER ALPHA}" <= character <= "\N{GREEK SMALL LETTER OMEGA}":
        name = unicodedata.name(character).split()[-1].lower()
        return f"$\\{name}$"

    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"

    tag, _, _ = unicodedata.decomposition(character).partition(" ")
    if tag in _SCRIPTS:
        plain = unicodedata.normalize("NFKC", character)
        return f"{_SCRIPTS[tag]}{{{latex(plain)}}}"

    # XeLaTeX and LuaLaTeX take any character. pdflatex shows its code point instead of stopping.
    return rf"\ifdefined\Umathcode {character}\else{{[U+{ord(character):04X}]}}\fi{{}}"

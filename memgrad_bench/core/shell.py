"""Commands that a message suggests, quoted so that they can be pasted into the shell of this system."""

import re
import shlex
import sys

# Neither cmd.exe nor PowerShell gives these characters a meaning inside a word.
_PLAIN_ON_WINDOWS = re.compile(r"[\w.:/\\+-]+")
_FINAL_BACKSLASHES = re.compile(r"\\+$")


def command_line(*words: object) -> str:
    """The words as one command: for cmd.exe on Windows, and for a POSIX shell elsewhere."""
    texts = [str(word) for word in words]
    if sys.platform == "win32":
        return " ".join(map(_quoted_for_windows, texts))
    return shlex.join(texts)


def _quoted_for_windows(word: str) -> str:
    """cmd.exe knows only double quotes. A file's name cannot contain one, so none needs to be escaped."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # A single backslash would escape the closing quote.
    doubled = _FINAL_BACKSLASHES.sub(r"\g<0>\g<0>", word)
    return f'"{doubled}"'

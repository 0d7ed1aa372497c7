"""Lists of numbers as MATLAB writes them, which YAML reads as one piece of text."""

import re
from decimal import Decimal

_NUMBER = r"[-+]?(?:[0-9]{1,15}(?:\.[0-9]{0,15})?|\.[0-9]{1,15})(?:[eE][-+]?[0-9]{1,2})?"
_RANGE = re.compile(rf"({_NUMBER}) *: *(?:({_NUMBER}) *: *)?({_NUMBER})")
_MOST_LISTED = 50


def advice_on_list(value: object) -> str | None:
    """If the value is a range such as 0.1:0.2:0.9, or numbers with spaces between, say how YAML writes that list."""
    if not isinstance(value, str):
        return None
    text = value.strip().removesuffix(";").strip("[]() ")
    if found := _RANGE.fullmatch(text):
        first, step, last = (Decimal(each) for each in found.groups(default="1"))
        return _advice_on_range(first, step, last)

    items = re.split(r"[ ;]+", text)
    is_a_sum = all(item.startswith(("+", "-")) for item in items[1:])  # such as 1 -2, or a single number
    if is_a_sum or not all(re.fullmatch(_NUMBER, item) for item in items):
        return None
    return f"a list needs commas, so write [{', '.join(items)}]"


def _advice_on_range(first: Decimal, step: Decimal, last: Decimal) -> str:
    if step == 0 or not 0 <= (last - first) / step < _MOST_LISTED:
        return "a config has no ranges, so list the values, as in [1, 2, 3]"
    count = int((last - first) / step) + 1
    values = [f"{(first + i * step).normalize():f}" for i in range(count)]
    return f"a config has no ranges, so write the list [{', '.join(values)}]"

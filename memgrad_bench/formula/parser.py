"""A formula as a config gives it: a text, and the parameters beside it. `translate` turns these into the graph."""

from collections.abc import Iterable, Mapping
from typing import Any

from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief
from memgrad_bench.core.options import take_keys, validate
from memgrad_bench.core.spelling import is_close
from memgrad_bench.formula.graph import Formula, Place
from memgrad_bench.formula.translate import Parameters, Translator


def parse(text: str, place: Place, parameters: Parameters | None = None, key: str = "formula") -> Formula:
    """Parse the formula that stands under `key`. A mistake raises an InputError that gives its position."""
    return Translator(place, parameters or {}).formula(key, text)


def formula_text(given: Any) -> str:
    """Return the text of a formula. A plain number is a formula too."""
    if isinstance(given, int | float) and not isinstance(given, bool):
        return repr(given)
    return str(validate(str, given))


def parameters_of(given: Mapping[Any, Any]) -> dict[str, float | str]:
    """Check the keys that stand beside a formula. The value of each must be a number or another formula."""
    parameters: dict[str, float | str] = {}
    for key, value in given.items():
        with inside(str(key)):
            parameters[str(key)] = _parameter_value(value)
    return parameters


def _parameter_value(value: Any) -> float | str:
    if value is None:  # YAML has probably cut the formula at a comma, and has taken the rest for a key
        raise InputError("a parameter needs a value; if this is part of the formula, put the whole formula in quotes")
    if isinstance(value, Mapping | list | bool):
        raise InputError(f"must be a number or a formula, got {brief(value)}")
    if isinstance(value, str):
        return value
    number: float = validate(float, value)
    return number


def split_formula(given: Any, key: str = "formula") -> tuple[str, dict[str, float | str]]:
    """Return the text and the parameters. `given` is the text alone, or a mapping that has the text under `key`."""
    if not isinstance(given, Mapping):
        given = {key: given}
    own, rest = take_keys(given, [key])
    if not own:
        for other in rest:
            if is_close(str(other), key):
                raise InputError(f"unknown key {brief(other)}; did you mean '{key}'?", other)
        raise InputError(f"'{key}' is missing")
    parameters = parameters_of(rest)
    with inside(key):
        return formula_text(own[key]), parameters


def refuse_unused(parameters: Parameters, formulas: Iterable[Formula], other_keys: Iterable[str] = ()) -> None:
    """Refuse a parameter that no formula uses. It is a mistake, and may be one of `other_keys` misspelt."""
    used = {name for formula in formulas for name in formula.parameters}
    for name in parameters:
        if name in used:
            continue
        message = f"the formula does not use the parameter '{name}'"
        similar = [each for each in other_keys if is_close(name, each)]
        if similar:
            message += f"; did you mean '{similar[0]}'?"
        raise InputError(message, name)

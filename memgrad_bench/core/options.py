"""Options are the keyword arguments of a function; their annotations say what is valid."""

import inspect
import re
import types
import typing
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Gt, Le, Lt, MultipleOf

from memgrad_bench.core.errors import Faults, InputError, inside
from memgrad_bench.core.matlab_lists import advice_on_list
from memgrad_bench.core.messages import brief
from memgrad_bench.core.spelling import Hint, canonical, choose, no_hint

Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]
Fraction = Annotated[float, Gt(0), Lt(1)]
Count = Annotated[int, Ge(1)]
Memory = Annotated[int, Ge(1), Le(1000)]  # how many past iterations a method keeps

REQUIRED = inspect.Parameter.empty

# For each kind of bound, the attribute that holds its value, and its sign.
_BOUNDS = {Gt: ("gt", ">"), Ge: ("ge", ">="), Lt: ("lt", "<"), Le: ("le", "<=")}
_NOUNS = {float: "a number", int: "a whole number", bool: "true or false", str: "text", type(None): "null"}
_LOOKS_LIKE_A_NUMBER = re.compile(r"[-+]?\.?\d[\d._]*(e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Given:
    """In an annotation: the option is given as this type, and is built into the annotated one before the call."""

    annotation: Any


@dataclass(frozen=True)
class Option:
    annotation: Any
    default: Any


def options_of(function: Callable[..., Any], skip: int = 0) -> dict[str, Option]:
    """The parameters of `function` after the first `skip`."""
    if isinstance(function, Hashable):
        return _cached_options(function, skip)
    return _read_options(function, skip)


def _read_options(function: Any, skip: int) -> dict[str, Option]:
    try:
        hints = typing.get_type_hints(function, include_extras=True)
    except (NameError, TypeError):  # a user's annotations need not be resolvable
        hints = {}
    parameters = list(inspect.signature(function).parameters.values())
    options = {}
    for parameter in parameters[skip:]:
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        annotation = hints.get(parameter.name, Any)
        options[parameter.name] = Option(_as_given(annotation), parameter.default)
    return options


_cached_options = lru_cache(maxsize=1024)(_read_options)


def _as_given(annotation: Any) -> Any:
    """The type in which a user gives an option. That is the annotation itself, unless it has the mark `Given`."""
    for mark in getattr(annotation, "__metadata__", ()):
        if isinstance(mark, Given):
            return mark.annotation
    return annotation


def take_keys(given: Mapping[Any, Any], own: Iterable[str]) -> tuple[dict[str, Any], dict[Any, Any]]:
    """Split `given` into the entries whose keys are in `own`, and the rest.

    A key may differ in spelling, but the exact spelling is preferred, so that N and n can be different keys.
    """
    taken = {}
    rest = dict(given)
    for name in own:
        if name in rest:
            taken[name] = rest.pop(name)
            continue
        spellings = [key for key in rest if canonical(str(key)) == canonical(name)]
        if spellings:
            taken[name] = rest.pop(spellings[0])
    return taken, rest


def known_keys(given: object, known: Iterable[str], kind: str = "key", hint: Hint = no_hint) -> dict[str, Any]:
    """`given` with its keys spelled as in `known`. All other keys are refused at once."""
    if not isinstance(given, Mapping):
        raise InputError(f"expected a mapping of key: value, got {brief(given)}")
    names = list(known)
    found: dict[str, Any] = {}
    with Faults() as faults:
        for key, value in given.items():
            # YAML reads {formula: max(a, b)} as two entries, and the second has the key `b)` and no value.
            if value is None and ")" in str(key):
                raise InputError("YAML has cut a formula at its comma; put the formula in quotes", str(key))
            with faults.noted(), inside(str(key)):
                name = choose(key, names, kind, hint)
                if name in found:
                    raise InputError(f"'{name}' is given twice")
                found[name] = value
    return found


def resolve_options(options: Mapping[str, Option], given: object, hint: Hint = no_hint) -> dict[str, Any]:
    """Every option, checked, with defaults filled in."""
    values = known_keys(given, options, "option", hint)
    resolved = {}
    with Faults() as faults:
        for name, option in options.items():
            if name in values:
                with faults.noted(), inside(name):
                    resolved[name] = validate(option.annotation, values[name])
            elif option.default is REQUIRED:
                raise InputError(f"the option '{name}' is required")
            else:
                resolved[name] = option.default
    return resolved


def validate(annotation: Any, value: Any) -> Any:
    """Return `value` as the annotated type, or refuse it. 1.0e4 is a whole number, but true and "3" are not numbers."""
    if annotation is Any:
        return value
    for form in _equivalent_forms(annotation, value):
        with suppress(ValueError):
            return adapter(annotation).validate_python(form, strict=True)
    if isinstance(value, Mapping):
        _refuse_faulty_entry(annotation, value)
    raise InputError(_refusal(annotation, value))


def _equivalent_forms(annotation: Any, value: Any) -> list[Any]:
    """The forms of a value that mean the same to a user, in the order in which they are tried."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        for word in words_of(annotation):
            if canonical(word) == canonical(value):
                return [word]
    if isinstance(value, float) and value.is_integer():
        return [value, int(value)]
    if isinstance(value, list):
        return [value, tuple(value)]
    return [value]


def _refuse_faulty_entry(annotation: Any, mapping: Mapping[Any, Any]) -> None:
    """If the annotation admits a mapping, refuse the first invalid entry, so that the message names its key."""
    for alternative in _alternatives(annotation):
        if typing.get_origin(alternative) is not dict:
            continue
        for key, item in mapping.items():
            key_type, item_type = typing.get_args(alternative)
            with inside(str(key)):
                validate(key_type, key)
                validate(item_type, item)


def _refusal(annotation: Any, value: Any) -> str:
    """The message for an invalid value, with a hint if it looks like a misspelt word or number."""
    message = f"must be {describe(annotation)}, got {brief(value)}"
    if isinstance(value, str):
        close_words = get_close_matches(value, words_of(annotation), n=1)
        if close_words:
            message += f"; did you mean '{close_words[0]}'?"
        if _LOOKS_LIKE_A_NUMBER.fullmatch(value):
            message += "; a number has no quotes, and at most one decimal point"
    if advice := advice_on_list(value):
        message += f"; {advice}"
    return message


@cache
def adapter(annotation: Any) -> Any:
    """The pydantic validator of an annotation."""
    from pydantic import ConfigDict, TypeAdapter

    return TypeAdapter(annotation, config=ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True))


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    """The members of a union. Any other annotation is its own only alternative."""
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        return typing.get_args(annotation)
    return (annotation,)


@cache
def words_of(annotation: Any) -> list[str]:
    """The fixed words that an annotation admits."""
    words: list[str] = []
    for alternative in _alternatives(annotation):
        if typing.get_origin(alternative) is Literal:
            words.extend(value for value in typing.get_args(alternative) if isinstance(value, str))
    return words


def describe(annotation: Any) -> str:
    """What an annotation admits, in words."""
    alternatives = _alternatives(annotation)
    if len(alternatives) > 1:
        return " or ".join(map(describe, alternatives))
    origin = typing.get_origin(annotation)
    args = typing.get_args(annotation)
    if origin is Literal:
        return " or ".join(map(str, args))
    if origin is list:
        return f"a list, each item {describe(args[0])}"
    if origin is dict:
        return "a mapping"
    if origin is Annotated:
        base, *marks = args
        limits = _describe_limits(marks)
        if limits:
            return f"{describe(base)} ({limits})"
        return describe(base)
    if annotation in _NOUNS:
        return _NOUNS[annotation]
    return str(getattr(annotation, "__name__", annotation))


def _describe_limits(marks: Iterable[Any]) -> str:
    """The limits among the marks of an Annotated type, as in '> 0, < 1'."""
    limits = {}  # by kind, because a later limit narrows an earlier one of its kind
    for mark in marks:
        if isinstance(mark, MultipleOf):
            limits["multiple"] = "even" if mark.multiple_of == 2 else f"a multiple of {mark.multiple_of}"
        elif type(mark) in _BOUNDS:
            attribute, sign = _BOUNDS[type(mark)]
            limits[attribute] = f"{sign} {getattr(mark, attribute):.10g}"
    return ", ".join(limits.values())

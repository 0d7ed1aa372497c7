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

from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief
from memgrad_bench.core.spelling import canonical, choose

Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]
Fraction = Annotated[float, Gt(0), Lt(1)]
Count = Annotated[int, Ge(1)]
Memory = Annotated[int, Ge(1), Le(1000)]  # how many past iterations a method keeps

REQUIRED = inspect.Parameter.empty
_BOUNDS = {Gt: ("gt", ">"), Ge: ("ge", ">="), Lt: ("lt", "<"), Le: ("le", "<=")}
_NOUNS = {float: "a number", int: "a whole number", bool: "true or false", str: "text", type(None): "null"}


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
    return _options_of(function, skip) if isinstance(function, Hashable) else _options_of.__wrapped__(function, skip)


@lru_cache(maxsize=1024)
def _options_of(function: Any, skip: int) -> dict[str, Option]:
    try:
        hints = typing.get_type_hints(function, include_extras=True)
    except (NameError, TypeError):  # a user's annotations need not be resolvable
        hints = {}
    return {
        p.name: Option(_as_given(hints.get(p.name, Any)), p.default)
        for p in list(inspect.signature(function).parameters.values())[skip:]
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    }


def _as_given(annotation: Any) -> Any:
    marks = getattr(annotation, "__metadata__", ())
    return next((each.annotation for each in marks if isinstance(each, Given)), annotation)


def take_keys(given: Mapping[Any, Any], own: Iterable[str]) -> tuple[dict[str, Any], dict[Any, Any]]:
    """Those of `own` that are given, and the rest. The exact spelling comes first, so N can stand beside n."""
    taken, rest = {}, dict(given)
    for name in own:
        keys = [name] if name in rest else [key for key in rest if canonical(str(key)) == canonical(name)]
        if keys:
            taken[name] = rest.pop(keys[0])
    return taken, rest


def known_keys(given: object, known: Iterable[str], kind: str = "key") -> dict[str, Any]:
    """`given` with its keys spelled as in `known`; any other key is refused."""
    if not isinstance(given, Mapping):
        raise InputError(f"expected a mapping of key: value, got {brief(given)}")
    names = list(known)
    found: dict[str, Any] = {}
    for key, value in given.items():
        with inside(str(key)):
            if value is None and ")" in str(key):
                raise InputError("YAML has cut a formula at its comma; put the formula in quotes")
            name = choose(key, names, kind)
            if name in found:
                raise InputError(f"'{name}' is given twice")
        found[name] = value
    return found


def resolve_options(options: Mapping[str, Option], given: object) -> dict[str, Any]:
    """Every option, checked, with defaults filled in."""
    values = known_keys(given, options, "option")
    resolved = {}
    for name, option in options.items():
        if name in values:
            with inside(name):
                resolved[name] = validate(option.annotation, values[name])
        elif option.default is REQUIRED:
            raise InputError(f"the option '{name}' is required")
        else:
            resolved[name] = option.default
    return resolved


def validate(annotation: Any, value: Any) -> Any:
    """`value` as the annotated type: 1.0e4 is a whole number, but true and "3" are not numbers."""
    if annotation is Any:
        return value
    plain = value.item() if isinstance(value, np.generic) else value
    if isinstance(plain, str):
        plain = next((word for word in words_of(annotation) if canonical(word) == canonical(plain)), plain)
    whole = isinstance(plain, float) and plain.is_integer()
    readings = [plain, int(plain)] if whole else [plain, tuple(plain)] if isinstance(plain, list) else [plain]
    for candidate in readings:
        with suppress(ValueError):
            return adapter(annotation).validate_python(candidate, strict=True)
    for each in _alternatives(annotation):
        if typing.get_origin(each) is dict and isinstance(value, Mapping):  # name the entry that is at fault
            for key, item in value.items():
                with inside(str(key)):
                    for kind, part in zip(typing.get_args(each), (key, item), strict=True):
                        validate(kind, part)
    message = f"must be {describe(annotation)}, got {brief(value)}"
    if isinstance(value, str) and words_of(annotation):
        message += "".join(f"; did you mean '{word}'?" for word in get_close_matches(value, words_of(annotation), 1))
    if isinstance(value, str) and re.fullmatch(r"[-+]?\.?\d[\d._]*(e[-+]?\d+)?", value, re.IGNORECASE):
        message += "; a number has no quotes, and at most one point"
    raise InputError(message)


@cache
def adapter(annotation: Any) -> Any:
    """The pydantic validator of an annotation."""
    from pydantic import ConfigDict, TypeAdapter

    return TypeAdapter(annotation, config=ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True))


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return typing.get_args(annotation) if is_union else (annotation,)


@cache
def words_of(annotation: Any) -> list[str]:
    literals = (each for each in _alternatives(annotation) if typing.get_origin(each) is Literal)
    return [word for each in literals for word in typing.get_args(each) if isinstance(word, str)]


def describe(annotation: Any) -> str:
    """What an annotation admits, in words."""
    if len(alternatives := _alternatives(annotation)) > 1:
        return " or ".join(map(describe, alternatives))
    origin, args = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Literal:
        return " or ".join(map(str, args))
    if origin is list:
        return f"a list, each item {describe(args[0])}"
    if origin is dict:
        return "a mapping"
    if origin is Annotated:
        limits = {}  # by kind, as a later bound narrows an earlier one
        for limit in args[1:]:
            if isinstance(limit, MultipleOf):
                limits["step"] = "even" if limit.multiple_of == 2 else f"a multiple of {limit.multiple_of}"
            elif type(limit) in _BOUNDS:
                field, sign = _BOUNDS[type(limit)]
                limits[field] = f"{sign} {getattr(limit, field):.10g}"
        return f"{describe(args[0])} ({', '.join(limits.values())})" if limits else describe(args[0])
    return _NOUNS.get(annotation) or str(getattr(annotation, "__name__", annotation))

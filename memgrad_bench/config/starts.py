"""The `x0` and `scale` of an entry of `problems`."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from memgrad_bench.config.catalogue import start_of
from memgrad_bench.config.overlay import grid
from memgrad_bench.config.problem_spec import Function, ProblemSpec, Start, TypedFunction
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief
from memgrad_bench.core.options import known_keys, validate
from memgrad_bench.core.spelling import canonical
from memgrad_bench.formula.parser import parse, refuse_unused, split_formula
from memgrad_bench.formula.problem import START


def starts_in(x0: Any) -> list[Any]:
    several = isinstance(x0, list) and x0 and all(isinstance(each, list | dict) for each in x0)
    return x0 if isinstance(x0, list) and several else [x0]


def is_formula(start: Any) -> bool:
    return isinstance(start, str) or (isinstance(start, dict) and "formula" in map(canonical, map(str, start)))


def from_each_start(
    label: str, n: int | None, function: Function, own: dict[str, Any]
) -> Iterator[tuple[str, int, ProblemSpec]]:
    """The label, the size and the spec for each start and scale."""
    starts = starts_in(own.get("x0"))
    parameters = function.parameters if isinstance(function, TypedFunction) else {}
    for number, given in enumerate(starts, 1):
        start = None
        if is_formula(given):
            start = _by_formula(given, n, parameters)
        elif given is not None:
            with inside("x0"):
                start = _by_numbers(given, n)
        size = start.n if start else n
        assert size is not None
        shown = f"{label} start {number}" if len(starts) > 1 else label
        for factor, _ in grid(own.get("scale", 1)):
            with inside("scale"):
                scale = validate(float, factor)
            if scale == 1:
                yield shown, size, ProblemSpec(function, start)
            else:
                yield f"{shown} ({scale:g} x0)", size, ProblemSpec(function, start, scale)


def _by_formula(given: Any, n: int | None, shared: Mapping[str, Any]) -> Start:
    """It may use the parameters of the problem's own formula."""
    with inside("x0"):
        text, parameters = split_formula(given)
        if re.fullmatch(r"\([^()]*,[^()]*\)|[-+\d.e]+([\s;]+[-+]?[\d.][-+\d.e]*)+", text.strip()):
            raise InputError(f"write the components as a list, such as [1, -2], not {brief(text)}")
        if n is None:
            raise InputError("a start given by a formula needs 'n'")
        refuse_unused(parameters, [parse(text, START, {**shared, **parameters})])
    start = Start({**shared, **parameters, "formula": text}, n)
    start_of(start)
    return start


def _by_numbers(given: Any, n: int | None) -> Start:
    """A list, one number for all components, or {repeat: list}."""
    repeated = not isinstance(given, list)
    values = known_keys(given, ["repeat", "formula"]).get("repeat") if isinstance(given, dict) else given
    x0 = []
    for index, value in enumerate(values if isinstance(values, list) else [values]):
        with inside(*[index] * isinstance(given, list)):
            x0.append(validate(float, value))
    if not x0 or (n is not None and n != len(x0) and not (repeated and n > len(x0))):
        hint = "; {repeat: [...]} repeats them" if n and 0 < len(x0) < n else ""
        raise InputError(f"has {len(x0)} components{f', but n is {n}' if n else ''}{hint}")
    return Start(x0, n or len(x0))

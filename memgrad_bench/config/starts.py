"""The `x0` and `scale` of an entry of `problems`."""

import re
from collections.abc import Iterator
from typing import Any

from memgrad_bench.config.catalogue import Spec, start_of
from memgrad_bench.config.overlay import grid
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


def from_each_start(label: str, n: int | None, spec: Spec, own: dict[str, Any]) -> Iterator[tuple[str, int, Spec]]:
    """The label, the size and the spec for each start and scale."""
    starts = starts_in(own.get("x0"))
    for number, given in enumerate(starts, 1):
        if is_formula(given):
            start = _by_formula(given, n, spec.get("parameters", {}))
        else:
            with inside("x0"):
                start = {} if given is None else _by_numbers(given, n)
        size = start.get("n", n)
        assert size is not None
        shown = f"{label} start {number}" if len(starts) > 1 else label
        for factor, _ in grid(own.get("scale", 1)):
            with inside("scale"):
                scale = validate(float, factor)
            if scale == 1:
                yield shown, size, spec | start
            else:
                yield f"{shown} ({scale:g} x0)", size, spec | start | {"scale": scale}


def _by_formula(given: Any, n: int | None, shared: Spec) -> Spec:
    """It may use the parameters of the problem's own formula."""
    with inside("x0"):
        text, parameters = split_formula(given)
        if re.fullmatch(r"\([^()]*,[^()]*\)|[-+\d.e]+([\s;]+[-+]?[\d.][-+\d.e]*)+", text.strip()):
            raise InputError(f"write the components as a list, such as [1, -2], not {brief(text)}")
        if n is None:
            raise InputError("a start given by a formula needs 'n'")
        refuse_unused(parameters, [parse(text, START, shared | parameters)])
    start = {"x0": {**shared, **parameters, "formula": text}, "n": n}
    start_of(start)
    return start


def _by_numbers(given: Any, n: int | None) -> Spec:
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
    return {"x0": x0, "n": n or len(x0)}

"""A problem as plain data (a spec): check it, fill in its defaults, and build it.

A spec has `name` and `options`; or `fun`, `jac` and `x0`; or the formulas `f` and `minimum` with `parameters`, `n` and
`x0`. Its `x0`, a formula or a list to repeat to length `n`, replaces the problem's own start. It may multiply that by
`scale`, and change its last digits by `jitter`, a seed.
"""

import random
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import EPS, Vector
from memgrad_bench.config.problem_names import import_collections, is_andreis, name_of, unknown
from memgrad_bench.config.usercode import Code, is_reference
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief, explain
from memgrad_bench.core.options import known_keys, validate
from memgrad_bench.core.problem import Member, Problem, Size, problem, problem_sets
from memgrad_bench.core.registry import Entry
from memgrad_bench.core.spelling import canonical, choose
from memgrad_bench.formula.parser import parse
from memgrad_bench.formula.problem import FUNCTION, MINIMUM, START, fixed_value, function_and_gradient

Spec = dict[str, Any]
CUTEST = "cutest"


def set_members(name: object) -> list[Member]:
    import_collections()
    return list(problem_sets[choose(name, problem_sets, "problem set")]())


def find_problem(name: Any, code: Code) -> tuple[Any, Entry, Spec]:
    """The name to keep, the entry, and the options that the name itself gives (as cutest:NAME does)."""
    import_collections()
    if isinstance(name, str) and canonical(name).startswith(f"{CUTEST}:"):
        return CUTEST, problem[CUTEST], {"sif": name.partition(":")[2].strip().upper()}
    if not isinstance(name, str) or name.endswith(".py") or canonical(name) in map(canonical, _own_names()):
        return *code.lookup(problem, name), {}
    if found := (is_andreis(name) or not is_reference(name)) and name_of(name):
        return found, problem[found], {}
    # A user's own module may be called andrei.
    if is_reference(name) and not (is_andreis(name) and not code.has_module("andrei")):
        return *code.lookup(problem, name), {}
    raise unknown(name)


def is_collected(name: object) -> bool:
    """Whether a spec's name is that of a built-in problem, even if it looks like a user's module:function."""
    import_collections()
    return name in problem.entries and problem.entries[str(name)].built_in


def _own_names() -> list[str]:
    return [name for name, entry in problem.entries.items() if not entry.built_in]


def resolve_problem(
    name: Any, options: Mapping[str, Any], code: Code, other_keys: Iterable[str] = ()
) -> tuple[Spec, int]:
    """The spec of a named problem, and its n. `other_keys` are what else a misspelt option may have meant."""
    with inside("name"):
        name, entry, implied = find_problem(name, code)
    options = {**implied, **options}
    asked = None
    if "n" not in entry.options:  # a problem of one size may still be asked for by that size
        with inside("n"):
            asked = next((validate(Size, options.pop(key)) for key in list(options) if canonical(key) == "n"), None)
    known_keys(options, [*entry.options, *other_keys], "option")
    spec = {"name": name, "options": entry.resolve(options)}
    if entry.facts.size:
        n = entry.facts.size(spec["options"])
    elif entry.built_in and spec["options"].get("n", 0) > 100_000:
        n = spec["options"]["n"]  # not worth building just to be told
    else:
        n = _call_builder(entry, spec["options"]).n
    if asked not in (None, n):
        scalable = name_of(f"extended {entry.name}") if entry.built_in else None
        raise InputError(f"{entry.name} has n = {n}, and no other size{f'; see {scalable}' if scalable else ''}", "n")
    return spec, n


def _call_builder(entry: Entry, options: Spec) -> Problem:
    try:
        built = entry.function(**options)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"building the problem {entry.name} failed: {explain(error)}") from error
    if not isinstance(built, Problem):
        raise InputError(f"{entry.name} must return a memgrad_bench.Problem, not {brief(built)}")
    return built


def build_problem(spec: Spec, code: Code) -> Problem:
    if "fun" in spec:
        jac = code.load(spec["jac"]) if isinstance(spec["jac"], str) else spec["jac"]
        built = Problem(code.load(spec["fun"]), jac, np.zeros(1))
    elif "f" in spec:
        fun, jac = function_and_gradient(parse(spec["f"], FUNCTION, spec["parameters"], "f"), spec["n"])
        built = Problem(fun, jac, np.zeros(1), minimum_of(spec))
    else:
        built = _call_builder(find_problem(spec["name"], code)[1], spec["options"])
    x0 = start_of(spec) if "x0" in spec else built.x0
    if "scale" in spec:
        x0 = spec["scale"] * x0
    if "jitter" in spec:
        x0 = _jittered(x0, spec["jitter"])
    return built if x0 is built.x0 else replace(built, x0=x0)


def start_of(spec: Spec) -> Vector:
    if not isinstance(spec["x0"], dict):
        return np.resize(spec["x0"], spec["n"])
    parameters = dict(spec["x0"])
    return np.asarray(fixed_value(parse(parameters.pop("formula"), START, parameters, "x0"), spec["n"], START))


def minimum_of(spec: Spec) -> float | None:
    if spec["minimum"] is None:
        return None
    return float(fixed_value(parse(spec["minimum"], MINIMUM, spec["parameters"], "minimum"), spec["n"], MINIMUM))


def _jittered(x0: Vector, seed: int) -> Vector:
    """Each component moved by up to 2 units in its last place; a zero, in the last place of the largest or of 1."""
    draw = random.Random(seed).random  # Python promises that this stream never changes
    moves = np.array([(-2, -1, 1, 2)[int(4 * draw())] for _ in range(x0.size)])
    return np.asarray(x0 + moves * np.where(x0 == 0, EPS * (np.abs(x0).max() or 1.0), np.spacing(np.abs(x0))))

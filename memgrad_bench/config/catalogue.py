"""Finding a problem by its name, filling in its defaults, and building the problem that a spec describes."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import EPS, Vector
from memgrad_bench.config.problem_names import import_collections, is_andreis, name_of, unknown
from memgrad_bench.config.problem_spec import Named, ProblemSpec, Start, TypedFunction, UserFunction
from memgrad_bench.config.usercode import Code, is_reference
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief, explain
from memgrad_bench.core.options import known_keys, validate
from memgrad_bench.core.problem import Member, Problem, Size, problem, problem_sets
from memgrad_bench.core.registry import Entry
from memgrad_bench.core.spelling import canonical, choose
from memgrad_bench.formula.parser import parse
from memgrad_bench.formula.problem import FUNCTION, MINIMUM, START, fixed_value, function_and_gradient

CUTEST = "cutest"


def set_members(name: object) -> list[Member]:
    import_collections()
    return list(problem_sets[choose(name, problem_sets, "problem set")]())


def find_problem(name: Any, code: Code) -> tuple[Any, Entry, dict[str, Any]]:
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
) -> tuple[Named, int]:
    """A named problem with all its options, and its n. `other_keys` are what else a misspelt option may have meant."""
    with inside("name"):
        name, entry, implied = find_problem(name, code)
    options = {**implied, **options}
    asked = None
    if "n" not in entry.options:  # a problem of one size may still be asked for by that size
        with inside("n"):
            asked = next((validate(Size, options.pop(key)) for key in list(options) if canonical(key) == "n"), None)
    known_keys(options, [*entry.options, *other_keys], "option")
    resolved = entry.resolve(options)
    if entry.facts.size:
        n = entry.facts.size(resolved)
    elif entry.built_in and resolved.get("n", 0) > 100_000:
        n = resolved["n"]  # not worth building just to be told
    else:
        n = _call_builder(entry, resolved).n
    if asked not in (None, n):
        scalable = name_of(f"extended {entry.name}") if entry.built_in else None
        raise InputError(f"{entry.name} has n = {n}, and no other size{f'; see {scalable}' if scalable else ''}", "n")
    return Named(name, resolved), n


def _call_builder(entry: Entry, options: Mapping[str, Any]) -> Problem:
    try:
        built = entry.function(**options)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"building the problem {entry.name} failed: {explain(error)}") from error
    if not isinstance(built, Problem):
        raise InputError(f"{entry.name} must return a memgrad_bench.Problem, not {brief(built)}")
    return built


def build_problem(spec: ProblemSpec, code: Code) -> Problem:
    built = _with_its_own_start(spec, code)
    x0 = start_of(spec.start) if spec.start else built.x0
    if spec.scale != 1:
        x0 = spec.scale * x0
    if spec.jitter is not None:
        x0 = _jittered(x0, spec.jitter)
    return built if x0 is built.x0 else replace(built, x0=x0)


def _with_its_own_start(spec: ProblemSpec, code: Code) -> Problem:
    function = spec.function
    if isinstance(function, Named):
        _, entry, _ = find_problem(function.name, code)
        return _call_builder(entry, function.options)
    assert spec.start is not None
    no_start = np.zeros(1)  # the other kinds always have a start in the spec
    if isinstance(function, UserFunction):
        jac = code.load(function.jac) if isinstance(function.jac, str) else function.jac
        return Problem(code.load(function.fun), jac, no_start)
    formula = parse(function.f, FUNCTION, function.parameters, "f")
    fun, jac = function_and_gradient(formula, spec.start.n)
    return Problem(fun, jac, no_start, minimum_of(function, spec.start.n))


def start_of(start: Start) -> Vector:
    if isinstance(start.x0, list):
        return np.resize(start.x0, start.n)
    parameters = dict(start.x0)
    formula = parse(parameters.pop("formula"), START, parameters, "x0")
    return np.asarray(fixed_value(formula, start.n, START))


def minimum_of(function: TypedFunction, n: int) -> float | None:
    if function.minimum is None:
        return None
    formula = parse(function.minimum, MINIMUM, function.parameters, "minimum")
    return float(fixed_value(formula, n, MINIMUM))


def _jittered(x0: Vector, seed: int) -> Vector:
    """Each component moved by up to 2 units in its last place; a zero, in the last place of the largest or of 1."""
    draw = random.Random(seed).random  # Python promises that this stream never changes
    moves = np.array([(-2, -1, 1, 2)[int(4 * draw())] for _ in range(x0.size)])
    return np.asarray(x0 + moves * np.where(x0 == 0, EPS * (np.abs(x0).max() or 1.0), np.spacing(np.abs(x0))))

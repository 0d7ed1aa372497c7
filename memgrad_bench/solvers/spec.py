"""A solver as plain data (a spec): check it, fill in its defaults, and build the method that it describes."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.extras import require
from memgrad_bench.core.messages import brief, notes
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Option, options_of, take_keys, validate, words_of
from memgrad_bench.core.registry import Entry, Lookup, Registry
from memgrad_bench.core.spelling import canonical, is_close
from memgrad_bench.formula.parser import parameters_of, split_formula
from memgrad_bench.solvers.driver import Method
from memgrad_bench.solvers.formulas import TESTS, Builder, resolve_part, search_formulas
from memgrad_bench.solvers.methods import betas, conjugate, peers, quasi_newton  # noqa: F401  (each registers names)
from memgrad_bench.solvers.papers import (  # noqa: F401
    duranovic_milicic,
    liu_zheng,
    shi_shen,
    shi_shen_trust_region,
    yu_zang_liu,
    zhang,
)
from memgrad_bench.solvers.registries import beta, line_search, method
from memgrad_bench.solvers.searches import backtracking, by_formula, hager_zhang, wolfe  # noqa: F401
from memgrad_bench.solvers.searches.ray import LineSearch

Spec = dict[str, Any]

DEFAULT_METHOD = "cg"


def method_options(entry: Entry) -> dict[str, Option]:
    """A method's options. `beta` and `line_search` are specs here, and become callables in `build_solver`."""
    defaults = {"beta": entry.facts.beta, "line_search": entry.facts.line_search or {"rule": "strong-wolfe"}}
    return {
        name: Option(Any, defaults[name]) if _is_part(name, option) else option
        for name, option in entry.options.items()
    }


def _is_part(name: str, option: Option) -> bool:
    # A user's method may well have a plain number called beta.
    return name in ("beta", "line_search") and not (
        isinstance(option.default, int | float) or option.annotation is float
    )


def _parts(entry: Entry) -> list[str]:
    return [name for name, option in entry.options.items() if _is_part(name, option)]


def resolve_solver(given: object, lookup: Lookup) -> Spec:
    """The spec of a solver, given as the name of a method or as a mapping of `method` and its options."""
    name, entry, options = _split(given, "method", DEFAULT_METHOD, method, lookup)
    if entry.built_in and isinstance(restart := options.get("restart"), str) and re.search("[<>=]", restart):
        raise InputError(f'write a condition as {{when: "{restart}"}}', "restart")
    spec = {"method": name, **entry.resolve(options, method_options(entry))}
    if entry.facts.needs:
        with inside("method"):
            require(*entry.facts.needs, entry.name)
    for option in _formula_options(entry, spec):
        with inside(option):
            spec[option] = resolve_part(option, spec[option])
    if "direction" in _formula_options(entry, spec):
        if take_keys(options, ["beta"])[0].get("beta") is not None:
            raise InputError("a direction replaces -g + beta d_prev; give its beta beside its 'formula'", "beta")
        spec["beta"] = None
    elif "beta" in _parts(entry):
        with inside("beta"):
            spec["beta"] = _resolve_beta(spec["beta"], lookup)
    if "line_search" in _parts(entry):
        with inside("line_search"):
            spec["line_search"] = _resolve_search(spec["line_search"], entry, lookup)
    return spec


def option_names(given: object, lookup: Lookup) -> list[str]:
    """Those that the solver's method takes."""
    return list(map(canonical, _split(given, "method", DEFAULT_METHOD, method, lookup)[1].options))


def _formula_options(entry: Entry, spec: Spec) -> list[str]:
    """Those that only our own methods take as formulas; a user's may mean anything by these names."""
    stated = {"direction": spec.get("direction") is not None, "restart": isinstance(spec.get("restart"), dict)}
    return [option for option in stated if stated[option] and entry.built_in]


def _split(given: object, key: str, default: Any, registry: Registry, lookup: Lookup) -> tuple[Any, Entry, Spec]:
    """A name, or a mapping that names something under `key`: that name, its entry, and the rest of the mapping."""
    if not isinstance(given, Mapping):
        name, entry = lookup(registry, given)
        return name, entry, {}
    naming = [each for each in given if canonical(str(each)) == key]
    if not naming:
        for each in given:  # a misspelt key is a likelier cause than a missing one
            if is_close(str(each), key):
                raise InputError(f"unknown key {brief(each)}; did you mean '{key}'?", each)
        if default is None:
            raise InputError(f"'{key}' is missing")
    with inside(key):
        name, entry = lookup(registry, given[naming[0]] if naming else default)
    return name, entry, {each: value for each, value in given.items() if each not in naming[:1]}


def _resolve_search(given: object, user: Entry, lookup: Lookup) -> Spec:
    default = method_options(user)["line_search"].default
    name, entry, options = _split(given, "rule", default["rule"], line_search, lookup)
    if isinstance(given, Mapping) and len(options) == len(given):
        # With no rule named, the options adjust the method's own search.
        own, rest = take_keys(options, entry.options)
        options = {key: default[key] for key in default if key != "rule"} | own | rest
    if entry.facts.needs_next and user.built_in and not user.facts.offers_next:
        able = ", ".join(each.name for each in method.built_in().values() if each.facts.offers_next)
        raise InputError(f"{name} tests the next conjugate direction, so it works with {able}, not {user.name}")
    entry = entry.under(options)
    own, rest = take_keys(options, entry.options)
    texts = _search_texts(entry, own)
    _refuse_options_of_other_procedures(entry, own, rest, formulas=str([texts, *rest.values()]))
    if not texts:
        return {"rule": name, **entry.resolve(options)}
    parameters = parameters_of(rest)
    if "first" in texts:
        with inside("first"):
            texts["first"], its_own = split_formula(texts["first"])
        parameters |= its_own
        if clash := [key for key in its_own if key in rest or key in ("rule", *entry.options)]:
            raise InputError("is a key of the search too; give this parameter another name", "first", clash[0])
    resolved = entry.resolve(own | ({"first": 1.0} if "first" in texts else {}))
    decrease = search_formulas(texts, parameters, entry.options).get("decrease")
    if decrease and not decrease.names & {"f_new", "g_new", "x_new"}:
        notes.warning(f"decrease: '{texts['decrease']}' does not look at the trial point, whose value is f_new")
    return {"rule": name, **resolved, **texts, **parameters}


def _refuse_options_of_other_procedures(entry: Entry, own: Spec, rest: Spec, formulas: str) -> None:
    """Name the procedure that a key belongs to, unless one of the `formulas` uses that key as a parameter."""
    for procedure, holder in entry.facts.procedures.items():
        misplaced, _ = take_keys(rest, options_of(holder))
        for name in misplaced:
            if not re.search(rf"\b{name}\b", formulas, re.IGNORECASE):
                if "procedure" in own:
                    with inside("procedure"):  # a misspelt procedure is the likelier fault
                        validate(entry.options["procedure"].annotation, own["procedure"])
                raise InputError(f"this option belongs to `procedure: {procedure}`, so set that procedure too", name)


def _search_texts(entry: Entry, options: Spec) -> Spec:
    """The options of a search that are formulas. `first` can be one wherever it is a First."""
    texts = {}
    if entry.function is by_formula.by_formula:
        texts = {key: text for key in TESTS if (text := options.get(key, entry.options[key].default)) is not None}
    words = words_of(entry.options["first"].annotation) if "first" in entry.options else []
    first = options.get("first")
    if "scaled" in words and (isinstance(first, Mapping) or (isinstance(first, str) and canonical(first) not in words)):
        texts["first"] = first
    return texts


def _resolve_beta(given: object, lookup: Lookup) -> Spec:
    if isinstance(given, Mapping) and any(is_close(str(key), "formula") for key in given):
        return resolve_part("beta", given)
    if isinstance(given, str) and ":" not in given and re.search("[@(*]", given):
        raise InputError(f'write a formula as {{formula: "{given}"}}')
    name, entry, options = _split(given, "name", None, beta, lookup)
    return {"name": name, **entry.resolve(options)}


def check_size(spec: Spec, n: int, lookup: Lookup) -> None:
    """Refuse an n that the method's n x n matrices make too large."""
    entry = lookup(method, spec["method"])[1]
    if n > (entry.facts.max_n or n):
        raise InputError(f"{entry.name} holds an n x n matrix, so n may be at most {entry.facts.max_n}, not {n}")


def build_solver(spec: Spec, lookup: Lookup) -> Method:
    """The method of a resolved spec, for one run."""

    def bound(registry: Registry, part: Spec, key: str) -> Callable[..., Any]:
        options = {name: value for name, value in part.items() if name != key}
        return partial(lookup(registry, part[key])[1].function, **options)

    entry, spec = lookup(method, spec["method"])[1], dict(spec)
    if entry.facts.needs:
        import_module(entry.facts.needs[0])  # now, so that it is not timed
    builder = Builder()
    if "line_search" in _parts(entry):
        options = spec["line_search"]
        rule = lookup(line_search, options["rule"])[1].under(options)
        parameters = {key: options[key] for key in options if key not in ("rule", *rule.options)}
        own = {key: options[key] for key in options if key not in parameters}
        spec["line_search"] = LineSearch(
            bound(line_search, own | builder.search(_search_texts(rule, own), parameters), "rule")
        )
    if "beta" in _parts(entry) and (part := spec["beta"]):
        spec["beta"] = builder.part("beta", part) if "formula" in part else bound(beta, part, "name")
    spec |= {option: builder.part(option, spec[option]) for option in _formula_options(entry, spec)}
    iterates = bound(method, spec, "method")

    def run(objective: Objective, point: Point) -> Iterable[Point]:
        builder.prepare(objective)
        return iterates(objective, point)  # type: ignore[no-any-return]

    return run

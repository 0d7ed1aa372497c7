"""The `problems` of a config, expanded to the rows of its table."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import starmap
from pathlib import Path
from typing import Any

from memgrad_bench.config.catalogue import build_problem, find_problem, minimum_of, resolve_problem, set_members
from memgrad_bench.config.document import Document
from memgrad_bench.config.overlay import grid, grid_label, grid_size
from memgrad_bench.config.problem_names import note_namesake
from memgrad_bench.config.problem_spec import Function, ProblemSpec, TypedFunction, UserFunction
from memgrad_bench.config.starts import from_each_start, starts_in
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief
from memgrad_bench.core.options import known_keys, take_keys, validate
from memgrad_bench.core.problem import Problem, Size
from memgrad_bench.core.spelling import canonical, suggestion
from memgrad_bench.formula.parser import formula_text, parameters_of, parse, refuse_unused
from memgrad_bench.formula.problem import FUNCTION, MINIMUM, START, expanded_function

_KINDS = ("name", "set", "fun")
_COMMON = ("label", "x0", "scale")


@dataclass(frozen=True)
class Case:
    """One row of the table: a problem at one size, from one start."""

    label: str
    n: int
    spec: ProblemSpec


def count_cases(problems: Any) -> int:
    """How many rows there will be, found without building one."""
    count = 0
    for index, given in enumerate(_entries(problems)):
        with inside(index):
            own, options = _split(given)
            with inside("set"):
                members = len(set_members(own["set"])) if "set" in own else 1
            count += members * grid_size(options | {"scale": own.get("scale")}) * len(starts_in(own.get("x0")))
    return count


def expand_cases(problems: Any, shared: dict[str, Any], code: Code) -> list[Case]:
    """`shared` holds options for every named problem that takes them."""
    cases: dict[tuple[str, int], Case] = {}
    offered: set[str] = set()
    for index, given in enumerate(_entries(problems)):
        with inside("problems", index):
            own, options = _split(given)
            for case in _expand(own, options, shared, offered, code):
                if (case.label, case.n) in cases:
                    raise InputError(f"'{case.label}' with n = {case.n} is a row already; give one of them a label")
                cases[case.label, case.n] = case
    for key in shared:
        if canonical(key) not in map(canonical, offered):
            raise InputError(f"no problem takes '{key}'; {suggestion(key, sorted(offered))}", "problem_options", key)
    return list(cases.values())


def label_text(value: Any) -> str:
    text = " ".join(validate(str, value).split("\n")).strip()
    if not text or not text.replace("\xa0", " ").isprintable():
        raise InputError(f"a label must be visible text on one line, got {brief(value)}")
    return str(text)


def _entries(problems: Any) -> list[Any]:
    if not isinstance(problems, list) or not problems:
        raise InputError(f"expected a list of problems, each on a line that starts with '- ', got {brief(problems)}")
    return problems


def _split(given: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys that every kind of entry knows, and the rest."""
    if not isinstance(given, dict):
        return {"name": given}, {}
    ours = {key: value for key, value in given.items() if canonical(key) in (*_KINDS, *_COMMON)}
    own, rest = known_keys(ours, (*_KINDS, *_COMMON)), {key: given[key] for key in given if key not in ours}
    kinds = sum(kind in own for kind in _KINDS)
    if not kinds and "f" in take_keys(rest, ["f"])[0]:  # beside a name, f may be an option of a user's builder
        formulas, rest = take_keys(rest, ("f", "minimum"))
        return own | formulas, rest
    if kinds != 1:
        known_keys(rest, (*_KINDS, "f", *_COMMON, "n", "jac"))
        raise InputError("a problem needs exactly one of 'name', 'set', 'f' and 'fun'")
    return own, rest


def _expand(
    own: dict[str, Any], options: dict[str, Any], shared: dict[str, Any], offered: set[str], code: Code
) -> Iterator[Case]:
    with inside("label"):
        label = None if own.get("label") is None else label_text(own["label"])
    if "f" in own:
        yield from _by_formula(own, options, label)
        return
    if "fun" in own:
        yield from _own_function(own, known_keys(options, ("jac", "n", *_COMMON)), label, code)
        return
    for member in set_members(own["set"]) if "set" in own else [{"name": own["name"]}]:
        with inside("name"):
            name, entry, implied = find_problem(member["name"], code)
        offered.update(entry.options)
        title = f"{name}:{implied['sif']}" if implied else str(name)
        if "set" not in own and entry.built_in and not implied:
            note_namesake(own["name"], name)
            if isinstance(own["name"], str) and canonical(own["name"]) != canonical(title):
                title = label_text(own["name"])  # as the paper spells it
        title = title if label is None else f"{label} {title}" if "set" in own else label
        # The entry's own options come first, then the shared ones, then the set's.
        taken = {key: value for key, value in shared.items() if canonical(key) in map(canonical, entry.options)}
        preset = {key: value for key, value in member.items() if key != "name"}
        for chosen, picked in grid(options):
            layers = {canonical(key): (key, value) for layer in (preset, taken) for key, value in layer.items()}
            given = dict(pair for key, pair in layers.items() if key not in map(canonical, chosen)) | chosen
            try:
                named, n = resolve_problem(member["name"], given, code, other_keys=_COMMON)
            except InputError as error:
                error.message += f" (for {name})" if "set" in own or taken else ""
                raise
            shown = grid_label(title, [(key, value) for key, value in picked if canonical(key) != "n"])
            yield from _from_each_start(shown, n, named, own)


def _own_function(own: dict[str, Any], rest: dict[str, Any], label: str | None, code: Code) -> Iterator[Case]:
    function = UserFunction(own["fun"], rest.get("jac"))
    for key, reference in vars(function).items():
        with inside(key):
            if key == "fun" or not (reference is None or reference is True):
                code.load(reference)
    if own.get("x0") is None:
        raise InputError("a problem given by 'fun' needs the start point 'x0'")
    for size, _ in grid(rest.get("n")):
        with inside("n"):
            n = None if size is None else validate(Size, size)
        yield from _from_each_start(label or own["fun"], n, function, own)


def _by_formula(own: dict[str, Any], options: dict[str, Any], label: str | None) -> Iterator[Case]:
    texts = {}
    for key in ("f", "minimum"):
        with inside(key):
            texts[key] = None if key == "minimum" and own.get(key) is None else formula_text(own[key])
    for chosen, picked in grid(options):
        size, given = take_keys(chosen, ["n"])
        with inside("n"):
            n = None if size.get("n") is None else validate(Size, size["n"])
        parameters = parameters_of(given)
        if taken := [key for key in ("scale", "label") if key in own and re.search(rf"\b{key}\b", texts["f"] or "")]:
            raise InputError("is a key of every problem, so it cannot name a parameter", taken[0])
        f = parse(texts["f"] or "", FUNCTION, parameters, "f")
        if own.get("x0") is None:
            refuse_unused(parameters, [f], (*_COMMON, "minimum"))
            raise InputError("a problem given by 'f' needs the start point 'x0'")
        starts = starts_in(own["x0"])
        if n is None and not all(isinstance(each, list) for each in starts):
            if not f.components or f.names:
                raise InputError("this problem needs 'n', or else an 'x0' that lists every component")
            n = f.components
        sized = {key for key in chosen if key not in given}
        shown = grid_label(
            label or " ".join(f.position.text.split()), [pair for pair in picked if pair[0] not in sized]
        )
        function = TypedFunction(texts["f"] or "", texts["minimum"], parameters)
        cases = list(_from_each_start(shown, n, function, own))
        others = [parse(texts["minimum"], MINIMUM, parameters, "minimum")] if texts["minimum"] else []
        given_starts = [case.spec.start.x0 for case in cases if case.spec.start]
        others += [parse(each["formula"], START, each) for each in given_starts if isinstance(each, dict)]
        refuse_unused(parameters, [f, *others], (*_COMMON, "minimum"))
        for case in {case.n: case for case in cases}.values():
            expanded_function(f, case.n)
            minimum_of(function, case.n)
        yield from cases


def _from_each_start(label: str, n: int | None, function: Function, own: dict[str, Any]) -> Iterator[Case]:
    return starmap(Case, from_each_start(label, n, function, own))


def only_case(entry: Any, code: Code) -> Case:
    """The one row of an entry that stands outside a config."""
    try:
        cases = [] if count_cases([entry]) > 1 else list(_expand(*_split(entry), {}, set(), code))
    except InputError as error:
        error.path = error.path[error.path[:1] == (0,) :]
        raise
    if len(cases) != 1:
        raise InputError("this must be one problem; a set or a list of values needs a config")
    return cases[0]


def load_problem(name: str | Mapping[str, Any], **options: Any) -> Problem:
    """A problem by name, as in load_problem("Penalty I", n=50), "cutest:ARWHEAD" or "file.py:builder"; or as a config
    has it, as in load_problem({"f": "sum(x[i]**4, i, 1, n)", "n": 10, "x0": 1}).
    """
    code = Code(Path.cwd(), portable=False)
    if isinstance(name, Mapping):
        spec = only_case(Document({**name, **options}, "").data, code).spec
    else:
        named, _ = resolve_problem(name, options, code)
        note_namesake(name, named.name)
        spec = ProblemSpec(named)
    return build_problem(spec, Code(Path.cwd(), portable=False))  # afresh: the first try may have drawn random numbers

"""What is built in, with options and defaults, as text."""

import json
from collections.abc import Callable, Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from memgrad_bench.config.document import Document
from memgrad_bench.config.load import bundled_configs
from memgrad_bench.config.problem_names import import_collections, name_of
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import read_text
from memgrad_bench.core.options import REQUIRED, Option, describe, options_of
from memgrad_bench.core.problem import problem, problem_sets
from memgrad_bench.core.registry import Entry
from memgrad_bench.core.spelling import canonical, choose, suggestion
from memgrad_bench.render.table import filled
from memgrad_bench.solvers.registries import beta, line_search, method
from memgrad_bench.solvers.resolve import method_options

Item = tuple[str, list[str]]  # a name, and the lines below it


def beta_formula(entry: Entry) -> str:
    """A built-in beta as the formula that gives the same counts, with its defaults written in."""
    return entry.facts.formula.format(**entry.resolve({}))


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_flow(item)}' for key, item in value.items())}}}"
    return value if isinstance(value, str) else f"{value:g}" if isinstance(value, float) else json.dumps(value)


def _options(options: Mapping[str, Option]) -> list[str]:
    kinds = {"beta": "see `memgrad list betas`", "line_search": "see `memgrad list line-searches`"}
    return [
        f"  {name}: {'(required)' if option.default is REQUIRED else _flow(option.default)}"
        f"    # {kinds.get(name) or describe(option.annotation)}"
        for name, option in options.items()
    ]


def _prose(text: str) -> list[str]:
    return [paragraph.replace("\n", " ") for paragraph in text.split("\n\n")]


def _methods() -> Iterator[Item]:
    for name, entry in method.built_in().items():
        limits = [f"n may be at most {entry.facts.max_n}."] if entry.facts.max_n else []
        limits += [f"Needs the extra '{entry.facts.needs.extra}'."] if entry.facts.needs else []
        yield name, _prose(entry.doc) + limits + _options(method_options(entry))


def _betas() -> Iterator[Item]:
    for name, entry in beta.built_in().items():
        yield name, [f"formula: {beta_formula(entry)}", *_prose(entry.doc), *_options(entry.options)]


def _line_searches() -> Iterator[Item]:
    for name, entry in line_search.built_in().items():
        lines = _prose(entry.doc) + _options(entry.options)
        for procedure, holder in entry.facts.procedures.items():
            lines += [f"With procedure: {procedure}, it also takes these options:", *_options(options_of(holder))]
        yield name, lines


def _problems() -> Iterator[Item]:
    import_collections()
    for name, entry in sorted(problem.built_in().items()):
        stated = {"Source": entry.facts.source, "Checked": entry.facts.checked, "Notes": entry.facts.notes}
        facts = [f"{title}: {text}" for title, text in stated.items() if text]
        size = [] if "n" in entry.options else [f"n = {entry.function().n}"]
        yield name, _prose("\n\n".join([entry.doc, *facts, *size])) + _options(entry.options)


def _sets() -> Iterator[Item]:
    import_collections()
    for name, members in problem_sets.items():
        try:
            names = [str(member["name"]) for member in members()]
            content = f"{len(names)} problems: {', '.join(names)}"
        except InputError as error:  # a missing extra
            content = str(error)
        yield name, _prose(f"{members.__doc__}\n\n{content}")


def _configs() -> Iterator[Item]:
    for name, path in bundled_configs().items():
        data = Document(read_text(path), name).data  # not loaded whole, which may need an extra
        readings = [f"Readings: {', '.join(data['readings'])}"] if "readings" in data else []
        yield name, [data["title"], *readings]


_LISTINGS: dict[str, Callable[[], Iterator[Item]]] = {
    "methods": _methods,
    "betas": _betas,
    "line-searches": _line_searches,
    "problems": _problems,
    "sets": _sets,
    "configs": _configs,
}


def names_of(kind: str) -> list[str]:
    import_collections()
    registries = {"methods": method, "betas": beta, "line-searches": line_search, "problems": problem}
    return list(bundled_configs() if kind == "configs" else registries[kind].built_in())


def _indented(line: str, width: int | None) -> str:
    """Without a terminal, an option or a formula stays on one line, to be copied."""
    is_code = line.startswith(("  ", "formula: "))
    return f"    {line}" if is_code and not width else filled(f"    {line}", width, " " * (8 if is_code else 4))


def listing(kind: str, glob: str = "*", width: int | None = None) -> str:
    items = dict(_LISTINGS[choose(kind, _LISTINGS, "kind")]())
    shown = [name for name in items if fnmatchcase(canonical(name), canonical(glob))]
    if not shown and choose(kind, _LISTINGS, "kind") == "problems" and (name := name_of(glob)):
        shown = [name]
    if not shown:
        raise InputError(f"nothing matches '{glob}'; {suggestion(glob, items)}")
    blocks = ([name, *(_indented(line, width) for line in items[name])] for name in shown)
    return "\n\n".join("\n".join(block) for block in blocks)

"""Faithful implementations of a config: they keep what it writes, and differ in what it leaves open."""

import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.config.experiment import Experiment
from memgrad_bench.config.load import Config
from memgrad_bench.config.overlay import merge
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.options import options_of
from memgrad_bench.core.spelling import canonical
from memgrad_bench.running.run import Runs
from memgrad_bench.solvers.properties import fixes_every_trial, is_ours, method_facts, search_facts
from memgrad_bench.solvers.searches.bracket import Bracket

VARIANTS = 16

_ROW_KEYS = ("problems", "problem_options")


@dataclass(frozen=True)
class Freedom:
    """What a column leaves open, besides rounding."""

    options: list[str]
    details: bool  # whether honest programs can differ in ways that no option names
    counting: bool
    inferred: bool = False  # whether the config's own run has settings that were inferred from the printed counts


@dataclass(frozen=True)
class Ensemble:
    """Each member is one program for the whole table."""

    rounded: list[Experiment]  # the config itself, from starts that differ in their last digits
    variants: list[Experiment]
    freedom: dict[str, Freedom]

    def own(self, label: str, members: Sequence[Runs]) -> Sequence[Runs]:
        """Of the runs of the config, its rounded copies and its variants, those that do not repeat this column."""
        return members if self.freedom[label].options else members[: 1 + len(self.rounded)]


def ensemble_of(config: Config, cells: Sequence[PrintedCell], reruns: int) -> Ensemble:
    default, rows = config.default, {cell.key.row for cell in cells}
    labels = list(dict.fromkeys(cell.solver for cell in cells))

    def printed_part(experiment: Experiment) -> Experiment:
        cases = [case for case in experiment.cases if (case.label, case.n) in rows]
        return replace(experiment, cases=cases, solvers={label: experiment.solvers[label] for label in labels})

    base = printed_part(default)
    rounded = [
        replace(base, cases=[replace(case, spec=replace(case.spec, jitter=seed)) for case in base.cases])
        for seed in range(reruns)
    ]
    variants, options = [], {label: dict.fromkeys(_inferred_options(config, label)) for label in labels}
    # The printed cells are matched to these rows. No row with an inferred problem may count against a column.
    rows_as_inferred = {key: config.inferred[key] for key in _ROW_KEYS if config.inferred.get(key)}
    for member in range(VARIANTS):
        setting = _pick("setting", config.open.settings, member) if config.open else {}
        changes = {}
        for label in labels:
            listed = (
                next((each for group, each in config.open.groups.items() if label in group), [])
                if config.open
                else [{}]
            )
            choice = _pick("choice", listed, member)
            changes[label] = _laid_under(_customary(config, label, choice, member), choice)
            options[label] |= dict.fromkeys(_keys(changes[label] | setting))
        if setting or any(changes.values()) or any(options.values()):
            with suppress(InputError):  # a customary value may contradict a written one, as c1 > c2 does
                variants.append(printed_part(config.variant(merge(rows_as_inferred, setting), changes)))
    freedom = {}
    for label in labels:
        inferred = _inferred_options(config, label)
        details = not all(fixes_every_trial(each.solvers[label]) for each in (default, config.stated))
        counting = label not in config.stated.countings or "counting" in _inferred_change(config, label)
        freedom[label] = Freedom(list(options[label]), details, counting, bool(inferred))
    return Ensemble(rounded, variants, freedom)


def _inferred_change(config: Config, label: str) -> dict[str, Any]:
    """What `inferred` sets in this column, with its keys in canonical spelling."""
    solvers = _lowered(config.inferred.get("solvers") or {})
    change = solvers.get(canonical(label))
    if isinstance(change, dict):
        return _lowered(change)
    if config.default.written[label] != config.stated.written[label]:  # by a method's name, or as one of a grid
        return _lowered(config.default.written[label])
    return {}


def _inferred_options(config: Config, label: str) -> list[str]:
    """The names of the inferred options that bear on this column. Those of one procedure go by that name."""
    whole_table = {key: config.inferred[key] for key in ("stop", *_ROW_KEYS) if key in config.inferred}
    names = [name.replace("-", "_") for name in _keys(_inferred_change(config, label) | whole_table)]
    return [name for name in names if name not in options_of(Bracket)]


def _pick(name: str, values: Sequence[Any], member: int) -> Any:
    """Each value about equally often, in an order that depends on the name alone: so columns vary together."""
    draw = random.Random(name).random  # Python promises that this stream never changes
    turns = sorted(range(max(VARIANTS, len(values))), key=lambda _: draw())
    return values[turns[member] % len(values)]


def _customary(config: Config, label: str, choice: dict[str, Any], member: int) -> dict[str, Any]:
    """A value for each option that the config leaves to its default."""
    spec = config.variant({}, {label: choice}).solvers[label] if choice else config.stated.solvers[label]
    written = _lowered(merge(config.stated.written[label], choice, ("solvers", label)))
    inferred = set(_keys(_inferred_change(config, label))) - set(_keys(choice))
    unwritten = {canonical(name) for name in inferred}  # even if the config writes them too

    def picked(customary: Mapping[str, Sequence[Any]], stated: set[str]) -> dict[str, Any]:
        fixed = stated - unwritten
        return {key: _pick(key, values, member) for key, values in customary.items() if canonical(key) not in fixed}

    if not is_ours(spec):
        return {}
    values = picked(method_facts(spec).customary, set(written))
    search = written.get("line-search")
    stated = set(_lowered(search)) if isinstance(search, dict) else set()
    stated |= set(method_facts(spec).line_search or ())  # a method's own search is part of the method
    if of_the_search := picked(search_facts(spec).customary, stated):
        values["line_search"] = of_the_search
    return values


def _lowered(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return {canonical(key): value for key, value in mapping.items()}


def _laid_under(customary: dict[str, Any], choice: dict[str, Any]) -> dict[str, Any]:
    """Both as one change. They share no option, but may both have some of the search."""
    key = next((key for key in choice if canonical(key) == "line-search"), None)
    if key is None or "line_search" not in customary:
        return customary | choice
    search = choice[key] if isinstance(choice[key], dict) else {"rule": choice[key]}
    rest = {name: value for name, value in choice.items() if name != key}
    return customary | rest | {"line_search": search | customary["line_search"]}


def _keys(change: Mapping[str, Any]) -> Iterator[str]:
    for key, value in change.items():
        yield from _keys(value) if isinstance(value, dict) else [key]

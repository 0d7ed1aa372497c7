"""Fit readings to a printed table by trying all that the config's `search` lists. Exact cells lead."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from memgrad_bench.auditing.agreement import FACTOR, is_near
from memgrad_bench.auditing.impossible import impossible_cells
from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.config.counting import Counting, usual_countings
from memgrad_bench.config.experiment import COUNTS, Experiment
from memgrad_bench.config.load import Config
from memgrad_bench.config.search_space import Overlay
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.result import Status
from memgrad_bench.running.run import Run, counted
from memgrad_bench.running.runner import Runner

SHUFFLES = 200

Mask = NDArray[np.bool_]  # its last axis has a flag for each printed cell
Pick = tuple[int, list[int]]  # a setting, and for each group a candidate: a choice and a way of counting


@dataclass(frozen=True)
class Fit:
    overlay: Overlay
    exact: int
    near: int  # whatever the cells' verdicts
    left: int  # cells still at `differs` with this and the fits before it


@dataclass(frozen=True)
class Search:
    tried: int
    fits: list[Fit]  # the best single reading, then those that add most to it
    chance: tuple[float, float]  # the mean of the best single reading's exact and near, with each column shuffled
    as_good: int  # how many of the shuffles did as well as the table itself
    unreached: int  # cells at `differs` that no reading tried comes near


class _Group:
    """The candidates of a group of columns under one setting, as arrays of candidates by cells."""

    def __init__(self, runs: list[list[Run | None]], ways: list[Counting]) -> None:
        def each_run(value: Callable[[Run], Any]) -> Any:
            return np.array([[value(run or Run(Status.ERROR)) for run in each] for each in runs])

        counts = {name: each_run(lambda run, name=name: run.counts.get(name, -1)) for name in COUNTS}  # type: ignore[misc]
        self.ways, self.counts = ways, [way.applied(counts) for way in ways]
        self.solved, self.failed = each_run(lambda run: run.converged), each_run(lambda run: is_near(None, run))

    def agreement(self, printed: dict[str, NDArray[np.float64]]) -> tuple[Mask, Mask]:
        """Exact and near, as `is_exact` and `is_near` have it. Only exact cells speak for a way of counting."""
        missing = {name: np.isnan(values) for name, values in printed.items()}
        is_failure = np.all(list(missing.values()), axis=0)
        exact = [
            np.all([missing[name] | (each[name] == printed[name]) for name in COUNTS], axis=0) for each in self.counts
        ]
        ours = self.counts[0]
        close = [
            missing[name] | ((ours[name] <= FACTOR * printed[name]) & (printed[name] <= FACTOR * ours[name]))
            for name in COUNTS
        ]
        near = np.where(is_failure, self.failed, self.solved & np.all(close, axis=0))
        all_exact = np.array(exact) & self.solved & ~is_failure
        return np.vstack(list(all_exact)), np.vstack(list(all_exact | near))


def search(config: Config, cells: Sequence[PrintedCell], runner: Runner, keep: Sequence[str], count: int) -> Search:
    """At most `count` readings, to stand beside the config's readings named in `keep`."""
    space = config.search
    if space is None:
        raise InputError(f"{config.path} has no 'search' section, which lists the readings to try")
    impossible = impossible_cells(config, cells, runner)
    explained = np.array([cell.key in impossible for cell in cells])
    kept = [config.default, *map(config.experiment, keep)]
    for experiment, runs in zip(kept, runner.run_all(kept), strict=True):
        table = counted(runs, experiment.countings)
        explained |= [cell.key in table and is_near(cell.counts, table[cell.key]) for cell in cells]
    groups = [[_group(config, setting, labels, cells, runner) for labels in space.groups] for setting in space.settings]
    printed = {name: np.array([(cell.counts or {}).get(name, np.nan) for cell in cells]) for name in COUNTS}

    def agreement(order: NDArray[np.intp]) -> list[list[tuple[Mask, Mask]]]:
        return [
            [each.agreement({name: printed[name][order] for name in COUNTS}) for each in setting] for setting in groups
        ]

    found, every = agreement(np.arange(len(cells))), np.ones(len(cells), dtype=bool)
    picks = [_best(found, every, ~explained)]
    for _ in range(count - 1):
        picks.append(_best(found, ~_covered(found, picks, explained), every))
    for index in [*range(1, count)] * 3:  # an early pick may be bettered once the later ones are known
        picks[index] = _best(found, ~_covered(found, picks[:index] + picks[index + 1 :], explained), every)
    fits = [
        Fit(
            _overlay(config, groups, pick),
            *_score(found, pick),
            int((~_covered(found, picks[: index + 1], explained)).sum()),
        )
        for index, pick in enumerate(picks)
    ]
    fits = fits[:1] + [fit for before, fit in pairwise(fits) if fit.left < before.left]
    draw = random.Random(0)
    shuffled = (agreement(_shuffle(cells, draw)) for _ in range(SHUFFLES))
    by_chance = [_score(each, _best(each, every, every)) for each in shuffled]
    reached = np.vstack([explained, *(near for setting in found for _, near in setting)]).any(axis=0)
    exact, near = np.mean(by_chance, axis=0).tolist()
    as_good = sum(each >= (fits[0].exact, fits[0].near) for each in by_chance)
    return Search(space.size, fits, (exact, near), as_good, int((~reached).sum()))


def _group(
    config: Config, setting: Overlay, labels: tuple[str, ...], cells: Sequence[PrintedCell], runner: Runner
) -> _Group:
    assert config.search is not None
    printed = [cell.counts for cell in cells if cell.solver in labels]
    variants = [
        _capped(config.variant(setting, dict.fromkeys(labels, each)), printed) for each in config.search.groups[labels]
    ]
    tables = [counted(runs, each.countings) for each, runs in zip(variants, runner.run_all(variants), strict=True)]
    is_stated = any(each.countings for each in variants)
    ways = [Counting()] if is_stated else usual_countings({name for counts in printed for name in counts or ()})
    return _Group([[table.get(cell.key) for cell in cells] for table in tables], ways)


def _capped(experiment: Experiment, printed: Sequence[dict[str, int] | None]) -> Experiment:
    """A longer run is near no cell of these columns, shuffled or not."""
    if not (printed and all(printed)):
        return experiment
    longest = FACTOR * max(min(counts.values()) for counts in printed if counts)
    stops = {label: experiment.stop_of(label) for label in experiment.solvers}
    return replace(
        experiment,
        stops={label: replace(stop, max_iterations=min(stop.max_iterations, longest)) for label, stop in stops.items()},
    )


def _best(found: list[list[tuple[Mask, Mask]]], wanted: Mask, then: Mask) -> Pick:
    """The reading exact in most `wanted` cells; among equals, near most of those, and then of `then`."""
    step = wanted.size + 1
    scores = [
        [(exact @ (wanted * step) + near @ (wanted * 1)) * step + near @ (then * 1) for exact, near in setting]
        for setting in found
    ]
    setting = int(np.argmax([sum(group.max() for group in each) for each in scores]))
    return setting, [int(group.argmax()) for group in scores[setting]]


def _score(found: list[list[tuple[Mask, Mask]]], pick: Pick) -> tuple[int, int]:
    exact, near = (
        sum(int(group[kind][index].sum()) for group, index in zip(found[pick[0]], pick[1], strict=True))
        for kind in (0, 1)
    )
    return exact, near


def _covered(found: list[list[tuple[Mask, Mask]]], picks: Sequence[Pick], already: Mask) -> Mask:
    picked = [found[setting][group][1][index] for setting, indices in picks for group, index in enumerate(indices)]
    return np.asarray(np.vstack([already, *picked]).any(axis=0))


def _shuffle(cells: Sequence[PrintedCell], draw: random.Random) -> NDArray[np.intp]:
    order = np.arange(len(cells))
    for solver in dict.fromkeys(cell.solver for cell in cells):
        column = [index for index, cell in enumerate(cells) if cell.solver == solver]
        order[column] = sorted(column, key=lambda _: draw.random())
    return order


def _overlay(config: Config, groups: list[list[_Group]], pick: Pick) -> Overlay:
    assert config.search is not None
    solvers: Overlay = {}
    for (labels, choices), group, index in zip(config.search.groups.items(), groups[pick[0]], pick[1], strict=True):
        way, choice = divmod(index, len(choices))
        counting = group.ways[way].changes()
        if change := choices[choice] | ({"counting": counting} if counting else {}):
            solvers |= dict.fromkeys(labels, change)
    return config.search.settings[pick[0]] | ({"solvers": solvers} if solvers else {})

"""Fit readings to a printed table by trying all that the config's `search` lists. Exact cells lead."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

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

_ROUNDS = 3
_IN_ANOTHER_GROUP = Run(Status.ERROR)  # agrees with no cell

Mask = NDArray[np.bool_]  # its last axis has a flag for each printed cell


class Pick(NamedTuple):
    setting: int
    candidates: list[int]  # for each group; a candidate is a choice of options together with a way of counting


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


class _Agreement(NamedTuple):
    """For each candidate of one group, the cells that it gives exactly, and those that it is near."""

    exact: Mask
    near: Mask


_Agreements = list[list[_Agreement]]  # by setting, and then by group


class _Group:
    """The candidates of a group of columns under one setting, as arrays of candidates by cells."""

    def __init__(self, runs: list[list[Run]], ways: list[Counting]) -> None:
        counts = {}
        for name in COUNTS:
            counts[name] = np.array([[run.counts.get(name, -1) for run in of_choice] for of_choice in runs])
        self.ways = ways
        self._counts = [way.applied(counts) for way in ways]
        self._solved = np.array([[run.converged for run in of_choice] for of_choice in runs])
        self._failed = np.array([[is_near(None, run) for run in of_choice] for of_choice in runs])

    def agreement(self, printed: dict[str, NDArray[np.float64]]) -> _Agreement:
        """Exact and near, as `is_exact` and `is_near` have it. Only exact cells speak for a way of counting."""
        missing = {name: np.isnan(values) for name, values in printed.items()}
        is_failure = np.all(list(missing.values()), axis=0)

        is_close = self._solved.copy()
        for name, ours in self._counts[0].items():
            is_close &= missing[name] | ((ours <= FACTOR * printed[name]) & (printed[name] <= FACTOR * ours))
        near = np.where(is_failure, self._failed, is_close)

        exact_by_way = []
        for counts in self._counts:
            exact = self._solved & ~is_failure
            for name, ours in counts.items():
                exact &= missing[name] | (ours == printed[name])
            exact_by_way.append(exact)
        return _Agreement(np.vstack(exact_by_way), np.vstack([exact | near for exact in exact_by_way]))


def search(config: Config, cells: Sequence[PrintedCell], runner: Runner, keep: Sequence[str], count: int) -> Search:
    """At most `count` readings, to stand beside the config's readings named in `keep`."""
    space = config.search
    if space is None:
        raise InputError(f"{config.path} has no 'search' section, which lists the readings to try")
    explained = _already_explained(config, cells, runner, keep)
    groups = [[_group(config, setting, labels, cells, runner) for labels in space.groups] for setting in space.settings]
    printed = {name: np.array([(cell.counts or {}).get(name, np.nan) for cell in cells]) for name in COUNTS}

    def agreements(order: NDArray[np.intp]) -> _Agreements:
        reordered = {name: counts[order] for name, counts in printed.items()}
        return [[group.agreement(reordered) for group in of_setting] for of_setting in groups]

    found = agreements(np.arange(len(cells)))
    picks = _picks(found, explained, count)
    fits = []
    for number, pick in enumerate(picks, 1):
        left = np.count_nonzero(~_covered(found, picks[:number], explained))
        fits.append(Fit(_overlay(config, groups, pick), *_score(found, pick), int(left)))
    helpful_fits = [fit for before, fit in pairwise(fits) if fit.left < before.left]
    best = fits[0]

    draw = random.Random(0)
    every_cell = np.ones(len(cells), dtype=bool)
    scores_by_chance = []
    for _ in range(SHUFFLES):
        shuffled = agreements(_shuffle(cells, draw))
        scores_by_chance.append(_score(shuffled, _best(shuffled, every_cell, every_cell)))
    exact_by_chance, near_by_chance = np.mean(scores_by_chance, axis=0).tolist()
    as_good = sum(score >= (best.exact, best.near) for score in scores_by_chance)

    reached = np.vstack([explained, *(group.near for of_setting in found for group in of_setting)]).any(axis=0)
    unreached = int(np.count_nonzero(~reached))
    return Search(space.size, [best, *helpful_fits], (exact_by_chance, near_by_chance), as_good, unreached)


def _already_explained(config: Config, cells: Sequence[PrintedCell], runner: Runner, keep: Sequence[str]) -> Mask:
    """The cells that are impossible, or near under the config or under a reading that is kept."""
    impossible = impossible_cells(config, cells, runner)
    explained = np.array([cell.key in impossible for cell in cells])
    kept = [config.default, *map(config.experiment, keep)]
    for experiment, runs in zip(kept, runner.run_all(kept), strict=True):
        table = counted(runs, experiment.countings)
        explained |= [cell.key in table and is_near(cell.counts, table[cell.key]) for cell in cells]
    return explained


def _picks(found: _Agreements, explained: Mask, count: int) -> list[Pick]:
    """The best single reading, and then those that explain most of what is left."""
    every_cell = np.ones_like(explained)
    picks = [_best(found, every_cell, ~explained)]
    for _ in range(count - 1):
        picks.append(_best(found, ~_covered(found, picks, explained), every_cell))
    for _ in range(_ROUNDS):  # an early pick may be improved once the later ones are known
        for index in range(1, count):
            others = picks[:index] + picks[index + 1 :]
            picks[index] = _best(found, ~_covered(found, others, explained), every_cell)
    return picks


def _group(
    config: Config, setting: Overlay, labels: tuple[str, ...], cells: Sequence[PrintedCell], runner: Runner
) -> _Group:
    assert config.search is not None
    printed = [cell.counts for cell in cells if cell.solver in labels]
    variants = [config.variant(setting, dict.fromkeys(labels, choice)) for choice in config.search.groups[labels]]
    variants = [_capped(variant, printed) for variant in variants]
    runs = []
    for variant, own_runs in zip(variants, runner.run_all(variants), strict=True):
        table = counted(own_runs, variant.countings)
        runs.append([table.get(cell.key, _IN_ANOTHER_GROUP) for cell in cells])

    if any(variant.countings for variant in variants):  # the config states how to count
        return _Group(runs, [Counting()])
    return _Group(runs, usual_countings({name for counts in printed for name in counts or ()}))


def _capped(experiment: Experiment, printed: Sequence[dict[str, int] | None]) -> Experiment:
    """The experiment with a limit on iterations. A longer run is near no cell of these columns, shuffled or not."""
    if not (printed and all(printed)):
        return experiment
    longest = FACTOR * max(min(counts.values()) for counts in printed if counts)
    stops = {}
    for label in experiment.solvers:
        stop = experiment.stop_of(label)
        stops[label] = replace(stop, max_iterations=min(stop.max_iterations, longest))
    return replace(experiment, stops=stops)


def _best(found: _Agreements, wanted: Mask, then: Mask) -> Pick:
    """The reading that is exact in most `wanted` cells. Among equals it is near most of those, and then of `then`."""
    base = wanted.size + 1  # the three counts are the digits of one number in this base

    def scores_of(group: _Agreement) -> NDArray[np.intp]:
        exact = np.count_nonzero(group.exact & wanted, axis=1)
        near = np.count_nonzero(group.near & wanted, axis=1)
        near_others = np.count_nonzero(group.near & then, axis=1)
        return np.asarray((exact * base + near) * base + near_others)

    scores = [[scores_of(group) for group in of_setting] for of_setting in found]
    totals = [sum(of_group.max() for of_group in of_setting) for of_setting in scores]
    setting = int(np.argmax(totals))
    return Pick(setting, [int(of_group.argmax()) for of_group in scores[setting]])


def _picked(found: _Agreements, pick: Pick) -> list[_Agreement]:
    """For each group, the cells of the one candidate that is picked."""
    groups = zip(found[pick.setting], pick.candidates, strict=True)
    return [_Agreement(group.exact[candidate], group.near[candidate]) for group, candidate in groups]


def _score(found: _Agreements, pick: Pick) -> tuple[int, int]:
    groups = _picked(found, pick)
    return sum(int(group.exact.sum()) for group in groups), sum(int(group.near.sum()) for group in groups)


def _covered(found: _Agreements, picks: Sequence[Pick], already: Mask) -> Mask:
    near = [group.near for pick in picks for group in _picked(found, pick)]
    return np.asarray(np.vstack([already, *near]).any(axis=0))


def _shuffle(cells: Sequence[PrintedCell], draw: random.Random) -> NDArray[np.intp]:
    order = np.arange(len(cells))
    for solver in dict.fromkeys(cell.solver for cell in cells):
        column = [index for index, cell in enumerate(cells) if cell.solver == solver]
        order[column] = sorted(column, key=lambda _: draw.random())
    return order


def _overlay(config: Config, groups: list[list[_Group]], pick: Pick) -> Overlay:
    """The pick as a reading."""
    assert config.search is not None
    solvers: Overlay = {}
    picked = zip(config.search.groups.items(), groups[pick.setting], pick.candidates, strict=True)
    for (labels, choices), group, candidate in picked:
        way, choice = divmod(candidate, len(choices))
        change = dict(choices[choice])
        if group.ways[way].changes():
            change["counting"] = group.ways[way].changes()
        if change:
            solvers |= dict.fromkeys(labels, change)
    overlay = dict(config.search.settings[pick.setting])
    if solvers:
        overlay["solvers"] = solvers
    return overlay

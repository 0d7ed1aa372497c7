"""The `search` or the `open` of a config: the choices to try for what a paper leaves unstated.

A candidate is one setting for the whole table, and one choice of options for each group of columns.
"""

import math
from collections.abc import Callable
from typing import Any

from memgrad_bench.config.experiment import Experiment
from memgrad_bench.config.overlay import grid, grid_size
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief
from memgrad_bench.core.options import known_keys, validate
from memgrad_bench.core.spelling import choose

MAX_TRIED = 5000  # settings times choices; each is one run of a group's columns

Overlay = dict[str, Any]
Labels = tuple[str, ...]  # the columns of one group
MakeVariant = Callable[[Overlay, Overlay], Experiment]  # `Config.variant`


class SearchSpace:
    """`settings` holds the settings of the whole table, and `groups` the choices of options for each group."""

    def __init__(self, given: Any, default: Experiment, variant: MakeVariant) -> None:
        whole_table = known_keys(given, ("stop", "problem_options", "columns"))
        options_by_group = _groups(whole_table.pop("columns", []), default)

        tried = grid_size(whole_table) * sum(map(grid_size, options_by_group.values()))
        if tried > MAX_TRIED:
            raise InputError(
                f"the settings of the table times the choices of options make {tried:,} combinations, "
                f"which is more than the limit of {MAX_TRIED:,}"
            )

        self.settings = _choices(whole_table)
        self.groups = {labels: _choices(options) for labels, options in options_by_group.items()}
        self._check(default, variant)

    @property
    def size(self) -> int:
        """How many candidates there are."""
        return len(self.settings) * math.prod(map(len, self.groups.values()))

    def _check(self, default: Experiment, variant: MakeVariant) -> None:
        """Build each setting and each choice once, so that a mistake shows when the config is loaded."""
        no_changes: Overlay = {label: {} for label in default.solvers}
        for setting in self.settings:
            variant(setting, no_changes)
        for index, (labels, choices) in enumerate(self.groups.items()):
            for choice in choices:
                try:
                    variant({}, dict.fromkeys(labels, choice))
                except InputError as error:
                    # The path begins with solvers and a label, but the user wrote the option in this group.
                    within_solver = error.path[2:]
                    raise InputError(error.message, "columns", index, "options", *within_solver) from None


def _choices(options: Any) -> list[Overlay]:
    return [choice.value for choice in grid(options)]


def _groups(columns: Any, default: Experiment) -> dict[Labels, Any]:
    """The options of each group. The columns that are in no group form a last one, with nothing to vary."""
    if not isinstance(columns, list):
        raise InputError(f"expected a list of {{labels: ..., options: ...}}, got {brief(columns)}", "columns")
    groups: dict[Labels, Any] = {}
    grouped: set[str] = set()
    for index, given in enumerate(columns):
        with inside("columns", index):
            group = known_keys(given, ("labels", "options"))
            with inside("labels"):
                labels = _labels(group.get("labels"), default, grouped)
            with inside("options"):
                groups[labels] = _options(group.get("options"))
        grouped.update(labels)
    others = tuple(label for label in default.solvers if label not in grouped)
    if others:
        groups[others] = {}
    return groups


def _labels(given: Any, default: Experiment, grouped: set[str]) -> Labels:
    labels = tuple(choose(each, default.solvers, "solver label") for each in validate(list[str], given))
    has_repeats = len(set(labels)) < len(labels)
    if not labels or has_repeats or grouped.intersection(labels):
        raise InputError("must name one or more columns, each once, and none that is in another group")
    return labels


def _options(given: Any) -> Any:
    alternatives = given if isinstance(given, list) else [given]
    if not all(isinstance(each, dict) for each in alternatives):
        raise InputError(f"expected a mapping of options, or a list of them, got {brief(given)}")
    return given

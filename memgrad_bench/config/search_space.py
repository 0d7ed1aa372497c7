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


class SearchSpace:
    def __init__(self, given: Any, default: Experiment, variant: Callable[[Overlay, Overlay], Experiment]) -> None:
        section = known_keys(given, ("stop", "problem_options", "columns"))
        columns = section.pop("columns", [])
        if not isinstance(columns, list):
            raise InputError(f"expected a list of {{labels: ..., options: ...}}, got {brief(columns)}", "columns")
        groups: dict[tuple[str, ...], Any] = {}
        for index, group in enumerate(columns):
            with inside("columns", index):
                labels, options = _group(group, default, [label for each in groups for label in each])
                groups[labels] = options
        if rest := tuple(label for label in default.solvers if not any(label in each for each in groups)):
            groups[rest] = {}
        if grid_size(section) * sum(map(grid_size, groups.values())) > MAX_TRIED:
            raise InputError(f"more than the limit of {MAX_TRIED:,} settings times choices")

        self.settings: list[Overlay] = [setting for setting, _ in grid(section)]
        self.groups = {labels: [choice for choice, _ in grid(options)] for labels, options in groups.items()}
        for setting in self.settings:
            variant(setting, {label: {} for label in default.solvers})
        for index, (labels, choices) in enumerate(self.groups.items()):
            for choice in choices:
                try:
                    variant({}, dict.fromkeys(labels, choice))
                except InputError as error:
                    raise InputError(error.message, "columns", index, "options", *error.path[2:]) from None

    @property
    def size(self) -> int:
        """How many whole readings there are."""
        return len(self.settings) * math.prod(map(len, self.groups.values()))


def _group(given: Any, default: Experiment, taken: list[str]) -> tuple[tuple[str, ...], Any]:
    group = known_keys(given, ("labels", "options"))
    with inside("labels"):
        labels = tuple(
            choose(each, default.solvers, "solver label") for each in validate(list[str], group.get("labels"))
        )
        if not labels or len({*labels, *taken}) < len(labels) + len(taken):
            raise InputError("must name one or more columns, none of them in another group")
    options = group.get("options")
    if not all(isinstance(each, dict) for each in (options if isinstance(options, list) else [options])):
        raise InputError(f"expected a mapping of options, or a list of them, got {brief(options)}", "options")
    return labels, options

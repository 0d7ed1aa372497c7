"""Improving a fit by changing one choice at a time, which also shows the choices that the cells do not determine."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from memgrad_bench.config.usercode import Code
from memgrad_bench.core.problem import Problem
from memgrad_bench.recovery.bench import Bench, Group
from memgrad_bench.recovery.fits import CELLS_FOR_DEPARTURE, Fit, Indices, exact_under
from memgrad_bench.recovery.stages import neighbours
from memgrad_bench.recovery.statement import Program
from memgrad_bench.recovery.workshop import Workshop
from memgrad_bench.running.tasks import OutOfTime, Task

_MOST_CHANGES = 8
_PROGRAMS_PER_TASK = 8
_LEAST_GAIN_OF_DEPARTURE = math.log(100)  # beyond what the best of all the changes gains by luck

Alternatives = dict[str, list[Any]]  # for some settings, other values that give the same exact cells


class _Change(NamedTuple):
    name: str
    value: Any
    fit: Fit


@dataclass(frozen=True)
class Comparison:
    """Programs to hold against a fit."""

    group: Group
    deadline: float
    fit: Fit
    programs: Sequence[Program]


def compare(task: Task[list[Indices | None]], problem: Problem, code: Code) -> list[Indices | None]:
    """The exact clues of each program, for as many of the programs as the time allows."""
    given: Comparison = task.given
    bench = Bench(given.group, code, task.backend, given.deadline)
    outcomes = []
    try:
        for program in given.programs:
            outcomes.append(exact_under(bench, given.fit, program))
    except OutOfTime:
        pass
    return outcomes


def improvements(workshop: Workshop, group: Group, fit: Fit) -> Iterator[tuple[Fit, Alternatives | None]]:
    """The fit and each better one that a single change leads to, with its alternatives if the time sufficed."""
    for _ in range(_MOST_CHANGES):
        changes, finished = _changes(workshop, group, fit)
        yield fit, _alternatives(group, fit, changes) if finished else None
        better = _better(group, fit, changes)
        if better is None:
            return
        fit = better


def _changes(workshop: Workshop, group: Group, fit: Fit) -> tuple[list[_Change], bool]:
    """The single changes that are not clearly worse, and whether all were tried."""
    statement = group.statement
    candidates = [(name, None, _without(fit.program, name)) for name in statement.departures(fit.program)]
    candidates += neighbours(statement, fit.program)
    chunks = [candidates[at : at + _PROGRAMS_PER_TASK] for at in range(0, len(candidates), _PROGRAMS_PER_TASK)]
    jobs = [(group, Comparison(group, workshop.end_of_improving, fit, [each[2] for each in chunk])) for chunk in chunks]

    changes = []
    for chunk, outcomes in zip(chunks, workshop.perform(compare, jobs), strict=True):
        for (name, value, program), exact in zip(chunk, outcomes, strict=False):
            if exact is not None:
                changed = replace(fit, program=program, exact=exact, tries=fit.tries * len(candidates))
                changes.append(_Change(name, value, changed))
        if len(outcomes) < len(chunk):
            return changes, False
    return changes, True


def _better(group: Group, fit: Fit, changes: list[_Change]) -> Fit | None:
    """The change to make. One that departs further from the config must gain far more than luck could."""

    def departures(each: Fit) -> int:
        return len(group.statement.departures(each.program))

    fits = [change.fit for change in changes]
    for other in fits:
        if departures(other) < departures(fit) and other.exact >= fit.exact:
            return replace(other, tries=fit.tries)

    gaining = []
    for other in fits:
        if departures(other) > departures(fit):
            gains_cells = len(other.exact) >= len(fit.exact) + CELLS_FOR_DEPARTURE
            gains = gains_cells and other.merit(group) > fit.merit(group) + _LEAST_GAIN_OF_DEPARTURE
        else:
            gains = other.weight(group) > fit.weight(group) and len(other.exact) >= len(fit.exact)
        if gains:
            gaining.append(other)
    return max(gaining, key=lambda other: (other.weight(group), -departures(other)), default=None)


def _alternatives(group: Group, fit: Fit, changes: list[_Change]) -> Alternatives:
    statement = group.statement
    departures = set(statement.departures(fit.program))
    alternatives: Alternatives = {}
    for name, value, other in changes:
        is_allowed = set(statement.departures(other.program)) <= departures
        if is_allowed and other.exact == fit.exact and value not in alternatives.get(name, []):
            alternatives.setdefault(name, []).append(value)
    return alternatives


def _without(program: Program, name: str) -> Program:
    return {key: value for key, value in program.items() if key != name}

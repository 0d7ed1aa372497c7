"""How well one program fits a table, with the way of counting and the stopping test that suit it best."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from memgrad_bench.config.counting import Counting
from memgrad_bench.core.result import Stop
from memgrad_bench.recovery.bench import Bench, Group
from memgrad_bench.recovery.chance import chance_of, weight_of, weight_on_path
from memgrad_bench.recovery.clues import Clue
from memgrad_bench.recovery.goals import Goals, Way, gives
from memgrad_bench.recovery.statement import Program, Statement
from memgrad_bench.recovery.stops import StoppingTest, StopWatch, usual_tests

CELLS_FOR_DEPARTURE = 2  # to say that a code departs from its paper, so many more cells must be exact with that

_PATIENCE = 8  # a program that is on the path of none of its first so many clues is given up
_MOST_LOST = 2  # a neighbour that loses more exact clues is given up

Indices = frozenset[int]  # of some clues of a group


@dataclass(frozen=True)
class Fit:
    table: int
    program: Program
    counting: Counting
    test: StoppingTest | None  # None for the stated stopping test
    exact: Indices
    on_path: Indices  # those whose other counts agree at the printed NI, whether or not the run stops there
    tries: float  # how many guesses this fit is the best of
    selected_by: Indices = frozenset()  # the clues that the scan used to select the program

    def weight(self, group: Group) -> float:
        return sum(self._weights(group, self.exact))

    def merit(self, group: Group) -> float:
        """The weight of its exact clues, less that of the luck which so many tries can buy."""
        return self.weight(group) - math.log(self.tries)

    def chance(self, group: Group) -> float:
        """A bound on the probability that the best of so many guesses fits this well."""
        everything = self._weights(group, range(len(group.clues)))
        return min(1.0, self.tries * chance_of(self._weights(group, self.exact), everything))

    def chance_of_path(self, group: Group) -> float:
        weights = [weight_on_path(clue.tables[self.table]) for clue in group.clues]
        return min(1.0, self.tries * chance_of([weights[index] for index in self.on_path], weights))

    def departs_in_stop(self, statement: Statement) -> bool:
        return self.test is not None and self.test.departs(statement.stop, statement.fixed_stop)

    def stop(self, stated: Stop) -> Stop:
        if self.test is None:
            return stated
        return replace(stated, **self.test.change(stated))

    def _weights(self, group: Group, indices: Iterable[int]) -> list[float]:
        return [weight_of(group.clues[index].tables[self.table]) for index in indices]


def best_fit(bench: Bench, program: Program, table: int, tries: float) -> Fit:
    """Run the program once on each clue, and find the counting and the stopping test that give the most."""
    group = bench.group
    countings = group.countings
    tests = usual_tests(group.statement.stop)
    exact: dict[tuple[Counting, StoppingTest | None], set[int]] = {(countings[0], None): set()}
    on_path: dict[Counting, set[int]] = {counting: set() for counting in countings}
    for index, clue in enumerate(group.clues):
        if index == _PATIENCE and not any(on_path.values()) and not any(exact.values()):
            break
        for counting, stops_there in _matches(bench, program, clue, table, tests):
            if clue.has_path:
                on_path[counting].add(index)
            for test in stops_there:
                exact.setdefault((counting, test), set()).add(index)

    fits = []
    for (counting, test), indices in exact.items():
        # The plain counting and the stated test each get half of the prior, and the others share the other half.
        guesses = 2 * tries
        guesses *= 1 if counting == countings[0] else len(countings)
        guesses *= 2 if test is None else 2 * len(tests)
        fits.append(Fit(table, program, counting, test, frozenset(indices), frozenset(on_path[counting]), guesses))
    likeliest = max(countings, key=lambda counting: len(on_path[counting]))
    if not any(exact.values()):
        return replace(fits[0], counting=likeliest, on_path=frozenset(on_path[likeliest]))

    stated = group.statement
    most_as_stated = max(len(fit.exact) for fit in fits if not fit.departs_in_stop(stated))
    enough = most_as_stated + CELLS_FOR_DEPARTURE
    fits = [fit for fit in fits if len(fit.exact) >= enough or not fit.departs_in_stop(stated)]

    def preference(fit: Fit) -> tuple[float, int, int]:
        place_of_test = -1 if fit.test is None else tests.index(fit.test)
        return -round(fit.merit(group), 9), countings.index(fit.counting), place_of_test

    return min(fits, key=preference)


def _matches(
    bench: Bench, program: Program, clue: Clue, table: int, tests: Sequence[StoppingTest]
) -> Iterable[tuple[Counting, list[StoppingTest | None]]]:
    """Each counting under which some iterate has the counts of the clue, with the tests that stop the run there."""
    countings = bench.group.countings
    goals = Goals(clue, [Way(table, counting) for counting in countings])
    if not goals or (clue.has_path and not bench.path(program, clue, goals).met(goals)):
        return
    watch = StopWatch(tests)
    path = bench.path(program, clue, goals, watch)
    tests_by_end: dict[int | None, list[StoppingTest | None]] = {path.stated_end: [None]}
    for test in tests:
        tests_by_end.setdefault(watch.end_under(test, path.stated_end), []).append(test)
    for k, counts in enumerate(path.counts):
        for way in goals.met(**counts, converged=True):
            yield way.counting, tests_by_end.get(k, [])


def exact_under(bench: Bench, fit: Fit, program: Program) -> Indices | None:
    """The exact clues of another program, with the fit's counting and test. None if it is clearly worse."""
    group = bench.group
    others = [index for index in range(len(group.clues)) if index not in fit.exact]
    lost = 0
    exact = set()
    for index in [*sorted(fit.exact), *others]:
        clue = group.clues[index]
        goals = Goals(clue, [Way(fit.table, fit.counting)])
        counts = bench.counts(program, clue, goals, fit.stop(group.statement.stop)) if goals else None
        if counts and gives(counts, fit.counting, clue.tables[fit.table]):
            exact.add(index)
        elif index in fit.exact:
            lost += 1
            if lost > min(_MOST_LOST, len(others)):
                return None
    return frozenset(exact)

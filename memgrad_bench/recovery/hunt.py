"""The search for the program of one group of columns: what is still to try, and the best that was found."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from memgrad_bench.recovery.bench import Group
from memgrad_bench.recovery.chance import BEYOND_CHANCE
from memgrad_bench.recovery.clues import PRINTED, SHIFTED, Clue
from memgrad_bench.recovery.family import Box, size_of
from memgrad_bench.recovery.finds import Find
from memgrad_bench.recovery.fits import Fit
from memgrad_bench.recovery.sieve import Scan
from memgrad_bench.recovery.stages import (
    DEPARTURES,
    FAMILY,
    KNOWN,
    OTHER_FAMILY,
    USUAL,
    WIDER_FAMILY,
    Stage,
    commonest_first,
)


class Turn(NamedTuple):
    rank: int  # of the stages that are scanned in it
    screen: int = 0
    any_stop: bool = True


# The order of the work. A family is screened on several clues in turn, since any one cell may be misprinted or move
# with rounding. It is quickest to assume the stated stopping test, so that comes first.
SCHEDULE = (
    *(Turn(rank) for rank in (KNOWN, USUAL, DEPARTURES)),
    Turn(FAMILY, 0, any_stop=False),
    Turn(FAMILY, 1, any_stop=False),
    Turn(FAMILY, 0),
    Turn(FAMILY, 2, any_stop=False),
    Turn(WIDER_FAMILY, 0, any_stop=False),
    Turn(FAMILY, 3),
    Turn(OTHER_FAMILY, 0, any_stop=False),
    Turn(WIDER_FAMILY, 1),
    Turn(OTHER_FAMILY, 1),
)
# A find that leaves some cells unexplained is challenged by other programs up to this turn.
_LAST_TURN_AFTER_FIND = SCHEDULE.index(Turn(FAMILY, 1, any_stop=False))
_WORTH_EXAMINING = 0.5  # a fit with this chance may get beyond chance once it is improved
_PROGRAMS_PER_TASK = 20
_SPLIT_BY = ("start", "first", "grow")  # a task scans the members that agree in these


class Part(NamedTuple):
    """One task's share of a stage."""

    turn: int  # its place in the schedule
    stage: Stage
    scan: Scan
    size: int


@dataclass
class Coverage:
    """How much of the stages with one title was scanned."""

    size: int = 0
    scanned: dict[int, int] = field(default_factory=dict)  # in each turn of the schedule

    @property
    def tried(self) -> int:
        return max(self.scanned.values(), default=0)


class Hunt:
    def __init__(self, group: Group, all_clues: Sequence[Clue], deadline: float) -> None:
        self.group = group
        self.all_clues = all_clues  # every converged cell of its columns
        self.parts: list[Part] = []  # still to scan, in order
        self.coverage: dict[str, Coverage] = {}
        self.finds: dict[int, Find] = {}  # the best for each table
        self.most_exact = {PRINTED: 0, SHIFTED: 0}  # clues that any finalist gave
        self.path_only: Fit | None = None  # a program whose runs pass through the cells, but do not stop there
        self._deadline = deadline
        self._best_weight = {PRINTED: -math.inf, SHIFTED: -math.inf}

    @property
    def tried(self) -> int:
        return sum(coverage.tried for coverage in self.coverage.values())

    @property
    def find(self) -> Find | None:
        return self.finds.get(PRINTED)

    def plan(self, stages: Sequence[Stage]) -> None:
        tries = self.tried
        for stage in sorted(stages, key=lambda stage: stage.rank):
            tries += stage.size
            self.coverage.setdefault(stage.title, Coverage()).size += stage.size
            for place, turn in enumerate(SCHEDULE):
                if turn.rank == stage.rank and self._adds_something(turn, SCHEDULE[:place]):
                    self.parts += self._parts_of(stage, place, tries)
        self.parts.sort(key=lambda part: part.turn)

    def _adds_something(self, turn: Turn, earlier: Sequence[Turn]) -> bool:
        clues = self.group.clues
        if turn.screen >= len(clues) - 1:  # the last clue is kept to confirm a find
            return False
        return clues[turn.screen].has_path or turn._replace(any_stop=False) not in earlier

    def _parts_of(self, stage: Stage, turn: int, tries: int) -> Iterator[Part]:
        if stage.box:
            _, screen, any_stop = SCHEDULE[turn]
            for box in _pieces(stage.box):
                scan = Scan(
                    self.group, self._deadline, tries, box=box, base=stage.base, screen=screen, any_stop=any_stop
                )
                yield Part(turn, stage, scan, size_of(box))
        for at in range(0, len(stage.programs), _PROGRAMS_PER_TASK):
            programs = stage.programs[at : at + _PROGRAMS_PER_TASK]
            yield Part(turn, stage, Scan(self.group, self._deadline, tries, programs), len(programs))

    def note_scanned(self, part: Part) -> None:
        self.parts = [other for other in self.parts if other is not part]
        scanned = self.coverage[part.stage.title].scanned
        scanned[part.turn] = scanned.get(part.turn, 0) + part.size

    def is_promising(self, fit: Fit) -> bool:
        """Whether the fit is worth improving and confirming."""
        is_best = fit.weight(self.group) > self._best_weight[fit.table]
        return is_best and fit.chance(self.group) <= _WORTH_EXAMINING

    def promising(self, fits: Sequence[Fit]) -> Iterator[Fit]:
        """Take note of the fits of some tasks, and give the best promising one for each table."""
        examined = set()
        for fit in sorted(fits, key=lambda fit: -fit.merit(self.group)):
            self.most_exact[fit.table] = max(self.most_exact[fit.table], len(fit.exact))
            if fit.table == PRINTED and self._shows_path(fit):
                self.path_only = fit
            if fit.table not in examined and self.is_promising(fit):
                examined.add(fit.table)
                self._best_weight[fit.table] = fit.weight(self.group)
                yield fit

    def _shows_path(self, fit: Fit) -> bool:
        most_so_far = len(self.path_only.on_path) if self.path_only else 0
        gives_half = 2 * len(fit.on_path) >= len(self.group.clues)
        return gives_half and len(fit.on_path) > most_so_far and fit.chance_of_path(self.group) <= BEYOND_CHANCE

    def note_find(self, find: Find) -> bool:
        """Keep the find if it is the best so far, and say whether it is."""
        table = find.fit.table
        self.most_exact[table] = max(self.most_exact[table], len(find.fit.exact))
        if find.is_recovered:
            self._best_weight[table] = max(self._best_weight[table], find.fit.weight(self.group))
        if table in self.finds and find.merit <= self.finds[table].merit:
            return False
        self.finds[table] = find
        if table == PRINTED and find.is_complete:
            self.parts = []
        elif table == PRINTED and find.is_recovered and find.gives_half:
            self.parts = [part for part in self.parts if part.turn <= _LAST_TURN_AFTER_FIND]
        return True


def _pieces(box: Box) -> Iterator[Box]:
    all_places = product(*(range(len(box[name])) for name in _SPLIT_BY))
    for places in commonest_first(all_places):
        yield {**box, **{name: (box[name][place],) for name, place in zip(_SPLIT_BY, places, strict=True)}}

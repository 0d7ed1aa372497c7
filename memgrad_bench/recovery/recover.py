"""The recovery of a whole table: a hunt for each group of columns, with the workers and the time shared among them."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from memgrad_bench.config.load import Config
from memgrad_bench.recovery.bench import Group
from memgrad_bench.recovery.clues import PRINTED, Clue, Counts, cheapest, clue_of
from memgrad_bench.recovery.finds import Find, examine
from memgrad_bench.recovery.fits import Fit
from memgrad_bench.recovery.hunt import Hunt, Part
from memgrad_bench.recovery.sieve import scan
from memgrad_bench.recovery.stages import KNOWN, Stage, borrowed, quick_stages_of, stages_of
from memgrad_bench.recovery.statement import Statement, statement_of
from memgrad_bench.recovery.workshop import Workshop
from memgrad_bench.running.progress import Show
from memgrad_bench.running.run import Cell
from memgrad_bench.running.runner import Runner

FEWEST_CLUES = 2  # one to select a program, and one to confirm it


@dataclass(frozen=True)
class Recovery:
    hunts: Sequence[Hunt]
    too_few_cells: Sequence[str]  # the labels of the columns that could not be scanned
    seconds: float

    @property
    def finds(self) -> dict[str, Find]:
        """The find for each column that was recovered."""
        finds: dict[str, Find] = {}
        for hunt in self.hunts:
            if hunt.find and hunt.find.is_recovered:
                finds |= dict.fromkeys(hunt.find.labels, hunt.find)
        return finds


def recover(
    config: Config, printed: Mapping[Cell, Counts | None], runner: Runner, seconds: float, with_known: bool, show: Show
) -> Recovery:
    """`printed` holds None for a failure. `show` is told the seconds that have passed, and what is being scanned."""
    workshop = Workshop(runner, config.code, seconds)
    return _Recoverer(config, printed, workshop, partial(stages_of, with_known=with_known), show).run()


def recover_quickly(config: Config, printed: Mapping[Cell, Counts | None], runner: Runner, seconds: float) -> Recovery:
    """Try only the known and the commonest programs, and improve none. Given time, the clock plays no part."""
    workshop = Workshop(runner, config.code, seconds, improves=False)
    return _Recoverer(config, printed, workshop, quick_stages_of, lambda done, name: None).run()


class _Recoverer:
    def __init__(
        self,
        config: Config,
        printed: Mapping[Cell, Counts | None],
        workshop: Workshop,
        stages: Callable[[Config, Statement], Sequence[Stage]],
        show: Show,
    ) -> None:
        self._config = config
        self._workshop = workshop
        self._stages = stages
        self._show = show
        cases = {(case.label, case.n): case for case in config.default.cases}
        self._clues: list[Clue] = [
            clue_of(cell.solver, cases[cell.row], counts) for cell, counts in printed.items() if counts
        ]
        self._hunts: list[Hunt] = []
        self._too_few_cells: list[str] = []

        alike: dict[str, list[Statement]] = {}
        for label in dict.fromkeys(cell.solver for cell in printed):
            statement = statement_of(config, label)
            alike.setdefault(statement.likeness, []).append(statement)
        for statements in alike.values():
            self._begin_hunt(statements)

    def run(self) -> Recovery:
        workshop = self._workshop
        while time.time() < workshop.end_of_scanning:
            parts = self._next_parts()
            if not parts:
                break
            for hunt, fits in self._scan_until_promising(parts).items():
                for fit in hunt.promising(fits):
                    self._examine(hunt, fit)
        return Recovery(self._hunts, self._too_few_cells, time.time() - workshop.began)

    def _begin_hunt(self, statements: Sequence[Statement]) -> None:
        by_label = {statement.label: statement for statement in statements}
        clues = [clue for clue in self._clues if clue.solver in by_label]
        group = Group(by_label, cheapest(clues))
        if len(group.clues) < FEWEST_CLUES:
            self._too_few_cells += by_label
            return
        hunt = Hunt(group, clues, self._workshop.end_of_scanning)
        hunt.plan(self._stages(self._config, group.statement))
        self._hunts.append(hunt)

    def _next_parts(self) -> list[tuple[Hunt, Part]]:
        """The parts of the earliest turn of the schedule. The hunts alternate, so that none waits for another."""
        turn = min((hunt.parts[0].turn for hunt in self._hunts if hunt.parts), default=None)
        queues = [[(hunt, part) for part in hunt.parts if part.turn == turn] for hunt in self._hunts]
        return [each for side_by_side in zip_longest(*queues) for each in side_by_side if each]

    def _scan_until_promising(self, parts: Sequence[tuple[Hunt, Part]]) -> dict[Hunt, list[Fit]]:
        """Scan the parts in order, but stop at a fit that is worth examining, which needs the workers for itself.

        The known programs are few, so all are scanned before the best of them is examined.
        """
        jobs = [(hunt.group, part.scan) for hunt, part in parts]
        all_fits: dict[Hunt, list[Fit]] = {}
        with closing(self._workshop.perform(scan, jobs)) as outcomes:
            for hunt, part in parts:
                self._tell(f"{', '.join(hunt.group.statements)}: {part.stage.title}")
                finished, fits = next(outcomes)
                all_fits.setdefault(hunt, []).extend(fits)
                if not finished:
                    break
                hunt.note_scanned(part)
                if part.stage.rank != KNOWN and any(map(hunt.is_promising, fits)):
                    break
        return all_fits

    def _examine(self, hunt: Hunt, fit: Fit) -> None:
        self._tell(f"confirming a program for {', '.join(hunt.group.statements)}")
        find = examine(self._workshop, self._config, hunt.group, hunt.all_clues, fit)
        if hunt.note_find(find) and fit.table == PRINTED and find.is_recovered:
            self._follow_up(hunt, find)

    def _follow_up(self, hunt: Hunt, find: Find) -> None:
        """Hunt separately for the columns that do not share the find, and try it on the other groups."""
        others = {label: each for label, each in hunt.group.statements.items() if label not in find.labels}
        is_begun = any(other.group.statements.keys() == others.keys() for other in self._hunts)
        if others and find.gives_half and not is_begun:
            self._begin_hunt(list(others.values()))
        for other in self._hunts:
            is_done = other is hunt or (other.find and other.find.is_complete)
            programs = borrowed(find.fit.program, hunt.group.statement, other.group.statement)
            if programs and not is_done:
                other.plan([Stage(KNOWN, "the programs of other columns", programs)])

    def _tell(self, work: str) -> None:
        self._show(int(time.time() - self._workshop.began), work)

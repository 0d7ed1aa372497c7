"""The program that gives the most cells of a column exactly, which is the strongest evidence that an audit can have."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.config.counting import Counting, usual_countings
from memgrad_bench.config.load import Config
from memgrad_bench.recovery.chance import chance_of, weight_of
from memgrad_bench.recovery.clues import clue_of
from memgrad_bench.recovery.config_text import stated_text
from memgrad_bench.recovery.finds import Find
from memgrad_bench.recovery.goals import gives
from memgrad_bench.recovery.stages import known_as
from memgrad_bench.recovery.statement import flattened, statement_of
from memgrad_bench.running.run import Cell, Run

BEYOND_CHANCE = 0.025
INFERRED_FROM = 1_000_000  # inferred settings are taken as the best of so many programs


@dataclass(frozen=True)
class Match:
    """The exact cells of one program in one column."""

    program: str  # in words, as the subject of a sentence
    exact: frozenset[Cell]
    moving: frozenset[Cell]  # the cells whose counts move with rounding, or were not computed
    chance: float
    departure: str = ""  # a sentence, if the program departs from the config

    def gives_half(self, cells: Sequence[PrintedCell], impossible: Collection[Cell]) -> bool:
        """Whether it gives half of the printed counts that are possible and do not move with rounding."""
        telling = {cell.key for cell in cells if cell.counts and cell.key not in impossible} - self.moving
        return 2 * len(self.exact & telling) >= len(telling) > 0

    @property
    def is_beyond_chance(self) -> bool:
        return self.chance <= BEYOND_CHANCE


def matches_of_config(
    config: Config, cells: Sequence[PrintedCell], runs: Mapping[Cell, Run], rounded: Mapping[Cell, Sequence[Run]]
) -> Iterator[Match]:
    """The config as it stands, under each usual way of counting. `rounded` has its runs from nearly the same start."""
    label = cells[0].solver
    own_counting = config.default.countings.get(label, Counting())
    countings = [own_counting]
    if statement_of(config, label).counting is None:
        usual = usual_countings({name for cell in cells for name in cell.counts or ()})
        countings += [counting for counting in usual if counting != own_counting]

    is_inferred = any(
        of_default != of_stated
        for of_default, of_stated in (
            (config.default.solvers[label], config.stated.solvers[label]),
            (config.default.stop_of(label), config.stated.stop_of(label)),
            (config.default.cases, config.stated.cases),
        )
    )
    program = "The method with the inferred settings" if is_inferred else "The method as stated"
    moving = frozenset(cell.key for cell in cells if _moves(cell, rounded.get(cell.key, ())))
    for counting in countings:
        exact = frozenset(cell.key for cell in cells if _is_exact(cell, runs[cell.key], counting))
        tries = INFERRED_FROM if is_inferred else 1
        words = program
        if counting != own_counting:
            tries *= len(countings)
            words += f" (where {counting or 'every evaluation counts once'})"
        if exact:
            yield Match(words, exact, moving, tries * _chance(config, cells, exact - moving, moving))


def match_of_find(find: Find, label: str) -> Match:
    outcomes = [outcome for outcome in find.outcomes if outcome.clue.solver == label]
    exact = frozenset(outcome.clue.key for outcome in outcomes if outcome.is_exact)
    moving = frozenset(outcome.clue.key for outcome in outcomes if not (outcome.is_stable and outcome.was_run))
    departure = stated_text(find) if find.departures else ""
    return Match(_in_words(find, label), exact, moving, find.chance, departure)


def _in_words(find: Find, label: str) -> str:
    fit = find.fit
    statement = find.group.statements[label]
    known = known_as(statement, fit.program)
    parts = [f"{name.rpartition('.')[2]}: {value}" for name, value in flattened(statement.change(fit.program))]
    if known:
        parts = [known.name]
    if fit.test:
        parts.append(f"{'the further' if fit.test.is_added else 'the'} stopping test {fit.test.formula}")
    words = f"The method with {', '.join(parts)}" if parts else "The method as stated"
    if statement.counting is None and fit.counting.changes():
        words += f" (where {fit.counting})"
    return words


def _is_exact(cell: PrintedCell, run: Run, counting: Counting) -> bool:
    return bool(cell.counts) and run.converged and gives(run.counts, counting, cell.counts or {})


def _moves(cell: PrintedCell, runs: Sequence[Run]) -> bool:
    shown = {(run.status, *(run.counts.get(name) for name in cell.counts or ())) for run in runs}
    return len(shown) > 1 and any(run.converged for run in runs)


def _chance(config: Config, cells: Sequence[PrintedCell], exact: Collection[Cell], moving: Collection[Cell]) -> float:
    """The probability that a given program is exact in cells as unlikely as these. Equal cells count once."""
    cases = {(case.label, case.n): case for case in config.default.cases}
    clues = [clue_of(cell.solver, cases[cell.key.row], cell.counts) for cell in cells if cell.counts]
    weights = {clue.identity: weight_of(clue.printed) for clue in clues if clue.key not in moving}
    matched = {clue.identity for clue in clues if clue.key in exact}
    return chance_of([weights[identity] for identity in matched], list(weights.values()))

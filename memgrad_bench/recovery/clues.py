"""The printed cells that can identify a program, and a copy of them with shifted counts, which no program printed."""

import random
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from memgrad_bench.config.cases import Case
from memgrad_bench.config.problem_spec import Named
from memgrad_bench.running.run import Cell

Counts = Mapping[str, int]

# Every scan runs on two tables at once, which are known by these indices.
PRINTED = 0
SHIFTED = 1

MAX_CLUES = 24  # for each group of columns; a find is then confirmed on all cells

_FEWEST_STEPS = 2  # a shorter run says nothing about a line search, and its cell is often a misprint
_SHIFTS = (-3, -2, 2, 3)  # a shift by 1 could be undone by another way of counting
_PRICE_OF_REPEAT = 3
_OVERHEAD_N = 500  # an evaluation takes about as long as this many more components would


@dataclass(frozen=True)
class Clue:
    """One printed cell of a run that converged."""

    solver: str
    case: Case
    tables: tuple[Counts, Counts]  # as printed, and shifted

    @property
    def key(self) -> Cell:
        return Cell(self.case.label, self.case.n, self.solver)

    @property
    def printed(self) -> Counts:
        return self.tables[PRINTED]

    @property
    def has_path(self) -> bool:
        """Whether the other counts can be compared at the printed NI, whatever the stopping test was."""
        return "ni" in self.printed and len(self.printed) > 1

    @property
    def is_informative(self) -> bool:
        return min(self.printed.values()) >= _FEWEST_STEPS

    @property
    def cost(self) -> int:
        return max(self.printed.values()) * (self.case.n + _OVERHEAD_N)

    @property
    def problem(self) -> str:
        """The function and its start, whatever the size."""
        function: object = self.case.spec.function
        if isinstance(function, Named):
            function = (function.name, function.options.get("sif"))
        start = self.case.spec.start
        return repr((function, start and start.x0, self.case.spec.scale))

    @property
    def identity(self) -> str:
        """Equal counts on one problem are one piece of evidence, even at other sizes or in other columns."""
        return repr((self.problem, sorted(self.printed.items())))


def clue_of(solver: str, case: Case, counts: Counts) -> Clue:
    """The shift is the same on every machine. It keeps NI if there are other counts, and keeps NF = NG."""
    draw = random.Random(repr(sorted(counts.items()))).random()  # Python promises that this stream never changes
    shift = _SHIFTS[int(draw * len(_SHIFTS))]
    kept = {"ni"} if len(counts) > 1 else set()
    moved = [name for name in counts if name not in kept]
    if min(counts[name] for name in moved) + shift <= max((counts.get(name, 0) for name in kept), default=1):
        shift = abs(shift)  # each iteration takes an evaluation
    shifted = {**counts, **{name: counts[name] + shift for name in moved}}
    return Clue(solver, case, (dict(counts), shifted))


def independent(clues: Iterable[Clue]) -> list[Clue]:
    """The informative clues, without those that repeat an earlier one."""
    by_identity: dict[str, Clue] = {}
    for clue in clues:
        if clue.is_informative:
            by_identity.setdefault(clue.identity, clue)
    return list(by_identity.values())


def cheapest(clues: Sequence[Clue]) -> list[Clue]:
    """The clues to scan, in order. The columns take turns, since one of them may come from another program.

    A problem may differ from the paper's, too. So each further size of it is put off, as if it cost more.
    """
    candidates = independent(sorted(clues, key=lambda clue: clue.cost))
    repeats = Counter[tuple[str, str]]()
    price = {}
    for clue in candidates:
        price[clue.key] = clue.cost * _PRICE_OF_REPEAT ** repeats[clue.solver, clue.problem]
        repeats[clue.solver, clue.problem] += 1
    columns: dict[str, list[Clue]] = {}
    for clue in sorted(candidates, key=lambda clue: price[clue.key]):
        columns.setdefault(clue.solver, []).append(clue)
    ordered = []
    for turn in zip_longest(*columns.values()):
        ordered += sorted(filter(None, turn), key=lambda clue: clue.cost)
    return ordered[:MAX_CLUES]

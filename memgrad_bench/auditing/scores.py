"""The wins, ties and losses of the solver that a paper proposes, against each rival."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from memgrad_bench.auditing.published import Counts, PrintedCell
from memgrad_bench.running.run import Cell, Runs


@dataclass(frozen=True)
class Tally:
    source: str  # printed, measured, or the name of a reading
    rival: str
    scores: dict[str, tuple[int, int, int]]  # for each count: wins, ties, losses


@dataclass(frozen=True)
class Share:
    rival: str | None  # None is all of them at once
    holds: dict[str, int]  # for each count: in how many programs the proposed solver wins more rows than it loses
    programs: int


def claim_shares(
    proposed: str, cells: Sequence[PrintedCell], counts: Sequence[str], programs: Sequence[Runs]
) -> list[Share]:
    tallies = tally_claim(proposed, cells, counts, {str(index): runs for index, runs in enumerate(programs)})
    wins: dict[str | None, list[list[bool]]] = {}
    for tally in tallies:
        if tally.source != "printed":
            wins.setdefault(tally.rival, []).append([won > lost for won, _, lost in tally.scores.values()])
    if len(wins) > 1:
        wins[None] = np.all(list(wins.values()), axis=0).tolist()
    return [
        Share(rival, dict(zip(counts, np.sum(each, axis=0).tolist(), strict=True)), len(programs))
        for rival, each in wins.items()
    ]


def tally_claim(
    proposed: str, cells: Sequence[PrintedCell], counts: Sequence[str], measured: Mapping[str, Runs]
) -> list[Tally]:
    """Over the printed rows. A smaller count wins, a failure loses to any success, and two failures tie."""
    printed = {cell.key: cell.counts for cell in cells}
    tables: list[tuple[str, dict[Cell, Counts]]] = [("printed", printed)]
    for source, runs in measured.items():
        solved = {key: run.counts if run.converged else None for key, run in runs.items()}
        tables.append((source, {key: solved[key] for key in printed if key in solved}))
    rivals = [solver for solver in dict.fromkeys(cell.solver for cell in cells) if solver != proposed]
    return [
        Tally(source, rival, {name: _score(table, proposed, rival, name) for name in counts})
        for source, table in tables
        for rival in rivals
    ]


def _score(table: Mapping[Cell, Counts], proposed: str, rival: str, name: str) -> tuple[int, int, int]:
    wins = ties = losses = 0
    for problem, n, solver in table:
        if solver == proposed and Cell(problem, n, rival) in table:
            ours = _cost(table[Cell(problem, n, proposed)], name)
            theirs = _cost(table[Cell(problem, n, rival)], name)
            wins += ours < theirs
            ties += ours == theirs
            losses += ours > theirs
    return wins, ties, losses


def _cost(counts: Counts, name: str) -> float:
    """A failure costs infinitely much. A count that is not printed is NaN, which neither wins, ties nor loses."""
    if counts is None:
        return math.inf
    return counts.get(name, math.nan)

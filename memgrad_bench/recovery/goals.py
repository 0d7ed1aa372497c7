"""What a run must do to give one printed cell, under each usual way of counting."""

import math
from collections.abc import Collection
from typing import NamedTuple

from memgrad_bench.config.counting import Counting
from memgrad_bench.recovery.clues import Clue, Counts


class Way(NamedTuple):
    """One way to give a cell: in the printed or the shifted table, and with one way of counting."""

    table: int
    counting: Counting


Ways = frozenset[Way]
NO_WAYS: Ways = frozenset()


class Limit(NamedTuple):
    """The largest counts, as memgrad counts, with which a run can still give a cell. An unknown one is infinite."""

    ni: float
    nf: float
    ng: float


class Room(NamedTuple):
    """How much more than one evaluation for each iteration a run may spend."""

    nf: float
    ng: float
    rejected: float  # trials that take no gradient, which is NF - NG


class Goals:
    """With `any_stop`, a run gives the cell if it has the counts at the printed NI, even if it does not stop there."""

    def __init__(self, clue: Clue, ways: Collection[Way], any_stop: bool = True) -> None:
        self._clue = clue
        self.needs_convergence = not (any_stop and clue.has_path)
        limits = {way: _limit(clue.tables[way.table], way.counting) for way in ways}
        self._limits = {way: limit for way, limit in limits.items() if limit}
        self._last_iterations = {limit.ni for limit in self._limits.values()}
        self.max_ni = max(self._last_iterations, default=0)
        self.max_nf = max((limit.nf for limit in self._limits.values()), default=0)
        self._rooms = _widest({_room(limit) for limit in self._limits.values()})

    def __bool__(self) -> bool:
        """Whether any of the ways can give the cell."""
        return bool(self._limits)

    @property
    def admits_all_slopes(self) -> bool:
        """Whether a search that evaluates g at every trial can give the cell."""
        return any(limit.nf == limit.ng or math.inf in (limit.nf, limit.ng) for limit in self._limits.values())

    def met(self, ni: int, nf: int, ng: int, converged: bool) -> Ways:
        """The ways in which a run with these counts gives the cell."""
        if self.needs_convergence and not converged:
            return NO_WAYS
        if ni not in self._last_iterations and self.max_ni < math.inf:
            return NO_WAYS
        counts = {"ni": ni, "nf": nf, "ng": ng}
        return frozenset(way for way in self._limits if gives(counts, way.counting, self._clue.tables[way.table]))

    def room(self, ni: int, nf: int, ng: int) -> Room | None:
        """The room that is left after these counts, or None if the run can no longer give the cell.

        None of NF - NI, NG - NI and NF - NG ever falls in a search of the family `bracket`.
        """
        if ni >= self.max_ni or nf >= self.max_nf:
            return None
        used = (nf - ni, ng - ni, nf - ng)
        left = None
        for room in self._rooms:
            if used[0] <= room.nf and used[1] <= room.ng and used[2] <= room.rejected:
                left = room if left is None else Room(*map(max, left, room))
        if left is None:
            return None
        return Room(left.nf - used[0], left.ng - used[1], left.rejected - used[2])


def gives(counts: Counts, counting: Counting, printed: Counts) -> bool:
    """Whether memgrad's counts are the printed ones, if they are counted in this way."""
    counted = counting.applied(counts)
    return all(counted[name] == count for name, count in printed.items())


def _limit(printed: Counts, counting: Counting) -> Limit | None:
    """The inverse of `Counting.applied`, or None if no run is counted so."""
    ni = printed.get("ni", math.inf) - counting.ni_from
    at_x0 = 0 if counting.x0 else 1
    nf = printed.get("nf", math.inf) + at_x0
    ng = printed.get("ng", math.inf) + at_x0
    repeats = ni if ni < math.inf else 0  # evaluations that are counted again, as far as that is known

    if counting.nf == "again":
        nf -= repeats
    elif counting.nf == "searches" and nf < math.inf:
        if ni < math.inf and nf != ni + 1:
            return None
        ni, nf = nf - 1, math.inf
    if counting.ng == "again":
        ng -= repeats
    elif counting.ng == "with-f" and ng < math.inf:
        if nf < math.inf and ni < math.inf and ng != nf:
            return None
        nf, ng = min(nf, ng), math.inf

    if ni < math.inf and min(nf, ng) <= ni:
        return None
    return Limit(ni, nf, ng)


def _room(limit: Limit) -> Room:
    if limit.ni == math.inf:
        return Room(limit.nf, limit.ng, math.inf)
    rejected = math.inf
    if max(limit.nf, limit.ng) < math.inf:
        rejected = limit.nf - limit.ng
    return Room(limit.nf - limit.ni, limit.ng - limit.ni, rejected)


def _widest(rooms: set[Room]) -> list[Room]:
    """The rooms that are not inside another one."""

    def is_inside(room: Room, other: Room) -> bool:
        return room != other and all(own <= others for own, others in zip(room, other, strict=True))

    return [room for room in rooms if not any(is_inside(room, other) for other in rooms)]

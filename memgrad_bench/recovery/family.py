"""One line search, made for many members of the family `bracket` at once.

A *box* is a set of members: for each choice, it holds the values that are still in it. A box is split only where its
values lead to different trial steps, so members share their work for as long as they behave alike.

This follows `bracket_and_section` step by step, and a test holds the two together. It only filters candidates, so it
gives up on a search whose interval collapses. Every find is confirmed by an ordinary run.
"""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple, TypeVar

from memgrad_bench.arithmetic.vectors import EPS, axpy, dot
from memgrad_bench.core.objective import Point
from memgrad_bench.core.result import Halt
from memgrad_bench.recovery.goals import Room
from memgrad_bench.recovery.statement import SEARCH, Program
from memgrad_bench.solvers.searches.bracket import (
    applies,
    bisects,
    collapsed,
    interpolated,
    safeguarded,
    still_falls,
)
from memgrad_bench.solvers.searches.interpolation import Sample
from memgrad_bench.solvers.searches.ray import Ray

Box = Mapping[str, tuple[Any, ...]]
Outcome = TypeVar("Outcome", bound=Hashable)

NO_CAP = math.inf  # the value of the choice `cap` for a search that never accepts a failed trial
_MOST_TRIALS = 100  # a search that needs more is taken to fail


class Cut(NamedTuple):
    """The three options that decide an interpolated trial. They are one choice, since a number needs no safeguard."""

    cut: str | float
    margin: float = 0.1
    outside: str = "clip"

    def options(self) -> dict[str, Any]:
        """Those of the three that have an effect."""
        if self.cut == "midpoint" or not isinstance(self.cut, str):
            return {"cut": self.cut}
        if self.margin == 0:
            return {"cut": self.cut, "margin": 0}
        return self._asdict()


class Conditions(NamedTuple):
    """The Wolfe conditions, which all members of a scan share."""

    c1: float
    c2: float
    strong: bool


class Accepted(NamedTuple):
    """A step, with the evaluations that the search took to find it."""

    alpha: float
    nf: int
    ng: int


class _Progress(NamedTuple):
    """The state of one search before a trial."""

    lo: Sample
    hi: Sample | None
    cuts: int
    last_width: float
    nf: int
    ng: int


def size_of(box: Box) -> int:
    return math.prod(map(len, box.values()))


def program_of(box: Box) -> Program:
    """The member that has the first value of each choice."""
    chosen = {name: values[0] for name, values in box.items()}
    search: dict[str, Any] = {"procedure": "bracket"}
    for name, value in chosen.items():
        if name == "cut":
            search |= value.options()
        elif name == "cap" and value != NO_CAP:
            search |= {"max_trials": value, "on_failure": "accept"}
        elif name not in ("cap", "restart") and value is not None:
            search[name] = value
    program = {SEARCH + name: value for name, value in search.items()}
    if chosen["restart"] is not None:
        program["restart"] = chosen["restart"]
    return program


def split(box: Box, name: str, outcome_of: Callable[[Any], Outcome]) -> list[tuple[Outcome, Box]]:
    """The parts of the box in which the choice `name` has the same outcome."""
    values = box[name]
    if len(values) == 1:
        return [(outcome_of(values[0]), box)]
    groups: dict[Outcome, list[Any]] = {}
    for value in values:
        groups.setdefault(outcome_of(value), []).append(value)
    return [(outcome, {**box, name: tuple(group)}) for outcome, group in groups.items()]


class SharedSearch:
    """The searches of many boxes along one ray. Each trial step is evaluated once, however many boxes try it."""

    def __init__(self, ray: Ray, conditions: Conditions, room: Room) -> None:
        self.accepted: dict[Accepted, list[Box]] = {}
        self.failed: list[Box] = []  # those that find no step, or spend more than the printed counts allow
        self.points: dict[float, Point] = {}
        self._slopes: dict[float, float] = {}
        self._ray = ray
        self._c1 = conditions.c1
        self._min_slope = conditions.c2 * ray.slope0
        self._max_slope = -self._min_slope if conditions.strong else math.inf
        self._max_nf = min(room.nf + 1, _MOST_TRIALS)
        self._max_ng = room.ng + 1
        self._max_rejected = room.rejected
        self._start = _Progress(Sample(0.0, ray.f0, ray.slope0), None, 0, math.inf, 0, 0)

    def search(self, box: Box, alpha: float) -> None:
        """Search from the trial step `alpha`. Every part of the box ends up in `accepted` or in `failed`."""
        self._try(box, alpha, self._start)

    def _try(self, box: Box, alpha: float, progress: _Progress) -> None:
        if not 0 < alpha < math.inf:
            self.failed.append(box)
            return
        ray = self._ray
        f = self._phi(alpha)
        decreases = f <= ray.f0 + self._c1 * alpha * ray.slope0
        if decreases and f >= progress.lo.f:
            sectioning = progress.hi is not None
            for rejected, part in split(box, "compare_low", lambda when: applies(when, sectioning)):
                self._judge(part, alpha, f, rejected, progress)
        else:
            self._judge(box, alpha, f, not decreases, progress)

    def _judge(self, box: Box, alpha: float, f: float, rejected: bool, progress: _Progress) -> None:
        """Accept the trial, or make it an end of the interval."""
        lo, hi, cuts, last_width, nf, ng = progress
        nf += 1
        if not rejected or (box["slopes"][0] == "always" and f < math.inf):
            ng += 1
        if ng > self._max_ng or nf - ng > self._max_rejected + 1:  # a trial that is accepted at a cap still takes g
            self.failed.append(box)
            return

        slope = math.nan if rejected else self._slope(alpha)
        trial = Sample(alpha, f, slope)
        if not math.isfinite(slope):
            self._go_on(box, trial, _Progress(lo, trial, cuts, last_width, nf, ng))
        elif self._min_slope <= slope <= self._max_slope:
            self.accepted.setdefault(Accepted(alpha, nf, ng), []).append(box)
        elif still_falls(slope, lo, hi):
            self._go_on(box, trial, _Progress(trial, hi, cuts, last_width, nf, ng))
        else:
            for swaps, part in split(box, "swap", lambda when: applies(when, hi is not None)):
                low, high = (trial, lo) if swaps else (lo, trial)
                self._go_on(part, trial, _Progress(low, high, cuts, last_width, nf, ng))

    def _go_on(self, box: Box, trial: Sample, progress: _Progress) -> None:
        """Stop at a cap on the trials, or else choose the next trial."""
        if progress.nf in box["cap"]:
            self._accept_at_cap({**box, "cap": (progress.nf,)}, trial, progress)
            later_caps = tuple(cap for cap in box["cap"] if cap != progress.nf)
            if not later_caps:
                return
            box = {**box, "cap": later_caps}

        if progress.nf >= self._max_nf or progress.nf - progress.ng > self._max_rejected:
            self.failed.append(box)
        elif progress.hi is None:
            for grow in box["grow"]:
                self._try({**box, "grow": (grow,)}, grow * progress.lo.alpha, progress)
        elif collapsed(progress.lo, progress.hi) or self._is_too_short(progress.hi.alpha, progress.lo):
            self.failed.append(box)
        else:
            self._section(box, progress.lo, progress.hi, progress)

    def _section(self, box: Box, lo: Sample, hi: Sample, progress: _Progress) -> None:
        width = hi.alpha - lo.alpha
        cuts = progress.cuts + 1
        following = _Progress(lo, hi, cuts, abs(width), progress.nf, progress.ng)
        # The slope of a rejected trial is evaluated only now, since most cuts do not use it.
        slope_is_due = box["slopes"][0] == "always" and math.isnan(hi.slope) and hi.f < math.inf
        shares: dict[str | float, float] = {}  # by the kind of cut

        def share(choice: Cut) -> float:
            if choice.cut not in shares:
                end = hi
                if slope_is_due and choice.cut in ("cubic", "secant"):
                    end = Sample(hi.alpha, hi.f, self._slope(hi.alpha))
                shares[choice.cut] = interpolated(choice.cut, lo, end)
            return safeguarded(shares[choice.cut], choice.margin, choice.outside)

        for halves, part in split(box, "bisect", lambda bisect: bisects(bisect, cuts, width, progress.last_width)):
            if halves:
                self._try(part, lo.alpha + 0.5 * width, following)
            else:
                for t, same_cut in split(part, "cut", share):
                    self._try(same_cut, lo.alpha + t * width, following)

    def _accept_at_cap(self, box: Box, trial: Sample, progress: _Progress) -> None:
        if trial.f == math.inf:
            self.failed.append(box)
            return
        ng = progress.ng
        if math.isnan(trial.slope) and box["slopes"][0] != "always":
            ng += 1  # the next iteration needs it
        self.accepted.setdefault(Accepted(trial.alpha, progress.nf, ng), []).append(box)

    def _is_too_short(self, alpha: float, lo: Sample) -> bool:
        """Whether the whole interval is too short to change f."""
        ray = self._ray
        return max(alpha, lo.alpha) * abs(ray.slope0) <= 0.25 * EPS * abs(ray.f0)

    def _phi(self, alpha: float) -> float:
        point = self.points.get(alpha)
        if point is None:
            ray = self._ray
            x = axpy(alpha, ray.d, ray.start.x)
            try:
                point = ray.objective.at(x)
            except Halt:  # f has diverged, which must not end the searches that never try this step
                point = Point(ray.objective, x, math.inf)
            self.points[alpha] = point
        return point.f if point.f > -math.inf else math.inf

    def _slope(self, alpha: float) -> float:
        slope = self._slopes.get(alpha)
        if slope is None:
            slope = self._slopes[alpha] = dot(self.points[alpha].g, self._ray.d)
        return slope

"""The line search of Hager and Zhang's Algorithm 851, CG_DESCENT (2006), trial for trial as their code makes it."""

import math
from collections.abc import Generator, Iterator, Mapping
from itertools import count
from typing import Annotated, Any, Literal

from annotated_types import Gt, Lt

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.options import Fraction, NonNegative, Positive
from memgrad_bench.solvers.registries import line_search
from memgrad_bench.solvers.searches.hager_zhang_paper import (
    GAMMA,
    PSI1,
    PSI2,
    RHO,
    collapsed,
    lettered_search,
    starting_step,
)
from memgrad_bench.solvers.searches.more_thuente import Sample, secant
from memgrad_bench.solvers.searches.ray import First, Ray
from memgrad_bench.solvers.searches.wolfe import at_most, mean_size

LIMIT = 50  # of rounds, of expansions and of halvings
CUT_OFF = 1e-12  # no probe follows a step that changed f by less than this share
SWITCH = 1e-3

# Each part of the search yields the trials that may be accepted, and returns a bracket, or None if it gives up.
Part = Generator[float, None, tuple[Sample, Sample] | None]


def _check(options: Mapping[str, Any]) -> None:
    at_most(options)
    for name, default in {"probe": True, "start": None, "growth": RHO, "switch": SWITCH}.items():
        if options[name] != default and options["procedure"] == "paper":
            raise InputError("belongs to Algorithm 851, so `procedure: paper` does not use it", name)
        if options[name] != default and options["first"] != "probe" and name in ("probe", "start"):
            raise InputError("adjusts the search's own first trial, which `first` replaces", name)


@line_search("hager-zhang", check=_check, descends=True)
def hager_zhang(
    ray: Ray,
    *,
    first: First | Literal["probe"] = "probe",
    c1: Annotated[float, Gt(0), Lt(0.5)] = 0.1,
    c2: Fraction = 0.9,
    epsilon: NonNegative = 1e-6,
    probe: bool = True,
    start: Positive | None = None,
    growth: Annotated[float, Gt(1)] = RHO,
    switch: NonNegative = SWITCH,
    procedure: Literal["algorithm-851", "paper"] = "algorithm-851",
) -> float:
    """Hager and Zhang's Algorithm 851: the Wolfe conditions, or the approximate ones, which rounding cannot spoil.

    These are (2 c1 - 1) slope0 >= phi'(alpha) >= c2 slope0 with phi(alpha) <= f0 + epsilon C, where C is a running
    mean of |f|. They apply once a step has changed f by less than `switch` C. The first trial doubles the last step,
    or at first `start`, unless a `probe` of one f gives a parabola; a short trial is lengthened by `growth`.
    `procedure: paper` follows the lettered rules of their papers instead, which cost more.

    Departures: where their code gives up after 50 expansions, this goes on faster, and so finds an unbounded f.
    A trial where f is not finite does not count towards their limit of 50 halvings.
    """
    if procedure == "paper":
        return lettered_search(ray, first, c1, c2, epsilon)
    f_prev, size_prev, switched = ray.state.get("before", (math.inf, 0.0, False))
    change, size = abs(ray.f0 - f_prev), mean_size(ray)
    switched = switched or change < switch * size_prev
    ray.state["before"] = ray.f0, size, switched
    if first == "probe":
        alpha = PSI2 * (ray.last.alpha if ray.last else start or starting_step(ray))
        alpha, probed = (
            _probe(ray, alpha) if probe and (change > CUT_OFF * abs(ray.f0) or not ray.f0) else (alpha, False)
        )
    else:
        alpha, probed = ray.first(first), first == "parabola"

    search = _Search(ray, tilt=0.0 if switched else c1 * ray.slope0, ceiling=ray.f0 + epsilon * size)
    for trial in search.trials(alpha, probed, growth):
        f, slope = ray.phi(trial), ray.slope(trial)
        approximate = switched and f <= search.ceiling and slope <= (2 * c1 - 1) * ray.slope0
        if slope >= c2 * ray.slope0 and (f - ray.f0 <= c1 * trial * ray.slope0 or approximate):
            return trial
    raise ray.failure("the Wolfe or the approximate Wolfe conditions" if switched else "the Wolfe conditions")


def _probe(ray: Ray, alpha: float) -> tuple[float, bool]:
    """The first trial, and whether it is the minimiser of a parabola."""
    short = PSI1 * alpha
    vertex = ray.parabola(short)
    return (vertex, True) if ray.phi(short) < ray.f0 and 0 < vertex < math.inf else (alpha, False)


class _Search:
    """Brackets a zero of the slope of psi(alpha) = phi(alpha) - tilt alpha. Its samples are of psi."""

    def __init__(self, ray: Ray, tilt: float, ceiling: float) -> None:
        self.ray, self.tilt, self.ceiling = ray, tilt, ceiling

    def trials(self, alpha: float, probed: bool, growth: float) -> Iterator[float]:
        # While bracketing, only a probe makes a trial good enough to accept, and to spend an f on whatever its slope.
        highest = min(self.ray.f0, self.ray.phi(alpha)) if probed else -math.inf
        bracket = yield from self._bracket(alpha, highest, growth)
        for _ in range(LIMIT):
            if bracket is None or collapsed(*bracket):
                return
            bracket = yield from self._round(*bracket)

    def _try(self, alpha: float, highest: float = math.inf) -> Generator[float, None, Sample]:
        """psi at alpha, which is offered for acceptance if f is at most `highest` there."""
        ray = self.ray
        if highest == -math.inf and self.tilt <= (slope := ray.slope_alone(alpha)) < math.inf:
            return Sample(alpha, math.nan, slope - self.tilt)
        f = ray.phi(alpha)
        if f == math.inf or not math.isfinite(slope := ray.slope(alpha)):
            return Sample(alpha, math.inf, -math.inf)  # like the far side of a hill
        if f <= highest:
            yield alpha
        return Sample(alpha, f, slope).tilted(self.tilt)

    def _bracket(self, alpha: float, highest: float, growth: float) -> Part:
        a = Sample(0.0, self.ray.f0, self.ray.slope0 - self.tilt)
        for expansions in count():
            c = yield from self._try(alpha, highest)
            if c.slope >= 0:
                return a, c
            if c.f > self.ceiling:
                break
            a, alpha = c, alpha * (growth if expansions < LIMIT else self.ray.growth(alpha, growth))
        return (yield from self._halve(a, c, highest))

    def _halve(self, a: Sample, b: Sample, highest: float = math.inf) -> Part:
        """b is above the ceiling, yet psi falls there."""
        halvings = 0
        while halvings < LIMIT and not collapsed(a, b):
            c = yield from self._try(0.5 * (a.alpha + b.alpha), highest)
            halvings += c.f < math.inf
            if c.slope >= 0:
                return a, c
            a, b = (c, b) if c.f <= self.ceiling else (a, c)
        return None

    def _update(self, a: Sample, b: Sample, alpha: float) -> Part:
        c = yield from self._try(alpha)
        if c.slope >= 0:
            return a, c
        return (c, b) if c.f <= self.ceiling else (yield from self._halve(a, c))

    def _round(self, a: Sample, b: Sample) -> Part:
        """Two secant steps, and a midpoint if they gained little."""
        alpha = secant(b, a) if -a.slope <= b.slope else secant(a, b)  # from the flatter end, for its digits
        bracket = yield from self._update(a, b, alpha)
        if bracket and alpha in (bracket[0].alpha, bracket[1].alpha):
            low, high = bracket
            old, new = (a, low) if alpha == low.alpha else (b, high)
            rises = new.slope > old.slope if new is low else new.slope < old.slope
            if rises and low.alpha < (alpha := secant(old, new)) < high.alpha:
                bracket = yield from self._update(low, high, alpha)
        if bracket and bracket[1].alpha - bracket[0].alpha >= GAMMA * (b.alpha - a.alpha):
            return (yield from self._update(*bracket, 0.5 * (bracket[0].alpha + bracket[1].alpha)))
        return bracket

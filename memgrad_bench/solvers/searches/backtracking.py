"""Searches that only shorten their first trial."""

from collections import deque

from memgrad_bench.core.options import Count, Fraction
from memgrad_bench.solvers.registries import line_search
from memgrad_bench.solvers.searches.customary import BACKTRACKING, BACKTRACKING_SYMBOLS, FIRST_TRIAL
from memgrad_bench.solvers.searches.ray import First, Ray


@line_search("armijo", descends=True, fixes_every_trial=True, customary=BACKTRACKING, symbols=BACKTRACKING_SYMBOLS)
def armijo(ray: Ray, *, first: First = "model", shrink: Fraction = 0.5, c1: Fraction = 1e-4) -> float:
    """Backtracking until Armijo's condition of sufficient decrease holds (1966).

    The first trial step is multiplied by `shrink` until f0 - phi(alpha) >= -c1 alpha slope0.
    """
    for alpha in ray.backtrack(ray.first(first), shrink):
        decrease = ray.f0 - ray.phi(alpha)
        if decrease >= -c1 * alpha * ray.slope0 and ray.usable(alpha):
            return alpha
    raise ray.failure("Armijo's condition of sufficient decrease")


_NONMONOTONE_SYMBOLS = (
    "here the constant of sufficient decrease is 'c1', the number of values of f (often M + 1) is 'memory', "
    "and the initial step is 'first'"
)


@line_search("nonmonotone", descends=True, customary=FIRST_TRIAL, symbols=_NONMONOTONE_SYMBOLS)
def nonmonotone(ray: Ray, *, first: First = "model", memory: Count = 10, c1: Fraction = 1e-4) -> float:
    """The nonmonotone line search of Grippo, Lampariello and Lucidi (1986).

    The step has phi(alpha) <= f_max + c1 alpha slope0, where f_max is the largest of the last `memory` values of f.
    A rejected step shrinks by interpolation, to between 0.1 and 0.5 of its length, as in Raydan (1997).
    """
    recent = ray.state.setdefault("recent", deque(maxlen=memory))
    recent.append(ray.f0)
    f_max = max(recent)
    shrink = ray.interpolate(low=0.1, high=0.5)
    for alpha in ray.backtrack(ray.first(first), shrink):
        if ray.phi(alpha) <= f_max + c1 * alpha * ray.slope0 and ray.usable(alpha):
            return alpha
    raise ray.failure("the nonmonotone condition of sufficient decrease")

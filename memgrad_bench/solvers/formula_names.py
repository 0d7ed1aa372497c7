"""What the names in a solver's formula stand for, in each place where a formula can be written.

A Place tells the parser which names exist. The classes below give those names their values during a run.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from memgrad_bench.arithmetic.vectors import Vector
from memgrad_bench.core.objective import Point
from memgrad_bench.core.options import words_of
from memgrad_bench.core.past import BeforeStart
from memgrad_bench.formula.graph import CONDITION, NUMBER, VECTOR, Place
from memgrad_bench.solvers.methods.betas import Step
from memgrad_bench.solvers.registries import beta
from memgrad_bench.solvers.searches.ray import First, Ray

# The kind of each name.
_AT_A_POINT = {
    **dict.fromkeys(("g", "x", "x_prev", "g_prev", "s", "y", "g0"), VECTOR),
    **dict.fromkeys(("f", "f_prev", "f0", "k", "n"), NUMBER),
}
_AFTER_A_STEP = _AT_A_POINT | {"d_prev": VECTOR, "alpha": NUMBER}
_ON_A_RAY = _AT_A_POINT | {"d": VECTOR, "d_prev": VECTOR, "alpha_prev": NUMBER}
_AT_A_TRIAL = _ON_A_RAY | {"alpha": NUMBER, "f_new": NUMBER, "g_new": VECTOR, "x_new": VECTOR}

# For each name that can take an index, the least j for which name[k-j] is known.
_PAST_AT_A_POINT = {"x": 0, "f": 0, "g": 0, "s": 1, "y": 1}
_PAST_AFTER_A_STEP = {"x": 0, "f": 0, "g": 0, "d": 1, "s": 1, "y": 1, "alpha": 1}
_PAST_ON_A_RAY = _PAST_AFTER_A_STEP | {"d": 0}

STOP = Place("a stopping test", CONDITION, _AT_A_POINT, _PAST_AT_A_POINT, has_parameters=False)
FIRST = Place("the first trial step", NUMBER, _ON_A_RAY, _PAST_ON_A_RAY, words=tuple(words_of(First)))
TRIAL = Place("a test of a trial", CONDITION, _AT_A_TRIAL, _PAST_ON_A_RAY)


def after_step(what: str, kind: str) -> Place:
    """The place of a beta, a direction or the condition of a restart. Each built-in beta is a name there too."""
    spellings = {name: _identifier_of_beta(name) for name in beta.built_in()}
    names = _AFTER_A_STEP | dict.fromkeys(spellings.values(), NUMBER)
    if kind == CONDITION:  # a restart is decided once the new direction is known
        names["d"] = VECTOR
    return Place(what, kind, names, _PAST_AFTER_A_STEP, spellings)


def _identifier_of_beta(name: str) -> str:
    return name.replace("+", "_plus").replace("-", "_")


def _beta_of_identifier(identifier: str) -> str:
    return identifier.replace("_plus", "+").replace("_", "-")


def _one_step_back(name: str) -> Any:
    """An attribute whose value is name[k-1], computed when it is first needed."""
    return cached_property(lambda self: self.past(name, 1))


class ValuesAtPoint:
    """The value of each name at `point`, which follows `previous`. Each name is an attribute."""

    x_prev = _one_step_back("x")
    f_prev = _one_step_back("f")
    g_prev = _one_step_back("g")
    d_prev = _one_step_back("d")
    alpha_prev = _one_step_back("alpha")
    s = _one_step_back("s")
    y = _one_step_back("y")

    def __init__(self, point: Point, previous: Point | None) -> None:
        self.point = point
        self.previous = previous
        self.history = point.objective.past
        self.x = point.x
        self.f = point.f
        self.g = point.g
        self.f0 = point.objective.f0
        self.n = float(point.x.size)
        self.k = float(self.history.k)
        if self.history.is_trial(previous):  # a trial point has the number that it would get if it were accepted
            self.k += 1

    @property
    def g0(self) -> Vector:
        g0: Vector | None = self.history.g0
        if g0 is not None:
            return g0
        start = self.previous or self.point  # the history has no g0 until the first step is accepted
        return start.g

    def past(self, name: str, j: int) -> Any:
        """The value name[k-j]."""
        if j == 0:
            return getattr(self, name)
        return self.history.value(name, j, self.point, self.previous)


class ValuesAfterStep(ValuesAtPoint):
    """The values for a beta, a direction or a restart. `d` is the direction that follows unless there is a restart."""

    def __init__(self, step: Step, d: Vector | None = None) -> None:
        super().__init__(step.point, step.previous)
        self.step = step
        self.d = d
        self.d_prev = step.d_prev
        self.alpha = step.alpha

    # These two come from the step, so that the formula and the built-in betas compute them only once.
    @property
    def s(self) -> Vector:
        return self.step.s

    @property
    def y(self) -> Vector:
        return self.step.y

    def __getattr__(self, identifier: str) -> float:
        """Any other name is that of a built-in beta."""
        entry = beta.entries[_beta_of_identifier(identifier)]
        return float(entry.function(self.step))


class ValuesOnRay(ValuesAtPoint):
    """The values in a line search. At the trial step `alpha`, f and g are evaluated only if the formula uses them."""

    def __init__(self, ray: Ray, alpha: float = 0.0) -> None:
        history = ray.objective.past
        if ray.start is history.point:
            previous = history.previous
        else:  # the method searches from a point that it has not yielded
            previous = history.point
        super().__init__(ray.start, previous)
        self.ray = ray
        self.d = ray.d
        self.alpha = alpha

    @property
    def x_new(self) -> Vector:
        return self.ray.point(self.alpha).x

    @property
    def f_new(self) -> float:
        return self.ray.point(self.alpha).f

    @property
    def g_new(self) -> Vector:
        self.ray.gradient_asked = self.alpha
        return self.ray.point(self.alpha).g


def holds(condition: Callable[[ValuesAtPoint], bool], values: ValuesAtPoint) -> bool:
    """Whether a condition holds. One that needs a value from before x0 does not hold."""
    try:
        return condition(values)
    except BeforeStart:
        return False

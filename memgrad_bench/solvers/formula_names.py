"""What the names in a solver's formula stand for, in each place where one can be written."""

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

_AT_A_POINT = {
    **dict.fromkeys(("g", "x", "x_prev", "g_prev", "s", "y", "g0"), VECTOR),
    **dict.fromkeys(("f", "f_prev", "f0", "k", "n"), NUMBER),
}
_ON_A_RAY = _AT_A_POINT | {"d": VECTOR, "d_prev": VECTOR, "alpha_prev": NUMBER}
_PAST = {"x": 0, "f": 0, "g": 0, "d": 1, "s": 1, "y": 1, "alpha": 1}

STOP = Place("a stopping test", CONDITION, _AT_A_POINT, {name: _PAST[name] for name in "xfgsy"}, has_parameters=False)
FIRST = Place("the first trial step", NUMBER, _ON_A_RAY, _PAST | {"d": 0}, words=(*words_of(First),))
TRIAL = Place(
    "a test of a trial",
    CONDITION,
    _ON_A_RAY | {"alpha": NUMBER, "f_new": NUMBER, "g_new": VECTOR, "x_new": VECTOR},
    FIRST.past,
)


def after_step(what: str, kind: str) -> Place:
    """The place of a beta, a direction or a restart."""
    spellings = {name: _identifier(name) for name in beta.built_in()}
    names = _AT_A_POINT | {"d_prev": VECTOR, "alpha": NUMBER} | dict.fromkeys(spellings.values(), NUMBER)
    return Place(what, kind, names | ({"d": VECTOR} if kind == CONDITION else {}), _PAST, spellings)


def _identifier(name: str) -> str:
    return name.replace("+", "_plus").replace("-", "_")


def _last(name: str) -> Any:
    return cached_property(lambda self: self.past(name, 1))


class Moment:
    """The run at `point`, which follows `previous`."""

    x_prev, f_prev, g_prev, d_prev, alpha_prev, s, y = map(_last, ("x", "f", "g", "d", "alpha", "s", "y"))

    def __init__(self, point: Point, previous: Point | None) -> None:
        self.point, self.previous, self.run = point, previous, point.objective.past
        self.x, self.f, self.g, self.f0 = point.x, point.f, point.g, point.objective.f0
        self.k, self.n = float(self.run.k + self.run.is_trial(previous)), float(point.x.size)

    @property
    def g0(self) -> Vector:
        first: Point = self.previous or self.point
        return first.g if self.run.g0 is None else self.run.g0

    def past(self, name: str, j: int) -> Any:
        return self.run.value(name, j, self.point, self.previous) if j else getattr(self, name)


class AfterStep(Moment):
    """`d` is the direction that follows unless there is a restart."""

    def __init__(self, step: Step, d: Vector | None = None) -> None:
        super().__init__(step.point, step.previous)
        self.step, self.d, self.d_prev, self.alpha = step, d, step.d_prev, step.alpha

    s = property(lambda self: self.step.s)  # which the built-in betas share
    y = property(lambda self: self.step.y)

    def __getattr__(self, name: str) -> float:
        entry = beta.entries[name.replace("_plus", "+").replace("_", "-")]
        return float(entry.function(self.step))


class OnRay(Moment):
    """At the start of a search; `alpha` is a trial, whose f and g are taken only if they are asked for."""

    def __init__(self, ray: Ray, alpha: float = 0.0) -> None:
        past = ray.objective.past
        super().__init__(ray.start, past.previous if ray.start is past.point else past.point)
        self.ray, self.d, self.alpha = ray, ray.d, alpha

    x_new = property(lambda self: self.ray.point(self.alpha).x)
    f_new = property(lambda self: self.ray.point(self.alpha).f)

    @property
    def g_new(self) -> Vector:
        self.ray.gradient_asked = self.alpha
        return self.ray.point(self.alpha).g


def holds(condition: Callable[[Moment], bool], moment: Moment) -> bool:
    """A condition that needs a value from before the start does not."""
    try:
        return condition(moment)
    except BeforeStart:
        return False

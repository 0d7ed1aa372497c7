"""Steepest descent and the conjugate gradient methods."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Annotated, Any, Literal

from memgrad_bench.arithmetic.vectors import Vector, axmy, axpy, dot
from memgrad_bench.core.messages import brief
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Count, Given
from memgrad_bench.core.past import BeforeStart
from memgrad_bench.solvers.methods.betas import Step, prp
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.ray import LineSearch

Beta = Callable[[Step], float]
Direction = Callable[[Step], Vector]
Restart = Annotated[
    str | int | Callable[[Step, Vector], bool],
    Given(Literal["uphill", "never", "powell", "n"] | Count | dict[str, Any]),
]


def _descends(options: Mapping[str, Any]) -> bool:
    return not options["accelerate"]  # Andrei's step is taken whatever f is there


_FACTS: dict[str, Any] = GRADIENT_METHOD | {"offers_next": True, "descends": _descends}
_CUSTOMARY = {"restart": ["uphill", "powell", "uphill", "n"]}


@method("steepest-descent", slow=True, **_FACTS)
def steepest_descent(
    objective: Objective, point: Point, *, line_search: LineSearch, accelerate: bool = False
) -> Iterator[Point]:
    """Step along -g. `accelerate` is as in cg."""
    while True:
        point = line_search(
            objective, point, -point.g, slope=-point.gg, following=lambda trial: -trial.g, accelerate=accelerate
        )
        yield point


@method("cg", customary=_CUSTOMARY, **_FACTS)
def cg(
    objective: Objective,
    point: Point,
    *,
    beta: Beta,
    line_search: LineSearch,
    restart: Restart = "uphill",
    direction: Annotated[Direction | None, Given(str | dict[str, Any] | None)] = None,
    accelerate: bool = False,
) -> Iterator[Point]:
    """Conjugate gradients: d = -g + beta d_prev, or any `direction` given as a formula.

    A restart takes d = -g, and is counted. `uphill` restarts when d is not downhill or not finite. `powell` does so
    also when |g'g_prev| >= 0.2 |g|^2 (Powell, 1977), a period p or `n` also that many steps after the last restart, and
    {when: formula} also when that holds. `accelerate` adds Andrei's step after each search, for one more f and g.
    """

    def two_terms(step: Step) -> Vector:
        value = beta(step)
        try:
            value = float(value)
        except (TypeError, ValueError):
            raise TypeError(f"a beta must return one number, not {brief(value)}") from None
        return axmy(value, step.d_prev, step.g)

    return _conjugate(objective, point, direction or two_terms, line_search, restart, accelerate)


@method("three-term-prp", customary=_CUSTOMARY, **_FACTS)
def three_term_prp(
    objective: Objective,
    point: Point,
    *,
    line_search: LineSearch,
    restart: Restart = "uphill",
    accelerate: bool = False,
) -> Iterator[Point]:
    """Zhang, Zhou and Li (2006): d = -g + beta_PRP d_prev - theta y, with theta = g'd_prev / |g_prev|^2.

    So g'd = -|g|^2, whatever the line search.
    """

    def direction(step: Step) -> Vector:
        theta = dot(step.g, step.d_prev) / step.previous.gg
        return axpy(-theta, step.y, axmy(prp(step), step.d_prev, step.g))

    return _conjugate(objective, point, direction, line_search, restart, accelerate)


def _conjugate(
    objective: Objective,
    point: Point,
    direction: Direction,
    line_search: LineSearch,
    restart: Restart,
    accelerate: bool,
) -> Iterator[Point]:
    period = point.x.size if restart == "n" else restart

    def planned(previous: Point, age: int, trial: Point) -> tuple[Vector, bool]:
        """The direction from `trial`, and whether it is a scheduled restart."""
        if age == period or (restart == "powell" and abs(dot(trial.g, previous.g)) >= 0.2 * trial.gg):
            return -trial.g, True
        step = Step(previous, trial, d)
        try:
            new = direction(step)
            return (-trial.g, True) if callable(restart) and restart(step, new) else (new, False)
        except (ZeroDivisionError, BeforeStart):
            return math.nan * d, False

    def following(previous: Point, age: int, trial: Point) -> Vector:
        # Not the restart from an uphill direction: Grippo and Lucidi's test is there to prevent that direction.
        asked[:] = trial, planned(previous, age, trial) if trial not in asked[:1] else asked[1]
        return asked[1][0]  # type: ignore[no-any-return]

    asked: list[Any] = []  # the last trial that a search wanted the next direction from, and its plan
    d, slope, age = -point.g, -point.gg, 1
    while True:
        previous = point
        point = line_search(
            objective, point, d, slope=slope, following=partial(following, previous, age), accelerate=accelerate
        )
        yield point
        d, restarted = asked[1] if asked and asked[0] is point else planned(previous, age, point)
        asked.clear()
        slope = dot(point.g, d)
        if restart != "never" and not -math.inf < slope < 0:
            d, slope, restarted = -point.g, -point.gg, True
        if restarted:
            objective.count_restart()
        age = 1 if restarted else age + 1

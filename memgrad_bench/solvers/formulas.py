"""The parts of a solver that are formulas: checked as plain data, and built into the functions that methods call."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from memgrad_bench.core.messages import notes
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.past import BeforeStart
from memgrad_bench.core.result import Halt, Status, Stop
from memgrad_bench.formula.evaluate import evaluator
from memgrad_bench.formula.graph import CONDITION, NUMBER, VECTOR, Formula
from memgrad_bench.formula.parser import parse, refuse_unused, split_formula
from memgrad_bench.solvers.formula_names import FIRST, STOP, TRIAL, AfterStep, Moment, OnRay, after_step, holds
from memgrad_bench.solvers.searches.ray import Ray
from memgrad_bench.solvers.spec import FormulaSpec


class _Role(NamedTuple):
    """What an option of a method is, when it is typed as a formula."""

    key: str  # the key that holds its text
    what: str  # how a message names it
    kind: str


_ROLES = {
    "beta": _Role("formula", "beta", NUMBER),
    "direction": _Role("formula", "a direction", VECTOR),
    "restart": _Role("when", "the condition of a restart", CONDITION),
}
TESTS = ("decrease", "curvature")


def resolve_formula(option: str, given: Any) -> FormulaSpec:
    """Check the formula for `beta`, `direction` or `restart`."""
    key = _ROLES[option].key
    text, parameters = split_formula(given, key)
    spec = FormulaSpec(key, text, parameters)
    refuse_unused(parameters, [parse_formula(option, spec)])
    return spec


def parse_formula(option: str, spec: FormulaSpec) -> Formula:
    role = _ROLES[option]
    return parse(spec.text, after_step(role.what, role.kind), spec.parameters, role.key)


def search_formulas(
    texts: Mapping[str, Any], parameters: Mapping[str, Any], other_keys: Iterable[str] = ()
) -> dict[str, Formula]:
    """Those of a search: `first`, and the tests of `rule: formula`."""
    formulas = {key: parse(text, FIRST if key == "first" else TRIAL, parameters, key) for key, text in texts.items()}
    refuse_unused(parameters, formulas.values(), other_keys)
    return formulas


def checked_stop(given: object) -> Stop:
    stop = Stop.of(given)
    if stop.when is not None:
        parse(stop.when, STOP, key="when")
        if stop.norm != 2 and not stop.gtol and "norm(g)" in stop.when:
            notes.warning("stop.norm is for gtol; in stop.when, norm(g) is the 2-norm and norm(g, inf) the other")
    return stop


class Builder:
    """Builds formulas, and notes how much of the past they need."""

    def __init__(self) -> None:
        self.reach: dict[str, int] = {}

    def _function(self, formula: Formula) -> Callable[[Moment], Any]:
        for name, j in {**formula.reach, **dict.fromkeys(formula.names & {"g0"}, 0)}.items():
            self.reach[name] = max(self.reach.get(name, 0), j)
        return evaluator(formula)

    def formula(self, option: str, spec: FormulaSpec) -> Callable[..., Any]:
        value = self._function(parse_formula(option, spec))
        if _ROLES[option].kind == CONDITION:
            return lambda step, d: holds(value, AfterStep(step, d))
        return lambda step: value(AfterStep(step))

    def search(self, texts: Mapping[str, Any], parameters: Mapping[str, Any]) -> dict[str, Callable[..., Any]]:
        return {
            key: partial(_first, self._function(formula))
            if key == "first"
            else partial(_test, self._function(formula), key)
            for key, formula in search_formulas(texts, parameters).items()
        }

    def stopping_test(self, text: str) -> Callable[[Point, Point | None], bool]:
        condition = self._function(parse(text, STOP, key="when"))
        return lambda point, previous: holds(condition, Moment(point, previous))

    def prepare(self, objective: Objective) -> None:
        objective.past.keep(self.reach)


def _first(value: Callable[[Moment], float], ray: Ray) -> float:
    try:
        alpha = value(OnRay(ray))
    except BeforeStart:
        return ray.first("scaled")
    except ZeroDivisionError:
        raise Halt(Status.LINE_SEARCH_FAILED, "the formula for the first trial step divides by zero") from None
    if not 0 < alpha < math.inf:
        raise Halt(Status.LINE_SEARCH_FAILED, f"the formula for the first trial step gives {alpha:.3g}")
    return float(alpha)


def _test(condition: Callable[[Moment], bool], key: str, ray: Ray, alpha: float) -> bool:
    try:
        return condition(OnRay(ray, alpha))
    except BeforeStart:
        message = f"`{key}` needs a value from before x0; give it one, as in (f_prev if k > 0 else f)"
        raise Halt(Status.LINE_SEARCH_FAILED, message) from None

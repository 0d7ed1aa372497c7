"""The stopping tests that real codes use, and the iteration at which each of them would end a run."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from memgrad_bench.core.objective import Point
from memgrad_bench.core.past import BeforeStart
from memgrad_bench.core.result import Stop
from memgrad_bench.formula.evaluate import evaluator
from memgrad_bench.formula.graph import NUMBER, Place
from memgrad_bench.formula.parser import parse
from memgrad_bench.solvers.formula_names import STOP, ValuesAtPoint


class Form(NamedTuple):
    """The test `size <= tolerance * scale`. Both are formulas."""

    size: str
    scale: str = ""


_CHANGE = "abs(f - f_prev)"
_OF_GRADIENT = (
    Form("norm(g)"),
    Form("norm(g, inf)"),
    Form("g @ g"),
    Form("norm(g)", "(1 + abs(f))"),
    Form("norm(g, inf)", "(1 + abs(f))"),
    Form("norm(g)", "norm(g0)"),
    Form("norm(g, inf)", "norm(g0, inf)"),
    Form("norm(g)", "max(1, norm(x))"),
)
_OF_PROGRESS = (
    Form(_CHANGE),
    Form(_CHANGE, "abs(f_prev)"),
    Form(_CHANGE, "(1 + abs(f_prev))"),
    Form(_CHANGE, "max(1, abs(f_prev))"),
    Form(_CHANGE, "(abs(f_prev) if abs(f_prev) > 1e-5 else 1)"),  # Himmelblau's rule
    Form("abs(g_prev @ s)", "abs(f)"),
    Form("norm(s)"),
)
FORMS = (*_OF_GRADIENT, *_OF_PROGRESS)
_EXPONENTS = range(2, 21)  # the tolerances are 1e-2 to 1e-20

_NORM_OF = {Form("norm(g)"): 2, Form("norm(g, inf)"): "inf"}  # the forms that `gtol` and `norm` can state
_NUMBER_AT_A_POINT = Place("a stopping test", NUMBER, STOP.names, STOP.past, has_parameters=False)


class StoppingTest(NamedTuple):
    """A stopping test that replaces the stated one, or that is added to it."""

    form: Form
    exponent: int
    is_added: bool = False

    @property
    def tolerance(self) -> float:
        return float(f"1e-{self.exponent}")

    @property
    def formula(self) -> str:
        bound = f"1e-{self.exponent}"
        if self.form.scale:
            bound += f" * {self.form.scale}"
        return f"{self.form.size} <= {bound}"

    def change(self, stated: Stop) -> dict[str, Any]:
        """The keys to lay over the stated `stop`."""
        if self.is_added and stated.when:
            return {"when": f"({stated.when}) or {self.formula}"}
        if self.is_added:
            return {"when": self.formula, "gtol": stated.gtol}
        change: dict[str, Any] = {"when": self.formula, "gtol": 0}
        if self.form in _NORM_OF and not stated.when:
            wanted = {"gtol": self.tolerance, "norm": _NORM_OF[self.form]}
            change = {key: value for key, value in wanted.items() if value != getattr(stated, key)}
        if stated.ftol:
            change["ftol"] = 0
        return change

    def departs(self, stated: Stop, fixed_keys: frozenset[str]) -> bool:
        """Whether the test contradicts what the config writes. A norm that is not written may be either."""
        if self.form in _NORM_OF and not stated.when:
            return bool(fixed_keys & self.change(stated).keys())
        return bool(fixed_keys & {"gtol", "ftol", "when"})


def usual_tests(stated: Stop) -> list[StoppingTest]:
    """All the tests. Those with the tolerance nearest to the stated one come first, so that they win a tie."""
    stated_exponent = -math.log10(stated.gtol or 1e-6)
    tests = []
    for exponent in sorted(_EXPONENTS, key=lambda exponent: abs(exponent - stated_exponent)):
        tests += [StoppingTest(form, exponent) for form in _OF_GRADIENT]
        tests += [StoppingTest(form, exponent, is_added) for form in _OF_PROGRESS for is_added in (True, False)]
    return tests


class StopWatch:
    """Observes one run, and notes the first iteration at which each test holds."""

    def __init__(self) -> None:
        self._first_holds: dict[tuple[Form, int], int] = {}
        self._next_exponent = dict.fromkeys(FORMS, _EXPONENTS.start)  # of the loosest test that has not held yet

    def observe(self, k: int, point: Point) -> None:
        values = ValuesAtPoint(point, point.objective.past.previous)
        if k == 0:
            point.objective.past.keep({"g0": 0})
        for form, (size_of, scale_of) in _functions().items():
            try:
                size = size_of(values)
                scale = scale_of(values)
            except BeforeStart:
                continue
            exponent = self._next_exponent[form]
            while exponent in _EXPONENTS and size <= StoppingTest(form, exponent).tolerance * scale:
                self._first_holds[form, exponent] = k
                exponent += 1
            self._next_exponent[form] = exponent

    def end_under(self, test: StoppingTest, stated_end: int | None) -> int | None:
        """The iteration at which the test ends the run, if any. The stated test ends it at `stated_end`."""
        end = self._first_holds.get((test.form, test.exponent))
        if test.is_added and stated_end is not None and (end is None or stated_end < end):
            return stated_end
        return end


@cache
def _functions() -> Mapping[Form, tuple[Callable[[ValuesAtPoint], float], ...]]:
    def function(text: str) -> Callable[[ValuesAtPoint], float]:
        return evaluator(parse(text or "1", _NUMBER_AT_A_POINT))

    return {form: (function(form.size), function(form.scale)) for form in FORMS}

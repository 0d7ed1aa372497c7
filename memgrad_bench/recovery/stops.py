"""The stopping tests that real codes use, and the iteration at which each of them would end a run."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from memgrad_bench.arithmetic.vectors import dot, max_abs, norm
from memgrad_bench.core.objective import Point
from memgrad_bench.core.result import Stop
from memgrad_bench.recovery.clues import Counts


class Form(NamedTuple):
    """The test `size <= tolerance * scale`. Both are formulas, which `_VALUES` computes quickly."""

    size: str
    scale: str = ""


class _Moment(NamedTuple):
    point: Point
    previous: Point
    g0_norms: tuple[float, float]  # the 2-norm and the maximum norm


CHANGE = "abs(f - f_prev)"
HIMMELBLAU = "(abs(f_prev) if abs(f_prev) > 1e-5 else 1)"
_VALUES: dict[str, Callable[[_Moment], float]] = {
    "": lambda at: 1.0,
    "norm(g)": lambda at: at.point.gnorm,
    "norm(g, inf)": lambda at: max_abs(at.point.g),
    "g @ g": lambda at: at.point.gg,
    "norm(g0)": lambda at: at.g0_norms[0],
    "norm(g0, inf)": lambda at: at.g0_norms[1],
    "max(1, norm(x))": lambda at: max(1, norm(at.point.x)),
    "abs(f)": lambda at: abs(at.point.f),
    "(1 + abs(f))": lambda at: 1 + abs(at.point.f),
    CHANGE: lambda at: abs(at.point.f - at.previous.f),
    "abs(f_prev)": lambda at: abs(at.previous.f),
    "(1 + abs(f_prev))": lambda at: 1 + abs(at.previous.f),
    "max(1, abs(f_prev))": lambda at: max(1, abs(at.previous.f)),
    HIMMELBLAU: lambda at: abs(at.previous.f) if abs(at.previous.f) > 1e-5 else 1,
    "abs(g_prev @ s)": lambda at: abs(dot(at.previous.g, at.point.x - at.previous.x)),
    "norm(s)": lambda at: norm(at.point.x - at.previous.x),
}
OF_GRADIENT = (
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
    Form(CHANGE),
    Form(CHANGE, "abs(f_prev)"),
    Form(CHANGE, "(1 + abs(f_prev))"),
    Form(CHANGE, "max(1, abs(f_prev))"),
    Form(CHANGE, HIMMELBLAU),
    Form("abs(g_prev @ s)", "abs(f)"),
    Form("norm(s)"),
)
_EXPONENTS = range(2, 21)  # the tolerances are 1e-2 to 1e-20

_NORM_OF = {Form("norm(g)"): 2, Form("norm(g, inf)"): "inf"}  # the forms that `gtol` and `norm` can state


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
        tests += [StoppingTest(form, exponent) for form in OF_GRADIENT]
        tests += [StoppingTest(form, exponent, is_added) for form in _OF_PROGRESS for is_added in (True, False)]
    return tests


class StopWatch:
    """Observes one run, and notes its counts at the first iterate at which each of some tests holds."""

    def __init__(self, tests: Iterable[StoppingTest]) -> None:
        self._first_holds: dict[tuple[Form, float], Counts] = {}
        self._waiting: dict[Form, list[float]] = {}  # the tolerances that are not met yet, with the loosest last
        for form, tolerance in sorted({(test.form, test.tolerance) for test in tests}):
            self._waiting.setdefault(form, []).append(tolerance)
        self._g0_norms = (math.nan, math.nan)

    def observe(self, k: int, point: Point) -> None:
        objective = point.objective
        if k == 0:
            self._g0_norms = (point.gnorm, max_abs(point.g))
        moment = _Moment(point, objective.past.previous, self._g0_norms)
        for form, tolerances in self._waiting.items():
            if not tolerances or (k == 0 and form not in OF_GRADIENT):
                continue
            size = _VALUES[form.size](moment)
            scale = _VALUES[form.scale](moment)
            while tolerances and size <= tolerances[-1] * scale:
                self._first_holds[form, tolerances.pop()] = {"ni": k, "nf": objective.nf, "ng": objective.ng}

    def counts_under(self, test: StoppingTest) -> Counts | None:
        """The counts when the test first held, if it did."""
        return self._first_holds.get((test.form, test.tolerance))

    def end_under(self, test: StoppingTest, stated_end: int | None) -> int | None:
        """The iteration at which the test ends the run, if any. The stated test ends it at `stated_end`."""
        counts = self.counts_under(test)
        ends = [counts["ni"]] if counts else []
        if test.is_added and stated_end is not None:
            ends.append(stated_end)
        return min(ends, default=None)

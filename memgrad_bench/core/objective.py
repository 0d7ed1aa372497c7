"""The one place where f and g are called, and so where they are counted."""

import math
import re
from collections import Counter
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import Vector, dot, max_abs, norm_from
from memgrad_bench.core.differences import Differences
from memgrad_bench.core.messages import brief, explain
from memgrad_bench.core.past import Past
from memgrad_bench.core.result import Halt, Status, Stop

# A run has diverged when |f| or max |x_i| passes this many times max(1, its value at the start).
DIVERGENCE = 1e50

# Python 3.14 words each domain error by itself.
_DOMAIN = re.compile(
    r"math domain error|expected (a \w+ input|a number (in range|between)|a noninteger|argument value)"
)


class Point:
    """x and f(x). The gradient is worked out, and counted, when it is first asked for."""

    __slots__ = ("_g", "_gg", "_gnorm", "alpha", "d", "f", "objective", "x")

    def __init__(self, objective: "Objective", x: Vector, f: float, g: Vector | None = None) -> None:
        self.objective = objective
        self.x = x
        self.f = f
        self._g = g
        self._gg: float | None = None
        self._gnorm: float | None = None
        self.alpha = math.nan  # the step and the direction that led here, where the method has them
        self.d: Vector | None = None

    @property
    def g(self) -> Vector:
        if self._g is None:
            self._g = self.objective.gradient_at(self)
        return self._g

    def take_gradient(self, g: Vector) -> None:
        """Keep a gradient that was worked out at this x, and counted, before f was."""
        self._g = g

    @property
    def has_g(self) -> bool:
        return self._g is not None

    @property
    def gg(self) -> float:
        """g'g."""
        if self._gg is None:
            self._gg = dot(g := self.g, g)
        return self._gg

    @property
    def gnorm(self) -> float:
        """The Euclidean norm of g."""
        if self._gnorm is None:
            self._gnorm = norm_from(self.gg, self.g)
        return self._gnorm

    @property
    def finite(self) -> bool:
        """Whether f and g are both finite. A finite f makes this ask for g."""
        return math.isfinite(self.f) and (self.gg < math.inf or math.isfinite(self.gnorm))


class Objective:
    """f and g behind counters and budgets.

    `jac` is a function, True if `fun` returns (f, g), or None for central differences, which count in NF.
    """

    def __init__(self, fun: Callable[[Vector], Any], jac: Callable[[Vector], Any] | bool | None, stop: Stop) -> None:
        self.fun = fun
        self.jac: Callable[[Vector], Any] | bool | None = None if jac is False else jac
        self.stop = stop
        self.nf = self.ng = self.restarts = 0
        self.best: Point | None = None
        self.past = Past()
        self.when: Callable[[Point, Point | None], bool] | None = None  # the driver builds it from `stop.when`
        self.f0 = math.nan
        self.f_limit = self.x_limit = math.inf
        self.max_nf = stop.max_evaluations or math.inf
        self.deadline = perf_counter() + (stop.max_seconds or math.inf)
        # The driver's hook, for a peer that reports its steps by callback and so cannot yield them.
        self.report_step: Callable[[Point], None] = lambda point: None
        self.differences = Differences(self._probe, stop.gtol) if self.jac is None else None
        self.begun = False  # from then on, a point outside the domain of f or g is rejected and not an error
        self.rejected: Counter[str] = Counter()  # such points, by what was raised there
        # Other functions may change their argument or reuse their output, so they get and give copies.
        self._trusted = _of_built_in_problem(fun) and _of_built_in_problem(jac)
        if self._trusted:
            self.fun, self.jac = getattr(fun, "bare", fun), getattr(jac, "bare", self.jac)

    def start(self, x0: Vector) -> Point:
        """The first point, which also sets the thresholds of divergence."""
        point = self.at(x0)
        self.f0 = point.f
        self.f_limit = DIVERGENCE * max(1.0, abs(point.f))
        self.x_limit = DIVERGENCE * max(1.0, max_abs(x0))
        return point

    def at(self, x: Vector) -> Point:
        """The point x, at the cost of one f. It keeps x, so the caller must not change it afterwards."""
        try:
            f, g = self._both(x) if self.jac is True else (self._call(x), None)
            if type(f) is not float:
                f = as_value(f)
        except Exception as error:
            f, g = self._reject(error, self.begun), np.full(x.size, math.nan) if self.jac is True else None
        point = Point(self, x, f, g)
        if -math.inf < f < (math.inf if self.best is None else self.best.f):
            self.best = point
            if f < -self.f_limit:
                raise Halt(Status.DIVERGED, f"f = {f:.3g} is below the threshold {-self.f_limit:.3g}")
        return point

    def gradient(self, x: Vector) -> Vector:
        """g(x), at the cost of one g."""
        if self.differences:
            return self.differences.gradient(x)
        try:
            if not callable(self.jac):
                return self._both(x)[1]
            self.ng += 1
            if self._trusted and self.ng > 1:  # the first is checked all the same, because x0 may have the wrong size
                return self.jac(x)  # type: ignore[no-any-return]
            return as_gradient(self.jac(x.copy()), x)
        except Exception as error:
            self._reject(error, self.begun)
            return np.full(x.size, math.nan)

    def gradient_at(self, point: Point) -> Vector:
        """The same where f is known, which lets differences judge their steps."""
        return self.differences.gradient(point.x, point.f) if self.differences else self.gradient(point.x)

    def count_restart(self) -> None:
        self.restarts += 1

    def measure(self, point: Point) -> float:
        """|g| in the norm of the stopping test."""
        if (p := self.stop.norm) == 2:
            return point.gnorm
        return max_abs(point.g) if p == "inf" else float(np.linalg.norm(point.g, p))  # others come from SciPy's callers

    def stopping_test(self, point: Point, previous: Point | None) -> str | None:
        """The test that ends the run if `point` follows `previous`, in words; None if none holds."""
        if (size := self.measure(point)) <= self.stop.gtol:
            return f"|g| = {size:.3g} <= gtol"
        if self.stop.ftol is not None and previous and (change := abs(point.f - previous.f)) <= self.stop.ftol:
            return f"the change in f, {change:.3g}, is <= ftol"
        return f"{self.stop.when} holds" if self.when and self.when(point, previous) else None

    def _probe(self, x: Vector) -> float:
        try:
            return as_value(self._call(x))
        except Exception as error:
            return self._reject(error, True)

    def _reject(self, error: Exception, is_trial: bool) -> float:
        """The value that NumPy gives where Python raises. Any other exception goes on."""
        if not (is_trial and _leaves_domain(error)):
            raise error
        self.rejected[explain(error)] += 1
        return math.inf if isinstance(error, OverflowError) else math.nan

    def _call(self, x: Vector) -> Any:
        if self.nf >= self.max_nf:
            raise Halt(Status.MAX_EVALUATIONS, f"f was evaluated {self.nf} times")
        if self.deadline < math.inf and self.nf and perf_counter() > self.deadline:
            raise Halt(Status.TIMEOUT, f"no result within {self.stop.max_seconds:g} s")
        self.nf += 1
        return self.fun(x if self._trusted else x.copy())

    def _both(self, x: Vector) -> tuple[float, Vector]:
        nf = self.nf
        try:
            pair = self._call(x)
        finally:
            self.ng += self.nf - nf  # also if it raised, but not if a budget refused the call
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError(f"with jac=True the function must return (f, g), not {brief(pair)}")
        return as_value(pair[0]), as_gradient(pair[1], x)


def _of_built_in_problem(function: object) -> bool:
    # Not a wrapper, whether the package's own round a user's function or a user's that took over a module's name.
    module = str(getattr(function, "__module__", ""))
    return module.startswith(("memgrad_problems.", "memgrad_bench.formula.")) and not hasattr(function, "__wrapped__")


def as_value(f: Any) -> float:
    """What a user's function returned, as a float."""
    if isinstance(f, float):
        return float(f)
    value = np.asarray(f)
    if f is None or value.size != 1 or value.dtype.kind not in "fiuO":
        got = f"an array of shape {value.shape}" if value.size != 1 else brief(f)
        raise TypeError(f"the function must return one real number, not {got}")
    return float(value.item())


def as_gradient(g: Any, x: Vector) -> Vector:
    """What a user's gradient returned, as a vector of our own."""
    if type(g) is np.ndarray and g.dtype == x.dtype and g.shape == x.shape:
        return g.copy()
    vector = np.array(g, ndmin=1)
    if g is None or vector.dtype.kind not in "fiuO":
        raise TypeError(f"the gradient must be real numbers, not {brief(g)}")
    if vector.shape != x.shape:
        raise ValueError(f"the gradient has shape {np.shape(g)}, but x has shape {x.shape}")
    return vector.astype(np.float64, copy=False)


def _leaves_domain(error: Exception) -> bool:
    """Whether this is how Python says what NumPy says by inf or NaN: an overflow, 1 / 0, or the logarithm of -1."""
    if isinstance(error, ArithmeticError):
        return True
    return isinstance(error, ValueError) and bool(_DOMAIN.match(str(error)))

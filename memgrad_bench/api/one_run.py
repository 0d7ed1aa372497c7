"""One run, in the caller's process."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from memgrad_bench.arithmetic.vectors import Vector
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief
from memgrad_bench.core.objective import Point
from memgrad_bench.core.problem import start_point
from memgrad_bench.core.result import Iterate, Result, Stop
from memgrad_bench.solvers.build import build_solver
from memgrad_bench.solvers.driver import drive
from memgrad_bench.solvers.formulas import checked_stop
from memgrad_bench.solvers.resolve import DEFAULT_METHOD, check_size, resolve_solver


def minimize(
    fun: Callable[[Vector], Any],
    x0: Any,
    jac: Callable[[Vector], Any] | bool | None = None,
    method: str | Callable[..., Any] = DEFAULT_METHOD,
    options: Mapping[str, Any] | None = None,
    stop: Mapping[str, Any] | Stop | None = None,
    callback: Callable[[Iterate], object] | None = None,
) -> Result:
    """Minimise `fun` from `x0`. `options` and `stop` are as in a config; `callback` sees the start and each step.

    `jac` is the gradient, True if `fun` returns (f, g), or None for central differences. Bad arguments raise
    InputError. An exception during the run ends it with the status `error`, and is kept in `Result.exception`.
    """
    with inside("stop"):
        rule = checked_stop({} if stop is None else stop)
    return run_once(fun, x0, jac, method, options, rule, callback)


def run_once(
    fun: Callable[[Vector], Any],
    x0: Any,
    jac: Callable[[Vector], Any] | bool | None,
    method: str | Callable[..., Any],
    options: Mapping[str, Any] | None,
    stop: Stop,
    callback: Callable[[Iterate], object] | None,
) -> Result:
    """The same as `minimize`, with a `stop` that is already checked."""
    _require_function("fun", fun)
    if not isinstance(jac, bool | None):
        _require_function("jac", jac)
    if callback is not None:
        _require_function("callback", callback)
    if options is None:
        options = {}
    if not isinstance(options, Mapping) or "method" in options:
        raise InputError("must be a mapping of the method's options", "options")
    x = start_point(x0)
    lookup = Code(Path.cwd(), portable=False).lookup
    spec = resolve_solver({"method": method, **options}, lookup)
    check_size(spec, x.size, lookup)

    def observe(k: int, point: Point) -> None:
        assert callback is not None
        callback(_iterate(k, point))

    observer = None if callback is None else observe
    return drive(build_solver(spec, lookup), fun, jac, x, stop, observer)


def _require_function(name: str, value: object) -> None:
    if not callable(value):
        raise InputError(f"must be a function, got {brief(value)}", name)


def _iterate(k: int, point: Point) -> Iterate:
    """What a callback sees. The vectors are copies, so that it cannot change the run."""
    objective = point.objective
    gnorm = objective.measure(point)
    d = None if point.d is None else point.d.copy()
    return Iterate(k, point.x.copy(), point.f, point.g.copy(), gnorm, point.alpha, d, objective.nf, objective.ng)

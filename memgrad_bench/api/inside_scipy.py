"""Our methods as a `method=` of scipy.optimize.minimize."""

import inspect
import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from memgrad_bench.api.one_run import run_once
from memgrad_bench.arithmetic.vectors import Vector
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.options import options_of
from memgrad_bench.core.result import Iterate, Result, Status, Stop
from memgrad_bench.core.spelling import canonical
from memgrad_bench.solvers.formulas import checked_stop
from memgrad_bench.solvers.registries import method as methods
from memgrad_bench.solvers.resolve import method_options, resolve_solver


class _Stopped(Exception):
    """A SciPy callback raised StopIteration, which cannot pass through a generator."""


_SCIPY_STATUS = {Status.CONVERGED: 0, Status.MAX_ITERATIONS: 1, Status.MAX_EVALUATIONS: 1, Status.NON_FINITE: 3}
_OTHER_FAILURE = 2
_STOPPED_BY_CALLBACK = 99
_SCIPY_NAMES = {"maxiter": "max_iterations", "maxfev": "max_evaluations", "maxfun": "max_evaluations"}


def scipy_method(name: str | Callable[..., Any], **defaults: Any) -> Callable[..., Any]:
    """A `method=` for scipy.optimize.minimize. The method's options go here or in SciPy's `options`.

    `gtol` (or else `tol`) bounds the gradient in the norm `norm`, which is 2 unless given. As SciPy asks of a custom
    method, any other option is accepted; a warning says that it is not used.
    """
    return _Method(name, defaults)


class _SortedOptions(NamedTuple):
    of_method: dict[str, Any]
    of_stop: dict[str, Any]
    unused: list[str]


class _Method:
    """A class, so that it can be pickled, as SciPy's `workers` need."""

    def __init__(self, name: str | Callable[..., Any], defaults: dict[str, Any]) -> None:
        self.name = name
        self.defaults = defaults
        lookup = Code(Path.cwd(), portable=False).lookup
        with inside("method"):
            _, entry = lookup(methods, name)
        self.option_names = {canonical(option) for option in method_options(entry)}
        resolve_solver({"method": name, **self._sorted(defaults).of_method}, lookup)  # so that a mistake shows now

    def _sorted(self, given: dict[str, Any]) -> _SortedOptions:
        options = _SortedOptions({}, {}, [])
        for key, value in given.items():
            our_key = _SCIPY_NAMES.get(key, key)
            if our_key in options_of(Stop):
                if our_key.startswith("max_") and value == math.inf:
                    value = sys.maxsize
                if value is not None:
                    options.of_stop[our_key] = value
            elif canonical(key) in self.option_names:
                options.of_method[key] = value
            elif value is not None:
                options.unused.append(key)
        return options

    def __call__(
        self,
        fun: Callable[..., Any],
        x0: Any,
        args: tuple[Any, ...] = (),
        jac: Any = None,
        hess: Any = None,
        hessp: Any = None,
        bounds: Any = None,
        constraints: Any = (),
        callback: Callable[..., Any] | None = None,
        tol: float | None = None,
        disp: bool = False,
        return_all: bool = False,
        **given: Any,
    ) -> Any:
        from scipy.optimize import OptimizeResult, OptimizeWarning

        if bounds is not None or constraints:
            raise InputError("these methods are for unconstrained problems, and take neither bounds nor constraints")
        if hess is not None or hessp is not None:
            warnings.warn("these methods do not use the Hessian", RuntimeWarning, stacklevel=3)
        if tol is not None:
            given.setdefault("gtol", tol)
        options = self._sorted(self.defaults | given)
        if options.unused:
            warnings.warn(f"Unknown solver options: {', '.join(options.unused)}", OptimizeWarning, stacklevel=3)

        path: list[Vector] = []
        show = _scipy_callback(callback) if callback is not None else None

        def observe(iterate: Iterate) -> None:
            if return_all:
                path.append(iterate.x.copy())
            if show and iterate.k > 0:
                show(iterate)

        gradient = (lambda x: jac(x, *args)) if callable(jac) else jac is True
        observer = observe if show or return_all else None
        stop = _stop_of(options.of_stop)
        run = run_once(lambda x: fun(x, *args), x0, gradient, self.name, options.of_method, stop, observer)

        status, message = _scipy_status(run)
        if disp:
            print(f"{message}\nf = {run.fun:.6g}; NI/NF/NG = {run.nit}/{run.nfev}/{run.njev}")
        fields = {key: getattr(run, key) for key in ("x", "fun", "jac", "nit", "nfev", "njev", "success")}
        if return_all:
            fields["allvecs"] = path
        return OptimizeResult(**fields, status=status, message=message)


def _scipy_callback(callback: Callable[..., Any]) -> Callable[[Iterate], None]:
    """SciPy has two forms of callback, and tells them apart by the name of the parameter."""
    from scipy.optimize import OptimizeResult

    wants_result = _parameters(callback) == {"intermediate_result"}

    def show(iterate: Iterate) -> None:
        try:
            if wants_result:
                callback(intermediate_result=OptimizeResult(x=iterate.x, fun=iterate.f))
            else:
                callback(iterate.x)
        except StopIteration:
            raise _Stopped from None

    return show


def _scipy_status(run: Result) -> tuple[int, str]:
    """The status and the message. An exception from the user's functions is raised again, as SciPy would."""
    if isinstance(run.exception, _Stopped):
        return _STOPPED_BY_CALLBACK, "`callback` raised `StopIteration`."
    if run.exception is not None:
        raise run.exception
    return _SCIPY_STATUS.get(run.status, _OTHER_FAILURE), f"{run.status}: {run.message}"


def _stop_of(given: dict[str, Any]) -> Stop:
    """SciPy takes any order of norm, where a config takes only 2 and inf."""
    order: Any = given.get("norm")
    is_number = isinstance(order, int | float | np.number) and not math.isnan(order)
    with inside("options"):
        if is_number and order not in (0, 2, math.inf):
            return replace(checked_stop(given | {"norm": 2}), norm=order)
        return checked_stop(given)


def _parameters(function: Callable[..., Any]) -> set[str]:
    try:
        return set(inspect.signature(function).parameters)
    except ValueError:  # a built-in such as list.append may have no signature
        return set()

"""Our methods as a `method=` of scipy.optimize.minimize."""

import inspect
import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from memgrad_bench.api.one_run import run_once
from memgrad_bench.arithmetic.vectors import Vector
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.options import options_of
from memgrad_bench.core.result import Iterate, Status, Stop
from memgrad_bench.core.spelling import canonical
from memgrad_bench.solvers.formulas import checked_stop
from memgrad_bench.solvers.registries import method as methods
from memgrad_bench.solvers.resolve import method_options, resolve_solver


class _Stopped(Exception):
    """A SciPy callback raised StopIteration, which cannot pass through a generator."""


_SCIPY_STATUS = {Status.CONVERGED: 0, Status.MAX_ITERATIONS: 1, Status.MAX_EVALUATIONS: 1, Status.NON_FINITE: 3}
_SCIPY_NAMES = {"maxiter": "max_iterations", "maxfev": "max_evaluations", "maxfun": "max_evaluations"}


def scipy_method(name: str | Callable[..., Any], **defaults: Any) -> Callable[..., Any]:
    """A `method=` for scipy.optimize.minimize. The method's options go here or in SciPy's `options`.

    `gtol` (or else `tol`) bounds the gradient in the norm `norm`, which is 2 unless given. As SciPy asks of a custom
    method, any other option is accepted; a warning says that it is not used.
    """
    return _Method(name, defaults)


class _Method:
    """A class, so that it can be pickled, as SciPy's `workers` need."""

    def __init__(self, name: str | Callable[..., Any], defaults: dict[str, Any]) -> None:
        lookup = Code(Path.cwd(), portable=False).lookup
        with inside("method"):
            self.own = set(map(canonical, method_options(lookup(methods, name)[1])))
        self.name, self.defaults = name, defaults
        resolve_solver({"method": name, **self._sorted(defaults)[0]}, lookup)

    def _sorted(self, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
        """The method's options, those of the stopping test, and the names of the rest."""
        options, stop, unused = {}, {}, []
        for key, value in given.items():
            if (ours := _SCIPY_NAMES.get(key, key)) in options_of(Stop):
                if value is not None:
                    stop[ours] = sys.maxsize if ours.startswith("max_") and value == math.inf else value
            elif canonical(key) in self.own:
                options[key] = value
            elif value is not None:
                unused.append(key)
        return options, stop, unused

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
        options, stop, unused = self._sorted(self.defaults | ({} if tol is None else {"gtol": tol}) | given)
        if unused:
            warnings.warn(f"Unknown solver options: {', '.join(unused)}", OptimizeWarning, stacklevel=3)
        path: list[Vector] = []
        wants_result = callback is not None and _parameters(callback) == {"intermediate_result"}

        def observe(iterate: Iterate) -> None:
            if return_all:
                path.append(iterate.x.copy())
            if callback is None or iterate.k == 0:
                return
            try:
                if wants_result:
                    callback(intermediate_result=OptimizeResult(x=iterate.x, fun=iterate.f))
                else:
                    callback(iterate.x)
            except StopIteration:
                raise _Stopped from None

        gradient = (lambda x: jac(x, *args)) if callable(jac) else jac is True
        watcher = observe if callback is not None or return_all else None
        run = run_once(lambda x: fun(x, *args), x0, gradient, self.name, options, _stop_of(stop), watcher)
        status, message = _SCIPY_STATUS.get(run.status, 2), f"{run.status}: {run.message}"
        if isinstance(run.exception, _Stopped):
            status, message = 99, "`callback` raised `StopIteration`."
        elif run.exception is not None:
            raise run.exception
        if disp:
            print(f"{message}\nf = {run.fun:.6g}; NI/NF/NG = {run.nit}/{run.nfev}/{run.njev}")
        fields = {key: getattr(run, key) for key in ("x", "fun", "jac", "nit", "nfev", "njev", "success")}
        return OptimizeResult(**fields, status=status, message=message, **({"allvecs": path} if return_all else {}))


def _stop_of(given: dict[str, Any]) -> Stop:
    """SciPy takes any order of norm, where a config takes 2 and inf."""
    p: Any = given.get("norm")
    other = isinstance(p, int | float | np.number) and p not in (0, 2, math.inf) and not math.isnan(p)
    with inside("options"):
        return replace(checked_stop(given | {"norm": 2}), norm=p) if other else checked_stop(given)


def _parameters(function: Callable[..., Any]) -> set[str]:
    try:
        return set(inspect.signature(function).parameters)
    except ValueError:  # a built-in such as list.append may have no signature
        return set()

"""One method on one problem, both given as on the command line."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from memgrad_bench.api.one_run import minimize
from memgrad_bench.arithmetic.vectors import Vector, norm
from memgrad_bench.config.cases import only_case
from memgrad_bench.config.catalogue import build_problem
from memgrad_bench.config.document import Document
from memgrad_bench.config.overlay import merge
from memgrad_bench.config.usercode import Code, is_reference
from memgrad_bench.core.backends import use_backend
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.gradient_check import gradient_fault
from memgrad_bench.core.messages import notes
from memgrad_bench.core.registry import is_built_in
from memgrad_bench.core.result import Iterate, Result
from memgrad_bench.formula.terms import compile_terms
from memgrad_bench.solvers.limit_point import limit_of


def solve_problem(
    problem: str,
    parameters: Sequence[str],
    method: str,
    options: Sequence[str],
    stop: Sequence[str],
    backend: str | None = None,
    trace: Callable[[str], object] | None = None,
) -> tuple[Result, str]:
    """The run, and its summary as text. The lists hold KEY=VALUE; `trace` gets a line for each iteration."""
    is_formula = not is_reference(problem) and re.search(r"\bx_?\d*\b(?!\.py)", problem)
    case = only_case({"f" if is_formula else "name": problem, **_pairs(parameters)}, Code(Path.cwd()))
    built = build_problem(case.spec, Code(Path.cwd()))  # afresh, as in a worker
    given = _pairs(options), _pairs(stop)
    with use_backend(backend or "numpy"):
        if not is_built_in(built.jac):
            with suppress(Exception):  # the run reports a function that raises
                if fault := gradient_fault(built):
                    notes.warning(fault)
        compile_terms(built)
        watcher = None
        if trace is not None:  # the errors need the limit, and so a first run
            end = minimize(built.fun, built.x0, built.jac, method, *given)
            watcher = _Tracer(trace, limit_of(built, end.x))
            built = build_problem(case.spec, Code(Path.cwd()))
        result = minimize(built.fun, built.x0, built.jac, method, *given, watcher)
    if isinstance(result.exception, BrokenPipeError):
        raise result.exception
    known = "" if built.minimum is None else f"  (known minimum {built.minimum:.10g})"
    summary = {
        "problem": f"{case.label}, n = {built.n}",
        "status": f"{result.status}: {result.message}",
        "NI/NF/NG": f"{result.nit}/{result.nfev}/{result.njev}",
        "restarts": result.restarts,
        "f": f"{result.fun:.10g}{known}",
        "|g|": f"{result.gnorm:.3g}",
        "x": np.array2string(result.x, threshold=12, max_line_width=200),
        "seconds": f"{result.seconds:.3g}",
    }
    return result, "\n".join(f"{name:<9} {value}" for name, value in summary.items())


class _Tracer:
    """A line for each iterate. `ratio` is its distance from the limit over that of the one before."""

    def __init__(self, write: Callable[[str], object], limit: Vector) -> None:
        self.write, self.limit, self.error = write, limit, 0.0

    def __call__(self, step: Iterate) -> None:
        if step.k == 0:
            self.write(f"{'k':>6} {'f':>23} {'|g|':>10} {'alpha':>10} {'NF':>8} {'NG':>8} {'ratio':>9}")
        before, self.error = self.error, norm(step.x - self.limit)
        alpha, ratio = (
            "" if math.isnan(step.alpha) else f"{step.alpha:.3e}",
            f"{self.error / before:.3g}" if before else "",
        )
        line = f"{step.k:>6} {step.f:>23.15e} {step.gnorm:>10.3e} {alpha:>10} {step.nf:>8} {step.ng:>8} {ratio:>9}"
        self.write(line.rstrip())


def _pairs(pairs: Sequence[str]) -> dict[str, Any]:
    """KEY=VALUE pairs as a mapping. A value is YAML, and a dotted key reaches into one."""
    data: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not (key and equals):
            raise InputError(f"expected KEY=VALUE, got '{pair}'")
        value = Document(text, key).data
        for part in reversed(key.strip().split(".")):
            value = {part: value}
        data = merge(data, value, ("solvers", ""))
    return data

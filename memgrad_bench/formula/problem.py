"""A problem that is given by formulas for f, for its starting point and for its minimum."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import Vector, total
from memgrad_bench.formula.arrays import Array, Arrays, constant
from memgrad_bench.formula.derivative import gradient
from memgrad_bench.formula.expand import expand
from memgrad_bench.formula.graph import NUMBER, VECTOR, Formula, Place
from memgrad_bench.formula.limits import corrected
from memgrad_bench.formula.program import program

FUNCTION = Place("f", NUMBER, {"x": VECTOR, "n": NUMBER})
START = Place("a component of the start", NUMBER, {"n": NUMBER}, index="i")
MINIMUM = Place("the minimum", NUMBER, {"n": NUMBER})

FunctionAndGradient = tuple[Callable[[Vector], float], Callable[[Vector], Vector]]
_Program = Callable[[Vector], Any]


def expanded_function(f: Formula, n: int) -> tuple[Arrays, Array]:
    """Expand f for this n, which checks every index. Return the graph, and the node of f in it."""
    arrays, value = expand(f, n)
    if value.fixed:
        raise f.position.fault(f"at n = {n}, f does not depend on x")
    return arrays, value


def function_and_gradient(f: Formula, n: int) -> FunctionAndGradient:
    """Return f and its exact gradient, as Python functions of x."""
    arrays, value = expanded_function(f, n)
    derived = gradient(arrays, value)
    if not derived.may_break_down:
        return functions_of(value, derived.node)

    f_program = program(value)
    g_program = program(derived.node, derived.ties)

    def checked_gradient(x: Vector) -> Any:
        with np.errstate(all="ignore"):  # a NaN on the way deserves no warning, since it is corrected
            g, ties = g_program(x)
            is_doubtful = ties or not math.isfinite(total(g))
            if is_doubtful and math.isfinite(f_program(x)):
                return corrected(value, derived.node, x, g, is_at_tie=ties > 0)
            return g

    return _taking_any_x(f_program, checked_gradient, derived.node)


def functions_of(f_node: Array, g_node: Array) -> FunctionAndGradient:
    """Turn the nodes of f and of its gradient into Python functions of x."""
    return _taking_any_x(program(f_node), program(g_node), g_node)


def _taking_any_x(f_program: _Program, g_program: _Program, g_node: Array) -> FunctionAndGradient:
    """Return f and g as functions that also take a list, and that refuse an x of the wrong size."""
    n = g_node.length
    shape = (n,)
    is_linear = g_node.fixed

    def checked(x: Any) -> Vector:
        vector = np.asarray(x, dtype=np.float64)
        if vector.shape != shape:
            raise ValueError(f"x has shape {vector.shape}, but this problem has n = {n}")
        return vector

    def fun(x: Vector) -> float:
        return float(f_program(checked(x)))

    def jac(x: Vector) -> Vector:
        g: Vector = g_program(checked(x))
        if is_linear:  # the program returns the same array each time, and the caller may change it
            return g.copy()
        return g

    return fun, jac


def fixed_value(formula: Formula, n: int, place: Place) -> Any:
    """Compute the starting point or the minimum, which must be finite."""
    _, node = expand(formula, n, place.index)
    value = constant(node)
    not_finite = np.flatnonzero(~np.isfinite(value))
    if not_finite.size:
        case = f"n = {n}"
        if place.index:
            case = f"{place.index} = {not_finite[0] + 1}, {case}"
        raise formula.position.fault(f"{place.what} is not finite for {case}")
    return value

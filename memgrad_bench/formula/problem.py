"""A problem that is given by formulas for f, for its starting point and for its minimum."""

from collections.abc import Callable
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import Vector
from memgrad_bench.formula.arrays import Array, Arrays, constant
from memgrad_bench.formula.derivative import gradient
from memgrad_bench.formula.expand import expand
from memgrad_bench.formula.graph import NUMBER, VECTOR, Formula, Place
from memgrad_bench.formula.program import program

FUNCTION = Place("f", NUMBER, {"x": VECTOR, "n": NUMBER})
START = Place("a component of the start", NUMBER, {"n": NUMBER}, index="i")
MINIMUM = Place("the minimum", NUMBER, {"n": NUMBER})

FunctionAndGradient = tuple[Callable[[Vector], float], Callable[[Vector], Vector]]


def expanded_function(f: Formula, n: int) -> tuple[Arrays, Array]:
    """Expand f for this n, which checks every index. Return the graph, and the node of f in it."""
    arrays, value = expand(f, n)
    if value.fixed:
        raise f.position.fault(f"at n = {n}, f does not depend on x")
    return arrays, value


def function_and_gradient(f: Formula, n: int) -> FunctionAndGradient:
    """Return f and its exact gradient, as Python functions of x."""
    arrays, value = expanded_function(f, n)
    return functions_of(value, gradient(arrays, value))


def functions_of(f_node: Array, g_node: Array) -> FunctionAndGradient:
    """Turn the nodes of f and of its gradient into Python functions of x."""
    n = g_node.length
    shape = (n,)
    f_program = program(f_node)
    g_program = program(g_node)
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

"""Tests 1 to 9 of Shi and Shen. Their Tests 10 to 15 come from Schittkowski, and are in schittkowski.py."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from memgrad_bench import Problem, Size, Vector, dot, power, problem, square

from ._small import Floats, from_arrays, from_floats
from .mgh.variable import powell_problem


@problem(
    "powell-quartic",
    source="Shi and Shen, Test 1, who cite Huang and Chambliss (1973)",
    checked="the printed formula, in exact arithmetic",
    notes="All four terms are fourth powers, as printed; Powell's singular function squares the first two. The "
    "Hessian is zero at the minimiser.",
)
def powell_quartic() -> Problem:
    """A variant of Powell's singular function with four fourth powers.

    f is (x1 + 10 x2)^4 + 5 (x3 - x4)^4 + (x2 - 2 x3)^4 + 10 (x1 - x4)^4.
    """

    def fun(x1: float, x2: float, x3: float, x4: float) -> float:
        a = square(x1 + 10 * x2)
        b = square(x3 - x4)
        c = square(x2 - 2 * x3)
        d = square(x1 - x4)
        return float(a * a + 5 * (b * b) + c * c + 10 * (d * d))

    def jac(x1: float, x2: float, x3: float, x4: float) -> Floats:
        a = 4 * power(x1 + 10 * x2, 3)
        b = 20 * power(x3 - x4, 3)
        c = 4 * power(x2 - 2 * x3, 3)
        d = 40 * power(x1 - x4, 3)
        return a + d, 10 * a + c, b - 2 * c, -b - d

    return from_floats(fun, jac, [2, 2, -2, -2], 0.0, [0, 0, 0, 0])


@problem(
    "dixon",
    source="Shi and Shen, Test 2, who cite Dixon (1973)",
    checked="the printed formula, in exact arithmetic",
    notes="The paper has n = 10 only.",
)
def dixon(n: Annotated[Size, Ge(2)] = 10) -> Problem:
    """Dixon's chained quartic.

    f is (1 - x_1)^2 + (1 - x_n)^2 + the sum over i = 1..n - 1 of (x_i^2 - x_(i+1))^2.
    """

    def fun(x: Vector) -> float:
        first = 1 - float(x[0])
        last = 1 - float(x[-1])
        r = square(x[:-1]) - x[1:]
        return first * first + last * last + dot(r, r)

    def jac(x: Vector) -> Vector:
        r = square(x[:-1]) - x[1:]
        g = np.zeros(n)
        g[:-1] = 4 * x[:-1] * r
        g[1:] -= 2 * r
        g[0] -= 2 * (1 - x[0])
        g[-1] -= 2 * (1 - x[-1])
        return g

    return from_arrays(fun, jac, np.full(n, -2.0), 0.0, np.ones(n))


@problem(
    "powell-overlapping",
    source="Shi and Shen, Tests 3 to 9",
    checked="the printed formula, term by term",
    notes="The paper calls it the extended Powell function, but its sum runs over every i, so the terms overlap.",
)
def powell_overlapping(n: Annotated[Size, Ge(4)] = 100) -> Problem:
    """The extended Powell function with overlapping blocks.

    f is the sum of (a + 10 b)^2 + 5 (c - d)^2 + (b - 2 c)^4 + 10 (a - d)^4, where (a, b, c, d) = (x_i, ..., x_(i+3))
    for every i = 1..n - 3.
    """
    return powell_problem(n, stride=1)

"""Python functions that are read into a graph, against the same functions on plain numbers."""

import itertools
import math

import pytest

from memgrad_bench.formula import symbols
from memgrad_bench.formula.arrays import Arrays, constant


def read_at(function, *values):
    """Read the function on symbols for vectors of one item, and compute the graph."""
    arrays = Arrays(1)
    variables = [arrays.ramp(value, 1) for value in values]
    [node] = symbols.read(arrays, lambda variables, parameters: [function(*variables)], variables, [])
    return constant(arrays.spread(node, 1))[0]


@pytest.mark.parametrize(("y", "x"), list(itertools.product([-2.0, 0.0, 3.0], repeat=2)))
def test_atan2_in_every_quadrant_and_on_the_axes(y, x):
    assert read_at(symbols.atan2, y, x) == pytest.approx(math.atan2(y, x))


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: (0 + a) * 1 - (b - 0) / 1,
        lambda a, b: (0 - a) + 1 / b,
        lambda a, b: a + (-b),
        lambda a, b: a - (-1 * b),
        lambda a, b: 0 * a + 2**b,
    ],
)
def test_leaving_out_needless_work_keeps_the_value(function):
    assert read_at(function, 3.0, 4.0) == function(3.0, 4.0)

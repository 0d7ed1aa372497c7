"""A problem of your own: f and its gradient, each a function of a NumPy vector."""

import numpy as np
from numpy.typing import NDArray


def f(x: NDArray[np.float64]) -> float:
    # Write powers as products. A power such as x**4 can differ in its last bit from one machine to another,
    # and then the counts can differ too.
    u, v = x[0] * x[0] + x[1] - 11, x[0] + x[1] * x[1] - 7
    return float(u * u + v * v)


def grad(x: NDArray[np.float64]) -> NDArray[np.float64]:
    u, v = x[0] * x[0] + x[1] - 11, x[0] + x[1] * x[1] - 7
    return np.array([4 * x[0] * u + 2 * v, 2 * u + 4 * x[1] * v])

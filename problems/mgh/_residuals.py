"""The form that most of the collection shares: a sum of squared residuals."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from memgrad_bench import Problem, Vector, dot
from memgrad_bench.core.problem import quiet

# A model is a generator. It yields the residuals r at x, and then J'r, where J is their Jacobian. An evaluation of f
# pauses it after r. If the gradient at the same point is needed, the model resumes and reuses what it has computed.
Model = Callable[[Vector], Iterator[Vector]]


def least_squares(model: Model, x0: ArrayLike, minimum: float | None, minimiser: ArrayLike | None = None) -> Problem:
    """The problem with f = r'r and g = 2 J'r. Overflow and division by zero give inf or NaN, without a warning."""
    # At most one item: the x of the last f, its content at that time, and the paused model.
    paused: list[tuple[Vector, bytes, Iterator[Vector]]] = []

    def fun(x: Vector) -> float:
        evaluation = model(x)
        r = next(evaluation)
        paused[:] = [(x, x.tobytes(), evaluation)]
        return dot(r, r)

    def jac(x: Vector) -> Vector:
        try:
            last_x, last_content, evaluation = paused.pop()  # one step, so that two threads cannot both resume it
        except IndexError:
            last_x = None
        # The paused model still refers to its x, so it must be this very array, and unchanged.
        if last_x is not x or last_content != x.tobytes():
            evaluation = model(x)
            next(evaluation)  # skip the residuals
        return 2.0 * next(evaluation)

    best = None if minimiser is None else np.asarray(minimiser, dtype=np.float64)
    return Problem(quiet(fun), quiet(jac), np.asarray(x0), minimum, best)


def paper(number: int) -> str:
    """The source of the problem with this number."""
    return f"Moré, Garbow and Hillstrom (1981), problem {number}"

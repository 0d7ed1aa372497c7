"""The cause of a run's end, in the cases where the code that ended the run could not know it."""

import math
from contextlib import suppress

from memgrad_bench.arithmetic.vectors import EPS, axpy, dot, norm
from memgrad_bench.core.noise import grid_of
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.result import Halt
from memgrad_bench.solvers.searches.trials import (
    ESTIMATED_ERROR_FACTOR,
    MEASURED_ERROR_FACTOR,
    NO_STEP_FOUND,
    FlatStall,
    max_cancellation_error,
    noise_at,
)

_SINGLE_PRECISION = 1e-6  # a bound on the relative spacing of numbers in single precision
_MAX_NAMED_ERRORS = 3


def cause(halt: Halt, point: Point | None, previous: Point | None) -> str:
    """The message of `halt`, or a more accurate one. `point` is the last iterate, and `previous` the one before."""
    if halt.status not in NO_STEP_FOUND:
        return halt.message
    if point is None or not point.has_g or not point.finite:
        return halt.message
    if point.gg == math.inf:
        return f"g'g overflows at |g| = {point.gnorm:.3g}, although f and g are finite; f needs scaling down"
    if point.gg == 0 and point.gnorm > 0:
        return "g'g underflows to 0, although g is not zero; f needs scaling up"
    if isinstance(halt, FlatStall) and _could_fall_further(point, previous):
        return "the method's steps are too short to change f, although a longer step along -g would lower it"
    return halt.message


def _could_fall_further(point: Point, previous: Point | None) -> bool:
    """Whether f falls along -g by clearly more than its rounding error. Gradients can show this where f cannot.

    It does if half of the slope remains after a step that is long enough for such a decrease.
    """
    if point.objective.differences or point.gg == 0:  # differences are no more accurate than f itself
        return False
    alpha = 4 * _smallest_visible_decrease(point, previous) / point.gg
    if previous:  # the curvature over the last step predicts the slope, and costs no evaluation
        return alpha * norm(point.g - previous.g) < 0.5 * norm(point.x - previous.x)
    with suppress(Halt, Exception):  # the budget may be used up, or g may raise an exception there
        g_further = point.objective.gradient(axpy(-alpha, point.g, point.x))
        return dot(g_further, point.g) > 0.5 * point.gg
    return False


def _smallest_visible_decrease(point: Point, previous: Point | None) -> float:
    # The terms of f may still be as large as f(x0), and cancel.
    cancellation = min(EPS * abs(point.objective.f0), max_cancellation_error(point.f))
    rounding = max(noise_at(point), cancellation)

    # A value with few digits may have been rounded. Two such values show how coarsely. One alone may be a coincidence,
    # so it is taken to show single precision at most.
    if previous and previous.f != point.f:
        grid = grid_of([point.f, previous.f])
    else:
        grid = min(grid_of([point.f]), _SINGLE_PRECISION * abs(point.f))
    return max(ESTIMATED_ERROR_FACTOR * rounding, MEASURED_ERROR_FACTOR * grid)


def remarks(objective: Objective) -> str:
    """The text to add to the message of a run, whatever its status."""
    text = ""
    rejected = objective.rejected.total()
    if rejected:
        trials_were = "1 trial was" if rejected == 1 else f"{rejected} trials were"
        errors = ", ".join(name for name, _ in objective.rejected.most_common(_MAX_NAMED_ERRORS))
        text += f"; {trials_were} rejected for {errors}"
    if objective.differences:
        text += " (gradient by central differences, counted in NF)"
    return text

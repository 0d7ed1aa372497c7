"""The trial points of one iteration, and what it means when none of them is accepted."""

import math

import numpy as np

from memgrad_bench.arithmetic.vectors import EPS, Vector, dot
from memgrad_bench.core.noise import grid_of
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.result import Halt, Status

# A change in f counts as evidence only if it exceeds an error of f by one of these factors.
ESTIMATED_ERROR_FACTOR = 1000  # for the rounding error, which can only be estimated
MEASURED_ERROR_FACTOR = 10  # for an error that was measured from values of f

TINY = 1e-300  # a smaller number is about to underflow

NO_STEP_FOUND = (Status.STALLED, Status.LINE_SEARCH_FAILED, Status.NON_FINITE)  # the statuses of a failed search


class FlatStall(Halt):
    """A stall at steps that left f as it was. Either f cannot fall any further, or the steps were too short."""

    def __init__(self, message: str) -> None:
        super().__init__(Status.STALLED, message)


def noise_at(point: Point) -> float:
    """The change in f that rounding alone can make, whether f or x is rounded."""
    from_f = EPS * abs(point.f)
    from_x = EPS * dot(np.abs(point.g), np.abs(point.x))
    return max(from_f, from_x)


def max_cancellation_error(f: float) -> float:
    """The largest error in f that is attributed to cancellation among its terms."""
    return 1e-10 * max(abs(f), 1.0)


class Trials:
    """Evaluates the trial points around one iterate, and keeps the numbers that explain a failure."""

    def __init__(self, objective: Objective, start: Point) -> None:
        self.objective = objective
        self.start = start
        self.seen: list[tuple[float, float]] = []  # for each trial, the decrease that g predicts and the change in f
        self.values: list[float] = []  # for each trial, f
        self.unmoved = False  # whether the last trial point was equal to the start

    @property
    def too_short(self) -> bool:
        """Whether the last trial step was so short that no shorter one could show a decrease."""
        if self.unmoved:
            return True
        if not self.seen:
            return False
        predicted, _ = self.seen[-1]
        can_show = predicted > 0.25 * EPS * abs(self.start.f) and predicted > TINY  # less would round back to f
        return not can_show

    def at(self, x: Vector, predicted: float) -> Point:
        """Evaluate f at the trial point x, for which the linear model predicts the decrease `predicted`."""
        start = self.start
        point = self.objective.at(x)
        self.seen.append((predicted, point.f - start.f))
        self.values.append(point.f)
        self.unmoved = point.f == start.f and bool((x == start.x).all())
        return point

    def failure(self, condition: str) -> Halt:
        """How the run ends when no trial meets `condition`.

        The status is `stalled` if the possible decrease is lost in rounding error, and otherwise `line-search-failed`.
        """
        finite = [(predicted, change) for predicted, change in self.seen if math.isfinite(change)]
        changes = [change for _, change in finite]
        some_not_finite = len(finite) < len(self.seen)
        if some_not_finite and all(change == 0 for change in changes):
            return Halt(Status.NON_FINITE, "f is not finite at any trial step that is long enough to change it")

        possible_decrease = max((_possible_decrease(*trial) for trial in finite), default=0.0)
        grid = self._grid(changes)
        if possible_decrease <= self._smallest_visible_decrease(changes, grid):
            message = "rounding error hides any further decrease in f"
            clear_rise = 10 * noise_at(self.start)
            passed_a_minimiser = any(change > clear_rise for change in changes)
            if passed_a_minimiser or grid:
                return Halt(Status.STALLED, message)
            return FlatStall(message)

        message = f"no step meets {condition}"
        if all(change >= 0 for change in changes):
            advice = "f may be noisy or not smooth" if self.objective.differences else "check the gradient"
            message += f"; f rises where the gradient says that it falls, so {advice}"
        return Halt(Status.LINE_SEARCH_FAILED, message)

    def _grid(self, changes: list[float]) -> float:
        """The spacing of the values of a coarsely rounded f, such as one in single precision, or else 0.

        The sign of such an f is that some trials change it and others leave it exactly as it was.
        """
        if any(change != 0 for change in changes) and any(change == 0 for change in changes):
            return grid_of(self.values)
        return 0.0

    def _smallest_visible_decrease(self, changes: list[float], grid: float) -> float:
        # Where the terms of f cancel, f moves in jumps that are larger than its own last digit.
        smallest_jump = min((abs(change) for change in changes if change != 0), default=math.inf)
        cancellation = min(smallest_jump, max_cancellation_error(self.start.f))
        rounding = max(noise_at(self.start), cancellation)
        differences = self.objective.differences
        noise = differences.noise if differences else 0.0
        return max(ESTIMATED_ERROR_FACTOR * rounding, MEASURED_ERROR_FACTOR * grid, MEASURED_ERROR_FACTOR * noise)


def _possible_decrease(predicted: float, change: float) -> float:
    """How far f falls between the start and one trial, on the parabola through them.

    A wrong gradient makes this large at long steps.
    """
    has_minimiser_between = predicted + 2 * change > 0
    if has_minimiser_between:
        return predicted / (4 * (predicted + change)) * predicted
    return -change

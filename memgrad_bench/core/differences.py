"""Central differences, which stand in for a missing gradient, with steps that suit the scale of x and the noise in f.

The routine keeps three things true:

- A gradient costs exactly 2n function evaluations, unless those values themselves show that a step is unsuitable.
  So a well-scaled f pays nothing for the safeguards.
- Steps grow when f is noisy, and the step along one axis shrinks when f curves on a finer scale along that axis.
  What was learned at one point is kept for the rest of the run.
- `Differences.doubt` estimates the error of the last gradient. The driver reads it, so that a run is not called
  converged when that error could hide a gradient above the tolerance.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from memgrad_bench.arithmetic.elementary import exp, log
from memgrad_bench.arithmetic.vectors import EPS, Vector, axpy, norm
from memgrad_bench.core.noise import GOLDEN_SECTION, grid_of, measured_noise

# The step along axis i is a relative step times max(1, |x_i|).
STEP = 6.055454452393343e-06  # the usual relative step, EPS^(1/3), which balances truncation against rounding
_LONGEST_STEP = 0.1  # noise never makes the relative step longer than this
_GROWTH_TO_REPEAT = 4  # if noise makes the relative step grow by more than this factor, the values are taken again

_RELATIVE_ERROR = 0.002  # a component may be wrong by this fraction of the largest component
_TRUNCATION_MARGIN = 5  # the truncation error is only estimated, so it may exceed the allowed error by this factor
_ROUNDING = 8 * EPS  # a change in f below this fraction of |f| may be only the rounding of float64

_SHRINK_FACTOR = 8
_MAX_SHRINKS = 40
_SHORTEST_STEP = 256 * EPS  # as a fraction of |x_i|; a shorter step would change only the last few bits of x_i
_BEND_RATIO = 16  # a smooth f bends 64 times less over a step 8 times shorter, and f with a kink only 8 times less


class _Stencil(NamedTuple):
    """The values of f at x - h e_i and x + h e_i, and the central difference that they give."""

    h: float
    below: float
    above: float
    slope: float

    def bend(self, f: float) -> float:
        """The size of the second difference, where f is the value at x. For a smooth function it is h^2 |f''|."""
        return abs((self.above - f) + (self.below - f))


class _ShortStep(NamedTuple):
    """A step that was shortened. It grows in proportion to |x_i| only when |x_i| is larger than `scale`."""

    h: float
    scale: float


class Differences:
    """The gradients of one run. `fun` must neither keep nor change its argument."""

    def __init__(self, fun: Callable[[Vector], float], gtol: float) -> None:
        self.fun = fun
        self.gtol = gtol
        self.doubt = 0.0  # the norm of a gradient that the errors in the last one could have hidden
        self.noise = 0.0  # the size of the errors in f, where they are larger than the rounding of float64
        self._relative_step = STEP
        self._short_steps: dict[int, _ShortStep] = {}  # by axis
        # The range of f over the points at which gradients were taken.
        self._lowest_f = math.inf
        self._highest_f = -math.inf
        self._grid = 0.0  # the spacing of the grid of f's values, from the last gradient in which f changed at all
        self._finest_change = math.inf  # the least change in f so far that was more than rounding

    def gradient(self, x: Vector, f: float = math.nan) -> Vector:
        """The gradient at x. If f = f(x) is not given, the steps cannot be judged and are used as they are."""
        probe = x.copy()
        stencils = self._all_stencils(probe)
        if not math.isfinite(f):
            return _slopes(stencils)

        self._lowest_f = min(self._lowest_f, f)
        self._highest_f = max(self._highest_f, f)
        f_has_changed = self._update_noise(x, f, stencils)
        if self.noise:
            old_step = self._relative_step
            self._relative_step = self._step_for_noise()
            if self._relative_step > _GROWTH_TO_REPEAT * old_step:
                stencils = self._all_stencils(probe)

        allowed = self._allowed_error(stencils, f)
        truncation_errors = [0.0] * x.size
        for i, stencil in enumerate(stencils):
            # The comparison is false for NaN, so a step that leaves the domain of f is shortened too.
            is_accurate = self._truncation_error(stencil, f) <= _TRUNCATION_MARGIN * allowed
            if not is_accurate:
                stencils[i], truncation_errors[i] = self._shorten(probe, i, stencil, f, allowed)

        if f_has_changed:
            self.doubt = self._error_of_gradient(stencils, truncation_errors, f)
        else:
            self.doubt = math.inf
        return _slopes(stencils)

    @property
    def limit(self) -> str:
        """The cause of `doubt`, as a clause for a message."""
        if self.doubt == math.inf:
            return "f is flat or not smooth at every step tried"
        if self.noise:
            return f"errors of about {self.noise:.1g} in f can hide a gradient of norm {self.doubt:.1g}"
        return f"rounding in f can hide a gradient of norm {self.doubt:.1g}"

    @property
    def _size_of_f(self) -> float:
        """The largest |f| so far, or 1 if f has always been 0."""
        return max(self._highest_f, -self._lowest_f) or 1.0

    def _step_for_noise(self) -> float:
        """The cube root of the relative noise, which balances noise against truncation as STEP does for rounding."""
        cube_root = exp(log(self.noise / self._size_of_f) / 3)
        return min(max(STEP, cube_root), _LONGEST_STEP)

    def _all_stencils(self, x: Vector) -> list[_Stencil]:
        """One stencil for each axis, at the cost of 2n function evaluations."""
        steps = [self._relative_step * max(1.0, abs(xi)) for xi in x.tolist()]
        for i, short in self._short_steps.items():
            growth = max(1.0, abs(float(x[i])) / short.scale)
            steps[i] = min(steps[i], short.h * growth)
        return [self._stencil(x, i, h) for i, h in enumerate(steps)]

    def _stencil(self, x: Vector, i: int, h: float) -> _Stencil:
        """The stencil along axis i. It changes x[i], and restores it before it returns."""
        xi = float(x[i])
        x[i] = xi + h
        above = self.fun(x)
        x[i] = xi - h
        below = self.fun(x)
        x[i] = xi
        width = (xi + h) - (xi - h)  # the true distance between the points, which rounding makes differ from 2 h
        return _Stencil(h, below, above, (above - below) / width)

    def _allowed_error(self, stencils: list[_Stencil], f: float) -> float:
        """An error in one component that neither decides the stopping test nor turns the gradient much."""
        allowed = self.gtol
        for stencil in stencils:
            certain_slope = abs(stencil.slope) - stencil.bend(f) / stencil.h
            if math.isfinite(certain_slope):
                allowed = max(allowed, _RELATIVE_ERROR * certain_slope)
        return allowed

    def _error_of_gradient(self, stencils: list[_Stencil], truncation_errors: list[float], f: float) -> float:
        """The norm of the errors in the components, from truncation and from the errors in the values of f."""
        error_in_f = max(0.25 * EPS * abs(f), 0.5 * self.noise)
        errors = [error + error_in_f / stencil.h for error, stencil in zip(truncation_errors, stencils, strict=True)]
        return norm(np.array(errors))

    def _update_noise(self, x: Vector, f: float, stencils: list[_Stencil]) -> bool:
        """Update `noise` if these values show noise. The result is False if f has never been seen to change."""
        self._record_resolution(f, stencils)
        shortest_step = min(stencil.h for stencil in stencils)
        change_that_matters = 2 * shortest_step * self._allowed_error(stencils, f)

        # Cancellation also leaves values on a grid, but on one that is too fine to matter.
        if self._grid and (self.noise or self._grid > change_that_matters):
            self.noise = self._grid
            return True

        resolves_small_changes = self._finest_change <= 100 * change_that_matters
        if self.noise or resolves_small_changes or any(stencil.slope for stencil in stencils):
            return True

        # Every difference is exactly 0. This may be a minimiser, or a flat step of a function that is rounded.
        noise = self._measure_noise(x)
        if noise is None:
            return self._finest_change < math.inf
        if noise > _ROUNDING * abs(f):
            self.noise = noise
        return True

    def _record_resolution(self, f: float, stencils: list[_Stencil]) -> None:
        """Note the finest change in f that these values show, and the grid on which they lie."""
        values = [value for stencil in stencils for value in (stencil.below, stencil.above)]
        changes = [abs(value - f) for value in values]
        changes += [stencil.bend(f) for stencil in stencils]
        rounding = _ROUNDING * abs(f)
        for change in changes:
            if rounding < change < self._finest_change:
                self._finest_change = change
        if any(value != f for value in values):
            self._grid = grid_of(values)

    def _measure_noise(self, x: Vector) -> float | None:
        """The noise along a line through x that moves every component, each by a different amount."""
        weights = 0.5 + (np.arange(1, x.size + 1) * GOLDEN_SECTION) % 0.5
        direction = np.maximum(np.abs(x), 1.0) * weights
        return measured_noise(lambda t: self.fun(axpy(t, direction, x)))

    def _truncation_error(self, stencil: _Stencil, f: float) -> float:
        """An estimate of h^2 |f'''| / 6, the truncation error of a central difference.

        Three values do not show f'''. It is guessed as |f''| / L, where L is the distance over which this curvature
        would change f as much as f has changed during the run. The error is then bend (h / L) / (6 h).
        """
        bend = stencil.bend(f) - 4 * self.noise - _ROUNDING * abs(f)
        if bend <= 0:
            return 0.0
        range_of_f = (self._highest_f - self._lowest_f) or self._size_of_f
        h_over_length = max(math.sqrt(bend / max(range_of_f, bend)), self._relative_step)
        # Capping h raises the estimate for a long step, which is the most likely to pass over a feature of f.
        return bend * h_over_length / (6 * min(stencil.h, 0.01))

    def _shorten(self, x: Vector, i: int, first: _Stencil, f: float, allowed: float) -> tuple[_Stencil, float]:
        """The longest stencil along axis i that the next shorter one confirms, and the gap between their slopes.

        If no stencil is confirmed, the result is the first stencil and an infinite error.
        """
        size_of_xi = abs(float(x[i]))
        error_in_f = 4 * EPS * abs(f) + 2 * self.noise
        stencil = first
        for _ in range(_MAX_SHRINKS):
            shorter_step = stencil.h / _SHRINK_FACTOR
            if shorter_step < _SHORTEST_STEP * size_of_xi:
                break
            shorter = self._stencil(x, i, shorter_step)

            is_flat = shorter.below == f == shorter.above
            was_nearly_straight = stencil.bend(f) <= 100 * error_in_f
            if is_flat and not was_nearly_straight:
                break  # a smooth f would still bend over the shorter step

            gap = abs(shorter.slope - stencil.slope)
            slopes_agree = gap <= max(allowed, _RELATIVE_ERROR * abs(shorter.slope)) + error_in_f / shorter.h
            is_smooth = shorter.bend(f) <= stencil.bend(f) / _BEND_RATIO + 2 * error_in_f
            if slopes_agree and is_smooth:
                self._short_steps[i] = _ShortStep(stencil.h, scale=max(size_of_xi, 100 * stencil.h))
                return stencil, gap
            stencil = shorter

        # No step is short enough, so the bend comes from noise or from a kink.
        bend = first.bend(f)
        if math.isfinite(bend):
            self.noise = max(self.noise, bend)
        return first, math.inf


def _slopes(stencils: list[_Stencil]) -> Vector:
    return np.array([stencil.slope for stencil in stencils])

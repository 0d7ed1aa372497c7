"""Samples of phi, and the steps that interpolation between two of them gives."""

import math
from dataclasses import dataclass


@dataclass(slots=True)  # faster to create than a named tuple
class Sample:
    """A step alpha, with phi(alpha) and phi'(alpha). A number that was not evaluated is NaN."""

    alpha: float
    f: float
    slope: float

    def tilted(self, tilt: float) -> "Sample":
        """The same sample of the function phi(alpha) - tilt alpha."""
        return Sample(self.alpha, self.f - tilt * self.alpha, self.slope - tilt)


def cubic_minimiser(a: Sample, b: Sample, noise: float) -> float:
    """The minimiser of the cubic through two samples, or NaN if it has none.

    If the two values differ by at most `noise`, they say nothing, and the slopes alone decide.
    """
    h = b.alpha - a.alpha
    if abs(b.f - a.f) <= noise:
        is_convex = (b.slope - a.slope) * h > 0
        return secant(a, b) if is_convex else math.nan

    theta = a.slope + b.slope - 3 * (b.f - a.f) / h
    scale = max(abs(theta), abs(a.slope), abs(b.slope))  # dividing by it keeps the products from overflowing
    if scale == 0:
        return math.nan
    discriminant = (theta / scale) * (theta / scale) - (a.slope / scale) * (b.slope / scale)
    if not discriminant > 0:
        return math.nan
    gamma = math.copysign(scale * math.sqrt(discriminant), h)
    denominator = b.slope - a.slope + 2 * gamma
    if denominator == 0:
        return math.nan
    return a.alpha + h * (gamma + theta - a.slope) / denominator


def parabola_minimiser(a: Sample, b: Sample) -> float:
    """The minimiser of the parabola with the value and slope of a and the value of b, or NaN if it has none."""
    h = b.alpha - a.alpha
    above_tangent = b.f - a.f - a.slope * h
    if above_tangent > 0:
        return a.alpha - 0.5 * a.slope * h / above_tangent * h
    return math.nan


def secant(a: Sample, b: Sample) -> float:
    """The zero of the straight line through the two slopes, or NaN if they are equal. It is most accurate near b."""
    if a.slope == b.slope:
        return math.nan
    return b.alpha + b.slope / (b.slope - a.slope) * (a.alpha - b.alpha)

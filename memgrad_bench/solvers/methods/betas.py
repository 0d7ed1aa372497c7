"""The betas of the conjugate gradient direction d = -g + beta d_prev."""

from functools import cached_property

from memgrad_bench.arithmetic.vectors import Vector, dot, norm
from memgrad_bench.core.objective import Point
from memgrad_bench.core.options import NonNegative, Positive
from memgrad_bench.solvers.registries import beta


class Step:
    """The step from `previous` to `point`. It has g, g_prev, d_prev, alpha, s and y, and computes each only once."""

    def __init__(self, previous: Point, point: Point, d_prev: Vector) -> None:
        self.previous = previous
        self.point = point
        self.g = point.g
        self.g_prev = previous.g
        self.d_prev = d_prev
        self.alpha = point.alpha
        self._y: Vector | None = None

    @cached_property
    def s(self) -> Vector:
        return self.point.x - self.previous.x

    @property
    def y(self) -> Vector:
        if self._y is None:  # cached_property would be slower, because it takes a lock
            self._y = self.g - self.g_prev
        return self._y


@beta("fr", formula="g @ g / (g_prev @ g_prev)")
def fr(step: Step) -> float:
    """The beta of Fletcher and Reeves (1964)."""
    return step.point.gg / step.previous.gg


@beta("prp", formula="g @ y / (g_prev @ g_prev)")
def prp(step: Step) -> float:
    """The beta of Polak and Ribière (1969) and of Polyak (1969). It can be negative."""
    return dot(step.g, step.y) / step.previous.gg


@beta("prp+", formula="max(0, g @ y / (g_prev @ g_prev))")
def prp_plus(step: Step) -> float:
    """The PRP beta, or 0 if that is negative, as in Gilbert and Nocedal (1992)."""
    return max(0.0, prp(step))


@beta("hs", formula="g @ y / (d_prev @ y)")
def hs(step: Step) -> float:
    """The beta of Hestenes and Stiefel (1952)."""
    return dot(step.g, step.y) / dot(step.d_prev, step.y)


@beta("hs-printed", formula="g @ y / (d_prev @ g_prev)")
def hs_printed(step: Step) -> float:
    """The HS beta as Shi and Shen print it.

    Its denominator is d_prev'g_prev instead of d_prev'y. That gives minus the LS beta, and is taken as a misprint.
    """
    return dot(step.g, step.y) / dot(step.d_prev, step.g_prev)


@beta("ls", formula="-(g @ y) / (d_prev @ g_prev)")
def ls(step: Step) -> float:
    """The beta of Liu and Storey (1991)."""
    return -hs_printed(step)


@beta("dy", formula="g @ g / (d_prev @ y)")
def dy(step: Step) -> float:
    """The beta of Dai and Yuan (1999)."""
    return step.point.gg / dot(step.d_prev, step.y)


@beta("cd", formula="-(g @ g) / (d_prev @ g_prev)")
def cd(step: Step) -> float:
    """The conjugate descent beta of Fletcher (1987)."""
    return -step.point.gg / dot(step.d_prev, step.g_prev)


@beta(
    "hz",
    formula="max((g @ y - 2 * (y @ y) * (g @ d_prev) / (d_prev @ y)) / (d_prev @ y), "
    "-1 / (norm(d_prev) * min({eta}, norm(g_prev))))",
)
def hz(step: Step, *, eta: Positive = 0.01) -> float:
    """The beta of Hager and Zhang (2005), with their lower bound."""
    g, y, d = step.g, step.y, step.d_prev
    curvature = dot(d, y)
    value = (dot(g, y) - 2 * dot(y, y) * dot(g, d) / curvature) / curvature
    if value >= 0:  # the bound is negative, so its norm need not be computed
        return value
    lower_bound = -1 / (norm(d) * min(eta, step.previous.gnorm))
    return max(value, lower_bound)


@beta("dl", formula="(g @ y - {t} * (g @ s)) / (d_prev @ y)")
def dl(step: Step, *, t: NonNegative = 0.1) -> float:
    """The beta of Dai and Liao (2001)."""
    return (dot(step.g, step.y) - t * dot(step.g, step.s)) / dot(step.d_prev, step.y)


@beta(
    "dk",
    formula="max((g @ y - (y @ y) * (g @ d_prev) / (d_prev @ y)) / (d_prev @ y), "
    "{eta} * (g @ d_prev) / (d_prev @ d_prev))",
)
def dk(step: Step, *, eta: NonNegative = 0.5) -> float:
    """The beta of Dai and Kou (2013), with their lower bound. Their tau is s'y / s's."""
    g, y, d = step.g, step.y, step.d_prev
    curvature = dot(d, y)
    slope = dot(g, d)
    value = (dot(g, y) - dot(y, y) * slope / curvature) / curvature
    lower_bound = eta * slope / dot(d, d)
    return max(value, lower_bound)


@beta("hs-dy", formula="max(0, min(g @ y / (d_prev @ y), g @ g / (d_prev @ y)))")
def hs_dy(step: Step) -> float:
    """The hybrid of the HS and DY betas, by Dai and Yuan (2001)."""
    curvature = dot(step.d_prev, step.y)
    beta_hs = dot(step.g, step.y) / curvature
    beta_dy = step.point.gg / curvature
    return max(0.0, min(beta_hs, beta_dy))

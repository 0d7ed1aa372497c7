"""Liu and Zheng's Algorithm 3.1: `cg` with their beta, under their statement of Grippo and Lucidi's search."""

from typing import Annotated

from annotated_types import Gt

from memgrad_bench.arithmetic.vectors import dot
from memgrad_bench.core.options import Fraction, Positive
from memgrad_bench.solvers.methods.betas import Step
from memgrad_bench.solvers.registries import beta, line_search
from memgrad_bench.solvers.searches.ray import First, Ray


@beta("vls", formula="-(g @ (g - norm(g) / norm(g_prev) * g_prev)) / (d_prev @ g_prev)")
def vls(step: Step) -> float:
    """The variant of the LS beta by Liu and Zheng (2011). It is their formula (1.6)."""
    t = step.point.gnorm / step.previous.gnorm
    return -dot(step.g, step.g - t * step.g_prev) / dot(step.d_prev, step.g_prev)


_CUSTOMARY = {"tau": [1.5, 1, 3, 2], "rho": [0.5, 0.8, 0.3, 0.65], "delta": [0.01, 1e-4, 0.1]}


@line_search("grippo-lucidi", needs_next=True, customary=_CUSTOMARY, descends=True, fixes_every_trial=True)
def grippo_lucidi(
    ray: Ray,
    *,
    tau: Positive = 1.5,
    rho: Fraction = 0.5,
    delta: Positive = 0.01,
    c1: Fraction = 0.25,
    c2: Annotated[float, Gt(1)] = 1.5,
    first: First | None = None,
) -> float:
    """The line search of Grippo and Lucidi (1997), which tests the next direction.

    It follows (1.3) to (1.5) of Liu and Zheng (2011). The step is the longest alpha = rho^j tau |g'd| / |d|^2 that has
    phi(alpha) - f0 <= -delta alpha^2 |d|^2, and after which the next g and d have -c2 |g|^2 <= g'd <= -c1 |g|^2.
    A step that ends the run needs no next direction. If `first` is given, it replaces tau |g'd| / |d|^2.
    """
    if first is None:
        longest = tau * abs(ray.slope0) / ray.dd
    else:
        longest = ray.first(first)
    unmet = "the Grippo-Lucidi condition (1.4) of sufficient decrease"
    for alpha in ray.backtrack(longest, rho):
        decreases = ray.phi(alpha) - ray.f0 <= -delta * alpha * alpha * ray.dd
        if not (decreases and ray.usable(alpha)):
            continue
        if ray.stops(alpha):
            return alpha
        trial = ray.point(alpha)
        next_slope = dot(trial.g, ray.next_direction(alpha))
        if -c2 * trial.gg <= next_slope <= -c1 * trial.gg:
            return alpha
        unmet = "the Grippo-Lucidi condition (1.5) on the next direction"
    raise ray.failure(unmet)

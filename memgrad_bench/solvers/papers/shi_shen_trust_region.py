"""Shi and Shen's Algorithm 2.1, and their Algorithm model over the span of the last gradients."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from memgrad_bench.arithmetic.vectors import Matrix, Vector, axpy, dot, matvec, max_abs, norm
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Memory, Positive
from memgrad_bench.solvers.registries import GRADIENT_METHOD, MAX_DENSE_N, method
from memgrad_bench.solvers.searches.trials import Trials

Eta = Annotated[float, Ge(0), Le(0.25)]

_FACTS = GRADIENT_METHOD | {"fixes_every_trial": False}  # the paper leaves the matrix and the subproblem open


def _check(options: Mapping[str, Any]) -> None:
    if options["radius"] > options["max_radius"]:
        raise InputError(f"radius = {options['radius']:g} is above max_radius = {options['max_radius']:g}", "radius")


@method("trust-region", check=_check, max_n=MAX_DENSE_N, **_FACTS)
def trust_region(
    objective: Objective, point: Point, *, radius: Positive = 1.0, max_radius: Positive = 1e10, eta: Eta = 0.1
) -> Iterator[Point]:
    """Shi and Shen, Algorithm 2.1: minimise g'p + p'Bp / 2 over |p| <= radius, and accept p if rho > eta.

    The paper leaves B open. Here it is the BFGS matrix, from I rescaled to y'y / s'y at the first update; a pair
    with s'y <= 0 is left out. Steihaug's truncated CG gives p, which meets (11) with c1 = 1/2 and (12) with gamma = 1.
    NI counts accepted steps, so a rejected p shows in NF alone.

    Departure: at rho = eta = 1/4 the radius shrinks, where the paper would try the same p for ever.
    """
    b, scaled = np.eye(point.x.size), False
    while True:
        previous = point
        point, radius = _accepted_step(objective, point, b, point.g, lambda p: p, radius, max_radius, eta)
        yield point
        s, y = point.x - previous.x, point.g - previous.g
        if (sy := dot(s, y)) > 0:
            if not scaled:
                b, scaled = b * (dot(y, y) / sy), True
            bs = matvec(b, s)
            if (sbs := dot(s, bs)) > 0:
                b = b + np.outer(y, y) / sy - np.outer(bs, bs) / sbs


@method("subspace-trust-region", check=_check, **_FACTS)
def subspace_trust_region(
    objective: Objective,
    point: Point,
    *,
    memory: Memory = 3,
    radius: Positive = 1.0,
    max_radius: Positive = 1e10,
    eta: Eta = 0.1,
) -> Iterator[Point]:
    """Shi and Shen, Algorithm model: trust-region with p in the span of the last `memory` gradients.

    B is the limited-memory BFGS matrix of the last `memory` pairs, from (y'y / s'y) I, and is never formed.
    The span holds g, so p meets (17) with c1 = 1/2 and (18) with gamma = 1.
    """
    gradients: deque[Vector] = deque(maxlen=memory)
    pairs: deque[tuple[Vector, Vector]] = deque(maxlen=memory)
    while True:
        gradients.appendleft(point.g)
        basis = _orthonormal(gradients)
        b, g = _projected_bfgs(pairs, basis), matvec(basis, point.g)
        previous = point
        point, radius = _accepted_step(objective, point, b, g, partial(_combine, basis), radius, max_radius, eta)
        yield point
        s, y = point.x - previous.x, point.g - previous.g
        if dot(s, y) > 0:
            pairs.append((s, y))


def _accepted_step(
    objective: Objective,
    point: Point,
    b: Matrix,
    g: Vector,
    lift: Callable[[Vector], Vector],
    radius: float,
    max_radius: float,
    eta: float,
) -> tuple[Point, float]:
    """The next point and radius. The model (b, g) is in coordinates that `lift` turns into a step in x."""
    trials = Trials(objective, point)
    while not trials.too_short:
        p, on_boundary = truncated_cg(b, g, radius)
        linear, step = -dot(g, p), lift(p)
        predicted = linear - 0.5 * dot(p, matvec(b, p))
        if not predicted > 0:
            break
        trial = trials.at(point.x + step, linear)
        rho = (point.f - trial.f) / predicted
        if not math.isfinite(trial.f) or (rho > eta and not trial.finite):
            rho = -math.inf
        if rho < 0.25 or rho <= eta:
            radius = 0.25 * norm(p)
        elif rho > 0.75 and on_boundary:
            radius = min(2 * radius, max_radius)
        if rho > eta:
            trial.alpha, trial.d = 1.0, step
            return trial, radius
    raise trials.failure("the trust-region test rho > eta")


def truncated_cg(b: Matrix, g: Vector, radius: float) -> tuple[Vector, bool]:
    """Steihaug (1983): CG on the model from p = 0, as far as the boundary. Its first step is the Cauchy point."""
    # d'Bd goes as the cube of f's scale. A power of two keeps it in range, and changes no digit of p.
    shift = -math.frexp(max_abs(g))[1]
    b, g = np.ldexp(b, shift), np.ldexp(g, shift)
    p, r, d = np.zeros(g.size), g, -g
    rr = first_rr = dot(r, r)
    for _ in range(2 * g.size):
        if not rr > 1e-16 * first_rr:
            break
        bd = matvec(b, d)
        curvature = dot(d, bd)
        if not (curvature > 0 and norm(further := axpy(rr / curvature, d, p)) < radius):
            unit, inner = d / norm(d), p / radius
            along = dot(inner, unit)
            reach = math.sqrt(max(along * along + 1 - dot(inner, inner), 0.0)) - along
            return axpy(reach * radius, unit, p), True
        p, r = further, axpy(rr / curvature, bd, r)
        previous_rr, rr = rr, dot(r, r)
        d = rr / previous_rr * d - r
    return p, False


def _orthonormal(vectors: deque[Vector]) -> Matrix:
    """Orthonormal rows with the same span, less what rounding alone contributes."""
    basis: list[Vector] = []
    for v in vectors:
        length = norm(v)
        for q in basis + basis:  # the second pass removes what the first one's rounding left
            v = axpy(-dot(q, v), q, v)
        if (left := norm(v)) > 1e-10 * length:
            basis.append(v / left)
    return np.array(basis)


def _combine(basis: Matrix, p: Vector) -> Vector:
    step: Vector = p[0] * basis[0]
    for weight, q in zip(p[1:], basis[1:], strict=True):
        step = axpy(weight, q, step)
    return step


def _projected_bfgs(pairs: deque[tuple[Vector, Vector]], basis: Matrix) -> Matrix:
    """Q B Q' for the limited-memory matrix B = gamma I + the sum of weight v v'."""
    gamma = dot(pairs[-1][1], pairs[-1][1]) / dot(*pairs[-1]) if pairs else 1.0
    updates: list[tuple[float, Vector]] = []
    for s, y in pairs:
        bs = gamma * s
        for weight, v in updates:
            bs = axpy(weight * dot(v, s), v, bs)
        if (sbs := dot(s, bs)) > 0:
            updates += [(1 / dot(s, y), y), (-1 / sbs, bs)]
    b = gamma * np.eye(len(basis))
    for weight, v in updates:
        projected = matvec(basis, v)
        b += weight * np.outer(projected, projected)
    return b

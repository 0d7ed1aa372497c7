"""Shi and Shen's memory gradient method, Algorithm (A)."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Annotated, Any, Literal

from annotated_types import Ge

from memgrad_bench.arithmetic.vectors import Vector, axpy, dot
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Memory, NonNegative, Positive
from memgrad_bench.solvers.papers.shi_shen_subproblem import Rows, solve_subproblem
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.ray import LineSearch


def _check(options: dict[str, Any]) -> None:
    if options["s"] is not None and options["s"] <= options["memory"] - 1:
        raise InputError(f"s = {options['s']:g} must be above memory - 1 = {options['memory'] - 1}", "s")


@method(
    "shi-shen",
    check=_check,
    line_search={"rule": "armijo", "first": 1.0, "shrink": 0.87, "c1": 0.38},
    slow=True,
    **GRADIENT_METHOD,
)
def shi_shen(
    objective: Objective,
    point: Point,
    *,
    memory: Annotated[Memory, Ge(2)] = 3,
    s: Positive | None = None,
    l1: NonNegative = 0.0,
    estimate: Literal["bb1", "bb2", "constant"] = "bb1",
    span: Literal["gradients", "directions", "steps"] = "gradients",
    line_search: LineSearch,
) -> Iterator[Point]:
    """Shi and Shen, Algorithm (A): d = -sum(beta_i v_i) over v_1 = g and `memory` - 1 earlier vectors.

    beta solves (SP): minimise g'd + L |d|^2 / 2 with sum(beta) >= s, 0 <= beta_1 <= s and
    0 <= beta_i <= |g|^2 / (|g|^2 + |g'v_i|). s defaults to `memory`. L starts at l1, and is then s'y / s's (bb1),
    y'y / s'y (bb2) or still l1 (constant). The earlier vectors are gradients or, as the paper's conclusion
    proposes, directions d_(k-i+1) or steps x_k - x_(k-i+1); the same bounds keep d downhill.

    Departure: the paper needs L >= 0, so an estimate from s'y <= 0 is taken as 0.
    """
    s = float(memory if s is None else s)
    lipschitz = l1
    past: list[Vector] = []  # the newest first
    past_gram: Rows = []
    while True:
        g, gg = point.g, point.gg
        gram = _bordered(past_gram, [gg, *(dot(g, v) for v in past)])
        spanning = _of_partial_sums(gram) if span == "steps" else gram
        upper = [s, *(gg / (gg + abs(product)) if gg else 0.0 for product in spanning[0][1:])]
        beta = solve_subproblem(spanning, upper, s, lipschitz)
        weights = list(accumulate(beta[:0:-1]))[::-1] if span == "steps" else beta[1:]
        d = -beta[0] * g
        for weight, v in zip(weights, past, strict=True):
            if weight:
                d = axpy(-weight, v, d)

        previous, point = point, line_search(objective, point, d)
        yield point

        step = point.x - previous.x
        if estimate != "constant":
            lipschitz = _estimate(estimate, step, point.g - g)
        if span == "gradients":
            newest, past_gram = g, gram
        else:
            newest = d if span == "directions" else step
            past_gram = _bordered(past_gram, [dot(newest, v) for v in (newest, *past)])
        past = [newest, *past][: memory - 1]
        past_gram = [row[: memory - 1] for row in past_gram[: memory - 1]]


def _estimate(kind: str, s: Vector, y: Vector) -> float:
    sy = dot(s, y)
    above, below = (sy, dot(s, s)) if kind == "bb1" else (dot(y, y), sy)
    return above / below if sy > 0 and below > 0 and above / below < math.inf else 0.0


def _bordered(gram: Rows, products: list[float]) -> Rows:
    """The Gram matrix with one more vector in front."""
    return [products, *([product, *row] for product, row in zip(products[1:], gram, strict=True))]


def _of_partial_sums(gram: Rows) -> Rows:
    """From the Gram matrix of g, s_1, s_2, ... that of g, s_1, s_1 + s_2, ..."""
    half = [[row[0], *accumulate(row[1:])] for row in gram]
    return [[column[0], *accumulate(column[1:])] for column in zip(*half, strict=True)]

"""Shi and Shen's memory gradient method, Algorithm (A)."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Annotated, Any, Literal

from annotated_types import Ge

from memgrad_bench.arithmetic.vectors import Vector, axpy, dot
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Memory, NonNegative, Positive
from memgrad_bench.solvers.papers.shi_shen_subproblem import SmallMatrix, solve_subproblem
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.ray import LineSearch


def _check(options: dict[str, Any]) -> None:
    s = options["s"]
    earlier_vectors = options["memory"] - 1
    if s is not None and s <= earlier_vectors:
        raise InputError(f"s = {s:g} must be above memory - 1 = {earlier_vectors}", "s")


@method(
    "shi-shen",
    check=_check,
    line_search={"rule": "armijo", "first": 1.0, "shrink": 0.87, "c1": 0.38},
    slow=True,
    customary={"s": [3, 5, 2.1, 10], "estimate": ["bb1", "bb2"], "l1": [0, 0.1, 1]},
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
    """The memory gradient method of Shi and Shen, their Algorithm (A).

    The direction is d = -sum(beta_i v_i), over v_1 = g and `memory` - 1 earlier vectors. These are gradients or, as the
    paper's conclusion proposes, directions d_(k-i+1) or steps x_k - x_(k-i+1). The same bounds keep d downhill.

    beta solves the subproblem (SP): minimise g'd + L |d|^2 / 2 subject to sum(beta) >= s, 0 <= beta_1 <= s and
    0 <= beta_i <= |g|^2 / (|g|^2 + |g'v_i|). By default, s is `memory`. L starts at l1. After that it is s'y / s's with
    `estimate: bb1` and y'y / s'y with `bb2`, and it stays l1 with `constant`.

    There is one departure from the paper. It needs L >= 0, so an estimate from s'y <= 0 is taken as 0.
    """
    s = float(memory if s is None else s)
    lipschitz = l1
    kept = memory - 1
    past: list[Vector] = []  # the earlier gradients, directions or single steps, with the newest first
    past_gram: SmallMatrix = []  # their inner products, each of which is computed only once
    while True:
        g = point.g
        products = [dot(g, v) for v in past]
        gram = _bordered(past_gram, [point.gg, *products])
        if span == "steps":
            beta = _weights_of_steps(gram, s, lipschitz)
        else:
            beta = _weights(gram, s, lipschitz)
        d = -beta[0] * g
        for weight, v in zip(beta[1:], past, strict=True):
            if weight != 0:
                d = axpy(-weight, v, d)

        previous = point
        point = line_search(objective, point, d)
        yield point

        step = point.x - previous.x
        if estimate != "constant":
            lipschitz = _estimate_lipschitz(estimate, step, point.g - g)
        if span == "gradients":
            past = [g, *past]
            past_gram = gram
        else:
            newest = d if span == "directions" else step
            past = [newest, *past]
            past_gram = _bordered(past_gram, [dot(newest, v) for v in past])
        past = past[:kept]
        past_gram = [row[:kept] for row in past_gram[:kept]]


def _weights(gram: SmallMatrix, s: float, lipschitz: float) -> list[float]:
    """The solution beta of (SP), from the Gram matrix of g and the earlier vectors."""
    gg, *products = gram[0]
    upper = [s]
    for product in products:
        upper.append(gg / (gg + abs(product)) if gg else 0.0)
    return solve_subproblem(gram, upper, s, lipschitz)


def _weights_of_steps(gram: SmallMatrix, s: float, lipschitz: float) -> list[float]:
    """The weights of g and the single steps s_1, s_2, ..., when (SP) is solved over g, s_1, s_1 + s_2, ..."""
    summed_rows = [_partial_sums(row) for row in gram]
    gram_of_sums = [_partial_sums(column) for column in zip(*summed_rows, strict=True)]
    weight_of_g, *weights_of_sums = _weights(gram_of_sums, s, lipschitz)
    # The step s_i is a term of the i-th sum and of every later one.
    oldest_first = list(accumulate(reversed(weights_of_sums)))
    return [weight_of_g, *reversed(oldest_first)]


def _partial_sums(products: Sequence[float]) -> list[float]:
    """From the inner products of a vector with g, s_1, s_2, ..., those with g, s_1, s_1 + s_2, ..."""
    return [products[0], *accumulate(products[1:])]


def _estimate_lipschitz(kind: str, s: Vector, y: Vector) -> float:
    """The estimate `bb1` or `bb2` of L, or 0 if it is not positive and finite."""
    sy = dot(s, y)
    if kind == "bb1":
        numerator, denominator = sy, dot(s, s)
    else:
        numerator, denominator = dot(y, y), sy
    if sy > 0 and denominator > 0 and numerator / denominator < math.inf:
        return numerator / denominator
    return 0.0


def _bordered(gram: SmallMatrix, products: list[float]) -> SmallMatrix:
    """The Gram matrix with one more vector in front. `products` are its inner products with itself and the others."""
    bordered = [products]
    for product, row in zip(products[1:], gram, strict=True):
        bordered.append([product, *row])
    return bordered

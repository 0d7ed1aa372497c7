"""The family `backtracking`, and what a method does with an uphill direction."""

import numpy as np
import pytest

from memgrad_bench import InputError, Status, load_problem, minimize
from rays import along, runs


def parabola(vertex):
    return lambda a: (a - vertex) * (a - vertex), lambda a: 2 * (a - vertex)


@pytest.mark.parametrize(
    ("options", "trials"),
    [
        ({"shrink": 0.25}, [1, 0.25, 0.0625, 0.015625]),
        ({"shrink": "parabola"}, [1, 0.1, 0.02]),  # the vertex, once it is at least a tenth of the step
        ({"shrink": "parabola", "outside": "midpoint"}, [1, 0.5, 0.25, 0.125, 0.02]),
        ({"shrink": "parabola", "low": 0.001, "high": 0.01}, [1, 0.01]),
    ],
)
def test_the_trials(options, trials):
    assert along(*parabola(0.02), {"rule": "backtracking", **options})[0] == pytest.approx(trials)


@pytest.mark.parametrize(("on_failure", "step"), [("accept", 0.25), ("first", 1)])
def test_a_failed_search_can_take_its_last_or_its_first_trial(on_failure, step):
    path = []
    search = {"rule": "backtracking", "max_trials": 3, "on_failure": on_failure}
    minimize(
        lambda x: 50 * x @ x, [1], lambda x: 100 * x, "cg", {"line_search": search}, {"max_iterations": 1}, path.append
    )
    assert path[1].alpha == step


def test_a_failed_search_ends_the_run_by_default():
    trials, result = along(*parabola(0.02), {"rule": "backtracking", "max_trials": 3})
    assert (len(trials), result.status) == (3, Status.LINE_SEARCH_FAILED)
    with pytest.raises(InputError, match="must not be above high"):
        along(*parabola(1), {"rule": "backtracking", "low": 0.6})


@pytest.mark.parametrize(("rule", "options"), [("armijo", {}), ("nonmonotone", {"memory": 10, "shrink": "parabola"})])
def test_it_contains_the_released_rules(rule, options):
    released = runs({"rule": rule, "first": 1})
    member = runs({"rule": "backtracking", **options})
    for (_, _, one), (_, _, other) in zip(released, member, strict=True):
        assert [(step.alpha, step.nf) for step in one] == [(step.alpha, step.nf) for step in other]


@pytest.mark.parametrize("restart", ["flip", "ignore"])
def test_an_uphill_direction_is_flipped_or_followed(restart):
    problem = load_problem("wood")
    search = {"rule": "backtracking", "first": "1e-3 / norm(d)", "max_trials": 2, "on_failure": "accept"}
    options = {"direction": "g + 0.01 * y", "line_search": search, "restart": restart}
    path = []
    result = minimize(problem.fun, problem.x0, problem.jac, "cg", options, {"max_iterations": 2}, path.append)
    start, first, second = path
    uphill = first.g + 0.01 * (first.g - start.g)
    np.testing.assert_allclose(second.d, -uphill if restart == "flip" else uphill)
    assert (second.f > first.f) == (restart == "ignore")
    assert result.restarts == 0

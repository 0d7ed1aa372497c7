"""Counting, and what a user's f and g may do and return."""

import array
import functools
import math
from decimal import Decimal

import numpy as np
import pytest

from memgrad_bench import InputError, Objective, Stop, dot, load_problem, minimize
from memgrad_bench.core.result import Halt

BEALE = load_problem("beale")


def trace(fun, jac):
    seen = []
    result = minimize(fun, BEALE.x0, jac, callback=lambda it: seen.append((it.x.tolist(), it.f, it.nf, it.ng)))
    assert result.success, result.message
    return seen


def spoiling(function):
    def spoiler(x):
        value = function(x)
        x[:] = math.nan
        return value

    return spoiler


def reusing(function):
    out = np.empty(2)

    def reuser(x):
        out[:] = function(x)
        return out

    return reuser


def listing(function):
    return lambda x: function(x).tolist()


def test_a_gradient_is_counted_once_and_only_when_asked_for():
    objective = Objective(lambda x: dot(x, x), lambda x: 2 * x, Stop())
    point = objective.at(np.array([1.5, 2.0]))
    assert (point.f, objective.nf, objective.ng) == (6.25, 1, 0)
    assert (point.g.tolist(), point.gg, point.gnorm, point.finite) == ([3, 4], 25, 5, True)
    assert (objective.nf, objective.ng) == (1, 1)


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_the_norm_survives_a_square_that_is_out_of_range(scale):
    point = Objective(lambda x: 0.0, lambda x: [3 * scale, 4 * scale], Stop()).at(np.zeros(2))
    with np.errstate(over="ignore"):  # as it is during a run
        assert point.gnorm == 5 * scale


@pytest.mark.parametrize("habit", [spoiling, reusing, listing])
@pytest.mark.parametrize("disguised", [False, True])
def test_habits_of_a_gradient_do_no_harm(habit, disguised):
    jac = functools.wraps(BEALE.jac)(habit(BEALE.jac)) if disguised else habit(BEALE.jac)
    assert trace(BEALE.fun, jac) == trace(BEALE.fun, BEALE.jac)


@pytest.mark.parametrize("jac", [BEALE.jac, None])
def test_a_function_may_change_its_argument(jac):
    assert trace(spoiling(BEALE.fun), jac) == trace(BEALE.fun, jac)


def test_a_function_that_gives_both_may_have_every_habit():
    jac = reusing(BEALE.jac)
    clean = trace(lambda x: (BEALE.fun(x), BEALE.jac(x)), True)
    assert trace(spoiling(lambda x: [BEALE.fun(x), jac(x)]), True) == clean


def test_a_gradient_that_is_false_as_an_object_is_still_used():
    class Log(list):
        def __call__(self, x):
            self.append(x)
            return BEALE.jac(x)

    jac = Log()
    assert minimize(BEALE.fun, BEALE.x0, jac).njev == len(jac) > 0


@pytest.mark.parametrize("value", [3, np.float32(3), np.int64(3), [3.0], np.array(3.0), np.array([[3]]), Decimal(3)])
def test_f_may_be_any_one_real_number(value):
    f = Objective(lambda x: value, None, Stop()).at(np.zeros(1)).f
    assert (type(f), f) == (float, 3.0)


@pytest.mark.parametrize(
    ("fun", "jac", "words"),
    [
        (lambda x: x, BEALE.jac, "one real number, not an array of shape (2,)"),
        (lambda x: None, BEALE.jac, "one real number, but it returned nothing"),
        (lambda x: 1j, BEALE.jac, "one real number, but it returned 1j"),
        (lambda x: "3", BEALE.jac, "one real number, but it returned '3'"),
        (BEALE.fun, lambda x: np.ones((2, 1)), "shape (2, 1), but x has shape (2,)"),
        (BEALE.fun, lambda x: np.ones(3), "shape (3,), but x has shape (2,)"),
        (BEALE.fun, lambda x: 1.0, "shape (), but x has shape (2,)"),
        (BEALE.fun, lambda x: None, "vector of real numbers, but the function returned nothing"),
        (BEALE.fun, lambda x: 1j * x, "must be a vector of real numbers"),
        (BEALE.fun, True, "must return (f, g)"),
    ],
)
def test_a_wrong_return_value_is_named(fun, jac, words):
    result = minimize(fun, BEALE.x0, jac)
    assert result.status == "error"
    assert words in result.message


def test_a_built_in_gradient_of_the_wrong_size_is_named_too():
    def jac(x):
        return np.ones(1)  # would broadcast unnoticed

    jac.__module__ = BEALE.jac.__module__
    assert "shape (1,), but x has shape (2,)" in minimize(BEALE.fun, BEALE.x0, jac).message


def test_differences_are_accurate_at_any_scale_of_x_and_cost_2n_values():
    for x in (np.array([0.0, 0.3, -2.0]), np.array([1e12, 3e12, -2e12])):
        objective = Objective(lambda x: dot(x * x, x) + x[0] * x[1], None, Stop())
        np.testing.assert_allclose(objective.gradient(x), 3 * x * x + [x[1], x[0], 0], rtol=1e-8)
        assert (objective.nf, objective.ng) == (6, 0)


def test_a_budget_passes_through_a_users_except_clause():
    def stubborn(objective, point):
        for k in range(1, 20):
            try:
                trial = objective.at(point.x / (k + 1))
            except Exception:
                continue
            yield trial

    result = minimize(lambda x: dot(x, x), [1.0], lambda x: 2 * x, stubborn, stop={"max_evaluations": 4})
    assert (result.status, result.nfev) == ("max-evaluations", 4)


@pytest.mark.parametrize("norm", [math.inf, np.inf, "inf", "INF"])
def test_the_maximum_norm_has_several_spellings(norm):
    assert Stop.of({"norm": norm}) == Stop(norm="inf")


@pytest.mark.parametrize(
    "given", [{"gtol": -1}, {"gtol": math.nan}, {"norm": 1}, {"max_iterations": 2.5}, {"max_evaluations": 0}]
)
def test_a_bad_stop_is_refused(given):
    for stop in (given, Stop(**given)):
        with pytest.raises(InputError, match=next(iter(given))):
            Stop.of(stop)


def test_a_call_that_the_budget_refuses_counts_in_neither_nf_nor_ng():
    objective = Objective(lambda x: (dot(x, x), 2 * x), True, Stop(max_evaluations=1))
    objective.at(np.ones(2))
    with pytest.raises(Halt, match="the limit of 1 function evaluation was reached"):
        objective.at(np.zeros(2))
    assert (objective.nf, objective.ng) == (1, 1)


def test_the_time_limit_refuses_every_call_but_the_first():
    objective = Objective(BEALE.fun, BEALE.jac, Stop(max_seconds=5))
    objective.deadline -= 10
    objective.start(BEALE.x0)
    with pytest.raises(Halt, match="the time limit of 5 s was reached"):
        objective.at(BEALE.x0)
    assert objective.nf == 1


def test_of_two_equally_low_points_the_first_stays_the_best():
    objective = Objective(lambda x: dot(x, x), None, Stop())
    first = objective.at(np.ones(1))
    objective.at(-np.ones(1))
    assert objective.best is first


def test_a_gradient_is_copied_from_a_buffer_that_is_not_an_array():
    buffer = array.array("d", [1, 2])
    g = Objective(BEALE.fun, lambda x: buffer, Stop()).gradient(BEALE.x0)
    buffer[0] = 7
    assert g.tolist() == [1, 2]


def test_the_thresholds_of_divergence_grow_with_the_start():
    objective = Objective(lambda x: -8.0, None, Stop())
    objective.start(np.array([2.0, -4.0]))
    assert (objective.f_limit, objective.x_limit) == (8e50, 4e50)


def test_a_budget_that_ends_inside_a_difference_leaves_x_as_it_was():
    x = np.array([1.0, 2.0])
    with pytest.raises(Halt):
        Objective(BEALE.fun, None, Stop(max_evaluations=1)).gradient(x)
    assert x.tolist() == [1, 2]


def test_differences_remember_a_step_that_they_had_to_shorten():
    width = 1e-7
    objective = Objective(lambda x: math.cos(x[0] / width), None, Stop())
    x = np.array([width])
    slope = pytest.approx(-math.sin(1) / width, rel=0.01)
    assert objective.at(x).g[0] == slope
    before = objective.nf
    assert objective.gradient(x)[0] == slope  # without f(x), the step cannot be judged again
    assert objective.nf == before + 2

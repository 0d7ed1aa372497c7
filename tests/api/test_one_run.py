"""`minimize`, as a user calls it."""

import math

import numpy as np
import pytest

from memgrad_bench import Fraction, InputError, dot, load_problem, minimize
from support import Log, P, ours, summary


def test_extended_rosenbrock_needs_an_even_n():
    p = load_problem("extended-rosenbrock", n=6)
    assert minimize(p.fun, p.x0, p.jac, stop={"max_iterations": 0}).fun == pytest.approx(72.6)
    with pytest.raises(InputError, match="even"):
        load_problem("extended-rosenbrock", n=7)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"fun": None}, "fun: must be a function"),
        ({"jac": "2-point"}, "jac: must be a function"),
        ({"callback": 1}, "callback: must be a function"),
        ({"x0": []}, "x0: must be a flat list"),
        ({"x0": [[1, 2]]}, "x0: must be a flat list"),
        ({"x0": [1, math.nan]}, "x0: component 2 is not finite"),
        ({"method": "lbgfs"}, "did you mean 'lbfgs'"),
        ({"options": "vls"}, "options: must be a mapping"),
        ({"options": {"method": "lbfgs"}}, "options: must be a mapping"),
        ({"options": {"line_serach": "wolfe"}}, "did you mean 'line_search'"),
        ({"options": {"line_search": {"rul": "wolfe"}}}, "did you mean 'rule'"),
        ({"options": {"line_search": {"rule": "armijo", "shrink": 1}}}, "line_search.shrink: must be a number"),
        ({"options": {"beta": {"t": 1}}}, "beta: 'name' is missing"),
        ({"options": {"restart": 0}}, "restart: must be"),
        ({"method": "lbfgs", "options": {"line_search": "grippo-lucidi"}}, "not lbfgs"),
        ({"stop": {"gtoll": 1}}, "stop.gtoll: unknown option 'gtoll'; the tolerance for .g. is 'gtol'"),
    ],
)
def test_bad_arguments_are_refused_before_any_evaluation(arguments, words):
    calls = Log()
    with pytest.raises(InputError, match=words):
        minimize(**{"fun": calls, "x0": [1, 2]} | arguments)
    assert not calls


@pytest.mark.parametrize("x0", [3, [3], (3.0,), np.array([3], dtype=np.float32), np.array([3.0])])
def test_x0_may_be_any_real_vector_and_is_left_alone(x0):
    result = minimize(lambda x: dot(x, x), x0, lambda x: 2 * x)
    assert (result.success, result.x.dtype, result.x.shape) == (True, np.float64, (1,))
    assert np.ravel(x0)[0] == 3


def test_a_callback_sees_every_iterate_and_cannot_harm_the_run():
    def spoil(iterate):
        for vector in (iterate.x, iterate.g, iterate.d):
            if vector is not None:
                vector[:] = 0

    log, plain = Log(), ours()
    minimize(P.fun, P.x0, P.jac, callback=log)
    assert [each.k for each in log] == list(range(plain.nit + 1))
    assert summary(minimize(P.fun, P.x0, P.jac, callback=spoil)) == summary(plain)


def test_a_users_beta():
    def mine(step, *, t=0.1):
        return (dot(step.g, step.y) - t * dot(step.g, step.s)) / dot(step.d_prev, step.y)

    assert summary(ours(options={"beta": mine})) == summary(ours(options={"beta": "dl"}))
    given, built_in = ({"beta": {"name": name, "t": 1}} for name in (mine, "dl"))
    assert summary(ours(options=given)) == summary(ours(options=built_in))
    assert "a beta must return one number" in ours(options={"beta": lambda step: step.y}).message


def test_a_users_line_search():
    def halving(ray, *, c1: Fraction = 0.5):
        alpha = 1
        while ray.phi(alpha) > ray.f0 + c1 * alpha * ray.slope0:
            alpha /= 2
        return alpha

    mine, armijo = {"rule": halving, "c1": 0.1}, {"rule": "armijo", "first": 1, "c1": 0.1}
    first, second = (ours(options={"line_search": search}, max_iterations=30) for search in (mine, armijo))
    assert summary(first) == summary(second)
    with pytest.raises(InputError, match=r"line_search\.c1: must be a number"):
        ours(options={"line_search": {"rule": halving, "c1": 2}})


@pytest.mark.parametrize(
    ("alpha", "status"),
    [
        *((alpha, "line-search-failed") for alpha in (0, -1.0, math.nan, math.inf)),
        (1e-300, "stalled"),
        (1e300, "non-finite"),
        (None, "error"),
        (np.float32(1e-4), "max-iterations"),
    ],
)
def test_what_a_users_line_search_returns_is_checked(alpha, status):
    result = ours(options={"line_search": lambda ray: alpha}, max_iterations=1)
    assert (result.status, result.nit) == (status, status == "max-iterations")


def test_a_users_method_with_a_line_search():
    def descent(objective, point, *, line_search):
        while True:
            yield (point := line_search(objective, point, -point.g))

    mine, built_in = (ours(each, {"line_search": "wolfe"}, max_iterations=20) for each in (descent, "steepest-descent"))
    assert summary(mine) == summary(built_in)
    assert "pass it as `following`" in ours(descent, {"line_search": "grippo-lucidi"}).message


def test_a_users_method_may_have_a_number_called_beta():
    def shrinking(objective, point, *, beta=0.9):
        while True:
            yield (point := objective.at(beta * point.x))

    result = minimize(lambda x: dot(x, x), [1], lambda x: 2 * x, shrinking, {"beta": 0.5}, {"gtol": 0.25})
    assert summary(result) == ([0.125], 0.125 * 0.125, 3, 4, 4)

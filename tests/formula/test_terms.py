import math

import numpy as np
import pytest

from memgrad_bench import Terms, cos, exp, log, minimize, sin, sum_of_terms, total
from support import assert_backends_agree, assert_gradient_matches_differences


def term(a, b, shared, weight):
    return weight * exp(a * 0.01) + sin(b) * log(1.0 + shared * shared)


def partials(a, b, shared, weight):
    rise = 1.0 + shared * shared
    return 0.01 * weight * exp(a * 0.01), cos(b) * log(rise), sin(b) * 2.0 * shared / rise


def build(n):
    terms = Terms(term, partials, slice(0, n - 1), slice(1, n), 0, np.arange(1.0, n))
    return sum_of_terms(terms, x0=np.random.default_rng(0).normal(size=n), constant=2.0)


def test_value_and_gradient():
    problem = build(6)
    x = problem.x0
    terms = [(i + 1) * math.exp(0.01 * x[i]) + math.sin(x[i + 1]) * math.log1p(x[0] ** 2) for i in range(5)]
    assert problem.fun(x) == pytest.approx(2 + math.fsum(terms), rel=1e-14)
    assert_gradient_matches_differences(problem)


def test_blocks_do_not_change_the_bits():
    problem = build(40_000)
    x = problem.x0
    assert problem.fun(x) == 2.0 + total(term(x[:-1], x[1:], x[0], np.arange(1.0, x.size)))


def arithmetic(a, b, shared):
    u = np.sqrt(abs(-a / 3.0)) - 2 * b
    return u * u + (1.0 - u) * (shared * shared)


def odd_partials(a, b, shared):
    """Not derivatives, but each kind of result that a tape must place: twice the same, an argument, a constant."""
    u = a * b
    return u, u, a, 2.0, u * u - shared


@pytest.mark.parametrize("n", [5000, 16_385, 16_500, 40_000])
def test_a_tape_gives_the_bits_of_the_formula_itself(n):
    x = np.random.default_rng(n).normal(size=n)
    a, b = x[:-1], x[1:]
    assert Terms(arithmetic, None, slice(0, -1), slice(1, n), 0).value(x) == total(arithmetic(a, b, x[0]))
    g, expected = np.zeros(n), np.zeros(n)
    columns = slice(0, -1), slice(1, n), slice(0, -1), slice(0, -1), 0
    Terms(arithmetic, lambda a, b, c, d, shared: odd_partials(a, b, shared), *columns).add_gradient(x, g)
    for column, part in zip(columns, odd_partials(a, b, x[0]), strict=True):
        expected[column] += total(part) if column == 0 else part
    np.testing.assert_array_equal(g, expected)


def test_a_tape_frees_the_buffer_of_a_squared_value_only_once():
    def square_and_product(a, b):
        u = a + b
        return u * u + a * b

    x = np.random.default_rng(0).normal(size=5000)
    terms = Terms(square_and_product, None, slice(0, -1), slice(1, None))
    assert terms.value(x) == total(square_and_product(x[:-1], x[1:]))


def test_a_term_that_is_x_itself_leaves_x_alone():
    x = np.ones(40_000)
    for term in (lambda a: a, lambda a: np.asarray(a, dtype=float)):  # with a tape, and without
        assert Terms(term, None, slice(None)).value(x) == 40_000
        assert (x == 1).all()


def test_numba_gives_the_same_bits_even_for_far_angles_and_overflow():
    problem = build(40_000)
    far = problem.x0.copy()
    far[-1] = 1e22
    with np.errstate(all="ignore"):
        for x in (problem.x0, 3e4 * problem.x0.clip(-30, 30), far):
            assert_backends_agree(problem, x)


def test_columns_of_different_lengths_are_refused():
    problem = sum_of_terms(Terms(term, partials, slice(0, 3), slice(0, 2), 0, 1.0), x0=np.ones(3))
    with pytest.raises(ValueError, match="one length"):
        problem.fun(problem.x0)


def test_a_users_term_that_changes_its_argument_does_no_harm():
    def careless(a):
        a -= 1.0
        return a * a

    problem = sum_of_terms(Terms(careless, lambda a: (2.0 * (a - 1.0),), slice(None)), x0=np.full(3, 5.0))
    np.testing.assert_allclose(minimize(problem.fun, problem.x0, problem.jac).x, 1, atol=1e-6)

"""Gradients at zeros, at ties and where a part overflows, against differences in 200 digits by mpmath."""

import ast
import math
import random

import mpmath
import numpy as np
import pytest

from memgrad_bench import load_problem, minimize
from memgrad_bench.formula import problem as formula_problem
from memgrad_bench.formula.operations import FUNCTIONS
from random_formulas import plainly
from support import assert_backends_agree


def typed(text, n):
    return load_problem({"f": text, "n": n, "x0": 0})


def gradient(text, x):
    return typed(text, len(x)).jac(x)


def gradient_beside(text, x, side):
    """Return the gradient at x + 1e-40 side, by forward differences."""
    tree = ast.parse(text, mode="eval").body

    def f(point):
        return plainly(tree, {"x": point, "n": len(x), "library": mpmath})

    with mpmath.workdps(200):
        step = mpmath.mpf(10) ** -100
        point = [mpmath.mpf(a) + mpmath.mpf(b) / 10**40 for a, b in zip(x, side, strict=True)]
        value = f(point)
        moved = [[*point[:i], point[i] + step, *point[i + 1 :]] for i in range(len(x))]
        return np.array([float((f(each) - value) / step) for each in moved])


def assert_is_exact(text, x):
    expected = gradient_beside(text, x, np.random.default_rng(0).uniform(1, 2, len(x)))
    np.testing.assert_allclose(gradient(text, x), expected, rtol=1e-10, atol=1e-12, err_msg=f"{text} at {x}")


def solved(text, x0):
    problem = load_problem({"f": text, "x0": x0})
    return minimize(problem.fun, problem.x0, problem.jac, "cg")


def test_the_square_of_a_norm_has_the_counts_of_the_inner_product():
    result = solved("norm(x)**2", [1, 2])
    assert (result.nit, result.nfev, result.njev) == (1, 3, 2)


@pytest.mark.parametrize(
    ("text", "x0", "least"),
    [
        ("norm(x)**3/3 + (x @ x)/2 - x1 - x2", [0, 0], -0.6408320),
        ("(1/(1 + exp(-1000*x1)) - 0.5)**2 + (x1 + 2)**2", [-1], 0.25),
        ("max(0, x1) + log(1 + exp(-abs(x1))) + x1**2", [0], 0.6375790),
    ],
)
def test_a_smooth_problem_is_solved_from_a_point_where_the_chain_rule_fails(text, x0, least):
    result = solved(text, x0)
    assert result.status == "converged"
    assert result.fun == pytest.approx(least, abs=1e-6)


# Each is smooth in a and b, and is written so that the chain rule fails where they are 0, equal or far from 0.
SMOOTH = [
    *("sqrt({a}**2 + {b}**2)**2", "sqrt({a}**2 + {b}**2)**3", "cos(sqrt({a}**2 + {b}**2))", "({a}**2)**0.75"),
    *("{a} * sqrt(abs({a}))", "sqrt({a}**4 + {b}**4)", "(abs({a})**3 + abs({b})**3)**(2/3)", "exp(-1 / {a}**2)"),
    *("(sqrt({a}**2) + {a}) / 2 - max({a}, 0)", "({a}**2)**(1 + sin({b})**2 / 2) * {a}"),
    *("max(0, {a}) + log(1 + exp(-abs({a})))", "max({a}, {b}) + min({a}, {b})", "max({a}, {b}) * min({a}, {b})"),
    *("max({a}, 0) - max(-{a}, 0)", "max({a}, {b}) - abs({a} - {b}) / 2", "abs({a} + abs({a})) - abs({a})"),
    *("({a} if {a} > 0 else 0) + ({a} if {a} < 0 else 0)", "(sin({a}) if {a} != 0 else 0)"),
    "{a} * ((1 if {a} > 0 else 0) + (1 if {a} < 0 else 0))",
    *("({a}**2 / 2 if abs({a}) <= 1 else abs({a}) - 0.5)", "max({a}, {b}) + log(1 + exp(-abs({a} - {b})))"),
    *("1 / (1 + exp(-1000 * {a}))", "exp(-exp(720 * tanh(9 * {a})))", "atan(exp(800 * {a}))", "1 / cosh(900 * {a})"),
    *("tanh(sinh(800 * {a}))", "{b} / (1 + 2**(1100 * {a}))", "sqrt(exp(-800 * {a}**2))", "1 / (1 + (3 * {a})**900)"),
]
OPERANDS = ["x[i]", "x[i]", "x[i+1]", "x[1]", "(-x[i])", "(x[i] - x[i+1])", "(x[i] * x[n])", "(x[i] - 1)", "sin(x[i])"]
AROUND = [
    "sum(i * ({}), i, 1, n - 1)",
    "sum(sin(1 + {}), i, 1, n - 1)**2",
    "prod(2 + sin({}), i, 1, n - 1)",
    "sum(sum({}, i, 1, j)**2 + x[j], j, 1, n - 1)",
    "sum(sum({}, i, j, n - 1) * (1 + x[j]), j, 1, n - 1)",
    "sum(sum(cos(j + {}), i, 1, n - 1), j, 1, 2)",
]


def smooth_formula(form, generator):
    term = form.format(a=generator.choice(OPERANDS), b=generator.choice(OPERANDS))
    if generator.random() < 0.25:
        return term.replace("[i", "[2") + " + x[2]"
    return generator.choice(AROUND).format(term)


@pytest.mark.parametrize("form", SMOOTH)
def test_a_smooth_formula_has_its_gradient_at_zeros_ties_and_overflows(form):
    generator = random.Random(form)
    for _ in range(5):
        text = smooth_formula(form, generator)
        for x in ([0.0] * 4, [1.0] * 4, generator.choices([-1.0, 0.0, 1.0], k=4)):
            assert_is_exact(text, x)


KINKED = [
    *("({0} + {1})", "({0} - {1})", "({0} - {1})", "({0} * {1})", "abs({0})", "max({0}, {1})", "min({0}, {1})"),
    *("({0} if {0} > {1} else {1})", "({0} if {0} <= 0 else 0)", "sqrt({0}**2)", "sin({0})", "(-{0})"),
]


def kinked_formula(generator, depth):
    if depth == 0:
        return generator.choice(["x[1]", "x[1]", "x[2]", "0"])
    return generator.choice(KINKED).format(kinked_formula(generator, depth - 1), kinked_formula(generator, depth - 1))


def test_random_kinks_give_the_gradient_if_there_is_one_and_otherwise_a_value_within_those_nearby():
    generator = random.Random(0)
    sides = [(math.cos(angle), math.sin(angle)) for angle in np.arange(0.05, 2 * math.pi, 0.2)]
    smooth = 0
    for _ in range(100):
        text = kinked_formula(generator, 3) + " + x[1] + x[2]"
        nearby = np.array([gradient_beside(text, [0, 0], side) for side in sides])
        low, high = nearby.min(axis=0) - 1e-12, nearby.max(axis=0) + 1e-12
        g = gradient(text, [0, 0])
        assert ((low <= g) & (g <= high)).all(), text
        smooth += (high - low < 1e-9).all()
    assert 10 < smooth < 90


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in ("abs", "floor")])
def test_each_function_carries_a_tie_and_a_zero(name):
    rising = f"({name}(x[1]) - {name}(0.5))"
    text = f"max({rising}, 0) + min({rising}, 0) + sqrt({rising}**2)**2"
    slope = float(mpmath.diff(getattr(mpmath, name), 0.5))
    assert gradient(text, [0.5])[0] == pytest.approx(slope, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("log(exp(x[1]) + exp(x[2]))", [-740, -741]),
        ("log(sum(exp(x[i]), i, 1, n))", [-720, -721, -5000]),
        ("x[1] + 1 / (1 + exp(x[1]))", [1e15]),
        ("x[1] + sqrt(1 - tanh(x[1])**2)", [30]),
        ("x[1] + sqrt(log(1 + exp(x[1])))", [-50]),
        ("sqrt(x[1])**2 + cos(sqrt(x[2]))", [0, 0]),  # at the edge of the domain, one side is enough
        ("sum(sqrt(x[i]**2)**(i + 1) + x[i], i, 1, n)", [0, 0, -2]),
        ("sum(max(x[i]**i, (-2)**i) + min(x[i]**i, (-2)**i), i, 1, n)", [-2, -2, -2]),
        ("sqrt(prod(x[i]**2, i, 1, n))**2 + sum(sqrt(prod(x[j]**2, j, i, n))**3, i, 1, n)", [0, 3, 2]),
        ("x[1] + (sin(x[1]) / x[1] if x[1] != 0 else 1)", [0]),
        ("(1 - cos(x[1])) / x[1] if abs(x[1]) > 0 else x[1] / 2", [0]),
        ("x[1] + (x[1]**2 * log(abs(x[1])) if x[1] != 0 else 0)", [0]),
        ("max(0, x[1] - floor(x[1])) + floor(x[1])", [2]),
    ],
)
def test_other_points_where_the_chain_rule_fails(text, x):
    assert_is_exact(text, x)


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("norm(x)**2", [0, 0], [0, 0]),
        ("norm(x)**2", [1e-200, -1e-180], [2e-200, -2e-180]),
        ("norm(x)", [3e-170, 4e-170], [0.6, 0.8]),
        ("norm(2 * x)**1.5 + x @ x + x2", [0, 0], [0, 1]),
        ("norm(x, 1)**2 + sqrt(x @ x)**3 - x1", [0, 0], [-1, 0]),
        ("norm(x, 1) / 2 - max(x1, 0) - max(0, x2)", [0, 0], [-0.5, -0.5]),
        ("exp(-exp(x1)) + x2", [1e300, 0], [0, 1]),
        ("x1 * sqrt(x1) + x2 * sqrt(-x2) + x1 + x2", [0, 0], [1, 1]),
    ],
)
def test_vectors_and_extreme_points(text, x, expected):
    np.testing.assert_allclose(gradient(text, x), expected, rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("abs(x1) + norm(x) + x2", [0, 1, 0]),
        ("max(0, x1) + max(x2, 0) + min(x3, 0)", [0, 1, 1]),
        ("max(x1, x2, x3)", [1, 0, 0]),
        ("max(x2, x1, x3)", [0, 1, 0]),
        ("min(x3, x1, x2)", [0, 0, 1]),
        ("2 * x1 if x1 >= 0 else 5 - x1", [2, 0, 0]),
        ("x1 if x1 == x2 else 3 * x2 + 1", [1, 0, 0]),
        ("max(0, x1) - 0.4 * abs(x1)", [0.5, 0, 0]),  # the slopes are 0.4 and 0.6, and the branches give 0
        ("max(0, x1) - abs(x1) / 2 + abs(x2)", [0.5, 0, 0]),
        ("sqrt(x1) + x2", [math.inf, 1, 0]),
        ("sqrt(abs(x1)) + x2", [math.nan, 1, 0]),
    ],
)
def test_the_rule_where_f_has_no_gradient(text, expected):
    np.testing.assert_array_equal(gradient(text, [0, 0, 0]), expected)


def test_a_tie_of_powers_is_the_one_that_f_has():
    text = "sum(max(x[i]**i, 7**i) + 2 * max(7**i, x[i]**i), i, 1, n)"
    assert gradient(text, [7, 7, 7, 7]).tolist() == [1, 14, 147, 1372]


def test_both_back_ends_correct_only_the_items_that_are_wrong():
    text = "sum(max(0, x[i]) - abs(x[i]) / 2 + 1 / (1 + exp(-x[i])), i, 1, n)"
    problem = typed(text, 5000)
    ordinary = np.random.default_rng(0).normal(size=5000)
    x = np.concatenate([[0, -1000], ordinary[2:]])
    with np.errstate(over="ignore"):
        assert_backends_agree(problem, x)
    assert problem.jac(x)[:2].tolist() == [0.75, 0.5]
    assert problem.jac(x)[2:].tolist() == problem.jac(ordinary)[2:].tolist()


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("norm(x)**2 + max(x1, x2) + (x1 if x2 > 0 else 1)", [1, 2]),
        ("sum(abs(x[i]) + max(0, x[i])**2, i, 1, n)", [0, 0]),
        ("sqrt(x1) + exp(x2)", [-1, 1000]),
    ],
)
def test_no_limit_is_taken_at_an_ordinary_point_a_harmless_tie_or_outside_the_domain(text, x, monkeypatch):
    calls = []
    monkeypatch.setattr(formula_problem, "corrected", lambda *args, **options: calls.append(args))
    gradient(text, x)
    assert not calls

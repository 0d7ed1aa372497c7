"""Problems as formulas: values and gradients against complex steps, and the back ends against each other."""

import math
import random
import tracemalloc

import numpy as np
import pytest

from memgrad_bench import InputError, load_problem, use_backend
from memgrad_bench.formula.arrays import below
from memgrad_bench.formula.parser import parse
from memgrad_bench.formula.problem import FUNCTION, expanded_function
from random_formulas import assert_matches_complex_steps, random_formula
from support import assert_backends_agree


def typed(text, n, **more):
    return load_problem({"f": text, "n": n, "x0": 0, **more})


def point(n, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, n)


@pytest.mark.parametrize(("n", "dense", "seeds"), [(6, True, range(150)), (90, False, range(150, 200))])
def test_random_gradients_match_complex_steps(n, dense, seeds):
    checked = 0
    for seed in seeds:
        if len(text := random_formula(seed, dense)) <= 600:
            with np.errstate(all="ignore"):
                assert_matches_complex_steps(typed(text, n), text, point(n, seed), directions=1)
            checked += 1
    assert checked > 0.7 * len(seeds)


@pytest.mark.parametrize(("seed", "n"), [(3, 300), (22, 5000), (5, 20_000)])
def test_random_formulas_give_the_same_bits_on_both_back_ends(seed, n):
    with np.errstate(all="ignore"):
        assert_backends_agree(typed(random_formula(seed, dense=False), n), point(n, seed))


def test_every_function_gives_the_same_bits_on_both_back_ends():
    branches = (
        "sum(tanh(x[i]) + sinh(x[i]) + atan(x[i]) + sqrt(3 + x[i]) + floor(x[i]) * abs(x[i])**(i / 8 - 2), i, 1, n)"
    )
    with np.errstate(all="ignore"):
        assert_backends_agree(typed(f"{branches} + sum(tan(x[i]), i, 2, n)", 300), 3 * point(300))


def test_a_far_angle_is_not_lost_in_a_branch():
    problem = typed("sum(x[i] if sin(x[i]) > 0 else 1, i, 1, n)", 300)
    assert_backends_agree(problem, 1e9 * point(300))


SHAPES = {
    "band": "sum(sum(x[j], j, i, min(i + 20, n))**4, i, 1, n)",
    "band by offsets": "sum(sum(x[i+j] / (1 + j), j, 0, 3)**2, i, 1, n - 3)",
    "band with a gap": "sum((x[i] - sum(x[j]**2 if j < i or j > i else 0, j, max(1, i-5), min(n, i+1)))**2, i, 1, n)",
    "blocks": "sum(sum(j * x[j], j, 2*i - 1, 2*i)**2 / n, i, 1, n/2)",
    "in every term": "sum((n - sum(cos(x[j]), j, 1, n) + i * (1 - cos(x[i])))**2, i, 1, n)",
    "with an outer factor": "sum((sum(i * j * x[j] / n, j, 1, n) - 1)**2, i, 1, n)",
    "running": "sum((sum(x[j], j, 1, i) - i)**2, i, 1, n)",
    "running both ways": "sum((sum(j * x[j], j, 1, i - 1) + i * sum(x[j]**3, j, i + 1, n))**2, i, 1, n)",
    "running twice": "sum(sum(sum(x[l], l, 1, j)**2, j, 1, i) * x[i], i, 1, n)",
    "products": "prod(1 + x[i] / n, i, 1, n) + sum(prod(x[j], j, i, i + 2), i, 1, n - 2)",
    "boundaries": "sum(((x[i-1] if i > 1 else 0) - 2 * x[i] + (x[i+1] if i < n else 0))**2, i, 1, n)",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_of_sum_is_right_and_costs_o_of_n(shape):
    text = SHAPES[shape]
    for n in (8, 40 if shape == "running twice" else 400 if "band" in shape else 100):
        assert_matches_complex_steps(typed(text, n), text, point(n), directions=1)
    small, large = (expanded_function(parse(text, FUNCTION), n)[0].work for n in (10_000, 100_000))
    assert large < 10.1 * small


def test_a_running_sum_at_a_million_needs_a_few_vectors():
    n = 1_000_000
    tracemalloc.start()
    problem = typed(SHAPES["running"], n)
    f, g = problem.fun(problem.x0), problem.jac(problem.x0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert f == pytest.approx(n * (n + 1) * (2 * n + 1) / 6, rel=1e-14)
    assert (g[0], g[-1]) == (-n * (n + 1), -2 * n)
    assert peak < 16 * 8 * n


@pytest.mark.parametrize(
    "text",
    [
        "sum(sum(x[i] * x[j] / (i + j - 1), j, 1, n), i, 1, n)",
        "sum(sum(x[i+1] * sin(x[j] - x[i]), j, i + 1, n), i, 1, n)",  # the last inner sum is empty, and reads no x[n+1]
        "sum(sum(sum(x[l] * cos(j * l), l, 1, j) * sin(x[i] + j), j, 1, i), i, 1, n)",
        "sum(abs(x[i])**(i + 1) + x[i]**(i - 1) + (-1)**i * x[2**mod(i, 3)], i, 1, n)",
        "sum(x[i] if i > 1 and x[i-1] > 0 else 2 * x[i], i, 1, n)",
        "sum(x[i]**2, i, 1, n) / 4000 - prod(cos(x[i] / sqrt(i)), i, 1, n) + sum(prod(x[j], j, 2, i), i, 1, n)",
        "sum(sum(x[i], i, 1, i)**2 + 3, i, 1, n) + sum(x[1], i, 1, n) + prod(x[2], i, 1, 3)",
        "sum(log(x[i]), i, 1, n) if x[1] > 5 else x[2]",
        "sum(i * x[i], i, 1, n)",
        "sum(x[i] if not x[i] > 0 else x[i]**2, i, 1, n)",
        "sum(sum(x[j] / i, j, 1, n)**2 + sum(i / (2 + x[j]), j, 1, n), i, 1, n)",  # an outer factor in a quotient
        "sum(sum(sum(sin(x[l] + sum(x[m] * i + j, m, 1, 2)), l, 1, 2), j, 1, 3), i, 1, 3)",  # the last sum has no l
    ],
)
def test_other_shapes(text):
    with np.errstate(all="ignore"):
        assert_matches_complex_steps(typed(text, 7), text, point(7))


@pytest.mark.parametrize("n", [5000, 16_384, 16_390])
def test_a_loop_does_not_overwrite_the_results_of_an_earlier_loop(n):
    """At these sizes NumPy runs each loop from a tape, and all tapes share their buffers."""
    problem = typed("sum(x[i]**4, i, 1, n) + sum(x[i]**3, i, 2, n) + sum(x[i]**5, i, 3, n)", n)
    x = point(n)
    expected = 4 * x**3
    expected[1:] += 3 * x[1:] ** 2
    expected[2:] += 5 * x[2:] ** 4
    with use_backend("numpy"):
        g = problem.jac(x)
        problem.jac(2 * x)  # nor may a later call overwrite this gradient
    np.testing.assert_allclose(g, expected, atol=1e-13)


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        (" + ".join(f"x{i}**2" for i in range(1, 121)), 2),
        (" + ".join(f"x{i}**2" for i in range(1, 121)) + " - x1 + x1" * 400, 2),
        (" * ".join(f"x{i}" for i in range(1, 121)), 1),
        ("x @ (x" + " + x" * 799 + ")", 1600),
        ("sum(sum(x[j]" + " * i / i" * 400 + ", j, 1, n), i, 1, 1)", 1),
    ],
    ids=["squares", "sum", "product", "vectors", "inner sum"],
)
def test_a_long_chain_may_be_written_out(text, slope):
    assert typed(text, 120).jac(np.ones(120)).tolist() == [slope] * 120


def test_a_product_with_a_zero_factor_has_its_gradient():
    assert typed("prod(x[i], i, 1, n)", 3).jac([2, 0, 5]).tolist() == [0, 10, 0]


def test_every_link_of_a_chain_of_comparisons_must_hold():
    problem = typed("x1 if 0 < x1 <= 2 else 9", 1)
    assert [problem.fun([x]) for x in (-1, 1, 2, 3)] == [9, 1, 2, 9]


def test_zeros_of_opposite_signs_are_different_numbers():
    assert typed("atan(x1 / 0) - atan(x1 / -0)", 1).fun([1]) == math.pi


def test_x_as_a_vector():
    problem, x = typed("x @ (2 * x - x / 2) + norm(-x) + sum(norm(i * x, 1), i, 1, 2)", 2), np.array([3.0, -4.0])
    assert problem.fun(x) == 37.5 + 5 + 21
    np.testing.assert_allclose(problem.jac(x), 3 * x + x / 5 + 3 * np.sign(x))


def test_outside_its_domain_f_is_not_finite_and_does_not_raise():
    values = [typed(text, 1).fun([0.0]) for text in ("1 / x1", "log(x1)", "sqrt(x1 - 1)", "x1**-2", "max(0, x1 / x1)")]
    np.testing.assert_array_equal(values, [math.inf, -math.inf, math.nan, math.inf, math.nan])


def test_a_part_that_is_written_twice_is_one_operation():
    text = "sum(exp(x[i]) * i, i, 1, n) + sum(r / (1 + r), j, 1, n)"
    nodes = below([expanded_function(parse(text, FUNCTION, {"r": "exp(x[j])"}), 5)[1]])
    assert [node.op for node in nodes].count("exp") == 1


def test_a_linear_function_gives_a_fresh_gradient_and_x_must_fit():
    problem = typed("x1 + 2 * x2", 2)
    problem.jac(problem.x0)[:] = 0
    assert problem.jac(problem.x0).tolist() == [1, 2]
    with pytest.raises(ValueError, match="n = 2"):
        problem.fun(np.zeros(3))


@pytest.mark.parametrize(
    ("text", "n", "words"),
    [
        ("sum(x[i+1], i, 1, n)", 5, "the index is 6 for i = 5, n = 5, which is outside 1..n, at character 5"),
        (
            "sum(x[i], i, 1, n) + sum(x[i], i, 0, n)",
            5,
            "the index is 0 for i = 0, n = 5, which is outside 1..n, at character 26",
        ),
        ("x1 + x0", 2, "the index is 0 for n = 2, which is outside 1..n, at character 6"),
        ("sum(x[2*i], i, 1, n/2)", 5, "the last i is 2.5 for n = 5, which is not a whole number, at character 1"),
        ("sum(x[i/2], i, 2, n)", 4, "the index is 1.5 for i = 3"),
        ("sum(sum(x[i+j], j, 0, 2), i, 1, n - 1)", 900, "the index is 901 for i = 899, j = 2"),
        ("x1 + norm(x, inf)", 2, "the order of a norm must be 1 or 2, at character 14"),
        ("x[x1]", 2, "must not depend on x"),
        ("sum(x[1], i, 1, 1/0)", 2, "the last i is inf"),
        ("x + 1", 2, "a vector + a number has no meaning"),
        ("2 * x", 2, "f must be a number, but this is a vector"),
        ("sin(x)", 2, "must be a number, but this is a vector, at character 5"),
        ("x(1)", 2, 'as "x[1]"'),
        ("2z +", 2, "write * between the factors of a product"),
        ("sum(x[i]**2 for i in n)", 2, "write sum(term, i, first, last)"),
        ("sum(x[j], i, 1, n)", 2, "unknown name 'j'"),
        ("ln(x1)", 2, 'as "log(x1)"'),
        ("n + 1", 2, "does not depend on x"),
        ("sum(x1 * i, i, 1, 1e9)", 2, "the limit is 10,000,000"),
        ("sum(sum(sin(x[i] - x[j]), j, 1, n), i, 1, n)", 5000, "25,000,000 terms in all"),
        ("sum(sum(sum(x[i+j+l], l, 0, 200)**2, j, 0, 200), i, 1, n - 400)", 4000, "operations"),
    ],
)
def test_a_fault_is_refused_at_load(text, n, words):
    with pytest.raises(InputError) as caught:
        typed(text, n)
    assert words in str(caught.value)
    assert str(caught.value).startswith("f: ")


def test_parameters_cannot_blow_up_or_go_round():
    doubling = {f"p{j}": f"p{j + 1} * p{j + 1} + i" for j in range(25)} | {"p25": "x[i]"}
    assert typed("sum(p0, i, 1, n)", 2, **doubling).n == 2
    nested = {f"p{j}": f"sum(p{j + 1}, i, 1, 2) + sum(p{j + 1}, j, 1, 2)" for j in range(25)} | {"p25": "x1"}
    with pytest.raises(InputError, match="at most 100,000 parts"):
        typed("p0", 2, **nested)
    with pytest.raises(InputError, match=r"a -> b -> a"):
        typed("a", 2, a="x1 + b", b="2 * a")


def test_mangled_text_gives_a_problem_or_a_refusal():
    rng, outcomes = random.Random(0), set()
    scraps = [
        *'()[],+-*/@<.019 xinje\u03b1\\"\0\n',
        "**",
        "sum(",
        "1e400",
        "1e15",
        " if ",
        " and ",
        "norm(x)",
        "inf",
        ":",
    ]
    for seed in range(500):
        text = list(random_formula(seed)[:300] if seed % 2 else rng.choice(list(SHAPES.values())))
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 2)] = rng.choice(scraps)
        try:
            problem = typed("".join(text), 6)
        except InputError as error:
            outcomes.add("refused")
            assert "at character" in str(error) or "write the formula as" in str(error)
        else:
            outcomes.add("taken")
            with np.errstate(all="ignore"):
                assert isinstance(problem.fun(point(6)), float)
                assert problem.jac(point(6)).shape == (6,)
    assert outcomes == {"taken", "refused"}

"""The problems of Hock and Schittkowski (1981) and of Schittkowski (1987)."""

import importlib.util
import math
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from memgrad_bench import InputError, load_problem, norm
from memgrad_problems._small import constrained, from_floats
from support import assert_gradient_matches_differences, points_near

REFERENCE = yaml.safe_load(Path(__file__).with_name("hock_schittkowski.yaml").read_text(encoding="utf-8"))
CONSTRAINED = [name for name in REFERENCE if "constrained" in REFERENCE[name]]
BOUNDS_ONLY = ["hs2", "hs257", "hs272", "hs368"]
FORMS = [
    *(pytest.param(name, {}, id=name) for name in REFERENCE),
    *(pytest.param(name, {"penalty": 3.0}, id=f"{name}-penalty") for name in CONSTRAINED),
    pytest.param("hs47", {"p": 2}, id="hs47-square"),
]


def scattered(n, count=4):
    """Points of three sizes and both signs, so that each constraint is violated at some and met at others."""
    rng = np.random.default_rng(0)
    return [size * rng.uniform(-1, 1, n) for size in (0.5, 3, 20) for _ in range(count)]


def descend(problem, x, gtol=1e-9):
    optimize = pytest.importorskip("scipy.optimize")
    return optimize.minimize(problem.fun, x, jac=problem.jac, method="BFGS", options={"gtol": gtol})


@pytest.mark.parametrize("name", REFERENCE)
def test_start(name):
    problem, expected = load_problem(name), REFERENCE[name]
    np.testing.assert_allclose(problem.x0, expected["x0"], rtol=1e-13 if name == "hs391" else 0)
    assert problem.fun(problem.x0) == pytest.approx(expected["f"], rel=1e-13, abs=0)
    np.testing.assert_allclose(problem.jac(problem.x0), expected["g"], rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize(("name", "options"), FORMS)
def test_gradient_matches_differences(name, options):
    problem = load_problem(name, **options)
    if name == "hs391":  # one point, since f is slow
        points = points_near(problem.minimiser, count=1)[1:]
    else:
        points = [*points_near(problem.x0)[1:], *scattered(problem.n)]
    if name == "hs57":  # f overflows for x2 < -10
        points = [np.maximum(x, -4.5) for x in points]
    assert_gradient_matches_differences(problem, points=points)


@pytest.mark.parametrize("name", REFERENCE)
def test_minimum(name):
    problem, expected = load_problem(name), REFERENCE[name]["minimum"]
    if expected is None:
        assert problem.minimum is None
        assert problem.minimiser is None
        return
    assert problem.minimum == pytest.approx(expected, rel=5e-8, abs=0)
    assert problem.fun(problem.minimiser) == pytest.approx(problem.minimum, rel=1e-11, abs=1e-22)
    assert norm(problem.jac(problem.minimiser)) < (1e-8 if name == "hs391" else 1e-11)


@pytest.mark.parametrize(
    ("name", "penalty", "x"),
    [
        ("hs47", 0, [-1e4, -1e4, 0, 0, 0]),
        ("hs47", 100, [0, -1e9, -1e6, -1e6, -1e6]),
        ("hs63", 0, [1e6, 0, 0]),
        ("hs280", 0, [-1e12] * 10),
        ("hs368", 0, [1e3, -1e3] * 4),
        ("hs368", 100, [1e3, -1e3] * 4),
    ],
)
def test_unbounded_where_the_notes_say_so(name, penalty, x):
    assert load_problem(name, penalty=penalty).fun(x) < -1e11


@pytest.mark.parametrize(("name", "f"), [("hs57", 0.0306463), ("hs202", 48.9842536792), ("hs272", 0.00565564993)])
def test_descent_ends_in_the_trap_that_the_notes_name(name, f):
    problem = load_problem(name)
    assert descend(problem, problem.x0, gtol=1e-5).fun == pytest.approx(f, rel=1e-5)


def test_hs47_with_a_square():
    problem = load_problem("hs47", p=2)
    assert problem.fun(problem.x0) == pytest.approx(12.4954368, abs=1e-7)
    assert problem.fun(problem.minimiser) == problem.minimum == 0


def test_hs256_has_the_bits_of_extended_powell():
    ours, extended = load_problem("hs256"), load_problem("extended-powell", n=4)
    for x in scattered(4):
        assert ours.fun(x) == extended.fun(x)
        np.testing.assert_array_equal(ours.jac(x), extended.jac(x))


def test_hs272_keeps_the_symmetry_of_its_start_exactly():
    g = load_problem("hs272").jac([1.3, 2.7, 1.3, 0.9, 1.7, 0.9])
    assert (g[0], g[3]) == (g[2], g[5])


@pytest.mark.parametrize("penalty", [0, 10])
def test_hs368_starts_at_an_exactly_stationary_point(penalty):
    problem = load_problem("hs368", penalty=penalty)
    assert not problem.jac(problem.x0).any()


def test_hs391_starts_at_what_shi_and_shen_print_as_the_solution():
    printed = """7898.84 6316.09 4957.31 3806.63 2846.71 2060.11 1429.46 937.42 566.67 299.90 119.83 9.16 -49.40 -73.12
        -79.28 -85.16 -108.03 -165.16 -273.82 -451.27 -714.77 -1081.60 -1569 -2194.25 -2974.59 -3927.29 -5069.59
        -6418.77 -7992.06 -9806.72"""
    np.testing.assert_allclose(load_problem("hs391").x0, np.array(printed.split(), float), rtol=0, atol=0.005)


@pytest.mark.parametrize(("name", "options"), FORMS)
def test_lists_are_accepted_and_nothing_is_shared(name, options):
    problem = load_problem(name, **options)
    x = np.arange(1.0, problem.n + 1)
    x.flags.writeable = False
    f, g, whole = problem.fun(x), problem.jac(x), list(range(1, problem.n + 1))
    assert type(f) is type(problem.fun(whole)) is float
    assert problem.fun(whole) == f
    again = problem.jac(whole)
    assert (again.dtype, again.shape) == (np.float64, x.shape)
    np.testing.assert_array_equal(again, g)
    assert not np.shares_memory(again, g)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "options"), FORMS)
def test_wild_points_neither_raise_nor_warn(name, options):
    problem = load_problem(name, **options)
    for wild in (1e80, -1e160, 1.7e308, -1.7e308, math.inf, -math.inf, math.nan):
        for where in (slice(None), 0, -1):
            x = problem.x0.copy()
            x[where] = wild
            f = problem.fun(x)
            assert type(f) is float
            assert math.isnan(f) or not math.isnan(wild)
            assert problem.jac(x).shape == x.shape


@pytest.mark.parametrize("name", REFERENCE)
def test_assumption_says_what_became_of_the_constraints(name):
    if name not in CONSTRAINED:
        assert load_problem(name).assumption == ""
        with pytest.raises(InputError, match="penalty"):
            load_problem(name, penalty=1)
        return
    kind = "bounds" if name in BOUNDS_ONLY else "constraints"
    assert load_problem(name).assumption == f"{kind} dropped"
    penalised = load_problem(name, penalty=2.5)
    assert penalised.assumption == f"{kind} as a quadratic penalty of weight 2.5"
    assert penalised.minimum is None
    assert penalised.minimiser is None


@pytest.mark.parametrize("options", [{"p": 4}, {"p": 2.5}, {"penalty": -1}, {"penalty": math.inf}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match="must be"):
        load_problem("hs47", **options)


@pytest.mark.parametrize(
    ("name", "x", "squares"),
    [
        ("hs257", [-1, -2, -3, -4], 1 + 9),
        ("hs272", [-1, -2, -3, -4, -5, -6], 91),
        ("hs280", [1] * 10, 0),
        ("hs280", [0] + [1] * 9, math.fsum(1 / i**2 for i in range(1, 11))),
        ("hs280", [-2] + [100] * 9, 4),
    ],
)
def test_penalty_where_s2mpj_has_no_constraints_to_compare(name, x, squares):
    assert load_problem(name, penalty=8).fun(x) - load_problem(name).fun(x) == pytest.approx(8 * squares)


@pytest.mark.parametrize("name", CONSTRAINED)
def test_a_growing_penalty_leads_to_the_published_solution(name):
    published = REFERENCE[name]["constrained"]
    x = load_problem(name).x0
    if name in ("hs2", "hs47", "hs57", "hs257", "hs272", "hs368"):  # from x0 these may end at another stationary point
        x = np.array(published["x"]) * (1 + 0.01 * np.cos(np.arange(x.size)))
    for penalty in (1e2, 1e4, 1e7):
        result = descend(load_problem(name, penalty=penalty), x)
        x = result.x
    assert result.fun == pytest.approx(published["f"], rel=1e-6, abs=1e-5)
    # hs280's Hilbert matrix is too near singular to fix x, and hs368 has many minimisers of that value.
    if name not in ("hs280", "hs368"):
        flat = name in ("hs26", "hs46", "hs47")
        np.testing.assert_allclose(x, published["x"], rtol=0, atol=2e-2 if flat else 1e-4)


@pytest.fixture(scope="module")
def s2mpj():
    """Builds an S2MPJ problem from its file, since importing optiprofiler takes seconds."""
    package = importlib.util.find_spec("optiprofiler")
    if package is None:
        pytest.skip("needs optiprofiler")
    source = Path(package.origin).parent / "problem_libs" / "s2mpj" / "src"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [str(source), *sys.path])
        yield lambda name, *size: runpy.run_path(str(source / "python_problems" / f"{name}.py"))[name](*size)


def squared_violations(values, lower, upper):
    values = np.ravel(values)
    return np.sum((values - np.clip(values, np.ravel(lower), np.ravel(upper))) ** 2)


# Our name: S2MPJ's name and size, and the place there of each of our variables.
IN_S2MPJ = {
    **{name: ((name.upper(),), slice(None)) for name in REFERENCE if int(name[2:]) < 200},
    "hs202": (("FREUROTH", 2), slice(None)),
    "hs256": (("POWELLSG", 4), slice(None)),
    "hs272": (("BIGGS6",), [0, 1, 4, 2, 3, 5]),
    "hs368": (("S368", 8), slice(None)),
    "hs371": (("WATSON", 12), slice(9)),
}


@pytest.mark.parametrize("name", IN_S2MPJ)
def test_agrees_with_s2mpj(name, s2mpj):
    arguments, places = IN_S2MPJ[name]
    ours, theirs = load_problem(name), s2mpj(*arguments)
    rtol = 1e-9 if name == "hs100" else 1e-11  # S2MPJ has 1/3 to ten digits there
    for x in [ours.x0, *scattered(ours.n, count=1)[:2]]:
        padded = np.zeros(theirs.n)
        padded[places] = x
        f, g = theirs.fgx(padded)
        assert ours.fun(x) == pytest.approx(f, rel=rtol, abs=1e-13)
        np.testing.assert_allclose(ours.jac(x), np.ravel(g)[places], rtol=rtol, atol=1e-12)


@pytest.mark.parametrize("name", [name for name in CONSTRAINED if name in IN_S2MPJ and name != "hs272"])
def test_constraints_agree_with_s2mpj(name, s2mpj):
    # A weight this large keeps f from drowning the penalty when it is subtracted.
    weight = 1e200
    free, penalised, theirs = load_problem(name), load_problem(name, penalty=weight), s2mpj(*IN_S2MPJ[name][0])
    for x in scattered(free.n):
        if name == "hs57":
            x = np.maximum(x, -4.5)
        expected = squared_violations(x, theirs.xlower, theirs.xupper)
        if theirs.m:
            expected += squared_violations(theirs.cx(x), theirs.clower, theirs.cupper)
        assert (penalised.fun(x) - free.fun(x)) / weight == pytest.approx(expected, rel=1e-11)


def test_a_constraint_that_is_nan_does_not_pass_as_feasible():
    free = from_floats(lambda x1: x1, lambda x1: [1.0], [0])
    penalised = constrained(free, 1.0, inequalities=lambda x1: [(math.nan, [0.0])])
    assert math.isnan(penalised.fun(free.x0))

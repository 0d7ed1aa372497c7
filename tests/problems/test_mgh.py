import hashlib
import math
import re

import mpmath
import numpy as np
import pytest
from scipy.optimize import minimize

from memgrad_bench import InputError, load_problem, problem
from memgrad_problems.cutest.files import instantiate
from memgrad_problems.mgh import mgh
from memgrad_problems.mgh.fixed import _arctan
from support import assert_gradient_matches_differences, points_near

MEMBERS = mgh()
REUSED = {"beale", "box3d", "penalty1", "extended-rosenbrock", "extended-powell", "rosenbrock", "powell-singular"}
LINEAR_COST = [member["name"] for member in MEMBERS[24:34]]
OTHER_SIZES = [
    *({"name": name, "n": n} for name in ["penalty2", "chebyquad", *LINEAR_COST[:-1]] for n in (1, 2, 7)),
    *({"name": name, "m": 7} for name in ("jennrich-sampson", "gulf", "brown-dennis", "biggs-exp6")),
    {"name": "gulf", "m": 100},
    {"name": "watson", "n": 2},
    {"name": "watson", "n": 31},
    {"name": "linear-full-rank", "n": 4, "m": 4},
    {"name": "linear-rank1-zeros", "n": 3, "m": 3},
    {"name": "chebyquad", "n": 3, "m": 8},
]


def label(value):
    return "-".join(map(str, value.values())) if isinstance(value, dict) else None


def assert_same(ours, theirs, points, rtol=1e-11, embed=lambda x: x, inside=slice(None)):
    for x in points:
        f, g = theirs.fgx(embed(x))
        assert ours.fun(x) == pytest.approx(f, rel=rtol, abs=0)
        np.testing.assert_allclose(ours.jac(x), g.ravel()[inside], rtol=rtol, atol=rtol * np.abs(g).max())


def test_the_set_is_in_the_papers_order():
    load_problem("rosenbrock")
    numbers = [int(re.search(r"problem (\d+)", problem[member["name"]].facts.source)[1]) for member in MEMBERS]
    assert numbers == list(range(1, 36))


@pytest.mark.parametrize(
    ("name", "options", "sif"),
    [
        ("rosenbrock", {}, ["ROSENBR"]),
        ("freudenstein-roth", {}, ["FREUROTH", 2]),
        ("powell-badly-scaled", {}, ["POWELLBSLS"]),
        ("brown-badly-scaled", {}, ["BROWNBS"]),
        ("jennrich-sampson", {}, ["JENSMP"]),
        ("bard", {}, ["BARD"]),
        ("gaussian", {}, ["GAUSSIAN"]),
        ("meyer", {}, ["MEYER3"]),
        ("gulf", {}, ["GULF"]),
        ("powell-singular", {}, ["POWELLSG", 4]),
        ("wood", {}, ["WOODS", 1]),
        ("brown-dennis", {}, ["BROWNDEN"]),
        ("osborne1", {}, ["OSBORNEA"]),
        ("biggs-exp6", {}, ["BIGGS6"]),
        ("watson", {"n": 12}, ["WATSON", 12]),
        ("penalty2", {}, ["PENALTY2", 10]),
        ("penalty2", {"n": 50}, ["PENALTY2", 50]),
        ("variably-dimensioned", {}, ["VARDIM", 10]),
        ("brown-almost-linear", {}, ["BROWNAL", 10]),
        ("discrete-boundary-value", {}, ["MOREBV", 10]),
        ("broyden-tridiagonal", {}, ["BROYDN3DLS", 10]),
        ("linear-full-rank", {}, ["ARGLINA", 10, 20]),
        ("linear-rank1", {"n": 5, "m": 13}, ["ARGLINB", 5, 13]),
        ("chebyquad", {}, ["CHEBYQAD", 8]),
    ],
)
def test_start_value_and_gradient_are_those_of_s2mpj(name, options, sif):
    ours, theirs = load_problem(name, **options), instantiate(*sif)
    np.testing.assert_allclose(ours.x0, theirs.x0.ravel(), atol=1e-15)
    assert_same(ours, theirs, points_near(ours.x0))


def test_helical_valley_is_s2mpjs_in_the_upper_half():
    ours, theirs = load_problem("helical-valley"), instantiate("HELIX")
    assert_same(ours, theirs, np.array([ours.x0, [-0.4, 0.9, 1], [0, 2, 1], [1.5, 0.2, -1]]), rtol=1e-6)


@pytest.mark.parametrize("turns", [-0.24, -0.1, 0.1, 0.3, 0.5, 0.6, 0.74])
def test_helical_valley_winds_from_minus_a_quarter_turn_to_three_quarters(turns):
    x = [math.cos(math.tau * turns), math.sin(math.tau * turns), 10 * turns]
    assert load_problem("helical-valley").fun(x) == pytest.approx(100 * turns**2, rel=1e-13)


def test_kowalik_osborne_is_nists_mgh09():
    ours = load_problem("kowalik-osborne")
    np.testing.assert_array_equal(ours.x0, instantiate("KOWOSB").x0.ravel())
    assert_same(ours, instantiate("MGH09LS"), points_near(ours.x0))


def test_osborne2_is_s2mpjs_once_time_is_shifted():
    ours, theirs = load_problem("osborne2"), instantiate("OSBORNEB")
    np.testing.assert_array_equal(ours.x0, theirs.x0.ravel())
    theirs.elpar = [[t - 0.2] for (t,) in theirs.elpar]
    assert_same(ours, theirs, points_near(ours.x0))


def test_the_integral_equation_is_s2mpjs_with_zero_ends():
    ours, theirs = load_problem("discrete-integral-equation"), instantiate("INTEQNELS", 10)
    np.testing.assert_allclose(ours.x0, theirs.x0.ravel()[1:-1])
    assert_same(ours, theirs, points_near(ours.x0), embed=lambda x: np.pad(x, 1), inside=slice(1, -1))


# Residual i, with x indexed from 1, and the value of each component of x0.
FORMULAS = {
    "trigonometric": (
        lambda x, i, n: n - sum(map(math.cos, x.values())) + i * (1 - math.cos(x[i])) - math.sin(x[i]),
        lambda n: 1 / n,
    ),
    "brown-almost-linear": (
        lambda x, i, n: x[i] + sum(x.values()) - (n + 1) if i < n else math.prod(x.values()) - 1,
        lambda n: 0.5,
    ),
    "broyden-banded": (
        lambda x, i, n: (
            x[i] * (2 + 5 * x[i] ** 2) + 1 - sum(x[j] * (1 + x[j]) for j in x if i - 5 <= j <= i + 1 and j != i)
        ),
        lambda n: -1,
    ),
    "linear-rank1-zeros": (
        lambda x, i, n: -1 if i in (1, n) else (i - 1) * sum(j * x[j] for j in range(2, n)) - 1,
        lambda n: 1,
    ),
}


@pytest.mark.parametrize("n", [3, 14])
@pytest.mark.parametrize("name", FORMULAS)
def test_formula_term_by_term(name, n):
    residual, start = FORMULAS[name]
    ours = load_problem(name, n=n, **({"m": n} if name == "linear-rank1-zeros" else {}))
    assert ours.x0.tolist() == [start(n)] * n
    for x in points_near(ours.x0):
        expected = sum(residual(dict(enumerate(x, 1)), i, n) ** 2 for i in range(1, n + 1))
        assert ours.fun(x) == pytest.approx(expected, rel=1e-10)


def test_trigonometric_keeps_its_digits_at_large_n():
    n = 1_000_000
    # At x0 residual i is (i / n - 1) / (2 n) to first order, so f is 1 / (12 n).
    ours = load_problem("trigonometric", n=n)
    assert ours.fun(ours.x0) == pytest.approx(1 / (12 * n), rel=5e-6, abs=0)


@pytest.mark.parametrize("member", MEMBERS + OTHER_SIZES, ids=label)
def test_gradient_matches_differences(member):
    ours = load_problem(**member)
    # From x0, Brown's f is 1e12, and differences of it have few digits.
    centre = ours.minimiser if member["name"] == "brown-badly-scaled" else ours.x0
    assert_gradient_matches_differences(ours, points=points_near(centre, count=2)[1:])


def test_exact_minimisers_have_the_minimum_and_no_slope():
    known = [ours for member in MEMBERS + OTHER_SIZES if (ours := load_problem(**member)).minimiser is not None]
    assert len(known) > 25
    for ours in known:
        assert ours.fun(ours.minimiser) == pytest.approx(ours.minimum, rel=1e-13, abs=1e-25)
        assert np.abs(ours.jac(ours.minimiser)).max() < 1e-9


def descend(ours, x0):
    return minimize(ours.fun, x0, jac=ours.jac, method="BFGS", options={"gtol": 1e-13, "maxiter": 2000}).fun


@pytest.mark.parametrize(
    "member",
    [
        *(member for member in MEMBERS if load_problem(**member).minimiser is None),
        {"name": "watson", "n": 6},
        *({"name": "penalty2", "n": n} for n in (4, 50, 100)),
        *({"name": "chebyquad", "n": n} for n in (1, 2, 3, 4, 5, 6, 7, 9)),
    ],
    ids=label,
)
def test_scipy_reaches_the_published_minimum(member):
    ours = load_problem(**member)
    assert descend(ours, ours.x0) == pytest.approx(ours.minimum, rel=1e-5, abs=1e-18)


@pytest.mark.parametrize(
    ("member", "local"),
    [
        ({"name": "freudenstein-roth"}, 48.9842),
        ({"name": "trigonometric"}, 2.79506e-5),
        ({"name": "chebyquad", "n": 10}, 6.50395e-3),
    ],
    ids=label,
)
def test_the_local_minima_in_the_notes(member, local):
    ours = load_problem(**member)
    assert descend(ours, ours.x0) == pytest.approx(local, rel=1e-5)


def test_newton_reaches_the_minimum_of_watson_12():
    ours = load_problem("watson", n=12)  # too ill-conditioned for BFGS

    x = ours.x0
    for _ in range(50):
        hessian = np.array([ours.jac(x + e) - ours.jac(x - e) for e in 1e-6 * np.eye(12)]) / 2e-6
        x = x - np.linalg.solve(hessian, ours.jac(x))
    assert ours.fun(x) == pytest.approx(ours.minimum, rel=1e-5, abs=0)


def test_biggs_has_a_higher_minimum_where_two_terms_coincide():
    ours, twins = load_problem("biggs-exp6"), [0, 1, 2, 3, 0, 2]
    g = ours.jac(ours.x0)
    assert (g[0], g[2]) == (g[4], g[5])
    result = minimize(lambda z: ours.fun(z[twins]), ours.x0[:4], method="BFGS", options={"gtol": 1e-7})
    assert result.fun == pytest.approx(5.65565e-3, rel=1e-5)


def test_chebyquad_10_has_cutests_lower_minimum():
    ours = load_problem("chebyquad", n=10)
    start = [0.07, 0.17, 0.29, 0.36, 0.47, 0.62, 0.62, 0.8, 0.84, 0.96]
    assert descend(ours, start) == pytest.approx(ours.minimum, rel=1e-5)


def test_no_minimum_is_claimed_where_none_is_published():
    for member in (
        {"name": "jennrich-sampson", "m": 7},
        {"name": "brown-dennis", "m": 7},
        {"name": "watson", "n": 7},
        {"name": "penalty2", "n": 7},
        {"name": "chebyquad", "n": 11},
        {"name": "chebyquad", "n": 3, "m": 8},
    ):
        assert load_problem(**member).minimum is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("member", [member for member in MEMBERS if member["name"] not in REUSED], ids=label)
def test_any_point_is_taken_quietly_and_left_unchanged(member):
    ours = load_problem(**member)
    for value in (0.0, 1e-320, 1e300, -1e300, math.inf, -math.inf, math.nan):
        for x in (np.full(ours.n, value), np.r_[value, ours.x0[1:]], np.r_[ours.x0[:-1], value]):
            x.flags.writeable = False
            assert type(ours.fun(x)) is float
            assert ours.jac(x).shape == (ours.n,)
    assert math.isnan(ours.fun(np.full(ours.n, math.nan)))
    assert ours.fun([1] * ours.n) == ours.fun(np.ones(ours.n))
    np.testing.assert_array_equal(ours.jac([1] * ours.n), ours.jac(np.ones(ours.n)))


@pytest.mark.parametrize("name", LINEAR_COST)
def test_large_sizes_need_no_matrix(name):
    ours = load_problem(name, n=200_000)
    assert math.isfinite(ours.fun(ours.x0))
    assert np.isfinite(ours.jac(ours.x0)).all()


@pytest.mark.parametrize(
    ("name", "option", "largest"), [("penalty2", "n", 3000), ("jennrich-sampson", "m", 800), ("brown-dennis", "m", 800)]
)
def test_sizes_stop_before_the_start_overflows(name, option, largest):
    ours = load_problem(name, **{option: largest})
    assert math.isfinite(ours.fun(ours.x0))
    assert np.isfinite(ours.jac(ours.x0)).all()
    with pytest.raises(InputError, match=f"<= {largest}"):
        load_problem(name, **{option: largest + 1})


@pytest.mark.parametrize("name", ["linear-full-rank", "linear-rank1", "linear-rank1-zeros", "chebyquad"])
def test_fewer_residuals_than_variables_are_refused(name):
    with pytest.raises(InputError, match="m: must be at least n = 6, got 5"):
        load_problem(name, n=6, m=5)


def test_arctan_is_within_three_ulp():
    rng = np.random.default_rng(0)
    for t in [1.0, -1.0, *rng.uniform(-2, 2, 1000).tolist(), *(10 ** rng.uniform(-300, 300, 200)).tolist()]:
        with mpmath.workprec(100):
            assert abs(_arctan(t) - mpmath.atan(t)) <= 3 * math.ulp(math.atan(t))
    assert (_arctan(0.0), _arctan(math.inf), _arctan(-math.inf)) == (0.0, math.pi / 2, -math.pi / 2)
    assert math.isnan(_arctan(math.nan))


def test_the_bits_are_the_same_on_every_machine():
    digest = hashlib.sha256()
    for member in MEMBERS + [{"name": name, "n": 777} for name in LINEAR_COST]:
        ours = load_problem(**member)
        x = ours.x0 + 1 / np.arange(7.0, ours.n + 7)
        digest.update(np.r_[ours.fun(x), ours.jac(x)].astype("<f8").tobytes())
    assert digest.hexdigest()[:16] == "51c36ad8e2867eb0"


def test_a_gradient_takes_up_the_last_f_only_at_the_same_point():
    ours, fresh = load_problem("osborne1"), load_problem("osborne1")
    x = ours.x0.copy()
    for change in (0.0, 0.25):
        ours.fun(x)
        x[3] += change  # in place
        np.testing.assert_array_equal([ours.jac(x), ours.jac(x)], [fresh.jac(x)] * 2)


def test_a_gradient_at_a_copy_of_x_does_not_read_the_original():
    p = load_problem("broyden-tridiagonal")
    expected = p.jac(p.x0)
    x = p.x0.copy()
    p.fun(x)
    x[:] = 7
    assert p.jac(p.x0).tolist() == expected.tolist()

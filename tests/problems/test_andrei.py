"""Andrei's collection and the small functions.

andrei_values.csv has f at n = 12 and p_i = 0.3 + 0.1 sin(i) from a separate transcription of the paper, and what the
MATLAB functions of markomil/vilin-numerical-optimization return there and at x0, where they follow the paper.
"""

from pathlib import Path

import numpy as np
import pytest

from commands import rows
from memgrad_bench import InputError, load_problem, minimize
from memgrad_bench.config.catalogue import set_members
from memgrad_problems._typed import entry_of, read_definitions
from memgrad_problems.andrei.collection import ROWS
from support import assert_gradient_matches_differences

P = 0.3 + 0.1 * np.sin(np.arange(1, 13))
VALUES = rows(Path(__file__).with_name("andrei_values.csv"))
SMALL = read_definitions("memgrad_problems", "small.yaml")


@pytest.mark.parametrize("known", VALUES, ids=lambda row: row["name"])
def test_values_by_the_papers_name(known):
    problem = load_problem(f"andrei:{known['name']}", n=12)
    assert problem.fun(P) == pytest.approx(float(known["f_p"]), rel=1e-11)
    for where, x in {"x0": problem.x0, "p": P}.items():
        for what, value in {"f": problem.fun(x), "gnorm": np.linalg.norm(problem.jac(x))}.items():
            if theirs := known[f"vilin_{what}_{where}"]:
                assert value == pytest.approx(float(theirs), rel=1e-12)
    if known["name"] != "Extended Hiebert":  # its f is too large for differences
        assert_gradient_matches_differences(problem, points=[P])


@pytest.mark.parametrize("name", [name for name, row in ROWS.items() if "same" in row])
def test_an_existing_problem_is_used_only_where_it_is_the_formula(name):
    row, sizes = ROWS[name], {"n": 24} | ({"m": 24} if "m" in ROWS[name] else {})
    taken, existing = load_problem(f"andrei:{name}", n=24), load_problem(row["same"], **sizes)
    typed, x = load_problem(entry_of(row) | sizes), np.cos(np.arange(24.0))
    assert (taken.fun(x), taken.jac(x).tolist()) == (existing.fun(x), existing.jac(x).tolist())
    np.testing.assert_allclose(typed.x0, taken.x0, rtol=0, atol=1e-15)
    np.testing.assert_allclose([typed.fun(x), *typed.jac(x)], [taken.fun(x), *taken.jac(x)], rtol=1e-11)


def test_the_set_holds_all_but_the_unbounded_at_any_multiple_of_four():
    members = [member["name"] for member in set_members("andrei")]
    assert (len(ROWS), len(members)) == (100, 90)
    for name in members:
        problem = load_problem(name, n=8)
        assert np.isfinite([problem.fun(problem.x0), *problem.jac(problem.x0)]).all()


RAYS = {"explin1": [0, 0, 0, 1], "explin2": [0, 0, 0, 1], "mccormck": [-1] * 4}


@pytest.mark.parametrize("name", [name for name, row in ROWS.items() if "unbounded" in row])
def test_those_left_out_fall_as_their_note_says(name):
    problem, ray = load_problem(f"andrei:{name}", n=4), np.array(RAYS.get(name, [-1, 0, 0, 0]))
    assert problem.fun(1e9 * ray + [0, 2, 0, 0]) < -1e8


@pytest.mark.parametrize("name", [f"andrei:{name}" for name in ROWS if "minimum" in ROWS[name]] + list(SMALL))
def test_a_stated_minimum_is_reached(name):
    problem = load_problem(name, **({} if name in SMALL and "n" not in SMALL[name] else {"n": 4}))
    starts = [problem.x0, *np.random.default_rng(0).uniform(-2, 2, (6, problem.n)), np.resize([9.0, 5e3], problem.n)]
    stop = {"gtol": 1e-9, "max_iterations": 400}
    ends = (minimize(problem.fun, x0, problem.jac, "lbfgs", stop=stop).fun for x0 in starts)
    lowest = next(end for end in ends if end < problem.minimum + 1e-9)
    assert lowest > problem.minimum - 1e-12


def test_sizes_that_a_formula_cannot_take_are_refused():
    with pytest.raises(InputError, match="even"):
        load_problem("Extended Maratos", n=7)
    with pytest.raises(InputError, match=r"outside 1\.\.n"):
        load_problem("EXPLIN1", n=5, m=5)

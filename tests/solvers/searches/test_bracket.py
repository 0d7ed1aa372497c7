"""The family `procedure: bracket`."""

import math
import random
from itertools import pairwise

import pytest

from memgrad_bench import InputError, load_problem, minimize
from memgrad_bench.solvers.searches.bracket import Bracket, next_trial
from memgrad_bench.solvers.searches.interpolation import Sample
from rays import along, random_problem

CHOICES = {
    "rule": ["wolfe", "strong-wolfe"],
    "c1": [1e-4, 0.01, 0.1],
    "c2": [0.1, 0.4, 0.9],
    "first": [1, "scaled", "model", 30],
    "slopes": ["needed", "always"],
    "grow": [1.5, 2, 10],
    "cut": ["parabola", "cubic", "secant", "midpoint", 0.382],
    "margin": [0, 0, 0.001, 0.1, 0.5],
    "outside": ["clip", "midpoint"],
    "bisect": ["never", "slow", 1, 2, 3],
    "compare_low": ["always", "sectioning", "never"],
    "swap": ["always", "sectioning", "never"],
    "max_trials": [3, 10, 200],
    "on_failure": ["stop", "stop", "accept"],
}


def search(**options):
    return {"rule": "strong-wolfe", "procedure": "bracket", **options}


def parabola(vertex):
    return lambda a: (a - vertex) * (a - vertex), lambda a: 2 * (a - vertex)


def random_run(seed, gtol):
    draw = random.Random(seed)
    options = search() | {name: draw.choice(values) for name, values in CHOICES.items()}
    (fun, jac, x0), path = random_problem(seed), []
    stop = {"gtol": gtol, "max_iterations": 15 if gtol else 60}
    return options, path, minimize(fun, x0, jac, "cg", {"beta": "dy", "line_search": options}, stop, path.append)


def test_every_accepted_step_meets_the_wolfe_conditions_unless_a_failed_search_was_accepted():
    checked = taken_as_it_was = 0
    for seed in range(300):
        options, path, result = random_run(seed, gtol=1e-4)
        assert result.status != "error", result.message
        for old, new in pairwise(path):
            slope0, slope = old.g @ new.d, new.g @ new.d
            steepest = math.inf if options["rule"] == "wolfe" else -options["c2"] * slope0
            decreases = new.f <= old.f + options["c1"] * new.alpha * slope0
            if decreases and options["c2"] * slope0 <= slope <= steepest:
                checked += 1
            else:
                assert options["on_failure"] == "accept", options
                taken_as_it_was += 1
            assert new.alpha > 0
            assert new.nf - old.nf <= options["max_trials"]
    assert checked > 2000
    assert taken_as_it_was > 20


def test_a_run_into_the_noise_of_rounding_ends_with_a_named_status():
    statuses = {str(random_run(seed, gtol=0)[2].status) for seed in range(80)}
    assert {"stalled", "line-search-failed"} <= statuses
    assert "error" not in statuses


@pytest.mark.parametrize(
    ("options", "vertex", "trials", "gradients"),
    [
        ({}, 5, [1, 2, 4, 8, 5], 4),  # 8 is higher than 4, so it takes no g
        ({"compare_low": "sectioning"}, 5, [1, 2, 4, 8, 5], 5),
        ({"slopes": "always"}, 5, [1, 2, 4, 8, 5], 5),
        ({"grow": 3}, 7, [1, 3, 9, 7], 4),
        ({}, 0.03, [1, 0.1, 0.03], 1),
        ({"outside": "midpoint"}, 0.03, [1, 0.5, 0.25, 0.03], 1),
        ({"margin": 0}, 0.03, [1, 0.03], 1),
        ({"bisect": 2}, 0.003, [1, 0.1, 0.05, 0.005, 0.0025, 0.003], 3),
        ({"cut": "secant"}, 0.3, [1, 0.5, 0.3], 2),  # the slope at 1 is not known
        ({"cut": "midpoint"}, 0.25, [1, 0.5, 0.25], 1),
        ({"cut": 0.2, "swap": "always"}, 0.8, [1, 0.8], 2),  # t counts from the low end, which is now 1
        ({"cut": 0.8, "swap": "sectioning"}, 0.8, [1, 0.8], 2),
        ({"cut": 0.8, "bisect": "slow"}, 0.4, [1, 0.8, 0.4], 1),
    ],
)
def test_trials_on_a_parabola(options, vertex, trials, gradients):
    seen, result = along(*parabola(vertex), search(**options))
    assert (seen, result.njev - 1) == (pytest.approx(trials), gradients)


def test_each_cut_finds_the_minimiser_of_its_own_model():
    # phi(a) = a^3 - 3a has its minimum at 1. The parabola through phi(0), phi'(0) and phi(2) has its own at 0.75.
    lo, hi = Sample(0, 0, -3), Sample(2, 2, 9)
    steps = {cut: next_trial(Bracket(cut=cut), lo, hi, 1, math.inf) for cut in ("cubic", "parabola", "secant")}
    assert steps == pytest.approx({"cubic": 1, "parabola": 0.75, "secant": 0.5})
    assert next_trial(Bracket(cut="cubic"), lo, Sample(2, 2, math.nan), 1, math.inf) == 0.75
    on_a_line = Sample(2, -6, math.nan)
    assert next_trial(Bracket(margin=0), lo, on_a_line, 1, math.inf) == 1


def test_a_negative_trial_step_ends_the_run():
    trials, result = along(lambda a: -a - a * a, lambda a: 1.0 if a else -1.0, search(margin=0, swap="never"))
    assert (trials, result.status) == ([1], "line-search-failed")
    assert "its next trial step is -0.5" in result.message


@pytest.mark.parametrize("beta", ["dy", "ls", "vls"])
def test_without_a_safeguard_the_interval_collapses_on_box3d_with_ten_terms(beta):
    box = load_problem("box3d", m=10)
    options = {"beta": beta, "line_search": search(margin=0, bisect=3, compare_low="sectioning", swap="sectioning")}
    result = minimize(box.fun, box.x0, box.jac, "cg", options)
    assert (result.status, result.nit, result.nfev, result.njev) == ("line-search-failed", 0, 3, 1)
    assert "its interval collapsed" in result.message


def test_the_cap_on_trials_stops_the_run_or_takes_the_last_trial():
    trials, result = along(*parabola(100), search(max_trials=3))
    assert (trials, result.status) == ([1, 2, 4], "line-search-failed")
    assert "within 3 trials" in result.message
    trials, result = along(*parabola(100), search(max_trials=3, on_failure="accept"))
    assert (trials, result.nit, result.x[0]) == ([1, 2, 4], 1, 4)


def test_an_unbounded_ray_diverges_and_a_wall_is_stepped_back_from():
    assert along(lambda a: -a, lambda a: -1.0, search())[1].status == "diverged"
    phi, slope = parabola(0.01)
    assert along(lambda a: phi(a) if a < 0.02 else math.nan, slope, search())[1].x[0] == pytest.approx(0.01, rel=0.1)


def test_its_options_are_free_names_under_another_procedure():
    first = {"rule": "strong-wolfe", "first": "grow + margin", "grow": 2, "margin": 0.75}
    assert along(*parabola(2.75), first)[0] == [2.75]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rule": "wolfe", "margin": 0}, "line_search.margin: this option belongs to `procedure: bracket`"),
        ({"rule": "wolfe", "first": "1 / norm(d)", "grow": 3}, "grow: this option belongs to `procedure: bracket`"),
        (search(procedure="braket", grow=3), "did you mean 'bracket'"),
        (search(grow=1), "grow: must be a number"),
        (search(margin=0.6), "margin: must be a number"),
        (search(bisect=True), "bisect: must be never or slow or a whole number"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        along(*parabola(1), options)

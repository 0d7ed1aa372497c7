"""What a Problem copies, and who keeps the name of a set."""

from importlib import import_module

import numpy as np

from memgrad_bench import Problem, problem_set


def test_a_problem_has_its_own_copy_of_the_starting_point():
    x0 = np.array([1.0, 2.0])
    problem = Problem(sum, None, x0)
    x0[0] = 7
    assert problem.x0.tolist() == [1, 2]


def test_a_later_set_does_not_take_the_name_of_an_earlier_one(monkeypatch):
    sets = {}
    monkeypatch.setattr(import_module("memgrad_bench.core.problem"), "problem_sets", sets)
    problem_set("mine")(lambda: [{"name": "beale"}])
    problem_set("mine")(lambda: [{"name": "wood"}])
    assert sets["mine"]() == [{"name": "beale"}]

"""Entries of `problems` that hold formulas."""

import numpy as np
import pytest

from memgrad_bench import InputError, load_problem
from memgrad_bench.config.load import Config


def config(write, problems, more=""):
    return Config(write("c.yaml", f"solvers: {{A: cg}}\nproblems:\n- {problems}\n{more}"))


def test_lists_make_rows(write):
    entry = '{label: Q, f: "sum(c * x[i]**2, i, 1, n)", c: [1, 10], n: [2, 3], x0: 1, scale: [1, 5]}'
    cases = config(write, entry).default.cases
    assert [(case.label, case.n) for case in cases[:4]] == [
        ("Q c=1", 2),
        ("Q c=1 (5 x0)", 2),
        ("Q c=1", 3),
        ("Q c=1 (5 x0)", 3),
    ]
    assert len(cases) == 8


@pytest.mark.parametrize(
    ("entry", "x0", "minimum"),
    [
        ({"f": "x1 * x3", "x0": 2}, [2, 2, 2], None),
        ({"f": "x @ x", "x0": np.array([1.0, 2.0]), "minimum": 0}, [1, 2], 0),
        ({"f": "x @ x", "n": 4, "x0": "i * h", "h": "1 / n", "minimum": "-c * n", "c": 2}, [0.25, 0.5, 0.75, 1], -8),
        ({"f": "N * x[n]", "n": 2, "N": 7, "x0": {"formula": "(-1)**i * c", "c": 3}}, [-3, 3], None),
        ({"name": "Raydan 2", "n": 2, "x0": {"formula": "i / n"}}, [0.5, 1], 2),
    ],
)
def test_starts_and_minima(entry, x0, minimum):
    problem = load_problem(entry)
    assert (problem.x0.tolist(), problem.minimum) == (x0, minimum)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("f: x1**2", "c.yaml:3: problems[1]: a problem given by 'f' needs the start"),
        ("f: sum(x[i], i, 1, n)\n  x0: 1", "needs 'n'"),
        ("x0: 1\n  n: [4, 5]\n  f: sum(x[2*i], i, 1, n/2)", "c.yaml:5: problems[1].f: the last i is 2.5 for n = 5"),
        ("f: sum(r, i, 1, n)\n  x0: [1]\n  r: x[i+1]", "c.yaml:5: problems[1].r: the index is 2"),
        ("f: x1\n  x0: 1\n  minimun: 0", "did you mean 'minimum'"),
        (
            "f: x1\n  n: 3\n  x0: 1 / (i - 2)",
            "c.yaml:5: problems[1].x0: a component of the start is not finite for i = 2",
        ),
        ("f: x1\n  x0: 1\n  minimum: x1", "minimum: unknown name 'x1'"),
        ("{name: beale, x0: 1 -2}", "as a list"),
        ("{f: scale * x1, x0: 1, scale: 2}", "cannot name a parameter"),
        ("{f: x[1]**2, x0: 1}", "needs quotes"),
        ("{f: max(x1, x2), x0: 1}", "put the whole formula in quotes"),
        ("{f: x1, x0: 1, jac: m.py:g}", "does not use the parameter 'jac'"),
    ],
)
def test_faults_name_their_line(write, entry, words):
    with pytest.raises(InputError) as caught:
        config(write, entry)
    assert words in str(caught.value)


def test_a_reading_replaces_a_formula_with_its_parameters(write):
    text = """
    solvers: {A: {direction: {formula: -g + b * d_prev, b: fr}}}
    problems: [beale]
    readings:
      other: {solvers: {A: {direction: {formula: -g}}}}
      changed: {solvers: {A: {direction: {b: prp+}}}}
    """
    readings = Config(write("c.yaml", text)).readings
    assert readings["other"].solvers["A"].direction.as_data() == {"formula": "-g"}
    assert readings["changed"].solvers["A"].direction.as_data() == {"formula": "-g + b * d_prev", "b": "prp+"}

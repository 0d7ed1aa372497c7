"""Runs and single searches, for the tests of the line searches."""

import math
from itertools import pairwise

import numpy as np

from memgrad_bench import cos, dot, minimize, power, sin, total


def random_problem(seed):
    """A quartic with ripples: bounded below, not convex, and of a random size and scale."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 7))
    scale = math.ldexp(1, int(rng.integers(-6, 7)))
    a = rng.uniform(0.1, 10, n)
    b = rng.uniform(0, 3, n)
    c = rng.uniform(-1, 1, n)

    def fun(x):
        return scale * (total(a * x * x + b * sin(3 * x)) + power(dot(c, x), 4))

    def jac(x):
        return scale * (2 * a * x + 3 * b * cos(3 * x) + 4 * power(dot(c, x), 3) * c)

    return fun, jac, rng.uniform(-3, 3, n)


def runs(search, beta="prp+", seeds=8):
    """The iterates of several seeded runs, checked against f and g themselves."""
    for seed in range(seeds):
        fun, jac, x0 = random_problem(seed)
        path = []
        options = {"beta": beta, "line_search": search}
        minimize(fun, x0, jac, "cg", options, {"gtol": 1e-3, "max_iterations": 12}, path.append)
        assert len(path) > 2
        for old, new in pairwise(path):
            np.testing.assert_array_equal(new.x, old.x + new.alpha * new.d)
            assert (new.f, new.g.tolist()) == (fun(new.x), jac(new.x).tolist())
        yield fun, jac, path


def along(phi, slope, search, iterations=1):
    """The trials of searches along +1 from 0, and the result."""
    trials = []

    def forwards(objective, point, *, line_search):
        while True:
            point = line_search(objective, point, np.ones(1))
            yield point

    def fun(x):
        trials.append(float(x[0]))
        return phi(trials[-1])

    stop = {"gtol": 0, "max_iterations": iterations}
    result = minimize(fun, [0], lambda x: [slope(float(x[0]))], forwards, {"line_search": search}, stop)
    return trials[1:], result

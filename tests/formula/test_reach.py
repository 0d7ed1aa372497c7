"""The bounds on an index, against the values that Python computes for it."""

import random

from memgrad_bench import InputError
from memgrad_bench.formula.graph import NUMBER
from memgrad_bench.formula.parser import parse
from memgrad_bench.solvers.formula_names import after_step

FORMS = ["({} + {})", "({} - {})", "({} * {})", "(-{})", "min({}, {})", "max({}, {})", "({} if n > 2 else {})"]


def random_index(rng, depth):
    if depth == 0:
        return rng.choice(["k", "k", "n", "0", "1", "2", "5"])
    operands = [random_index(rng, rng.randrange(depth)) for _ in range(2)]
    return rng.choice(FORMS).format(*operands)


def test_an_accepted_index_is_never_in_the_future_nor_beyond_the_reach():
    rng = random.Random(0)
    place = after_step("beta", NUMBER)
    accepted = 0
    for _ in range(1500):
        index = rng.choice(["k - {}", "k + {}", "{}"]).format(random_index(rng, 3))
        try:
            reach = parse(f"f[{index}]", place).reach["f"]
        except InputError:
            continue
        accepted += 1
        for k in (0, 1, 3, 50):
            for n in (1, 3, 40):
                steps_back = k - eval(index, {"k": k, "n": n})
                assert 0 <= steps_back <= reach, index
    assert accepted > 100

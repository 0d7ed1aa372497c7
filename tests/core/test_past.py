"""The earlier values that formulas can read."""

from types import SimpleNamespace

import pytest

from memgrad_bench.core.past import BeforeStart, Past


@pytest.mark.parametrize("reaches", [(4, 2), (2, 4)])
def test_the_longest_reach_applies_at_an_iterate_and_at_a_trial_point(reaches):
    past = Past()
    past.point = SimpleNamespace(f=0)
    for j in reaches:
        past.keep({"f": j})
    for k in range(1, 10):
        past.push(SimpleNamespace(f=k))

    assert [past.value("f", j, past.point, past.previous) for j in (1, 2, 3, 4)] == [8, 7, 6, 5]
    trial = SimpleNamespace(f=10)
    assert [past.value("f", j, trial, past.point) for j in (1, 2, 3, 4)] == [9, 8, 7, 6]
    with pytest.raises(BeforeStart):
        past.value("f", 5, past.point, past.previous)

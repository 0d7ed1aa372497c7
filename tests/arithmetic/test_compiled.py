"""Numba's cache on disk must never serve a loop that was compiled from other code."""

import pytest

from memgrad_bench.arithmetic import compiled


def double(a):
    return 2.0 * a


def triple(a):
    return 3.0 * a


def term_with(helper, shift):
    def term(a):
        return helper(a) + shift

    return term


@pytest.mark.parametrize(
    ("helper", "shift", "is_the_same"), [(double, 1, True), (triple, 1, False), (double, 2, False)]
)
def test_the_digest_of_a_term_covers_its_constants_and_what_it_calls(helper, shift, is_the_same):
    digests = {compiled._digest(term_with(double, 1)), compiled._digest(term_with(helper, shift))}
    assert (len(digests) == 1) == is_the_same

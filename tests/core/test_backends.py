"""Switching between the back ends."""

import pytest

from memgrad_bench.arithmetic import backend
from memgrad_bench.core.backends import use_backend


def test_the_back_end_in_use_returns_after_a_block_that_fails(monkeypatch):
    in_use = object()
    monkeypatch.setattr(backend, "kernels", in_use)
    with pytest.raises(ZeroDivisionError), use_backend("numpy"):
        assert backend.kernels is None
        raise ZeroDivisionError
    assert backend.kernels is in_use

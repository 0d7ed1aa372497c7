"""Numba's cache on disk must never serve a loop that was compiled from other code, and never stop a run."""

import runpy

import numba
import pytest
from numba.core import caching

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


@pytest.fixture
def compile_anew(tmp_path, monkeypatch):
    """Compile a small function as a new process would. Give its value at 3, and whether the cache served it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "half.py"
    source.write_text("def half(a):\n    return a / 2\n")

    def call(*signature):
        half = runpy.run_path(source, run_name=__name__)["half"]
        dispatcher = compiled._compile(*signature)(half)
        return dispatcher(3.0), bool(dispatcher.stats.cache_hits)

    return call


@pytest.mark.parametrize("signature", [(), (numba.float64,)], ids=["at its first call", "at once"])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_in_the_cache_is_compiled_again_and_replaced(compile_anew, tmp_path, suffix, signature):
    assert compile_anew(*signature) == (1.5, False)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    for damaged in (b"", file.read_bytes()[:40], bytes(200)):
        file.write_bytes(damaged)
        assert compile_anew(*signature) == (1.5, False)
        assert compile_anew(*signature) == (1.5, True)


def test_a_full_disk_only_loses_the_cache(compile_anew, monkeypatch):
    def refuse(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", refuse)
    assert [compile_anew(), compile_anew()] == [(1.5, False)] * 2

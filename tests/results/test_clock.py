"""Processor times from a coarse clock, such as that of Windows."""

import math
from pathlib import Path

import pytest

from commands import rows
from memgrad_bench import profile_frame
from memgrad_bench.core.files import csv_text
from memgrad_bench.results.clock import FINE_STEP, clock_step


@pytest.mark.parametrize(
    ("times", "step"),
    [
        ([0.0, 0.015625, 0.5], 1 / 64),
        ([0.046875, 1.03125, math.nan], 1 / 64),
        ([0.0, 0.0], 1 / 64),
        ([0.0, 0.009999999999999787, 0.27], 0.01),  # as Wine gave them
        ([0.0, 0.0123456], 1 / 64),  # a cluster of different computers
        ([0.0027183, 0.0012345, 0.01], FINE_STEP),
        ([math.nan], FINE_STEP),
    ],
)
def test_the_step_is_found_from_the_times(times, step):
    assert clock_step(times) == step


def run_with_times(write, memgrad, *times):
    memgrad("run", write("c.yaml", "solvers: {A: cg, B: lbfgs}\nproblems: [beale]"), "--jobs", 1)
    runs = [row | {"cpu": time} for row, time in zip(rows("results/c/runs.csv"), times, strict=True)]
    Path("results/c/runs.csv").write_text(csv_text([runs[0], *(run.values() for run in runs)]), encoding="utf-8")


def said_about_the_clock(memgrad):
    """What a plot, a table and the report show."""
    plot = memgrad("plot", "results/c", "--metric", "cpu", "-o", "p.png").stderr
    table = memgrad("table", "results/c", "--counts", "cpu").stdout
    memgrad("report", "results/c", "--no-plots")
    return plot, " ".join(table.split()), Path("results/c/report.html").read_text(encoding="utf-8")


def test_one_tick_against_none_is_a_ratio_of_two_and_gets_a_warning(write, memgrad):
    run_with_times(write, memgrad, 0.015625, 0.0)
    assert profile_frame("results/c", metric="cpu")["tau"].max() == 2
    plot, table, report = said_about_the_clock(memgrad)
    for text in (plot, table, report):
        assert "steps of 15.6 ms, which is too coarse for 2 of the 2 solved runs" in text
    assert '"cpuStep": 0.015625' in report
    assert "too coarse" not in memgrad("table", "results/c").stdout


@pytest.mark.parametrize("times", [(0.0027, 0.0012), (1.5625, 0.78125)], ids=["a fine clock", "long runs"])
def test_times_that_can_be_trusted_keep_their_ratio_and_get_no_warning(write, memgrad, times):
    run_with_times(write, memgrad, *times)
    assert profile_frame("results/c", metric="cpu")["tau"].max() == pytest.approx(times[0] / times[1])
    assert not [text for text in said_about_the_clock(memgrad) if "too coarse" in text]

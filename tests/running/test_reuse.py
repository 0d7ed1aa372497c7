"""Stored runs are keyed by content."""

import re
from pathlib import Path

import pytest

from commands import bits, rows
from memgrad_bench.config.load import Config
from memgrad_bench.config.problem_spec import Named, ProblemSpec
from memgrad_bench.core.result import Stop
from memgrad_bench.running.choice_of_backend import with_backends
from memgrad_bench.running.runner import Runner
from memgrad_bench.running.store import Store
from memgrad_bench.running.tasks import Task, solve

CONFIG = """
solvers: {A: {beta: fr}, B: {beta: mine.py:half}}
problems: [beale, {label: own, fun: lib/own.py:f, jac: lib/own.py:g, x0: [3, 4]}]
"""
OWN = """
from pathlib import Path
from helper import CENTRE
WEIGHT = float((Path(__file__).parent / "weight.txt").read_text())
def f(x): return WEIGHT * float((x - CENTRE) @ (x - CENTRE)) + 0
def g(x): return 2 * WEIGHT * (x - CENTRE)
"""
BETA = "def half(step): return 0.5 * float(step.g @ step.y / (step.g_prev @ step.g_prev))"


@pytest.fixture
def run(write, memgrad):
    for name, text in {"c.yaml": CONFIG, "lib/own.py": OWN, "lib/helper.py": "CENTRE = 1", "mine.py": BETA}.items():
        write(name, text)
    write("lib/weight.txt", "1")

    def ran_and_reused(*flags, code=0):
        stderr = memgrad("run", "c.yaml", "--jobs", 1, *flags, code=code).stderr
        return tuple(map(int, re.search(r"Ran (\d+) and reused (\d+)", stderr).groups()))

    return ran_and_reused


def test_labels_and_order_rerun_nothing_but_options_and_fresh_do(run, write):
    assert run() == (4, 0)
    first = bits("results/c")
    assert run() == (0, 4)
    assert bits("results/c") == first
    assert run("--fresh") == (4, 0)
    write(
        "c.yaml", CONFIG.replace("{A: {beta: fr}, B: {beta: mine.py:half}}", "{Z: {beta: mine.py:half}, Y: {beta: FR}}")
    )
    assert run() == (0, 4)
    assert [row["ni"] for row in bits("results/c")] == [first[i]["ni"] for i in (1, 0, 3, 2)]
    write("c.yaml", CONFIG.replace("fr}", "fr, restart: 5}"))
    assert run() == (2, 2)


def test_an_edit_reruns_the_runs_that_use_it(run, write):
    run()
    write("lib/own.py", OWN.replace("+ 0", "+ 7"))
    assert run() == (3, 1)  # lib/ is below the folder of mine.py
    assert float(rows("results/c/runs.csv")[2]["f"]) == pytest.approx(7)
    write("lib/helper.py", "CENTRE = 2")
    assert run() == (3, 1)
    assert rows("results/c/traces.csv")[-1]["problem"] == "own"
    assert next(row["f"] for row in rows("results/c/traces.csv") if row["problem"] == "own") == "12.0"
    write("mine.py", BETA.replace("0.5", "0.9"))
    assert run() == (3, 1)
    write("lib/weight.txt", "3")
    assert run()[0] >= 2
    assert next(row["f"] for row in rows("results/c/traces.csv") if row["problem"] == "own") == "22.0"


def test_an_edit_during_a_command_is_not_stored_under_the_old_source(run, write, tmp_path):
    experiment = Config("c.yaml").default.select(["beale"], ["B"])
    write("mine.py", BETA.replace("0.5", "0.9"))
    with Runner(Store(tmp_path), jobs=1) as runner:
        (record,) = runner.run(experiment).values()
    assert (record.status, (tmp_path / ".runs").exists()) == ("error", False)
    assert "when the command began" in record.message


def test_errors_and_damaged_records_are_not_reused(run, write):
    write("mine.py", "def half(step): raise RuntimeError('no')")
    assert run("--problem", "beale", code=1) == (2, 0)
    assert run("--problem", "beale", code=1) == (1, 1)
    (record,) = Path("results/c/.runs").iterdir()
    record.write_text(record.read_text()[:40])
    assert run("--problem", "beale", code=1) == (2, 0)


def test_a_named_back_end_reuses_only_its_own_runs(run):
    assert run("--problem", "beale", "--solver", "A") == (1, 0)
    assert run("--problem", "beale", "--solver", "A", "--backend", "numba") == (1, 0)
    assert run("--problem", "beale", "--solver", "A") == (0, 1)


@pytest.mark.parametrize(
    ("runs", "n", "iterations", "backend"),
    [
        *((20, 2, 5000, "numpy"), (400, 2, 5000, "numba"), (400, 2, 10, "numpy")),
        *((20, 10_000, 10, "numba"), (200, 1000, 5000, "numba")),
    ],
)
def test_numba_is_chosen_where_the_work_repays_its_start(runs, n, iterations, backend):
    tasks = [Task(solve, ProblemSpec(Named("power", {"n": n})), n, Stop(max_iterations=iterations))] * runs
    once = Task(solve, ProblemSpec(Named("hager", {"n": 500})), 500, Stop())  # too short to compile
    assert [task.backend for task in with_backends([*tasks, once], None)] == [backend] * runs + ["numpy"]

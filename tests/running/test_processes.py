"""Workers start and end quietly, whatever the working folder holds and the system lacks."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from commands import MEMGRAD, rows

CONFIG = "solvers: {A: cg}\nproblems: [beale, wood, helical-valley]\n"  # enough plots for the report to start workers


def command(*arguments, **variables):
    done = subprocess.run([*MEMGRAD, *arguments], capture_output=True, text=True, env=os.environ | variables)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_a_users_file_does_not_take_the_place_of_a_library(write):
    for name in ("random", "signal", "tempfile", "numpy", "loky"):
        write(f"{name}.py", f"raise RuntimeError('the working folder has supplied {name}')")
    assert "Traceback" not in command("run", write("c.yaml", CONFIG), "--jobs", "1")
    assert "Traceback" not in command("report", "results/c")
    assert len(list(Path("results/c/plots").glob("*.pdf"))) == 9


def test_neither_the_caller_nor_a_users_function_sees_the_variable_that_protects_the_start(write, memgrad, monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    write("m.py", "import os\ndef f(x): return float(x @ x) + ('PYTHONSAFEPATH' in os.environ)")
    memgrad("run", write("c.yaml", "solvers: {A: cg}\nproblems: [{fun: m.py:f, x0: [0]}]"), "--jobs", 1)
    assert float(rows("results/c/runs.csv")[0]["f"]) == 0
    assert "PYTHONSAFEPATH" not in os.environ


def test_a_run_needs_no_program_on_the_path(write):
    """Without psutil, loky would call pgrep to end a worker."""
    assert command("run", write("c.yaml", CONFIG), "--jobs", "1", PATH="").strip().startswith("Ran 3")


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("loky.process_executor", "_USE_PSUTIL"),
        ("loky.process_executor", "_MEMORY_LEAK_CHECK_DELAY"),
        ("numpy.random.bit_generator", "randbits"),
    ],
)
def test_a_private_name_that_a_worker_sets_is_still_there(module, name):
    """If it goes, a worker still runs, but the setting has no effect. A new process has not set the name itself."""
    subprocess.run([sys.executable, "-c", f"from {module} import {name}"], check=True)

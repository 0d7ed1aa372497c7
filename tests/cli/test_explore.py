import os
import pty
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from commands import MEMGRAD
from memgrad_bench import __version__


def test_solve_traces_each_iteration(memgrad):
    output = memgrad("solve", "extended-rosenbrock", "--n", 6, "--max-iterations", 3, "--trace").stdout
    trace = [line.split() for line in output.split("\n\n")[0].splitlines()[1:]]
    assert [line[0] for line in trace] == ["0", "1", "2", "3"]
    assert float(trace[0][1]) == pytest.approx(72.6)
    assert "max-iterations" in output


def test_solve_takes_nested_options(memgrad):
    flags = "-p m=3 --beta vls --line-search grippo-lucidi -o line_search.tau=1.5 --gtol 1e-6"
    assert "4131/4141/4135" in memgrad("solve", "box3d", *flags.split()).stdout
    assert "0/1/1" in memgrad("solve", "beale", "--x0", "3,0.5").stdout


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("methods zhang", "rho: 0.5"),
        ("betas", "formula: g @ g / (g_prev @ g_prev)"),
        ("line-searches grippo-lucidi", "tau: 1.5"),
        ("problems hs52", "Source: Hock and Schittkowski"),
        ("sets", "35 problems"),
        ("configs liu_zheng", "Readings: more-thuente, wolfe"),
    ],
)
def test_list(memgrad, kind, expected):
    assert expected in memgrad("list", *kind.split()).stdout


def test_init_overwrites_nothing(write, memgrad):
    write("mine/mine.py", "precious")
    assert "exists already" in memgrad("init", "mine", code=2).stderr
    assert [file.read_text() for file in Path("mine").iterdir()] == ["precious"]


def test_version(memgrad):
    assert __version__ in memgrad("--version").stdout


def test_a_terminal_gets_a_progress_bar(write):
    write("c.yaml", "solvers: {A: cg}\nproblems: [beale]")
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "TTY_COMPATIBLE": "1"}
    with subprocess.Popen(
        [*MEMGRAD, "run", "c.yaml"], stdout=subprocess.PIPE, stderr=theirs, env=environment
    ) as command:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # how Linux reports that the other end has closed
            while chunk := os.read(ours, 4096):
                shown += chunk
        assert b"Running" not in command.stdout.read()
    os.close(ours)
    assert b"Running" in shown

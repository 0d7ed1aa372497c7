"""Awkward text and streams give one line, or simply work."""

import os
import subprocess
from pathlib import Path

import pytest

from commands import MEMGRAD, rows
from memgrad_bench.config.load import Config
from memgrad_bench.core.files import csv_text

CONFIG = "solvers: {Đ: cg}\nproblems: [beale]\n"


@pytest.mark.parametrize("command", ["beta", "alpha", "theta", "nu", "rho", "eta", "Lambda", "gamma", "xi", "frac12"])
@pytest.mark.parametrize("place", ['title: "Choice of \\{}"', 'assumed: ["\\{} = 1"]', 'readings: {{"\\{}": {{}}}}'])
def test_latex_in_double_quotes_is_refused(write, memgrad, command, place):
    stderr = memgrad("run", write("c.yaml", CONFIG + place.format(command)), code=2).stderr
    assert stderr.startswith("Error: c.yaml:3: ")
    assert "double quotes" in stderr


def test_single_quotes_and_meant_escapes_stay(write):
    assert Config(write("c.yaml", CONFIG + r"title: 'Of \beta'")).default.title == r"Of \beta"
    assert Config(write("c.yaml", CONFIG + r'title: "one\nnext\tto \u03b2"')).default.title == "one next to β"


@pytest.mark.parametrize("message", ["a\0b", "x" * 180_000], ids=["nul", "long"])
def test_any_message_can_be_read_back(write, memgrad, message):
    write("m.py", f"def f(x): raise RuntimeError({message!r})")
    table = memgrad("run", write("c.yaml", "solvers: {A: cg}\nproblems: [{fun: m.py:f, x0: [1]}]"), code=1).stdout
    assert memgrad("table", "results/c").stdout == table
    runs = Path("results/c/runs.csv")  # as the first release wrote it
    runs.write_text(runs.read_text().replace(rows(runs)[0]["message"], message))
    assert memgrad("table", "results/c").stdout == table


@pytest.mark.parametrize("file", ["runs.csv", "traces.csv"])
def test_an_emptied_count_is_one_line(write, memgrad, file):
    memgrad("run", write("c.yaml", CONFIG))
    path = Path("results/c", file)
    first = rows(path)[0]
    path.write_text(csv_text([first, (first | {"nf": ""}).values()]), encoding="utf-8")
    assert memgrad("report", "results/c", code=2).stderr == f"Error: {path}:2: the count in the column nf is missing\n"


@pytest.mark.parametrize("given", [("--n", "[]"), ("-p", "scale=[]"), ("--n", "[2, 3]")])
def test_solve_takes_one_size(memgrad, given):
    assert memgrad("solve", "penalty1", *given, code=2).stderr.count("\n") == 1


def test_too_many_reruns_are_refused(write, memgrad):
    sizes = list(range(1, 301))
    write("p.csv", "problem,n,A\n" + "".join(f"raydan2,{n},1/2/3\n" for n in sizes))
    write("c.yaml", f"solvers: {{A: cg}}\nproblems: [{{name: raydan2, n: {sizes}}}]\npublished: p.csv")
    # 300 rows, by the config and its 1,000 reruns
    assert "300,300 runs; the limit is 200,000" in memgrad("audit", "c.yaml", "--reruns", 1000, code=2).stderr


def test_closed_streams(write):
    command = [*MEMGRAD, "run", write("c.yaml", CONFIG)]
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr.count("\n"), "standard output is closed" in done.stderr) == (2, 1, True)
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, preexec_fn=lambda: os.close(2))
    assert (done.returncode, "beale" in done.stdout) == (0, True)


def test_a_pipe_gets_utf_8_whatever_the_console(write):
    command = [*MEMGRAD, "run", write("c.yaml", CONFIG), "--format", "csv"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.stdout.decode().startswith("Problem,Dim,Đ")


def test_a_table_is_not_written_as_text_into_a_file_for_word(write, memgrad):
    table = memgrad("run", write("c.yaml", CONFIG), "--jobs", 1).stdout
    for name in ("x.doc", "x.docx", "X.DOCX", "x.xls", "x.odt", "x.pdf"):
        for flags in ([], ["--format", "latex"]):
            refusal = memgrad("table", "results/c", "-o", name, *flags, code=2).stderr
            assert f"cannot write a {Path(name).suffix.lower()} file" in refusal
            assert not Path(name).exists()
    for name in ("x.txt", "x.dat", "x"):
        memgrad("table", "results/c", "-o", name)
        assert Path(name).read_text(encoding="utf-8") == table

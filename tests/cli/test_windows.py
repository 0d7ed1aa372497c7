"""What differs on Windows, as far as another system can show it."""

import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

from memgrad_bench.cli import group, main
from memgrad_bench.core import shell

CONFIG = "solvers: {A: cg}\nproblems: [beale, {name: wood, label: Easy}]\n"


@pytest.fixture
def windows(monkeypatch):
    """Only these modules see Windows, because the libraries would fail if they did."""
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(group, "_SHELL_EXPANDS_PATHS", False)
    as_on_windows = SimpleNamespace(**vars(click.core.os) | {"name": "nt"})
    monkeypatch.setattr(click.core, "os", as_on_windows)


def test_a_pattern_for_labels_is_not_replaced_by_the_files_that_match_it(write, memgrad, windows, monkeypatch, capsys):
    memgrad("run", write("Experiment.yaml", CONFIG), "--jobs", 1)
    monkeypatch.setattr(sys, "argv", ["memgrad", "table", "results/Exp*", "--problem", "E*"])
    main(standalone_mode=False)
    table = capsys.readouterr().out
    assert "Easy" in table
    assert "beale" not in table


def test_a_pattern_for_files_is_still_expanded(write, memgrad, windows, monkeypatch):
    for name in ("a1.yaml", "a2.yaml", "a[1].yaml"):
        write(name, CONFIG)
    memgrad("check", "a?.yaml", "--update", "--jobs", 1)
    assert sorted(path.name for path in Path("results").iterdir()) == ["a1", "a2"]
    assert "a?.yaml matches 2 paths" in memgrad("run", "a?.yaml", code=2).stderr

    monkeypatch.setenv("HOME", str(Path("home").resolve()))
    memgrad("init", "~/mine")
    assert Path("home/mine/experiment.yaml").is_file()
    memgrad("run", "a[1].yaml", "--jobs", 1)
    assert Path("results/a[1]").is_dir()


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        (r"mine\experiment.yaml", r"mine\experiment.yaml"),
        (r"C:\My Files\a.yaml", r'"C:\My Files\a.yaml"'),
        ("R&D.yaml", '"R&D.yaml"'),
        ("it's.yaml", '"it\'s.yaml"'),
        ("andrei:*", '"andrei:*"'),
        ("my folder\\", '"my folder\\\\"'),
    ],
)
def test_a_word_is_quoted_for_cmd(windows, word, expected):
    assert shell.command_line("memgrad", word) == f"memgrad {expected}"


def test_the_hints_can_be_pasted(write, memgrad, windows):
    assert 'Next: memgrad run "my own/experiment.yaml"' in memgrad("init", "my own").stderr
    write("p.csv", "problem,n,A\nbeale,2,1/2/3\n")
    write("my paper.yaml", CONFIG + "published: p.csv")
    assert '`memgrad audit "my paper.yaml"`' in memgrad("run", "my paper.yaml", "--jobs", 1).stderr
    audited = memgrad("audit", "my paper.yaml", "--jobs", 1, "--reruns", 0)
    assert '`memgrad report "results/my paper"`' in audited.stderr


def test_no_example_in_the_help_has_single_quotes(memgrad):
    """cmd.exe would pass them on as a part of the word."""
    for name in group.COMMANDS:
        lines = memgrad(name, "--help").stdout.splitlines()
        assert not [line for line in lines if line.strip().startswith("memgrad ") and " '" in line]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


@pytest.mark.parametrize("name", ["runs.csv", "traces.csv", "table.md", "manifest.json"])
def test_a_file_that_is_open_in_excel_leaves_the_folder_whole(write, memgrad, hold_open, name):
    memgrad("run", write("c.yaml", CONFIG), "--jobs", 1)
    before = contents("results/c")

    hold_open(name)
    refusal = memgrad("run", write("c.yaml", CONFIG.replace("A:", "B:")), "--jobs", 1, code=2).stderr
    assert f"{name}: Access is denied; if it is open in another program, such as Excel, close it" in refusal
    assert contents("results/c") == before

    hold_open()
    assert "Warning" not in memgrad("run", "c.yaml", "--jobs", 1).stderr
    assert contents("results/c")["runs.csv"] != before["runs.csv"]

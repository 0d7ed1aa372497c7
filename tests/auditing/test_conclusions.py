"""Conclusions on columns whose truth is known. benchmarks/calibration.py does this at length."""

from dataclasses import replace

import pytest

import independent
from commands import rows
from memgrad_bench import load_problem
from memgrad_bench.auditing.agreement import is_exact
from memgrad_bench.auditing.audit import column_of
from memgrad_bench.auditing.conclusions import conclude
from memgrad_bench.auditing.ensemble import ensemble_of
from memgrad_bench.auditing.published import PrintedCell, printed_cells
from memgrad_bench.config.load import Config, bundled_baseline
from memgrad_bench.results.sheets import BASELINE_FIELDS, read_runs
from memgrad_bench.running.run import counted
from memgrad_bench.running.runner import Runner

NAMES = "raydan1 hager diagonal2 engval1 dqdrtic tridia arwhead dixmaana dixmaanf edensch liarwhd vardim sum-squares"
PROBLEMS = [{"name": name, "n": 12} for name in NAMES.split()]


def ensemble(write, solver, more=""):
    config = Config(write("c.yaml", f"solvers: {{A: {solver}}}\nproblems: [beale]\n{more}"))
    return ensemble_of(config, [PrintedCell("beale", 2, "A", None)], 2)


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("cg", ["restart", "procedure", "first", "slopes", "c1", "c2"]),
        ("{Restart: n, Line-Search: {C1: 0.01, c2: 0.1, first: 1}}", ["procedure", "slopes"]),
        ("{line_search: grippo-lucidi, restart: never}", []),
        ("{method: lbfgs, line_search: {procedure: zoom, slopes: always, c1: 1e-4}}", []),
        ("scipy-cg", []),
    ],
)
def test_only_what_is_not_written_is_varied(write, solver, options):
    found = ensemble(write, solver)
    assert found.freedom["A"].options == options
    assert len({str(each.solvers) for each in found.variants}) >= 2 * len(options)


def test_what_is_listed_as_open_is_varied_too(write):
    solver = "{restart: n, line_search: {rule: armijo, first: 1, c1: 0.1}}"
    more = "open: {stop: {gtol: [1e-3, 1e-5]}, columns: [{labels: [A], options: {line_search: {first: [2, 3]}}}]}"
    found = ensemble(write, solver, more)
    searches = [each.solvers["A"].line_search.options for each in found.variants]
    assert [{each[key] for each in searches} for key in ("first", "shrink", "c1")] == [{2, 3}, {0.25, 0.5, 0.8}, {0.1}]
    assert {each.stop.gtol for each in found.variants} == {1e-3, 1e-5}


def judge_of(path, solver, search, constants):
    path.write_text(f"stop: {{gtol: 1e-5, max_iterations: 300}}\nsolvers: {{A: {solver}}}\nproblems: {PROBLEMS}")
    config = Config(path)
    cells = [PrintedCell(case.label, case.n, "A", None) for case in config.default.cases]
    found = ensemble_of(config, cells, 3)
    with Runner(jobs=1) as runner:
        members = runner.run_all([config.default, *found.rounded, *found.variants])

    def judge(column):
        printed = [
            replace(cell, counts=each and dict(zip(("ni", "nf", "ng"), each, strict=True)))
            for cell, each in zip(cells, column, strict=False)
        ]
        return conclude(column_of(config.default, printed, members, found))

    return judge, [
        independent.conjugate_gradients(load_problem(each), "prp+", search, constants, 1e-5, 300) for each in PROBLEMS
    ]


def scaled(column, factor):
    return [each and tuple(max(1, round(factor * count)) for count in each) for each in column]


def test_with_the_search_left_open(tmp_path):
    judge, honest = judge_of(
        tmp_path / "c.yaml", "{line_search: {c1: 0.01, c2: 0.1}}", independent.scipy_zoom, (0.01, 0.1)
    )
    assert judge(honest).conclusion == "reproduced"
    assert judge(scaled(honest, 1 / 3)).conclusion == judge(scaled(honest, 6)).conclusion == "not-reproduced"
    assert judge(honest[::-1]).conclusion != "reproduced"
    assert judge(honest[:3]).conclusion == judge(scaled(honest, 1 / 3)[:1]).conclusion == "inconclusive"
    assert "other counts are far" in judge([each and (each[0], 100 * each[1], each[2]) for each in honest]).evidence


def test_a_fully_stated_method_is_decided_by_a_few_rows(tmp_path):
    solver = "{restart: uphill, line_search: {rule: armijo, first: 1, shrink: 0.5, c1: 1e-4}}"
    judge, honest = judge_of(tmp_path / "c.yaml", solver, independent.armijo, (1e-4,))
    assert judge(honest[:3]) == (
        "reproduced",
        "The method as stated gives all 3 printed cells exactly, when NF takes f again at each new point.",
    )
    assert judge(scaled(honest, 0.7)[:3]).conclusion == "not-reproduced"


@pytest.mark.parametrize(("name", "cells"), [("more_thuente", 24), ("lbfgs_examples", 3), ("algorithm_851", 7)])
def test_the_controls_are_exact_and_reproduced(memgrad, name, cells):
    memgrad("audit", name, "--reruns", 1, "--jobs", 1)
    assert [cell["verdict"] for cell in rows(f"results/{name}/audit.csv")] == ["exact"] * cells
    assert {row["conclusion"] for row in rows(f"results/{name}/conclusions.csv")} == {"reproduced"}


@pytest.mark.parametrize(("reading", "gbb", "pr"), [(None, 0, 3), ("fit", 14, 20)])
def test_raydans_exact_cells(reading, gbb, pr):
    """From the baselines, which `make check` holds against fresh runs."""
    config = Config("raydan")
    baseline = read_runs(bundled_baseline(config, reading), BASELINE_FIELDS)
    runs = counted(baseline, config.experiment(reading).countings)
    exact = [cell.solver for cell in printed_cells(config) if is_exact(cell.counts, runs[cell.key])]
    assert (exact.count("GBB"), exact.count("PR+")) == (gbb, pr)

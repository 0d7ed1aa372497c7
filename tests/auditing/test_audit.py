import itertools
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.stats import binom

from commands import rows
from memgrad_bench import Status, method, run_experiment
from memgrad_bench.auditing.agreement import at_least, by_chance, count_agreeing, is_near
from memgrad_bench.auditing.impossible import find_impossible
from memgrad_bench.auditing.published import PrintedCell, read_published
from memgrad_bench.auditing.scores import claim_shares, tally_claim
from memgrad_bench.config.load import Config
from memgrad_bench.running.run import Run
from memgrad_bench.running.runner import Runner

# Armijo from 1/2 halves x on x^2/2, so from 2^k it takes k steps to |g| <= 1; from 1/4, about 2.4 k.
OWN = """
def f(x): return 0.5 * float(x @ x)
def g(x): return x
def hill(x): return -float(x @ x) - 0.01 * float(x[0]) ** 4
def hill_g(x): return -2 * x - [0.04 * x[0] ** 3, 0]
"""
CONFIG = """
stop: {gtol: 1, max_iterations: 30}
solvers:
  A: {method: steepest-descent, line_search: {rule: armijo, first: 0.5, shrink: 0.5, c1: 1e-4}}
problems:
  - {label: p, fun: own.py:f, jac: own.py:g, x0: [1000], scale: [1, 1.01, 1.02, 0.99, 0.98, 1e9, 0.97]}
published: p.csv
readings:
  short: {solvers: {A: {line_search: {first: 0.25}}}}
  long: {overrules: The text has 0.5., solvers: {A: {line_search: {first: 0.9}}}}
search:
  columns: [{labels: [A], options: {line_search: {first: [0.5, 0.25, 0.9]}}}]
"""
PRINTED = """Problem,A
p,10/11/11
p (1.01 x0),20/21/21
p (1.02 x0),40/41/41
p (0.99 x0),3/4/4
p (0.98 x0),10/5/5
p (1e+09 x0),*
p (0.97 x0),10/90/11
"""


@pytest.fixture
def config(write):
    write("own.py", OWN)
    write("p.csv", PRINTED)
    return write("c.yaml", CONFIG)


def test_each_verdict_with_its_evidence(config, memgrad):
    result = memgrad("audit", config, "--jobs", 1)
    cells = rows("results/c/audit.csv")
    verdicts = ["exact", "near", "reading", "against-text", "impossible", "near", "differs"]
    assert [cell["verdict"] for cell in cells] == verdicts
    assert [cell["exact_under"] for cell in cells] == ["", "", "", "long", "", "", ""]
    assert cells[1]["evidence"].endswith("ratio 0.5/0.52/0.52; in the ensemble: NI 10, NF 11, NG 11")
    assert cells[2]["evidence"].startswith("under short: NI/NF/NG = 25/26/26 against 40/41/41")
    assert "NI = 10 with NF = 5" in cells[4]["evidence"]
    assert "1 exact, 1 impossible, 2 near, 1 reading, 1 against-text" in result.stdout
    assert result.stdout.split("\n")[2].startswith("A is not reproduced. In 3 of 6 rows")
    assert [(row["solver"], row["conclusion"]) for row in rows("results/c/conclusions.csv")] == [
        ("A", "not-reproduced")
    ]
    assert Path("results/c/readings/short/runs.csv").exists()
    assert (
        memgrad("run", config).stderr.splitlines()[-1].startswith("1 of 7 printed cells is exact, and 2 more are near.")
    )


def test_a_table_named_on_the_command_line_and_a_faulty_one_that_does_not_block_run(config, memgrad, write):
    write("p.csv", "Problem,A\np,10/11")
    assert "the printed table is not used: p.csv:2" in memgrad("run", config, "--jobs", 1).stderr
    assert "is not 3 counts" in memgrad("audit", config, code=2).stderr
    assert "there is no printed table q.csv" in memgrad("audit", config, "--published", "q.csv", code=2).stderr
    write("c.yaml", CONFIG.replace("published: p.csv", ""))
    memgrad("audit", config, "--published", write("t.tex", "Problem & A \\\\ p & 10/11/11 \\\\"), "--jobs", 1)
    assert [cell["verdict"] for cell in rows("results/c/audit.csv")] == ["exact"]
    assert "outdated" not in memgrad("run", config).stderr


def test_a_solvers_own_stop_and_counting(memgrad, write):
    text = """
    stop: {gtol: 1e-2}
    solvers: {A: cg, B: {stop: {gtol: 1e-8}}, C: {counting: {ni_from: 1, x0: false}}}
    problems: [beale]
    """
    table = memgrad("run", write("c.yaml", text), "--jobs", 1).stdout
    a, b, c = ([int(run[name]) for name in ("ni", "nf", "ng")] for run in rows("results/c/runs.csv"))
    assert a == c < b
    assert f"{a[0] + 1}/{a[1] - 1}/{a[2] - 1}\n" in table
    assert "But for C: NI counts from 1, evaluations at x0 do not count." in table
    assert "Stop for B: |g| <= 1e-08" in table
    assert memgrad("table", "results/c").stdout == table


def test_the_spread_shows_a_count_that_hangs_on_the_last_digit(config, memgrad, write):
    write("c.yaml", CONFIG.replace("[1000], scale: [1, 1.01, 1.02, 0.99, 0.98, 1e9, 0.97]", "[1024], scale: [1, 0.99]"))
    write("p.csv", "Problem,A\np,10/11/11\np (0.99 x0),10/11/11")
    memgrad("audit", config, "--jobs", 1)
    assert [cell["spread"] for cell in rows("results/c/audit.csv")] == ["NI 10 to 11", "NI 10"]


def test_search_finds_the_readings_that_explain_most(config, memgrad):
    output = memgrad("search", config, "--jobs", 1).stdout
    found = [each["solvers"]["A"]["line_search"]["first"] for each in yaml.safe_load(output)["readings"].values()]
    assert sorted(found) == [0.25, 0.5, 0.9]
    assert "The best gives 1 of 7 printed cells exactly, and is near 3." in output
    assert "1 are left" in output


def test_exact_cells_lead_the_search_and_choose_the_way_of_counting(config, memgrad, write):
    """The first trial 0.5 is near three of these and 0.25 two, but it gives those exactly, if NI counts from 1."""
    write("p.csv", "T,A\np,26/26/26\np (1.01 x0),26/26/26\np (1.02 x0),9/9/9\np (0.99 x0),8/8/8\np (0.98 x0),7/7/7")
    best = yaml.safe_load(memgrad("search", config, "--jobs", 1).stdout)["readings"]["fit-1"]
    assert best == {"solvers": {"A": {"line_search": {"first": 0.25}, "counting": {"ni_from": 1}}}}


def impossible(config):
    with Runner(jobs=1) as runner:
        return find_impossible(config.default, read_published(config.published, config.default), runner)


def test_the_impossible_cells_of_the_three_papers():
    found = {name: impossible(Config(name)) for name in ("liu_zheng", "shi_shen", "yu_zang_liu")}
    assert [problem for problem, _, _ in found["liu_zheng"]] == ["Box Three-Dimensional"] * 3
    assert all("48.5" in text and "1.66" in text and not rests for text, rests in found["liu_zheng"].values())
    assert {problem for problem, _, _ in found["shi_shen"]} == {"T11"}
    yu = {(problem, solver): each for (problem, _, solver), each in found["yu_zang_liu"].items()}
    assert list(yu) == [("HS63", "spectral"), ("HS63", "theta=1"), ("HS76", "spectral"), ("HS280", "spectral")]
    assert "concave quadratic (largest eigenvalue -0.83" in yu["HS63", "spectral"].evidence
    assert "the least |g| is 0.427" in yu["HS76", "spectral"].evidence
    assert "4.71" in yu["HS280", "spectral"].evidence
    assert {each.assumption for each in yu.values()} == {"constraints dropped"}


def test_the_bound_for_quadratics_is_the_least_squares_one_and_rests_on_the_version(write):
    write("p.csv", "Problem,A\nandrei:power,4/9/9\nq,4/9/9")
    problems = '[{name: andrei:power, n: 300}, {label: q, f: "sum((i * x[i])**2, i, 1, n)", n: 300, x0: 1}]'
    named, typed = impossible(
        Config(write("c.yaml", f"solvers: {{A: cg}}\nproblems: {problems}\npublished: p.csv"))
    ).values()
    curvatures = np.arange(1, 301) ** 2 / 300**2
    g = 2 * 300**2 * curvatures
    images = np.array([curvatures**j * g for j in range(1, 5)]).T
    assert (
        f"the least |g| is {np.linalg.norm(g - images @ np.linalg.lstsq(images, g, rcond=None)[0]):.3g};"
        in typed.evidence
    )
    assert (bool(named.assumption), typed.assumption) == (True, "")


def test_the_bound_for_quadratics_allows_for_the_maximum_norm(write):
    """A real run meets gtol in the maximum norm while the least 2-norm of g is still far above it."""
    problem = '{label: q, f: "sum((1 + i/n) * x[i]**2, i, 1, n)", n: 40000, x0: 1}'
    text = f"solvers: {{A: {{line_search: exact}}}}\nproblems: [{problem}]\npublished: p.csv\n"
    in_maximum_norm = Config(write("max.yaml", text + "stop: {gtol: 1e-2, norm: inf}"))
    (run,) = run_experiment("max.yaml", jobs=1).itertuples()
    assert run.status == "converged"
    write("p.csv", f"Problem,A\nq,{run.ni}/{run.nf}/{run.ng}")
    assert not impossible(in_maximum_norm)
    assert impossible(Config(write("two.yaml", text + "stop: {gtol: 1e-2}")))


def test_a_new_built_in_that_leaves_the_krylov_space_is_not_held_to_its_bound(write, monkeypatch):
    def scaled(objective, point):
        yield objective.at(point.x - point.g / (2 * np.arange(1, point.x.size + 1) ** 2))

    scaled.__module__ = "memgrad_bench.solvers.methods.scaled"
    monkeypatch.setattr(method, "entries", dict(method.entries))
    method("scaled")(scaled)
    write("p.csv", "Problem,New,CG\nq,2/3/3,2/3/3")
    problem = '{label: q, f: "sum((i * x[i])**2, i, 1, n)", n: 30, x0: 1}'
    config = Config(write("c.yaml", f"solvers: {{New: scaled, CG: cg}}\nproblems: [{problem}]\npublished: p.csv"))
    assert [cell.solver for cell in impossible(config)] == ["CG"]


@pytest.mark.parametrize(
    ("solver", "problem", "cell", "stop"),
    [
        ("cg", "hs42", "1/2/2", "{}"),  # one exact step does solve it
        ("cg", "hs47", "31/56/56", "{}"),  # unbounded, but with stationary points below f(x0)
        ("cg", "hs63", "*", "{}"),
        ("cg", "hs63", "5/9/9", "{ftol: 1e-3}"),
        ("cg", "hs368", "0/1/1", "{}"),
        ("danilin", "beale", "10/11/21", "{}"),  # its probes take g without f
        ("{line_search: hager-zhang}", "beale", "35/39/74", "{}"),  # and so do this search's trials
        ("cg", "beale", "11/10/10", "{}"),  # iterations numbered from 1, and x0 not counted
        ("cg", "beale", "13/13/40", "{}"),  # NF counts searches
        ("{line_search: armijo}", "beale", "13/20/27", "{}"),  # g is taken again at each new point
        ("cg", "{label: hill, fun: own.py:f, x0: [1, 1]}", "13/152/0", "{}"),  # differences
        ("cg", "hs76", "4/9/9", "{}"),  # n steps do solve a quadratic
        ("danilin", "hs76", "3/9/9", "{}"),  # its probes leave the Krylov space
        ("{direction: -g - x}", "hs76", "3/9/9", "{}"),
        ("cg", "hs76", "3/9/9", "{when: k > 2}"),
        ("cg", "{label: hill, fun: own.py:hill, jac: own.py:hill_g, x0: [1, 1]}", "5/9/9", "{}"),  # not shown
    ],
)
def test_a_cell_that_is_not_shown_impossible_is_not_called_so(write, solver, problem, cell, stop):
    write("own.py", OWN)
    write("p.csv", f"Problem,A\n{'hill' if 'hill' in problem else problem},{cell}")
    text = f"stop: {stop}\nsolvers: {{A: {solver}}}\nproblems: [{problem}]\npublished: p.csv"
    assert impossible(Config(write("c.yaml", text))) == {}


def run(ni, status="converged"):
    return Run(Status(status), ni)


def test_near_is_within_a_factor_of_two_or_both_failing():
    assert [is_near({"ni": 10}, run(ni)) for ni in (4, 5, 20, 21)] == [False, True, True, False]
    assert not is_near({"ni": 87, "nf": 176}, Run(Status.CONVERGED, 81, 3196))
    assert not is_near({"ni": 10}, run(10, "stalled"))
    assert [is_near(None, run(9, each)) for each in ("diverged", "converged", "error")] == [True, False, False]


def test_chance_is_the_mean_over_all_shuffles():
    printed, measured = [{"ni": 10}, {"ni": 30}, None, {"ni": 100}], [run(18), run(55), run(1, "stalled"), run(9)]
    runs = {(f"p{i}", 1, "A"): each for i, each in enumerate(measured)}

    def cells(column):
        return [PrintedCell(f"p{i}", 1, "A", counts) for i, counts in enumerate(column)]

    counts = [count_agreeing(is_near, cells(order), runs) for order in itertools.permutations(printed)]
    assert by_chance(is_near, cells(printed), runs) == pytest.approx(sum(counts) / 24)


def test_the_chance_of_so_many_hits():
    for hits in range(8):
        assert at_least(hits, 6, 0.3) == pytest.approx(binom.sf(hits - 1, 6, 0.3))


def test_the_share_of_programs_in_which_a_claim_holds():
    cells = [PrintedCell("p", 1, solver, {"ni": 1}) for solver in "ABC"]
    programs = [
        dict(zip([cell.key for cell in cells], map(run, counts), strict=True))
        for counts in ([1, 2, 3], [2, 3, 2], [3, 2, 4])
    ]
    shares = claim_shares("A", cells, ["ni"], programs)
    assert [(each.rival, each.holds["ni"], each.programs) for each in shares] == [
        ("B", 2, 3),
        ("C", 2, 3),
        (None, 1, 3),
    ]


def test_the_claim_counts_wins_ties_and_losses():
    pairs = [({"ni": 1}, {"ni": 2}), ({"ni": 2}, {"ni": 2}), (None, None), (None, {"ni": 9}), ({"ni": 9}, None)]
    cells = [PrintedCell(f"p{i}", 1, s, c) for i, pair in enumerate(pairs) for s, c in zip("AB", pair, strict=True)]
    runs = {cell.key: run(1, "stalled") if cell.solver == "A" else run(50) for cell in cells}
    printed, measured = tally_claim("A", cells, ["ni"], {"measured": runs})
    assert (printed.rival, printed.scores, measured.scores) == ("B", {"ni": (2, 2, 1)}, {"ni": (0, 0, 5)})

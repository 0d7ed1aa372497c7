"""`memgrad recover`, from a table to a config. Most tables are printed by codes that share nothing with memgrad."""

import random
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from authors_codes import Code

from commands import rows
from memgrad_bench import load_problem, minimize
from memgrad_bench.config.load import Config
from memgrad_bench.recovery import choices, hunt
from memgrad_bench.recovery.family import Cut

NAMES = ["extended-himmelblau", "extended-denschnb", "extended-denschnf", "extended-beale", "generalized-quartic"]
NAMES += ["arwhead", "liarwhd", "engval1", "extended-white-holst"]
CODE = Code(
    **{"beta": "hs", "strong": True, "c1": 1e-4, "c2": 0.1, "gtol": 1e-5},
    **{"start": "largest", "later": "scaled", "grow": 3, "cut": "cubic", "margin": 0.2, "clips": False, "bisect": 2},
    **{"compare_low": "never", "swap": "always", "all_slopes": False, "cap": None, "flips": False},
    **{"counts_from_one": True, "counts_x0": True, "maximum_norm": False},
)
PAPER = """
# A comment of the user's.
stop: {gtol: 1e-5}
solvers:
  HS: {beta: hs, line_search: {rule: strong-wolfe, c1: 1e-4, c2: 0.1}}
published: table.csv
problems:
"""


@pytest.fixture(autouse=True)
def small_family(monkeypatch):
    """A few thousand members, scanned once, so that a scan which finds nothing ends soon."""
    fewer = {"start": choices.STARTS[1:], "first": choices.FIRSTS[1:3], "grow": (2, 3)}
    fewer["cut"] = (Cut("parabola"), Cut("cubic", 0.2, "midpoint"))
    monkeypatch.setattr(choices, "FAMILY", {**choices.FAMILY, **fewer})
    monkeypatch.setattr(hunt, "SCHEDULE", hunt.SCHEDULE[:6])


def paper(write, table, text=PAPER):
    lines = [f"andrei:{name},{'/'.join(map(str, counts))}" for name, counts in table.items()]
    write("table.csv", "\n".join(["Problem,HS", *lines]))
    return write("paper.yaml", text + "".join(f"  - {{name: 'andrei:{name}', n: 4}}\n" for name in NAMES))


def printed_by(code, names=NAMES[:-2]):
    return {name: code.counts(f"andrei:{name}", 4) for name in names}


def recover(memgrad, *arguments):
    return " ".join(memgrad("recover", *arguments, "--jobs", 1).stdout.split())


def table_of(memgrad, config, *flags):
    lines = memgrad("run", config, *flags, "--format", "csv", "--jobs", 1).stdout.splitlines()[1:]
    return [tuple(map(int, line.split(",")[-1].split("/"))) for line in lines]


def test_a_code_of_the_family_is_recovered_and_is_right_on_rows_that_were_not_printed(memgrad, write):
    text = recover(memgrad, paper(write, printed_by(CODE)), "--no-known", "-o", "found/c.yaml")
    assert "HS: recovered. This program keeps to all that the config states." in text
    assert "It gives 7 of 7 printed cells exactly" in text
    assert "shifted counts, the same scan recovered nothing" in text
    assert "do not determine these options" in text
    assert table_of(memgrad, "found/c.yaml") == list(printed_by(CODE, NAMES).values())

    assert Path("found/c.yaml").read_text().startswith("# A comment of the user's.")
    found = Config("found/c.yaml")
    assert found.published.resolve() == Path("table.csv").resolve()
    assert found.stated.solvers == Config("paper.yaml").stated.solvers
    assert found.inferred["solvers"]["HS"]["counting"] == {"ni_from": 1}
    assert not {"c1", "c2"} & found.inferred["solvers"]["HS"]["line_search"].keys()


def test_another_stopping_test_is_a_departure(memgrad, write):
    code = replace(CODE, gtol=1e-3)
    text = recover(memgrad, paper(write, printed_by(code)), "--no-known", "-o", "c.yaml")
    assert "recovered, with a departure. The config states the stopping test |g| <= 1e-05." in text
    found = Config("c.yaml")
    assert not found.inferred
    assert "|g| <= 1e-05" in found.readings["recovered"].overrules["HS"]
    assert table_of(memgrad, "c.yaml", "--reading", "recovered")[:-2] == list(printed_by(code).values())


@pytest.mark.parametrize("change", ["shifted", "shuffled"])
def test_an_altered_table_recovers_nothing_and_nothing_is_written(memgrad, write, change):
    table = printed_by(CODE)
    cells = list(table.values())
    draw = random.Random(0)
    altered = cells[1:] + cells[:1]
    if change == "shifted":
        altered = [(ni, nf + draw.randint(2, 4), ng + draw.randint(2, 4)) for ni, nf, ng in cells]
    text = recover(memgrad, paper(write, dict(zip(table, altered, strict=True))), "--no-known", "-o", "c.yaml")
    assert "HS: nothing recovered" in text
    assert not Path("c.yaml").exists()


def table_by_memgrad(options, stop):
    table = {}
    for name in NAMES:
        problem = load_problem(f"andrei:{name}", n=4)
        run = minimize(problem.fun, problem.x0, problem.jac, "cg", {"beta": "hs", **options}, stop)
        table[name] = (run.nit, run.nfev, run.njev)
    return table


def test_a_stated_option_is_changed_only_as_a_departure(memgrad, write):
    table = table_by_memgrad({"line_search": {"c2": 0.4}}, {"gtol": 1e-5})
    text = recover(memgrad, paper(write, table), "--no-known")
    assert "recovered, with a departure. The config states c2: 0.1." in text


def test_a_test_on_the_change_in_f_is_found_from_the_path(memgrad, write):
    stop = {"gtol": 1e-5, "when": "abs(f - f_prev) <= 1e-4 * (1 + abs(f_prev))"}
    table = table_by_memgrad({}, stop)
    text = recover(memgrad, paper(write, table), "-o", "c.yaml")
    assert "abs(f - f_prev) <= 1e-4" in text
    assert table_of(memgrad, "c.yaml", "--reading", "recovered") == list(table.values())


def test_runs_that_pass_through_the_cells_without_a_usual_stop_are_not_recovered(memgrad, write):
    table = table_by_memgrad({}, {"when": "k == 4 + mod(floor(f0), 3)"})
    text = recover(memgrad, paper(write, table), "--no-known", "-o", "c.yaml")
    assert "none of the usual stopping tests ends its runs there" in text
    assert not Path("c.yaml").exists()


def test_the_habits_of_a_backtracking_code(memgrad, write):
    search = {"rule": "backtracking", "first": 1, "c1": 0.1, "shrink": "parabola", "high": 0.9, "outside": "midpoint"}
    table = table_by_memgrad({"line_search": search}, {"gtol": 1e-5})
    text = PAPER.replace("strong-wolfe, c1: 1e-4, c2: 0.1", "armijo, c1: 0.1, first: 1")
    assert "keeps to all that the config states" in recover(memgrad, paper(write, table, text), "-o", "c.yaml")
    assert table_of(memgrad, "c.yaml") == list(table.values())


def test_a_grid_and_a_users_code_survive_in_the_written_config(memgrad, write):
    write("mine.py", "def hs(step):\n    return (step.g * step.y).sum() / (step.d_prev * step.y).sum()\n")
    table = table_by_memgrad({"line_search": {"procedure": "zoom"}}, {"gtol": 1e-5})
    paper(write, table, PAPER.replace("beta: hs", "beta: mine.py:hs, restart: [uphill]"))
    Path("table.csv").write_text(Path("table.csv").read_text().replace("HS", "HS restart=uphill"))
    assert "procedure: zoom" in recover(memgrad, "paper.yaml", "-o", "far/away/c.yaml")
    assert table_of(memgrad, "far/away/c.yaml") == list(table.values())


def test_liu_and_zhengs_five_cells_and_no_word_for_vls(memgrad):
    text = recover(memgrad, "liu_zheng", "-o", "c.yaml")
    assert "DY, LS: recovered" in text
    assert "It gives 5 of 10 printed cells exactly" in text
    assert "85/426/315 66/336/276 differs; moves with rounding" in text
    assert "VLS: nothing recovered" in text
    assert Config("c.yaml").default.solvers == Config("liu_zheng").default.solvers


def test_mas_tables_are_exact_but_for_the_cell_that_moves_with_rounding(memgrad):
    memgrad("run", "ma", "--jobs", 1)
    computed = {(row["problem"], row["solver"]): row["ni"] for row in rows("results/ma/runs.csv")}
    printed = {(row["problem"], row["solver"]): row["ni"] for row in rows(Config("ma").published)}
    assert len(printed) == 11
    assert [cell for cell in printed if printed[cell] != computed[cell]] == [("(0, 0)", "FR")]


def test_the_time_limit_and_too_small_a_table(memgrad, write):
    assert "The time ran out" in recover(memgrad, paper(write, printed_by(CODE)), "--seconds", 1e-9)
    assert "HS: not scanned" in recover(memgrad, paper(write, printed_by(CODE, NAMES[:1])))
    assert "positive number" in memgrad("recover", "paper.yaml", "--seconds", "nan", code=2).stderr
    config = write("bare.yaml", yaml.safe_dump({"solvers": {"A": "cg"}, "problems": ["beale"]}))
    assert "names no printed table" in memgrad("recover", config, code=2).stderr

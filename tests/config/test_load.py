import re

import pytest

from memgrad_bench import InputError
from memgrad_bench.config.load import Config

PLAIN = """\
title: Résumé
stop: {gtol: 1e-6, max_iterations: 1.0e4}
solvers:
  Moré:
    method: cg
    beta: dy
    line_search: {rule: strong-wolfe, c1: 0.01}
problems:
  - {name: penalty1, n: 10_000}
"""
ONE = "solvers: {A: cg}\n"
BEALE = "problems: [beale]\n"


@pytest.fixture
def load(write):
    return lambda text: Config(write("c.yaml", text))


def test_numbers_are_numbers(load):
    experiment = load(PLAIN).default
    values = experiment.stop.gtol, experiment.stop.max_iterations, experiment.cases[0].n
    assert [(value, type(value)) for value in values] == [(0.000001, float), (10000, int), (10000, int)]


def test_labels_stay_as_typed(load):
    experiment = load("solvers: {NO: cg, 1.10: cg, 010: cg}\nproblems: [{name: beale, label: 1.10}]").default
    assert list(experiment.solvers) == ["NO", "1.10", "010"]
    assert experiment.cases[0].label == "1.10"


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-16-le"),
        PLAIN.encode("utf-32"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.replace(": ", ":\xa0").encode(),
        re.sub("stop|gtol|method|cg|dy|rule|strong-wolfe|name|penalty1|c1", lambda m: m[0].upper(), PLAIN).encode(),
        PLAIN.replace("line_search", "Line-Search").replace("strong-wolfe", "Strong_Wolfe").encode(),
    ],
    ids=range(11),
)
def test_files_read_the_same_however_they_were_saved(load, tmp_path, saved):
    (tmp_path / "other.yaml").write_bytes(saved)
    assert Config("other.yaml").default.as_data() == load(PLAIN).default.as_data()


def test_a_guessed_code_page_is_said_and_mixed_encodings_are_refused(write, tmp_path, caplog):
    (tmp_path / "c.yaml").write_bytes(PLAIN.encode("cp1252"))
    Config("c.yaml")
    assert "c.yaml:1: the file is not UTF-8, so it was read as Windows-1252" in caplog.text
    (tmp_path / "c.yaml").write_bytes(PLAIN.encode() + b"# \xe9")
    with pytest.raises(InputError, match=r"c.yaml:10: .*save the file as UTF-8"):
        Config("c.yaml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1: the config is empty"),
        ("- 1", "1: expected a mapping"),
        (ONE, "1: 'problems' is missing"),
        (ONE + BEALE + ONE, "3: the key 'solvers' is given twice, first on line 1"),
        (ONE + BEALE + "stop: {gtol: 1, GTOL: 2}", "3: stop.GTOL: 'gtol' is given twice"),
        (PLAIN.replace("line_search", "line_serach"), "7: solvers.Moré.line_serach: .* did you mean 'line_search'"),
        (PLAIN.replace("method", "methd"), "5: .* did you mean 'method'"),
        (PLAIN.replace("dy", "dyy"), "6: solvers.Moré.beta: unknown beta 'dyy'; did you mean 'dy'"),
        (PLAIN.replace("0.01", "0.5"), "7: solvers.Moré.line_search.c1: c1 = 0.5 must be below c2 = 0.1"),
        (PLAIN.replace("0.01", "true"), r"7: .*c1: must be a number \(> 0, < 1\), got true"),
        (PLAIN.replace("1e-6", ".nan"), "2: stop.gtol: must be a number"),
        (PLAIN.replace("1e-6", "'1e-6'"), "2: stop.gtol: .* a number has no quotes"),
        (PLAIN.replace("1.0e4", "2.5"), "2: stop.max_iterations: must be a whole number"),
        (PLAIN.replace("title", "titel"), "1: titel: .* did you mean 'title'"),
        (PLAIN.replace("10_000", "1e9"), r"9: problems\[1\].n: .*<= 100000000"),
        (PLAIN.replace("10_000", "[]"), "9: .*an empty list"),
        (PLAIN.replace("n: 10_000", "lable: x"), "9: .* did you mean 'label'"),
        (PLAIN.replace("name:", "nmae:"), "9: .* did you mean 'name'"),
        (PLAIN.replace("    beta", "\tbeta"), "6: .*indent with spaces"),
        (PLAIN.replace("0.01}", "0.01"), "8: not valid YAML.*from line 7"),
        (ONE + "problems:\n- beale\n- {name: extended-rosenbrock, n: 7}", r"4: problems\[2\].n: .*even"),
        (ONE + "problems: [{name: beale, n: 3}]", "2: .*beale has n = 2"),
        (ONE + "problems: [{name: beale, x0: [1, 2, 3]}]", "2: .*x0: the start has 3 components, but n is 2"),
        (ONE + "problems: [{name: beale, x0: [1, a]}]", r"2: .*x0\[2\]: must be a number"),
        (ONE + "problems: [beale, beale]", "2: .*is a row already"),
        (ONE + "problems: [{set: mhg}]", "2: .*did you mean 'mgh'"),
        (ONE + "problems: [{fun: nofile.py:f, x0: [1]}]", "2: .*there is no file"),
        (ONE + BEALE + "problem_options: {penalty: 1}", "3: .*no problem takes 'penalty'"),
        (ONE + BEALE + "table: {counts: [ni, nx]}", "3: table.counts: unknown count 'nx'"),
        (ONE + BEALE + "proposed: B", "3: proposed: unknown solver label"),
        (ONE + BEALE + "---\n" + ONE, "3: a config is one YAML document"),
        (ONE + BEALE + "title: !!python/name:os.system", "3: the tag .* is not allowed"),
        (ONE + BEALE + "title: \x07", "3: the control character"),
        ("solvers: {A: danilin}\nproblems: [{name: penalty1, n: 5000}]", "1: solvers.A: .*at most 2000"),
        ("solvers: {A: {method: lbfgs, line_search: grippo-lucidi}}\n" + BEALE, "1: .*not lbfgs"),
        (BEALE + "solvers:\n  A: {beta: {formula: g @ y ^ 2}}", r"3: solvers.A.beta.formula: .*\^.*character 7"),
        (BEALE + "solvers:\n  A: {beta: {formula: max{0, prp}}}", "3: not valid YAML.*put it in quotes"),
        (BEALE + "solvers:\n  A:\n    direction: ||g|| * s", "4: not valid YAML.*put it in quotes"),
        (BEALE + "solvers:\n  A:\n    beta: max{0, prp}", r'4: .*\{formula: ...\}.* as "max\(0, prp\)"'),
        (BEALE + "solvers:\n  A: {beta: {formula: max(0, g @ y)}}", "3: .*in quotes"),
        (ONE + BEALE + "readings:\n  ../up: {}", "4: .*names a folder"),
        (ONE + BEALE + "readings:\n  r:\n    stop: {gtoll: 1}", "5: readings.r.stop.gtoll: .*'gtol'"),
        (ONE + BEALE + "readings:\n  r:\n    stop: {ftol: null}", "5: .*no 'ftol' to remove"),
        (ONE + BEALE + "readings:\n  r:\n    solvers: {AA: {beta: fr}}", "5: .*did you mean 'A'"),
        (ONE + BEALE + "search:\n  columns:\n  - {labels: [A], options: {beta: [fr, xx]}}", "5: .*unknown beta 'xx'"),
    ],
)
def test_a_fault_is_named_with_its_line(load, text, message):
    with pytest.raises(InputError, match=f"^c.yaml:{message}") as caught:
        load(text)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 4_000_001, "larger than the limit"),
        ("a: " + "[" * 100_000, "nested deeper|nesting depth"),
        ("a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(50)), "nested deeper"),
        ("a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(12)), "aliases"),
        ("a: &a [*a]", "no anchor"),
        (BEALE + "solvers: {A: {method: zhang, " + ", ".join(f"{key}: {[0.1] * 99}" for key in "abcde") + "}}", "runs"),
    ],
    ids=range(6),
)
def test_limits(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_lists_make_labelled_columns(load):
    solvers = load(BEALE + "solvers: {CG: {beta: [fr, prp], line_search: {c2: [0.1, 0.4]}}, S: zhang}").default.solvers
    assert list(solvers) == ["CG beta=fr c2=0.1", "CG beta=fr c2=0.4", "CG beta=prp c2=0.1", "CG beta=prp c2=0.4", "S"]
    assert solvers["CG beta=prp c2=0.4"].as_data()["beta"] == {"name": "prp"}
    assert solvers["CG beta=prp c2=0.4"].line_search.options["c2"] == 0.4


def test_starts_and_scales_make_rows(load):
    from memgrad_bench.config.catalogue import build_problem

    experiment = load(
        ONE + "problems:\n- {name: beale, scale: [1, 10]}\n- {name: dixon, n: 3, x0: [[1, 2, 3], {repeat: [4, 5]}]}"
    ).default
    assert {case.label: build_problem(case.spec, experiment.code).x0.tolist() for case in experiment.cases} == {
        "beale": [1, 1],
        "beale (10 x0)": [10, 10],
        "dixon start 1": [1, 2, 3],
        "dixon start 2": [4, 5, 4],
    }


def test_sets(load):
    cases = load(ONE + "problems: [{set: mgh}, {set: large, n: [100, 200]}]").default.cases
    assert cases[11].spec.as_data() == {"name": "box3d", "options": {"m": 10}}
    assert [case.n for case in cases[35:]] == [100, 200] * 37


def test_problem_options_reach_the_problems_that_take_them(load):
    text = ONE + "problems: [beale, hs2, {name: hs26, penalty: 1}]\nproblem_options: {penalty: 5}"
    assert [case.spec.function.options.get("penalty") for case in load(text).default.cases] == [None, 5, 1]


def test_a_reading_merges_deeply_replaces_a_changed_rule_and_removes_by_null(load):
    config = load("""
        stop: {gtol: 1e-3, ftol: 1e-4}
        solvers:
          A: {beta: fr, line_search: {rule: armijo, c1: 0.3, shrink: 0.7}}
          B: {beta: fr, line_search: {rule: armijo, c1: 0.3, shrink: 0.7}}
          C: {method: cg, beta: fr}
          D: {beta: {name: dl, t: 1}, line_search: armijo}
          E: zhang
        problems: [beale]
        readings:
          other:
            stop: {ftol: null}
            solvers:
              A: {line_search: {rule: armijo, c1: 0.2}}
              B: {line_search: {rule: wolfe}}
              C: {method: lbfgs}
              D: {beta: {formula: g @ y}, line_search: {c1: 0.2}}
              E: null
        """)
    other = config.experiment("Other")
    a, b, c, d = other.as_data()["solvers"].values()
    assert (other.stop.gtol, other.stop.ftol, config.default.stop.ftol) == (1e-3, None, 1e-4)
    assert (a["line_search"]["c1"], a["line_search"]["shrink"]) == (0.2, 0.7)
    assert (b["line_search"]["rule"], b["line_search"]["c1"], b["beta"]) == ("wolfe", 1e-4, {"name": "fr"})
    assert "beta" not in c
    assert (d["beta"], d["line_search"]["rule"], d["line_search"]["c1"]) == ({"formula": "g @ y"}, "armijo", 0.2)
    assert config.default.solvers["A"].line_search.options["c1"] == 0.3

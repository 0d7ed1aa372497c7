import csv
import os
import subprocess
import sys
import tracemalloc
from collections import namedtuple
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
import yaml
from against_s2mpj import differences

from commands import rows
from memgrad_bench import InputError, load_problem, problem
from memgrad_bench.config.load import Config
from memgrad_bench.core import extras
from memgrad_problems.cutest import building, files, memory, names, stored
from memgrad_problems.cutest import s2mpj as cutest
from memgrad_problems.cutest.files import folder, instantiate
from support import assert_backends_agree, assert_gradient_matches_differences


def size(sif, n=None):
    return problem["cutest"].facts.size({"sif": sif, "n": n})


def test_a_problem_loads_in_any_letter_case():
    ours = load_problem("cutest", sif="Rosenbr")
    assert ours.x0.tolist() == [-1.2, 1.0]
    assert ours.fun([-1.2, 1]) == pytest.approx(24.2)
    assert ours.jac([-1.2, 1]) == pytest.approx([-215.6, -88.0])


@pytest.mark.parametrize(
    ("sif", "n", "expected"),
    [("arwhead", None, 10), ("ARWHEAD", 10, 10), ("DIXMAANB", 90, 90), ("WOODS", 4, 4), ("N10FOLDTRLS", None, 4)],
)
def test_size_is_that_of_the_loaded_problem(sif, n, expected):
    assert size(sif, n) == load_problem("cutest", sif=sif, n=n).n == expected


def test_size_builds_nothing(monkeypatch):
    monkeypatch.delattr(cutest, "structure_of")
    assert size("SPMSRTLS") == 4999


def test_one_size_leaves_another_alone():
    small = load_problem("cutest", sif="WOODS", n=4)
    large = load_problem("cutest", sif="WOODS", n=100)
    assert (small.fun(small.x0), large.fun(large.x0)) == pytest.approx((19192, 25 * 19192))
    assert_gradient_matches_differences(small)


@pytest.mark.parametrize(
    ("sif", "n", "message"),
    [
        ("ROSENBRK", None, "unknown CUTEst problem 'ROSENBRK'; did you mean 'ROSENBR'"),
        ("", None, "unknown CUTEst problem ''; the command `memgrad list sets cutest`"),
        ("hs71", None, "HS71 has bounds or constraints"),
        ("HS1", None, "HS1 has bounds or constraints"),
        ("WOODS", 1001, "n: CUTEst's WOODS has no size n = 1001; the nearest sizes are 1000 and 1004"),
        ("MSQRTALS", 1000, "the nearest sizes are 961 and 1024"),
        ("POWELLSG", 1001, r"POWELLSG cannot be built with n = 1001 \(N = 1001\): its definition refers to X1002"),
        ("CHNROSNB", 60, "CHNROSNB cannot be built with n = 60"),
        ("ROSENBR", 3, "ROSENBR has n = 2, and no other size"),
    ],
)
def test_bad_input_is_refused(sif, n, message):
    with pytest.raises(InputError, match=message):
        size(sif, n)
    with pytest.raises(InputError, match=message):
        load_problem("cutest", sif=sif, n=n)


def test_the_set_lists_the_unconstrained_problems():
    members = {member["name"] for member in cutest.unconstrained()}
    assert len(members) == 248
    assert "cutest:ROSENBR" in members
    assert "cutest:HS71" not in members


def sizes_of(write, entry):
    config = Config(write("c.yaml", f"solvers: {{A: cg}}\nproblems: [{entry}]"))
    return {case.label.removeprefix("cutest:"): case.n for case in config.default.cases}


def test_the_standard_sizes_are_those_of_cutest_and_of_hager_and_zhangs_table(write, caplog):
    standard = sizes_of(write, "{set: cutest, sizes: standard}")
    assert len(standard) == 248
    assert not caplog.messages
    printed = {case.label: case.n for case in Config("cg_descent").default.cases if case.label in standard}
    assert len(printed) > 120
    # Their table has these two at other sizes.
    assert {name for name, n in printed.items() if n != standard[name]} == {"OSCIPATH", "VAREIGVL"}


def test_the_default_sizes_stay_small_and_get_a_warning(write, caplog):
    small = sizes_of(write, "{set: cutest, sizes: small}")
    assert sum(n <= 10 for n in small.values()) == 182
    assert not caplog.messages
    assert sizes_of(write, "{set: CUTEst}") == small
    assert "`sizes: standard`" in caplog.text


def test_sizes_is_special_only_beside_the_set_cutest(write):
    with pytest.raises(InputError, match=r"sizes: .*small.*standard.*'large'"):
        sizes_of(write, "{set: cutest, sizes: large}")
    for entry in ("{set: mgh, sizes: standard}", "{name: cutest:ARWHEAD, sizes: standard}"):
        with pytest.raises(InputError, match="unknown option 'sizes'"):
            sizes_of(write, entry)
    assert sizes_of(write, "{f: sizes * x1**2, sizes: 3, x0: [1], label: mine}") == {"mine": 1}


@pytest.mark.parametrize(
    ("sif", "in_s2mpj"), [("10FOLDTRLS", "n10FOLDTRLS"), ("ba-l1spls", "BAmL1SPLS"), ("DIXMAANA", "DIXMAANA1")]
)
def test_a_problem_that_was_only_renamed_loads_by_its_name_in_cutest(sif, in_s2mpj):
    assert np.max(differences(load_problem(f"cutest:{sif}"), instantiate(in_s2mpj))) < 1e-12


@pytest.mark.parametrize(
    ("sif", "instead"),
    [
        ("DQDRTIC", "the built-in dqdrtic is the same function"),
        ("srosenbr", "the built-in extended-rosenbrock is the same function"),
        ("BROYDN7D", "you can give it as a formula"),
        ("BA-L1LS", "you can give it as a formula"),
    ],
)
def test_a_problem_that_s2mpj_lacks_is_not_called_unknown(sif, instead):
    with pytest.raises(InputError, match=f"CUTEst has {sif.upper()}, but S2MPJ, .* lacks it; {instead}"):
        load_problem(f"cutest:{sif}")


def test_the_advice_for_srosenbr_can_be_pasted():
    advice = names.differences()["twins"]["SROSENBR"].partition("you can write ")[2]
    twin = load_problem({"name": "extended-rosenbrock", "n": 4, **yaml.safe_load(advice)})
    assert twin.x0.tolist() == [1.2, 1, 1.2, 1]


def test_the_lacking_problems_are_lacking_and_their_twins_exist():
    lacking = names.differences()["lacking"]
    for sif in lacking:
        with pytest.raises(InputError, match="lacks it"):
            names.find(sif)
    for sif, sentence in names.differences()["twins"].items():
        twin = sentence.removeprefix("the built-in ").split()[0]
        assert sif in lacking
        assert twin in problem.built_in()


@pytest.mark.parametrize(
    ("sif", "options"),
    [
        ("ARWHEAD", {"n": 100_000_000}),
        ("MSQRTALS", {"n": 4_000_000}),  # it grows as n^1.5
        ("HILBERTB", {"n": 100_000}),  # and this as n^2
        ("ARGLINA", {"n": 10, "parameters": {"M": 1e9}}),
        ("TRIDIA", {"parameters": {"N": 1e30}}),
    ],
)
def test_a_size_that_cannot_fit_in_memory_is_refused_without_building_it(monkeypatch, sif, options):
    monkeypatch.setattr(cutest, "memory_limit", lambda: 64 * memory.GIGABYTE)
    monkeypatch.delattr(cutest, "structure_of")
    with pytest.raises(InputError, match=f"CUTEst's {sif} with .* would need .*, but this computer has 64 GB"):
        load_problem(f"cutest:{sif}", **options)


def test_the_limit_is_the_physical_memory_and_the_swap_space_if_that_is_known(monkeypatch):
    physical = psutil.virtual_memory().total
    monkeypatch.setattr(psutil, "swap_memory", lambda: SimpleNamespace(total=memory.GIGABYTE))
    assert memory.memory_limit() == physical + memory.GIGABYTE

    def fail_as_under_wine():
        raise RuntimeError("PdhAddEnglishCounterW failed. Performance counters may be disabled.")

    monkeypatch.setattr(psutil, "swap_memory", fail_as_under_wine)
    assert memory.memory_limit() == physical


@pytest.mark.parametrize(("name", "argument"), [("ARWHEAD", 2000), ("MSQRTALS", 15), ("CURLY10", 500), ("KSSLS", 90)])
def test_the_estimate_of_the_memory_is_near_the_measured_peak(name, argument):
    building.build_structure(name, (10,))  # so that compiling its code is not measured
    tracemalloc.start()
    try:
        building.build_structure(name, (argument,))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 0.6 < memory.memory_needed(name, (argument,)) / peak < 1.6


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    for call in (cutest.unconstrained, lambda: size("ROSENBR"), lambda: load_problem("cutest", sif="ROSENBR")):
        with pytest.raises(InputError, match=r"a cutest problem needs optiprofiler.*\[cutest\]"):
            call()


# One for each way in which a problem is written: branches, atan2, a quadratic term, internal variables, real powers,
# constants of its own, parameters of groups, data from exp and sin. The rest is every twelfth of the set.
SAMPLE = ["DJTL", "TOINTPSP", "TOINTGOR", "HELIX", "STREG", "RECIPELS", "GULF", "ALLINITU", "VAREIGVL", "MANCINO"]
SAMPLE += ["SCOSINE", "DEVGLA2", "ENSOLS"]
SAMPLE += [
    each["name"][7:] for each in cutest.unconstrained()[::12] if not each["name"][7:].startswith(("DIAM", "DMN"))
]


@pytest.mark.parametrize("name", SAMPLE)
def test_a_sample_agrees_with_s2mpj(name):
    assert np.max(differences(load_problem(f"cutest:{name}"), instantiate(name))) < 1e-12


@pytest.mark.parametrize(
    ("name", "n", "argument"),
    [
        *(("FLETCHCR", 300, 300), ("WOODS", 280, 70), ("CRAGGLVY", 150, 74), ("BRYBND", 77, 77), ("CURLY20", 90, 90)),
        *(("SPARSINE", 260, 260), ("NCB20B", 70, 70), ("EIGENALS", 30, 5), ("FMINSURF", 121, 11), ("VARDIM", 70, 70)),
    ],
)
def test_any_size_agrees_with_s2mpj_and_has_the_same_bits_on_both_back_ends(name, n, argument):
    ours = load_problem(f"cutest:{name}", n=n)
    assert np.max(differences(ours, instantiate(name, argument))) < 1e-12
    assert_backends_agree(ours, ours.x0 + np.cos(np.arange(n)))


@pytest.mark.parametrize("name", ["DJTL", "TOINTPSP", "TOINTGOR", "HELIX"])
def test_each_side_of_a_branch_is_s2mpjs(name):
    ours, theirs, rng = load_problem(f"cutest:{name}"), instantiate(name), np.random.default_rng(1)
    for scale in (0.1, 1, 3, 10, 10, 30, 30, 100):
        f, g = theirs.fgx(x := scale * rng.standard_normal(ours.n))
        assert ours.fun(x) == pytest.approx(f, rel=1e-12)
        np.testing.assert_allclose(ours.jac(x), g.ravel(), atol=1e-12 * np.abs(g).max())


def test_a_large_fit_starts_at_the_value_in_optiprofilers_table():
    with (folder() / "probinfo_python.csv").open(encoding="utf-8") as file:
        (f0,) = (float(row["f0"]) for row in csv.DictReader(file) if row["problem_name"] == "DMN15102LS")
    ours = load_problem("cutest:DMN15102LS")
    assert ours.fun(ours.x0) == pytest.approx(f0, rel=1e-12)


def test_sif_parameters_in_a_config(write, memgrad):
    ours = load_problem("cutest:TRIDIA", n=7, parameters={"alpha": 3, "DELTA": 0.5})
    assert np.max(differences(ours, instantiate("TRIDIA", 7, 3.0, 1.0, 1.0, 0.5))) < 1e-14
    write("c.yaml", "solvers: {A: cg}\nproblems: [{name: cutest:VAREIGVL, parameters: {N: 30, M: [2, 3]}}]")
    memgrad("run", "c.yaml", "--jobs", 1)
    runs = rows("results/c/runs.csv")
    assert [(row["n"], row["status"]) for row in runs] == [("31", "converged")] * 2
    assert runs[0]["problem"] != runs[1]["problem"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"RHO": 1}}, "TRIDIA has no parameter RHO; its parameters are N, ALPHA, BETA"),
        ({"parameters": {"N": 2.5}}, "parameters.N: must be a whole number"),
        ({"parameters": {"N": 0}}, "parameters.N: the value 0 is too small"),
        ({"parameters": {"BETA": 1, "ALPHA": "x"}}, "parameters.ALPHA: must be a number, got 'x'"),
        ({"parameters": {3: 1}}, "parameters.3: must be text"),
        ({"parameters": {"N": 6}, "n": 7}, "6 gives n = 6, but n = 7 was requested"),
    ],
)
def test_bad_parameters_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        load_problem("cutest:TRIDIA", **options)


def test_a_large_structure_is_built_once_and_again_if_its_file_is_damaged(tmp_path, monkeypatch):
    built = []
    monkeypatch.setattr(stored, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setattr(
        building, "build_structure", lambda *a, real=building.build_structure: built.append(a) or real(*a)
    )
    first, second = stored.structure_of("TRIDIA", (1200,)), stored.structure_of("TRIDIA", (1200,))
    assert len(built) == 1
    (file,) = (tmp_path / "cache").iterdir()
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 255
    for damaged in (b"", data[:100], data):
        file.write_bytes(damaged)
        np.testing.assert_equal(tuple(stored.structure_of("TRIDIA", (1200,))), tuple(first))
    np.testing.assert_equal(tuple(second), tuple(first))
    assert stored.structure_of("TRIDIA", (1200, 3.0)).weights.max() == 3
    monkeypatch.setattr(stored, "user_cache_path", lambda *_, **__: file / "no folder")
    assert stored.structure_of("TRIDIA", (1200,)).x0.size == 1200


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    return tmp_path / "cache"


def test_a_corrected_problem_is_not_read_from_the_cache_of_the_old_one(empty_cache, tmp_path, monkeypatch):
    assert stored.structure_of("TRIDIA", (1200,)).weights.max() == 2
    assert len(list(empty_cache.iterdir())) == 1

    corrected = tmp_path / "src" / "python_problems" / "TRIDIA.py"
    corrected.parent.mkdir(parents=True)
    text = files.source("TRIDIA").replace("v_['ALPHA'] = float(2.0)", "v_['ALPHA'] = float(5.0)")
    corrected.write_text(text, encoding="utf-8")
    monkeypatch.setattr(files, "folder", lambda: tmp_path)

    def forget_sources():
        files.source.cache_clear()
        files._compiled.cache_clear()

    forget_sources()
    try:
        assert stored.structure_of("TRIDIA", (1200,)).weights.max() == 5
    finally:
        forget_sources()


def test_the_cache_is_not_shared_with_another_version_of_memgrad(tmp_path, monkeypatch):
    paths = [stored._cache_path("TRIDIA", (1200,))]
    other_code = tmp_path / "building.py"
    other_code.write_bytes(Path(building.__file__).read_bytes() + b"# changed")
    monkeypatch.setattr(building, "__file__", str(other_code))
    paths.append(stored._cache_path("TRIDIA", (1200,)))
    monkeypatch.setattr(stored, "Structure", namedtuple("Structure", ["x0"]))
    paths.append(stored._cache_path("TRIDIA", (1200,)))
    assert len(set(paths)) == 3


def test_a_small_structure_is_not_kept(empty_cache):
    stored.structure_of("TRIDIA", (10,))
    assert not empty_cache.exists()


def test_a_problems_code_does_not_change_the_names_that_it_is_given():
    given = {"CUTEst_problem": object}
    files.builder_class("BEALE", given)
    assert given == {"CUTEst_problem": object}


def test_loading_is_silent_light_and_leaves_no_files(tmp_path):
    script = (
        "import sys, memgrad_problems.cutest.s2mpj as module\n"
        "assert 'scipy' not in sys.modules\n"
        "ours = module.cutest('BEALE')\n"
        "ours.fun([1e300, 1e300]), ours.jac(ours.x0)\n"
        "assert 'optiprofiler' not in sys.modules\n"
    )
    environment = os.environ | {"HOME": str(tmp_path), "TMPDIR": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert not list(tmp_path.iterdir())


def test_a_count_from_before_a_correction_is_impossible_only_as_assumed(write, memgrad):
    """Hager and Zhang's, on a MOREBV that was corrected in 2024; today's starts at a stationary point."""
    write("p.csv", "problem,n,A\nMOREBV,5000,161/168/317\n")
    write("c.yaml", "solvers: {A: cg}\nstop: {norm: inf}\nproblems: [{name: cutest:MOREBV, n: 5000}]\npublished: p.csv")
    memgrad("audit", "c.yaml", "--jobs", 1, "--reruns", 0)
    assert [row["verdict"] for row in rows("results/c/audit.csv")] == ["impossible-as-assumed"]

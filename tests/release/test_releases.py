"""What each release wrote still opens, and its counts still hold. Never renew the files in these folders.

Commit 99c9ab4, the first release of format 1, wrote format1/. Commit dca2247 wrote dca2247/.
"""

import html
import json
import shutil
from pathlib import Path

import pytest

import memgrad_bench.api
from commands import rows, start
from memgrad_bench.render import report_plots
from release.interface import breaks, record

RELEASES = Path(__file__).parent
AUDITED = [("format1", "every_key"), ("dca2247", "formulas")]


@pytest.fixture
def copied(release, write):
    """Copy the release's files into the working folder."""
    shutil.copytree(RELEASES / release, ".", dirs_exist_ok=True)


def grid(markdown):
    lines = (line for line in markdown.splitlines() if line.startswith(("|", "**")) and "---" not in line)
    return [[cell.strip() for cell in line.split("|")] for line in lines]


def interface_of(release):
    return json.loads((RELEASES / release / "interface.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("release", "name", "note"),
    [
        ("format1", "every_key", "Assumed: "),
        ("format1", "every_key/readings/loose", "Assumed: "),
        ("dca2247", "formulas", "imported from matlab.csv"),
        ("dca2247", "formulas/readings/armijo", "The paper has a Wolfe search."),
        ("dca2247", "imported", "imported from matlab.csv"),
    ],
)
def test_the_folder_opens_whole_in_table(memgrad, copied, name, note):
    folder = Path("results", name)
    result = memgrad("table", folder, "--format", "markdown")
    # The row CPU of the first release held wall time, and is now named so.
    stored = (folder / "table.md").read_text(encoding="utf-8").replace("CPU", "Wall time")
    assert grid(result.stdout) == grid(stored)
    assert note in result.stdout
    assert not result.stderr


@pytest.mark.parametrize(("release", "name"), AUDITED)
def test_the_folder_opens_whole_in_report(memgrad, copied, monkeypatch, release, name):
    monkeypatch.setattr(report_plots, "_FEW", 100)
    monkeypatch.setattr(report_plots, "saved", lambda *_: [b"", b""])
    folder = Path("results", name)
    assert not memgrad("report", folder).stderr
    page = html.unescape((folder / "report.html").read_text(encoding="utf-8"))
    runs = rows(folder / "runs.csv")
    cell = "{ni}/{nf}/{ng}" if release == "format1" else "{ni}/{nf}/"
    for run in runs:
        if run["status"] != "converged":
            assert run["message"] in page
        elif run["solver"] != "PRP+":  # this column has a way of counting of its own
            assert cell.format(**run) in page
    assert all(cell["evidence"] in page for cell in rows(folder / "audit.csv"))
    if release != "format1":
        assert all(column["evidence"] in page for column in rows(folder / "conclusions.csv"))
    assert len(list(folder.glob("plots/convergence*.pdf"))) == len({(run["problem"], run["n"]) for run in runs})


@pytest.mark.parametrize(
    ("release", "name"),
    [("format1", name) for name in ("every_key", "methods", "problems", "sets")]
    + [("dca2247", name) for name in ("formulas", "additions", "problems", "cutest", "liu_zheng")],
)
def test_the_baselines_pass(memgrad, copied, name):
    count = len(rows(f"results/{name}/baseline.csv"))
    assert f"all {count} runs match" in memgrad("check", f"{name}.yaml", "--jobs", 1).stdout


@pytest.mark.parametrize("release", ["format1"])
def test_the_baseline_of_hager_zhang_passes_under_the_option_that_upgrading_names(memgrad, copied):
    text = Path("hager_zhang.yaml").read_text()
    text = text.replace("line_search: hager-zhang", "line_search: {rule: hager-zhang}")
    Path("hager_zhang.yaml").write_text(text.replace("rule: hager-zhang", "rule: hager-zhang, procedure: paper"))
    assert "all 20 runs match" in memgrad("check", "hager_zhang.yaml", "--jobs", 1).stdout


@pytest.mark.parametrize("release", ["dca2247"])
@pytest.mark.parametrize("reading", ["wolfe", "fit"])
def test_the_released_readings_of_the_bundled_liu_zheng_keep_their_counts(memgrad, copied, reading):
    Path("liu_zheng.yaml").unlink()
    assert "all 15 runs match" in memgrad("check", "liu_zheng", "--reading", reading, "--jobs", 1).stdout


@pytest.mark.parametrize(("release", "name"), AUDITED)
def test_the_folder_is_renewed_in_place_with_its_files_and_columns(memgrad, copied, release, name):
    folder, roots = Path("results", name), (RELEASES / release, Path())
    before = {file for file in folder.rglob("*") if ".runs" not in file.parts}
    assert "Warning" not in memgrad("audit", f"{name}.yaml", "--reruns", 1, "--jobs", 1).stderr
    for file in before:
        assert file.exists()
        if file.suffix == ".csv":
            old, new = (list(rows(root / file)[0]) for root in roots)
            assert new[: len(old)] == old
    old, new = (json.loads((root / folder / "manifest.json").read_bytes()) for root in roots)
    assert set(old) <= set(new)
    assert set(old["config"]) <= set(new["config"])


@pytest.mark.parametrize("release", ["dca2247"])
def test_a_config_resolves_to_the_manifest_that_the_release_wrote(memgrad, copied):
    assert "Warning" not in memgrad("run", "formulas.yaml", "--jobs", 1).stderr
    roots = (RELEASES / "dca2247", Path())
    old, new = (json.loads((root / "results/formulas/manifest.json").read_bytes()) for root in roots)
    assert (new["config"], new["rows"]) == (old["config"], old["rows"])


@pytest.mark.parametrize("release", ["format1", "dca2247"])
def test_every_name_argument_command_flag_and_default_is_still_there(release):
    assert breaks(interface_of(release), json.loads(json.dumps(record()))) == []


def test_both_ways_in_still_work():
    names = set(interface_of("format1")["exports"]) - {"run_experiment"}
    assert all(getattr(memgrad_bench.api, name) is getattr(memgrad_bench, name) for name in names)
    assert names <= set(memgrad_bench.api.__all__)
    assert start("--version").communicate()[0].startswith("memgrad, version")


@pytest.mark.parametrize(
    ("new", "faults"),
    [
        ([["a", "POSITIONAL_OR_KEYWORD"], ["b", "POSITIONAL_OR_KEYWORD", 1], ["c", "KEYWORD_ONLY", 2]], 0),
        ([["a", "POSITIONAL_OR_KEYWORD", 0], ["b", "POSITIONAL_OR_KEYWORD", 1]], 0),
        ([["a", "POSITIONAL_OR_KEYWORD"], ["b", "POSITIONAL_OR_KEYWORD", 2]], 1),
        ([["a", "POSITIONAL_OR_KEYWORD"], ["b", "POSITIONAL_OR_KEYWORD", 1], ["c", "KEYWORD_ONLY"]], 1),
        ([["b", "POSITIONAL_OR_KEYWORD", 1], ["a", "POSITIONAL_OR_KEYWORD"]], 1),
        ([["a", "POSITIONAL_OR_KEYWORD"]], 2),
    ],
)
def test_the_comparison_tells_a_break_from_an_addition(new, faults):
    old = {"f": [["a", "POSITIONAL_OR_KEYWORD"], ["b", "POSITIONAL_OR_KEYWORD", 1]]}
    assert len(breaks(old, {"f": new, "g": []})) == faults
    assert breaks(old, {}) == ["/f is gone"]

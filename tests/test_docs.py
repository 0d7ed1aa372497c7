"""The commands and examples of the README and the docs work as they are printed."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from commands import ROOT, rows
from memgrad_bench import __version__, beta, line_search, method
from memgrad_bench.auditing.verdicts import VERDICTS
from memgrad_bench.config.load import Config

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    return [(language, text) for language, text in found if language in languages]


def follow(page, memgrad):
    """Do what a reader would: save each config as paper.yaml, and type each command."""
    for language, text in blocks(page, "sh", "yaml"):
        if language == "yaml":
            Path("paper.yaml").write_text(text, encoding="utf-8")
            continue
        for line in text.splitlines():
            match shlex.split(line, comments=True):
                case ["memgrad", *arguments, ">", file]:
                    Path(file).write_text(memgrad(*arguments).stdout, encoding="utf-8")
                case ["memgrad", *arguments]:
                    memgrad(*arguments)
                case ["cd", folder]:
                    os.chdir(folder)
                case ["make", target]:  # CI runs the real ones
                    subprocess.run(["make", "--dry-run", target], cwd=ROOT, check=True, capture_output=True)
                case command:
                    assert command[:2] == ["pip", "install"]


def test_the_tutorial(memgrad, tmp_path):
    follow("docs/tutorial.md", memgrad)
    assert r"\toprule" in Path("table.tex").read_text()
    assert Path("profile.pdf").read_bytes().startswith(b"%PDF")
    assert {row["solver"] for row in rows("results/paper/profile.csv")} == {"New mu=0.1", "New mu=1", "PRP+", "HZ"}
    assert {row["status"] for row in rows("results/experiment/runs.csv")} == {"converged"}
    # A referee is sent two files, and nothing else.
    (referee := tmp_path / "referee").mkdir()
    shutil.copy("paper.yaml", referee)
    shutil.copy("results/paper/baseline.csv", referee)
    os.chdir(referee)
    command = re.search(r"`memgrad (check .*--out.*?)`", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"))[1]
    assert "all 20 runs match" in memgrad(*command.split()).stdout


def test_the_page_of_outputs(memgrad):
    follow("docs/outputs.md", memgrad)
    assert r"\label{tab:steps}" in Path("steps.tex").read_text()
    assert all(Path(name).stat().st_size for name in ("problems.xlsx", "profile.pdf", "path.svg", "rates.png"))
    assert {row["status"] for row in rows("results/paper/runs.csv")} == {"converged"}


def test_the_readme(memgrad):
    follow("README.md", memgrad)
    lines = {}
    for cell in rows("results/liu_zheng/audit.csv"):
        computed = cell["measured"].replace("max-iterations", "*")
        if cell["verdict"] == "exact":
            computed = f"**{computed}**"
        lines.setdefault(f"| {cell['problem']} | {cell['n']} |", []).append(f" {cell['printed']} | {computed} |")
    table = "\n".join(head + "".join(cells) for head, cells in lines.items())
    assert table in (ROOT / "README.md").read_text(encoding="utf-8")
    assert rows("results/liu_zheng/audit.csv") == rows(ROOT / "results/liu_zheng/audit.csv")
    assert rows("results/liu_zheng/conclusions.csv") == rows(ROOT / "results/liu_zheng/conclusions.csv")


def test_the_python_examples(tmp_path):
    script = "\n".join(text for _, text in blocks("docs/python.md", "python"))
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.startswith("converged"), done.stderr
    assert (done.returncode, list(tmp_path.iterdir())) == (0, [])


def test_the_config_examples(write):
    configs = [Config(write("c.yaml", text)) for _, text in blocks("docs/config.md", "yaml")]
    assert [list(config.default.solvers) for config in configs] == [["DY", "VLS"]]


def test_the_examples_of_formulas(memgrad, write):
    for _, text in blocks("docs/formulas.md", "yaml"):
        data = {"solvers": {"A": "cg"}, "problems": ["booth"]} | yaml.safe_load(text)
        write("c.yaml", yaml.safe_dump(data))
        assert str(Config("c.yaml").default.stop) in memgrad("run", "c.yaml", "--jobs", "1").stdout
        assert {row["status"] for row in rows("results/c/runs.csv")} == {"converged"}


def test_every_method_beta_and_rule_is_described():
    page = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
    assert [name for kind in (method, beta, line_search) for name in kind.built_in() if f"`{name}`" not in page] == []


def test_the_verdict_counts_are_those_of_the_committed_audits():
    page = (ROOT / "docs/reproduction.md").read_text(encoding="utf-8")
    for name in ("liu_zheng", "shi_shen", "yu_zang_liu", "raydan"):
        verdicts = [cell["verdict"] for cell in rows(ROOT / "results" / name / "audit.csv")]
        counts = [len(verdicts), *map(verdicts.count, VERDICTS)]
        line = f"`{name}` | {' | '.join(map(str, counts))} |"
        assert line in page
        assert [each.name for each in PAGES if line in each.read_text(encoding="utf-8")] == ["reproduction.md"]


def test_the_readmes_conclusions_are_the_committed_ones():
    page = (ROOT / "README.md").read_text(encoding="utf-8")
    for name in ("liu_zheng", "shi_shen", "yu_zang_liu", "raydan"):
        found = rows(ROOT / "results" / name / "conclusions.csv")
        kinds = ("reproduced", "not-reproduced", "inconclusive")
        columns = [", ".join(row["solver"] for row in found if row["conclusion"] == kind) for kind in kinds]
        assert [name, *columns] in [[cell.strip(" `") for cell in line.split("|")[1:5]] for line in page.splitlines()]


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == __version__


def test_the_way_of_a_run_names_modules_that_exist():
    modules = re.findall(r"(?m)^\d+\. `([\w/]+\.py)`", (ROOT / "docs/development.md").read_text(encoding="utf-8"))
    assert len(modules) >= 10
    assert [name for name in modules if not (ROOT / "memgrad_bench" / name).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]

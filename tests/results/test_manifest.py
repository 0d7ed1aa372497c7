"""The manifests of the releases, read as types."""

import json

import pytest

from commands import ROOT
from memgrad_bench import InputError
from memgrad_bench.results.folder import read_manifest
from memgrad_bench.results.manifest import ProblemFacts

RELEASES = ROOT / "tests/release"
FORMULAS = RELEASES / "dca2247/results/formulas"


@pytest.mark.parametrize("file", sorted(RELEASES.rglob("manifest.json")), ids=lambda file: file.parent.name)
def test_a_released_manifest_is_written_back_unchanged(file):
    assert read_manifest(file.parent).as_json() + "\n" == file.read_text(encoding="utf-8")


def test_each_key_reaches_its_field():
    manifest = read_manifest(FORMULAS / "readings/armijo")
    config = manifest.config
    assert manifest.rows["Booth start 1", 2] == ProblemFacts("(10, 10)", 1154, 0)
    assert config.cases["Booth start 2", 2].spec.start.x0 == [25, 25]
    assert (config.reading, config.overrules) == ("armijo", {"New": "The paper has a Wolfe search."})
    assert [config.stop_of(label).max_iterations for label in ("New", "Memory")] == [40, 15]
    assert config.countings["PRP+"].ni_from == 1


@pytest.mark.parametrize("damage", [{"stop": 3}, {"problems": [{"n": 2}]}, {"table": {"counts": []}}])
def test_a_damaged_config_is_refused_in_one_message(write, damage):
    data = json.loads((FORMULAS / "manifest.json").read_bytes())
    data["config"] |= damage
    with pytest.raises(InputError, match=r"manifest\.json is damaged"):
        read_manifest(write("out/manifest.json", json.dumps(data)).parent)

"""Fitting readings to a config's printed table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from memgrad_bench.auditing.published import printed_cells
from memgrad_bench.auditing.search import Search, search
from memgrad_bench.config.load import Config
from memgrad_bench.render.findings import search_text
from memgrad_bench.results.writing import open_store
from memgrad_bench.running.runner import How, Runner, Work


@dataclass(frozen=True)
class Searched:
    found: Search
    text: str
    work: Work


def search_readings(
    config: str | Path,
    out: Path | None = None,
    keep: Sequence[str] = (),
    count: int = 3,
    published: Path | None = None,
    **how: Unpack[How],
) -> Searched:
    """At most `count` readings, to stand beside the config's own that `keep` names."""
    loaded = Config(config, published)
    cells = printed_cells(loaded)
    with Runner(open_store(loaded, out), **how) as runner:
        found = search(loaded, cells, runner, keep, count)
    return Searched(found, search_text(found, len(cells)), runner.work)

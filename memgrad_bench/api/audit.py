"""Holding a config's runs against its printed table."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from memgrad_bench.api.outdated import name_outdated
from memgrad_bench.api.run import save
from memgrad_bench.auditing.audit import Audit, audit
from memgrad_bench.auditing.conclusions import Conclusion
from memgrad_bench.auditing.files import claim_text, conclusions_text
from memgrad_bench.auditing.published import printed_cells
from memgrad_bench.auditing.verdicts import Finding, findings_text
from memgrad_bench.config.load import Config
from memgrad_bench.core.errors import InputError
from memgrad_bench.render.audit import audit_text
from memgrad_bench.results.folder import results_folder
from memgrad_bench.results.ledger import AUDIT_FILES
from memgrad_bench.results.writing import open_store
from memgrad_bench.running.run import Cell, errors_of
from memgrad_bench.running.runner import How, Runner, Work

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Audited:
    found: Audit
    text: str
    folder: Path
    errors: list[str]
    work: Work


def audit_table(
    config: str | Path,
    out: Path | None = None,
    reruns: int = 5,
    published: Path | None = None,
    width: int | None = None,
    details: bool = False,
    seconds: float | None = None,
    **how: Unpack[How],
) -> Audited:
    """Run the config and its readings, judge the printed table, and write the results with the audit."""
    began = time.time()
    if seconds is not None and not seconds > 0:
        raise InputError("--seconds must be a positive number")
    loaded = Config(config, published)
    cells = printed_cells(loaded)
    with Runner(open_store(loaded, out, [None, *loaded.readings], AUDIT_FILES), **how) as runner:
        if seconds:
            runner.deadline = began + seconds
        found = audit(loaded, cells, runner, reruns)
    for reading, runs in found.runs.items():
        files = {
            "audit.csv": findings_text(found.cells),
            "conclusions.csv": conclusions_text(found.conclusions),
            "claim.csv": claim_text(loaded.proposed, found),
        }
        experiment = loaded.experiment(reading)
        done = [case for case in experiment.cases if (case.label, case.n) not in found.unfinished]
        if runs:
            save(loaded, out, replace(experiment, cases=done), runs, None if reading else files)
    for reading in found.runs:
        name_outdated(loaded, out, reading)
    folder = results_folder(loaded, out)
    text = audit_text(loaded, found, width, details)
    return Audited(found, text, folder, errors_of(*found.runs.values()), runner.work)


class AuditFrames(NamedTuple):
    conclusions: "pd.DataFrame"
    cells: "pd.DataFrame"


def audit_frames(
    config: str | Path | Mapping[str, Any],
    published: str | Path | None = None,
    *,
    reruns: int = 5,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> AuditFrames:
    """What `memgrad audit` writes to conclusions.csv and to audit.csv. Nothing is written."""
    import pandas as pd

    loaded = Config(config, Path(published) if published else None)
    cells = printed_cells(loaded)
    with Runner(None, jobs=jobs, scheduler=scheduler) as runner:
        found = audit(loaded, cells, runner, reruns)
    return AuditFrames(
        pd.DataFrame(
            [(label, *each) for label, each in found.conclusions.items()], columns=["solver", *Conclusion._fields]
        ),
        pd.DataFrame([(*cell, *each) for cell, each in found.cells.items()], columns=[*Cell._fields, *Finding._fields]),
    )

"""Telling which files of a results folder no longer follow from its runs and its config."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from memgrad_bench.auditing.published import PrintedCell
from memgrad_bench.auditing.verdicts import Findings, measured_text, printed_text, read_findings
from memgrad_bench.config.load import Config
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import notes
from memgrad_bench.results.folder import locked, read_manifest, read_results, results_folder
from memgrad_bench.results.ledger import AUDIT_FILES, Ledger, content_digest
from memgrad_bench.results.results import Results


def name_outdated(config: Config, out: Path | None, reading: str | None, printed: Sequence[PrintedCell] = ()) -> None:
    folder = results_folder(config, out, reading)
    with locked(folder):
        ledger = Ledger(folder)
        with suppress(InputError):  # a damaged audit is for `report` to refuse
            unmarked = ledger.is_ours("audit.csv") and "audit.csv" not in ledger.outdated
            if unmarked and not current_audit(ledger, read_results(folder), printed):
                ledger.outdate([*AUDIT_FILES, "report.html"])
                ledger.write({})
    audits = [name for name in ledger.outdated if name in AUDIT_FILES]
    renewed_by = {
        "memgrad audit": audits,
        "memgrad report": [name for name in ledger.outdated if name not in audits],
        "memgrad run --reading NAME": _outdated_readings(config, folder) if reading is None else [],
    }
    if parts := [f"{', '.join(names)} (renew by `{command}`)" for command, names in renewed_by.items() if names]:
        notes.warning(f"outdated in {folder}: {'; '.join(parts)}")


def current_audit(ledger: Ledger, results: Results, printed: Sequence[PrintedCell] = ()) -> Findings | None:
    """The folder's audit, unless it is of other runs or of another printed table."""
    entries, runs, style = ledger.entries, results.counted, results.style
    table = ledger.path_of(entries.published)
    if "audit.csv" in ledger.outdated or (table.is_file() and content_digest(table) != entries.published_digest):
        return None
    audit = read_findings(ledger.folder / "audit.csv")
    now = {cell.key: printed_text(cell.counts, style) for cell in printed}
    if printed and now != {cell: each.printed for cell, each in audit.items()}:
        return None
    same = all(cell in runs and each.measured == measured_text(runs[cell], style) for cell, each in audit.items())
    return audit if same else None


def _outdated_readings(config: Config, folder: Path) -> list[str]:
    names = []
    for each in sorted(folder.glob("readings/*")):
        with suppress(InputError):
            experiment = config.readings.get(each.name)
            if (manifest := read_manifest(each)) and not (experiment and manifest.config.equals(experiment.as_data())):
                names.append(f"readings/{each.name}")
    return names

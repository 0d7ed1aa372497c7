"""The results folder: what is written there, and reading it back."""

import json
import os
import platform
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock

from memgrad_bench import __version__
from memgrad_bench.config.counting import Counting
from memgrad_bench.config.experiment import TITLES, Experiment, TableStyle, matching
from memgrad_bench.config.load import Config
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import read_text
from memgrad_bench.core.messages import explain, notes
from memgrad_bench.core.result import Stop
from memgrad_bench.core.spelling import canonical
from memgrad_bench.results.drift import find_drift
from memgrad_bench.results.ledger import AUDIT_FILES, REPORT_FILES, RUN_FILES, Ledger, content_digest
from memgrad_bench.results.sheets import read_runs, runs_text, traces_text
from memgrad_bench.running.environment import versions
from memgrad_bench.running.run import IMPORTED, Cell, Runs, counted, rows_and_solvers
from memgrad_bench.running.store import Store

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Results:
    runs: Runs
    manifest: dict[str, Any]

    @classmethod
    def of(cls, experiment: Experiment, runs: Runs) -> "Results":
        # A cluster's workers may have other libraries than this process, and than each other.
        used = {str(run.versions): dict(run.versions) for run in runs.values() if run.versions}
        first, *others = sorted(used.values(), key=lambda each: each == versions()) or [versions()]
        manifest = {
            "format_version": FORMAT_VERSION,
            "config": experiment.as_data(),
            "differences": list(dict.fromkeys(cell.problem for cell, run in runs.items() if run.differences)),
            "rows": [
                {
                    "problem": cell.problem,
                    "n": cell.n,
                    "start": run.start,
                    "f0": run.trace[0].f,
                    "minimum": run.minimum,
                }
                for cell, run in {cell.row: (cell, run) for cell, run in runs.items() if run.trace}.values()
            ],
            "versions": {"memgrad": __version__, **first},
            **({"other_versions": others} if others else {}),
            "machine": {"system": platform.platform(), "processor": platform.machine(), "cores": os.cpu_count()},
        }
        return cls(runs, manifest)

    @property
    def config(self) -> dict[str, Any]:
        return dict(self.manifest["config"])

    @property
    def style(self) -> TableStyle:
        return TableStyle.of(self.config["table"])

    @property
    def stop(self) -> Stop:
        return Stop.of(self.config["stop"])

    @property
    def rows(self) -> dict[tuple[str, int], dict[str, Any]]:
        """What the runs found of each problem; nothing, in a folder of the first release."""
        return {(each["problem"], each["n"]): each for each in self.manifest.get("rows", [])}

    def select(self, problems: Sequence[str] = (), solvers: Sequence[str] = ()) -> "Results":
        """Only the rows and columns that match a glob; the columns come in the order of the globs."""
        names = {(each["label"], each["n"]): each.get("name") for each in self.config.get("problems", [])}
        rows, labels = rows_and_solvers(self.runs)
        kept = [
            rows[index] for index in matching(problems, [(row[0], names.get(row) or row[0]) for row in rows], "problem")
        ]
        columns = [
            labels[index] for glob in solvers for index in matching([glob], [(each,) for each in labels], "solver")
        ]
        cells = (Cell(*row, label) for row in kept for label in columns or labels)
        return Results({cell: self.runs[cell] for cell in cells if cell in self.runs}, self.manifest)

    def styled(self, changes: Mapping[str, Any]) -> "Results":
        """With other keys of `table`. A paper's names stay with their counts."""
        table = self.config["table"] | dict(changes)
        if "counts" in changes and "names" not in changes and (old := self.style).names:
            names = dict(zip(old.counts, old.names, strict=True))
            table["names"] = [names.get(name, TITLES.get(name, name)) for name in map(canonical, changes["counts"])]
        TableStyle.of(table)
        return Results(self.runs, self.manifest | {"config": self.config | {"table": table}})

    def with_imported(self, imported: Runs) -> "Results":
        """Those of its rows, as further columns. One under the label of a column of its own is left out."""
        own = {cell: run for cell, run in self.runs.items() if run.backend != IMPORTED}
        rows, labels = rows_and_solvers(own or imported)
        every = own | {cell: run for cell, run in imported.items() if not own or cell.solver not in labels}
        labels = rows_and_solvers(every)[1]
        cells = (Cell(*row, label) for row in rows for label in labels)
        return Results({cell: every[cell] for cell in cells if cell in every}, self.manifest)

    @property
    def stops(self) -> dict[str, Stop]:
        return {label: Stop.of(each) for label, each in self.config.get("stops", {}).items()}

    @property
    def countings(self) -> dict[str, Counting]:
        return {label: Counting.of(each) for label, each in self.config.get("countings", {}).items()}

    @property
    def counted(self) -> Runs:
        """The runs as the table counts them; `runs` always has memgrad's own counts."""
        return counted(self.runs, self.countings)


def results_folder(config: Config, out: Path | None, reading: str | None = None) -> Path:
    folder = Path("results", config.name) if out is None else out
    return folder if reading is None else folder / "readings" / reading


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest, if there is one. A folder that this version must not touch is refused."""
    path = folder / "manifest.json"
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a results folder")
    if not path.exists():
        return None
    try:
        manifest: dict[str, Any] = json.loads(read_text(path, limit=None))
        version = manifest["format_version"]
        newer = version > FORMAT_VERSION
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or is not memgrad's; remove it or choose another folder") from None
    if newer:
        writer = manifest.get("versions", {}).get("memgrad", "a newer version")
        raise InputError(
            f"{folder} has format version {version}, written by memgrad {writer}; "
            f"this memgrad {__version__} reads up to version {FORMAT_VERSION}, so upgrade it"
        )
    return manifest


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other commands from the folder, so that its files always come from one of them."""
    with ExitStack() as stack:
        if folder.is_dir():
            with suppress(OSError, NotImplementedError):  # a read-only folder has no writers to wait for
                stack.enter_context(FileLock(folder / ".lock"))
        yield


def open_store(
    config: Config, out: Path | None, readings: Sequence[str | None] = (), also: Sequence[str] = ()
) -> Store:
    """The store that a config and its readings share.

    Before any run, it makes sure that the results of `readings` can be written, and the files `also`.
    """
    for reading in (None, *readings):
        read_manifest(folder := results_folder(config, out, reading))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from None
        with locked(folder):
            Ledger(folder).claim([*RUN_FILES * (reading in readings), *(also if reading is None else ())])
    return Store(results_folder(config, out))


def read_imported(folder: Path) -> Runs:
    return read_runs(folder / "imported.csv") if Ledger(folder).is_ours("imported.csv") else {}


def write_results(folder: Path, results: Results, others: Mapping[str, str], config: Config | None) -> None:
    """What was made from other runs, or from another printed table, becomes outdated unless it is in `others`."""
    files = {
        "runs.csv": runs_text(results.runs),
        "traces.csv": traces_text(results.runs),
        **others,
        "manifest.json": json.dumps(results.manifest, indent=2, ensure_ascii=False, default=repr) + "\n",
    }
    with locked(folder):
        ledger = Ledger(folder)
        if config is None:  # an import, which leaves the audit of the other columns as it is
            ledger.outdate(REPORT_FILES)
            ledger.write(
                {name: text for name, text in files.items() if name != "traces.csv" or not (folder / name).exists()}
            )
            return
        entries, source = ledger.entries, ledger.path_to(config.path)
        if entries.config not in ("", source) and (other := ledger.path_of(entries.config)).is_file():
            notes.warning(f"{folder} held the results of {other}, which these replace; --out gives each its own folder")
        entries.config = source
        _outdate(ledger, results, files)
        published = content_digest(config.published or ledger.path_of(entries.published))  # --published named that
        if "audit.csv" in others and config.published:
            entries.published, entries.published_digest = ledger.path_to(config.published), published
        elif entries.published and published != entries.published_digest and "audit.csv" not in ledger.outdated:
            ledger.outdate([*AUDIT_FILES, "report.html"])
        ledger.write(files)


def _outdate(ledger: Ledger, results: Results, files: Mapping[str, str]) -> None:
    def changes(name: str) -> bool:
        return name in files and content_digest(ledger.folder / name) != content_digest(files[name])

    try:
        old = read_results(ledger.folder)
    except InputError:  # as after a git clone, where an audit has only its own columns to tell by
        ledger.outdate(REPORT_FILES)
        return
    same_config = is_of(old.manifest, results.config)
    if not same_config or changes("runs.csv"):
        ledger.outdate(REPORT_FILES)
    if not same_config or find_drift(old.runs, results.runs, 0.0):
        ledger.outdate(AUDIT_FILES)
    if changes("audit.csv") or ("audit.csv" in files and "audit.csv" in ledger.outdated):
        ledger.outdate(["report.html"])


def is_of(manifest: Mapping[str, Any], config: Mapping[str, Any]) -> bool:
    """Whether the manifest is that of this resolved config."""
    return bool(manifest.get("config") == json.loads(json.dumps(config, default=repr)))


def read_results(folder: Path) -> Results:
    """Call it inside `locked`."""
    manifest = read_manifest(folder)
    if manifest is None:
        raise InputError(f"{folder} holds no results (no manifest.json); `memgrad run CONFIG` writes them")
    results = Results(read_runs(folder / "runs.csv"), manifest)
    try:
        _ = results.style, results.stop, results.stops, results.countings, results.rows, manifest["differences"]
        _ = [results.config[key] for key in ("title", "reading", "why", "assumed")]
    except (InputError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{folder / 'manifest.json'} is damaged: {explain(error)}") from None
    if not results.runs:
        raise InputError(f"{folder / 'runs.csv'} has no runs")
    return results

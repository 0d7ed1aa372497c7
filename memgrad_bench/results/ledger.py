"""What memgrad wrote in a results folder: so that no other file is replaced, and none that is outdated passes unnamed.

A folder may have no ledger, as after a git clone. Its files are then known by their first lines.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from pydantic import TypeAdapter

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import as_bytes, write_files
from memgrad_bench.core.messages import notes

LEDGER, KEPT = ".written.json", ".kept"
PLOTS = "plots"
RUN_FILES = ("runs.csv", "traces.csv", "table.md", "table.tex", "manifest.json")
REPORT_FILES = ("report.html", "profile.csv", "data_profile.csv", PLOTS)
AUDIT_FILES = ("audit.csv", "conclusions.csv", "claim.csv")

_SIGNATURES = {
    "runs.csv": "^problem,n,solver,status,ni,nf,ng,f,gnorm,",
    "imported.csv": "^problem,n,solver,status,ni,nf,ng,f,gnorm,",
    "baseline.csv": "^problem,n,solver,status,",
    "traces.csv": "^problem,n,solver,ni,nf,ng,f,gnorm",
    "audit.csv": "^problem,n,solver,verdict,evidence,",
    "conclusions.csv": "^solver,conclusion,evidence",
    "claim.csv": "^proposed,rival,count,",
    "profile.csv": "^metric,solver,tau,fraction",
    "data_profile.csv": "^solver,budget,fraction",
    "table.md": "^- Cells are ",
    "table.tex": r"^% Needs \\usepackage\{booktabs\}\.",
    "manifest.json": "format_version",
    "report.html": "<h2 id=manifest>",
}
_INHERITED = ""  # in place of a digest: a file from before the ledger


@dataclass
class Entries:
    written: dict[str, str] = field(default_factory=dict)  # each file's digest, by its path in the folder
    outdated: list[str] = field(default_factory=list)
    config: str = ""  # this and the next are paths from the folder
    published: str = ""
    published_digest: str = ""  # when it was audited


class Ledger:
    """Make and use it inside `locked`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            self.entries = TypeAdapter(Entries).validate_json((folder / LEDGER).read_bytes())
        except (OSError, ValueError):
            self.entries = Entries(dict.fromkeys(self._inherited(), _INHERITED))

    def _inherited(self) -> list[str]:
        if not _is_signed(self.folder / "manifest.json"):
            return []
        names = [name for name in _SIGNATURES if _is_signed(self.folder / name)]
        pattern = r"(profile-[a-z0-9-]+|data-profile|convergence-\d\d-[a-z0-9-]+)\.(png|pdf)"
        plots = (each.name for each in (self.folder / PLOTS).glob("*") if re.fullmatch(pattern, each.name))
        return names + [f"{PLOTS}/{name}" for name in plots if "report.html" in names]

    def claim(self, names: Iterable[str]) -> None:
        """Refuse if any of these files is there and is not ours."""
        for name in names:
            path = self.folder / name
            if path.exists() and path.stat().st_size and not (self._is_unchanged(name) or self.is_ours(name)):
                raise InputError(f"{path} is not memgrad's, and would be replaced; move it, or choose another folder")

    def is_ours(self, name: str) -> bool:
        """Whether memgrad wrote it, though it may have been edited since."""
        if name in _SIGNATURES:
            return _is_signed(self.folder / name)
        return self.entries.written.get(name) == _INHERITED or self._is_unchanged(name)

    def write(self, files: Mapping[str, str | bytes]) -> None:
        """Of each old file that may hold an edit, a copy is kept."""
        self.claim(files)
        contents = {name: as_bytes(content) for name, content in files.items()}
        copies: dict[Path, bytes] = {}
        edited = []
        for name, content in contents.items():
            old = path.read_bytes() if (path := self.folder / name).exists() else content
            if old.replace(b"\r\n", b"\n") != content.replace(b"\r\n", b"\n") and not self._is_unchanged(name):
                copies[copy := self._copy_of(name, old)] = old
                if self.entries.written.get(name) != _INHERITED:
                    edited.append(f"{path} was not as memgrad last wrote it here, so it is kept as {copy}")
            self.entries.written[name] = content_digest(content)
        renewed = {PurePosixPath(name).parts[0] for name in files}
        self.entries.outdated = [name for name in self.entries.outdated if name not in renewed]
        own = {self.folder / name: content for name, content in contents.items()}
        write_files({**copies, **own, self.folder / LEDGER: json.dumps(vars(self.entries), indent=1)})
        for each in edited:
            notes.warning(each)

    def remove_plots(self, keeping: Iterable[str]) -> None:
        """Those of ours that a new report does not have."""
        for name in sorted(self.entries.written.keys() - set(keeping)):
            if re.fullmatch(rf"{PLOTS}/[\w.-]+", name):
                with suppress(OSError):
                    if self._is_unchanged(name):
                        (self.folder / name).unlink()
                    elif self.is_ours(name):
                        copy = self._copy_of(name, (self.folder / name).read_bytes())
                        copy.parent.mkdir(exist_ok=True)
                        (self.folder / name).replace(copy)

    def outdate(self, names: Iterable[str]) -> None:
        """Those of these that are ours count as outdated until they are written again."""
        there = [name for name in names if self.is_ours("report.html" if name == PLOTS else name)]
        self.entries.outdated = list(dict.fromkeys([*self.entries.outdated, *there]))

    @property
    def outdated(self) -> list[str]:
        return [name for name in self.entries.outdated if (self.folder / name).exists()]

    def path_to(self, file: Path) -> str:
        try:
            return Path(os.path.relpath(file.resolve(), self.folder.resolve())).as_posix()
        except ValueError:  # another drive
            return str(file.resolve())

    def path_of(self, entry: str) -> Path:
        return Path(os.path.normpath(self.folder.resolve() / entry))

    def _is_unchanged(self, name: str) -> bool:
        return self.entries.written.get(name, "") == content_digest(self.folder / name)

    def _copy_of(self, name: str, content: bytes) -> Path:
        return self.folder / KEPT / f"{Path(name).stem}-{content_digest(content)[:8]}{Path(name).suffix}"


def _is_signed(path: Path) -> bool:
    """A spreadsheet may have changed its separators, quotes and encoding."""
    try:
        text = path.read_bytes().decode("ascii", errors="ignore")
    except (OSError, ValueError):
        return False
    text = text.translate({0: None, ord('"'): None, ord(";"): ",", ord("\t"): ",", ord("\r"): "\n"})
    return bool(re.search(_SIGNATURES[path.name], text, re.IGNORECASE | re.MULTILINE))


def content_digest(content: Path | str | bytes) -> str:
    """Of a file or of content; "none" if the file cannot be read."""
    try:
        data = content.read_bytes() if isinstance(content, Path) else as_bytes(content)
    except (OSError, ValueError):
        return "none"
    return hashlib.sha256(data).hexdigest()[:32]

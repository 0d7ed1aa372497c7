"""An experiment: solvers by cases, with a stopping rule and the style of its table."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any, Literal

from memgrad_bench.config.cases import Case
from memgrad_bench.config.counting import Counting
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.options import Option, options_of, resolve_options
from memgrad_bench.core.result import Stop
from memgrad_bench.core.spelling import canonical, choose, suggestion
from memgrad_bench.solvers.spec import SolverSpec

COUNTS = ("ni", "nf", "ng")
TITLES = {"ni": "NI", "nf": "NF", "ng": "NG", "f": "f", "gnorm": "|g|", "seconds": "Time", "cpu": "CPU"}
MEASURES = (*TITLES, "restarts")  # what a cell can hold


@dataclass(frozen=True)
class TableStyle:
    """What the table shows."""

    counts: list[str]
    separator: str = "/"
    names: list[str] | None = None  # a paper's own names for the counts
    dim: bool = True
    time: Literal["none", "column", "row"] = "none"
    totals: bool = False
    solved: bool = False
    best: bool = False
    same_minimum: bool = False  # sums and ratios leave out a row in which a run ends clearly too high
    against: str | None = None  # a solver's label
    subcolumns: bool = False
    caption: str | None = None
    label: str | None = None
    latex: dict[str, str] | None = None  # for a label, what LaTeX gets in its place

    @property
    def whole_counts(self) -> list[str]:
        """Those that an audit compares."""
        return [name for name in self.counts if name in COUNTS] or list(COUNTS)

    @classmethod
    def of(cls, given: object) -> "TableStyle":
        style = cls(**resolve_options(style_options(), given))
        with inside("counts"):
            counts = [choose(name, MEASURES, "count") for name in style.counts]
            if not counts or len(set(counts)) < len(counts):
                raise InputError(f"must list one or more of {', '.join(MEASURES)}, each once")
        if style.names is not None and len(style.names) != len(counts):
            raise InputError(f"must have one name for each of the {len(counts)} counts", "names")
        if not re.fullmatch(r"[^0-9\n]+", style.separator):
            raise InputError("must be text without digits, so that the counts stay apart", "separator")
        if not re.fullmatch(r"[\w:.+-]+", style.label or "x", re.ASCII):
            raise InputError("must be made of letters, digits and : . _ + -, as \\label needs", "label")
        for label, text in (style.latex or {}).items():
            bare = re.sub(r"\\.", "", text)
            if bare.count("{") != bare.count("}") or bare.count("$") % 2 or re.search("[%&\n]", bare):
                raise InputError("must be LaTeX for one cell, with its braces and $ in pairs", "latex", label)
        return replace(style, counts=counts)


def style_options() -> dict[str, Option]:
    return options_of(TableStyle) | {"counts": Option(list[str], list(COUNTS))}


@dataclass(frozen=True)
class Experiment:
    """Solvers by cases, with every default filled in."""

    title: str
    stop: Stop
    solvers: dict[str, SolverSpec]
    cases: list[Case]
    table: TableStyle
    assumed: list[str]
    code: Code
    reading: str | None = None
    why: str = ""
    overrules: dict[str, str] = field(default_factory=dict)  # by column: what of the paper's text it sets aside
    inferred: str = ""  # the reason for the settings that were inferred from printed counts, if it has any
    # By the solver's label: its options as the config writes them, and what it has of its own.
    written: dict[str, dict[str, Any]] = field(default_factory=dict)
    stops: dict[str, Stop] = field(default_factory=dict)
    countings: dict[str, Counting] = field(default_factory=dict)

    def stop_of(self, label: str) -> Stop:
        return self.stops.get(label, self.stop)

    def as_data(self) -> dict[str, Any]:
        """The resolved config, for the manifest."""
        own = {
            "stops": {label: asdict(each) for label, each in self.stops.items() if label in self.solvers},
            "countings": {label: asdict(each) for label, each in self.countings.items() if label in self.solvers},
        }
        return {
            "title": self.title,
            "reading": self.reading,
            "why": self.why,
            "stop": asdict(self.stop),
            "solvers": {label: solver.as_data() for label, solver in self.solvers.items()},
            "problems": [{"label": case.label, "n": case.n, **case.spec.as_data()} for case in self.cases],
            "table": asdict(self.table),
            "assumed": self.assumed,
            **({"inferred": self.inferred} if self.inferred else {}),
            **({"overrules": self.overrules} if self.overrules else {}),
            **{key: columns for key, columns in own.items() if columns},
        }

    def select(self, problems: Sequence[str] = (), solvers: Sequence[str] = ()) -> "Experiment":
        """Only the rows and columns that match a glob. A row matches by its label or its problem's name."""
        rows = matching(problems, [(case.label, case.spec.name or case.label) for case in self.cases], "problem")
        columns = matching(solvers, [(label,) for label in self.solvers], "solver")
        kept = dict(list(self.solvers.items())[index] for index in columns)
        return replace(
            self,
            cases=[self.cases[index] for index in rows],
            solvers=kept,
            table=replace(
                self.table,
                against=self.table.against if canonical(self.table.against or "") in map(canonical, kept) else None,
            ),
        )


def matching(globs: Sequence[str], names: Sequence[tuple[str, ...]], kind: str) -> list[int]:
    kept = set() if globs else set(range(len(names)))
    for glob in globs:
        found = {
            index
            for index, spellings in enumerate(names)
            if any(name == glob or fnmatchcase(name.casefold(), glob.casefold()) for name in spellings)
        }
        if not found:
            raise InputError(f"no {kind} matches '{glob}'; {suggestion(glob, (each[0] for each in names))}")
        kept |= found
    return sorted(kept)

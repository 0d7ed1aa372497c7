"""A config file, checked whole, as the experiments that it describes: its own, and one for each reading."""

import re
from collections.abc import Mapping
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

from memgrad_bench.config.cases import Case, count_cases, expand_cases, label_text
from memgrad_bench.config.counting import Counting
from memgrad_bench.config.document import Document
from memgrad_bench.config.experiment import Experiment, TableStyle
from memgrad_bench.config.overlay import grid, grid_label, grid_size, merge
from memgrad_bench.config.search_space import SearchSpace
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.files import read_text
from memgrad_bench.core.messages import brief
from memgrad_bench.core.options import known_keys, take_keys, validate
from memgrad_bench.core.spelling import canonical, choose, suggestion
from memgrad_bench.solvers.formulas import checked_stop
from memgrad_bench.solvers.resolve import check_size, option_names, resolve_solver

MAX_RUNS = 200_000
MAX_READINGS = 100

READING_KEYS = ("title", "stop", "solvers", "problems", "problem_options", "table", "assumed")
KEYS = (*READING_KEYS, "published", "proposed", "inferred", "readings", "search", "open")

_INFERRED_WITHOUT_REASON = "Some settings were inferred from the printed counts, and the paper does not state them."


def bundled_configs() -> dict[str, Path]:
    folder = Path(str(resources.files("memgrad_configs")))
    return {file.stem: file for file in sorted(folder.glob("*.yaml"))}


def find_config(name: str | Path) -> Path:
    """A path, or else the name of a bundled config."""
    path, bundled = Path(name), bundled_configs()
    if path.exists() and not path.is_dir():
        return path
    if len(path.parts) == 1:
        for stem, file in bundled.items():
            if canonical(path.name.removesuffix(".yaml")) == canonical(stem):
                return file
    near = [str(file) for file in sorted((path if path.is_dir() else path.parent).glob("*.y*ml"))]
    what = "is a folder, not a config" if path.is_dir() else "is neither a file nor a bundled config"
    raise InputError(f"'{name}' {what}; {suggestion(str(name), [*near, *bundled])}")


class Config:
    """`stated` is the experiment as the config writes it, and `default` has the inferred settings laid over that.

    The argument `published` names a printed table in place of the config's own.
    """

    def __init__(self, name: str | Path | Mapping[str, Any], published: Path | None = None) -> None:
        self.path = Path("experiment") if isinstance(name, Mapping) else find_config(name)
        self.name = self.path.stem
        self.code = Code(self.path.resolve().parent)
        self.document = Document(name if isinstance(name, Mapping) else read_text(self.path), str(self.path))
        self._cases: list[tuple[Any, list[Case]]] = []
        with self.document.locating():
            if self.document.data is None:
                raise InputError("the config is empty; it needs 'solvers' and 'problems'")
            self.data = {key: value for key, value in known_keys(self.document.data, KEYS).items() if value is not None}
            self.stated = self.laid_over({})
        self.inferred: dict[str, Any] = {}  # the changes under that key
        self.default = self.stated
        if "inferred" in self.data:
            with self.document.locating("inferred"):
                self._lay_inferred()
        with self.document.locating():
            with inside("table"):
                self._check_labels(self.default)
            self.published = published or self._published()
            with inside("proposed"):
                proposed = self.data.get("proposed")
                self.proposed = None if proposed is None else choose(proposed, self.default.solvers, "solver label")
            with inside("readings"):
                overlays = _reading_names(self.data.get("readings", {}))
        self.readings: dict[str, Experiment] = {}
        for reading, given in overlays.items():
            with self.document.locating("readings", reading):
                overlay = known_keys(given, ("why", "overrules", *READING_KEYS))
                with inside("why"):
                    why, declared = _sentence(overlay.pop("why", None) or ""), overlay.pop("overrules", None)
                experiment = self.laid_over(overlay)
                with inside("overrules"):
                    texts = declared if isinstance(declared, dict) else dict.fromkeys(experiment.solvers, declared)
                    overrules = {
                        choose(key, experiment.solvers, "solver label"): _sentence(text)
                        for key, text in texts.items()
                        if text
                    }
                self.readings[reading] = replace(experiment, reading=reading, why=why, overrules=overrules)
        self.search, self.open = self._space("search"), self._space("open")

    def _lay_inferred(self) -> None:
        self.inferred = known_keys(self.data["inferred"], ("why", "overrules", *READING_KEYS))
        if "overrules" in self.inferred:
            raise InputError("settings that depart from the paper belong in a reading, not here", "overrules")
        with inside("why"):
            why = _sentence(self.inferred.pop("why", None) or _INFERRED_WITHOUT_REASON)
        self.default = replace(self.laid_over(self.inferred), inferred=why)
        if self.default.solvers.keys() != self.stated.solvers.keys():
            raise InputError("inferred settings may change a column, but not add or remove one", "solvers")

    def inferred_rows(self) -> set[tuple[str, int]]:
        """The label and n of each row whose problem is not as the config states it."""
        if self.default.cases is self.stated.cases:
            return set()
        return {(case.label, case.n) for case in self.default.cases if case not in self.stated.cases}

    @staticmethod
    def _check_labels(experiment: Experiment) -> None:
        style = experiment.table
        with inside("against"):
            choose(style.against or next(iter(experiment.solvers)), experiment.solvers, "solver label")
        for label in style.latex or ():
            known = [*experiment.solvers, *(case.label for case in experiment.cases), *(style.names or ())]
            if label not in known:
                raise InputError(f"no row or column has this label; {suggestion(label, known)}", "latex", label)

    def _space(self, key: str) -> SearchSpace | None:
        with self.document.locating(), inside(key):
            return SearchSpace(self.data[key], self.default, self.variant) if key in self.data else None

    def experiment(self, reading: str | None = None) -> Experiment:
        return self.default if reading is None else self.readings[choose(reading, self.readings, "reading")]

    def laid_over(self, overlay: dict[str, Any]) -> Experiment:
        """The experiment with `overlay` laid over the config."""
        return self._experiment(merge(self.data, overlay))

    def variant(self, setting: dict[str, Any], changes: dict[str, dict[str, Any]]) -> Experiment:
        """The stated columns that `changes` names, with their options changed, under a setting of the whole table."""
        solvers = {}
        for label, change in changes.items():
            with inside("solvers", label):
                solvers[label] = merge(self.stated.written[label], change, ("solvers", label))
        return self._experiment(merge(self.data, setting) | {"solvers": solvers})

    def _experiment(self, data: dict[str, Any]) -> Experiment:
        for key in ("solvers", "problems"):
            if key not in data:
                raise InputError(f"'{key}' is missing; `memgrad init DIR` writes an example")
        _check_number_of_runs(data)
        with inside("title"):
            title = _sentence(data.get("title", self.name))
        with inside("stop"):
            stop = checked_stop(data.get("stop", {}))
        with inside("table"):
            table = TableStyle.of(data.get("table", {}))
        with inside("assumed"):
            given = data.get("assumed", [])
            assumed = [
                " ".join(each.split()) for each in validate(list[str], [given] if isinstance(given, str) else given)
            ]
        cases = self._expand(data["problems"], data.get("problem_options", {}))
        experiment = Experiment(title, stop, {}, cases, table, assumed, self.code)
        for typed, options in data["solvers"].items():
            with inside("solvers", typed):
                for chosen, picked in grid(options, "method"):
                    self._add_solver(experiment, grid_label(label_text(typed), picked), chosen, data.get("stop", {}))
        return experiment

    def _expand(self, problems: Any, shared: Any) -> list[Case]:
        if not isinstance(shared, dict):
            raise InputError(f"expected a mapping of option: value, got {brief(shared)}", "problem_options")
        for known, cases in self._cases:  # most readings leave the problems alone
            if known == (problems, shared):
                return cases
        self._cases.append(((problems, shared), expand_cases(problems, shared, self.code)))
        return self._cases[-1][1]

    def _add_solver(self, experiment: Experiment, label: str, given: Any, shared_stop: Any) -> None:
        if label in experiment.solvers:
            raise InputError(f"there are two columns '{label}'")
        own: dict[str, Any] = {}
        experiment.written[label] = given if isinstance(given, dict) else {"method": given}
        if isinstance(given, dict):  # a user's method may have options of these names
            taken = option_names(given, self.code.lookup)
            own, given = take_keys(given, [key for key in ("stop", "counting") if key not in taken])
        experiment.solvers[label] = resolve_solver(given, self.code.lookup)
        check_size(experiment.solvers[label], max(case.n for case in experiment.cases), self.code.lookup)
        if own.get("stop") is not None:
            with inside("stop"):
                experiment.stops[label] = checked_stop(merge(shared_stop, own["stop"]))
        if own.get("counting") is not None:
            with inside("counting"):
                experiment.countings[label] = Counting.of(own["counting"])

    def _published(self) -> Path | None:
        if "published" not in self.data:
            return None
        with inside("published"):
            return self.path.parent / str(validate(str, self.data["published"])).replace("\\", "/")


def bundled_baseline(config: Config, reading: str | None) -> Path | None:
    """The counts that come with a bundled config."""
    own = bundled_configs().get(config.name)
    if own is None or own.read_bytes() != config.path.read_bytes():
        return None
    path = own.parent / "baselines" / f"{config.name}{f'.{reading}' * bool(reading)}.csv"
    return path if path.exists() else None


def _sentence(text: Any) -> str:
    return " ".join(validate(str, text).split())


def _check_number_of_runs(data: dict[str, Any]) -> None:
    with inside("solvers"):
        if not isinstance(data["solvers"], dict) or not data["solvers"]:
            raise InputError(f"expected a mapping of label: {{method: ...}}, got {brief(data['solvers'])}")
        columns = 0
        for label, options in data["solvers"].items():
            with inside(label):
                columns += grid_size(options)
    with inside("problems"):
        rows = count_cases(data["problems"])
    if rows * columns > MAX_RUNS:
        message = f"{columns:,} solvers by {rows:,} problems are more than the limit of {MAX_RUNS:,} runs"
        raise InputError(message, "solvers" if columns > rows else "problems")


def _reading_names(readings: Any) -> dict[str, Any]:
    if not isinstance(readings, dict):
        raise InputError(f"expected a mapping of name: changes, got {brief(readings)}")
    if len(readings) > MAX_READINGS:
        raise InputError(f"more than the limit of {MAX_READINGS} readings")
    for name in readings:
        if not re.fullmatch(r"\w[\w.+=-]{0,99}", name):
            raise InputError("a reading names a folder, so use letters, digits and - _ . + = only", name)
    if len({canonical(name) for name in readings}) < len(readings):
        raise InputError("two readings differ only in letter case, or in - and _")
    return readings

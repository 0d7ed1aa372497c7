"""The text of a config with the recovered programs written into it."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from memgrad_bench.config.document import Document
from memgrad_bench.config.load import Config
from memgrad_bench.config.usercode import split_reference
from memgrad_bench.config.yaml_writer import yaml_text
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import read_text
from memgrad_bench.recovery.finds import Find

READING = "recovered"

_WHY = "These settings were inferred from the printed counts by `memgrad recover`. The authors' code was not seen."
_CODE_KEYS = ("fun", "jac", "name", "method", "beta", "rule", "line_search")  # their values may name a user's file


def recovered_config(config: Config, finds: Mapping[str, Find], file: Path) -> tuple[str, str | None]:
    """The text for `file`, and the name of the reading that it adds, if a find departs from the config."""
    data = dict(config.data)
    if not finds.keys() <= data["solvers"].keys():  # a grid, whose columns can be changed only one by one
        data["solvers"] = dict(config.stated.written)

    kept = {label: find.change(label) for label, find in finds.items() if not find.departures and find.change(label)}
    inferred = dict(config.inferred)
    solvers = {label: each for label, each in (inferred.get("solvers") or {}).items() if label not in finds} | kept
    inferred.pop("solvers", None)
    if solvers:
        inferred["solvers"] = solvers
    if inferred:
        why = _WHY if kept else config.default.inferred
        data["inferred"] = {"why": why, **inferred}
    else:
        data.pop("inferred", None)

    reading = None
    departing = {label: find for label, find in finds.items() if find.departures}
    if departing:
        reading = _free_name(config)
        changes = {
            "why": _WHY,
            "overrules": {label: stated_text(find) for label, find in departing.items()},
            **inferred,  # a reading is laid over the config without its inferred settings
            "solvers": solvers | {label: find.change(label) for label, find in departing.items()},
        }
        data["readings"] = {**data.get("readings", {}), reading: changes}
    return _text_of(_moved(data, config, file), config), reading


def stated_text(find: Find) -> str:
    """A sentence with the stated settings that a find departs from."""
    statement = find.group.statement
    stated = []
    for name in find.departures:
        if name == "stop":
            stated.append(f"the stopping test {str(statement.stop).partition(';')[0]}")
        else:
            setting = name.replace("line_search.start", "line_search.first")
            stated.append(f"{setting.removeprefix('line_search.')}: {statement.values[setting]}")
    return f"The config states {'; '.join(dict.fromkeys(stated))}."


def _free_name(config: Config) -> str:
    name = READING
    number = 1
    while name in config.readings:
        number += 1
        name = f"{READING}-{number}"
    return name


def _moved(data: dict[str, Any], config: Config, file: Path) -> dict[str, Any]:
    """The config with its paths relative to the new file, and with the printed table that was used."""

    def relative(path: Path) -> str:
        try:
            return Path(os.path.relpath(path.resolve(), file.resolve().parent)).as_posix()
        except ValueError:  # another drive
            return path.resolve().as_posix()

    def with_moved_code(value: Any, key: str) -> Any:
        if isinstance(value, dict):
            return {name: with_moved_code(each, "name" if key == "solvers" else name) for name, each in value.items()}
        if isinstance(value, list):
            return [with_moved_code(each, "name" if key == "problems" else key) for each in value]
        if key in _CODE_KEYS and isinstance(value, str) and ".py:" in value:
            target, function = split_reference(value)
            return f"{relative(config.code.file(target))}:{function}"
        return value

    moved: dict[str, Any] = with_moved_code(data, "")
    if config.published:
        stated = data.get("published")
        path = relative(config.published)
        moved["published"] = {**stated, "file": path} if isinstance(stated, dict) else path
    return moved


def _text_of(data: dict[str, Any], config: Config) -> str:
    """The user's own text, with its comments, if replacing whole sections of it gives this config."""
    text = read_text(config.path).rstrip("\n") + "\n"
    for key in [*config.data, *(key for key in data if key not in config.data)]:
        if data.get(key) == config.data.get(key):
            continue
        new = yaml_text({key: data[key]}) if key in data else ""
        # A section ends with its last indented line, so the comments above the next one stay.
        section = re.search(rf"(?m)^{key}:.*\n(?:(?:(?:#.*)?\n)*[ \t-].*\n)*", text)
        if section:
            text = text[: section.start()] + new + text[section.end() :]
        else:
            text += f"\n{new}"
    with suppress(InputError):  # another section may have used an anchor in a replaced one
        if Document(text, "").data == data:
            return text
    return yaml_text(data)

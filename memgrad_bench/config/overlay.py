"""Laying a reading over a config, and expanding lists of values into grids."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from memgrad_bench.core.errors import InputError, KeyPath, inside
from memgrad_bench.core.spelling import canonical, suggestion
from memgrad_bench.solvers.resolve import DEFAULT_METHOD

Choice = tuple[Any, list[tuple[str, Any]]]  # a value with no lists left, and the (key, item) pairs that were picked

_NAMING_KEYS = {"line-search": "rule", "beta": "name", "direction": "formula", "first": "formula", "restart": "when"}


def merge(base: Any, overlay: Any, path: KeyPath = ()) -> Any:
    """Merge deeply. null removes a key, and a changed method, rule, beta or formula replaces its whole mapping."""
    if not isinstance(overlay, dict):
        return overlay
    naming = _naming_key(path)
    if naming and isinstance(base, str):
        base = {naming: base}
    if not isinstance(base, dict) or (naming and _renamed(base, overlay, naming)):
        base = {}
    merged = dict(base)
    for typed, value in overlay.items():
        key = typed if typed in base else _spelling(base, typed)
        with inside(typed):
            if key not in base and value is None:
                raise InputError(f"there is no '{typed}' to remove; {suggestion(typed, base)}")
            is_new_solver = base and key not in base and path == ("solvers",)
            if is_new_solver and isinstance(value, dict) and _spelling(value, "method") not in value:
                raise InputError(f"no solver has this label, and a new one needs 'method'; {suggestion(typed, base)}")
            if value is None:
                del merged[key]
            else:
                merged[key] = merge(base.get(key), value, (*path, canonical(key)))
    return merged


def _spelling(mapping: dict[str, Any], key: str) -> str:
    return next((each for each in mapping if canonical(each) == canonical(key)), key)


def _naming_key(path: KeyPath) -> str | None:
    """The key that names what the mapping at `path` describes."""
    if path[:1] != ("solvers",):
        return None
    return "method" if len(path) == 2 else _NAMING_KEYS.get(str(path[-1]))


def _renamed(base: dict[str, Any], overlay: dict[str, Any], naming: str) -> bool:
    for key in (naming, "formula") if naming == "name" else (naming,):
        new = overlay.get(_spelling(overlay, key))
        old = base.get(_spelling(base, key), DEFAULT_METHOD if key == "method" else None)
        if new is not None and canonical(str(new)) != canonical(str(old)):
            return True
    return False


def grid_size(value: Any) -> int:
    if isinstance(value, list):
        if not value:
            raise InputError("an empty list leaves nothing to run")
        return sum(grid_size(item) if isinstance(item, dict) else 1 for item in value)
    sizes = []
    for key, item in value.items() if isinstance(value, dict) else ():
        with inside(key):
            sizes.append(grid_size(item))
    return math.prod(sizes)


def grid(value: Any, key: str = "") -> Iterator[Choice]:
    """Every way to pick one item from each list in `value`; the last list varies fastest."""
    if isinstance(value, dict):
        for choices in itertools.product(*(list(grid(item, name)) for name, item in value.items())):
            picked = [pair for _, pairs in choices for pair in pairs]
            yield {name: item for name, (item, _) in zip(value, choices, strict=True)}, picked
    elif isinstance(value, list):
        for item in value:
            for each in [each for each, _ in grid(item)] if isinstance(item, dict) else [item]:
                yield each, [(key, each)]
    else:
        yield value, []


def grid_label(label: str, picked: list[tuple[str, Any]]) -> str:
    """A label with what was picked, as in 'NM memory=5 c1=0.1'."""
    return " ".join([label, *(f"{key}={_shown(value)}" for key, value in picked)])


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return f"({' '.join(f'{key}={_shown(item)}' for key, item in value.items())})"
    return str(value).lower() if isinstance(value, bool) else str(value)

"""From the names in a table to labels: those of a config, or else the table's own."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache

from memgrad_bench.config.cases import Case
from memgrad_bench.config.problem_names import name_of, normal_forms
from memgrad_bench.printed.vocabulary import flattened, folded, without_footnotes

_NAME_AND_SIZE = re.compile(r"(.+?)\s*(?:[/,(]\s*|\s)((?:n ?= ?)?\d[\d,^{}]*)(?:-?D| variables)?\)?")
_START_IN_LABEL = re.compile(r"( start \d+)?( \([^()]+ x0\))?$")


class Rows:
    """The rows of a config, by the names that a table may give them. `aliases` maps other texts to labels."""

    def __init__(self, cases: Iterable[Case], aliases: Mapping[str, str]) -> None:
        self.aliases = aliases
        self.sizes: dict[str, list[int]] = {}
        self.families: dict[str, list[Case]] = {}  # the rows that differ only in their size and their start
        self._by_problem: dict[str, set[str]] = {}
        for case in cases:
            family = _START_IN_LABEL.sub("", case.label)
            self.sizes.setdefault(case.label, []).append(case.n)
            self.families.setdefault(family, []).append(case)
            self._by_problem.setdefault(str(case.spec.name).removeprefix("andrei:"), set()).add(family)

        self._labels = self.sizes.keys() | self.families.keys()
        self._by_form: dict[Hashable, set[str]] = {}
        for label in self._labels:
            for form in (folded(label), _spelling(label)):
                self._by_form.setdefault(form, set()).add(label)
        self.label = cache(self._label)

    def _label(self, typed: str) -> str | None:
        """The label of a row, or of a family of rows."""
        typed = self.aliases.get(typed, typed)
        if typed in self._labels:
            return typed
        for text in dict.fromkeys((without_footnotes(typed), typed)):
            built_in = (name_of(text) or "").removeprefix("andrei:")
            matches = self._by_form.get(folded(text)) or self._by_form.get(_spelling(text))
            matches = matches or self._by_problem.get(built_in)
            if matches and len(matches) > 1:
                return None
            if matches:
                return next(iter(matches))
        return None

    def split(self, typed: str) -> tuple[str | None, str]:
        """The label and the size in a name such as dixmaana/6000."""
        label = self.label(typed)
        parts = _NAME_AND_SIZE.fullmatch(typed)
        if label is None and parts:
            return self.label(parts[1]), parts[2]
        return label, ""


def _spelling(name: str) -> tuple[str, tuple[str, ...]]:
    """Its normal form without the collection. The numbers with a point stay apart, or 1.01 would be 10.1."""
    name = re.sub(r"^(andrei|cutest):", "", name)
    return normal_forms(name).with_digits or name, tuple(re.findall(r"-?\d+\.\d+|(?<==)-\d+", name))


def name_and_size(typed: str) -> tuple[str, str]:
    """Without a config, only a slash or parentheses set a size off from a name."""
    parts = re.fullmatch(r"(.+?) ?(?:/|\(|, ?(?=n))(?:n ?= ?)?(\d+)\)?", typed)
    if parts:
        return parts[1], parts[2]
    return typed, ""


def own_labels(uses: Sequence[tuple[str, Hashable]]) -> dict[str, str]:
    """The label for each name of a table. With each use of a name comes the rest of its cell's key.

    Footnote marks are dropped, and of two spellings the first is kept. But names that share a cell stay apart.
    """
    places: dict[str, set[Hashable]] = {}
    for name, place in uses:
        places.setdefault(name, set()).add(place)

    labels = {}
    first_labels: dict[Hashable, str] = {}
    taken: dict[str, set[Hashable]] = {}
    for name, own_places in places.items():
        plain = flattened(without_footnotes(name))
        label = first_labels.setdefault(_identity(plain), plain)
        shares_a_cell = not own_places.isdisjoint(taken.get(label, ()))
        if shares_a_cell or (label != name and not own_places.isdisjoint(places.get(label, ()))):
            label = flattened(name)
        labels[name] = label
        taken.setdefault(label, set()).update(own_places)
    return labels


def _identity(name: str) -> Hashable:
    built_in = name_of(name)
    if built_in:
        return built_in, normal_forms(name).with_digits
    return folded(name)

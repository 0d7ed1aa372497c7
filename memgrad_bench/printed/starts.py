"""Finding the row of a config that has a printed start."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from memgrad_bench.config.cases import Case
from memgrad_bench.config.catalogue import build_problem, is_collected, start_of
from memgrad_bench.config.usercode import Code
from memgrad_bench.printed.values import real

_ELLIPSIS = re.compile("[.\xb7 ]{2,}|[\u2026\u22ef]")
_POINT = re.compile(r"[(\[](.+)[)\]](?:\^?\{?[T\U0001d447\u22a4']\}?)?")
_MULTIPLE = re.compile(r"([\d.]*) ?\*? ?x_?0")
_ORDINAL = re.compile(r"(?i)(?:start|x_?|v_?|p_?)? ?(\d{1,4})")


def components(text: str) -> list[float] | None:
    """Those of a point such as (1, -2). Of (1, -2, ..., 1, -2), they are those that are repeated."""
    point = _POINT.fullmatch(text)
    if not point:
        return None
    pieces = re.split(r"[,;]", point[1])
    if len(pieces) == 1:
        pieces = point[1].split()
    numbers: list[float] = []
    for index, piece in enumerate(pieces):
        if _ELLIPSIS.fullmatch(piece.strip()):
            return _repeated(numbers, [real(later.strip()) for later in pieces[index + 1 :]])
        number = real(piece.strip())
        if number is None:
            return None
        numbers.append(number)
    return numbers


def _repeated(before: list[float], after: Sequence[float | None]) -> list[float] | None:
    """(1, 2, ..., n) is no such pattern."""
    if not before or any(number not in before for number in after):
        return None
    return before


def case_with_start(text: str, cases: Sequence[Case]) -> Case | None:
    """`cases` are those of one problem at one size. A bare number may be a component, a factor or an ordinal."""
    point = components(text)
    if point is not None:
        return _only([case for case in cases if _starts_at(case, point)])

    multiple = _MULTIPLE.fullmatch(text)
    if multiple:
        return _only([case for case in cases if case.spec.scale == real(multiple[1] or "1")])
    if len(cases) == 1:
        return cases[0]

    number = real(text)
    ordinal = _ORDINAL.fullmatch(text)
    matches = []
    for case in cases:
        is_numbered = ordinal is not None and case.label.endswith(f" start {int(ordinal[1])}")
        is_scaled = case.spec.scale == number and len({each.spec.scale for each in cases}) > 1
        if is_numbered or is_scaled or (number is not None and _starts_at(case, [number])):
            matches.append(case)
    return _only(matches)


def _only(cases: Sequence[Case]) -> Case | None:
    if len(cases) == 1:
        return cases[0]
    return None


def _starts_at(case: Case, point: list[float]) -> bool:
    spec = case.spec
    if spec.start:
        x0 = spec.scale * start_of(spec.start)
    elif is_collected(spec.name):
        x0 = build_problem(spec, Code(Path())).x0
    else:
        return True  # only the user's code knows its start
    return len(point) <= x0.size and bool(np.allclose(np.resize(point, x0.size), x0, rtol=1e-3, atol=0))

"""Read the structure of a CUTEst problem by running the __init__ of its class in S2MPJ.

In CUTEst, f is a sum of groups. A group is a function of a weighted sum of elements, and an element is a function of a
few variables. The __init__ records which elements each group uses, with the weights, constants and parameters.

That code runs unchanged, but with stand-ins for NumPy and for S2MPJ's helpers. The originals copy a whole array for
each item that they add, and they call the system's exp and sin. The stand-ins grow lists and round correctly. So a
problem loads in linear time, and has the same bits on every machine.

The order of the elements and of their uses fixes the order of the sums in f, so a change to it moves counts.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from memgrad_bench import require
from memgrad_bench.formula.separable import Structure

from .files import builder_class

# S2MPJ keeps linear and quadratic terms apart from its elements. Here they become elements of these two types.
ITSELF = "itself"  # the identity, which is also the type of a group that has no function
PRODUCT = "product"  # of two variables

_WORKING_BITS = 120  # far more than the 53 of a float, so that the result rounds correctly
_SMALLEST_SCALE = 1e-15  # S2MPJ ignores a group's scale unless it is larger than this


class _SearchableList(list[Any]):
    """A list in which `np.where(items == name)[0][0]` finds the position of a name, as it does in an array."""

    def __eq__(self, name: object) -> Any:
        return [self.index(name)]


def put(items: Any, index: int, value: Any) -> Any:
    """Stands in for `arrset`: set an item of a list, and first pad the list with None if it is too short."""
    if index >= len(items):
        items.extend([None] * (index + 1 - len(items)))
    items[index] = value
    return items


def _put_in_row(rows: list[Any], i: int, j: int, value: Any) -> list[Any]:
    """Stands in for `loaset`: set item j of row i in a list of lists."""
    if i >= len(rows) or rows[i] is None:
        put(rows, i, _SearchableList())
    put(rows[i], j, value)
    return rows


def _append(items: list[Any], value: Any) -> list[Any]:
    """Stands in for `np.append`, without the copy."""
    if isinstance(value, list):
        items += value
    else:
        items += [value]
    return items


def _index_of_name(name: str, indices: dict[str, int]) -> tuple[int, dict[str, int], bool]:
    """Stands in for `s2mpj_ii`: the index of a name, where a new name gets the next free index."""
    is_new = name not in indices
    if is_new:
        indices[name] = len(indices)
    return indices[name], indices, is_new


def _index_of_variable(problem: Any, name: str, indices: dict[str, int], *defaults: Any) -> tuple[int, dict[str, int]]:
    """Stands in for `s2mpj_nlx`. An unknown variable raises KeyError, where S2MPJ would add it and so change n."""
    return indices[name], indices


def _sparse_matrix(entries: Any, shape: tuple[int, int]) -> dict[tuple[int, int], float]:
    """Stands in for `csr_matrix`: the nonzero entries by (row, column), in that order. Repeated entries are added."""
    values, (rows, columns) = entries
    sums: dict[tuple[int, int], float] = defaultdict(float)
    for row, column, value in zip(rows, columns, values, strict=True):
        sums[row, column] += value
    return {place: sums[place] for place in sorted(sums) if sums[place]}


def _correctly_rounded(name: str) -> Callable[[float], float]:
    """The function of this name in mpmath, which is imported only if a problem calls the function."""

    def function(x: float) -> float:
        require("mpmath", "cutest", "this cutest problem")
        import mpmath

        with mpmath.workprec(_WORKING_BITS):
            return float(getattr(mpmath, name)(float(x)))

    return function


_NUMPY = SimpleNamespace(
    arange=np.arange,
    zeros=np.zeros,
    full=np.full,
    fix=np.fix,
    sqrt=np.sqrt,
    exp=_correctly_rounded("exp"),
    log=_correctly_rounded("log"),
    sin=_correctly_rounded("sin"),
    cos=_correctly_rounded("cos"),
    tanh=_correctly_rounded("tanh"),
    arctan=_correctly_rounded("atan"),
    array=lambda items, dtype=None: _SearchableList(items),
    append=_append,
    where=lambda positions: (positions,),
)
_STAND_INS = {
    "np": _NUMPY,
    "csr_matrix": _sparse_matrix,
    "arrset": put,
    "loaset": _put_in_row,
    "s2mpj_ii": _index_of_name,
    "s2mpj_nlx": _index_of_variable,
    "CUTEst_problem": object,
}


class _AllVariablesNamed(Exception):
    """Ends an __init__ early, when only the number of variables is wanted."""


def count_variables(name: str, arguments: Sequence[float]) -> int:
    """The size n of a problem with these arguments, found without building the rest of it."""
    variable_names: list[str] = []

    class StopsAfterVariables:
        """A base class for the problem. While it declares variables, a problem sets only `xnames` and `xscale`."""

        def __setattr__(self, key: str, value: Any) -> None:
            if key == "xnames":
                variable_names[:] = value
            elif variable_names and key != "xscale":
                raise _AllVariablesNamed
            vars(self)[key] = value

    problem_class = builder_class(name, _STAND_INS | {"CUTEst_problem": StopsAfterVariables})
    with suppress(_AllVariablesNamed):
        problem_class(*arguments)
    return len(variable_names)


class _Use(NamedTuple):
    """One term in the weighted sum of a group."""

    group: int
    element: int
    weight: float


def build_structure(name: str, arguments: Sequence[float]) -> Structure:
    """The structure of a problem with these arguments.

    The elements are the problem's own, then one for each variable, then one for each quadratic term. The groups are
    the problem's own, and then one for all the quadratic terms. In a group, the linear terms come first.
    """
    problem_class = builder_class(name, _STAND_INS)
    built = vars(problem_class(*arguments))
    x0 = np.ravel(built["x0"]).astype(np.float64)
    group_count = len(built["objgrps"])
    element_types = _attribute(built, "elftype", default="")
    element_variables = _attribute(built, "elvar", default=[])

    # The matrix A holds the linear terms, with a row for each group and a column for each variable.
    first_variable = len(element_types)
    element_types += [ITSELF] * x0.size
    element_variables += [[j] for j in range(x0.size)]
    uses = [_Use(group, first_variable + j, weight) for (group, j), weight in built.get("A", {}).items()]
    uses += _nonlinear_uses(built, group_count)

    # The matrix H adds x'Hx / 2 to f.
    if "H" in built:
        for (i, j), entry in built["H"].items():
            uses.append(_Use(group_count, len(element_types), 0.5 * entry))
            element_types.append(PRODUCT)
            element_variables.append([i, j])
        group_count += 1

    uses.sort(key=lambda use: use.group)  # the sort is stable, so the order within a group stays
    groups, elements, weights = np.array(uses).T
    group_types = _attribute(built, "grftype", default=ITSELF, length=group_count)
    scales = _attribute(built, "gscale", default=1.0, length=group_count)
    return Structure(
        x0=x0,
        element_types=np.array(element_types),
        variables=_padded(element_variables, -1),
        element_parameters=_padded(_attribute(built, "elpar", default=[], length=len(element_types)), math.nan),
        group_types=np.array([ITSELF if kind == "TRIVIAL" else kind for kind in group_types]),
        constants=np.array(_attribute(built, "gconst", default=0.0, length=group_count)),
        scales=np.array([scale if abs(scale) > _SMALLEST_SCALE else 1.0 for scale in scales]),
        group_parameters=_padded(_attribute(built, "grpar", default=[], length=group_count), math.nan),
        groups=groups.astype(np.intp),
        elements=elements.astype(np.intp),
        weights=weights.copy(),
    )


def _nonlinear_uses(built: dict[str, Any], group_count: int) -> list[_Use]:
    """The uses of the problem's own elements. If a group states no weights, they are all 1."""
    elements_by_group = _attribute(built, "grelt", default=[], length=group_count)
    weights_by_group = _attribute(built, "grelw", default=None, length=group_count)
    uses = []
    for group, (elements, weights) in enumerate(zip(elements_by_group, weights_by_group, strict=True)):
        for position, element in enumerate(elements):
            weight = 1.0 if weights is None else weights[position]
            uses.append(_Use(group, element, weight))
    return uses


def _attribute(built: dict[str, Any], key: str, default: Any, length: int = 0) -> list[Any]:
    """An attribute of the problem as a new list of at least `length` items, with `default` for those never set."""
    items = built.get(key, [])
    if isinstance(items, np.ndarray):
        items = items.ravel().tolist()
    filled = [default if item is None else item for item in items]
    return filled + [default] * (length - len(filled))


def _padded(rows: list[list[Any]], filler: float) -> Any:
    """Rows of different lengths as one array, with the type of `filler` and with `filler` after the short rows."""
    width = max(map(len, rows))
    full_rows = [list(row) + [filler] * (width - len(row)) for row in rows]
    return np.array(full_rows, dtype=type(filler)).reshape(len(rows), width)

"""A group partially separable function (Conn, Gould and Toint, 1992) as a graph of arrays, with its gradient.

An element is a function of a few variables. A group applies a function G of one number to a weighted sum of elements:

    f(x) = the sum over the groups of G(the weighted sum of the group's elements - constant) / scale.

Groups that are alike are computed side by side. If they have few elements they form a band, which is one loop over
slices of x. The elements of other groups are added up by index. How the groups are gathered decides the order of the
additions, so a change to it moves counts.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from memgrad_bench.arithmetic.vectors import Matrix, Vector
from memgrad_bench.formula.arrays import Array, Arrays, Key, key_of
from memgrad_bench.formula.problem import FunctionAndGradient, functions_of
from memgrad_bench.formula.symbols import Readable, read, simplified

Indices = NDArray[np.intp]

_WIDEST = 32  # the most elements that a group may have, for them to be written out one by one
_MOST_RARE_ELEMENTS = 2 * _WIDEST  # the most elements that are written out for all the rare patterns together
_MOST_BANDS = 8  # for one pattern of group; with more bands, gathering by index is cheaper
_MOST_BENDS = 4 * _MOST_BANDS  # these are enough to show that there would be too many bands
_LONG = 64  # the least number of groups for which it pays to look for bands
_SHARED_USES = 1.5  # elements that are used more often than this, on average, are computed once for all groups


class Structure(NamedTuple):
    """The data of a function. Rows of variables are padded with -1, and rows of parameters with NaN."""

    x0: Vector
    # For each element:
    element_types: NDArray[np.str_]
    variables: Indices
    element_parameters: Matrix
    # For each group:
    group_types: NDArray[np.str_]
    constants: Vector
    scales: Vector
    group_parameters: Matrix
    # For each use of an element by a group, in the order of the groups:
    groups: Indices
    elements: Indices
    weights: Vector


def separable_functions(structure: Structure, types: Mapping[str, Readable]) -> FunctionAndGradient:
    """Return f and g. The function of each type gives its value, and then its derivative by each variable."""
    graph = _Graph(structure, types)
    return functions_of(graph.value(), graph.gradient())


class _Pattern(NamedTuple):
    """What makes groups alike: their own type, and the types of their elements in order."""

    group_type: str
    element_kinds: tuple[int, ...]

    @property
    def width(self) -> int:
        return len(self.element_kinds)


class _Uses(NamedTuple):
    """Uses of elements of one type, by groups that are computed side by side."""

    uses: Indices
    owners: Indices | None  # the place of each use's group among those groups; None if the groups have one use each


class _Evaluated(NamedTuple):
    """Elements of one type, side by side."""

    elements: Indices
    value: Array
    slopes: list[Array]  # the derivative by each variable


class _Graph:
    def __init__(self, structure: Structure, types: Mapping[str, Readable]) -> None:
        self.structure = structure
        self.types = types
        self.arrays = Arrays(structure.x0.size)
        # The kind of an element is the number of its type.
        type_names, self.kind = np.unique(structure.element_types, return_inverse=True)
        # The uses of group i run from first_use[i] up to first_use[i + 1].
        self.first_use = np.searchsorted(structure.groups, np.arange(structure.scales.size + 1))

        self.terms: dict[int, list[Array]] = defaultdict(list)  # the terms of f, by their length
        self.pieces: list[tuple[Key, Array]] = []  # the contributions to the gradient
        # Elements that several groups use are computed once, and their weights in the gradient are added up first.
        self.shared: dict[int, _Evaluated] = {}  # by kind
        self.shared_adjoints: dict[int, list[tuple[Key, Array]]] = defaultdict(list)

        for kind in range(type_names.size):
            self.share_if_it_pays(kind)
        for groups, width in self.like_groups():
            if width is None:
                self.add_by_index(groups)
            else:
                self.add_as_bands(groups, width)

    def value(self) -> Array:
        """Return the node of f. Terms of one length are added item by item first, since neighbours often cancel."""
        sums = [self.total(reduce(self.plus, terms), length) for length, terms in self.terms.items()]
        return reduce(self.plus, sums)

    def gradient(self) -> Array:
        """Return the node of g."""
        for kind, shared in self.shared.items():
            adjoint = self.arrays.place(shared.elements.size, self.shared_adjoints[kind])
            self.add_to_gradient(shared, adjoint)
        return self.arrays.place(self.structure.x0.size, self.pieces)

    # Gathering the groups

    def share_if_it_pays(self, kind: int) -> None:
        used = self.structure.elements[self.kind[self.structure.elements] == kind]
        distinct = np.unique(used)
        if 1 < distinct.size < used.size / _SHARED_USES:
            evaluated = self.evaluate(distinct)
            is_plain_variable = evaluated.value.op in ("x", "take")
            if not is_plain_variable:
                self.shared[kind] = evaluated

    def groups_by_pattern(self) -> dict[_Pattern, list[int]]:
        kinds = self.kind[self.structure.elements].tolist()
        first_use = self.first_use.tolist()
        found = defaultdict(list)
        for group, group_type in enumerate(self.structure.group_types.tolist()):
            element_kinds = tuple(kinds[first_use[group] : first_use[group + 1]])
            found[group_type, element_kinds].append(group)
        return {_Pattern(*pattern): groups for pattern, groups in found.items()}

    def like_groups(self) -> Iterator[tuple[Indices, int | None]]:
        """Yield sets of groups of one type, each with the number of elements in a group.

        That number is None if the groups differ in their elements, or have too many to write them out.
        """
        by_pattern = self.groups_by_pattern()
        # A pattern is rare if it has fewer groups than elements. Writing out many of these would make a long program.
        rare = {pattern for pattern, groups in by_pattern.items() if len(groups) < pattern.width <= _WIDEST}
        few_are_rare = sum(pattern.width for pattern in rare) <= _MOST_RARE_ELEMENTS

        remaining: dict[str, list[int]] = defaultdict(list)
        for pattern, groups in by_pattern.items():
            if pattern.width <= _WIDEST and (few_are_rare or pattern not in rare):
                yield np.array(groups), pattern.width
            else:
                remaining[pattern.group_type] += groups

        for groups in remaining.values():
            if len(groups) <= _MOST_BANDS:
                for group in sorted(groups):
                    yield np.array([group]), None
            else:
                yield np.sort(groups), None

    def add_as_bands(self, groups: Indices, width: int) -> None:
        """Add groups of one pattern. Row j of `uses` holds the use of the j-th element of each group."""
        uses = self.first_use[groups] + np.arange(width)[:, None]
        for band in self.bands(uses):
            self.add(groups[band], [_Uses(row[band], owners=None) for row in uses])

    def add_by_index(self, groups: Indices) -> None:
        """Add groups whose elements follow no pattern."""
        structure = self.structure
        all_uses = np.flatnonzero(np.isin(structure.groups, groups))
        kinds = self.kind[structure.elements[all_uses]]
        uses_by_kind = []
        for kind in np.unique(kinds):
            uses = all_uses[kinds == kind]
            uses_by_kind.append(_Uses(uses, owners=np.searchsorted(groups, structure.groups[uses])))
        self.add(groups, uses_by_kind)

    def bands(self, uses: Indices) -> list[Indices]:
        """Split the groups into a few bands, in each of which every index is evenly spaced and so is a slice.

        The groups may have to be taken in turns, such as every second one. If no split is found, they stay together.
        """
        everything = np.arange(uses.shape[1])
        if everything.size < _LONG or not uses.size:
            return [everything]
        indices = np.column_stack([self.indices_of(self.structure.elements[row]) for row in uses])
        for period in range(1, _MOST_BANDS + 1):
            bands = []
            for start in range(period):
                bands += _evenly_spaced_runs(everything[start::period], indices)
            if len(bands) <= _MOST_BANDS:
                return bands
        return [everything]

    def indices_of(self, elements: Indices) -> Indices:
        """Return what elements of one type read: their places among the shared ones, or else their variables."""
        shared = self.shared.get(self.kind[elements[0]])
        if shared:
            return np.searchsorted(shared.elements, elements)
        return self.structure.variables[elements]

    # Making the nodes

    def add(self, groups: Indices, all_uses: list[_Uses]) -> None:
        """Add these groups to f and to the gradient."""
        arrays = self.arrays
        structure = self.structure

        argument = self.column(-structure.constants[groups])  # this becomes the argument of G
        summands = []
        for uses, owners in all_uses:
            weights = self.column(structure.weights[uses])
            evaluated = self.evaluate_or_look_up(structure.elements[uses])
            summands.append((evaluated, weights, owners))
            weighted = self.times(weights, evaluated.value)
            argument = self.plus(argument, self.sum_for_each_group(weighted, owners, groups.size))

        group_function = self.types[structure.group_types[groups[0]]]
        scales = self.column(structure.scales[groups])
        parameters = self.columns(structure.group_parameters[groups])
        term, slope = read(arrays, group_function, [argument], parameters)
        self.terms[groups.size].append(simplified(arrays, "/", term, scales))

        # By the chain rule, the derivative of f by an element is its weight times G' / scale.
        slope = simplified(arrays, "/", slope, scales)
        for evaluated, weights, owners in summands:
            slope_for_each_use = slope if owners is None else arrays.take(slope, _key(owners))
            adjoint = self.times(weights, slope_for_each_use)
            kind = self.kind[evaluated.elements[0]]
            if kind in self.shared:
                self.shared_adjoints[kind].append(self.piece(self.indices_of(evaluated.elements), adjoint))
            else:
                self.add_to_gradient(evaluated, adjoint)

    def sum_for_each_group(self, values: Array, owners: Indices | None, group_count: int) -> Array:
        if owners is None:
            return values
        if group_count == 1:
            return self.total(values, owners.size)
        return self.arrays.place(group_count, [self.piece(owners, values)])

    def evaluate_or_look_up(self, elements: Indices) -> _Evaluated:
        """Evaluate elements of one type. Shared ones come without slopes, since `gradient` deals with those."""
        shared = self.shared.get(self.kind[elements[0]])
        if shared:
            value = self.arrays.take(shared.value, _key(self.indices_of(elements)))
            return _Evaluated(elements, value, slopes=[])
        return self.evaluate(elements)

    def evaluate(self, elements: Indices) -> _Evaluated:
        variables = [self.arrays.take(self.arrays.x, _key(each)) for each in self.variables_of(elements)]
        parameters = self.columns(self.structure.element_parameters[elements])
        function = self.types[self.structure.element_types[elements[0]]]
        value, *slopes = read(self.arrays, function, variables, parameters)
        return _Evaluated(elements, value, slopes)

    def variables_of(self, elements: Indices) -> list[Indices]:
        """For each variable of the elements' type, return its position in x for each element."""
        columns = self.structure.variables[elements].T
        return [np.ascontiguousarray(column) for column in columns if column[0] >= 0]  # the others are padding

    def add_to_gradient(self, evaluated: _Evaluated, adjoint: Array) -> None:
        """Add the elements' contributions to g. `adjoint` is the derivative of f by each element."""
        for variables, slope in zip(self.variables_of(evaluated.elements), evaluated.slopes, strict=True):
            self.pieces.append(self.piece(variables, self.times(adjoint, slope)))

    def piece(self, indices: Indices, values: Array) -> tuple[Key, Array]:
        """Return a piece for `Arrays.place`. Values that all go to one position are added up first."""
        key = _key(indices)
        if isinstance(key, int):
            return key, self.total(values, indices.size)
        return key, values

    def total(self, values: Array, length: int) -> Array:
        """Add up `length` values. A single number stands for each of them."""
        if values.length:
            return self.arrays.total(values)
        return self.times(values, self.arrays.number(length))

    def plus(self, a: Array, b: Array) -> Array:
        return simplified(self.arrays, "+", a, b)

    def times(self, a: Array, b: Array) -> Array:
        return simplified(self.arrays, "*", a, b)

    def column(self, values: Vector) -> Array:
        """Return the node for these data, which is a single number if they are all equal."""
        if (values == values[0]).all():
            return self.arrays.number(values[0])
        return self.arrays.data(np.ascontiguousarray(values))

    def columns(self, rows: Matrix) -> list[Array]:
        """Return a node for each column of parameters."""
        nodes = []
        for values in rows.T:
            is_padding = np.isnan(values[0])
            nodes.append(self.arrays.number(np.nan) if is_padding else self.column(values))
        return nodes


def _evenly_spaced_runs(groups: Indices, indices: Indices) -> list[Indices]:
    """Cut the groups into runs, in each of which every column of `indices` is evenly spaced."""
    second_differences = np.diff(indices[groups], 2, axis=0)
    bends = np.flatnonzero(second_differences.any(axis=1))
    starts = [0]
    for bend in bends[:_MOST_BENDS].tolist():
        # A bend at i means that i + 2 is out of step with i and i + 1. That matters if all three are in one run.
        if bend >= starts[-1]:
            starts.append(bend + 2)
    return np.split(groups, starts[1:])


def _key(indices: Indices) -> Key:
    """Return the key for these positions, which is a single position if they are all equal."""
    if (indices == indices[0]).all():
        return int(indices[0])
    return key_of(indices)

"""A problem's element and group functions, in a form that the package `formula` can read.

S2MPJ's functions are called with symbols in place of numbers, and with a stand-in for NumPy that acts on symbols.
So they record their operations, and `formula` then evaluates those with its own arithmetic.
"""

from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from memgrad_bench.formula import operations, symbols
from memgrad_bench.formula.separable import Structure

from .building import ITSELF, PRODUCT, put
from .files import functions_class

# NumPy knows each function of the formula language by the same name. S2MPJ uses older names for two of them.
_NUMPY = SimpleNamespace(
    **{name: partial(symbols.call, name) for name in operations.FUNCTIONS},
    absolute=partial(symbols.call, "abs"),
    arctan=partial(symbols.call, "atan"),
    sign=symbols.sign,
    arctan2=symbols.atan2,
    zeros=partial(np.zeros, dtype=object),
    array=list,
)
_STAND_INS = {"np": _NUMPY, "arrset": put, "to_scalar": lambda value: np.ravel(value)[0]}

# S2MPJ's functions take the number of results wanted, and the index under which their parameters are stored.
_VALUE_AND_GRADIENT = 2
_INDEX = 0


def functions_of(name: str, structure: Structure) -> dict[str, symbols.Readable]:
    """The function of each type of element and group in the structure.

    Each takes the variables and the parameters, and returns its value followed by its partial derivatives. These are
    the derivatives that S2MPJ states; they are not derived from the value.
    """
    native = functions_class(name, _STAND_INS)
    state = SimpleNamespace()  # stands in for the problem's `self`
    for setter in ("e_globs", "g_globs"):  # these store constants that the functions share
        if setter in vars(native):
            with suppress(NameError):  # each ends by returning a name that does not exist
                getattr(native, setter)(state)

    def element(kind: str, variables: list[Any], parameters: list[Any]) -> list[Any]:
        state.elpar = [parameters]
        column = np.array([[variable] for variable in variables], dtype=object)
        value, partials = getattr(native, kind)(state, _VALUE_AND_GRADIENT, column, _INDEX)
        return [value, *np.ravel(partials)]

    def group(kind: str, variables: list[Any], parameters: list[Any]) -> Any:
        state.grpar = [parameters]
        return getattr(native, kind)(state, _VALUE_AND_GRADIENT, variables[0], _INDEX)

    functions: dict[str, symbols.Readable] = {}
    for kind in np.unique(structure.element_types).tolist():
        functions[kind] = partial(element, kind)
    for kind in np.unique(structure.group_types).tolist():
        functions[kind] = partial(group, kind)
    functions[ITSELF] = _itself
    functions[PRODUCT] = _product
    return functions


def _itself(variables: list[Any], parameters: list[Any]) -> tuple[Any, ...]:
    return variables[0], 1.0


def _product(variables: list[Any], parameters: list[Any]) -> tuple[Any, ...]:
    a, b = variables
    return a * b, b, a

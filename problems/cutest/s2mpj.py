"""The unconstrained problems of CUTEst, read from Gratton and Toint's Python translation S2MPJ.

This module turns a name, a size and parameters into the arguments of the problem's class. `building` reads the
structure that the class describes, `functions` reads its element and group functions, and the package `formula`
makes f and g from the two.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any, Literal

from memgrad_bench import InputError, Problem, Size, Vector, problem, problem_set
from memgrad_bench.core.problem import quiet
from memgrad_bench.formula.separable import Structure, separable_functions

from .building import count_variables
from .files import Listing, folder, listings, sif_parameters
from .functions import functions_of
from .memory import GIGABYTE, memory_limit, memory_needed
from .names import differences, find
from .stored import structure_of

Arguments = tuple[float, ...]

_PROBE = 8  # every problem can declare its variables when its first parameter has this value, or one of the next two
_TRIAL_SIZE = 52  # if a problem has a largest size, it is below this
_SIZE_PERIOD = 4  # the trial size has the same remainder as n when divided by this, as POWELLSG needs


@cache
def _size_rule(name: str) -> Callable[[int], int]:
    """n as a function of the first parameter. It is linear or quadratic, so three values determine it."""
    a, b, c = (count_variables(name, [_PROBE + step]) for step in range(3))
    first_difference = b - a
    second_difference = c - 2 * b + a

    def size(parameter: int) -> int:
        t = parameter - _PROBE
        return a + t * first_difference + t * (t - 1) // 2 * second_difference  # Newton's interpolation formula

    return size


def first_parameter(name: str, n: int) -> int:
    """The value of the first parameter that gives the problem n variables."""
    size = _size_rule(name)
    parameter = bisect_left(range(n + 1), n, lo=1, key=size)  # the least that gives at least n
    if size(parameter) == n:
        return parameter
    nearest = [size(p) for p in (parameter - 1, parameter) if p > 0 and size(p) > 0]
    message = f"CUTEst's {name} has no size n = {n}"
    if len(nearest) == 2:
        message += f"; the nearest sizes are {nearest[0]} and {nearest[1]}"
    elif nearest:
        message += f"; the nearest size is {nearest[0]}"
    raise InputError(message, "n")


def _parameter_values(name: str, given: Mapping[str, float]) -> dict[str, int | float]:
    """All the parameters of a problem in order, with the given values in place of their defaults."""
    values = sif_parameters(name)
    for key, value in given.items():
        if key not in values:
            known = "it has no parameters"
            if values:
                known = f"its parameters are {', '.join(values)}"
            raise InputError(f"CUTEst's {name} has no parameter {key}; {known}", "parameters")
        if not math.isfinite(value):
            raise InputError("must be a finite number", "parameters", key)
        number_type = type(values[key])
        if number_type(value) != value:
            raise InputError("must be a whole number", "parameters", key)
        values[key] = number_type(value)
    return values


def _arguments(listing: Listing, n: int | None, parameters: Mapping[str, float] | None) -> tuple[Arguments, int]:
    """The arguments with which the problem's class is called, and the size n that they give."""
    name = listing.name
    if n in (None, listing.n) and not parameters:
        return (), listing.n

    given = {key.upper(): value for key, value in (parameters or {}).items()}
    values = _parameter_values(name, given)
    if not values:
        raise InputError(f"CUTEst's {name} has n = {listing.n}, and no other size", "n")
    first = next(iter(values))
    if n is not None and first not in given:
        values[first] = first_parameter(name, n)

    value = values[first]
    size = _size_rule(name)(int(value))
    if value >= 1 and size >= 1 and n in (None, size):
        _check_memory(name, values)
        return tuple(values.values()), size
    if n and size > 0:
        raise InputError(f"the value {value} gives n = {size}, but n = {n} was requested", "parameters", first)
    raise InputError(f"the value {value} is too small", "parameters", first)


def _check_memory(name: str, values: Mapping[str, float]) -> None:
    """Refuse a problem that cannot fit. To build it would take many minutes, and then bring the computer to a halt."""
    limit = memory_limit()
    try:
        needed = memory_needed(name, tuple(values.values()))
        if needed <= limit:
            return
        amount = f"about {needed // GIGABYTE:,} GB of memory"
    except OverflowError:  # a loop is longer than Python can count
        amount = "more memory than any computer has"
    raise InputError(
        f"CUTEst's {name} with {_listed(values)} would need {amount}, "
        f"but this computer has {limit // GIGABYTE} GB; choose a smaller size"
    )


def _listed(values: Mapping[str, float]) -> str:
    return ", ".join(f"{key} = {value:.15g}" for key, value in values.items())


def _built(name: str, arguments: Arguments, n: int) -> Structure:
    """The structure of a problem. A failure in S2MPJ's code means that the arguments are unsuitable."""
    try:
        return structure_of(name, arguments)
    except InputError:
        raise
    except KeyError as error:
        cause = f"its definition refers to {error.args[0]}, which does not exist with these values"
    except (LookupError, ArithmeticError, TypeError, ValueError) as error:
        cause = str(error)
    given = _listed(dict(zip(sif_parameters(name), arguments, strict=False)))
    raise InputError(f"CUTEst's {name} cannot be built with n = {n} ({given}): {cause}")


def _size(options: Mapping[str, Any]) -> int:
    """The size n that these options give. An unsuitable size is refused, if possible without a slow build."""
    listing = find(options["sif"])
    arguments, n = _arguments(listing, options["n"], options.get("parameters"))
    if not arguments:
        return n
    # A size can be too small, too large, or have the wrong remainder. A small problem is quick to build as it is.
    # For a large one, a small size with the same remainder shows the other two faults.
    if n < _TRIAL_SIZE:
        _built(listing.name, arguments, n)
    elif arguments[0] == n:
        similar_size = _TRIAL_SIZE + n % _SIZE_PERIOD
        try:
            _built(listing.name, (similar_size, *arguments[1:]), n)
        except InputError:
            _built(listing.name, arguments, n)  # the true size decides, and gives the right message
    return n


@lru_cache(maxsize=4)
def _loaded(name: str, arguments: Arguments, n: int) -> tuple[Any, Any, Vector]:
    """f, g and x0. The last few are kept, because a worker runs one problem with several solvers."""
    structure = _built(name, arguments, n)
    fun, jac = separable_functions(structure, functions_of(name, structure))
    return fun, jac, structure.x0


@problem(
    "cutest",
    source="CUTEst (Gould, Orban and Toint, 2015), as translated in S2MPJ (Gratton and Toint)",
    checked="f and g in S2MPJ, at x0 and at a random point",
    size=_size,
)
def cutest(sif: str, n: Size | None = None, parameters: dict[str, float] | None = None) -> Problem:
    """Any unconstrained problem of CUTEst, chosen by its name.

    `sif` is the name. The size `n` and the SIF `parameters` have the same defaults as in S2MPJ.
    """
    listing = find(sif)
    arguments, size = _arguments(listing, n, parameters)
    fun, jac, x0 = _loaded(listing.name, arguments, size)
    # SIF files are sometimes corrected, so a paper may have used a different function of this name.
    return Problem(quiet(fun), quiet(jac), x0, assumption="S2MPJ's version of the SIF file")


@problem_set("cutest")
def unconstrained(sizes: Literal["small", "standard"] = "small") -> list[dict[str, str | int]]:
    """The 248 unconstrained problems of CUTEst that S2MPJ has.

    They have S2MPJ's default sizes, which are mostly small. With `sizes: standard` they have CUTEst's own.
    """
    standard_sizes = differences()["standard_sizes"]
    members = []
    for listing in listings(folder()).values():
        if not listing.unconstrained:
            continue
        member: dict[str, str | int] = {"name": f"cutest:{listing.name}"}
        if sizes == "standard" and listing.name in standard_sizes:
            member["n"] = standard_sizes[listing.name]
        members.append(member)
    return members

"""The message for a size that does not suit every problem of a set."""

from collections.abc import Iterable, Sequence

from memgrad_bench.config.catalogue import resolve_problem
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import plural, some_of
from memgrad_bench.core.problem import Member

_REACH = 120  # how far from the given n a better one is sought; every multiple of 2, 3, 4, 5 and 8 repeats within this
_MOST_REASONS = 6
_MOST_NAMES = 12  # for one reason


def refuse_unsuitable_size(members: Sequence[Member], n: int, code: Code) -> None:
    """Name the members that cannot have this n, and the nearest sizes that suit them all."""
    names_by_reason: dict[str, list[str]] = {}
    at_fault = []
    for member in members:
        reason = _objection(member, n, code)
        if reason:
            at_fault.append(member)
            names_by_reason.setdefault(reason, []).append(str(member["name"]))
    if not at_fault:
        return

    reasons = [f"{reason} for {some_of(names, _MOST_NAMES)}" for reason, names in names_by_reason.items()]
    if len(reasons) > _MOST_REASONS:
        reasons[_MOST_REASONS:] = ["and so on"]
    message = f"n = {n} does not suit {plural(len(at_fault), 'problem')} of this set: {'; '.join(reasons)}. "

    in_order = [*at_fault, *members]  # so that a bad size is rejected soon
    below = _first_suitable(range(n - 1, max(n - _REACH, 0), -1), in_order, code)
    above = _first_suitable(range(n + 1, n + _REACH), in_order, code)
    if below and above:
        message += f"The nearest sizes that suit all are {below} and {above}"
    elif below or above:
        message += f"The nearest size that suits all is {below or above}"
    else:
        message += "No size near it suits all, so leave out n, or list the problems one by one"
    raise InputError(message, "n")


def _first_suitable(sizes: Iterable[int], members: Sequence[Member], code: Code) -> int | None:
    for n in sizes:
        if not any(_objection(member, n, code) for member in members):
            return n
    return None


def _objection(member: Member, n: int, code: Code) -> str | None:
    """Why the problem cannot have this size, in words that hold for others of its kind too."""
    options = {key: value for key, value in member.items() if key != "name"}
    try:
        resolve_problem(member["name"], options | {"n": n}, code)
    except InputError as error:
        if "no other size" in error.message:
            return "n is fixed"
        return "n " + error.message.removeprefix("n ").removesuffix(f", got {n}")
    return None

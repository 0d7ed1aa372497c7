"""Problems that are typed as formulas in a YAML file, in the same way as in a config.

The definition of a problem has these keys:

- `title` is its name in words.
- `f`, `x0` and `minimum` are as in a config, and `with` holds the parameters of the formula.
- `n` is the least size of a scalable problem, and a size must be a multiple of `step`. Without `n`, the size is fixed.
- `m` is the default of a second size, either "n" or "n - 1".
- `same` names a hand-written problem that is the same function, and that runs in place of the formula.
"""

from collections.abc import Callable
from importlib import resources
from typing import Annotated, Any

import yaml
from annotated_types import Ge, MultipleOf

from memgrad_bench import Problem, Size, load_problem, problem

Definition = dict[str, Any]
_DEFAULT_N = 1000


def read_definitions(package: str, file: str) -> dict[str, Definition]:
    """The definitions in a YAML file of a package, by the name of the problem."""
    text = (resources.files(package) / file).read_text(encoding="utf-8")
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # the loader in C is faster, but may not be installed
    return dict(yaml.load(text, Loader=loader))


def entry_of(definition: Definition) -> dict[str, Any]:
    """The definition as an entry under `problems` in a config, without a size."""
    entry: dict[str, Any] = {key: definition[key] for key in ("f", "x0", "minimum") if key in definition}
    entry.update(definition.get("with", {}))
    return entry


def register(name: str, definition: Definition, summary: str, **facts: Any) -> None:
    """Make a definition a built-in problem. `summary` is the first sentence of its description."""
    builder = _builder(definition)
    builder.__doc__ = _description(definition, summary)
    problem(name, **facts)(builder)


def _builder(definition: Definition) -> Callable[..., Problem]:
    """The function that builds the problem. Its signature declares the problem's options and their limits."""

    def build(**sizes: int) -> Problem:
        if "same" in definition:
            return load_problem(definition["same"], **sizes)
        return load_problem(entry_of(definition) | sizes)

    def fixed() -> Problem:
        return build()

    def scalable(n: Size = _DEFAULT_N) -> Problem:
        return build(n=n)

    def scalable_with_m(n: Size = _DEFAULT_N, m: Size | None = None) -> Problem:
        defaults = {"n": n, "n - 1": n - 1}
        return build(n=n, m=m or defaults[definition["m"]])

    if "n" not in definition:
        return fixed
    builder = scalable_with_m if "m" in definition else scalable
    limits: list[object] = [Ge(definition["n"])]
    if "step" in definition:
        limits.append(MultipleOf(definition["step"]))
    builder.__annotations__["n"] = Annotated[Size, *limits]
    return builder


def _description(definition: Definition, summary: str) -> str:
    """Three paragraphs: the summary, the formula with its parameters, and the starting point."""
    equations = [f"f = {definition['f']}"]
    for key, value in definition.get("with", {}).items():
        equations.append(f"{key} = {value}")
    if "m" in definition:
        equations.append(f"m = {definition['m']} unless given")

    x0 = definition["x0"]
    if isinstance(x0, dict):
        x0 = f"{x0['repeat']}, repeated"
    return "\n\n".join([summary, "; ".join(equations), f"x0 = {x0}"])

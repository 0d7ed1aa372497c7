"""Small functions from the literature on conjugate gradient methods, defined by the formulas in small.yaml."""

from ._typed import Definition, read_definitions, register


def _register(name: str, definition: Definition) -> None:
    notes = "The starting point is memgrad's own choice, because papers use many different ones."
    if "notes" in definition:
        notes += f" {definition['notes']}"
    register(
        name,
        definition,
        summary=f"The {definition['title']} function.",
        source="the conjugate gradient literature",
        checked="f and g at the known minimiser",
        own_start=True,
        notes=notes,
    )


for _name, _definition in read_definitions("memgrad_problems", "small.yaml").items():
    _register(_name, _definition)

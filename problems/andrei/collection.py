"""All 100 functions of the collection, named andrei:NAME and defined by the formulas in functions.yaml."""

from memgrad_bench import problem_set

from .._typed import Definition, read_definitions, register

ROWS = read_definitions("memgrad_problems.andrei", "functions.yaml")  # the definition of each function, by its name


def _register(name: str, definition: Definition) -> None:
    notes = []
    if "notes" in definition:
        notes.append(definition["notes"])
    if "same" in definition:
        notes.append(f"This is the same problem as {definition['same']}.")
    if "unbounded" in definition:
        notes.append(f"It is not in the set andrei, because f has no lower bound as {definition['unbounded']}.")
    register(
        f"andrei:{name}",
        definition,
        summary=f"Andrei's {definition['title']} function.",
        source="Andrei (2008)",
        checked="f at a fixed point, from a separate transcription of the paper",
        notes=" ".join(notes),
    )


for _name, _definition in ROWS.items():
    _register(_name, _definition)


@problem_set("andrei")
def andrei() -> list[dict[str, str]]:
    return [{"name": f"andrei:{name}"} for name, definition in ROWS.items() if "unbounded" not in definition]


def _description_of_set() -> str:
    left_out = []
    for name, definition in ROWS.items():
        if "unbounded" in definition:
            left_out.append(f"andrei:{name}, as {definition['unbounded']}")
    return (
        "The functions of Andrei's collection (2008) that have a lower bound.\n\n"
        "The default size is n = 1000. Every member also accepts any multiple of 4 from 8 up.\n\n"
        f"These are left out, because f has no lower bound: {'; '.join(left_out)}."
    )


andrei.__doc__ = _description_of_set()

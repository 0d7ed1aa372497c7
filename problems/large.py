"""The set `large`. Each member is defined with its collection: cutest, andrei or mgh."""

from memgrad_bench import problem_set

# All twelve DIXMAAN functions would outweigh the rest in a performance profile, so the set has only four. Between them,
# they have every set of coefficients and every weighting.
_NAMES = (
    "arwhead",
    "bdqrtic",
    "cosine",
    "cragglvy",
    "diagonal2",
    "dixmaana",
    "dixmaanb",
    "dixmaang",
    "dixmaanl",
    "dixon3dq",
    "dqdrtic",
    "dqrtic",
    "edensch",
    "eg2",
    "engval1",
    "extended-beale",
    "extended-himmelblau",
    "extended-powell",
    "extended-rosenbrock",
    "extended-tridiagonal1",
    "extended-white-holst",
    "extended-wood",
    "freuroth",
    "hager",
    "liarwhd",
    "nondia",
    "nondquar",
    "penalty1",
    "perturbed-quadratic",
    "power",
    "raydan1",
    "raydan2",
    "schmvett",
    "tointgss",
    "tquartic",
    "tridia",
    "vardim",
)
_SMALL_BY_DEFAULT = ("extended-powell", "extended-rosenbrock", "penalty1")


@problem_set("large")
def large() -> list[dict[str, str | int]]:
    """Scalable functions from CUTEst and Andrei (2008).

    The default size is n = 1000. Every member also accepts any multiple of 4 from 8 up.
    """
    members = []
    for name in _NAMES:
        member: dict[str, str | int] = {"name": name}
        if name in _SMALL_BY_DEFAULT:
            member["n"] = 1000
        members.append(member)
    return members

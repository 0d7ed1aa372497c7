"""Find and run the files of Gratton and Toint's S2MPJ, in the copy that optiprofiler ships.

Each problem is one file with one class. Its __init__ builds the structure, and its static methods are the element and
group functions. optiprofiler itself is never imported, because that takes seconds and imports Matplotlib, which writes
a font cache.
"""

import csv
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from types import CodeType
from typing import Any

from memgrad_bench import InputError, require

_TABLE = "probinfo_python.csv"
_IMPORTS = re.compile(r"from s2mpjlib import \*|import numpy as np|from scipy.sparse import csr_matrix")
_START_OF_FUNCTIONS = "    @staticmethod"
# The lines that give a parameter its default, such as "if nargin<1:" and then "v_['N'] = int(10)".
_PARAMETER = re.compile(r"if nargin<\d+:\s+v_\['([^']+)'\] = (int|float)\(([^)]*)\)")
_NUMBER_TYPES = {"int": int, "float": float}


@dataclass(frozen=True)
class Listing:
    """What optiprofiler's table says about a problem. `n` is its default size."""

    name: str
    unconstrained: bool
    n: int


def folder() -> Path:
    """The folder of S2MPJ in the installed optiprofiler."""
    require("optiprofiler", "cutest", "a cutest problem")
    spec = find_spec("optiprofiler")
    assert spec and spec.origin
    found = Path(spec.origin).parent / "problem_libs" / "s2mpj"
    if not (found / _TABLE).is_file():
        raise InputError(
            f"the installed optiprofiler has no copy of S2MPJ in {found}; install version 2.0, which has one"
        )
    return found


@cache
def listings(root: Path) -> dict[str, Listing]:
    """Every problem, by its name in capital letters."""
    found = {}
    with (root / _TABLE).open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            name = row["problem_name"]
            found[name.upper()] = Listing(name, unconstrained=row["ptype"] == "u", n=int(row["dim"]))
    return found


@lru_cache(maxsize=4)
def source(name: str) -> str:
    """The text of a problem's file."""
    return (folder() / "src" / "python_problems" / f"{name}.py").read_text(encoding="utf-8")


def sif_parameters(name: str) -> dict[str, int | float]:
    """A problem's parameters with their defaults, in the order in which it takes them. The first one sets its size."""
    defaults = {}
    for key, kind, value in _PARAMETER.findall(source(name)):
        defaults[key] = _NUMBER_TYPES[kind](value)
    return defaults


@lru_cache(maxsize=4)
def _compiled(name: str, *, functions: bool) -> CodeType:
    """One half of a problem's class, without the file's imports: either its functions or its __init__."""
    without_imports = _IMPORTS.sub("pass", source(name))
    text, marker, rest = without_imports.partition(_START_OF_FUNCTIONS)
    if functions:
        text = f"class {name}:\n    pass\n{marker}{rest}"
    return compile(text, f"{name}.py", "exec")


def builder_class(name: str, names: dict[str, Any]) -> Any:
    """The problem's class with only its __init__. It sees `names` in place of everything that the file imports."""
    return _run(_compiled(name, functions=False), names)[name]


def functions_class(name: str, names: dict[str, Any]) -> Any:
    """The problem's class with only its element and group functions, which see `names` in the same way."""
    return _run(_compiled(name, functions=True), names)[name]


def instantiate(name: str, *arguments: float) -> Any:
    """S2MPJ's own object for a problem, against which tests and benchmarks check memgrad's f and g."""
    # The library is passed in, because importing it would need a change to sys.path.
    text = source(name).replace("from s2mpjlib import *", "")
    problem_class = _run(compile(text, f"{name}.py", "exec"), _library())[name]
    return problem_class(*arguments)


@cache
def _library() -> dict[str, Any]:
    """Everything that S2MPJ's own library defines."""
    path = folder() / "src" / "s2mpjlib.py"
    code = compile(path.read_text(encoding="utf-8"), path, "exec")
    return _run(code, {"__name__": "s2mpjlib"})


def _run(code: CodeType, names: dict[str, Any]) -> dict[str, Any]:
    """Run the code with a copy of `names` as its globals, and return those globals."""
    namespace = dict(names)
    exec(code, namespace)
    return namespace

"""The optional dependencies, which pip installs as extras."""

import sys
from importlib.util import find_spec

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.shell import command_line


def require(module: str, extra: str, what: str) -> None:
    """Refuse, with the install command, unless an optional dependency is there.

    The command works in any folder, because pip reads the extras of the installed memgrad. It names the running Python,
    because the `pip` on the PATH may belong to another one.
    """
    package = module.partition(".")[0]
    if find_spec(package) is None:
        command = command_line(sys.executable, "-m", "pip", "install", f"memgrad-bench[{extra}]")
        raise InputError(f"{what} needs {package}; to install it, run: {command}")

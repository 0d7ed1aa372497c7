"""The optional dependencies, which pip installs as extras."""

from importlib.util import find_spec

from memgrad_bench.core.errors import InputError


def require(module: str, extra: str, what: str) -> None:
    """Refuse, with the install command, unless an optional dependency is there."""
    package = module.partition(".")[0]
    if find_spec(package) is None:
        raise InputError(f'{what} needs {package}; in the memgrad source folder, run: pip install ".[{extra}]"')

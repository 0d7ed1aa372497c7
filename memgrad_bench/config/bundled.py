"""The configs that come with memgrad, and their baselines."""

from importlib import resources
from pathlib import Path

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.spelling import canonical, suggestion


def bundled_configs() -> dict[str, Path]:
    """The file of each bundled config, by its name."""
    folder = Path(str(resources.files("memgrad_configs")))
    return {file.stem: file for file in sorted(folder.glob("*.yaml"))}


def find_config(name: str | Path) -> Path:
    """The file that `name` stands for. A user's own file wins over a bundled config of the same name."""
    path = Path(name)
    if path.exists() and not path.is_dir():
        return path

    bundled = bundled_configs()
    is_bare_name = len(path.parts) == 1
    if is_bare_name:
        wanted = canonical(path.name.removesuffix(".yaml"))
        for stem, file in bundled.items():
            if canonical(stem) == wanted:
                return file

    if path.is_dir():
        fault = "is a folder, not a config"
        folder = path
    else:
        fault = "is neither a file nor a bundled config"
        folder = path.parent
    nearby = [str(file) for file in sorted(folder.glob("*.y*ml"))]
    raise InputError(f"'{name}' {fault}; {suggestion(str(name), [*nearby, *bundled])}")


def baseline_of(config_file: Path, reading: str | None) -> Path | None:
    """The counts that come with a bundled config. They also hold for a copy of it, unless the copy was edited."""
    name = config_file.stem
    original = bundled_configs().get(name)
    if original is None or original.read_bytes() != config_file.read_bytes():
        return None
    if reading:
        name += f".{reading}"
    baseline = original.parent / "baselines" / f"{name}.csv"
    if not baseline.exists():
        return None
    return baseline

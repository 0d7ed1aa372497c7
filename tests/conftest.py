import errno
import os
import textwrap
from pathlib import Path

import pytest
from click.testing import CliRunner

from memgrad_bench.cli import main


@pytest.fixture(scope="session", autouse=True)
def cache_folder(tmp_path_factory):
    """The user's own cache is neither read nor written."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file into an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, text):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write_file


@pytest.fixture
def memgrad(write):
    """Call the command in that folder, and check its exit code."""

    def call(*arguments, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return call


@pytest.fixture
def hold_open(monkeypatch):
    """Act as Windows does while another program has the files of these names open: refuse to replace them."""
    held = set()
    replace = os.replace

    def replace_unless_held(source, target):
        if Path(target).name in held:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    def hold(*names):
        held.clear()
        held.update(names)

    monkeypatch.setattr(os, "replace", replace_unless_held)
    return hold

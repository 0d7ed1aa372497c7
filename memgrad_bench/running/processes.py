"""Starting other Python processes, so that they do not import from the working folder.

A new Python searches that folder first, where a user's random.py would take the place of Python's own. The variable
PYTHONSAFEPATH prevents that.
"""

import multiprocessing.resource_tracker
import os
import threading
from typing import Any

import loky
import loky.backend.resource_tracker

_SAFE_PATH = "PYTHONSAFEPATH"
_SET_BY_US = "memgrad"  # a value that tells our setting from the user's own
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_changing_environment = threading.Lock()


def new_executor(workers: int, **options: Any) -> Any:
    """A loky executor. Each of its workers uses one core, unless the user's environment says otherwise."""
    with _changing_environment:
        _start_trackers()
        defaults = _ONE_THREAD | {_SAFE_PATH: _SET_BY_US}
        env = {name: value for name, value in defaults.items() if name not in os.environ}
    return loky.ProcessPoolExecutor(workers, env=env, **options)


def restore_environment() -> None:
    """Remove our setting of PYTHONSAFEPATH, so that the programs that a user's code starts behave as usual."""
    if os.environ.get(_SAFE_PATH) == _SET_BY_US:
        del os.environ[_SAFE_PATH]


def _start_trackers() -> None:
    """Start the processes that free shared resources at the end. They do not get the `env` of an executor."""
    os.environ.setdefault(_SAFE_PATH, _SET_BY_US)
    try:
        loky.backend.resource_tracker.ensure_running()
        if os.name == "posix":
            multiprocessing.resource_tracker.ensure_running()
    finally:
        restore_environment()

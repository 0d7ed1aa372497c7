"""The step of the clock that measured the processor times.

On Windows that clock advances only 64 times a second, though Python reports a far smaller step. The step is therefore
found from the times themselves, which also serves for a folder that was made on another computer.
"""

import math
from collections.abc import Iterable

from memgrad_bench.running.run import Runs

FINE_STEP = 1e-6  # seconds
_WINDOWS_STEP = 1 / 64
_COARSE_STEPS = (_WINDOWS_STEP, 1 / 100)  # the second is that of Wine and of some virtual machines
_ROUNDING = 1e-9  # a time is the difference of two readings
_ENOUGH_STEPS = 10  # a longer time is known to 10%


def clock_step(times: Iterable[float]) -> float:
    """The step in seconds. A time that is not known is NaN."""
    known = [time for time in times if math.isfinite(time)]
    if not known:
        return FINE_STEP
    for step in _COARSE_STEPS:
        if all(abs(math.remainder(time, step)) < _ROUNDING for time in known):
            return step
    if 0 in known:  # no run takes no time, so a coarse clock has measured at least this one
        return _WINDOWS_STEP
    return FINE_STEP


def clock_warning(runs: Runs) -> str | None:
    """A sentence for the reader, if the clock was too coarse for some of the solved runs."""
    step = clock_step(run.cpu for run in runs.values())
    solved = [run.cpu for run in runs.values() if run.converged and math.isfinite(run.cpu)]
    too_short = sum(time < _ENOUGH_STEPS * step for time in solved)
    if step == FINE_STEP or not too_short:
        return None
    return (
        f"Processor time was measured in steps of {1000 * step:.3g} ms, which is too coarse for {too_short} of the "
        f"{len(solved)} solved runs. Compare their counts or their wall times instead."
    )

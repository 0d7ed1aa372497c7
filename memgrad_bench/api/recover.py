"""Finding the program that printed a config's table."""

import math
from dataclasses import dataclass
from pathlib import Path

from memgrad_bench.auditing.published import printed_cells
from memgrad_bench.config.load import Config
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import write_files
from memgrad_bench.recovery.config_text import recovered_config
from memgrad_bench.recovery.recover import Recovery, recover
from memgrad_bench.running.progress import Progress, no_progress
from memgrad_bench.running.runner import Runner


@dataclass(frozen=True)
class Recovered:
    config: Config
    found: Recovery

    def write(self, file: Path) -> str | None:
        """Write the config with the finds in it. Return the name of the reading that holds a departure, if any."""
        text, reading = recovered_config(self.config, self.found.finds, file)
        write_files({file: text})
        return reading


def recover_program(
    config: str | Path,
    published: Path | None = None,
    seconds: float = 300.0,
    with_known: bool = True,
    jobs: int | None = None,
    backend: str | None = None,
    progress: Progress = no_progress,
) -> Recovered:
    """Scan for at most `seconds`. The progress counts those seconds."""
    if not 0 < seconds < math.inf:
        raise InputError("--seconds must be a positive number")
    loaded = Config(config, published)
    loaded.experiment()  # which warns of misleading columns
    printed = {cell.key: cell.counts for cell in printed_cells(loaded)}
    with Runner(None, jobs=jobs, backend=backend) as runner, progress(math.ceil(seconds)) as show:
        return Recovered(loaded, recover(loaded, printed, runner, seconds, with_known, show))

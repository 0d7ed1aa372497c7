"""memgrad check"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from memgrad_bench import api
from memgrad_bench.cli.common import (
    completing,
    finish,
    out_option,
    progress_bar,
    reading_option,
    report_errors,
    worker_options,
)

if TYPE_CHECKING:
    from memgrad_bench.api.check import Checked


@click.command("check")
@click.argument("configs", metavar="CONFIG...", nargs=-1, required=True, shell_complete=completing("configs"))
@out_option
@reading_option
@click.option(
    "--tolerance",
    metavar="SHARE",
    type=click.FloatRange(0, math.inf, max_open=True),
    default=0.0,
    help="Allow a count to differ from the baseline by this fraction; 0.05 means 5%.  [default: 0]",
)
@click.option("--update", is_flag=True, help="Save the counts of these runs as the new baseline.")
@worker_options
def command(
    configs: tuple[str, ...], out: Path | None, reading: str | None, tolerance: float, update: bool, **how: Any
) -> None:
    """Run again, and compare the counts with a saved baseline.

    The baseline is the file baseline.csv in the results folder. If a bundled config has none there, the baseline
    that comes with memgrad is used. Each run that has changed, is new or is missing is listed as old -> new,
    and the exit code is then 1.

    \b
    Examples:
      memgrad check liu_zheng shi_shen
      memgrad check mine.yaml --update
    """
    results = api.check_counts(configs, out, reading, tolerance, update, _show, progress=progress_bar, **how)
    finish(failed=not all(each.passed for each in results))


def _show(checked: "Checked") -> None:
    report_errors(checked.errors)
    click.echo("\n".join(checked.lines))

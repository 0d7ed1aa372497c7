"""memgrad search"""

from pathlib import Path
from typing import Any

import click

from memgrad_bench import api
from memgrad_bench.cli.common import (
    completing,
    fresh_option,
    note,
    out_option,
    progress_bar,
    published_option,
    work_done,
    worker_options,
)


@click.command("search")
@click.argument("config", shell_complete=completing("configs"))
@out_option
@published_option
@click.option(
    "--keep",
    metavar="NAME",
    multiple=True,
    help="Do not try to explain the cells that this reading of the config explains.",
)
@click.option(
    "--count",
    metavar="N",
    type=click.IntRange(1, 100),
    default=3,
    show_default=True,
    help="The largest number of readings to print.",
)
@worker_options
@fresh_option
def command(
    config: str, out: Path | None, keep: tuple[str, ...], count: int, published: Path | None, **how: Any
) -> None:
    """Find the settings that fit a printed table best.

    This tries every setting that the `search` section of the config lists, and prints the best ones as readings
    in YAML. It also says how many settings it tried, and how well they fit a shuffled copy of the table.

    \b
    Example:
      memgrad search liu_zheng --keep wolfe
    """
    searched = api.search_readings(config, out, keep, count, published, progress=progress_bar, **how)
    click.echo(searched.text, nl=False)
    note(work_done(*searched.work))

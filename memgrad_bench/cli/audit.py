"""memgrad audit"""

from pathlib import Path
from typing import Any

import click

from memgrad_bench import api
from memgrad_bench.cli.common import (
    LongProgress,
    completing,
    finish,
    fresh_option,
    note,
    out_option,
    published_option,
    report_errors,
    terminal_width,
    work_done,
    worker_options,
)
from memgrad_bench.core.shell import command_line


@click.command("audit")
@click.argument("config", shell_complete=completing("configs"))
@out_option
@published_option
@click.option(
    "--reruns",
    metavar="N",
    type=click.IntRange(0, 1000),
    default=5,
    show_default=True,
    help="The number of extra runs from x0 with its last digits changed. They show the effect of rounding.",
)
@click.option("--details", is_flag=True, help="Print the evidence for each cell, and the scores of the readings.")
@click.option(
    "--seconds",
    metavar="S",
    type=float,
    help="Stop after about this time, and conclude from the rows that are done.  [default: no limit]",
)
@worker_options
@fresh_option
def command(
    config: str, out: Path | None, reruns: int, published: Path | None, details: bool, seconds: float | None, **how: Any
) -> None:
    """Say whether each column of a printed table is reproduced.

    This looks first for a program that gives the printed counts exactly. Otherwise it compares their size with that
    of many correct implementations, which differ in the options that the config does not set. It also judges the
    paper's claim. It writes conclusions.csv, claim.csv and audit.csv.

    \b
    Examples:
      memgrad audit liu_zheng
      memgrad audit paper.yaml --published table2.tex
    """
    width = terminal_width()
    audited = api.audit_table(config, out, reruns, published, width, details, seconds, progress=LongProgress(), **how)
    click.echo(audited.text, nl=False)
    report_errors(audited.errors)
    report = command_line("memgrad", "report", audited.folder)
    note(f"\n{work_done(*audited.work)} The audit is in {audited.folder}; `{report}` shows it in colour.")
    finish(failed=bool(audited.errors))

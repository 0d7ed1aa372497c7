"""memgrad audit"""

from pathlib import Path
from typing import Any

import click

from memgrad_bench import api
from memgrad_bench.cli.common import (
    completing,
    finish,
    fresh_option,
    note,
    out_option,
    progress_bar,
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
@worker_options
@fresh_option
def command(config: str, out: Path | None, reruns: int, published: Path | None, **how: Any) -> None:
    """Say whether each column of a printed table is reproduced.

    This runs the config and its readings. It also runs variants that differ in the options that the config does not
    set. It writes conclusions.csv with a conclusion for each column, and audit.csv with a verdict for each cell.

    \b
    Examples:
      memgrad audit liu_zheng
      memgrad audit paper.yaml --published table2.tex
    """
    audited = api.audit_table(config, out, reruns, published, terminal_width(), progress=progress_bar, **how)
    click.echo(audited.text, nl=False)
    report_errors(audited.errors)
    report = command_line("memgrad", "report", audited.folder)
    note(f"\n{work_done(*audited.work)} The audit is in {audited.folder}; `{report}` shows it in colour.")
    finish(failed=bool(audited.errors))

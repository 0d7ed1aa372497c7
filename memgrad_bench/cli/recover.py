"""memgrad recover"""

from pathlib import Path

import click

from memgrad_bench import api
from memgrad_bench.cli.common import (
    LongProgress,
    backend_option,
    completing,
    jobs_option,
    note,
    published_option,
    terminal_width,
)


@click.command("recover")
@click.argument("config", shell_complete=completing("configs"))
@published_option
@click.option(
    "--seconds",
    metavar="S",
    type=float,
    default=300,
    show_default=True,
    help="The longest time that the scan may take.",
)
@click.option(
    "--output", "-o", metavar="FILE", type=Path, help="Write the config with the recovered settings to this file."
)
@click.option("--known/--no-known", default=True, help="Whether to try known programs first.  [default: known]")
@jobs_option
@backend_option
def command(
    config: str,
    published: Path | None,
    seconds: float,
    output: Path | None,
    known: bool,
    jobs: int | None,
    backend: str | None,
) -> None:
    """Find the program that printed a table.

    This scans the line searches, stopping tests and ways of counting that the config leaves open, for one that gives
    the printed counts exactly. It reports a program only if the match is beyond chance. The exit code is 0 whether or
    not something is recovered.

    \b
    Example:
      memgrad recover paper.yaml --published table.txt -o recovered.yaml
    """
    from memgrad_bench.core.shell import command_line

    recovered = api.recover_program(config, published, seconds, known, jobs, backend, LongProgress("s"))
    click.echo(api.recovery_text(recovered.config, recovered.found, terminal_width()), nl=False)
    note(f"The scan took {recovered.found.seconds:.0f} s.")
    if output and not recovered.found.finds:
        note(f"{output} was not written.")
    elif output:
        reading = recovered.write(output)
        flags = ["--reading", reading] if reading else []
        note(f"Wrote {output}. To compute the table with it: {command_line('memgrad', 'run', output, *flags)}")

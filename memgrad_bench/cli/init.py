"""memgrad init"""

from pathlib import Path

import click

from memgrad_bench import api
from memgrad_bench.cli.common import folder_argument, note
from memgrad_bench.core.shell import command_line


@click.command("init")
@folder_argument
def command(folder: Path) -> None:
    """Write a starter experiment that runs as it stands.

    \b
    Example:
      memgrad init mine
      memgrad run mine/experiment.yaml
    """
    files = api.write_starter(folder)
    click.echo("\n".join(map(str, files)))
    note(f"Next: {command_line('memgrad', 'run', files[0])}")

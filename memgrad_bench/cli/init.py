"""memgrad init"""

from pathlib import Path
from typing import Any

import click

from memgrad_bench import api
from memgrad_bench.cli.common import folder_argument, layout_options, note
from memgrad_bench.core.shell import command_line


@click.command("init")
@folder_argument
@click.option(
    "--from",
    "table_file",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Write the config for this printed table, with its problems and solvers.",
)
@layout_options
def command(folder: Path, table_file: Path | None, **layout: Any) -> None:
    """Write a starter experiment that runs as it stands, or the config for a printed table.

    \b
    Examples:
      memgrad init mine
      memgrad run mine/experiment.yaml
      memgrad init review --from paper.tex --table 2
    """
    if table_file:
        _from_table(table_file, folder, layout)
        return
    if any(value is not None for value in layout.values()):
        raise click.UsageError("The options that describe a table need --from FILE.")
    files = api.write_starter(folder)
    click.echo("\n".join(map(str, files)))
    note(f"Next: {command_line('memgrad', 'run', files[0])}")


def _from_table(table_file: Path, folder: Path, layout: dict[str, Any]) -> None:
    files, draft = api.write_config_for(table_file, folder, **layout)
    click.echo("\n".join(map(str, files)))
    lists = {
        "Solvers that need a formula": draft.unknown_solvers,
        "Unknown problems, which need a formula and a start": draft.unknown_problems,
        "Names that mean several functions": draft.ambiguous_problems,
        "Problems whose size the table does not give": draft.missing_sizes,
        "Problems whose printed size or start cannot be used as it is": draft.refused,
    }
    for heading, labels in lists.items():
        if labels:
            note(f"{heading}: {', '.join(dict.fromkeys(labels))}.")
    note(f"Next: complete the places that are marked TODO, and run {command_line('memgrad', 'audit', files[0])}")

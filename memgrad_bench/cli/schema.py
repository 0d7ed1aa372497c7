"""memgrad schema"""

import click

from memgrad_bench import api


@click.command("schema")
def command() -> None:
    """Print the JSON Schema of a config.

    With this schema, an editor can complete and check the keys as you type.

    \b
    Example:
      memgrad schema > memgrad.schema.json
    """
    click.echo(api.schema_text(), nl=False)

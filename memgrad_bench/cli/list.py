"""memgrad list"""

import click

from memgrad_bench import api
from memgrad_bench.cli.common import terminal_width

_KINDS = "methods, betas, line-searches, problems, sets or configs"


@click.command(
    "list",
    help=f"""Show the built-in methods, problems and configs.

    KIND is {_KINDS}. Each entry gets one line.
    Give a name as GLOB to see the details of that entry, with its options and their defaults.
    GLOB can also be a pattern, in which * stands for any text.

    \b
    Examples:
      memgrad list betas
      memgrad list problems "hs*"
      memgrad list line-searches strong-wolfe
    """,
)
@click.argument("kind")
@click.argument("glob", default="*")
def command(kind: str, glob: str) -> None:
    click.echo(api.listing(kind, glob, terminal_width()))

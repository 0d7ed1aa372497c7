"""Plain data as YAML that a user can read, and that memgrad reads back the same."""

import re
from typing import Any

import yaml

_WIDTH = 200  # wide enough that a formula stays on one line


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


# memgrad reads 1e-6 as a number, which PyYAML does not. So a text of that form needs quotes.
_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[\d_.]+[eE][-+]?\d+$"), list("-+0123456789.")
)


def yaml_text(data: Any, compact: bool = False) -> str:
    """With `compact`, each innermost mapping and list stands on one line."""
    flow_style = None if compact else False
    return yaml.dump(
        data, Dumper=_Dumper, sort_keys=False, default_flow_style=flow_style, allow_unicode=True, width=_WIDTH
    )

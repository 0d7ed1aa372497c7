"""The tests of c1 against c2 that several line searches and peers share."""

from collections.abc import Mapping
from typing import Any

from memgrad_bench.core.errors import InputError


def check_c1_below_c2(options: Mapping[str, Any]) -> None:
    if options["c1"] >= options["c2"]:
        raise InputError(f"c1 = {options['c1']:g} must be below c2 = {options['c2']:g}", "c1")


def check_c1_at_most_c2(options: Mapping[str, Any]) -> None:
    if options["c1"] > options["c2"]:
        raise InputError(f"c1 = {options['c1']:g} must be below c2 = {options['c2']:g}, or equal to it", "c1")

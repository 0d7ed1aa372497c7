"""A JSON Schema of the config, for editors, made from the same options that the loader checks."""

import json
from collections.abc import Mapping
from typing import Any

from memgrad_bench.config.catalogue import CUTEST
from memgrad_bench.config.counting import Counting
from memgrad_bench.config.experiment import MEASURES, style_options
from memgrad_bench.config.problem_names import import_collections
from memgrad_bench.core.options import REQUIRED, Option, adapter, describe, options_of
from memgrad_bench.core.problem import Size, problem, problem_sets
from memgrad_bench.core.registry import Entry, Registry
from memgrad_bench.core.result import Stop
from memgrad_bench.solvers.registries import beta, line_search, method
from memgrad_bench.solvers.resolve import DEFAULT_METHOD, method_options

Schema = dict[str, Any]

_TEXT = {"type": ["string", "number", "boolean"]}  # the loader keeps these as typed
_REFERENCE = {"type": "string", "pattern": ":", "description": "file.py:name or package.module:name"}
# Some YAML 1.1 readers take 1e-6 as text, and should not flag it.
_NUMBER_AS_TEXT = {"type": "string", "pattern": r"^[-+]?[0-9._]+[eE][-+]?[0-9]+$"}


def schema_text() -> str:
    return json.dumps(config_schema(), indent=1, ensure_ascii=False) + "\n"


def config_schema() -> Schema:
    import_collections()
    table = _properties(style_options(), grids=False) | {"counts": {"type": "array", "items": {"enum": list(MEASURES)}}}
    sections = {
        "title": _TEXT,
        "stop": _closed(_properties(options_of(Stop), grids=False)),
        "solvers": {"type": "object", "additionalProperties": _or_list(_ref("solver")), "minProperties": 1},
        "problems": {"type": "array", "items": _ref("problem"), "minItems": 1},
        "problem_options": {"type": "object", "description": "Options for every problem that takes them."},
        "table": _closed(table),
        "assumed": _or_list(_TEXT),
    }
    # A reading is partial and may hold null, so only its keys are fixed.
    reading = _closed(
        {"why": _TEXT, "overrules": {"anyOf": [_TEXT, {"type": "object"}]}, **{key: {} for key in sections}}
    )
    group = _closed({"labels": {"type": "array", "items": _TEXT}, "options": {"type": ["object", "array"]}})
    search = _closed({"stop": {}, "problem_options": {}, "columns": {"type": "array", "items": group}})
    top = sections | {
        "published": {"type": "string", "description": "The printed table as CSV, relative to the config."},
        "proposed": _TEXT | {"description": "The label of the solver that the paper proposes."},
        "inferred": _closed({"why": _TEXT, **{key: {} for key in sections}}),
        "readings": {"type": "object", "additionalProperties": reading},
        "search": search,
        "open": search,
    }
    formula = {"type": "object", "required": ["formula"], "properties": {"formula": _or_list(_TEXT)}}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "memgrad experiment",
        **_closed(top),
        "required": ["solvers", "problems"],
        "definitions": {
            "solver": _named(
                method, "method", {"stop": {"type": "object"}, "counting": _closed(_properties(options_of(Counting)))}
            ),
            "line_search": _named(line_search, "rule"),
            "beta": {"anyOf": [_named(beta, "name"), formula]},
            "problem": _problem(),
        },
    }


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _closed(properties: Mapping[str, Any]) -> Schema:
    return {"type": "object", "properties": dict(properties), "additionalProperties": False}


def _with_formulas(properties: Schema) -> Schema:
    """A search with a formula takes any other key as a parameter."""
    if "first" not in properties:
        return _closed(properties)
    words = {"enum": ["scaled", "model", "parabola", "probe"]}
    formula = {"type": ["string", "object", "array"], "not": {"anyOf": [words, _NUMBER_AS_TEXT]}}
    properties["first"] = properties["first"] | {"anyOf": [*properties["first"]["anyOf"], formula]}
    opened = {"type": "object", "properties": properties}
    if "decrease" in properties:
        return opened
    return {
        "anyOf": [_closed(properties), opened | {"required": ["first"], "properties": properties | {"first": formula}}]
    }


def _or_list(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "array", "items": schema, "minItems": 1}]}


def _value(annotation: Any) -> Schema:
    schema: Schema = adapter(annotation).json_schema()
    return {"anyOf": [schema, _NUMBER_AS_TEXT]} if "number" in describe(annotation) else schema


def _properties(options: Mapping[str, Option], grids: bool = True) -> Schema:
    properties = {}
    for name, option in options.items():
        is_part = option.annotation is Any
        schema = _ref(name) if is_part else _value(option.annotation)
        properties[name] = _or_list(schema) if grids else dict(schema)
        if not is_part:
            properties[name]["description"] = describe(option.annotation)
        if option.default is not REQUIRED:
            properties[name]["default"] = option.default
    return properties


def _of_procedures(entry: Entry) -> Schema:
    """The options that a search takes only under one procedure. Under the others, they may be parameters."""
    properties = {}
    for procedure, holder in entry.facts.procedures.items():
        for name, schema in _properties(options_of(holder)).items():
            description = f"Under procedure: {procedure}, {schema['description']}"
            properties[name] = {"description": description, "default": schema["default"]}
    return properties


def _named(registry: Registry, key: str, common: Schema | None = None) -> Schema:
    """A name alone, or a mapping in which the name under `key` decides the other keys."""
    entries = registry.built_in()
    # A problem has more spellings than can be listed.
    name = {"anyOf": [{"enum": list(entries)}, {"type": "string"} if registry is problem else _REFERENCE]}
    branches = [
        {
            "if": {"properties": {key: {"const": each}}, "required": [key]},
            "then": _with_formulas(
                {key: {"description": entry.doc}}
                | (common or {})
                | _properties(method_options(entry) if registry is method else entry.options)
                | _of_procedures(entry)
            ),
        }
        for each, entry in entries.items()
        if each != CUTEST
    ]
    if registry is method:  # a solver that names no method is the default one
        branches.append(
            {"if": {"not": {"required": [key]}}, "then": branches[list(entries).index(DEFAULT_METHOD)]["then"]}
        )
    return {"anyOf": [name, {"type": "object", "properties": {key: _or_list(name)}, "allOf": branches}]}


def _problem() -> Schema:
    common = {
        "label": _TEXT,
        "n": _or_list(_value(Size)),
        "x0": {"description": "A list, a list of lists, one number for all components, {repeat: list} or a formula."},
        "scale": _or_list(_value(float)),
    }
    named = _named(problem, "name", common)
    named["anyOf"][1]["required"] = ["name"]
    own = _closed({"fun": _REFERENCE, "jac": {"anyOf": [_REFERENCE, {"enum": [True, None]}]}, **common})
    in_set = {"type": "object", "properties": {"set": {"enum": list(problem_sets)}, **common}, "required": ["set"]}
    f = {"type": "string", "description": "A formula in x[i] or x1, x2, ...; other keys are its parameters."}
    typed = {"type": "object", "properties": {"f": f, "minimum": _TEXT, **common}, "required": ["f", "x0"]}
    return {"anyOf": [*named["anyOf"], typed, own | {"required": ["fun", "x0"]}, in_set]}

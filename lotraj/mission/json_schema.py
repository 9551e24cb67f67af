"""The JSON Schema of a mission file, for editors."""

from inspect import getdoc
from typing import Any

from lotraj.mission.kinds import DEFAULT, MODULES, kind_named
from lotraj.mission.sections import Form, Section

Schema = dict[str, Any]


def json_schema() -> Schema:
    """Each kind in its clean spelling. Rules that join several keys are beyond it."""
    definitions: dict[str, Schema] = {}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "lotraj mission",
        "type": "object",
        "properties": {"kind": {"enum": list(MODULES), "default": DEFAULT, "description": "The kind of mission."}},
        "allOf": [
            {
                "if": {"properties": {"kind": {"const": name}}, "required": [] if name == DEFAULT else ["kind"]},
                "then": _reference(kind_named(name).keys, definitions),
            }
            for name in MODULES
        ],
        "$defs": dict(sorted(definitions.items())),
    }


def _reference(section: type[Section], definitions: dict[str, Schema]) -> Schema:
    properties = {}
    for name, (description, default, form) in section.fields.items():
        properties[name] = {"description": description} | _schema(form, definitions)
        if isinstance(default, str | int | float | list | dict):
            properties[name]["default"] = default
    definitions[section.__name__] = {
        **({"description": getdoc(section)} if section.__doc__ else {}),
        "type": "object",
        "properties": properties,
        "additionalProperties": False,
        **({"required": list(section.needed)} if section.needed else {}),
    }
    return {"$ref": f"#/$defs/{section.__name__}"}


def _schema(form: Form, definitions: dict[str, Schema]) -> Schema:
    if form.collection:
        item = _schema(form.item, definitions)
        if form.names:
            return {"type": "object", "propertyNames": form.names.json_schema, "additionalProperties": item}
        return {"type": "array", "items": item}
    choices = [form.reader.json_schema] if form.reader else []
    choices += [_reference(form.section, definitions)] if form.section else []
    return {"anyOf": choices} if len(choices) > 1 else choices[0]

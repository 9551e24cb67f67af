"""The JSON Schema of a mission file, for editors."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from lotraj.mission.kinds import DEFAULT, available_kinds, kind_named


class _Generator(GenerateJsonSchema):
    """None stands for an absent key here, and is not a value that a file may hold."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        return (
            self.generate_inner(schema["schema"]) if schema.get("default") is None else super().default_schema(schema)
        )

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        required = list(schema["cls"].needed)
        return super().model_schema(schema) | ({"required": required} if required else {})

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    """Each kind in its clean spelling. Rules that join several keys are beyond it."""
    roots = {name: kind_named(name).keys for name in available_kinds()}
    references, shared = models_json_schema(
        [(root, "validation") for root in dict.fromkeys(roots.values())], schema_generator=_Generator
    )
    return {
        "$schema": _Generator.schema_dialect,
        "title": "lotraj mission",
        "type": "object",
        "properties": {"kind": {"enum": list(roots), "default": DEFAULT, "description": "The kind of mission."}},
        "allOf": [
            {
                "if": {"properties": {"kind": {"const": name}}, "required": [] if name == DEFAULT else ["kind"]},
                "then": references[root, "validation"],
            }
            for name, root in roots.items()
        ],
        **shared,
    }

"""The base of every set of keys in a mission file.

Every field has a default, so that the rest of a faulty file can still be checked.
"""

from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field


def key(description: str, default: object = None) -> Any:
    return Field(default, description=description)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    needed: ClassVar[dict[str, str]] = {}
    """The keys that must be given, each with an example of its value."""

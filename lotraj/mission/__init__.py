"""Mission files: from YAML to frozen, validated objects."""

from lotraj.mission.document import to_document
from lotraj.mission.model import Engine, Mission, Orbit, Perturbations, SolverOptions
from lotraj.mission.names import folder_name
from lotraj.mission.reader import from_document, load
from lotraj.mission.schema import json_schema

__all__ = [
    "Engine",
    "Mission",
    "Orbit",
    "Perturbations",
    "SolverOptions",
    "folder_name",
    "from_document",
    "json_schema",
    "load",
    "to_document",
]

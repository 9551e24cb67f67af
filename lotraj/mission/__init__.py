"""Mission files: from YAML to frozen, validated objects."""

from lotraj.mission.document import to_document
from lotraj.mission.json_schema import json_schema
from lotraj.mission.kinds import AnyMission, objective
from lotraj.mission.model import Costs, Engine, Mission, Orbit, Perturbations, Reliability, SolverOptions
from lotraj.mission.names import folder_name
from lotraj.mission.reader import from_document, load

__all__ = [
    "AnyMission",
    "Costs",
    "Engine",
    "Mission",
    "Orbit",
    "Perturbations",
    "Reliability",
    "SolverOptions",
    "folder_name",
    "from_document",
    "json_schema",
    "load",
    "objective",
    "to_document",
]

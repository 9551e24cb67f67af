"""The stored result of a composite mission."""

from typing import Annotated

from pydantic import BaseModel, Field

from lotraj.mission.composite.resolve import PHASE_COLUMN
from lotraj.numerics.phases import CLOCK
from lotraj.results.composite.verification import verify
from lotraj.results.kinds import Checks, SummaryKeys
from lotraj.results.result import TABLES


class _Control(BaseModel):
    model_config = SummaryKeys.model_config

    breaks: list[float]
    values: Annotated[list[float], Field(min_length=1)]


class _Phase(BaseModel):
    model_config = SummaryKeys.model_config

    start: float
    end: float
    cost: float
    final_state: dict[str, float]


class _Summary(SummaryKeys):
    cost: float
    parameters: dict[str, float]
    controls: dict[str, _Control]
    phases: list[_Phase]
    conditions: list[dict[str, object]]


CHECKS = Checks(verify, _Summary, dict.fromkeys(TABLES, f"{CLOCK} {PHASE_COLUMN}"), statuses=("solved", "evaluated"))

"""The keys of a stored summary that its readers rely on. A solve never imports this, as pydantic is slow to load."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from lotraj.mission.kinds import MODULES

_Three = Field(min_length=3, max_length=3)
_Vector = Annotated[list[float], _Three]
_Axes = Annotated[list[_Vector], _Three]


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, protected_namespaces=(), defer_build=True)


class _Summary(_Strict):
    model: str
    functional: str
    mission: dict[str, object]
    fingerprints: dict[str, str]
    files: list[str]


class _Transfer(_Summary):
    model: Annotated[str, Field(pattern="^(full|averaged)$")]
    duration_days: float
    final_mass_kg: float
    propellant_kg: float
    delta_v_m_s: float
    thrust_n: float
    revolutions: float
    switches: int
    min_radius_km: float
    max_eccentricity: float
    departure_delay_days: float = 0.0
    free_elements: dict[str, dict[str, float]]
    steering_axes: _Axes
    costate_axes: _Axes


class _Leg(_Strict):
    engine: str
    thrust_n: float = 0.0
    lightness: float = 0.0
    end_days: float
    v_infinity_out_km_s: _Vector
    v_infinity_in_km_s: _Vector


class _Flyby(_Strict):
    body: str
    date: str
    v_infinity_km_s: float
    altitude_km: float | None
    turn_deg: float


class _Impulse(_Strict):
    date: str


class _Tour(_Summary):
    cost: float
    duration_days: float
    launch_mass_kg: Annotated[float, Field(gt=0)]
    final_mass_kg: float
    departure_utc: str
    arrival_utc: str
    legs: list[_Leg]
    flybys: list[_Flyby]
    impulses: list[_Impulse]


class _Control(_Strict):
    breaks: list[float]
    values: Annotated[list[float], Field(min_length=1)]


class _Phase(_Strict):
    start: float
    end: float
    cost: float
    final_state: dict[str, float]


class _Composite(_Summary):
    cost: float
    parameters: dict[str, float]
    controls: dict[str, _Control]
    phases: list[_Phase]
    conditions: list[dict[str, object]]


class _Maneuver(_Summary):
    cost: float
    duration: float
    delta_v: float


class _Steering(_Summary):
    cost: float
    max_control: float
    segments: Annotated[int, Field(ge=1)]


_MODELS: dict[str, type[_Summary]] = {
    "transfer": _Transfer,
    "tour": _Tour,
    "composite": _Composite,
    "maneuver": _Maneuver,
    "steering": _Steering,
}


def summary_fault(kind: str, summary: object) -> str | None:
    """The first key that is missing or of the wrong type."""
    try:
        _MODELS.get(MODULES[kind], _Summary).model_validate(summary)
    except ValidationError as error:
        first = error.errors()[0]
        return f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    return None

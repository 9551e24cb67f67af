"""The keys of a steering mission."""

from typing import Annotated, ClassVar

from lotraj.astro.bodies import LIGHT_KM_S
from lotraj.mission import limits, units
from lotraj.mission.fields import Reader, choice, quantity, text, vector
from lotraj.mission.findings import describe
from lotraj.mission.formula_fields import FORMULA, Name
from lotraj.mission.quantities import read_quantity
from lotraj.mission.schema import CentralBody, SampleKeys, ToleranceKeys
from lotraj.mission.sections import Section, key
from lotraj.numerics.formula import Formula

MODEL_KEYS = {
    "attitude": "inertia target_attitude initial_attitude initial_rate target_rate",
    "relative-orbit": "orbit initial_position initial_velocity target_position target_velocity central_body",
    "custom": "a b initial_state target_state f states controls parameters",
}
NEEDED = {
    "attitude": {"inertia": "[900, 800, 600]", "target_attitude": "{axis: [0, 0, 1], angle: 30 deg}"},
    "relative-orbit": {"orbit": "{altitude: 500 km}", "initial_position": "[0, -2 km, 0]"},
    "custom": {"a": "[[0, 1], [0, 0]]", "b": "[[0], [1]]", "initial_state": "[0, 0]", "target_state": "[1, 0]"},
}

_MOMENTS = vector(units.INERTIA, limits.MAX_INERTIA_KG_M2)
_DAYS = quantity(units.TIME, limits.DURATION_DAYS)


class Days(float):
    """A duration that was written with a unit, which a custom system does not have."""


def _duration(value: object) -> float:
    days = _DAYS.read(value)
    try:
        return read_quantity(value, units.NUMBER)
    except ValueError:
        return Days(days)


def _inertia(value: object) -> tuple[tuple[float, ...], ...]:
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise ValueError(f"{describe(value)} is neither three principal moments nor three rows of three. Write one.")
    if isinstance(value[0], list | tuple):
        return tuple(_MOMENTS.read(row) for row in value)
    moments = _MOMENTS.read(value)
    return tuple(tuple(moments[row] if column == row else 0.0 for column in range(3)) for row in range(3))


_TENSOR = {"type": "array", "items": _MOMENTS.json_schema, "minItems": 3, "maxItems": 3}
INERTIA = Reader(_inertia, {"anyOf": [_MOMENTS.json_schema, _TENSOR]}, _MOMENTS.unit)

Vector = tuple[float, ...] | None
Number = Annotated[float, quantity(units.NUMBER, (-limits.MAX_MAGNITUDE, limits.MAX_MAGNITUDE))]
Formulas = list[Annotated[Formula, FORMULA]]
Rate = Annotated[Vector, vector(units.ANGULAR_RATE, limits.MAX_RATE_DEG_S)]
Position = Annotated[Vector, vector(units.LENGTH, limits.LENGTH_KM[1])]
Velocity = Annotated[Vector, vector(units.SPEED, LIGHT_KM_S)]


class OrientationKeys(Section):
    axis: Annotated[Vector, vector(units.NUMBER, limits.MAX_MAGNITUDE)] = key("Of the turn from the reference axes.")
    angle: Annotated[float | None, quantity(units.ANGLE, (-360, 360))] = key("Of that turn, right-handed, deg.")
    quaternion: list[Number] | None = key("[w, x, y, z], instead of axis and angle.")


class CircleKeys(Section):
    radius: Annotated[float | None, quantity(units.LENGTH, limits.LENGTH_KM)] = key("Radius, km.")
    altitude: Annotated[float | None, quantity(units.LENGTH, limits.LENGTH_KM)] = key("Height instead of radius, km.")


class SteeringKeys(Section):
    """Steering from one state to another in a fixed time, with the least integral of the control squared."""

    needed: ClassVar = {"model": "attitude", "duration": "60 s"}

    kind: Annotated[str, choice(["steering"])] = key("The kind of mission.", "steering")
    name: Annotated[str | None, text()] = key("Names the result folder. Defaults to the file's name.")
    model: Annotated[str | None, choice(list(MODEL_KEYS))] = key("The equations of motion.")
    duration: Annotated[float | None, Reader(_duration, _DAYS.json_schema, _DAYS.unit)] = key(
        "In days, or in a custom system's own unit of time."
    )

    inertia: Annotated[tuple[tuple[float, ...], ...] | None, INERTIA] = key("Principal moments or the tensor, kg m2.")
    initial_attitude: OrientationKeys | None = key("By default, that of the reference axes.")
    target_attitude: OrientationKeys | None = key("The attitude to reach.")
    initial_rate: Rate = key("In body axes, deg/s. Zero by default.")
    target_rate: Rate = key("In body axes, deg/s. Zero by default.")

    central_body: CentralBody = key("The attracting body.", "earth")
    orbit: CircleKeys | None = key("The circular orbit of the origin.")
    initial_position: Position = key("Radial, along-track and normal, km.")
    initial_velocity: Velocity = key("In the same turning axes, km/s. Zero by default.")
    target_position: Position = key("Radial, along-track and normal, km. Zero by default.")
    target_velocity: Velocity = key("In the same turning axes, km/s. Zero by default.")

    states: list[Name] | None = key("Their names. By default x1, x2 and so on.")
    controls: list[Name] | None = key("Their names. By default u1, u2 and so on.")
    parameters: dict[Name, Number] | None = key("Numbers that the formulas may name.")
    a: list[Formulas] | None = key("The rows of A: formulas in t and the parameters.")
    b: list[Formulas] | None = key("The rows of B: formulas in t and the parameters.")
    f: Formulas | None = key("F: a formula for each state, in t, the states and the parameters. Zero by default.")
    initial_state: list[Number] | None = key("The states at t = 0.")
    target_state: list[Number] | None = key("The states at the end.")

    solver: ToleranceKeys = key("How to solve.", ToleranceKeys())
    output: SampleKeys = key("What to write.", SampleKeys())

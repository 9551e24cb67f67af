"""A resolved steering mission: ẋ = Ax + Bu + F(t, x) from one state to another, with the least ∫|u|² dt.

The fields keep the mission file's units. `start`, `end`, `numbers` and `span` are in SI, or in a custom system's own.
"""

import json
import math
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np

from lotraj.astro import rotations
from lotraj.astro.bodies import DAY_S, Body
from lotraj.astro.rotations import Array
from lotraj.mission.model import SolverOptions
from lotraj.numerics.formula import Formula

Vector = tuple[float, ...]
Columns = dict[str, float]
"""The names in a table, each with the factor from SI to its unit."""

AT_REST = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Orientation:
    """A turn from the reference axes: about an axis of any length, or by a quaternion of any length."""

    axis: Vector = (0.0, 0.0, 1.0)
    angle_deg: float = 0.0
    quaternion: Vector | None = None

    def unit(self) -> Array:
        if self.quaternion:
            return np.array(self.quaternion) / np.linalg.norm(self.quaternion)
        return rotations.from_rotation_vector(
            np.array(self.axis) / np.linalg.norm(self.axis) * np.radians(self.angle_deg)
        )


@dataclass(frozen=True)
class Attitude:
    """The states are the modified Rodrigues parameters of the turn from the initial attitude, and the body rates."""

    model: ClassVar = "attitude"
    definition: ClassVar = ""
    time_column: ClassVar = "time_s"
    states: ClassVar[Columns] = {f"sigma_{axis}": 1.0 for axis in "xyz"} | {
        f"omega_{axis}_deg_s": math.degrees(1) for axis in "xyz"
    }
    controls: ClassVar = tuple(f"torque_{axis}_n_m" for axis in "xyz")
    costates: ClassVar = tuple(f"psi_{name}_{axis}" for name in ("sigma", "omega") for axis in "xyz")

    inertia_kg_m2: tuple[Vector, ...]
    initial: Orientation
    target: Orientation
    initial_rate_deg_s: Vector = AT_REST
    target_rate_deg_s: Vector = AT_REST

    @property
    def start(self) -> Array:
        return np.append(AT_REST, np.radians(self.initial_rate_deg_s))

    @property
    def end(self) -> Array:
        turn = rotations.product(rotations.inverse(self.initial.unit()), self.target.unit())
        return np.append(rotations.to_rodrigues(turn), np.radians(self.target_rate_deg_s))

    @property
    def numbers(self) -> Array:
        return np.append(self.inertia_kg_m2, np.linalg.inv(self.inertia_kg_m2))


_LOCAL_AXES = ("radial", "along_track", "normal")


@dataclass(frozen=True)
class RelativeOrbit:
    """The states are the place and the velocity in the turning axes of a point on a circular orbit."""

    model: ClassVar = "relative-orbit"
    definition: ClassVar = ""
    time_column: ClassVar = "time_s"
    states: ClassVar[Columns] = {form.format(axis): 1e-3 for form in ("{}_km", "v_{}_km_s") for axis in _LOCAL_AXES}
    controls: ClassVar = tuple(f"a_{axis}_m_s2" for axis in _LOCAL_AXES)
    costates: ClassVar = tuple(f"psi_{prefix}{axis}" for prefix in ("", "v_") for axis in _LOCAL_AXES)

    central_body: Body
    radius_km: float
    initial_position_km: Vector
    initial_velocity_km_s: Vector = AT_REST
    target_position_km: Vector = AT_REST
    target_velocity_km_s: Vector = AT_REST

    @property
    def start(self) -> Array:
        return 1000 * np.append(self.initial_position_km, self.initial_velocity_km_s)

    @property
    def end(self) -> Array:
        return 1000 * np.append(self.target_position_km, self.target_velocity_km_s)

    @property
    def numbers(self) -> Array:
        """The radius and the mean motion."""
        return np.array([1000 * self.radius_km, math.sqrt(self.central_body.mu_km3_s2 / self.radius_km**3)])


@dataclass(frozen=True)
class Custom:
    """A and B are formulas in t and the parameters; F knows the states too."""

    model: ClassVar = "custom"
    time_column: ClassVar = "t"

    names: tuple[str, ...]
    controls: tuple[str, ...]
    parameters: tuple[tuple[str, float], ...]
    a: tuple[tuple[Formula, ...], ...]
    b: tuple[tuple[Formula, ...], ...]
    f: tuple[Formula, ...]
    initial_state: Vector
    target_state: Vector

    @property
    def states(self) -> Columns:
        return dict.fromkeys(self.names, 1.0)

    @property
    def costates(self) -> tuple[str, ...]:
        return tuple(f"psi_{name}" for name in self.names)

    @property
    def start(self) -> Array:
        return np.array(self.initial_state)

    @property
    def end(self) -> Array:
        return np.array(self.target_state)

    @property
    def numbers(self) -> Array:
        return np.array([value for _, value in self.parameters])

    @property
    def definition(self) -> str:
        """All that the compiled equations depend on, as JSON: the names of states and parameters, then A, B and F."""
        parts = [self.names, [name for name, _ in self.parameters], self.a, self.b, self.f]
        return json.dumps(parts, default=lambda formula: formula.text)


@dataclass(frozen=True)
class Steering:
    name: str
    system: Attitude | RelativeOrbit | Custom
    duration: float
    """In days, or in a custom system's own unit of time."""
    tolerance: float = SolverOptions.tolerance
    samples: int | None = None
    kind: Literal["steering"] = "steering"
    functional: Literal["effort"] = "effort"
    warnings: tuple[str, ...] = field(default=(), compare=False)

    @property
    def model(self) -> str:
        return self.system.model

    @property
    def span(self) -> float:
        return self.duration if isinstance(self.system, Custom) else self.duration * DAY_S

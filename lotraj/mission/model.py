"""A resolved mission: frozen, validated, and with every quantity in the unit that its name gives."""

from dataclasses import dataclass
from typing import Literal

from lotraj.astro.bodies import Body

ShapeName = Literal["a", "p", "e", "periapsis_radius", "apoapsis_radius"]
AnomalyName = Literal["true_anomaly", "eccentric_anomaly", "mean_anomaly"]


@dataclass(frozen=True)
class Orbit:
    """One end of a transfer. None marks an element that the solver chooses."""

    shape: tuple[tuple[ShapeName, float | None], tuple[ShapeName, float | None]]
    """Two different measures of size and shape, in the order of `ShapeName`. Lengths are in km."""
    i_deg: float | None = 0.0
    raan_deg: float | None = 0.0
    argp_deg: float | None = 0.0
    anomaly_name: AnomalyName = "true_anomaly"
    anomaly_deg: float | None = None


@dataclass(frozen=True)
class Engine:
    """A constant-thrust engine has an exhaust velocity, and a thrust unless that is the answer.

    A power-limited one has a jet power alone.
    """

    model: Literal["constant-thrust", "power-limited"]
    thrust_n: float | None = None
    exhaust_velocity_km_s: float | None = None
    power_w: float | None = None


@dataclass(frozen=True)
class SolverOptions:
    model: Literal["full", "averaged"] = "full"
    branch: Literal["best", "circular", "eccentric"] = "best"
    tolerance: float = 1e-11
    angular_range_deg: float | None = None


@dataclass(frozen=True)
class Mission:
    name: str
    central_body: Body
    mass_kg: float
    dry_mass_kg: float | None
    engine: Engine
    initial_orbit: Orbit
    target_orbit: Orbit
    functional: Literal["time", "fuel", "thrust"]
    duration_days: float | None = None
    revolutions: int | None = None
    solver: SolverOptions = SolverOptions()
    samples_per_revolution: int | None = None
    kind: Literal["transfer"] = "transfer"

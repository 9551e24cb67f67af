"""A resolved mission: frozen, validated, and with every quantity in the unit that its name gives.

An epoch is an instant of `lotraj.astro.timescales`: TT seconds since J2000.0.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lotraj.astro.bodies import Body
from lotraj.astro.catalog.records import MeanElements
from lotraj.astro.forces.added import force_named
from lotraj.astro.frames import Frame
from lotraj.numerics.formula import Formula

ShapeName = Literal["a", "p", "e", "periapsis_radius", "apoapsis_radius"]
AnomalyName = Literal["true_anomaly", "eccentric_anomaly", "mean_anomaly"]
EngineModel = Literal["constant-thrust", "power-limited", "stepped", "bounded-exhaust", "sail"]
Steps = Literal["acceleration", "thrust"]
Functional = Literal["time", "fuel", "thrust", "expected-payload", "cost"]


class ElementRange(NamedTuple):
    """In km and degrees. None is no bound. A range of raan, argp or an anomaly has both, less than a turn apart."""

    min: float | None
    max: float | None


@dataclass(frozen=True)
class Orbit:
    """One end of a transfer, as osculating elements in the mission's frame. None marks one that the solver chooses."""

    shape: tuple[tuple[ShapeName, float | None], tuple[ShapeName, float | None]]
    """Two different measures of size and shape, in the order of `ShapeName`. Lengths are in km."""
    i_deg: float | None = 0.0
    raan_deg: float | None = 0.0
    argp_deg: float | None = 0.0
    anomaly_name: AnomalyName = "true_anomaly"
    anomaly_deg: float | None = None
    epoch: float | None = None
    """When the elements hold, if not at the mission's epoch."""
    is_geo: bool = False
    """Written as `geo`: with an epoch, the solver tilts it to the equator of the arrival date."""
    body: str | None = None
    """The planet to follow by its ephemeris. The elements are its own at the mission's epoch."""
    label: str | None = None
    """The object's name and number."""
    source: MeanElements | str | None = None
    """The catalogue record or the planet that the elements were worked out from, and that is written in their place."""
    ranges: tuple[tuple[str, ElementRange], ...] = ()
    """The bounds of some elements that are None, by a `ShapeName`, i, raan, argp or `anomaly_name`."""

    @property
    def is_fixed_point(self) -> bool:
        """Whether the elements give one position and velocity, with nothing left to the solver."""
        shape = (value for _, value in self.shape)
        return None not in (*shape, self.i_deg, self.raan_deg, self.argp_deg, self.anomaly_deg)


@dataclass(frozen=True)
class Perturbations:
    """The forces beyond the central one. False if there are none. Degree 0 is no geopotential; J2 is 2 and 0."""

    degree: int = 0
    order: int = 0
    sun: bool = False
    moon: bool = False
    added: tuple[tuple[str, float], ...] = ()
    """The names and values of those of `astro.forces.added`."""

    def __bool__(self) -> bool:
        return self.degree > 0 or self.sun or self.moon or bool(self.added)

    @property
    def need_sunlight(self) -> bool:
        """Whether a force other than the Sun's pull depends on its place."""
        return any(force_named(name).needs_sun for name, _ in self.added)

    @property
    def need_ephemeris(self) -> bool:
        return self.sun or self.moon or self.need_sunlight


@dataclass(frozen=True)
class Engine:
    """What each model has; the rest is None.

    constant-thrust: an exhaust velocity, and a thrust unless that is the answer.
    power-limited and stepped: a jet power, a specific mass, or both. Without a power, the best one is to be chosen.
    bounded-exhaust: the greatest exhaust velocity, and a thrust or an acceleration.
    sail: a lightness.
    """

    model: EngineModel
    thrust_n: float | None = None
    exhaust_velocity_km_s: float | None = None
    power_w: float | None = None
    specific_mass_kg_kw: float | None = None
    acceleration_m_s2: float | None = None
    lightness: float | None = None
    levels: int | None = None
    """Of a stepped engine, not counting the coast."""
    coast: bool = True
    steps: Steps = "acceleration"


@dataclass(frozen=True)
class Reliability:
    """The rates are per day. A formula takes `astro.failures.rate_variables`."""

    failure_rate: float | Formula
    exponent: float = 1.0
    idle_failure_rate: float | Formula = 0.0
    launcher: float = 1.0
    required: float | None = None
    """Of the engine alone, without the launcher."""


@dataclass(frozen=True)
class Costs:
    """Prices per unit of mass, over that of launching it."""

    power_plant: float = 0.0
    propellant: float = 0.0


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
    functional: Functional
    duration_days: float | None = None
    revolutions: int | None = None
    solver: SolverOptions = SolverOptions()
    samples_per_revolution: int | None = None
    kind: Literal["transfer", "rendezvous"] = "transfer"
    epoch: float | None = None
    """The departure, or the earliest one."""
    frame: Frame = "gcrf"
    perturbations: Perturbations = Perturbations()
    departure_window_days: float | None = None
    """None is one period of the initial orbit in a rendezvous without a delay, and otherwise 0."""
    departure_delay_days: float | None = None
    eclipses: bool = False
    min_altitude_km: float | None = None
    reliability: Reliability | None = None
    costs: Costs | None = None
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What the user should know about input that was accepted, each with its place."""

    @property
    def model(self) -> str:
        return self.solver.model

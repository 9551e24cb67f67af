"""A resolved tour. Dates are instants of `lotraj.astro.timescales`, and vectors are in the mission's frame."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lotraj.astro import ephemeris
from lotraj.astro.bodies import BODIES
from lotraj.astro.elements import Array, Classical, classical_to_cartesian, true_anomaly
from lotraj.astro.frames import Frame, to_gcrf

SUN = BODIES["sun"]
CRITICAL_LOADING_G_M2 = 1.531
"""The mass per area at which an ideal sail's push equals the Sun's pull, with a solar constant of 1361 W/m²."""

Model = Literal["constant-thrust", "sail", "chemical", "none"]


class Span(NamedTuple):
    """The values that the solver may choose from. A fixed value is both ends."""

    low: float
    high: float

    @property
    def is_fixed(self) -> bool:
        return self.low == self.high


class Elements(NamedTuple):
    a_km: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    epoch: float


@dataclass(frozen=True)
class Target:
    """A planet of DE421, or a small body on the ellipse of its `elements`."""

    name: str
    mu_km3_s2: float
    radius_km: float
    elements: Elements | None = None


@dataclass(frozen=True)
class Propulsion:
    """`size` is the thrust in N, or a sail's lightness."""

    model: Model
    size: Span = Span(0.0, 0.0)  # noqa: RUF009
    exhaust_velocity_km_s: float | None = None
    specific_mass_kg_kw: float | None = None
    areal_density_g_m2: float | None = None
    midcourse_impulses: int = 0

    @property
    def is_weighed(self) -> bool:
        return bool(self.specific_mass_kg_kw or self.areal_density_g_m2)

    @property
    def plant_kg_per_n(self) -> float:
        """The jet power is half the thrust times the exhaust velocity."""
        return (self.specific_mass_kg_kw or 0.0) * (self.exhaust_velocity_km_s or 0.0) / 2

    @property
    def sail_share_per_lightness(self) -> float:
        """The sail's part of the mass that it pushes."""
        return (self.areal_density_g_m2 or 0.0) / CRITICAL_LOADING_G_M2

    def mass_kg(self, size: float, pushed_kg: float) -> float:
        return size * (self.plant_kg_per_n + self.sail_share_per_lightness * pushed_kg)


@dataclass(frozen=True)
class Stop:
    body: Target
    date: Span | None = None
    max_v_infinity_km_s: float | None = None
    min_altitude_km: float = 0.0
    drop_mass_kg: float = 0.0
    engine: Propulsion | None = None
    """Of the leg that leaves here, if it is not the mission's."""


@dataclass(frozen=True)
class TourMission:
    name: str
    stops: tuple[Stop, ...]
    windows: tuple[Span, ...]
    """The dates that remain for each stop, once all the limits are taken together."""
    mass_kg: Span
    dry_mass_kg: float | None
    engine: Propulsion | None
    functional: Literal["fuel", "time", "payload"]
    duration_days: float | None
    max_duration_days: float | None
    epoch: float | None
    departure_window_days: float | None
    frame: Frame
    min_sun_distance_km: float | None
    seed: int
    starts: int | None
    segments_per_revolution: int
    warnings: tuple[str, ...] = field(default=(), compare=False)
    kind: str = "tour"
    model: str = "full"

    @property
    def cost_key(self) -> str:
        return {"time": "duration_days", "fuel": "propellant_kg", "payload": "payload_kg"}[self.functional]

    @property
    def engines(self) -> list[Propulsion]:
        """One for each leg."""
        return [stop.engine or self.engine or Propulsion("none") for stop in self.stops[:-1]]

    @property
    def owners(self) -> list[int]:
        """For each leg, the first leg with the same engine. Only the mission's own engine is shared."""
        shared = [leg for leg, stop in enumerate(self.stops[:-1]) if stop.engine is None]
        return [shared[0] if leg in shared else leg for leg in range(len(self.stops) - 1)]

    @property
    def axes(self) -> Array:
        """The matrix from the mission's frame to GCRF. True of date is that of the epoch."""
        return to_gcrf(self.frame, self.epoch)

    def body_state(self, stop: int, instants: ArrayLike) -> tuple[Array, Array]:
        """From the Sun, in km and km/s."""
        body = self.stops[stop].body
        if body.elements is None:
            r, v = ephemeris.state(body.name, "sun", instants)
            return r @ self.axes, v @ self.axes
        a, e, *angles, epoch = body.elements
        i, raan, argp, mean = np.radians(angles)
        mean = mean + np.sqrt(SUN.mu_km3_s2 / a**3) * (np.asarray(instants) - epoch)
        elements = Classical(a * (1 - e**2), e, i, raan, argp, true_anomaly("mean_anomaly", mean, e))
        return classical_to_cartesian(elements, SUN.mu_km3_s2)

"""What stays fixed while a mission is solved on the shooting core, whatever its motion."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lotraj.control.terms import SAIL_EFFICIENCY
from lotraj.mission.model import Costs, Engine, Functional, Reliability
from lotraj.numerics.fields import Array
from lotraj.problems.monitor import Monitor


@dataclass(frozen=True)
class Units:
    """The solver's units in the user's. Those of a model manoeuvre are plain numbers, whatever their names end in."""

    mass_kg: float
    time_days: float
    length_km: float
    speed_km_s: float
    force_n: float
    power_w: float
    specific_mass_kg_kw: float

    @property
    def time_s(self) -> float:
        return self.length_km / self.speed_km_s

    @property
    def acceleration_m_s2(self) -> float:
        return self.force_n / self.mass_kg


class Propelled(Protocol):
    """What the engine's stages read of a mission."""

    @property
    def engine(self) -> Engine: ...
    @property
    def functional(self) -> Functional: ...
    @property
    def reliability(self) -> Reliability | None: ...
    @property
    def costs(self) -> Costs | None: ...


class Problem:
    """The engine in the solver's units. A number that the mission does not have is 0."""

    costate_weights: Array
    settings: Array

    def __init__(self, mission: Propelled, duration: float | None, units: Units, monitor: Monitor) -> None:
        self.propelled, self.units, self.monitor, engine = mission, units, monitor, mission.engine
        self.duration = (duration or 0.0) / units.time_days
        self.thrust = (
            (engine.thrust_n or 0.0) / units.force_n
            or (engine.acceleration_m_s2 or 0.0) / units.acceleration_m_s2
            or (engine.lightness or 0.0) * SAIL_EFFICIENCY
        )
        self.mass_flow = units.speed_km_s / engine.exhaust_velocity_km_s if engine.exhaust_velocity_km_s else 0.0
        """One over the exhaust velocity."""
        self.flow = 0.0 if engine.acceleration_m_s2 else self.mass_flow
        """The same, as far as the loss of mass adds to the acceleration."""
        self.specific_mass = (engine.specific_mass_kg_kw or 0.0) / units.specific_mass_kg_kw
        self.power = (engine.power_w or 0.0) / units.power_w
        """Infinite until it is chosen, for a power-limited engine without one: the path does not depend on it."""
        if not self.power and engine.model in ("power-limited", "stepped"):
            self.power = np.inf
        self.unrestricted_j: float | None = None
        """∫a²dt of the power-limited engine, for a stepped one to be compared with."""

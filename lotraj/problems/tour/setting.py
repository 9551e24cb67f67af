"""A tour in the solver's units: the AU, the Sun's μ and the greatest launch mass are 1, and the axes are ecliptic."""

import numpy as np
from numpy.typing import ArrayLike

from lotraj.astro.bodies import AU_KM, DAY_S
from lotraj.astro.elements import Array
from lotraj.astro.frames import to_gcrf
from lotraj.mission.tour.calendar import SHORTEST_LEG_S
from lotraj.mission.tour.model import SUN, TourMission
from lotraj.problems.tour.plan import Plan

SPEED_KM_S = float(np.sqrt(SUN.mu_km3_s2 / AU_KM))
TIME_S = AU_KM / SPEED_KM_S
TIME_DAYS = TIME_S / DAY_S
SHORTEST_LEG = SHORTEST_LEG_S / TIME_S
SAIL_EFFICIENCY = 0.38
"""The greatest sideways push of an ideal sail, over its push when it faces the Sun."""
USUAL_ACCELERATION = 0.02


class Setting:
    """Time counts from the earliest launch. The arrays have a row for each stop, or for each leg."""

    def __init__(self, mission: TourMission) -> None:
        self.mission, self.engines, self.owners = mission, mission.engines, mission.owners
        self.origin, self.mass_kg = mission.windows[0].low, mission.mass_kg.high
        self.turn = to_gcrf("ecliptic").T @ mission.axes
        """From the mission's frame to the solver's."""
        self.windows = (np.array(mission.windows) - self.origin) / TIME_S
        self.duration = mission.duration_days and mission.duration_days / TIME_DAYS
        self.longest = (mission.duration_days or mission.max_duration_days or np.inf) / TIME_DAYS
        self.floor = (mission.min_sun_distance_km or 0.0) / AU_KM

        stops = mission.stops
        self.speed_limits = np.array(
            [np.inf if s.max_v_infinity_km_s is None else s.max_v_infinity_km_s for s in stops]
        )
        self.speed_limits /= SPEED_KM_S
        self.grazing = np.array([s.body.mu_km3_s2 / (s.body.radius_km + s.min_altitude_km or 1.0) for s in stops])
        self.grazing /= SPEED_KM_S**2
        """The square of the circular speed at the lowest periapsis."""
        self.drops = np.array([stop.drop_mass_kg for stop in stops]) / self.mass_kg

        self.force_n = self.mass_kg * 1e3 * SPEED_KM_S / TIME_S
        self.size_units = np.array([self.force_n if e.model == "constant-thrust" else 1.0 for e in self.engines])
        self.sizes = np.array([engine.size for engine in self.engines]) / self.size_units[:, None]
        self.flows = np.array([SPEED_KM_S / (engine.exhaust_velocity_km_s or np.inf) for engine in self.engines])
        self.pushes = self.sizes[:, 1] * [SAIL_EFFICIENCY if e.model == "sail" else 1.0 for e in self.engines]
        """The acceleration that a leg can keep up."""

        # Every cost is measured as a speed, so that the same weights and tolerances serve all missions.
        if mission.functional == "time":
            self.cost_scale = float(self.pushes.max()) or USUAL_ACCELERATION
        else:
            self.cost_scale = 1 / (float(self.flows[self.flows > 0].min()) if self.flows.any() else 1.0)
            if any(engine.is_weighed for engine in self.engines) or not mission.mass_kg.is_fixed:
                self.cost_scale = min(self.cost_scale, 3.0)

    def figure(self, cost: float) -> float:
        """A plan's cost as results give it: days, kilograms of propellant, or kilograms of payload."""
        value = cost / self.cost_scale
        if self.mission.functional == "time":
            return value * TIME_DAYS
        return float(value - self.drops.sum() if self.mission.functional == "fuel" else -value) * self.mass_kg

    def spent(self, plan: Plan) -> float:
        """The part of a plan's cost that a better plan could save, against which differences are judged."""
        launched = plan.masses[0] if self.mission.functional == "payload" else 0.0
        dropped = 0.0 if self.mission.functional == "time" else self.drops.sum()
        return float(plan.cost + self.cost_scale * (launched - dropped))

    def instants(self, times: ArrayLike) -> Array:
        return self.origin + np.asarray(times) * TIME_S

    def body(self, stop: int, times: ArrayLike) -> tuple[Array, Array]:
        r, v = self.mission.body_state(stop, self.instants(times))
        return r @ self.turn.T / AU_KM, v @ self.turn.T / SPEED_KM_S

    def greatest_turn(self, stop: int, speeds: Array) -> Array:
        return 2 * np.arcsin(self.grazing[stop] / (self.grazing[stop] + speeds**2 + 1e-300))

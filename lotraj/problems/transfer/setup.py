"""A mission in the solver's units and axes."""

from dataclasses import dataclass

import numpy as np

from lotraj.astro.bodies import DAY_S
from lotraj.control.layout import SETTINGS, VARIABLES, Element, Form, Setting, Var
from lotraj.mission import Mission
from lotraj.numerics.fields import Array
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.ends import End, pair_of_ends

TURN = 2 * np.pi


@dataclass(frozen=True)
class Units:
    """The units in which μ and the initial mass are 1."""

    length_km: float
    time_s: float
    mass_kg: float

    @property
    def time_days(self) -> float:
        return self.time_s / DAY_S

    @property
    def speed_km_s(self) -> float:
        return self.length_km / self.time_s

    @property
    def force_n(self) -> float:
        return self.mass_kg * 1e3 * self.speed_km_s / self.time_s

    @property
    def power_w(self) -> float:
        return self.force_n * 1e3 * self.speed_km_s


class Transfer:
    """What stays fixed while a mission is solved."""

    def __init__(self, mission: Mission, monitor: Monitor) -> None:
        self.mission, self.monitor = mission, monitor
        body, engine = mission.central_body, mission.engine
        self.start, self.target = pair_of_ends(
            mission.initial_orbit, mission.target_orbit, mission.solver.model == "averaged", 4 * body.radius_km
        )
        length_km = float(np.sqrt(self.start.a_km * self.target.a_km))
        self.units = Units(length_km, float(np.sqrt(length_km**3 / body.mu_km3_s2)), mission.mass_kg)
        self.axes = _solver_axes(self.start, self.target)

        self.duration = (mission.duration_days or 0.0) / self.units.time_days
        self.thrust = (engine.thrust_n or 0.0) / self.units.force_n
        self.power = (engine.power_w or 0.0) / self.units.power_w
        self.flow = self.units.speed_km_s / engine.exhaust_velocity_km_s if engine.exhaust_velocity_km_s else 0.0
        self.start_longitude, self.end_longitude = self._longitude(self.start), self._longitude(self.target)
        self.fixed_range = self._fixed_range()

        p = self.start.classical.p / length_km
        self.costate_weights = np.sqrt(p) * np.array([p, 1, 1, 1, 1, 1])
        self.settings = np.zeros(SETTINGS)
        self.settings[Setting.RANGE_IS_FIXED] = mission.solver.angular_range_deg is not None
        self.settings[Setting.AXES :][:9] = self.axes.ravel()
        self.settings[Setting.NORM_WEIGHTS :][:6] = self.costate_weights
        self.settings[Setting.START_FORM :][: len(Form)] = self.start.form()
        self.settings[Setting.TARGET_FORM :][: len(Form)] = self.target.form()

    @property
    def ends(self) -> tuple[tuple[End, Var], tuple[End, Var]]:
        """Each end, with the variable at which its elements start."""
        return (self.start, Var.START), (self.target, Var.TARGET)

    @property
    def between_points(self) -> bool:
        return self.start.is_point and self.target.is_point

    @property
    def is_axisymmetric(self) -> bool:
        """Whether both orbits are circles in one plane, so that a solution can be turned about the pole."""
        return max(self.start.e, self.target.e, np.linalg.norm(self.start.pole - self.target.pole)) < 1e-9

    @property
    def start_matters(self) -> bool:
        """Whether the place of departure is free, and makes a difference."""
        round_ends = self.is_axisymmetric and not (self.start.free | self.target.free) - {Element.LOG_SIZE}
        return not self.start.is_point and (self.target.is_point or not round_ends)

    def variables(self) -> Array:
        """The mission's own numbers, with zero costates."""
        z = np.zeros(VARIABLES)
        z[Var.FLOW] = self.flow
        z[Var.START_LONGITUDE], z[Var.END_LONGITUDE] = self.start_longitude, self.start_longitude + TURN
        for end, first in self.ends:
            z[first : first + len(Element)] = end.variables(self.units.length_km)
        return z

    def rough_delta_v(self) -> float:
        """Edelbaum's costs of small changes, added in squares. It only sets scales."""
        speeds = np.sqrt(self.units.length_km / np.array([self.start.a_km, self.target.a_km]))
        e_change = np.linalg.norm(self.start.e * self.start.direction(0.0) - self.target.e * self.target.direction(0.0))
        tilt = np.linalg.norm(self.start.pole - self.target.pole)
        return float(np.linalg.norm([speeds[0] - speeds[1], 0.65 * e_change, 1.5 * tilt]))

    def span_near(self, start: float, angular_range: float) -> tuple[float, float]:
        """The longitudes of start and end that the mission allows, nearest to those wished for."""
        if self.fixed_range is not None:
            angular_range = self.fixed_range
        elif self.between_points:
            part = (self.end_longitude - self.start_longitude) % TURN
            angular_range = part + TURN * max(round((angular_range - part) / TURN), int(part < 1e-9))
        if self.start.is_point:
            return self.start_longitude, self.start_longitude + angular_range
        if not self.target.is_point:
            return start, start + angular_range
        return self.end_longitude - angular_range, self.end_longitude

    def _longitude(self, end: End) -> float:
        pole, place = self.axes @ end.pole, self.axes @ end.direction()
        # Where the place comes to lie when its plane is turned flat about the line of nodes.
        flat = place[:2] - pole[:2] * place[2] / (1 + pole[2])
        return float(np.arctan2(flat[1], flat[0]))

    def _fixed_range(self) -> float | None:
        if self.mission.solver.angular_range_deg is not None:
            return float(np.radians(self.mission.solver.angular_range_deg))
        if self.mission.revolutions is not None:
            # Ends a whole number of turns apart must not gain or lose a turn by rounding.
            return (self.end_longitude - self.start_longitude + 1e-9) % TURN - 1e-9 + TURN * self.mission.revolutions
        return None


def _solver_axes(start: End, target: End) -> Array:
    """Rows x, y, z. The pole lies midway between those of the two orbits, and x along the line where they meet.

    Then neither end is inclined by more than 90°, which is far from the elements' singularity at 180°, and the
    solver sees the same numbers however the mission is turned in space.
    """
    x = np.cross(target.pole, start.pole)
    if np.linalg.norm(x) < 1e-9:
        eccentric = max(start, target, key=lambda end: end.e)
        x = eccentric.direction(0.0 if eccentric.e else None)
    x = x - (x @ start.pole) * start.pole
    x /= np.linalg.norm(x)
    half = np.arctan2(np.linalg.norm(np.cross(target.pole, start.pole)), target.pole @ start.pole) / 2
    z = np.cos(half) * start.pole + np.sin(half) * np.cross(start.pole, x)
    return np.array([x, np.cross(z, x), z])

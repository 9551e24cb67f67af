"""A mission in the solver's units and axes."""

from functools import cached_property

import numpy as np

from lotraj.astro import frames
from lotraj.astro.bodies import DAY_S
from lotraj.control.layout import SETTINGS, VARIABLES, Element, Form, Setting, Var
from lotraj.mission import Mission
from lotraj.mission.motion import at_epoch, tilted, window_days
from lotraj.numerics.fields import Array
from lotraj.problems.indirect.problem import Problem, Units
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.ends import End, pair_of_ends
from lotraj.problems.transfer.estimates import first_chance, mean_drift, precession, rough_delta_v, tides_s2
from lotraj.problems.transfer.scene import Scene

TURN = 2 * np.pi
LONGEST_HORIZON = 1e6
STRONG_DRIFT = 0.3
"""The share of the Δv from which the drift of the orbits changes a transfer in kind."""
RULING_DRIFT = 3.0
"""The drift of the orbits, over the Δv, from which a two-body transfer is no guide."""


class Transfer(Problem):
    """What stays fixed while a mission is solved."""

    def __init__(
        self, mission: Mission, monitor: Monitor, like: "Transfer | None" = None, axes: Array | None = None
    ) -> None:
        """With `like`, the unit of length and the axes are its own, so that variables mean the same in both."""
        self.mission = mission
        body, averaged = mission.central_body, mission.solver.model == "averaged"
        earliest, latest = window_days(mission)
        self.moving = (0, 1) if mission.kind == "rendezvous" else (0,) if latest else ()
        """The ends that coast: 0 is the start and 1 the target."""
        orbits = at_epoch(mission, mission.initial_orbit), at_epoch(mission, mission.target_orbit)
        self.start, self.target = pair_of_ends(
            tilted(mission, orbits[0], earliest),
            tilted(mission, orbits[1], earliest + (mission.duration_days or 0.0)),
            averaged,
            4 * body.radius_km,
        )
        length_km: float = like.units.length_km if like else float(np.sqrt(self.start.a_km * self.target.a_km))
        super().__init__(mission, mission.duration_days, _units(mission, length_km), monitor)

        self.floor = 0.0 if mission.min_altitude_km is None else (body.radius_km + mission.min_altitude_km) / length_km
        self.window = earliest / self.units.time_days, latest / self.units.time_days
        self.axes: Array = axes if axes is not None else like.axes if like else self._axes()
        self.start_longitude, self.end_longitude = (
            0.0 if side in self.moving else self._longitude(end) for side, (end, _) in enumerate(self.ends)
        )
        """The longitude variables of the ends that are points, but for whole turns."""
        self.fixed_range = self._fixed_range()
        self.scene = Scene(self, self._horizon())

        p = self.start.classical.p / length_km
        self.costate_weights = np.sqrt(p) * np.array([p, 1, 1, 1, 1, 1])
        self.settings = np.zeros(SETTINGS)
        self.settings[Setting.ENDS_ARE_TIED] = mission.solver.angular_range_deg is not None or (
            bool(self.moving) and not self.target.is_point
        )
        self.settings[Setting.AXES :][:9] = self.axes.ravel()
        self.settings[Setting.NORM_WEIGHTS :][:6] = self.costate_weights
        self.settings[Setting.START_FORM :][: len(Form)] = self.start.form()
        self.settings[Setting.TARGET_FORM :][: len(Form)] = self.target.form()
        for side in self.moving:
            self.settings[Setting.START_FORM + side * len(Form) + Form.MOVES] = True

    @property
    def ends(self) -> tuple[tuple[End, Var], tuple[End, Var]]:
        """Each end, with the variable at which its elements start."""
        return (self.start, Var.START), (self.target, Var.TARGET)

    @property
    def least_periapsis(self) -> float:
        """The floor. Without one, what keeps the direct method clear of rectilinear orbits."""
        return self.floor or 0.2 * min(end.a_km * (1 - end.e) for end, _ in self.ends) / self.units.length_km

    @property
    def start_period(self) -> float:
        return float(TURN * (self.start.a_km / self.units.length_km) ** 1.5)

    @property
    def between_points(self) -> bool:
        return self.start.is_point and self.target.is_point

    @property
    def turns_are_given(self) -> bool:
        return self.fixed_range is not None or self.mission.revolutions is not None

    @property
    def is_axisymmetric(self) -> bool:
        """Whether both orbits are circles in one plane, so that a solution can be turned about the pole."""
        return max(self.start.e, self.target.e, float(np.linalg.norm(self.start.pole - self.target.pole))) < 1e-9

    @property
    def is_phased(self) -> bool:
        """Whether the place on the target's orbit is set by the time of arrival."""
        return self.between_points and 1 in self.moving

    @property
    def start_matters(self) -> bool:
        """Whether the place of departure is free, and makes a difference."""
        round_ends = self.is_axisymmetric and not (self.start.free | self.target.free) - {Element.LOG_SIZE}
        return not self.start.is_point and (self.target.is_point or not round_ends or bool(self.scene.forces))

    def variables(self) -> Array:
        """The mission's own numbers, with zero costates."""
        z = np.zeros(VARIABLES)
        z[Var.FLOW], z[Var.DELAY] = self.flow, self.window[0]
        z[Var.START_LONGITUDE] = self.start_longitude
        z[Var.END_LONGITUDE] = self.start_longitude + (5 if self.moving else 1) * TURN
        for end, first in self.ends:
            z[first : first + len(Element)] = end.variables(self.units.length_km)
        return z

    def rough_delta_v(self) -> float:
        return rough_delta_v(self.start, self.target, self.units.length_km)

    def rough_duration(self) -> float:
        """The duration, or else the time for the Δv or for closing the gap in phase, whichever is longer."""
        if self.duration:
            return self.duration
        return float(max(self._burning_time, self.phasing_time(), 1e-6))

    @cached_property
    def _burning_time(self) -> float:
        if 1 in self.moving or self.mission.frame == "ecliptic" or not self.mission.perturbations.degree:
            return self.rough_delta_v() / self.thrust
        rates = mean_drift(self.mission, self.start, self.target) * self.units.time_days
        return first_chance(self.start, self.target, self.units.length_km, self.thrust, rates)

    def phasing_time(self) -> float:
        """For the engine to close the gap between two objects on one circle."""
        gap = float(np.arccos(np.clip(self.start.direction() @ self.target.direction(), -1, 1))) * self.is_phased
        return float(np.sqrt(4 * gap / (3 * self.thrust)))

    def drift(self) -> float:
        """The Δv that the forces are worth, roughly, by turning planes and apsides that matter."""
        lever = min(max(end.e, abs(np.sin(end.i))) for end, _ in self.ends)
        tides = tides_s2(self.mission) * self.units.time_s**2
        return float(lever * min(self._precession(), 2.0) + tides * self.rough_duration() / 4)

    @property
    def feels_strong_drift(self) -> bool:
        return self.drift() >= STRONG_DRIFT * self.rough_delta_v()

    @property
    def is_ruled_by_forces(self) -> bool:
        return self.drift() > RULING_DRIFT * self.rough_delta_v()

    @property
    def is_outrun(self) -> bool:
        """Whether the tides push harder than the engine, or the flattening's ripple is a good part of all its Δv."""
        duration = self.rough_duration()
        push = self.thrust or self.rough_delta_v() / duration
        ripple = max(precession(self.mission, end) for end, _ in self.ends) * self.units.time_days
        return tides_s2(self.mission) * self.units.time_s**2 > 2 * push or ripple > 0.1 * push * duration

    def span_near(self, start: float, angular_range: float) -> tuple[float, float]:
        """The longitude variables that the mission allows, nearest to a start and a range that are wished for.

        Between points of which one moves, only `Extremal.placed` can tell.
        """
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

    def _precession(self) -> float:
        rate = max(precession(self.mission, end) for end, _ in self.ends)
        return rate * (self.window[1] + self.rough_duration()) * self.units.time_days if rate else 0.0

    def _axes(self) -> Array:
        """Planes that swing far about the Earth's axis keep clear of the singularity only if that is the pole."""
        axes = _solver_axes(self.start, self.target)
        if self._precession() < 0.5:
            return axes
        pole = frames.to_gcrf(self.mission.frame, self.mission.epoch)[2]
        pole = pole * (1.0 if pole @ axes[2] >= 0 else -1.0)
        if min(pole @ self.start.pole, pole @ self.target.pole) < -0.7:
            return axes
        x = axes[0] if abs(axes[0] @ pole) < 0.9 else axes[1]
        y = np.cross(pole, x) / np.linalg.norm(np.cross(pole, x))
        return np.array([np.cross(y, pole), y, pole])

    def _horizon(self) -> float:
        """Longer than any flight that the solver may try."""
        longest = max(4.5 * self.rough_delta_v() / self.thrust, np.sqrt(8.4 / self.thrust)) if self.thrust else 0.0
        longest = max(longest, 4.5 * self.rough_duration() * (not self.duration))
        period = TURN * (max(self.start.a_km, self.target.a_km) / self.units.length_km) ** 1.5
        return float(self.window[1] + max(1.01 * self.duration, min(longest, LONGEST_HORIZON)) + 2 * period)

    def _longitude(self, end: End) -> float:
        pole, place = self.axes @ end.pole, self.axes @ end.direction()
        # Where the place comes to lie when its plane is turned flat about the line of nodes.
        flat = place[:2] - pole[:2] * place[2] / (1 + pole[2])
        return float(np.arctan2(flat[1], flat[0]))

    def _fixed_range(self) -> float | None:
        if self.mission.solver.angular_range_deg is not None:
            return float(np.radians(self.mission.solver.angular_range_deg))
        if self.mission.revolutions is not None and not self.moving:
            # Ends a whole number of turns apart must not gain or lose a turn by rounding.
            return (self.end_longitude - self.start_longitude + 1e-9) % TURN - 1e-9 + TURN * self.mission.revolutions
        return None


def _units(mission: Mission, length_km: float) -> Units:
    """Those in which μ and the initial mass are 1."""
    speed_km_s = float(np.sqrt(mission.central_body.mu_km3_s2 / length_km))
    force_n = mission.mass_kg * 1e3 * speed_km_s**2 / length_km
    power_w, days = force_n * 1e3 * speed_km_s, length_km / speed_km_s / DAY_S
    return Units(mission.mass_kg, days, length_km, speed_km_s, force_n, power_w, 1e3 * mission.mass_kg / power_w)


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

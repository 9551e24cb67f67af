"""The three tables of a transfer, in the mission's frame and in physical units."""

from functools import cached_property

import numpy as np

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import Classical, cartesian_to_classical, classical_to_cartesian
from lotraj.astro.timescales import utc_text
from lotraj.control.layout import COSTATES, ELEMENTS, Law, Row, Seen, Var, Y
from lotraj.control.models import turn
from lotraj.mission.motion import window_days
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Path
from lotraj.problems.indirect.counting import reliabilities
from lotraj.problems.indirect.history import engine_states, rows
from lotraj.problems.indirect.stages import mass, mass_slope
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.setup import TURN
from lotraj.results.result import Table
from lotraj.results.shadow import shadow_shares

SAMPLES_PER_REVOLUTION = 36
FEWEST_INTERVALS = 360
"""By default, so that a short transfer is smooth too. An averaged result always has this many."""
NEARLY_RETROGRADE_DEG = 179.0


class Tables:
    def __init__(self, extremal: Extremal, path: Path) -> None:
        self.extremal, self.model, self.units = extremal, extremal.model, extremal.transfer.units
        states = engine_states(extremal, path)
        self.x, step = rows(path, states, _intervals(extremal, path))
        self.y, self.on, self.p = path(self.x), states[step] != 0, extremal.parameters(path, step)
        if self.model.terms.eclipses:  # The costates jump at the shadow's edge.
            self.y[:, COSTATES] = path(self.x, step)[:, COSTATES]
        self.mass = mass(extremal, self.y[:, Y.SPENT])
        self.blank = np.full(len(self.x), np.nan)

        self.time_days = (self.x if self.model.averaged else self.y[:, Y.CLOCK]) * self.units.time_days
        # The end is known exactly, and the integration reaches it only to its tolerance.
        self.time_days[-1] = extremal.transfer.mission.duration_days or extremal.duration * self.units.time_days
        window = window_days(extremal.transfer.mission)
        self.delay_days = float(np.clip(extremal.z[Var.DELAY] * self.units.time_days, *window))
        self.longitude = self.y[:, Y.CLOCK] if self.model.averaged else self.x
        self.r, self.v = (vector @ extremal.transfer.axes for vector in _cartesian(self.y, self.longitude))
        self.elements = cartesian_to_classical(self.r, self.v, 1.0)

        if self.model.averaged:
            self.seen = np.full((len(self.x), len(Seen)), np.nan)
            self.rates = self.model.rates(self.x, self.y, self.p)
            self.seen[:, Seen.HAMILTONIAN] = np.vecdot(self.rates[:, : COSTATES.start], self.y[:, COSTATES])
        else:
            self.seen = self.model.observe(self.x, self.y, self.p)
        slope = mass_slope(extremal, self.mass)
        self.mass_slope = np.where(slope == 0, -1.0, slope)  # A sail spends nothing.
        self.psi_m = self.y[:, Y.PSI_SPENT] / self.mass_slope
        self.normalisation = self._normalisation()

    def trajectory(self) -> Table:
        elements, averaged = self.elements, self.model.averaged
        state = np.hstack([self.r * self.units.length_km, self.v * self.units.speed_km_s]).T
        names = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
        return {
            "time_days": self.time_days,
            "utc": self._dates(),
            **{name: self.blank if averaged else column for name, column in zip(names, state, strict=True)},
            "mass_kg": self.mass * self.units.mass_kg,
            "a_km": np.asarray(elements.p / (1 - elements.e**2) * self.units.length_km),
            "e": np.asarray(elements.e),
            "i_deg": np.degrees(elements.i),
            "raan_deg": np.degrees(elements.raan),
            "argp_deg": np.degrees(elements.argp),
            "true_anomaly_deg": self.blank if averaged else np.degrees(elements.true_anomaly),
            "revolution": (self.longitude - self.longitude[0]) / TURN,
            **({"reliability": reliabilities(self.extremal, self.y)} if self.model.terms.failures else {}),
        }

    def controls(self) -> Table:
        primer = self.seen[:, : Seen.SWITCHING]
        length = np.linalg.norm(primer, axis=1)
        # With no costates at all, as in an empty transfer, the idle engine points along the track.
        local = np.where(length[:, None] == 0, [0.0, 1.0, 0.0], primer / length[:, None])
        radial, normal = (a / np.linalg.norm(a, axis=1, keepdims=True) for a in (self.r, np.cross(self.r, self.v)))
        direction = local[:, :1] * radial + local[:, 1:2] * np.cross(normal, radial) + local[:, 2:] * normal
        switching = -self.seen[:, Seen.SWITCHING] / self.mass_slope
        if self.model.law is Law.POWER_LIMITED and not switching.any():
            switching += self.psi_m
        return {
            "time_days": self.time_days,
            "thrust_n": self._thrust(),
            "pitch_deg": np.degrees(np.arctan2(local[:, 0], local[:, 1])),
            "yaw_deg": np.degrees(np.arctan2(local[:, 2], np.hypot(local[:, 0], local[:, 1]))),
            **dict(zip(("ux", "uy", "uz"), direction.T, strict=True)),
            "switching": switching * self.normalisation / self.units.mass_kg,
            **self._settings(),
        }

    def costates(self) -> Table:
        elements = np.column_stack([self.y[:, ELEMENTS], self.longitude])
        axes = self.costate_axes() @ self.extremal.transfer.axes.T
        psi = turn(axes, elements, self.y[:, Y.PSI_P : Y.PSI_SPENT])[1] * self.normalisation
        psi[:, Y.P] /= self.units.length_km
        return {
            "time_days": self.time_days,
            **dict(zip(("psi_p", "psi_ex", "psi_ey", "psi_ix", "psi_iy", "psi_l"), psi.T, strict=True)),
            "psi_m": self.psi_m * self.normalisation / self.units.mass_kg,
            "hamiltonian": self.seen[:, Seen.HAMILTONIAN] * self.normalisation / self.units.time_days,
        }

    def costate_axes(self) -> Array:
        """The mission's own, unless the path nears i = 180°, where equinoctial elements do not exist."""
        i_deg = np.degrees(self.elements.i)
        if np.max(i_deg) < NEARLY_RETROGRADE_DEG:
            return np.eye(3)
        return (
            np.diag([1.0, -1.0, -1.0]) if 180 - np.min(i_deg) < NEARLY_RETROGRADE_DEG else self.extremal.transfer.axes
        )

    def engine_thrust_n(self) -> float:
        mission = self.extremal.transfer.mission
        if mission.functional == "thrust":
            return float(self.on.max() * self.extremal.thrust * self.units.force_n)
        return mission.engine.thrust_n or 0.0

    @cached_property
    def in_shadow(self) -> Array:
        """0 or 1; for an averaged result, the share of a revolution's time."""
        if not self.model.averaged:
            return 1 - self.seen[:, Seen.LIGHT]
        elements = self.elements._replace(p=self.elements.p * self.units.length_km)
        return shadow_shares(self.extremal.transfer.mission, elements, self.delay_days + self.time_days)

    def _dates(self) -> np.ndarray:
        epoch = self.extremal.transfer.mission.epoch
        if epoch is None:
            return np.full(len(self.x), "")
        return np.array(utc_text(epoch + (self.delay_days + self.time_days) * DAY_S))

    def _thrust(self) -> Array:
        if self.model.averaged:
            spending, is_ideal = self.rates[:, Y.SPENT], self.model.law is Law.POWER_LIMITED
            acceleration = np.sqrt(2 * self.extremal.thrust * spending) if is_ideal else spending
        elif thrust_n := self.engine_thrust_n():
            return self.on * thrust_n
        else:
            acceleration = self.seen[:, Seen.ACCELERATION] * self.on
        return acceleration * self.mass * self.units.force_n

    def _settings(self) -> Table:
        mission, setting = self.extremal.transfer.mission, self.seen[:, Seen.SETTING]
        columns = {"in_shadow": self.in_shadow} if mission.eclipses else {}
        if mission.engine.model == "bounded-exhaust":
            columns["exhaust_velocity_km_s"] = setting * (mission.engine.exhaust_velocity_km_s or 0.0)
        elif mission.engine.model == "power-limited" and mission.reliability:
            columns["power_fraction"] = setting * self.on
        return columns

    def _normalisation(self) -> float:
        """What turns the solver's costates into kilograms, days or newtons per unit of its states."""
        functional, units = self.extremal.transfer.mission.functional, self.units
        if functional not in ("time", "thrust"):
            return float(units.mass_kg / self.psi_m[-1])
        if not self.on.any():
            return 0.0
        if functional == "time":
            return float(units.time_days / self.extremal.values[Row.STEERING_HAMILTONIAN])
        return float(-self.engine_thrust_n() / self.psi_m[0])


def _intervals(extremal: Extremal, path: Path) -> int:
    if extremal.model.averaged:
        return FEWEST_INTERVALS
    samples = extremal.transfer.mission.samples_per_revolution
    intervals = int(np.ceil(np.ptp(path.breaks) / TURN * (samples or SAMPLES_PER_REVOLUTION)))
    return intervals if samples else max(intervals, FEWEST_INTERVALS)


def _cartesian(y: Array, longitude: Array) -> tuple[Array, Array]:
    p, ex, ey, ix, iy = y[:, ELEMENTS].T
    raan, periapsis = np.arctan2(iy, ix), np.arctan2(ey, ex)
    elements = Classical(
        p, np.hypot(ex, ey), 2 * np.arctan(np.hypot(ix, iy)), raan, periapsis - raan, longitude - periapsis
    )
    return classical_to_cartesian(elements, 1.0)

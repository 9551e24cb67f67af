"""The judgement of a result: fly it again, and hold everything that it claims against that flight."""

import numpy as np

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import Array, cartesian_to_classical, classical_to_cartesian
from lotraj.astro.timescales import utc_text
from lotraj.mission import Mission, Orbit, from_document
from lotraj.mission.motion import elements_of, state_of, tilted, window_days
from lotraj.results import steering
from lotraj.results.engine_checks import check_engine, thrust_of
from lotraj.results.extremes import least_radius
from lotraj.results.misses import Miss, miss_of_orbit, miss_of_state, orbit_vectors
from lotraj.results.result import Result
from lotraj.results.shadow import check_shadow
from lotraj.results.steering import Piece
from lotraj.results.transfer.flight import averaged_coast, engine_of, flight_of, row_states
from lotraj.results.transfer.ranges import check_ranges
from lotraj.results.verdict import SAMPLED, Verdict, examined, length

THRESHOLDS = {"full": 1e-6, "averaged": 1e-4}
"""Of every relative miss. docs/results.md explains them."""
REVOLUTIONS_PER_THRESHOLD = 20
"""An error in the period adds up, so misses along the track are allowed one more threshold per so many turns."""
FLOOR_SLACK_KM = 0.5


def verify(result: Result) -> Verdict:
    mission = from_document(result.summary["mission"], "summary.json")
    return examined(lambda: _Examination(result, mission).verdict())


class _Examination:
    def __init__(self, result: Result, mission: Mission) -> None:
        self.result, self.mission, self.summary = result, mission, result.summary
        self.mu = mission.central_body.mu_km3_s2
        self.averaged = mission.solver.model == "averaged"
        self.limit = THRESHOLDS[mission.solver.model]
        self.along_track_limit = self.limit * (1 + abs(self.summary["revolutions"]) / REVOLUTIONS_PER_THRESHOLD)
        self.judged = Verdict()

        rows, pieces = result.trajectory, result.steering
        self.row_states = row_states(rows, mission)
        self.row_places = rows["time_days" if self.averaged else "revolution"]
        # The flight is also sampled on a grid of its own, since the rows may be few.
        starts, ends = pieces[:, Piece.START], pieces[:, Piece.END]
        own = np.linspace(starts, ends, 5).T.ravel()
        needs_nodes = (
            steering.has_setting(mission.engine, mission.reliability) or mission.eclipses or mission.min_altitude_km
        )
        nodes = steering.nodes_between(np.append(starts, ends[-1:])).ravel() if needs_nodes else np.zeros(0)
        places, index = np.unique(np.concatenate([self.row_places, nodes, own]), return_inverse=True)
        self.row_index, self.node_index = np.split(index[: len(index) - len(own)], [len(self.row_places)])
        self.engine = engine_of(result, mission)
        self.delay_days = float(self.summary.get("departure_delay_days", 0.0))
        self.flown = flight_of(result, mission, places)

    def verdict(self) -> Verdict:
        miss = self._check_ends()
        path_error = self._check_rows()
        self._check_figures()
        self._check_dates()
        check_ranges(self.judged, self.mission, self.summary, self.flown.position_km[[0, -1]])
        at, flown = self.node_index.reshape(-1, steering.TERMS), self.flown
        radius_km, final = length(flown.position_km)[at], flown.mass_kg[-1] / self.mission.mass_kg
        along = flown.time_days[at], radius_km
        check_engine(self.judged, self.mission, self.result, along, self.mission.mass_kg, final, 1e-3)
        if not self.averaged and len(self.result.steering):
            self._check_controls()
            if self.mission.eclipses:
                days, on = self.delay_days + flown.time_days[at], self.result.steering[:, Piece.ON]
                check_shadow(
                    self.judged,
                    self.mission,
                    self.summary,
                    on,
                    flown.position_km[at],
                    days,
                    10 * self.along_track_limit,
                )
        self.judged.report = {
            "method": "averaged Gauss equations" if self.averaged else "Cartesian flight",
            "position_miss_km": miss.position_km,
            "velocity_miss_m_s": miss.velocity_m_s,
            "relative_miss": miss.relative,
            "mass_error_kg": abs(float(self.flown.mass_kg[-1]) - self.summary["final_mass_kg"]),
            "relative_path_error": path_error,
            "threshold": self.along_track_limit if self._is_point(self.mission.target_orbit) else self.limit,
        }
        return self.judged

    def _is_point(self, orbit: Orbit) -> bool:
        return orbit.anomaly_deg is not None and not self.averaged

    def _miss(self, key: str, r: Array, v: Array) -> Miss:
        mission, is_start = self.mission, key == "initial_orbit"
        days = self.delay_days + (0.0 if is_start else self.summary["duration_days"])
        orbit = tilted(mission, getattr(mission, key), days)
        if orbit.is_fixed_point and (is_start or mission.kind == "rendezvous"):
            if self.averaged and not orbit.body:
                state = averaged_coast(mission, state_of(mission, orbit, 0.0), days)
            else:
                state = state_of(mission, orbit, days)
            elements = cartesian_to_classical(*state, self.mu)
        else:
            elements = elements_of(orbit, self.summary["free_elements"].get(key, {}))
        if self._is_point(orbit):
            return miss_of_state(r, v, *classical_to_cartesian(elements, self.mu))
        return miss_of_orbit(r, v, elements, self.mu)

    def _check_ends(self) -> Miss:
        flown, require = self.flown, self.judged.require
        departure = self._miss("initial_orbit", flown.position_km[0], flown.velocity_km_s[0])
        require(departure.relative, self.limit, "the flight does not start from initial_orbit")

        r, v, limit = flown.position_km[-1], flown.velocity_km_s[-1], self.limit
        if self._is_point(self.mission.target_orbit):
            late_s = (self.summary["duration_days"] - flown.time_days[-1]) * DAY_S
            r, v, limit = r + v * late_s, v - self.mu * r / np.linalg.norm(r) ** 3 * late_s, self.along_track_limit
        miss = self._miss("target_orbit", r, v)
        require(
            miss.relative,
            limit,
            f"the flight misses target_orbit by {miss.position_km:.3g} km and {miss.velocity_m_s:.3g} m/s",
        )
        return miss

    def _check_dates(self) -> None:
        earliest, latest = window_days(self.mission)
        if not earliest <= self.delay_days <= latest:
            self.judged.faults.append("the departure is not at a time that the mission allows")
        if self.mission.epoch is None:
            return
        days = self.delay_days + np.array([0.0, self.summary["duration_days"]])
        for key, date in zip(
            ("departure_utc", "arrival_utc"), utc_text(self.mission.epoch + days * DAY_S), strict=True
        ):
            if self.summary.get(key) != date:
                self.judged.faults.append(f"{key} is given as {self.summary.get(key)}, but the flight gives {date}")

    def _check_rows(self) -> float:
        rows, flown, at, require = self.result.trajectory, self.flown, self.row_index, self.judged.require
        r, v = flown.position_km[at], flown.velocity_km_s[at]
        if self.averaged:
            (h, e), (row_h, row_e) = orbit_vectors(r, v, self.mu), orbit_vectors(*self.row_states, self.mu)
            error = np.maximum(length(h - row_h) / length(h), length(e - row_e))
        else:
            row_r, row_v = self.row_states
            error = np.maximum(length(r - row_r) / length(r), length(v - row_v) / length(v))
            radians_a_day = np.sqrt(self.mu / length(r).max() ** 3) * DAY_S
            late = (rows["time_days"] - flown.time_days[at]) * radians_a_day
            require(late, self.along_track_limit, "the times of the trajectory table are not those flown")
        require(error, 10 * self.limit, "the trajectory table leaves the path flown")
        mass_error = (rows["mass_kg"] - flown.mass_kg[at]) / self.mission.mass_kg
        require(mass_error, self.limit, "the masses of the trajectory table are not those flown")
        return float(error.max())

    def _check_controls(self) -> None:
        controls, pieces, places = self.result.controls, self.result.steering, self.row_places
        # The first of a switch's two rows belongs to the piece that ends there.
        is_before = np.append(places[:-1] == places[1:], False)
        before, after = (np.searchsorted(pieces[:, Piece.START], places, side) - 1 for side in ("left", "right"))
        own = pieces[np.maximum(np.where(is_before, before, after), 0)]
        channels = steering.evaluate(steering.with_setting(own, 3), places)
        r, v = self.flown.position_km[self.row_index], self.flown.velocity_km_s[self.row_index]
        vector, mass_kg = (
            channels[:, :3] / (length(channels[:, :3])[:, None] + 1e-300),
            self.flown.mass_kg[self.row_index],
        )
        sunlight_m_s2 = (self.engine.lightness or 0.0) * 1e3 * self.mu * (vector[:, 0] / length(r)) ** 2
        thrust_n = thrust_of(self.engine, length(channels[:, :3]), channels[:, 3], mass_kg) + sunlight_m_s2 * mass_kg
        vector *= (own[:, Piece.ON] * thrust_n)[:, None]

        radial, normal = (a / length(a)[:, None] for a in (r, np.cross(r, v)))
        thrust = vector[:, :1] * radial + vector[:, 1:2] * np.cross(normal, radial) + vector[:, 2:] * normal
        listed = controls["thrust_n"][:, None] * np.column_stack([controls[name] for name in ("ux", "uy", "uz")])
        error = length(thrust - listed) / (length(thrust).max() + 1e-300)
        self.judged.require(error, SAMPLED, "the controls table is not the thrust flown")

    def _check_figures(self) -> None:
        summary, mission, flown = self.summary, self.mission, self.flown
        r, v = flown.position_km, flown.velocity_km_s
        h, e = orbit_vectors(r, v, self.mu)
        slope = np.vecdot(r, v) * length(r) / length(h)
        lowest = length(r).min() if self.averaged else least_radius(2 * np.pi * flown.revolutions, length(r), slope)
        days, mass_kg, turns = flown.time_days[-1], flown.mass_kg[-1], flown.revolutions[-1]
        switches = len(steering.switch_places(self.result.steering, mission.engine.model == "stepped"))
        thrust_n = self.engine.thrust_n
        truths = [
            ("duration_days", days, days * self.limit),
            ("final_mass_kg", mass_kg, mission.mass_kg * self.limit),
            ("propellant_kg", mission.mass_kg - mass_kg, mission.mass_kg * self.limit),
            ("delta_v_m_s", flown.delta_v_m_s[-1], flown.delta_v_m_s[-1] * SAMPLED),
            ("revolutions", turns, turns * 10 * self.limit),
            ("min_radius_km", lowest, lowest * SAMPLED),
            ("max_eccentricity", length(e).max(), 10 * SAMPLED),
            *([] if self.averaged else [("switches", switches, 0)]),
            *([("thrust_n", thrust_n, thrust_n * 1e-12)] if thrust_n else []),
        ]
        for key, truth, slack in truths:
            self.judged.compare(summary, key, truth, slack)

        if mission.duration_days:
            self.judged.require(days / mission.duration_days - 1, self.limit, "the flight does not last its duration")
        if lowest < mission.central_body.radius_km:
            self.judged.faults.append("the flight passes below the surface")
        if (
            mission.min_altitude_km
            and lowest < mission.central_body.radius_km + mission.min_altitude_km - FLOOR_SLACK_KM
        ):
            self.judged.faults.append(
                f"the flight comes down to {lowest - mission.central_body.radius_km:.6g} km, below min_altitude"
            )
        if mass_kg < (mission.dry_mass_kg or 0.0) - mission.mass_kg * self.limit:
            self.judged.faults.append("the flight ends below dry_mass")

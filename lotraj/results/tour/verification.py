"""The judgement of a tour: every leg and every flyby, against the independent flight and the true ephemeris."""

import numpy as np

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import cartesian_to_classical
from lotraj.astro.timescales import parse_date
from lotraj.mission import from_document
from lotraj.mission.tour.calendar import LEAP_SECONDS_S
from lotraj.mission.tour.model import SUN, Span, TourMission
from lotraj.numerics.abi import Step
from lotraj.results.extremes import least_radius
from lotraj.results.result import Result
from lotraj.results.tour.flight import fly
from lotraj.results.tour.layout import (
    ANGLE,
    DELTA_V,
    LEAST_IMPULSE_KM_S,
    MASS,
    POSITION,
    VELOCITY,
    Piece,
    switch_count,
)
from lotraj.results.verdict import SAMPLED, Verdict, examined, length

THRESHOLD = 1e-6
"""Of every miss, relative to the distance from the Sun, to the speed about it, or to the launch mass."""


def verify(result: Result) -> Verdict:
    mission = from_document(result.summary["mission"], "summary.json")
    return examined(lambda: _Examination(result, mission).verdict())


class _Examination:
    def __init__(self, result: Result, mission: TourMission) -> None:
        self.result, self.summary, self.mission, self.pieces = result, result.summary, mission, result.steering
        self.judged, self.flown = Verdict(), fly(mission, result)
        legs = self.pieces[:, Piece.LEG]
        self.days = np.array([0.0, *(self.pieces[legs == leg][-1, Piece.END] for leg in range(len(mission.engines)))])
        self.instants = self.flown.launch + self.days * DAY_S
        self.mass_kg = self.summary["launch_mass_kg"]

    def verdict(self) -> Verdict:
        misses = np.array([self._check_leg(leg) for leg in range(len(self.mission.engines))])
        for stop in range(len(self.mission.stops)):
            self._check_stop(stop)
        path_error = self._check_rows()
        self._check_figures()
        position_km, velocity_km_s, relative = misses.max(axis=0).tolist()
        self.judged.report = {
            "method": "Cartesian flight of each leg",
            "position_miss_km": position_km,
            "velocity_miss_m_s": 1e3 * velocity_km_s,
            "relative_miss": relative,
            "mass_error_kg": abs(float(self.flown.arrivals[-1, MASS]) - self.summary["final_mass_kg"]),
            "relative_path_error": path_error,
            "threshold": THRESHOLD,
        }
        return self.judged

    def _check_leg(self, number: int) -> tuple[float, float, float]:
        leg, engine, end = self.summary["legs"][number], self.mission.engines[number], self.flown.arrivals[number]
        own, name = self.pieces[self.pieces[:, Piece.LEG] == number], f"the leg to itinerary.{number + 1}"
        r, v = self.mission.body_state(number + 1, self.instants[number + 1])
        apart, faster = length(end[POSITION] - r), length(end[VELOCITY] - v - leg["v_infinity_in_km_s"])
        relative = max(apart / length(r), faster / max(length(v), length(end[VELOCITY])))
        self.judged.require(relative, THRESHOLD, f"{name} misses by {apart:.3g} km and {1e3 * faster:.3g} m/s")

        if engine.model in ("sail", "constant-thrust"):
            key = "lightness" if engine.model == "sail" else "thrust_n"
            self._require_within(leg[key], engine.size, 1e-9 * engine.size.high, f"the {key} of {name}")
            self._require(leg[key] == self.summary["legs"][self.mission.owners[number]][key], f"{name} changes engines")
        if engine.model == "sail":
            is_lit = (own[:, Piece.RADIAL] >= 0).all() and (own[:, Piece.THROTTLE] == 1).all()
            self._require(is_lit, f"the sail of {name} is throttled, or pulls towards the Sun")
        impulses = np.count_nonzero(own[:, Piece.IMPULSE_X :].any(axis=1))
        allowed = engine.midcourse_impulses + 2 if engine.model == "chemical" else 0
        self._require(impulses <= allowed, f"{name} has {impulses} impulses, and may have {allowed}")
        self._claim(f"legs.{number}.end_days", leg["end_days"], self.days[number + 1], 1e-6)
        return float(apart), float(faster), float(relative)

    def _check_stop(self, number: int) -> None:
        stop, legs, name = self.mission.stops[number], self.summary["legs"], f"itinerary.{number}"
        self._require_within(self.instants[number], self.mission.windows[number], 0.01, f"the date of {name}")
        arriving = np.array(legs[number - 1]["v_infinity_in_km_s"] if number else legs[0]["v_infinity_out_km_s"])
        speed = float(length(arriving))
        slack = THRESHOLD * float(length(self.mission.body_state(number, self.instants[number])[1])) / 100
        if stop.max_v_infinity_km_s is not None:
            self._require(speed <= stop.max_v_infinity_km_s + slack, f"v-infinity at {name} is above its limit")
        if number in (0, len(legs)):
            key = f"{'arrival' if number else 'launch'}_v_infinity_km_s"
            self._claim(key, self.summary[key], speed, slack)
            return

        flyby, leaving, body = (
            self.summary["flybys"][number - 1],
            np.array(legs[number]["v_infinity_out_km_s"]),
            stop.body,
        )

        def change(altitude_km: float | None) -> float:
            """Of the velocity, in a pass at that altitude."""
            if altitude_km is None or not body.mu_km3_s2:
                return 0.0
            return 2 * speed / (1 + (body.radius_km + altitude_km) * speed**2 / body.mu_km3_s2)

        needed = float(length(leaving - arriving))
        self._require(abs(length(leaving) - speed) <= slack, f"the flyby of {name} changes the size of v-infinity")
        self._require(needed <= change(stop.min_altitude_km) + slack, f"the flyby of {name} is below its min_altitude")
        label, turned = f"flybys.{number - 1}", 2 * speed * np.sin(np.radians(flyby["turn_deg"]) / 2)
        self._require(
            abs(change(flyby["altitude_km"]) - needed) <= slack + 2e-5 * speed, f"{label}.altitude_km is wrong"
        )
        self._require(abs(turned - needed) <= slack, f"{label}.turn_deg is wrong")
        self._require(abs(parse_date(flyby["date"]) - self.instants[number]) <= 0.01, f"{label}.date is wrong")
        self._claim(f"{label}.v_infinity_km_s", flyby["v_infinity_km_s"], speed, slack)

    def _check_rows(self) -> float:
        rows, controls, require = self.result.trajectory, self.result.controls, self.judged.require
        arcs, days = rows["arc"].astype(int), rows["time_days"]
        states = self.flown.states(arcs, days)
        r, v = states[:, POSITION], states[:, VELOCITY]
        listed_r, listed_v = (np.column_stack([rows[form.format(a)] for a in "xyz"]) for form in ("{}_km", "v{}_km_s"))
        error = np.maximum(length(r - listed_r) / length(r), length(v - listed_v) / length(v))
        require(error, 10 * THRESHOLD, "the trajectory table leaves the path flown")
        require((rows["mass_kg"] - states[:, MASS]) / self.mass_kg, THRESHOLD, "the table's masses are not those flown")

        # Each arc has a row for each of its pieces, and most have one more for their end.
        first, stop = (np.searchsorted(self.pieces[:, Piece.ARC], arcs, side) for side in ("left", "right"))
        own = self.pieces[np.minimum(first + np.arange(len(arcs)) - np.searchsorted(arcs, arcs), stop - 1)]
        legs = [self.summary["legs"][leg] for leg in own[:, Piece.LEG].astype(int)]
        sail = 1e3 * SUN.mu_km3_s2 * states[:, MASS] * (own[:, Piece.RADIAL] / length(r)) ** 2
        force = np.array([leg.get("thrust_n", 0.0) for leg in legs]) + sail * [
            leg.get("lightness", 0.0) for leg in legs
        ]
        radial, normal = (each / length(each)[:, None] for each in (r, np.cross(r, v)))
        way = np.einsum(
            "nk,knx->nx", own[:, Piece.RADIAL : Piece.NORMAL + 1], [radial, np.cross(normal, radial), normal]
        )
        listed = controls["thrust_n"][:, None] * np.column_stack([controls[f"u{axis}"] for axis in "xyz"])
        wrong = length((force * own[:, Piece.THROTTLE])[:, None] * way - listed) / (force.max() + 1e-300)
        require(wrong, SAMPLED, "the controls table is not the thrust flown")
        return float(error.max())

    def _check_figures(self) -> None:
        summary, mission, end = self.summary, self.mission, self.flown.arrivals[-1]
        lowest, roundest = np.inf, 0.0
        for path in self.flown.arcs:
            days = np.unique(np.linspace(path.steps[:, Step.START], path.steps[:, Step.END], 9))
            r, v = np.split(path(days)[:, :6], 2, axis=1)
            slopes = np.vecdot(r, v) / length(r) * DAY_S
            lowest = min(lowest, least_radius(days, length(r), slopes) if len(days) > 1 else length(r)[0])
            roundest = max(roundest, float(np.max(cartesian_to_classical(r, v, SUN.mu_km3_s2).e)))
        truths = {
            "duration_days": (self.days[-1], 1e-6),
            "final_mass_kg": (end[MASS], self.mass_kg * THRESHOLD),
            "propellant_kg": (
                self.mass_kg - end[MASS] - sum(s.drop_mass_kg for s in mission.stops),
                self.mass_kg * THRESHOLD,
            ),
            "delta_v_m_s": (1e3 * end[DELTA_V], 1e3 * end[DELTA_V] * SAMPLED + 1e-3),
            "revolutions": (end[ANGLE] / (2 * np.pi), SAMPLED),
            "switches": (switch_count(mission, self.pieces), 0),
            "min_radius_km": (lowest, lowest * SAMPLED),
            "max_eccentricity": (roundest, 10 * SAMPLED),
        }
        if "payload_kg" in summary:
            owners = [
                (mission.engines[leg], summary["legs"][leg], self.flown.arrivals[leg]) for leg in set(mission.owners)
            ]
            weight = sum(e.mass_kg(leg.get("thrust_n", leg.get("lightness", 0.0)), y[MASS]) for e, leg, y in owners)
            truths["payload_kg"] = end[MASS] - weight, self.mass_kg * THRESHOLD
        truths["cost"] = truths[mission.cost_key]
        for key, (truth, slack) in truths.items():
            self._claim(key, summary[key], truth, slack)
        sizes = length(self.pieces[:, Piece.IMPULSE_X :])
        listed = sum(each["delta_v_m_s"] for each in summary["impulses"])
        self._claim(
            "the sum of the impulses",
            listed,
            1e3 * sizes.sum(),
            1e3 * LEAST_IMPULSE_KM_S * np.count_nonzero(sizes) + 1e-6,
        )

        self._require(abs(parse_date(summary["arrival_utc"]) - self.instants[-1]) <= 0.01, "arrival_utc is wrong")
        self._require_within(self.mass_kg, mission.mass_kg, 1e-9 * self.mass_kg, "the launch mass")
        allowed = Span(mission.duration_days or 0.0, mission.duration_days or mission.max_duration_days or np.inf)
        self._require_within(self.days[-1], allowed, LEAP_SECONDS_S / DAY_S, "the time of flight")
        self._require(lowest >= SUN.radius_km, "the flight passes through the Sun: set constraints.min_sun_distance")
        self._require(
            lowest >= (mission.min_sun_distance_km or 0) * (1 - THRESHOLD), "it passes below min_sun_distance"
        )
        self._require(end[MASS] >= (mission.dry_mass_kg or 0) - self.mass_kg * THRESHOLD, "it ends below dry_mass")

    def _require(self, holds: object, fault: str) -> None:
        if not holds:
            self.judged.faults.append(fault)

    def _require_within(self, value: float, span: Span, slack: float, what: str) -> None:
        self._require(span.low - slack <= value <= span.high + slack, f"{what} is outside what the mission allows")

    def _claim(self, key: str, claimed: float, truth: float, slack: float) -> None:
        self.judged.compare({key: claimed}, key, truth, slack)

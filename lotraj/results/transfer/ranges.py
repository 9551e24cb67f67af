"""The elements that a result chose, held against the ranges that its mission gives them."""

from typing import Any

import numpy as np

from lotraj.astro.elements import Array, classical_to_cartesian, mean_anomaly
from lotraj.mission import Mission, Orbit
from lotraj.mission.model import ElementRange
from lotraj.mission.motion import elements_of
from lotraj.results.verdict import Verdict

ENDS = ("initial_orbit", "target_orbit")
CYCLIC = ("raan", "argp", "true_anomaly", "eccentric_anomaly", "mean_anomaly")
SLACK = 1e-7
"""Relative for a length; else absolute, in radians for an angle."""


def ranges_of(mission: Mission, end: str) -> dict[str, ElementRange]:
    """The averaged model ignores anomalies."""
    return {
        name: span for name, span in getattr(mission, end).ranges if mission.model == "full" or "anomaly" not in name
    }


def excesses(name: str, value: float, span: ElementRange) -> dict[str, float]:
    """How far the value is beyond each bound, in slacks. It is negative inside."""
    if name in CYCLIC:
        middle = ((span.min or 0.0) + (span.max or 0.0)) / 2
        value = middle + (value - middle + 180) % 360 - 180
    slack = SLACK * (1.0 if name == "e" else np.degrees(1) if name in ("i", *CYCLIC) else value)
    bounds = (("min", span.min, -1), ("max", span.max, 1))
    return {side: sign * (value - bound) / slack for side, bound, sign in bounds if bound is not None}


def anomaly_deg(name: str, orbit: Orbit, chosen: dict[str, float], position: Array) -> float:
    """Of a place on the orbit, from the periapsis that its elements give, even on a circle."""
    elements = elements_of(orbit, chosen)._replace(true_anomaly=0.0)
    periapsis, ahead = (axis / np.linalg.norm(axis) for axis in classical_to_cartesian(elements, 1.0))
    true, e = np.arctan2(position @ ahead, position @ periapsis), elements.e
    eccentric = np.arctan2(np.sqrt(1 - e**2) * np.sin(true), e + np.cos(true))
    angles = {"true_anomaly": true, "eccentric_anomaly": eccentric, "mean_anomaly": mean_anomaly(true, e)}
    return float(np.degrees(angles[name]) % 360)


def check_ranges(verdict: Verdict, mission: Mission, summary: dict[str, Any], places_km: Array) -> None:
    """`places_km` are the first and the last one flown. That they lie on the orbits chosen is checked elsewhere."""
    for end, place in zip(ENDS, places_km, strict=True):
        chosen = summary["free_elements"].get(end, {})
        for name, span in ranges_of(mission, end).items():
            value, slacks = chosen[name], 1.0
            if "anomaly" in name:
                # The flight's place along the track is the least certain of its figures.
                value, slacks = anomaly_deg(name, getattr(mission, end), chosen, place), 1e3
            if not max(excesses(name, value, span).values()) <= slacks:
                verdict.faults.append(f"{end}.{name} is {value:.10g}, outside its range")

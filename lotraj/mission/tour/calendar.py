"""The dates that remain for each stop of a tour, once all its limits are taken together."""

import math

from lotraj.astro import ephemeris
from lotraj.astro.bodies import AU_KM, DAY_S
from lotraj.astro.timescales import utc_text
from lotraj.mission.findings import Findings, Key
from lotraj.mission.tour.keys import TourKeys
from lotraj.mission.tour.model import Span, Stop, Target

YEAR_S = 365.25 * DAY_S
SHORTEST_LEG_S = DAY_S
LONGEST_FREE_LAUNCH_S = 3 * YEAR_S
LONGEST_TOUR_S = 100 * YEAR_S
LEAP_SECONDS_S = 30.0
"""By so much, a duration in days may differ from the time between two dates in UTC."""
EPHEMERIS_MARGIN_S = DAY_S
"""The planets' accelerations come from differences, which reach a little to either side."""
PERIOD_YEARS = {
    "mercury": 0.2408,
    "venus": 0.6152,
    "earth": 1.0,
    "mars": 1.881,
    "jupiter": 11.86,
    "saturn": 29.46,
    "uranus": 84.01,
    "neptune": 164.8,
    "pluto": 247.9,
}


def windows_of(keys: TourKeys, stops: list[Stop], findings: Findings) -> tuple[Span, ...]:
    """Complete only if `findings` stays empty."""
    low, high = ([stop.date[side] if stop.date else bound for stop in stops] for side, bound in _OPEN)
    if keys.epoch is not None:
        wait_s = _synodic_period_s(stops[0].body, stops[1].body) if stops[0].date is None else math.inf
        wait_s = wait_s if keys.departure_window is None else keys.departure_window * DAY_S
        low[0], high[0] = max(low[0], keys.epoch), min(high[0], keys.epoch + wait_s)
        if low[0] > high[0]:
            findings.add_conflict([("epoch",), _key(0)], "the launch date lies outside the epoch's window. Keep one.")
            return ()
    elif keys.departure_window is not None:
        findings.add(("departure_window",), "counts from the epoch. Add `epoch`, or give the launch a window of dates.")
        return ()

    longest_s = (keys.duration or keys.max_duration or math.inf) * DAY_S
    if not math.isfinite(low[0]) and not (any(stop.date for stop in stops) and math.isfinite(longest_s)):
        findings.add(_key(0), "a free launch needs an earliest date. Add `epoch`, or give a window [FROM, TO] here.")
        return ()
    if keys.functional != "time" and not math.isfinite(min(high[-1], longest_s)):
        remedy = "Add duration or max_duration, or give the last body a date."
        findings.add(("duration",), f"missing: with no limit on time, there is no least fuel. {remedy}")
        return ()

    for stop in (number for number, each in enumerate(stops) if each.body.elements is None):
        first, last = ephemeris.SPAN[0] + EPHEMERIS_MARGIN_S, ephemeris.SPAN[1] - EPHEMERIS_MARGIN_S
        if high[stop] < first or low[stop] > last:
            findings.add(_key(stop), f"the DE421 ephemeris covers only {ephemeris.SPAN_TEXT}. Keep within those dates.")
            return ()
        low[stop], high[stop] = max(low[stop], first), min(high[stop], last)
    _narrow(low, high, (keys.duration or 0.0) * DAY_S, min(longest_s, LONGEST_TOUR_S))
    if any(first > last + LEAP_SECONDS_S for first, last in zip(low, high, strict=True)):
        _explain(keys, stops, findings)
        return ()
    return tuple(
        stop.date if stop.date and stop.date.is_fixed else Span(min(first, last), last)
        for stop, first, last in zip(stops, low, high, strict=True)
    )


_OPEN = [(0, -math.inf), (1, math.inf)]


def _narrow(low: list[float], high: list[float], shortest_s: float, longest_s: float) -> None:
    for _ in range(3):
        for stop in range(1, len(low)):
            low[stop] = max(low[stop], low[stop - 1] + SHORTEST_LEG_S)
            high[-1 - stop] = min(high[-1 - stop], high[-stop] - SHORTEST_LEG_S)
        low[-1], high[-1] = max(low[-1], low[0] + shortest_s), min(high[-1], high[0] + longest_s)
        low[0], high[0] = max(low[0], low[-1] - longest_s), min(high[0], high[-1] - shortest_s)


def _explain(keys: TourKeys, stops: list[Stop], findings: Findings) -> None:
    earliest = -math.inf if keys.epoch is None else keys.epoch
    for number, stop in enumerate(stops):
        if stop.date and stop.date.high < earliest:
            cause = f"must be on or after {utc_text(earliest)[0][:10]}, as each leg takes at least a day."
            findings.add(_key(number), f"{cause} Put the dates in order.")
            return
        earliest = max(earliest, stop.date.low if stop.date else earliest) + SHORTEST_LEG_S
    name = "duration" if keys.duration else "max_duration" if keys.max_duration else "itinerary"
    cause = f"does not fit the itinerary's dates, or DE421's, which are {ephemeris.SPAN_TEXT}."
    findings.add((name,), f"{cause} Change it, or free a date.")


def _synodic_period_s(first: Target, second: Target) -> float:
    one, other = ((b.elements.a_km / AU_KM) ** 1.5 if b.elements else PERIOD_YEARS[b.name] for b in (first, second))
    return min(YEAR_S / max(abs(1 / one - 1 / other), 1e-9), LONGEST_FREE_LAUNCH_S)


def _key(stop: int) -> Key:
    return ("itinerary", str(stop), "date")

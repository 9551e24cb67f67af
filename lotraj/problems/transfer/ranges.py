"""Ends whose elements are given as {min, max}.

The descent keeps the size, the eccentricity and the inclination within their bounds. The other ranges, those of the
angles and of a second length, are first left out. Where the optimum breaks one, it is fixed at the bound.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotraj.errors import NoSolutionError
from lotraj.mission import Mission, Orbit, objective, to_document
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.ends import bounded_names
from lotraj.problems.verified import verified
from lotraj.results.result import Result
from lotraj.results.transfer.ranges import CYCLIC, ENDS, anomaly_deg, excesses, ranges_of

Chosen = dict[str, dict[str, float]]
"""The values of the elements that are not given, by end and name."""


def within_ranges(mission: Mission, monitor: Monitor, solve: Callable[[Mission], Result]) -> Result:
    """`solve` takes a mission with no other ranges than those that the descent keeps."""
    if not (mission.initial_orbit.ranges or mission.target_orbit.ranges):
        return solve(mission)
    result, chosen = _best(mission, solve)
    active = {
        end: {
            name: side
            for name, span in ranges_of(mission, end).items()
            for side, excess in excesses(name, chosen[end][name], span).items()
            if excess >= -1
        }
        for end in ENDS
    }
    result.summary.update(
        free_elements={end: values for end, values in chosen.items() if values},
        active_bounds={end: sides for end, sides in active.items() if sides},
        mission=to_document(mission),
    )
    return verified(result, monitor, "Try slightly different ranges.")


def _best(mission: Mission, solve: Callable[[Mission], Result]) -> tuple[Result, Chosen]:
    relaxed = {end: _relaxed(getattr(mission, end)) for end in ENDS}
    result = solve(replace(mission, initial_orbit=relaxed[ENDS[0]], target_orbit=relaxed[ENDS[1]]))
    chosen = {end: dict(result.summary["free_elements"].get(end, {})) for end in ENDS}
    for end, row in zip(ENDS, (0, -1), strict=True):
        for name, span in ranges_of(mission, end).items():
            if "anomaly" in name:
                place = np.array([result.trajectory[f"{axis}_km"][row] for axis in "xyz"])
                chosen[end][name] = anomaly_deg(name, getattr(mission, end), chosen[end], place)
            if broken := [side for side, excess in excesses(name, chosen[end][name], span).items() if excess > 1]:
                # Either end of an angle's range may be the better one.
                bounds = [getattr(span, side) for side in (("min", "max") if name in CYCLIC else broken)]
                return _best_at(mission, end, name, bounds, solve)
    return result, chosen


def _best_at(
    mission: Mission, end: str, name: str, bounds: list[float], solve: Callable[[Mission], Result]
) -> tuple[Result, Chosen]:
    found, errors = [], []
    for bound in bounds:
        value = bound % 360 if name in CYCLIC else bound
        ends = {other: getattr(mission, other) for other in ENDS} | {end: _fixed(getattr(mission, end), name, value)}
        try:
            result, chosen = _best(replace(mission, initial_orbit=ends[ENDS[0]], target_orbit=ends[ENDS[1]]), solve)
        except NoSolutionError as error:
            errors.append(error)
            if error.status != "infeasible":
                raise
        else:
            chosen[end][name] = value
            found.append((result, chosen))
    if not found:
        raise errors[0]
    key, _, less_is_better = objective(mission.kind, mission.functional)
    return (min if less_is_better else max)(found, key=lambda pair: pair[0].summary[key])


def _relaxed(orbit: Orbit) -> Orbit:
    return replace(orbit, ranges=tuple(pair for pair in orbit.ranges if pair[0] in bounded_names(orbit)))


def _fixed(orbit: Orbit, name: str, value: float) -> Orbit:
    orbit = replace(orbit, ranges=tuple(pair for pair in orbit.ranges if pair[0] != name))
    if "anomaly" in name:
        return replace(orbit, anomaly_name=name, anomaly_deg=value)  # type: ignore[arg-type]
    if name in ("i", *CYCLIC):
        return replace(orbit, **{f"{name}_deg": value})  # type: ignore[arg-type]
    first, second = ((own, value if own == name else given) for own, given in orbit.shape)
    return replace(orbit, shape=(first, second))

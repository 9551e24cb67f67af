"""Plans moved to another mesh: a finer one, or one whose arcs are the engine's burns and coasts."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from lotraj.astro.elements import Array
from lotraj.problems.tour.plan import Arc, Leg, Mode, Plan

SETTLED = 0.01
"""A throttle this near to 0 or 1 is taken to be there."""
LONGEST_SWITCH = 4
"""Segments over which one switch may be smeared."""
VANISHED = 1e-6


def segments_for(nodes: Array, length: float, per_revolution: float) -> float:
    """An eccentric orbit needs more, since its perihelion passes quickly even in s."""
    p, ex, ey, _, _, longitude = nodes.T[:6]
    rates = (1 + ex * np.cos(longitude) + ey * np.sin(longitude)) / np.sqrt(p)
    return float(per_revolution * length * np.sqrt(np.mean(rates**2)) / (2 * np.pi))


def remeshed(plan: Plan, per_revolution: float, least: int) -> Plan:
    """An electric leg becomes one throttled arc. Each leg gets `least` segments or more."""
    legs = []
    for leg in plan.legs:
        if len(leg.impulses):
            arcs = [_cut([arc], [(arc.mode, arc.length)], per_revolution, least // 2)[0] for arc in leg.arcs]
        else:
            mode = Mode.THROTTLED if leg.size and leg.arcs[0].mode is not Mode.SAIL else leg.arcs[0].mode
            arcs = _cut(leg.arcs, [(mode, sum(arc.length for arc in leg.arcs))], per_revolution, least)
        legs.append(replace(leg, arcs=arcs))
    return replace(plan, legs=legs)


def switched(plan: Plan, per_revolution: float, least: int) -> Plan:
    """Each throttled arc becomes burns and coasts, whose lengths the optimiser can then move freely."""
    legs = [
        replace(leg, arcs=_cut(leg.arcs, _runs(leg.arcs[0]), per_revolution, least))
        if leg.arcs[0].mode is Mode.THROTTLED
        else leg
        for leg in plan.legs
    ]
    return replace(plan, legs=legs)


def denser(plan: Plan, factor: float) -> Plan:
    def finer(arc: Arc) -> Arc:
        return _cut([arc], [(arc.mode, arc.length)], 0.0, int(np.ceil(factor * len(arc.throttles))))[0]

    return replace(plan, legs=[replace(leg, arcs=list(map(finer, leg.arcs))) for leg in plan.legs])


def pruned(plan: Plan) -> Plan:
    """Without the burns and coasts that have shrunk to nothing."""

    def kept(leg: Leg) -> Leg:
        arcs = [arc for arc in leg.arcs if arc.length > VANISHED or len(leg.impulses)]
        return replace(leg, arcs=arcs or leg.arcs)

    return replace(plan, legs=[kept(leg) for leg in plan.legs])


def _runs(arc: Arc) -> list[tuple[Mode, float]]:
    """Throttles between 0 and 1 stand for a switch, or for a short burn or coast. The time burnt is kept."""
    throttles = np.where(arc.throttles < SETTLED, 0.0, np.where(arc.throttles > 1 - SETTLED, 1.0, arc.throttles))
    runs: list[tuple[bool, float]] = []
    first = 0
    for is_settled, group in groupby(throttles.tolist(), key=lambda throttle: throttle in (0, 1)):
        values = list(group)
        on, off, stop = sum(values), len(values) - sum(values), first + len(values)
        before = (
            throttles[first - 1] == 1 if first else values[0] > 0.5 or throttles[min(stop, len(throttles) - 1)] == 0
        )
        after = throttles[stop] == 1 if stop < len(throttles) else not before
        if is_settled or len(values) > LONGEST_SWITCH:
            runs += [run for value in values for run in [(True, value), (False, 1 - value)]]
        else:
            same, other = (on, off) if before else (off, on)
            runs += [(before, same / 2), (not before, other), (before, same / 2)] if before == after else []
            runs += [(before, same), (after, other)] if before != after else []
        first = stop
    merged = groupby((run for run in runs if run[1] > 0), key=lambda run: run[0])
    step = arc.length / len(throttles)
    return [(Mode.BURN if is_on else Mode.COAST, step * sum(run[1] for run in group)) for is_on, group in merged]


def _cut(arcs: list[Arc], runs: list[tuple[Mode, float]], per_revolution: float, least: int) -> list[Arc]:
    """The same path, as arcs of the given modes and lengths."""
    steps = np.concatenate([np.full(len(arc.throttles), arc.length / len(arc.throttles)) for arc in arcs])
    places = np.append(0.0, np.cumsum(steps))
    nodes = np.vstack([arcs[0].nodes[:1], *(arc.nodes[1:] for arc in arcs)])
    throttles, directions = np.concatenate([a.throttles for a in arcs]), np.vstack([a.directions for a in arcs])

    def along(at: Array, known: Array, columns: Array) -> Array:
        return np.column_stack([np.interp(at, known, column) for column in columns.T])

    new, start = [], 0.0
    for mode, length in runs:
        needed = segments_for(along(start + np.linspace(0, length, 50), places, nodes), length, per_revolution)
        count = max(int(np.ceil(max(needed, least * length / (places[-1] or 1.0)))), 4)
        at = start + np.linspace(0, length, count + 1)
        middles = (at[:-1] + at[1:]) / 2
        steered = along(middles, places[:-1] + steps / 2, directions) + np.array([0.0, 1e-9, 0.0])
        if mode is Mode.THROTTLED:
            burnt = np.interp(at, places, np.append(0.0, np.cumsum(np.minimum(throttles, 1.0) * steps)))
            levels = np.diff(burnt) / (np.diff(at) + 1e-300)
        else:
            levels = np.full(count, float(mode is not Mode.COAST))
        steered /= np.linalg.norm(steered, axis=1, keepdims=True)
        aids = None if arcs[0].aids is None else along(middles, places[:-1] + steps / 2, arcs[0].aids)
        new.append(Arc(mode, length, along(at, places, nodes), levels, steered, aids=aids))
        start += length
    return new

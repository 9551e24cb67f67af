"""Axes in which a flight's true longitude always advances, as the shooting needs.

A normal thrust adds to that rate in proportion to the height above the reference plane, and far out it can
outweigh the motion itself. So the plane is laid through the places at which the orbit is turned.
"""

import numpy as np

from lotraj.astro.elements import Classical, classical_to_cartesian
from lotraj.control.layout import ELEMENTS, Seen, Var
from lotraj.control.models import turn
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.phases import nearest_turn
from lotraj.problems.transfer.setup import Transfer

STEADY = 0.9
"""The share of the Keplerian rate from which the longitude advances well enough."""
POLES, PLACES = 4000, 1000


def in_steady_axes(extremal: Extremal) -> Extremal:
    """The same full extremal, which is itself if its axes will do."""
    if extremal.model.averaged or extremal.transfer.turns_are_given:
        return extremal
    path = extremal.shooting.path(extremal.z)
    x = np.append(np.linspace(path.breaks[:-1], path.breaks[1:], 3, endpoint=False).T, path.breaks[-1])
    step = np.minimum(np.arange(len(x)) // 3, len(path.steps) - 1)
    y = path(x, step)
    seen, elements = extremal.model.observe(x, y, extremal.parameters(path, step)), np.column_stack([y[:, ELEMENTS], x])
    normal = seen[:, Seen.NORMAL] / (np.linalg.norm(seen[:, : Seen.SWITCHING], axis=1) + 1e-300)
    if (rotation := steady_rotation(elements, normal * seen[:, Seen.ACCELERATION])) is None:
        return extremal

    turned, costates = turn(rotation, elements, np.tile(extremal.z[: Var.PSI_SPENT], (len(x), 1)))
    longitudes = x + np.unwrap(turned[:, -1] - x)
    guess = spanning(with_axes(extremal, rotation), *longitudes[[0, -1]])
    guess = guess.but(dict(enumerate(costates[0])), waypoints=None).scaled(1.0)
    try:
        return (guess.cut() if extremal.waypoints else guess).solved(yielding=True, steps=0)
    except Stalled:
        return extremal


def steady_rotation(elements: Array, normal: Array) -> Array | None:
    """To better axes, if any, from rows of p, ex, ey, ix, iy and L and the normal acceleration at each."""
    heights = 1 - (2 * np.arange(POLES) + 1) / POLES
    around = np.sqrt(1 - heights**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(POLES))
    poles = np.vstack([[0.0, 0.0, 1.0], np.column_stack([around.real, around.imag, heights])[heights > -0.2]])
    rates = _least_rates(elements, normal, poles)
    if rates[0] >= min(STEADY, rates.max() - 0.1):
        return None
    pole = poles[np.argmax(rates >= min(1.0, rates.max()) - 0.02)]
    y = np.cross(pole, [1.0, 0.0, 0.0]) / np.hypot(pole[1], pole[2])
    return np.array([np.cross(y, pole), y, pole])


def with_axes(extremal: Extremal, rotation: Array) -> Extremal:
    """Only its transfer is turned. Its costates and its range are yet to be."""
    transfer = extremal.transfer
    turned = Transfer(transfer.mission, transfer.monitor, transfer, rotation @ transfer.axes)
    return extremal.but({Var.START_LONGITUDE: turned.start_longitude}, problem=turned)


def spanning(extremal: Extremal, start: float, end: float) -> Extremal:
    """A guess that runs between two longitudes, both of which may move by the same whole turns."""
    transfer = extremal.transfer
    if not transfer.start.is_point:
        extremal = extremal.but({Var.START_LONGITUDE: start})
    first, last = extremal.but({Var.END_LONGITUDE: transfer.end_longitude}).longitudes
    gap = end + nearest_turn(0.0, first - start) - last
    more = nearest_turn(0.0, gap) if transfer.target.is_point else gap
    return extremal.but({Var.END_LONGITUDE: transfer.end_longitude + more})


def _least_rates(elements: Array, normal: Array, poles: Array) -> Array:
    """For each pole, the least rate of the longitude over the Keplerian one. Near the antipode it counts as −∞."""
    p, ex, ey, ix, iy, longitude = elements.T
    node, apsis = np.arctan2(iy, ix), np.arctan2(ey, ex)
    angles = 2 * np.arctan(np.hypot(ix, iy)), node, apsis - node, longitude - apsis
    r, v = classical_to_cartesian(Classical(p, np.hypot(ex, ey), *angles), 1.0)
    levers = r * (normal * np.sum(r**2, axis=1) / p)[:, None]
    strongest = np.argsort(np.linalg.norm(levers, axis=1))[-PLACES:]
    places = np.union1d(strongest, np.arange(0, len(p), 1 + len(p) // PLACES))
    upright = 1 + poles @ (np.cross(r, v) / np.sqrt(p)[:, None])[places].T
    rates = 1 + poles @ levers[places].T / upright
    return np.where(upright.min(axis=1) > 0.25, rates.min(axis=1), -np.inf)

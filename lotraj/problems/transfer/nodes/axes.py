"""Axes in which a flight's true longitude always advances, as the shooting needs.

A normal thrust adds to that rate in proportion to the height above the reference plane, and far out it can
outweigh the motion itself. So the plane is laid through the places at which the orbit is turned.
"""

import numpy as np

from lotraj.astro.elements import Classical, classical_to_cartesian
from lotraj.control.layout import Var, Y
from lotraj.control.models import turn
from lotraj.numerics.fields import Array
from lotraj.problems.transfer.nodes.flight import LONGITUDE, Flight
from lotraj.problems.transfer.setup import Transfer

STEADY = 0.7
"""The share of the Keplerian rate from which the longitude advances well enough."""
POLES = 4000


def in_steady_axes(flight: Flight) -> Flight:
    transfer = flight.problem.transfer
    if transfer.turns_are_given:
        return flight
    heights = 1 - (2 * np.arange(POLES) + 1) / POLES
    around = np.sqrt(1 - heights**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(POLES))
    poles = np.vstack([[0.0, 0.0, 1.0], np.column_stack([around.real, around.imag, heights])[heights > -0.2]])
    rates = _least_rates(flight, poles)
    if rates[0] >= min(STEADY, rates.max() - 0.1):
        return flight
    pole = poles[np.argmax(rates >= min(STEADY + 0.1, rates.max() - 0.02))]
    y = np.cross(pole, [1.0, 0.0, 0.0]) / np.hypot(pole[1], pole[2])
    rotation = np.array([np.cross(y, pole), y, pole])

    nodes, costates = flight.nodes.copy(), flight.costates.copy()
    nodes[:, : Y.SPENT], costates[:, : Y.SPENT] = turn(rotation, nodes[:, : Y.SPENT], costates[:, : Y.SPENT])
    nodes[:, LONGITUDE] = np.unwrap(nodes[:, LONGITUDE])
    turned = Transfer(transfer.mission, transfer.monitor, transfer, rotation @ transfer.axes)
    problem = flight.problem.but({Var.START_LONGITUDE: turned.start_longitude}, problem=turned)
    return flight._replace(problem=problem, nodes=nodes, costates=costates)


def _least_rates(flight: Flight, poles: Array) -> Array:
    """For each pole, the least rate of the longitude over the Keplerian one. Near the antipode it counts as −∞."""
    p, ex, ey, ix, iy, longitude, spent, _ = ((flight.nodes[1:] + flight.nodes[:-1]) / 2).T
    node, apsis = np.arctan2(iy, ix), np.arctan2(ey, ex)
    angles = 2 * np.arctan(np.hypot(ix, iy)), node, apsis - node, longitude - apsis
    r, v = classical_to_cartesian(Classical(p, np.hypot(ex, ey), *angles), 1.0)
    normal = flight.problem.thrust * np.exp(spent * flight.problem.z[Var.FLOW]) * flight.controls[:, 2]
    upright = 1 + poles @ (np.cross(r, v) / np.sqrt(p)[:, None]).T
    rates = 1 + poles @ r.T * (normal * np.sum(r**2, axis=1) / p) / upright
    return np.where(upright.min(axis=1) > 0.25, rates.min(axis=1), -np.inf)

"""Named stages, and the costs that they report."""

import functools
from collections.abc import Callable

import numpy as np

from lotraj.control.layout import KICKS, Law, Row, Var
from lotraj.numerics.fields import Array
from lotraj.problems.transfer.extremal import Extremal

Link = Callable[[Extremal], Extremal]


def staged(name: str, link: Link) -> Link:
    """`link`, with its work and its best cost booked under `name`."""

    @functools.wraps(link)
    def run(extremal: Extremal) -> Extremal:
        with extremal.transfer.monitor.stage(name) as stage:
            result = link(extremal)
            if not result.z[KICKS].any() or stage.cost is None:
                cost = reported_cost(result)
                stage.cost = cost if stage.cost is None else min(stage.cost, cost)
            return result

    return run


def reported_cost(extremal: Extremal) -> float:
    """Days, newtons or kilograms of propellant: whichever the extremal's own problem minimises."""
    units = extremal.transfer.units
    if extremal.model.law is not Law.ALWAYS_ON:
        return float(units.mass_kg * (1 - mass(extremal, extremal.values[Row.SPENT])))
    if extremal.minimised is Var.LOG_DURATION:
        return extremal.duration * units.time_days
    return extremal.thrust * units.force_n


def mass(extremal: Extremal, spent: Array) -> Array:
    """The fraction of the mass that is left."""
    transfer = extremal.transfer
    if extremal.model.law is not Law.POWER_LIMITED:
        return np.exp(-spent * transfer.flow)
    return 1 / (1 + spent * _gain_over_power(extremal))


def mass_slope(extremal: Extremal, mass: Array) -> Array:
    """The derivative of the mass by what is spent."""
    if extremal.model.law is Law.POWER_LIMITED:
        return -(mass**2) * _gain_over_power(extremal)
    return -mass * extremal.transfer.flow


def _gain_over_power(extremal: Extremal) -> float:
    """A constant-thrust mission passes through the power-limited engine of the same jet power."""
    transfer = extremal.transfer
    return extremal.thrust / (transfer.power or (transfer.thrust or extremal.thrust) / (2 * transfer.flow))

"""Named stages, and the costs that they report."""

import functools
from collections.abc import Callable

import numpy as np

from lotraj.control.layout import KICKS, Law, Row, Var
from lotraj.numerics.fields import Array
from lotraj.problems.indirect.extremal import E


def staged(name: str, link: Callable[[E], E]) -> Callable[[E], E]:
    """`link`, with its work and its best cost booked under `name`."""

    @functools.wraps(link)
    def run(extremal: E) -> E:
        with extremal.problem.monitor.stage(name) as stage:
            result = link(extremal)
            if not result.z[KICKS].any() or stage.cost is None:
                cost = reported_cost(result)
                stage.cost = cost if stage.cost is None else min(stage.cost, cost)
            return result

    return run


def reported_cost(extremal: E) -> float:
    """Days, newtons or kilograms of propellant: whichever the extremal's own problem minimises.

    Without a power to tell the propellant by, it is ∫a²dt.
    """
    units = extremal.problem.units
    if extremal.problem.power == np.inf:
        return squared_acceleration(extremal) * units.power_w / units.mass_kg
    if extremal.model.law is not Law.ALWAYS_ON:
        return float(units.mass_kg * (1 - mass(extremal, extremal.values[Row.SPENT])))
    if extremal.minimised is Var.LOG_DURATION:
        return extremal.duration * units.time_days
    return extremal.thrust * units.force_n


def mass(extremal: E, spent: Array) -> Array:
    """The fraction of the mass that is left."""
    problem = extremal.problem
    if extremal.model.law is not Law.POWER_LIMITED:
        return np.exp(-spent * problem.mass_flow)
    return 1 / (1 + spent * _gain_over_power(extremal))


def mass_slope(extremal: E, mass: Array) -> Array:
    """The derivative of the mass by what is spent."""
    if extremal.model.law is Law.POWER_LIMITED:
        return -(mass**2) * _gain_over_power(extremal)
    return -mass * extremal.problem.mass_flow


def _gain_over_power(extremal: E) -> float:
    """A constant-thrust mission passes through the power-limited engine of the same jet power."""
    problem = extremal.problem
    if problem.power:
        return extremal.thrust / problem.power
    return 2 * problem.mass_flow * extremal.thrust / (problem.thrust or extremal.thrust)


def squared_acceleration(extremal: E) -> float:
    """J = ∫a²/N dt of a power-limited engine at the power fraction N."""
    return float(2 * extremal.thrust * extremal.values[Row.SPENT])

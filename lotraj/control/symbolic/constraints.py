"""The body's shadow and the altitude floor, as they enter the Hamiltonian."""

import casadi as ca

from lotraj.astro.forces.layout import SUN_MOTION, Local
from lotraj.control.layout import Param
from lotraj.control.symbolic.gates import extra
from lotraj.control.symbolic.motion import State
from lotraj.control.terms import KNOTS, Extra, clearance

SOFT_E = 1e-3
"""Rounds the corner that the periapsis has at e = 0."""


def shadow_edge(r: ca.SX, time: ca.SX, local: ca.SX, p: ca.SX) -> ca.SX:
    """Negative where the discs of the body and the Sun overlap. Near zero, it is the angle between their rims."""
    motion = local[SUN_MOTION:]
    to_sun = motion[:3] + motion[3:6] * (time + p[Param.DELAY] - local[Local.TIME]) - r
    near, far = ca.norm_2(r), ca.norm_2(to_sun)
    body, sun = ca.fmin(extra(p, Extra.BODY_RADIUS) / near, 0.999), extra(p, Extra.SUN_RADIUS) / far
    touching = ca.sqrt((1 - body**2) * (1 - sun**2)) - body * sun
    return (touching + ca.dot(r, to_sun) / (near * far)) / ca.sqrt(1 - touching**2)


def faded_inverse(slope: ca.SX, p: ca.SX) -> ca.SX:
    """One over the slope of `shadow_edge`, but zero where a pass only grazes the shadow.

    At the edge g = 0 the costates jump by −ΔH·∇g/ġ. That would be infinite for a pass that is just being born.
    """
    return (1 - ca.exp(-((slope / extra(p, Extra.GRAZING)) ** 2))) / (slope + 1e-300)


def periapsis_of(x: State) -> ca.SX:
    return x.p / (1 + ca.sqrt(x.ex**2 + x.ey**2 + SOFT_E**2) - SOFT_E)


def floor_term(x: State, time: ca.SX, p: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The term of H, and the rates of the mean clearances around the knots. `control.contacts` says what they must be.

    A penalty stiff enough to hold the periapsis to a kilometre would make the costates grow like exp(100·t/T).
    So the multiplier is an unknown function of time instead. At each of its knots, either it is zero or the
    periapsis keeps to the floor on average.
    """
    pace = (KNOTS - 1) / extra(p, Extra.SPAN)
    place, periapsis = ca.fmin(time * pace, KNOTS - 1), periapsis_of(x)
    interval = sum(place >= knot for knot in range(1, KNOTS - 1))
    part = place - interval
    share = part * part * part * (10 + part * (6 * part - 15))  # A corner would make the shots noisy.

    term, rates = 0, ca.SX(KNOTS, 1)
    for side, weight in enumerate((1 - share, share)):
        knots = {k + side: interval == k for k in range(KNOTS - 1)}
        multiplier, margin = (
            sum(ca.if_else(is_it, extra(p, first, KNOTS)[knot], 0) for knot, is_it in knots.items())
            for first in (Extra.CONTACTS, Extra.MARGINS)
        )
        height = pace * weight * clearance(periapsis, extra(p, Extra.LOWEST) + margin)
        term += multiplier * height / (KNOTS - 1)
        for knot, is_it in knots.items():
            rates[knot] += ca.if_else(is_it, height, 0)
    return term, rates

"""The body's shadow and the altitude floor, as they enter the Hamiltonian."""

import casadi as ca

from lotraj.astro.forces.layout import SUN_MOTION, Local
from lotraj.control.layout import Param
from lotraj.control.symbolic.gates import extra
from lotraj.control.symbolic.motion import State
from lotraj.control.terms import KNOTS, Extra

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
    """The term of H, and the rates of the mean heights around the knots. `control.contacts` says what they must be.

    A penalty stiff enough to hold the periapsis to a kilometre would make the costates grow like exp(100·t/T).
    So the multiplier is an unknown function of time instead. At each of its knots, either it is zero or the
    periapsis keeps to the floor on average.
    """
    pace = (KNOTS - 1) / extra(p, Extra.SPAN)
    weights = ca.fmax(0, 1 - ca.fabs(ca.fmin(time * pace, KNOTS - 1) - ca.DM(range(KNOTS))))
    heights = weights * (periapsis_of(x) - extra(p, Extra.LOWEST) - extra(p, Extra.MARGINS, KNOTS))
    return ca.dot(extra(p, Extra.CONTACTS, KNOTS), heights) / extra(p, Extra.SPAN), pace * heights

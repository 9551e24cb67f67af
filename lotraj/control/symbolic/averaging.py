"""The equations of the mean of H over a revolution, as sums over the nodes of a quadrature.

The nodes lie in eccentric longitude, in which the integrand stays gentle even on very eccentric orbits.
"""

from collections.abc import Iterator
from typing import Any

import casadi as ca

from lotraj.control.layout import COSTATES, Law, Param, Y
from lotraj.control.symbolic.constraints import faded_inverse, floor_term, shadow_edge
from lotraj.control.symbolic.dynamics import canonical_equations, moment, split, symbols
from lotraj.control.symbolic.gates import Gates, extra
from lotraj.control.symbolic.motion import at_eccentric_longitude, mean_motion, position, primer
from lotraj.control.symbolic.propulsion import Propulsion, propulsion
from lotraj.control.terms import PLAIN, Extra, Terms
from lotraj.numerics.abi import LANES
from lotraj.numerics.native.emit import Kernel

_FRACTION, _WEIGHT, _ANGLE = (ca.SX.sym(name) for name in ("fraction", "weight", "F"))
_NODE = ca.vertcat(_FRACTION, _WEIGHT)


def averaged_kernels(law: Law, terms: Terms = PLAIN) -> Iterator[Kernel]:
    """An engine that switches is summed arc by arc, and any other over the whole circle."""
    time, y, p = symbols(False, terms)
    x, psi = split(y)
    is_cut = terms.cuts_arcs(law)
    start, end = (p[Param.ARC_START], p[Param.ARC_END]) if is_cut else (0, 2 * ca.pi)
    drive, dwell, gates = _engine_at(law, terms, time, y, p)
    hamiltonian = drive.hamiltonian * dwell + psi.longitude * mean_motion(x)
    weight = _WEIGHT * (end - start) / (2 * ca.pi)
    rates = ca.vertcat(canonical_equations(weight * hamiltonian, x, psi), weight * dwell * drive.added_rates)
    rates = ca.substitute(
        (gates.by_last if is_cut else gates.settled)(rates), _ANGLE, start + _FRACTION * (end - start)
    )
    yield Kernel(f"averaged_{law.value}", time, y, p, rates, LANES, node=_NODE)
    if is_cut:
        yield _arc_finder("averaged_switching", gates.functions[-1], time, y, p)


def constraint_kernels(law: Law, terms: Terms) -> Iterator[Kernel]:
    """What the floor adds to the averaged rates, and what the arc in the shadow takes from them."""
    inputs, y, p = symbols(terms.eclipses, terms)
    time, (x, psi) = inputs[0], split(y)
    if terms.floor:
        floor, clearances = floor_term(x, time, p)
        rates = ca.vertcat(canonical_equations(floor, x, psi), ca.SX(terms.first_knot - len(Y), 1), clearances)
        yield Kernel("averaged_floor", inputs, y, p, rates, LANES)
    if not terms.eclipses:
        return
    edge = shadow_edge(position(x, at_eccentric_longitude(x, _ANGLE)[0]), time, inputs, p)
    yield _arc_finder("averaged_edge", -edge, inputs, y, p)

    light = ca.SX.sym("light")
    drive, dwell, gates = _engine_at(law, terms, time, y, p, light)
    share = -extra(p, Extra.DARKNESS) * dwell / (2 * ca.pi)
    lost = gates.settled(share * drive.output.hamiltonian)
    spared = gates.settled(share * ca.jacobian(drive.added_rates, light))
    start, end = p[Param.ARC_START], p[Param.ARC_END]
    rates = ca.vertcat(canonical_equations(lost, x, psi), spared)
    rates = (end - start) * ca.substitute(rates, _ANGLE, start + _FRACTION * (end - start))
    # The ends of the arc move with the elements, which is what the costates' jumps average to.
    moving = lost * faded_inverse(ca.gradient(edge, _ANGLE) * dwell, p) * dwell * ca.gradient(edge, ca.vertcat(*x))
    rates[COSTATES] += ca.substitute(moving, _ANGLE, end) - ca.substitute(moving, _ANGLE, start)
    yield Kernel("averaged_shadow", inputs, y, p, p[Param.ON] * _WEIGHT * rates, LANES, node=_NODE)


def _engine_at(
    law: Law, terms: Terms, time: ca.SX, y: ca.SX, p: ca.SX, light: Any = 1
) -> tuple[Propulsion, ca.SX, Gates]:
    (x, psi), gates = split(y), Gates(p, terms.smooth or law is Law.SMOOTHED)
    place, dwell = at_eccentric_longitude(x, _ANGLE)
    at = moment(primer(x, psi._replace(longitude=0), place), place, x, psi)
    return propulsion(law, terms, at, time, y, p, gates, light), dwell, gates


def _arc_finder(name: str, function: ca.SX, inputs: ca.SX, y: ca.SX, p: ca.SX) -> Kernel:
    both = ca.substitute(ca.vertcat(function, ca.gradient(function, _ANGLE)), _ANGLE, p[Param.ARC_START])
    return Kernel(name, inputs, y, p, both, LANES, differentiated=1)

"""The equations of the mean of H over a revolution, as sums over the nodes of a quadrature.

The nodes lie in eccentric longitude, in which the integrand stays gentle even on very eccentric orbits.
"""

from collections.abc import Iterator

import casadi as ca

from lotraj.control.layout import COSTATES, Law, Param
from lotraj.control.symbolic.constraints import faded_inverse, floor_term, shadow_edge
from lotraj.control.symbolic.dynamics import canonical_equations, moment, split, symbols
from lotraj.control.symbolic.engines import Output, engine
from lotraj.control.symbolic.gates import Gates, extra
from lotraj.control.symbolic.motion import State, at_eccentric_longitude, mean_motion, position, primer
from lotraj.control.terms import PLAIN, Extra, Terms
from lotraj.numerics.abi import LANES
from lotraj.numerics.native.emit import Kernel

_FRACTION, _WEIGHT, _ANGLE = (ca.SX.sym(name) for name in ("fraction", "weight", "F"))
_NODE = ca.vertcat(_FRACTION, _WEIGHT)


def averaged_kernels(law: Law) -> Iterator[Kernel]:
    """An engine that switches is summed arc by arc, and any other over the whole circle."""
    time, y, p = symbols(forces=False)
    x, psi = split(y)
    start, end = (p[Param.ARC_START], p[Param.ARC_END]) if law is Law.SWITCHED else (0, 2 * ca.pi)
    out, dwell = _engine_at(start + _FRACTION * (end - start), law, x, psi, p)
    hamiltonian = out.hamiltonian * dwell + psi.longitude * mean_motion(x)
    rates = canonical_equations(_WEIGHT * (end - start) / (2 * ca.pi) * hamiltonian, x, psi)
    yield Kernel(f"averaged_{law.value}", time, y, p, rates, LANES, node=_NODE)
    if law is Law.SWITCHED:
        yield _arc_finder("averaged_switching", _engine_at(_ANGLE, law, x, psi, p)[0].switching, time, y, p)


def constraint_kernels(law: Law, terms: Terms) -> Iterator[Kernel]:
    """What the floor adds to the averaged rates, and what the arc in the shadow takes from them."""
    inputs, y, p = symbols(terms.eclipses, terms)
    time, (x, psi) = inputs[0], split(y)
    if terms.floor:
        floor, clearances = floor_term(x, time, p)
        yield Kernel("averaged_floor", inputs, y, p, ca.vertcat(canonical_equations(floor, x, psi), clearances), LANES)
    if not terms.eclipses:
        return
    edge = shadow_edge(position(x, at_eccentric_longitude(x, _ANGLE)[0]), time, inputs, p)
    yield _arc_finder("averaged_edge", -edge, inputs, y, p)

    out, dwell = _engine_at(_ANGLE, law, x, psi, p)
    lost = -extra(p, Extra.DARKNESS) * out.hamiltonian * dwell / (2 * ca.pi)
    start, end = p[Param.ARC_START], p[Param.ARC_END]
    rates = (end - start) * ca.substitute(canonical_equations(lost, x, psi), _ANGLE, start + _FRACTION * (end - start))
    # The ends of the arc move with the elements, which is what the costates' jumps average to.
    moving = lost * faded_inverse(ca.gradient(edge, _ANGLE) * dwell, p) * dwell * ca.gradient(edge, ca.vertcat(*x))
    rates[COSTATES] += ca.substitute(moving, _ANGLE, end) - ca.substitute(moving, _ANGLE, start)
    yield Kernel("averaged_shadow", inputs, y, p, p[Param.ON] * _WEIGHT * rates, LANES, node=_NODE)


def _engine_at(angle: ca.SX, law: Law, x: State, psi: State, p: ca.SX) -> tuple[Output, ca.SX]:
    place, dwell = at_eccentric_longitude(x, angle)
    at = moment(primer(x, psi._replace(longitude=0), place), place, x, psi)
    return engine(law, PLAIN, at, p, Gates(p, law is Law.SMOOTHED)), dwell


def _arc_finder(name: str, function: ca.SX, inputs: ca.SX, y: ca.SX, p: ca.SX) -> Kernel:
    both = ca.substitute(ca.vertcat(function, ca.gradient(function, _ANGLE)), _ANGLE, p[Param.ARC_START])
    return Kernel(name, inputs, y, p, both, LANES, differentiated=1)

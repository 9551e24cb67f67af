"""From a Hamiltonian to its kernels: every equation of motion is a derivative of H."""

from collections.abc import Iterator

import casadi as ca

from lotraj.astro.forces.compiled.accelerations import perturbation
from lotraj.astro.forces.layout import Local
from lotraj.control.layout import COSTATES, Law, Param, Y
from lotraj.control.symbolic.engines import ENGINES, switching
from lotraj.control.symbolic.motion import (
    Place,
    State,
    at_eccentric_longitude,
    at_true_longitude,
    local_axes,
    longitude_rate,
    mean_motion,
    position,
    primer,
)
from lotraj.numerics.abi import LANES
from lotraj.numerics.native.emit import Kernel


def full_kernels(law: Law, forces: bool = False) -> Iterator[Kernel]:
    """The equations with the true longitude as the independent variable."""
    inputs, y, p = _symbols(forces)
    longitude = inputs[0]
    x, psi = _split(y)
    x = x._replace(longitude=longitude)
    place = at_true_longitude(x)
    vector = primer(x, psi, place)
    hamiltonian = ENGINES[law](vector, place, x, psi, p) + psi.longitude * longitude_rate(x, place)
    if forces:
        hamiltonian += _perturbation_term(vector, place, x, y[Y.CLOCK], inputs, p)

    rates = _canonical_equations(hamiltonian, x, psi)
    angular_rate = rates[Y.CLOCK]
    rates[Y.CLOCK] = 1
    # The longitude is a clock only while it advances. Elsewhere an infinite rate fails the step.
    rates = rates / angular_rate + ca.vertcat(ca.if_else(angular_rate > 0, 0, ca.inf), ca.SX(len(Y) - 1, 1))
    yield Kernel(f"full_{law.value}", inputs, y, p, rates, LANES)

    s = switching(vector, place, x, psi, p)
    yield Kernel(f"observe_{law.value}", inputs, y, p, ca.vertcat(vector, s, hamiltonian, angular_rate))
    # At an end of the flight the longitude has dual parts too, and comes as a parameter.
    at_end = ca.substitute(hamiltonian, longitude, p[Param.ARC_START])
    yield Kernel(f"hamiltonian_{law.value}", inputs, y, p, at_end, LANES)
    if law is Law.SWITCHED:
        slope = ca.jtimes(s, ca.vertcat(y, longitude), ca.vertcat(rates, 1))
        yield Kernel("full_switching", inputs, y, p, ca.vertcat(s, slope), LANES, differentiated=1)


def averaged_kernels(law: Law) -> Iterator[Kernel]:
    """The equations of the mean of H over a revolution, as a sum over the nodes of a quadrature.

    The nodes lie in eccentric longitude, in which the integrand stays gentle even on very eccentric orbits.
    """
    time, y, p = _symbols(forces=False)
    fraction, weight = ca.SX.sym("fraction"), ca.SX.sym("weight")
    x, psi = _split(y)
    slow = psi._replace(longitude=0)

    arc = p[Param.ARC_END] - p[Param.ARC_START]
    place, dwell = at_eccentric_longitude(x, p[Param.ARC_START] + fraction * arc)
    hamiltonian = ENGINES[law](primer(x, slow, place), place, x, psi, p) * dwell + psi.longitude * mean_motion(x)
    rates = _canonical_equations(weight * arc / (2 * ca.pi) * hamiltonian, x, psi)
    yield Kernel(f"averaged_{law.value}", time, y, p, rates, LANES, node=ca.vertcat(fraction, weight))

    if law is Law.SWITCHED:
        angle = ca.SX.sym("F")
        place, _ = at_eccentric_longitude(x, angle)
        s = switching(primer(x, slow, place), place, x, psi, p)
        both = ca.substitute(ca.vertcat(s, ca.gradient(s, angle)), angle, p[Param.ARC_START])
        yield Kernel("averaged_switching", time, y, p, both, LANES, differentiated=1)


def force_kernels() -> Iterator[Kernel]:
    """One node's share of the averaged perturbations, and the kernels that say where and when forces are wanted.

    These nodes lie in true longitude, in which the zonal harmonics are trigonometric polynomials.
    """
    inputs, y, p = _symbols(forces=True)
    time, fraction, weight = inputs[0], inputs[1], inputs[2]
    x, psi = _split(y)
    place = at_true_longitude(x._replace(longitude=2 * ca.pi * fraction))
    term = _perturbation_term(primer(x, psi._replace(longitude=0), place), place, x, time, inputs, p)
    rates = _canonical_equations(weight * term * mean_motion(x) / longitude_rate(x, place), x, psi)
    yield Kernel("averaged_forces", inputs, y, p, rates, LANES)
    yield Kernel(
        "locate_node", inputs, y, p, ca.vertcat(position(x, place), time + p[Param.DELAY]), LANES, differentiated=0
    )

    here = ca.vertcat(position(x, at_true_longitude(x._replace(longitude=inputs[0]))), y[Y.CLOCK] + p[Param.DELAY])
    yield Kernel("locate", inputs, y, p, here, LANES, differentiated=0)
    yield Kernel("locate_plain", inputs, y, p, here)


def _perturbation_term(vector: ca.SX, place: Place, x: State, time: ca.SX, local: ca.SX, p: ca.SX) -> ca.SX:
    acceleration = perturbation(position(x, place), time + p[Param.DELAY], local, p[Param.TESSERALS])
    return p[Param.STRENGTH] * ca.dot(local_axes(x, place) @ vector, acceleration)


def _symbols(forces: bool) -> tuple[ca.SX, ca.SX, ca.SX]:
    return ca.SX.sym("x", Local.SIZE if forces else 1), ca.SX.sym("y", len(Y)), ca.SX.sym("p", len(Param))


def _split(y: ca.SX) -> tuple[State, State]:
    return State(*ca.vertsplit(y[: COSTATES.start])), State(*ca.vertsplit(y[COSTATES]))


def _canonical_equations(hamiltonian: ca.SX, x: State, psi: State) -> ca.SX:
    """ẋ = ∂H/∂ψ and ψ̇ = −∂H/∂x, from one reverse sweep."""
    gradient = ca.densify(ca.gradient(hamiltonian, ca.vertcat(*psi, *x)))
    return ca.vertcat(gradient[: len(x)], -gradient[len(x) :])

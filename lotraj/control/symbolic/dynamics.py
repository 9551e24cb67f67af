"""From a Hamiltonian to its kernels: every equation of motion is a derivative of H."""

from collections.abc import Iterator

import casadi as ca

from lotraj.control.layout import COSTATES, Law, Param, Y
from lotraj.control.symbolic.engines import ENGINES, switching
from lotraj.control.symbolic.motion import (
    State,
    at_eccentric_longitude,
    at_true_longitude,
    longitude_rate,
    mean_motion,
    primer,
)
from lotraj.numerics.abi import LANES
from lotraj.numerics.native.emit import Kernel


def full_kernels(law: Law) -> Iterator[Kernel]:
    """The equations with the true longitude as the independent variable."""
    longitude, y, p = ca.SX.sym("L"), ca.SX.sym("y", len(Y)), ca.SX.sym("p", len(Param))
    x, psi = _split(y)
    x = x._replace(longitude=longitude)
    place = at_true_longitude(x)
    vector = primer(x, psi, place)
    hamiltonian = ENGINES[law](vector, place, x, psi, p) + psi.longitude * longitude_rate(x, place)

    rates = _canonical_equations(hamiltonian, x, psi)
    angular_rate = rates[Y.CLOCK]
    rates[Y.CLOCK] = 1
    # The longitude is a clock only while it advances. Elsewhere an infinite rate fails the step.
    rates = rates / angular_rate + ca.vertcat(ca.if_else(angular_rate > 0, 0, ca.inf), ca.SX(len(Y) - 1, 1))
    yield Kernel(f"full_{law.value}", longitude, y, p, rates, LANES)

    s = switching(vector, place, x, psi, p)
    yield Kernel(f"observe_{law.value}", longitude, y, p, ca.vertcat(vector, s, hamiltonian, angular_rate))
    if law is Law.SWITCHED:
        slope = ca.jtimes(s, ca.vertcat(y, longitude), ca.vertcat(rates, 1))
        yield Kernel("full_switching", longitude, y, p, ca.vertcat(s, slope), LANES, differentiated=1)


def averaged_kernels(law: Law) -> Iterator[Kernel]:
    """The equations of the mean of H over a revolution, as a sum over the nodes of a quadrature.

    The nodes lie in eccentric longitude, in which the integrand stays gentle even on very eccentric orbits.
    """
    time, y, p = ca.SX.sym("t"), ca.SX.sym("y", len(Y)), ca.SX.sym("p", len(Param))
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


def _split(y: ca.SX) -> tuple[State, State]:
    return State(*ca.vertsplit(y[: COSTATES.start])), State(*ca.vertsplit(y[COSTATES]))


def _canonical_equations(hamiltonian: ca.SX, x: State, psi: State) -> ca.SX:
    """ẋ = ∂H/∂ψ and ψ̇ = −∂H/∂x, from one reverse sweep."""
    gradient = ca.densify(ca.gradient(hamiltonian, ca.vertcat(*psi, *x)))
    return ca.vertcat(gradient[: len(x)], -gradient[len(x) :])

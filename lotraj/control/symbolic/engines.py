"""Each engine's term of the Hamiltonian, already maximised over its controls."""

from collections.abc import Callable

import casadi as ca

from lotraj.control.layout import Law, Param
from lotraj.control.symbolic.motion import Place, State

Engine = Callable[[ca.SX, Place, State, State, ca.SX], ca.SX]
"""Takes the primer vector, the place, the states, the costates and the parameters."""


def power_limited(primer: ca.SX, place: Place, x: State, psi: State, p: ca.SX) -> ca.SX:
    # No square root, so that the derivatives exist at zero costates, where every chain starts.
    return -p[Param.THRUST] / (2 * psi.spent) * ca.sumsqr(primer)


def switching(primer: ca.SX, place: Place, x: State, psi: State, p: ca.SX) -> ca.SX:
    bias = p[Param.BIAS] * (2 * place.cos**2 - 1)
    return ca.sqrt(ca.sumsqr(primer) + p[Param.FLOOR] ** 2) + psi.spent + bias


def constant_thrust(primer: ca.SX, place: Place, x: State, psi: State, p: ca.SX) -> ca.SX:
    return p[Param.ON] * _acceleration(x, p) * switching(primer, place, x, psi, p)


def smoothed_thrust(primer: ca.SX, place: Place, x: State, psi: State, p: ca.SX) -> ca.SX:
    s = switching(primer, place, x, psi, p)
    return _acceleration(x, p) / 2 * (s + ca.sqrt(s**2 + p[Param.SMOOTHING] ** 2))


def _acceleration(x: State, p: ca.SX) -> ca.SX:
    """The rocket equation."""
    return p[Param.THRUST] * ca.exp(x.spent * p[Param.FLOW])


ENGINES: dict[Law, Engine] = {
    Law.POWER_LIMITED: power_limited,
    Law.SMOOTHED: smoothed_thrust,
    Law.SWITCHED: constant_thrust,
}

"""From a Hamiltonian to its kernels: every equation of motion is a derivative of H."""

from collections.abc import Iterator

import casadi as ca

from lotraj.astro.forces.compiled.model import perturbation_term, unweighted_term
from lotraj.astro.forces.layout import Local
from lotraj.control.layout import COSTATES, Law, Param, Y
from lotraj.control.steadying import STEADYING, steadies_duals
from lotraj.control.symbolic.constraints import faded_inverse, floor_term, shadow_edge
from lotraj.control.symbolic.engines import Moment
from lotraj.control.symbolic.gates import Gates, extra
from lotraj.control.symbolic.motion import (
    Place,
    State,
    at_true_longitude,
    cartesian,
    longitude_rate,
    mean_motion,
    position,
    primer,
)
from lotraj.control.symbolic.propulsion import propulsion
from lotraj.control.terms import PARAMETERS, PLAIN, Extra, Terms
from lotraj.numerics.abi import LANES
from lotraj.numerics.native.emit import Kernel


def full_kernels(law: Law, forces: bool = False, terms: Terms = PLAIN) -> Iterator[Kernel]:
    """The equations with the true longitude as the independent variable. The shadow has the forces' inputs too."""
    inputs, y, p = symbols(forces or terms.eclipses, terms)
    longitude, time, gates = inputs[0], y[Y.CLOCK], Gates(p, terms.smooth or law is Law.SMOOTHED)
    x, psi = split(y)
    x = x._replace(longitude=longitude)
    place = at_true_longitude(x)
    vector, light = primer(x, psi, place), 1
    if terms.eclipses:
        edge = shadow_edge(position(x, place), time, inputs, p)
        light = 1 - extra(p, Extra.DARKNESS) * (1 - gates.mode(edge))
    drive = propulsion(law, terms, moment(vector, place, x, psi), time, y, p, gates, light)
    floor, clearances = floor_term(x, time, p) if terms.floor else (0, ca.SX(0, 1))
    hamiltonian = own = drive.hamiltonian + floor + psi.longitude * longitude_rate(x, place)
    if forces:
        hamiltonian = own + _perturbation_term(vector, place, x, time, inputs, p)

    rates = ca.vertcat(canonical_equations(hamiltonian, x, psi), drive.added_rates, clearances)
    if forces:
        unweighted = p[Param.STRENGTH] * unweighted_term(_point(vector, place, x, time, p), inputs)
        rates[: COSTATES.start] += ca.gradient(unweighted, y[COSTATES])
    angular_rate = rates[Y.CLOCK]
    rates[Y.CLOCK] = 1
    # The longitude is a clock only while it advances. Elsewhere an infinite rate fails the step.
    rates = rates / angular_rate + ca.vertcat(ca.if_else(angular_rate > 0, 0, ca.inf), ca.SX(terms.size - 1, 1))
    yield from flight_kernels(law, inputs, y, p, rates, drive.seen(hamiltonian, angular_rate, gates), gates)

    energy, kept = ca.SX.sym("energy"), own if steadies_duals(law) else hamiltonian
    is_autonomous = not (forces or terms.floor or terms.failures)
    drift = 0 if is_autonomous else ca.jtimes(kept, ca.vertcat(y, longitude), ca.vertcat(rates, 1))
    longer, pull = ca.vertcat(y, energy), ca.SX(terms.size + 1, 1)
    pull[Y.PSI_L], pull[-1] = STEADYING * (energy - kept) / angular_rate, drift
    in_duals, in_values = (pull, 0.0) if steadies_duals(law) else (0.0, pull)
    steady_rates = ca.vertcat(rates, 0) + in_duals
    yield Kernel(f"steady_{law.value}", inputs, longer, p, steady_rates, LANES, correction=in_values)

    def at_an_end(expression: ca.SX) -> ca.SX:
        """Where the longitude has dual parts too, it comes as a parameter."""
        return ca.substitute(expression, longitude, p[Param.ARC_START])

    yield Kernel(f"hamiltonian_{law.value}", inputs, y, p, at_an_end(gates.settled(hamiltonian)), LANES)
    if terms.eclipses:
        slope = ca.jtimes(edge, ca.vertcat(y, longitude), ca.vertcat(rates, 1))
        change = (1 - 2 * p[Param.ON]) * extra(p, Extra.DARKNESS) * drive.output.hamiltonian / angular_rate
        jump = -change * faded_inverse(slope, p) * ca.gradient(edge, ca.vertcat(*x))
        jump[Y.CLOCK] -= change * (1 - slope * faded_inverse(slope, p))  # So that H keeps its value.
        jumped = ca.vertcat(y[: COSTATES.start], y[COSTATES] + jump, y[len(Y) :, :])
        after = ca.substitute(kept, ca.vertcat(y, p[Param.ON]), ca.vertcat(jumped, 1 - p[Param.ON]))
        jumped = ca.vertcat(jumped, energy + after - kept)
        yield Kernel("jump", inputs, y, p, at_an_end(jumped[:-1]), LANES)
        yield Kernel("steady_jump", inputs, longer, p, at_an_end(jumped), LANES)


def flight_kernels(
    law: Law, inputs: ca.SX, y: ca.SX, p: ca.SX, rates: ca.SX, seen: ca.SX, gates: Gates
) -> Iterator[Kernel]:
    yield Kernel(f"full_{law.value}", inputs, y, p, rates, LANES)
    yield Kernel(f"observe_{law.value}", inputs, y, p, seen)
    if gates.functions:
        s = ca.vertcat(*gates.functions)
        slopes = ca.jtimes(s, ca.vertcat(y, inputs[0]), ca.vertcat(rates, 1))
        yield Kernel("full_switching", inputs, y, p, ca.vertcat(s, slopes), LANES, differentiated=s.numel())


def moment(vector: ca.SX, place: Place, x: State, psi: State) -> Moment:
    return Moment(vector, x.p / place.b1, 2 * place.cos**2 - 1, x.spent, psi.spent)


def force_kernels() -> Iterator[Kernel]:
    """One node's share of the averaged perturbations, and the kernels that say where and when forces are wanted.

    These nodes lie in true longitude, in which the zonal harmonics are trigonometric polynomials.
    """
    inputs, y, p = symbols(forces=True)
    time, fraction, weight = inputs[0], inputs[1], inputs[2]
    x, psi = split(y)
    place = at_true_longitude(x._replace(longitude=2 * ca.pi * fraction))
    vector = primer(x, psi._replace(longitude=0), place)
    term = _perturbation_term(vector, place, x, time, inputs, p)
    rates = canonical_equations(weight * term * mean_motion(x) / longitude_rate(x, place), x, psi)
    yield Kernel("averaged_forces", inputs, y, p, rates, LANES)
    yield Kernel("locate_node", inputs, y, p, _point(vector, place, x, time, p), LANES, differentiated=0)

    # A mean over the revolution needs only the Sun, and any place will do.
    anywhere = ca.vertcat(1, 0, 0, time + p[Param.DELAY], ca.SX(4, 1))
    yield Kernel("locate_mean", inputs, y, p, anywhere, LANES, differentiated=0)

    place = at_true_longitude(x._replace(longitude=inputs[0]))
    here = _point(primer(x, psi, place), place, x, y[Y.CLOCK], p)
    yield Kernel("locate", inputs, y, p, here, LANES, differentiated=0)
    yield Kernel("locate_plain", inputs, y, p, here[:4])


def _perturbation_term(vector: ca.SX, place: Place, x: State, time: ca.SX, local: ca.SX, p: ca.SX) -> ca.SX:
    return p[Param.STRENGTH] * perturbation_term(_point(vector, place, x, time, p), local)


def _point(vector: ca.SX, place: Place, x: State, time: ca.SX, p: ca.SX) -> ca.SX:
    """The position, the time, the Cartesian primer vector and the weight of the tesserals."""
    return ca.vertcat(position(x, place), time + p[Param.DELAY], cartesian(x, place, vector), p[Param.TESSERALS])


def symbols(forces: bool, terms: Terms = PLAIN) -> tuple[ca.SX, ca.SX, ca.SX]:
    """The plain inputs, the states and the parameters."""
    p = ca.SX.sym("p", PARAMETERS if terms else len(Param))
    return ca.SX.sym("x", Local.SIZE if forces else 1), ca.SX.sym("y", terms.size), p


def split(y: ca.SX) -> tuple[State, State]:
    return State(*ca.vertsplit(y[: COSTATES.start])), State(*ca.vertsplit(y[COSTATES]))


def canonical_equations(hamiltonian: ca.SX, x: State, psi: State) -> ca.SX:
    """ẋ = ∂H/∂ψ and ψ̇ = −∂H/∂x, from one reverse sweep."""
    gradient = ca.densify(ca.gradient(hamiltonian, ca.vertcat(*psi, *x)))
    return ca.vertcat(gradient[: len(x)], -gradient[len(x) :])

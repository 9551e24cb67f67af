"""The model manoeuvres: linear motions with a scalar acceleration, in units that make their size 1.

Their states lie where the first two elements do, and time is the independent variable.
"""

from collections.abc import Iterator

import casadi as ca

from lotraj.control.layout import Law, Var, Y
from lotraj.control.symbolic.dynamics import canonical_equations, flight_kernels, split, symbols
from lotraj.control.symbolic.ends import shot_kernels
from lotraj.control.symbolic.engines import Moment
from lotraj.control.symbolic.gates import Gates, extra
from lotraj.control.symbolic.propulsion import propulsion
from lotraj.control.terms import Extra, Terms
from lotraj.numerics.native.emit import Kernel

GOALS = {"rest-to-rest": (1, 0), "velocity-gain": (1, 0), "plane-change": (0, 1)}


def maneuver_kernels(law: Law, terms: Terms) -> Iterator[Kernel]:
    time, y, p = symbols(False, terms)
    (x, psi), gates = split(y), Gates(p, terms.smooth or law is Law.SMOOTHED)
    phase = time * extra(p, Extra.TIME_UNIT)
    primer, drift = {
        "rest-to-rest": (psi.ex, psi.p * x.ex),
        "velocity-gain": (psi.p, 0),
        "plane-change": (psi.p * ca.sin(phase) + psi.ex * ca.cos(phase), 0),
    }[terms.motion]
    moment = Moment(primer, 1, 1 - 2 * time / extra(p, Extra.TIME_SCALE), x.spent, psi.spent)
    drive = propulsion(law, terms, moment, time, y, p, gates)
    hamiltonian = drive.hamiltonian + drift
    rates = ca.vertcat(canonical_equations(hamiltonian, x, psi), drive.added_rates)
    rates[Y.CLOCK] = 1
    yield from flight_kernels(law, time, y, p, rates, drive.seen(hamiltonian, 1, gates), gates)


def maneuver_ends(motion: str) -> Iterator[Kernel]:
    def ends(settings: ca.SX, z: ca.SX, y: ca.SX) -> tuple[ca.SX, ca.SX, ca.SX]:
        target = ca.vertcat(*GOALS[motion], 0, 0, 0, ca.exp(z[Var.LOG_DURATION]))
        return ca.SX(6, 1), target, y[: Y.SPENT] - target

    return shot_kernels(ends)

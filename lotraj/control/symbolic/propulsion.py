"""An engine with all that acts on it: its failures and the shadow. It serves any motion."""

from typing import Any, NamedTuple

import casadi as ca

from lotraj.astro.failures import rate_variables
from lotraj.control.layout import Law, Param
from lotraj.control.symbolic.engines import Moment, Output, Risk, engine
from lotraj.control.symbolic.gates import Gates, extra
from lotraj.control.terms import Extra, Terms, Wear
from lotraj.numerics.formula import parse


class Propulsion(NamedTuple):
    hamiltonian: ca.SX
    added_rates: ca.SX
    """Of the added states, up to those of the levels."""
    output: Output
    light: Any

    def seen(self, hamiltonian: ca.SX, longitude_rate: Any, gates: Gates) -> ca.SX:
        """In the order of `layout.Seen`."""
        out = self.output
        return ca.vertcat(
            *(out.direction, ca.SX(3 - out.direction.numel(), 1), out.switching, hamiltonian, longitude_rate),
            *(gates.settled(hamiltonian), self.light * out.acceleration, self.light * out.running, out.setting),
            self.light,
        )


def propulsion(
    law: Law, terms: Terms, at: Moment, time: ca.SX, y: ca.SX, p: ca.SX, gates: Gates, light: Any = 1
) -> Propulsion:
    if terms.failures:
        at = at._replace(risk=_risk(terms.failures, at.radius, time, y, p))
    out = engine(law, terms, at, p, gates)
    hamiltonian, wear = light * out.hamiltonian - at.risk.price * at.risk.idle, ca.SX(0, 1)
    if terms.failures:
        failures = light * out.failure_rate + at.risk.idle
        wear = ca.vertcat(light * out.running, -ca.gradient(hamiltonian, y[Wear.RUNNING]), failures)
    return Propulsion(hamiltonian, ca.vertcat(wear, light * out.level_slopes), out, light)


def _risk(formulas: tuple[str, str], radius: ca.SX, time: ca.SX, y: ca.SX, p: ca.SX) -> Risk:
    days, km = extra(p, Extra.TIME_UNIT), extra(p, Extra.LENGTH_UNIT)
    names = rate_variables(time * days, radius * km, y[Wear.RUNNING] * days)
    rate, idle = (
        extra(p, factor) * parse(text).evaluate(names, ca)
        for factor, text in zip((Extra.FAILURE_RATE, Extra.IDLE_RATE), formulas, strict=True)
    )
    price = extra(p, Extra.PRICE) * p[Param.THRUST] * extra(p, Extra.TIME_SCALE)
    return Risk(rate, idle, price, y[Wear.PSI_RUNNING])

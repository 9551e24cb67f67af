"""Each engine's term of the Hamiltonian, already maximised over its controls."""

from typing import Any, NamedTuple

import casadi as ca

from lotraj.control.layout import Law, Param
from lotraj.control.symbolic.gates import Gates, extra
from lotraj.control.terms import SAIL_EFFICIENCY, Extra, Terms


class Risk(NamedTuple):
    """The failure rates at full setting and at rest, their price −ψ_Λ, and the costate of the running time."""

    rate: Any = 0
    idle: Any = 0
    price: Any = 0
    psi_running: Any = 0


class Moment(NamedTuple):
    """All that an engine needs to know of the motion."""

    primer: ca.SX
    radius: ca.SX
    tie: ca.SX
    """Between −1 and 1. A bias times this picks the place to thrust where any is as good."""
    spent: ca.SX
    psi_spent: ca.SX
    risk: Risk = Risk()


class Output(NamedTuple):
    hamiltonian: ca.SX
    direction: ca.SX
    acceleration: ca.SX
    switching: Any = 0
    running: Any = 1
    setting: Any = 1
    failure_rate: Any = 0
    """Above that at rest."""
    level_slopes: Any = ca.SX(0, 1)


def engine(law: Law, terms: Terms, at: Moment, p: ca.SX, gates: Gates) -> Output:
    if terms.sail:
        return _sail(at, p, gates)
    if terms.levels:
        return _stepped(terms, at, p, gates)
    return (_power_limited if law is Law.POWER_LIMITED else _bounded_thrust)(law, terms, at, p, gates)


def _length(primer: ca.SX, p: ca.SX, gates: Gates) -> ca.SX:
    """|A|. A scalar one passes right through zero, so without a floor its sign is a switch."""
    soft = ca.sqrt(ca.sumsqr(primer) + p[Param.FLOOR] ** 2)
    if primer.numel() > 1:
        return soft
    return ca.if_else(p[Param.FLOOR] > 1e-7, soft, (2 * gates.mode(primer) - 1) * primer)


def _power_limited(law: Law, terms: Terms, at: Moment, p: ca.SX, gates: Gates) -> Output:
    # No square root, so that the derivatives exist at zero costates, where every chain starts.
    gain, risk = p[Param.THRUST], at.risk
    full_power, acceleration = (
        -gain / (2 * at.psi_spent) * ca.sumsqr(at.primer),
        -gain / at.psi_spent * ca.norm_2(at.primer),
    )
    if not terms.failures:
        return Output(full_power, at.primer, acceleration)
    wear = risk.rate - risk.idle
    if terms.throttles:
        n = extra(p, Extra.EXPONENT)
        power = _below_one(full_power, n * risk.price * wear, 1 / (n - 1), gain, gates)
        hamiltonian = power * full_power - risk.price * wear * power**n + risk.psi_running
        return Output(hamiltonian, at.primer, power * acceleration, setting=power, failure_rate=wear * power**n)
    s = (full_power - risk.price * wear + risk.psi_running) / gain + p[Param.BIAS] * at.tie
    surplus, on = gates.gate(s)
    return Output(gain * surplus, at.primer, on * acceleration, s, on, failure_rate=on * wear)


def _bounded_thrust(law: Law, terms: Terms, at: Moment, p: ca.SX, gates: Gates) -> Output:
    """What is spent is the greatest exhaust velocity times the logarithm of the mass ratio."""
    acceleration = p[Param.THRUST] * ca.exp(at.spent * p[Param.FLOW])
    length, risk = _length(at.primer, p, gates), at.risk
    exhaust, rate = 1, risk.rate
    if terms.throttles:
        n = extra(p, Extra.EXPONENT)
        exhaust = _below_one(-acceleration * at.psi_spent, n * risk.price * rate, 1 / (n + 1), acceleration, gates)
        rate = rate * exhaust**n
    s = length + at.psi_spent / exhaust + p[Param.BIAS] * at.tie
    if terms.failures:
        s += (risk.psi_running - risk.price * (rate - risk.idle)) / acceleration
    surplus, on = (s, 1) if law is Law.ALWAYS_ON and not terms.failures else gates.gate(s)
    return Output(acceleration * surplus, at.primer, on * acceleration, s, on, exhaust, on * (rate - risk.idle))


def _below_one(gain: ca.SX, loss: ca.SX, exponent: ca.SX, scale: ca.SX, gates: Gates) -> ca.SX:
    """min(1, (gain/loss)^exponent), with its corner as a switch. The side not taken must not give NaN."""
    full = gates.mode((gain - loss) / scale + 1e-300)
    return (ca.if_else(full, 1, gain) / ca.if_else(full, 1, loss) + 1e-30) ** exponent


def _stepped(terms: Terms, at: Moment, p: ca.SX, gates: Gates) -> Output:
    """Each level adds what it gains over the one below it, where that is positive. All run at full power.

    The best level then competes with the coast.
    """
    gain, levels, blend = p[Param.THRUST], extra(p, Extra.LEVELS, terms.levels), extra(p, Extra.BLEND)
    length, wear = _length(at.primer, p, gates), at.risk.rate - at.risk.idle
    scale = 1 + at.spent * extra(p, Extra.GAIN_OVER_POWER) if terms.thrust_steps else 1
    best, level, below = 0, 0, 0
    for k, above in enumerate(ca.vertsplit(levels)):
        s = length + at.psi_spent * scale * (above + below) / 2
        rise = (above - below) * (gates.mode(s) if k else 1)
        best, level, below = best + rise * scale * s, level + rise, above
    s, ideal = best, -(1 - blend) * ca.sumsqr(at.primer) / (2 * at.psi_spent)
    if terms.failures:  # The blend then starts from a power-limited engine that is on or off.
        s = blend * best + ideal + (at.risk.psi_running - at.risk.price * wear) / gain + p[Param.BIAS] * at.tie
    surplus, on = gates.gate(s) if terms.coast else (s, 1)
    hamiltonian = gain * (surplus if terms.failures else blend * surplus + ideal)
    slopes = on * ca.gradient(best, levels) / extra(p, Extra.TIME_SCALE)
    return Output(hamiltonian, at.primer, on * gain * level * scale, s, on, on * gain * level, on * wear, slopes)


def _sail(at: Moment, p: ca.SX, gates: Gates) -> Output:
    """The best normal is along A + ξ·r̂, where ξ² − ξ·A_r − 2A² = 0. THRUST is SAIL_EFFICIENCY times the lightness."""
    length, radial, blend = _length(at.primer, p, gates), at.primer[0], extra(p, Extra.BLEND)
    direction = at.primer + ca.vertcat((radial + ca.sqrt(radial**2 + 8 * length**2)) / 2, 0, 0)
    normal = direction / ca.sqrt(ca.sumsqr(direction) + 1e-30)
    acceleration = p[Param.THRUST] / SAIL_EFFICIENCY * (normal[0] / at.radius) ** 2
    along = ca.dot(normal, at.primer)
    return Output(blend * acceleration * along + (1 - blend) * p[Param.THRUST] * length, direction, acceleration, along)

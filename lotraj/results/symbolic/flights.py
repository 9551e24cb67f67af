"""Newton's equations, and Gauss's averaged ones, under a given thrust history. They know nothing of costates."""

from collections.abc import Iterator

import casadi as ca

from lotraj.numerics.native.emit import Kernel, compile_kernels
from lotraj.results.flight_layout import FIRST, MASS, SECOND, STATES, Input
from lotraj.results.steering import CHANNELS, LAW_LONGITUDES, TERMS, Law, Piece

CONTENTS = "the equations of the independent flight"


def build() -> bytes:
    return compile_kernels([_cartesian(), *_averaged()])


def _cartesian() -> Kernel:
    """Runs in revolutions of the true longitude about the z axis.

    Steering by place rather than by the clock keeps a thousand revolutions from amplifying rounding errors.
    The time of flight is then an outcome to check.
    """
    turns, y, p, piece = _symbols("full")
    r, v = y[FIRST], y[SECOND]
    h = ca.cross(r, v)
    steering = _channels(piece, turns)
    thrust, mass_rate = _engine(steering, piece[Piece.ON], y[MASS], p)
    push = _local_axes(r, h) @ thrust

    gravity = -r / ca.norm_2(r) ** 3
    longitude_rate = ca.norm_2(h) / ca.sumsqr(r) + r[2] * ca.dot(push, h) / ca.norm_2(h) / (ca.norm_2(h) + h[2])
    rates = ca.vertcat(v, gravity + push, mass_rate, ca.norm_2(thrust), 1)
    return Kernel("cartesian", turns, y, p, rates * (2 * ca.pi / longitude_rate))


def _averaged() -> Iterator[Kernel]:
    """ḣ = r×a and ė = a×h + v×(r×a), averaged over nodes in true longitude."""
    time, y, p, piece = _symbols("averaged")
    longitude, fraction, weight = ca.SX.sym("L"), ca.SX.sym("fraction"), ca.SX.sym("weight")
    samples = ca.reshape(_channels(piece, time), len(Law), len(LAW_LONGITUDES))
    cos, sin = ca.cos(longitude), ca.sin(longitude)
    offsets = cos * ca.cos(ca.DM(LAW_LONGITUDES)) + sin * ca.sin(ca.DM(LAW_LONGITUDES))
    law = samples @ ((4 * offsets**2 + 2 * offsets - 1) / 5)  # Dirichlet's kernel.
    steering = law[: Law.THRESHOLD] / law[Law.ONE]
    excess = ca.sqrt(ca.sumsqr(law[: Law.THRESHOLD]) + 1e-300) - law[Law.THRESHOLD]
    duty = (1 + excess / ca.sqrt(excess**2 + law[Law.WIDTH] ** 2 + 1e-300)) / 2
    throttle = piece[Piece.ON] * ca.if_else(samples[Law.WIDTH, 0] > 0, duty, p[Input.MODE])
    thrust, mass_rate = _engine(steering, throttle, y[MASS], p)

    h, e = y[FIRST], y[SECOND]
    pole, flat = h / ca.norm_2(h), ca.vertcat(cos, sin, 0)
    outward = flat - ca.dot(flat, pole) / (1 + pole[2]) * (pole + ca.vertcat(0, 0, 1))
    r = ca.sumsqr(h) / (1 + ca.dot(e, outward)) * outward
    v = ca.cross(pole, outward + e) / ca.norm_2(h)
    push = _local_axes(r, h) @ thrust
    torque = ca.cross(r, push)
    mean_motion = ((1 - ca.sumsqr(e)) / ca.sumsqr(h)) ** 1.5
    rates = ca.vertcat(torque, ca.cross(push, h) + ca.cross(v, torque), mass_rate, ca.norm_2(thrust), mean_motion)

    arc = p[Input.ARC_END] - p[Input.ARC_START]
    rates *= weight * arc / (2 * ca.pi) * mean_motion * ca.sumsqr(r) / ca.norm_2(h)
    rates = ca.substitute(rates, longitude, p[Input.ARC_START] + fraction * arc)
    yield Kernel("averaged", time, y, p, rates, node=ca.vertcat(fraction, weight))
    both = ca.vertcat(excess, ca.gradient(excess, longitude))
    yield Kernel("averaged_switching", time, y, p, ca.substitute(both, longitude, p[Input.ARC_START]))


def _symbols(model: str) -> tuple[ca.SX, ca.SX, ca.SX, ca.SX]:
    p = ca.SX.sym("p", len(Input) + len(Piece) + TERMS * CHANNELS[model])
    return ca.SX.sym("x"), ca.SX.sym("y", STATES), p, p[len(Input) :]


def _channels(piece: ca.SX, x: ca.SX) -> ca.SX:
    u = (2 * x - piece[Piece.START] - piece[Piece.END]) / (piece[Piece.END] - piece[Piece.START])
    coefficients = ca.reshape(piece[len(Piece) :], TERMS, -1).T
    total = coefficients[:, TERMS - 1]
    for power in range(TERMS - 2, -1, -1):
        total = total * u + coefficients[:, power]
    return total


def _engine(steering: ca.SX, throttle: ca.SX, mass: ca.SX, p: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The acceleration in local axes, and the rate of the mass."""
    force = throttle * p[Input.THRUST]
    ideal = p[Input.GAIN] * steering
    acceleration = ideal + force / mass * steering / ca.sqrt(ca.sumsqr(steering) + 1e-300)
    return acceleration, -force * p[Input.FLOW] - mass**2 * ca.sumsqr(ideal) * p[Input.INVERSE_POWER] / 2


def _local_axes(r: ca.SX, h: ca.SX) -> ca.SX:
    radial, normal = r / ca.norm_2(r), h / ca.norm_2(h)
    return ca.horzcat(radial, ca.cross(normal, radial), normal)

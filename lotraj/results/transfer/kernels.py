"""Newton's equations, and Gauss's averaged ones, under a given thrust history. They know nothing of costates."""

from collections.abc import Iterator

import casadi as ca

from lotraj.astro.forces.compiled.model import perturbation
from lotraj.astro.forces.layout import Local
from lotraj.numerics.native.emit import Kernel, compile_kernels
from lotraj.results.shadow import cone_depth
from lotraj.results.steering import CHANNELS, LAW_LONGITUDES, TERMS, Law, Piece
from lotraj.results.transfer.layout import CLOCK, FIRST, MASS, SECOND, STATES, Input

CONTENTS = "the equations of the independent flight"


def build(part: str = "") -> bytes:
    if part == "eclipses":
        return compile_kernels(_averaged(eclipses=True))
    return compile_kernels([*_cartesian(True), *_averaged_forces()] if part else [*_cartesian(False), *_averaged()])


def _cartesian(forces: bool) -> Iterator[Kernel]:
    """Runs in revolutions of the true longitude about the z axis.

    Steering by place rather than by the clock keeps a thousand revolutions from amplifying rounding errors.
    The time of flight is then an outcome to check.
    """
    local, y, p, piece = _symbols("full", forces)
    r, v = y[FIRST], y[SECOND]
    h = ca.cross(r, v)
    channels = _channels(piece, local[0])
    thrust, mass_rate = _engine(channels[:3], piece[Piece.ON], y[MASS], p, channels[3])
    normal = channels[:3] / ca.sqrt(ca.sumsqr(channels[:3]) + 1e-300)
    thrust += p[Input.LIGHTNESS] / ca.sumsqr(r) * normal[0] * ca.fabs(normal[0]) * normal
    push = _local_axes(r, h) @ thrust
    if forces:
        push += perturbation(local)
        yield Kernel("locate", local, y, p, ca.vertcat(r, y[CLOCK]))

    gravity = -r / ca.norm_2(r) ** 3
    longitude_rate = ca.norm_2(h) / ca.sumsqr(r) + r[2] * ca.dot(push, h) / ca.norm_2(h) / (ca.norm_2(h) + h[2])
    rates = ca.vertcat(v, gravity + push, mass_rate, ca.norm_2(thrust), 1)
    yield Kernel("cartesian", local, y, p, rates * (2 * ca.pi / longitude_rate))


def _averaged(eclipses: bool = False) -> Iterator[Kernel]:
    """The engine's share, averaged over nodes in true longitude.

    With `eclipses` the arcs end at the shadow, and the engine's own switches must be smooth. Four more channels
    then hold the Sun's position and its radius.
    """
    time, y, p, piece = _symbols("averaged", more=4 * eclipses)
    channels = _channels(piece, time)
    longitude, fraction, weight = ca.SX.sym("L"), ca.SX.sym("fraction"), ca.SX.sym("weight")
    samples = ca.reshape(channels[: CHANNELS["averaged"]], len(Law), len(LAW_LONGITUDES))
    cos, sin = ca.cos(longitude), ca.sin(longitude)
    offsets = cos * ca.cos(ca.DM(LAW_LONGITUDES)) + sin * ca.sin(ca.DM(LAW_LONGITUDES))
    law = samples @ ((4 * offsets**2 + 2 * offsets - 1) / 5)  # Dirichlet's kernel.
    steering = law[: Law.THRESHOLD] / law[Law.ONE]
    excess = ca.sqrt(ca.sumsqr(law[: Law.THRESHOLD]) + 1e-300) - law[Law.THRESHOLD]
    duty = (1 + excess / ca.sqrt(excess**2 + law[Law.WIDTH] ** 2 + 1e-300)) / 2
    throttle = piece[Piece.ON] * ca.if_else(samples[Law.WIDTH, 0] > 0, duty, p[Input.MODE])
    r, v = _place(y, longitude)
    if eclipses:
        sun, sun_radius = channels[-4:-1], channels[-1]
        distance = ca.norm_2(sun)
        excess = -cone_depth(
            -ca.dot(r, sun) / distance, ca.sumsqr(r), distance, p[Input.BODY_RADIUS], sun_radius
        ) / ca.sumsqr(r)
        throttle *= p[Input.MODE]
    thrust, mass_rate = _engine(steering, throttle, y[MASS], p)

    push = _local_axes(r, y[FIRST]) @ thrust
    rates = ca.vertcat(_gauss(y, r, v, push), mass_rate, ca.norm_2(thrust), _mean_motion(y))
    arc = p[Input.ARC_END] - p[Input.ARC_START]
    rates *= weight * arc / (2 * ca.pi) * _dwell(y, r)
    rates = ca.substitute(rates, longitude, p[Input.ARC_START] + fraction * arc)
    yield Kernel("averaged", time, y, p, rates, node=ca.vertcat(fraction, weight))
    both = ca.vertcat(excess, ca.gradient(excess, longitude))
    yield Kernel("averaged_switching", time, y, p, ca.substitute(both, longitude, p[Input.ARC_START]))


def _averaged_forces() -> Iterator[Kernel]:
    """One node's share of the perturbations."""
    local, y, p, _ = _symbols("averaged", forces=True)
    time, fraction, weight = local[0], local[1], local[2]
    r, v = _place(y, 2 * ca.pi * fraction)
    rates = weight * _dwell(y, r) * _gauss(y, r, v, perturbation(local))
    yield Kernel("averaged_forces", local, y, p, ca.vertcat(rates, ca.SX(STATES - rates.numel(), 1)))
    yield Kernel("locate_node", local, y, p, ca.vertcat(r, time))


def _place(y: ca.SX, longitude: ca.SX) -> tuple[ca.SX, ca.SX]:
    """Position and velocity at a true longitude of the averaged orbit."""
    h, e = y[FIRST], y[SECOND]
    pole, flat = h / ca.norm_2(h), ca.vertcat(ca.cos(longitude), ca.sin(longitude), 0)
    outward = flat - ca.dot(flat, pole) / (1 + pole[2]) * (pole + ca.vertcat(0, 0, 1))
    return ca.sumsqr(h) / (1 + ca.dot(e, outward)) * outward, ca.cross(pole, outward + e) / ca.norm_2(h)


def _gauss(y: ca.SX, r: ca.SX, v: ca.SX, push: ca.SX) -> ca.SX:
    """ḣ = r×a and ė = a×h + v×(r×a)."""
    torque = ca.cross(r, push)
    return ca.vertcat(torque, ca.cross(push, y[FIRST]) + ca.cross(v, torque))


def _mean_motion(y: ca.SX) -> ca.SX:
    return ((1 - ca.sumsqr(y[SECOND])) / ca.sumsqr(y[FIRST])) ** 1.5


def _dwell(y: ca.SX, r: ca.SX) -> ca.SX:
    """The time per unit of true longitude, over its mean."""
    return _mean_motion(y) * ca.sumsqr(r) / ca.norm_2(y[FIRST])


def _symbols(model: str, forces: bool = False, more: int = 0) -> tuple[ca.SX, ca.SX, ca.SX, ca.SX]:
    p = ca.SX.sym("p", len(Input) + len(Piece) + TERMS * (CHANNELS[model] + (model == "full") + more))
    return ca.SX.sym("x", Local.SIZE if forces else 1), ca.SX.sym("y", STATES), p, p[len(Input) :]


def _channels(piece: ca.SX, x: ca.SX) -> ca.SX:
    u = (2 * x - piece[Piece.START] - piece[Piece.END]) / (piece[Piece.END] - piece[Piece.START])
    coefficients = ca.reshape(piece[len(Piece) :], TERMS, -1).T
    total = coefficients[:, TERMS - 1]
    for power in range(TERMS - 2, -1, -1):
        total = total * u + coefficients[:, power]
    return total


def _engine(
    steering: ca.SX, throttle: ca.SX, mass: ca.SX, p: ca.SX, setting: ca.SX | float = 1.0
) -> tuple[ca.SX, ca.SX]:
    """The acceleration in local axes, and the rate of the mass. `setting` is that of the power or the exhaust."""
    given = throttle * (p[Input.THRUST] / mass + p[Input.ACCELERATION])
    ideal = p[Input.GAIN] * steering
    acceleration = throttle * setting * ideal + given * steering / ca.sqrt(ca.sumsqr(steering) + 1e-300)
    by_exhaust = ca.if_else(p[Input.FLOW] > 0, mass * given * p[Input.FLOW] / setting, 0)
    by_power = mass**2 * (throttle * setting * ca.sumsqr(ideal) + given**2) * p[Input.INVERSE_POWER] / 2
    return acceleration, -by_exhaust - by_power


def _local_axes(r: ca.SX, h: ca.SX) -> ca.SX:
    radial, normal = r / ca.norm_2(r), h / ca.norm_2(h)
    return ca.horzcat(radial, ca.cross(normal, radial), normal)

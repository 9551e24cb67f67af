"""The equations of a tour as CasADi expressions: the motion of the spacecraft, and that of a body."""

import casadi as ca

from lotraj.problems.tour.plan import State

SIDEREAL_MONTH = 0.4700
"""In the solver's unit of time. The Moon's pull is the quickest perturbation of any body."""


def gauss(y: ca.SX) -> ca.SX:
    """The rates of the six elements per unit of radial, transverse and normal acceleration."""
    p, ex, ey, ix, iy, longitude = ca.vertsplit(y[:6])
    cos, sin = ca.cos(longitude), ca.sin(longitude)
    w, tilt, half = 1 + ex * cos + ey * sin, ix * sin - iy * cos, (1 + ix**2 + iy**2) / 2
    rows = [
        [0, 2 * p, 0],
        [w * sin, (1 + w) * cos + ex, -tilt * ey],
        [-w * cos, (1 + w) * sin + ey, tilt * ex],
        [0, 0, half * cos],
        [0, 0, half * sin],
        [0, 0, tilt],
    ]
    return ca.sqrt(p) / w * ca.sparsify(ca.blockcat(rows))


def radius(y: ca.SX) -> ca.SX:
    return y[State.P] / (1 + y[State.EX] * ca.cos(y[State.L]) + y[State.EY] * ca.sin(y[State.L]))


def advance(y: ca.SX, h: ca.SX, force: ca.SX, flow: ca.SX, light: ca.SX, aid: ca.SX) -> ca.SX:
    """A classical Runge–Kutta step in s. The acceleration is force/mass + light/r² + aid."""

    def rates(y: ca.SX) -> ca.SX:
        r = radius(y)
        elements = gauss(y) @ (force / y[State.MASS] + light / r**2 + aid) * r
        return ca.vertcat(elements[:5], elements[5] + ca.sqrt(y[State.P]) / r, -flow * r, r)

    k1 = rates(y)
    k2 = rates(y + h / 2 * k1)
    k3 = rates(y + h / 2 * k2)
    return y + h / 6 * (k1 + 2 * (k2 + k3) + rates(y + h * k3))


def cartesian(y: ca.SX) -> tuple[ca.SX, ca.SX]:
    p, ex, ey, ix, iy, longitude = ca.vertsplit(y[:6])
    cos, sin, size = ca.cos(longitude), ca.sin(longitude), 1 + ix**2 + iy**2
    first = ca.vertcat(1 + ix**2 - iy**2, 2 * ix * iy, -2 * iy) / size
    second = ca.vertcat(2 * ix * iy, 1 - ix**2 + iy**2, 2 * ix) / size
    return radius(y) * (cos * first + sin * second), ((cos + ex) * second - (sin + ey) * first) / ca.sqrt(p)


def body_motion(model: ca.SX, anomaly: ca.SX) -> tuple[ca.SX, ca.SX, ca.SX]:
    """The time, position and velocity of a body, once its eccentric anomaly has grown by `anomaly`.

    `model` holds a time, the position and velocity then, and the acceleration and the jerk by which the body leaves
    its ellipse. Those go on as a monthly wave, which stays small however far the date moves.
    """
    time, r, v, pull, jerk = ca.vertsplit(model, [0, 1, 4, 7, 10, 13])
    distance = ca.norm_2(r)
    a = 1 / (2 / distance - ca.dot(v, v))
    e_sin, e_cos = ca.dot(r, v) / ca.sqrt(a), 1 - distance / a
    sin, versine = ca.sin(anomaly), 1 - ca.cos(anomaly)
    lapse = a**1.5 * (anomaly + e_sin * versine - e_cos * sin)
    later = distance + a * (e_cos * versine + e_sin * sin)
    position = (1 - a / distance * versine) * r + (lapse - a**1.5 * (anomaly - sin)) * v
    velocity = -ca.sqrt(a) * sin / (later * distance) * r + (1 - a / later * versine) * v

    tau = SIDEREAL_MONTH / (2 * ca.pi)
    wave_sin, wave_versine = tau * ca.sin(lapse / tau), tau**2 * (1 - ca.cos(lapse / tau))
    position += pull * wave_versine + jerk * tau**2 * (lapse - wave_sin)
    return time + lapse, position, velocity + pull * wave_sin + jerk * wave_versine

"""Equinoctial elements from the elements that a mission gives, and from those in other axes."""

import casadi as ca

from lotraj.control.layout import Element, Form
from lotraj.control.symbolic.motion import plane_axes

KEPLER_ITERATIONS = 9


def end_elements(given: ca.SX, form: ca.SX, axes: ca.SX) -> tuple[ca.SX, ca.SX]:
    """p, ex, ey, ix, iy in the solver's axes, and a vector (cos, sin) of the longitude that the anomaly fixes."""
    e, i, raan, argp = (given[k] for k in (Element.E, Element.INCLINATION, Element.RAAN, Element.ARGP))
    node = axes @ ca.vertcat(ca.cos(raan), ca.sin(raan), 0)
    pole = axes @ ca.vertcat(ca.sin(i) * ca.sin(raan), -ca.sin(i) * ca.cos(raan), ca.cos(i))
    tilt, plane = _plane(pole)
    from_node = plane.T @ ca.horzcat(node, ca.cross(pole, node))

    is_vector = form[Form.E_IS_VECTOR]
    e_vector = ca.if_else(is_vector, ca.vertcat(e, argp), e * _unit(argp))
    shape = ca.if_else(
        is_vector, 1 - form[Form.PLUS] * ca.sumsqr(e_vector), (1 + form[Form.PLUS] * e) * (1 - form[Form.MINUS] * e)
    )
    elements = ca.vertcat(ca.exp(given[Element.LOG_SIZE]) * shape, from_node @ e_vector, tilt)
    return elements, from_node @ _unit(argp + _true_anomaly(given[Element.ANOMALY], e, form))


def turned(x: ca.SX, axes: ca.SX) -> ca.SX:
    """The elements p, ex, ey, ix, iy, L in other axes."""
    p, e_vector, tilt, longitude = x[0], x[1:3], x[3:5], x[5]
    old = axes @ plane_axes(tilt[0], tilt[1])
    new_tilt, new_plane = _plane(old[:, 2])
    in_plane = new_plane.T @ old[:, :2]
    position = in_plane @ _unit(longitude)
    return ca.vertcat(p, in_plane @ e_vector, new_tilt, ca.atan2(position[1], position[0]))


def _plane(pole: ca.SX) -> tuple[ca.SX, ca.SX]:
    """(ix, iy), and as columns the directions of longitudes 0 and 90°."""
    ix, iy = -pole[1] / (1 + pole[2]), pole[0] / (1 + pole[2])
    return ca.vertcat(ix, iy), plane_axes(ix, iy)[:, :2]


def _unit(angle: ca.SX) -> ca.SX:
    return ca.vertcat(ca.cos(angle), ca.sin(angle))


def _true_anomaly(anomaly: ca.SX, e: ca.SX, form: ca.SX) -> ca.SX:
    # Danby's starting value for Kepler's equation.
    solved = anomaly + 0.85 * e * (2 * (ca.sin(anomaly) > 0) - 1)
    for _ in range(KEPLER_ITERATIONS):
        solved -= (solved - e * ca.sin(solved) - anomaly) / (1 - e * ca.cos(solved))
    eccentric = ca.if_else(form[Form.ANOMALY_IS_MEAN], solved, anomaly)
    true = ca.atan2(ca.sqrt(1 - e**2) * ca.sin(eccentric), ca.cos(eccentric) - e)
    return ca.if_else(form[Form.ANOMALY_IS_MEAN] + form[Form.ANOMALY_IS_ECCENTRIC], true, anomaly)

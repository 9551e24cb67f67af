"""Keplerian motion in equinoctial elements, and how an acceleration enters its Hamiltonian."""

from typing import NamedTuple

import casadi as ca


class State(NamedTuple):
    """States or their costates, in the order of `layout.Y`. The longitude stands in the place of the clock."""

    p: ca.SX
    ex: ca.SX
    ey: ca.SX
    ix: ca.SX
    iy: ca.SX
    longitude: ca.SX
    spent: ca.SX


class Place(NamedTuple):
    """The cosine and the sine of the true longitude, and b1 = p/r."""

    cos: ca.SX
    sin: ca.SX
    b1: ca.SX


def at_true_longitude(x: State) -> Place:
    cos, sin = ca.cos(x.longitude), ca.sin(x.longitude)
    return Place(cos, sin, 1 + x.ex * cos + x.ey * sin)


def at_eccentric_longitude(x: State, angle: ca.SX) -> tuple[Place, ca.SX]:
    """The place, and r/a there, which is the time per unit of that angle over its mean."""
    cos, sin = ca.cos(angle), ca.sin(angle)
    circularity = 1 - x.ex**2 - x.ey**2
    e_sin = (x.ex * sin - x.ey * cos) / (1 + ca.sqrt(circularity))
    radius = 1 - x.ex * cos - x.ey * sin
    return Place(
        (cos - x.ex + x.ey * e_sin) / radius, (sin - x.ey - x.ex * e_sin) / radius, circularity / radius
    ), radius


def primer(x: State, psi: State, place: Place) -> ca.SX:
    """The radial, transverse and normal components of A, the vector with which H holds A·acceleration."""
    cos, sin, b1 = place
    b2, b3 = x.ix * sin - x.iy * cos, 1 + x.ix**2 + x.iy**2
    radial = psi.ex * sin - psi.ey * cos
    transverse = 2 * x.p * psi.p + psi.ex * x.ex + psi.ey * x.ey + (1 + b1) * (psi.ex * cos + psi.ey * sin)
    normal = b2 * (psi.longitude - psi.ex * x.ey + psi.ey * x.ex) + b3 / 2 * (psi.ix * cos + psi.iy * sin)
    root = ca.sqrt(x.p)
    return ca.vertcat(root * radial, root / b1 * transverse, root / b1 * normal)


def longitude_rate(x: State, place: Place) -> ca.SX:
    return place.b1**2 / (x.p * ca.sqrt(x.p))


def mean_motion(x: State) -> ca.SX:
    inverse_a = (1 - x.ex**2 - x.ey**2) / x.p
    return inverse_a * ca.sqrt(inverse_a)


def plane_axes(ix: ca.SX, iy: ca.SX) -> ca.SX:
    """As columns: the directions of longitudes 0 and 90°, and the pole."""
    first = ca.vertcat(1 + ix**2 - iy**2, 2 * ix * iy, -2 * iy)
    second = ca.vertcat(2 * ix * iy, 1 - ix**2 + iy**2, 2 * ix)
    pole = ca.vertcat(2 * iy, -2 * ix, 1 - ix**2 - iy**2)
    return ca.horzcat(first, second, pole) / (1 + ix**2 + iy**2)


def cartesian(x: State, place: Place, vector: ca.SX) -> ca.SX:
    """From radial, transverse and normal components. (ix, iy, 0) is the Gibbs vector that tilts the plane."""
    cos, sin, tilt = place.cos, place.sin, ca.vertcat(x.ix, x.iy, 0)
    flat = ca.vertcat(vector[0] * cos - vector[1] * sin, vector[0] * sin + vector[1] * cos, vector[2])
    return flat + 2 / (1 + x.ix**2 + x.iy**2) * ca.cross(tilt, flat + ca.cross(tilt, flat))


def position(x: State, place: Place) -> ca.SX:
    height = 2 / (1 + x.ix**2 + x.iy**2) * (x.ix * place.sin - x.iy * place.cos)
    return x.p / place.b1 * ca.vertcat(place.cos + x.iy * height, place.sin - x.ix * height, height)

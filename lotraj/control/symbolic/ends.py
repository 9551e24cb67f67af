"""The kernels that open and close a shot. Each gives its values, then their whole Jacobian row by row."""

from collections.abc import Callable, Iterator

import casadi as ca

from lotraj.control.layout import (
    COSTATES,
    ELEMENTS,
    GEOMETRY,
    INITIAL_COSTATES,
    KICKS,
    SETTINGS,
    TRACK,
    VARIABLES,
    Element,
    Form,
    Setting,
    Var,
    Y,
)
from lotraj.control.symbolic.geometry import end_elements, turned
from lotraj.numerics.native.emit import Kernel

_NOTHING = ca.SX(0, 1)


Ends = Callable[[ca.SX, ca.SX, ca.SX], tuple[ca.SX, ca.SX, ca.SX]]
"""From the settings, the variables and the final state: the six elements of each end, and the six misses."""


def end_kernels() -> Iterator[Kernel]:
    def ends(settings: ca.SX, z: ca.SX, y: ca.SX) -> tuple[ca.SX, ca.SX, ca.SX]:
        start, target = _ends(settings, z)
        miss = y[: Y.SPENT] - target
        miss[Y.P] = ca.log(y[Y.P] / target[Y.P])
        late = y[Y.CLOCK] / ca.exp(z[Var.LOG_DURATION]) - 1
        miss[Y.CLOCK] = ca.if_else(settings[Setting.AVERAGED], miss[Y.CLOCK] / (target - start)[Y.CLOCK], late)
        return start, target, miss

    return shot_kernels(ends)


def shot_kernels(ends: Ends) -> Iterator[Kernel]:
    settings, z, y = ca.SX.sym("settings", SETTINGS), ca.SX.sym("z", VARIABLES), ca.SX.sym("y", len(Y))
    start, target, miss = ends(settings, z, y)
    averaged, psi = settings[Setting.AVERAGED], z[INITIAL_COSTATES]

    first = ca.vertcat(start[ELEMENTS], averaged * start[Y.CLOCK], 0, psi)
    parameters = ca.vertcat(
        *(ca.exp(z[Var.LOG_THRUST]), z[Var.FLOW], ca.exp(z[Var.LOG_SMOOTHING]), ca.exp(z[Var.LOG_FLOOR]), z[Var.BIAS]),
        *(0, 2 * ca.pi, z[Var.DELAY], z[Var.STRENGTH], z[Var.TESSERALS], 1),
    )
    longitudes = ca.vertcat(start[Y.CLOCK], target[Y.CLOCK])
    span = ca.if_else(averaged, ca.vertcat(0, ca.exp(z[Var.LOG_DURATION])), longitudes)
    yield Kernel("launch", settings, _NOTHING, z, _with_jacobian(ca.vertcat(first, parameters, span, longitudes), z))

    weights = settings[Setting.NORM_WEIGHTS : Setting.NORM_WEIGHTS + 6]
    rows = ca.vertcat(
        *(miss, ca.log(ca.sumsqr(weights * psi[:6]) + 1e-300) / 2 - z[Var.LOG_NORM]),
        *(y[Y.PSI_SPENT], y[Y.SPENT], ca.log(y[Y.SPENT] + 1e-300), z[Var.LOG_DURATION], z[Var.LOG_THRUST]),
        ca.gradient(ca.dot(y[COSTATES][:6], target) - ca.dot(psi[:6], start), z[GEOMETRY]),
    )
    yield Kernel("arrive", settings, y, z, _with_jacobian(rows, ca.vertcat(z, y)))


def turning_kernel() -> Kernel:
    """Six elements and their six costates in other axes. Costates are a covector, and turn by the inverse map."""
    axes, x, psi, new = ca.SX.sym("axes", 9), ca.SX.sym("x", 6), ca.SX.sym("psi", 6), ca.SX.sym("new", 6)
    rotation = ca.reshape(axes, 3, 3).T
    new_psi = ca.gradient(ca.dot(psi, turned(new, rotation.T)), new)
    return Kernel("turn", axes, x, psi, ca.substitute(ca.vertcat(new, new_psi), new, turned(x, rotation)))


def _ends(settings: ca.SX, z: ca.SX) -> tuple[ca.SX, ca.SX]:
    """p, ex, ey, ix, iy and L of the start and of the target."""
    axes = ca.reshape(settings[Setting.AXES : Setting.AXES + 9], 3, 3).T
    ends, shifts = [], []
    for side, time in enumerate((z[Var.DELAY], z[Var.DELAY] + ca.exp(z[Var.LOG_DURATION]))):
        form = settings[Setting.START_FORM + side * len(Form) :]
        longitude, kick = z[Var.START_LONGITUDE + side], z[KICKS][2 * side : 2 * side + 2]
        elements, point = end_elements(z[Var.START + side * len(Element) :], form, axes)
        cos, sin = ca.cos(longitude), ca.sin(longitude)
        to_point = ca.atan2(point[1] * cos - point[0] * sin, point[0] * cos + point[1] * sin)
        moving = _on_track(settings[Setting.START_TRACK + side * TRACK :], time, z[Var.COAST_STRENGTH])
        own = ca.if_else(form[Form.MOVES], moving, ca.vertcat(elements, ca.if_else(form[Form.IS_POINT], to_point, 0)))
        ends.append(own + ca.vertcat(0, kick, 0, 0, longitude))
        shifts.append(own[Y.CLOCK])
    for end, other in zip(ends, reversed(shifts), strict=True):
        end[Y.CLOCK] += settings[Setting.ENDS_ARE_TIED] * other
    return ends[0], ends[1]


def _on_track(track: ca.SX, time: ca.SX, strength: ca.SX) -> ca.SX:
    elapsed = time - track[0]
    two_body, perturbed = ca.horzsplit(ca.reshape(track[1:TRACK], 6, 6), 3)
    return (two_body + strength * (perturbed - two_body)) @ ca.vertcat(1, elapsed, elapsed**2 / 2)


def _with_jacobian(values: ca.SX, variables: ca.SX) -> ca.SX:
    return ca.vertcat(values, ca.vec(ca.jacobian(values, variables).T))

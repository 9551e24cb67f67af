"""The elements from which a tour's program is put together. Each says what its variables and its numbers are."""

from functools import cache

import casadi as ca

from lotraj.numerics.element import Element, Expression
from lotraj.numerics.library import load_library
from lotraj.numerics.native.emit import compile_kernels
from lotraj.problems.tour.equations import advance, body_motion, cartesian, radius
from lotraj.problems.tour.plan import Mode, State

CONTENTS = "the equations of a tour"
SMOOTHING = 0.2
"""Of the throttle's size in the relaxed problem."""
_STATES = len(State)


def _symbols(*sizes: int) -> tuple[ca.SX, ...]:
    """A vector, then its parts."""
    parts = [ca.SX.sym(f"part{number}", size) for number, size in enumerate(sizes)]
    return ca.vertcat(ca.SX(0, 1), *parts), *parts


def _segment(mode: Mode, is_relaxed: bool) -> Expression:
    """Variables: both nodes, the arc's length, the engine's size, and the controls that the mode has.

    Numbers: the segment's share of the arc, the flow per thrust, and the weight of the effort.

    In the relaxed problem an electric engine's control is a vector of any length, and other arcs have an aid, which
    is an acceleration from nowhere. A sail's fades with the light. The square of the control or of the aid is
    the effort, so the problem is smooth and always feasible.
    """
    has_direction = mode is Mode.SAIL or (mode is not Mode.COAST and not is_relaxed)
    has_throttle = mode is Mode.THROTTLED and not is_relaxed
    x, start, end, length, size, throttle, direction, extra = _symbols(
        _STATES, _STATES, 1, 1, int(has_throttle), 3 * has_direction, 3 * is_relaxed
    )
    p, share, flow_per_thrust, weight = _symbols(1, 1, 1)
    force, light, aid, flow = ca.SX(3, 1), ca.SX(3, 1), ca.SX(3, 1), ca.SX(1, 1)
    if mode is Mode.SAIL:
        light = size * (direction[0] ** 2 * direction + (extra if is_relaxed else 0))
    elif mode is Mode.COAST:
        aid = size * extra if is_relaxed else aid
    elif is_relaxed:
        force, flow = size * extra, size * flow_per_thrust * (ca.sqrt(ca.sumsqr(extra) + SMOOTHING**2) - SMOOTHING)
    else:
        force, flow = size * throttle * direction, size * throttle * flow_per_thrust
    defects = end - advance(start, share * length, force, flow, light, aid)
    unit = ca.sumsqr(direction) - 1 if has_direction else ca.SX(0, 1)
    effort = weight * size * ca.sumsqr(extra) * share * length * ca.fabs(radius(start)) if is_relaxed else 0.0
    return Expression(x, p, ca.vertcat(defects, unit), effort)


def _date() -> Expression:
    """Variables: a stop's date and its body's anomaly. Numbers: the body's model."""
    x, time, anomaly = _symbols(1, 1)
    p, model = _symbols(13)
    return Expression(x, p, body_motion(model, anomaly)[0] - time)


def _meeting() -> Expression:
    """The end of a leg at a body. Variables: the node, the body's anomaly, v∞, the stop's mass, and the impulse.

    An impulse is its size, then its vector.
    Numbers: the body's model, +1 for a departure or −1 for an arrival, the mass dropped, and the flow per thrust.
    """
    x, y, anomaly, excess, mass, size, impulse = _symbols(_STATES, 1, 3, 1, 1, 3)
    p, model, sign, drop, flow = _symbols(13, 1, 1, 1)
    (r, v), (_, body_r, body_v) = cartesian(y), body_motion(model, anomaly)
    burnt = y[State.MASS] - (mass - drop) * ca.exp(-sign * size * flow)
    return Expression(x, p, ca.vertcat(r - body_r, v - body_v - excess - sign * impulse, burnt))


def _midcourse() -> Expression:
    """Variables: the nodes before and after, without their common time, and the impulse. Number: flow per thrust."""
    x, before, after, size, impulse = _symbols(_STATES - 1, _STATES - 1, 1, 3)
    p, flow = _symbols(1)
    (r1, v1), (r2, v2) = cartesian(before), cartesian(after)
    burnt = after[State.MASS] - before[State.MASS] * ca.exp(-size * flow)
    return Expression(x, p, ca.vertcat(r2 - r1, v2 - v1 - impulse, burnt))


def _aimed() -> Expression:
    """Variables: an impulse's size, its vector and its direction."""
    x, size, impulse, direction = _symbols(1, 3, 3)
    return Expression(x, ca.SX(0, 1), ca.vertcat(impulse - size * direction, ca.sumsqr(direction) - 1))


def _rounded() -> Expression:
    """Variables: an impulse's size and its vector. Number: the speed over which its corner at zero is rounded."""
    x, size, impulse = _symbols(1, 3)
    p, rounding = _symbols(1)
    return Expression(x, p, size + rounding - ca.sqrt(ca.sumsqr(impulse) + rounding**2))


def _square() -> Expression:
    """The square of a vector's length, in a unit."""
    (x, vector), (p, unit) = _symbols(3), _symbols(1)
    return Expression(x, p, ca.sumsqr(vector) / unit**2)


def _flyby() -> Expression:
    """Variables: v∞ in and out. Number: μ over the lowest periapsis. The speed is kept, and the turn has room left."""
    (x, arriving, leaving), (p, grazing) = _symbols(3, 3), _symbols(1)
    speed2 = ca.sumsqr(arriving)
    longest_chord2 = 4 * speed2 * (grazing / (grazing + speed2)) ** 2
    room = (longest_chord2 - ca.sumsqr(leaving - arriving)) / ca.fmin(grazing, 0.1)
    return Expression(x, p, ca.vertcat(10 * (ca.sumsqr(leaving) - speed2), room))


def _floor() -> Expression:
    """Variables: a node's elements. Number: the least distance from the Sun."""
    (x, y), (p, least) = _symbols(6), _symbols(1)
    return Expression(x, p, y[State.P] - least * y[State.P] / radius(y))


def _lapse() -> Expression:
    """Variables: an earlier date and a later one."""
    x, earlier, later = _symbols(1, 1)
    return Expression(x, ca.SX(0, 1), later - earlier)


def _price() -> Expression:
    """A term of the cost: a variable times a number."""
    (x, _), (p, _) = _symbols(1), _symbols(1)
    return Expression(x, p, ca.SX(0, 1), x * p)


def _hardware() -> Expression:
    """Variables: the payload before and after an engine is taken off it, the engine's size, and a stop's mass.

    Numbers: the engine's mass per size, its mass per size and per mass pushed, and the mass dropped at the stop.
    """
    (x, before, after, size, mass), (p, plant, sail, drop) = _symbols(1, 1, 1, 1), _symbols(1, 1, 1)
    return Expression(x, p, before - after - size * (plant + sail * (mass - drop)))


_JOINTS = {
    make.__name__[1:]: make
    for make in (_date, _meeting, _midcourse, _aimed, _rounded, _square, _flyby, _floor, _lapse, _price, _hardware)
}


def build(*variant: str) -> bytes:
    """A segment's mode and its kind, or nothing for all the joints."""
    if variant:
        return compile_kernels(_segment(Mode(variant[0]), variant[1] == "relaxed").kernels("segment"))
    return compile_kernels(kernel for name, make in _JOINTS.items() for kernel in make().kernels(name))


@cache
def joint(name: str) -> Element:
    return Element(_JOINTS[name](), load_library(__name__), name)


@cache
def segment(mode: Mode, is_relaxed: bool) -> Element:
    """A burn is a throttled segment whose throttle is held at 1."""
    mode = Mode.THROTTLED if mode is Mode.BURN else mode
    library = load_library(__name__, mode.value, "relaxed" if is_relaxed else "true")
    return Element(_segment(mode, is_relaxed), library, "segment")

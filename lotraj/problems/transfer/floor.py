"""The altitude floor: raise it from under an extremal that breaks it, then trim it to the path that is flown.

`control.symbolic.constraints.floor_term` holds the periapsis to the floor on average around each of a few knots.
A margin for each knot then makes up for the difference between that average and the least radius.
"""

import numpy as np

from lotraj.control.layout import KICKS, Y
from lotraj.control.terms import CLEARANCE_UNIT, KNOTS, Extra, clearance
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.extremal import Extremal
from lotraj.results.extremes import lowest_points

SOFT_CONTACT, HARD_CONTACT = 1.0, 0.03
AIM_KM, AIM_FRACTION = 0.1, 1e-5
"""The lowest point is aimed this far above the floor, by whichever is more."""
TRIMS, RAISES, ROUGHNESS = 4, 14, 20.0
SINKING, SINKINGS = 0.85, 15
_CONTACTS, _MARGINS = (slice(first, first + KNOTS) for first in (Extra.CONTACTS, Extra.MARGINS))


def with_floor(extremal: Extremal, share: float = 1.0) -> Extremal:
    """The extremal itself if it keeps above that share of the floor, or is held by it already."""
    if extremal.model.terms.floor or not breaks_floor(extremal, share):
        return extremal
    goal, (times, periapses) = {Extra.LOWEST: _floor_of(extremal)}, _heights(extremal)[2]

    def raised(guess: Extremal) -> Extremal:
        return hardened(guess.solved(yielding=True).moved(goal, yielding=True, steps=120))

    name = "averaged floor" if extremal.model.averaged else "full floor"
    return staged(name, raised)(_softly_above(extremal, periapses.min() * (1 - 0.1 * CLEARANCE_UNIT), times, periapses))


def breaks_floor(extremal: Extremal, share: float = 1.0) -> bool:
    return bool(extremal.transfer.floor and _heights(extremal)[1].min() < share * _floor_of(extremal))


def floored(coast: Extremal) -> Extremal:
    """Zero costates with a soft floor from the start, for a transfer that has no extremal without one."""
    y = coast.shooting.launch(coast.z).y
    return _softly_above(coast, _floor_of(coast), np.zeros(1), y[[Y.P]] / (1 + np.hypot(y[Y.EX], y[Y.EY])))


def _floor_of(extremal: Extremal) -> float:
    """The mission's, but lowered as far as a kick lowers the ends."""
    return float(extremal.transfer.floor / (1 + np.abs(extremal.z[KICKS]).max()))


def hardened(soft: Extremal) -> Extremal:
    return soft.moved({Extra.LOG_CONTACT: np.log(HARD_CONTACT)}, yielding=True)


def _softly_above(extremal: Extremal, lowest: float, times: Array, periapses: Array) -> Extremal:
    clearances = clearance(np.interp(np.linspace(0, extremal.duration, KNOTS), times, periapses), lowest)
    start = dict(enumerate(-clearances / CLEARANCE_UNIT, Extra.CONTACTS))
    start |= {Extra.LOWEST: lowest, Extra.LOG_CONTACT: np.log(SOFT_CONTACT)}
    return extremal.with_terms(start, floor=True).roughened()


def trimmed(extremal: Extremal, lowerings: int = TRIMS) -> Extremal:
    """With its lowest point just above the floor, where the floor holds it."""
    extremal = with_floor(extremal)
    if not extremal.model.terms.floor:
        return extremal
    try:
        return staged("floor trim", lambda e: _trimmed(e, lowerings))(extremal)
    except Stalled:
        if not lowerings:
            raise
    # On a path that rides along the floor, a knot that is let down lets it sag further than it can be lifted.
    return trimmed(extremal, lowerings=0)


def roughly_trimmed(guide: Extremal) -> Extremal:
    """A path can sag far between the knots, and is lifted more easily while it is still averaged."""
    if not guide.model.terms.floor:
        return guide
    try:
        # The forces may have sunk the periapsis of an object that is to be met. No margin lifts that.
        if _heights(guide)[1][[0, -1]].min() < guide.transfer.floor * (1 - ROUGHNESS * AIM_FRACTION):
            return guide
        return staged("averaged floor", lambda e: _trimmed(e, 1, ROUGHNESS))(guide)
    except ArithmeticError:
        return guide


def _trimmed(extremal: Extremal, lowerings: int, roughness: float = 1.0) -> Extremal:
    floor = extremal.transfer.floor
    aim = roughness * max(AIM_KM / extremal.transfer.units.length_km, AIM_FRACTION * floor)
    extremal, safe = _let_down(extremal) if lowerings else extremal, None
    for attempt in range(lowerings + RAISES):
        times, radii, _ = _heights(extremal)
        change = _margin_changes(extremal, times, radii - floor, aim)
        gap, holds = radii.min() - floor, extremal.z[_CONTACTS] > 0
        if gap >= -1e-3 * aim:
            safe = extremal if safe is None or extremal.cost < safe.cost else safe
            if not holds.any() or (gap < 3 * aim and (attempt >= lowerings or change.min() > -30 * aim)):
                break
        if attempt >= lowerings:  # Neighbouring knots disturb each other, so they now move only up, or all alike.
            change = np.maximum(change, 0) if gap < 0 else (aim - gap) * holds
        margins = extremal.z[_MARGINS] + change
        try:
            extremal = extremal.moved(dict(enumerate(margins, Extra.MARGINS)), True, 50 if safe is None else 12)
        except ArithmeticError:
            if safe is None:
                raise
            break
    if safe is None:
        raise Stalled("the path could not be lifted above the floor")
    return safe


def _let_down(extremal: Extremal) -> Extremal:
    """A short flight need not pass the periapsis that the knots hold up. They then sink while the path stays clear."""
    floor = extremal.transfer.floor
    for _ in range(SINKINGS):
        if not (extremal.z[_CONTACTS] > 0).any() or _heights(extremal)[1].min() < floor * (1 + CLEARANCE_UNIT):
            break
        sunk: dict[int, float] = {Extra.LOWEST: SINKING * extremal.z[Extra.LOWEST]}
        sunk |= dict(enumerate(SINKING * extremal.z[_MARGINS], Extra.MARGINS))
        try:
            lower = extremal.moved(sunk, True, 12)
        except ArithmeticError:
            break
        if _heights(lower)[1].min() < floor:
            break
        extremal = lower
    return extremal


def _margin_changes(extremal: Extremal, times: Array, gaps: Array, aim: float) -> Array:
    """A knot that holds the path goes to the lowest point near it. One that does not is lifted only if none is near."""
    contacts, floors = extremal.z[_CONTACTS], extremal.z[Extra.LOWEST] + extremal.z[_MARGINS]
    slack = floors / np.clip(1 + CLEARANCE_UNIT * contacts, 1e-3, 1.0) - floors
    distance = np.abs(np.minimum(times / extremal.duration, 1.0)[:, None] * (KNOTS - 1) - np.arange(KNOTS))
    is_near = distance < 1
    # An end that lies on the floor stays there, whatever the knots do.
    wanted = np.where((gaps > -1e-3 * aim) & (gaps < aim), 0.0, aim - gaps)
    change = np.where(is_near, wanted[:, None], -CLEARANCE_UNIT * floors).max(axis=0) * (contacts > 0)
    for point in np.flatnonzero((wanted > 0) & ~(is_near & (contacts > 0)).any(axis=1)):
        knot = np.argmin(distance[point])
        change[knot] = max(change[knot], wanted[point] + slack[knot])
    return change


def _heights(extremal: Extremal) -> tuple[Array, Array, tuple[Array, Array]]:
    """The times and radii of the low points of the path; and those of the osculating periapsis all along it."""
    path = extremal.shooting.path(extremal.z)
    x = np.append(np.linspace(path.breaks[:-1], path.breaks[1:], 6, endpoint=False).T, path.breaks[-1])
    x = np.union1d(x, np.linspace(x[0], x[-1], 1000))
    y = path(x)
    p, e_vector = y[:, Y.P], y[:, Y.EX] + 1j * y[:, Y.EY]
    periapses = p / (1 + np.abs(e_vector))
    if extremal.model.averaged:
        return x, periapses, (x, periapses)
    anomaly = e_vector * np.exp(-1j * x)
    places, radii = lowest_points(x, p / (1 + anomaly.real), -p * anomaly.imag / (1 + anomaly.real) ** 2)
    return np.interp(places, x, y[:, Y.CLOCK]), radii, (y[:, Y.CLOCK], periapses)

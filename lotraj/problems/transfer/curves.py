"""The labelled curves of extremals that a family keeps, and how newly found extremals join them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from lotraj.control.layout import ELEMENTS, Law, Var
from lotraj.control.models import turn
from lotraj.mission import Mission
from lotraj.numerics.fields import Array
from lotraj.problems.indirect.stages import reported_cost
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.setup import Transfer

SAME_COST = 3e-7
"""In the logarithm of the cost."""
ROUGHNESS = 2e-3
"""The relative error in the cost of a guide, from its few nodes."""
ROUND = 0.01
"""The eccentricity up to which an end is a circle, and the distance up to which two extremals are one."""


class Frame(NamedTuple):
    """Where an extremal was found, and in which axes. Its curve keeps those, and that mission's unit of length."""

    mission: Mission
    axes: Array


@dataclass(frozen=True)
class Curve:
    label: str
    extremal: Extremal
    frame: Frame
    is_new: bool = False
    correction: Extremal | None = None
    """Packed. Its variables are what last had to be added to those of a rough averaged extremal to make it exact."""

    def packed(self) -> "Curve":
        return replace(self, extremal=packed(self.extremal), is_new=False)


@dataclass(frozen=True)
class Trail:
    curves: tuple[Curve, ...]
    guided: bool
    """Whether the curves are averaged extremals, even if the mission's model is the full one."""
    drift: float = 0.0
    """How far the best curve has moved since others were last looked for."""
    labels: frozenset[str] = frozenset()
    """All that were ever given."""


def packed(extremal: Extremal) -> Extremal:
    """Without its transfer and its forces, which hold machine code and cannot be pickled."""
    return extremal.but(problem=None, model=replace(extremal.model, forces=None))


def log_cost(extremal: Extremal) -> float:
    """Unlike `Extremal.cost`, it does not depend on the solver's units."""
    return float(np.log(reported_cost(extremal)))


def ranking(extremals: list[Extremal]) -> list[int]:
    """Their indices, cheapest first. Noise does not reorder those that cost the same."""
    return sorted(range(len(extremals)), key=lambda k: log_cost(extremals[k]) + k * SAME_COST / 30)


def merged(curves: list[Curve], twins: bool) -> list[Curve]:
    """Cheapest first, and each once. Of two that have met, the older keeps its label if it still fits it.

    `twins` keeps mirror images, which cost the same only on average.
    """
    kept: list[Curve] = []
    for curve in sorted(curves, key=lambda curve: (not _fits(curve), curve.is_new)):
        is_twin = any(abs(log_cost(curve.extremal) - log_cost(other.extremal)) < SAME_COST for other in kept)
        if (twins or not is_twin) and not any(_are_one(curve.extremal, other.extremal) for other in kept):
            kept.append(curve)
    return [kept[k] for k in ranking([curve.extremal for curve in kept])]


def joined(curves: list[Curve], found: list[Extremal], lost: list[str], used: frozenset[str]) -> list[Curve]:
    """Each extremal found takes the place of the curve that it is, or of a lost one of its sort, or starts a new one.

    The labels that are taken up again leave `lost`.
    """
    rest, result = list(curves), list[Curve]()
    for extremal in found:
        sort, frame = _sort_of(extremal), Frame(extremal.transfer.mission, extremal.transfer.axes)
        if same := next((curve for curve in rest if _fits(curve) and _are_one(curve.extremal, extremal)), None):
            rest = [curve for curve in rest if curve is not same]
            result.append(Curve(same.label, extremal, frame))
        elif label := next((label for label in lost if label.startswith(sort)), None):
            lost.remove(label)
            result.append(Curve(label, extremal, frame))
        else:
            taken = {curve.label for curve in (*curves, *result) if _fits(curve)}.union(() if sort else used)
            label = next(label for label in _labels(sort) if label not in taken)
            result.append(Curve(label, extremal, frame, is_new=True))
    return result + rest


def distance(before: Extremal, after: Extremal) -> float:
    """How much an extremal has changed in kind: in the direction of its costates, and in the price of thrusting."""
    return float(np.linalg.norm(_direction(after, before.transfer) - _direction(before, before.transfer)))


def _direction(extremal: Extremal, like: Transfer) -> Array:
    """In the axes and the unit of length of `like`."""
    own, y = extremal.transfer, extremal.shooting.launch(extremal.z).y
    elements = np.append(y[ELEMENTS], extremal.longitudes[0])
    costates = like.costate_weights * turn(like.axes @ own.axes.T, elements, extremal.z[: Var.PSI_SPENT])[1]
    costates[Var.PSI_P] *= like.units.length_km / own.units.length_km
    price = extremal.z[Var.PSI_SPENT] if extremal.model.law in (Law.SWITCHED, Law.SMOOTHED) else 0.0
    direction = np.append(costates, price * like.units.speed_km_s / own.units.speed_km_s)
    return direction / (np.linalg.norm(direction) + 1e-300)


def _labels(sort: str) -> Iterator[str]:
    for number in count(1):
        yield from (name if number == 1 else f"{name}-{number}" for name in ([sort] if sort else ascii_uppercase))


def _sort_of(extremal: Extremal) -> str:
    """Only between circles do the curves have names of their own."""
    if not extremal.model.averaged or any(end.e > ROUND for end, _ in extremal.transfer.ends):
        return ""
    psi_e = _direction(extremal, extremal.transfer)[[Var.PSI_EX, Var.PSI_EY]]
    return "eccentric" if np.hypot(*psi_e) > ROUND else "circular"


def _fits(curve: Curve) -> bool:
    """An eccentric curve that has run into the circular one no longer fits its label."""
    return not curve.label.startswith(("circular", "eccentric")) or curve.label.startswith(_sort_of(curve.extremal))


def _are_one(one: Extremal, other: Extremal) -> bool:
    """The cost of a rough extremal depends a little on the way by which it was reached, so its costates decide."""
    gap = abs(log_cost(one) - log_cost(other))
    return gap < ROUGHNESS and distance(one, other) < ROUND if one.model.averaged else gap < SAME_COST

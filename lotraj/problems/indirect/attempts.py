"""Trying several things, of which some may stall."""

import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.extremal import E

log = logging.getLogger("lotraj")

Item = TypeVar("Item")


def successes(stage: Callable[[Item], E], items: Iterable[Item]) -> list[E]:
    """What `stage` makes of each item, cheapest first, without those that stall."""
    found = []
    for item in items:
        try:
            found.append(stage(item))
        except ArithmeticError as error:
            log.debug("%s stalled: %s", getattr(stage, "__name__", "a stage"), error)
    return sorted(found, key=lambda extremal: extremal.cost)


def first_success(stage: Callable[[Item], E], items: Iterable[Item]) -> E:
    for item in items:
        if found := successes(stage, [item]):
            return found[0]
    raise Stalled("no guess converged")


def cheapest(extremals: list[E]) -> E:
    if not extremals:
        raise Stalled("no guess converged")
    return min(extremals, key=lambda extremal: extremal.cost)

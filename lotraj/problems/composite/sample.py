"""A flight as the optimiser sees it: a cost and rows of constraints, whose gradients are worked out on demand."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from lotraj.control.composite.backward import Adjoint, Anchor, Seed, cost_seed, differentiate
from lotraj.control.composite.flown import Flight
from lotraj.control.composite.points import Point, points_of
from lotraj.numerics.fields import Array


class FlightSample:
    """Each row is a point of a condition, times a sign. An equality has both signs.

    After the conditions, each phase has a group of its own, which keeps it no shorter than `shortest`.
    """

    def __init__(self, flight: Flight, shortest: list[float]) -> None:
        self.flight, self.z, self.cost = flight, flight.z, flight.cost
        self.rows: list[tuple[int, float, Point]] = [
            (group, sign, point)
            for group, condition in enumerate(flight.code.system.conditions)
            for point in points_of(flight, condition)
            for sign in ((1.0, -1.0) if condition.is_equality else (condition.sign,))
        ]
        self.conditions = len(flight.code.system.conditions)
        for number, (flown, least) in enumerate(zip(flight.phases, shortest, strict=True)):
            start, end = flown.span
            seed = Seed(number, flown.last_step, end, Anchor.END, np.eye(1, len(flown.last), flown.code.size)[0])
            self.rows.append((self.conditions + number, -1.0, Point(("length", 0, 0), end - start - least, seed)))
        self.values = np.array([sign * point.value for _, sign, point in self.rows])
        self.groups = np.array([group for group, _, _ in self.rows], dtype=int)
        self.names: Sequence[Hashable] = [(group, sign, point.name) for group, sign, point in self.rows]
        self._gradients: dict[Hashable, Array] = {}

    @cached_property
    def cost_adjoint(self) -> Adjoint:
        return differentiate(self.flight, cost_seed(self.flight))

    def cost_gradient(self) -> Array:
        return self.cost_adjoint.gradient

    def row_gradient(self, row: int) -> Array:
        group, sign, point = self.rows[row]
        if (group, point.name) not in self._gradients:
            gradient = differentiate(self.flight, point.seed).gradient
            if group >= self.conditions:
                start = replace(
                    point.seed, step=0, time=self.flight.phases[point.seed.phase].span[0], anchor=Anchor.START
                )
                gradient -= differentiate(self.flight, start).gradient
            self._gradients[group, point.name] = gradient
        return sign * self._gradients[group, point.name]

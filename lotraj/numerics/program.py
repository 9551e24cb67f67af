"""A sparse nonlinear program, put together from many copies of a few compiled elements, and solved by IPOPT."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from lotraj.numerics.element import Element
from lotraj.numerics.fields import Array
from lotraj.numerics.oracle import Block, Oracle, Places

_IPOPT: dict[str, float | str] = {
    "print_level": 0,
    "sb": "yes",
    # An ipopt.opt in the user's folder must not change the answer.
    "option_file_name": "",
    # The matrices are banded but for a few dense rows, and well scaled. These settings halve the time that MUMPS takes.
    "mumps_pivot_order": 6,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_mem_percent": 50,
}


class Solution(NamedTuple):
    x: Array
    multipliers: Array
    cost: float
    iterations: int
    converged: bool


@dataclass
class Program:
    start: list[float] = field(default_factory=list)
    low: list[float] = field(default_factory=list)
    high: list[float] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    limits: list[Array] = field(default_factory=list)

    def variable(self, start: ArrayLike, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Places:
        """The places of new variables, in the shape of `start`."""
        start, first = np.asarray(start, dtype=float), len(self.start)
        for kept, given in [(self.start, np.clip(start, low, high)), (self.low, low), (self.high, high)]:
            kept += np.broadcast_to(given, start.shape).ravel().tolist()
        return first + np.arange(start.size).reshape(start.shape)

    def constant(self, value: ArrayLike) -> Places:
        return self.variable(value, value, value)

    def add(
        self, element: Element, places: Places, numbers: ArrayLike = (), low: ArrayLike = 0.0, high: ArrayLike = 0.0
    ) -> Places:
        """A copy for each row of `places`, which must not repeat a place. Returns the rows of its constraints."""
        places = np.atleast_2d(places)
        shape, first = (len(places), element.rows), sum(limits.shape[1] for limits in self.limits)
        rows = first + np.arange(shape[0] * shape[1]).reshape(shape)
        numbers = np.broadcast_to(np.array(numbers, dtype=float), (len(places), np.shape(numbers)[-1]))
        self.blocks.append(Block(element, places, numbers, np.column_stack([rows, np.full(len(places), -1)])))
        self.limits.append(np.array([np.broadcast_to(side, shape).ravel() for side in (low, high)], dtype=float))
        return rows

    def solve(self, on_iteration: Callable[[], None], **options: float | str) -> Solution:
        """`options` are IPOPT's. What `on_iteration` raises ends the solve."""
        low, high = np.hstack(self.limits)
        oracle, x = Oracle(self.blocks, len(self.start), len(low), on_iteration), ca.MX.sym("x", len(self.start))
        settings = {
            **oracle.derivatives,
            **dict.fromkeys(["print_time", "show_eval_warnings", "calc_lam_p", "inputs_check"], False),
            "no_nlp_grad": True,
            "ipopt": _IPOPT | options,
        }
        solver = ca.nlpsol("program", "ipopt", {"x": x, "f": oracle.cost(x), "g": oracle.constraints(x)}, settings)
        found = solver(x0=self.start, lbx=self.low, ubx=self.high, lbg=low, ubg=high)
        if oracle.interruption:
            raise oracle.interruption
        values, multipliers, stats = found["x"].full().ravel(), found["lam_g"].full().ravel(), solver.stats()
        return Solution(values, multipliers, float(found["f"]), stats.get("iter_count", 0), stats["success"])

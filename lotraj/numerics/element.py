"""The small functions of which a `program` is made, and their first and second derivatives as machine code."""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from lotraj.numerics.abi import LANES
from lotraj.numerics.fields import Array, Field
from lotraj.numerics.library import Library
from lotraj.numerics.native.emit import Kernel


@dataclass(frozen=True)
class Expression:
    """Constraints and a term of the cost, in a few variables `x` and plain `numbers`."""

    x: ca.SX
    numbers: ca.SX
    constraints: ca.SX
    cost: ca.SX | float = 0.0

    def kernels(self, name: str) -> list[Kernel]:
        """The values, with the cost last; the same on dual numbers; and the gradient of their weighted sum on those."""
        values, none = ca.vertcat(self.constraints, ca.SX(self.cost)), ca.SX(0, 1)
        weights = ca.SX.sym("weights", values.numel())
        gradient = ca.gradient(ca.dot(weights, values), self.x)
        return [
            Kernel(f"{name}_values", self.numbers, self.x, none, values),
            Kernel(f"{name}_slopes", self.numbers, self.x, none, values, LANES),
            Kernel(f"{name}_bends", ca.vertcat(self.numbers, weights), self.x, none, gradient, LANES),
        ]


class Element:
    """Each method takes a row of variables for each copy. The `cells` are those that are not always zero."""

    def __init__(self, expression: Expression, library: Library, name: str) -> None:
        values, slopes, bends = expression.kernels(name)
        self.rows = values.out.numel() - 1
        self._values, self._slopes, self._bends = (Field(library.address(k.name)) for k in (values, slopes, bends))
        self.slope_cells = np.array(ca.jacobian_sparsity(slopes.out, expression.x).get_triplet(), dtype=int)
        self.bend_cells = np.array(ca.triu(ca.jacobian_sparsity(bends.out, expression.x)).get_triplet(), dtype=int)
        size = expression.x.numel()
        self._seeds = np.zeros((-(-size // LANES), size, 1 + LANES))
        self._seeds[np.arange(size) // LANES, np.arange(size), 1 + np.arange(size) % LANES] = 1.0

    def values(self, x: Array, numbers: Array) -> Array:
        return self._values(numbers, x, (), self.rows + 1)

    def slopes(self, x: Array, numbers: Array) -> Array:
        return self._derivatives(self._slopes, x, numbers, self.rows + 1, self.slope_cells)

    def bends(self, x: Array, numbers: Array, weights: Array) -> Array:
        return self._derivatives(self._bends, x, np.hstack([numbers, weights]), x.shape[1], self.bend_cells)

    def _derivatives(self, field: Field, x: Array, numbers: Array, outputs: int, cells: np.ndarray) -> Array:
        count, passes = len(x), len(self._seeds)
        duals = np.tile(self._seeds, (count, 1, 1, 1))
        duals[..., 0] = x[:, None]
        out = field(np.repeat(numbers, passes, axis=0), duals.reshape(count * passes, -1), (), outputs * (1 + LANES))
        return out.reshape(count, passes, outputs, -1)[:, cells[1] // LANES, cells[0], 1 + cells[1] % LANES]

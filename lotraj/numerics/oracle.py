"""The functions of a `program` and their sparse derivatives, in the form in which IPOPT calls them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from lotraj.numerics.element import Element
from lotraj.numerics.fields import Array

Places = np.ndarray
"""Where some variables, or some constraints, lie in the program's vector of them."""


class Block(NamedTuple):
    """Copies of an element, a row each. The last of the `rows` is −1, which stands for the cost."""

    element: Element
    places: Places
    numbers: Array
    rows: Places


class Oracle:
    """Values and slopes are kept, since it asks for each twice."""

    def __init__(self, blocks: list[Block], size: int, height: int, on_call: Callable[[], None]) -> None:
        """What `on_call` raises is kept in `interruption`, and all calls fail from then on, which stops IPOPT."""
        self.blocks, self.on_call = blocks, on_call
        self.interruption: BaseException | None = None
        self._kept: dict[str, tuple[bytes, Array]] = {}
        self._values = _Sum([(b.rows % (height + 1), 0 * b.rows) for b in blocks], height + 1)
        cells = [(b.rows[:, b.element.slope_cells[0]], b.places[:, b.element.slope_cells[1]]) for b in blocks]
        self._slopes = _Sum([(rows % (height + 1), columns) for rows, columns in cells], height + 1)
        pairs = [np.sort(b.places[:, b.element.bend_cells], axis=1) for b in blocks]
        self._bends = _Sum([(pair[:, 0], pair[:, 1]) for pair in pairs], size)
        is_cost = self._slopes.rows == height

        def gradient(x: Array) -> list[np.ndarray]:
            return [self.values(x)[-1:], np.bincount(self._slopes.columns[is_cost], self.slopes(x)[is_cost], size)]

        x, none, one, each = (ca.Sparsity.dense(count) for count in (size, 0, 1, height))
        jacobian = _pattern(self._slopes.rows[~is_cost], self._slopes.columns[~is_cost], height, size)
        hessian = _pattern(self._bends.rows, self._bends.columns, size, size)
        callback = partial(_Callback, may_go_on=self.may_go_on)
        self.cost = callback([x], [one], lambda x: [self.values(x)[-1:]])
        self.constraints = callback([x], [each], lambda x: [self.values(x)[:-1]])
        self.derivatives = {
            "grad_f": callback([x, none], [one, x], lambda x, _: gradient(x)),
            "jac_g": callback(
                [x, none], [each, jacobian], lambda x, _: [self.values(x)[:-1], self.slopes(x)[~is_cost]]
            ),
            "hess_lag": callback([x, none, one, each], [hessian], lambda x, _, *weights: [self.bends(x, *weights)]),
        }

    def may_go_on(self) -> bool:
        try:
            if not self.interruption:
                self.on_call()
        except BaseException as error:
            self.interruption = error
        return not self.interruption

    def values(self, x: Array) -> Array:
        if self._kept.get("values", (None,))[0] != (key := x.tobytes()):
            self._kept["values"] = key, self._values([b.element.values(x[b.places], b.numbers) for b in self.blocks])
        return self._kept["values"][1]

    def slopes(self, x: Array) -> Array:
        if self._kept.get("slopes", (None,))[0] != (key := x.tobytes()):
            self._kept["slopes"] = key, self._slopes([b.element.slopes(x[b.places], b.numbers) for b in self.blocks])
        return self._kept["slopes"][1]

    def bends(self, x: Array, of_cost: Array, of_constraints: Array) -> Array:
        weights = np.append(of_constraints, of_cost)
        return self._bends([b.element.bends(x[b.places], b.numbers, weights[b.rows]) for b in self.blocks])


class _Sum:
    """Adds the terms of all blocks into the cells of a sparse matrix, column by column."""

    def __init__(self, cells: list[tuple[Places, Places]], height: int) -> None:
        numbers = np.concatenate([(columns * height + rows).ravel() for rows, columns in cells])
        distinct, self._targets = np.unique(numbers, return_inverse=True)
        self.columns, self.rows = np.divmod(distinct, height)

    def __call__(self, terms: list[Array]) -> np.ndarray:
        return np.bincount(self._targets, np.concatenate([part.ravel() for part in terms]), len(self.rows))


def _pattern(rows: Places, columns: Places, height: int, width: int) -> ca.Sparsity:
    return ca.Sparsity(height, width, np.searchsorted(columns, np.arange(width + 1)).tolist(), rows.tolist())


class _Callback(ca.Callback):
    """Through buffers, which CasADi does not convert."""

    def __init__(
        self,
        inputs: list[ca.Sparsity],
        outputs: list[ca.Sparsity],
        work: Callable[..., list[Array]],
        may_go_on: Callable[[], bool],
    ) -> None:
        super().__init__()
        self._inputs, self._outputs, self._work, self._may_go_on = inputs, outputs, work, may_go_on
        self.construct("callback", {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return len(self._outputs)

    def get_sparsity_in(self, number: int) -> ca.Sparsity:
        return self._inputs[number]

    def get_sparsity_out(self, number: int) -> ca.Sparsity:
        return self._outputs[number]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, inputs: Any, outputs: Any) -> int:
        if not self._may_go_on():
            return 1
        results = self._work(*(np.frombuffer(each) if each else np.empty(0) for each in inputs))
        for buffer, result in zip(outputs, results, strict=True):
            if buffer:
                np.frombuffer(buffer)[:] = result
        return 0

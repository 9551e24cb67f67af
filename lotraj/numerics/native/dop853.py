"""One step of Dormand and Prince's DOP853, its error estimate and its interpolant, on dual numbers.

Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, section II.10. The tableau is SciPy's.
"""

from typing import NamedTuple

import numpy as np
from scipy.integrate import DOP853

from lotraj.numerics.abi import BLOCK, DENSE_TERMS
from lotraj.numerics.native.machine import Doubles, at, call, combine, compiled

STAGES = 16
LAST = 12
"""The stage that holds the rates at the end of the step. The three after it serve only the interpolant."""

_A = np.zeros((STAGES, STAGES))
_A[:LAST, :LAST], _A[LAST, :LAST], _A[LAST + 1 :] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_C = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])
_E3, _E5 = np.array(DOP853.E3), np.array(DOP853.E5)

# y(θ) = y + h·θ·(d0 + (1 − θ)·(d1 + θ·(d2 + ...))), where each d is a combination of the stages.
_first, _last = np.eye(STAGES)[[0, LAST]]
_DENSE = np.vstack([_A[LAST], _first - _A[LAST], 2 * _A[LAST] - _first - _last, DOP853.D])


class Space(NamedTuple):
    """An integration's sizes and its scratch vectors, each `length` doubles long."""

    size: int
    stride: int
    length: int
    rates: int
    stages: Doubles
    y: Doubles
    ahead: Doubles
    inside: Doubles
    zero: Doubles
    x: Doubles
    weights: Doubles
    spare: Doubles
    """Eight more vectors."""


@compiled
def lay_out(work: Doubles, size: int, stride: int, rates: int) -> Space:
    length = (size * stride + BLOCK - 1) // BLOCK * BLOCK
    y, ahead, inside = at(work, STAGES * length), at(work, 17 * length), at(work, 18 * length)
    zero, x, weights = at(work, 19 * length), at(work, 20 * length), at(work, 21 * length)
    return Space(size, stride, length, rates, work, y, ahead, inside, zero, x, weights, at(work, 22 * length))


@compiled
def evaluate(space: Space, field: int, x: float, y: Doubles, p: Doubles, out: Doubles) -> None:
    space.x[0] = x
    call(field, space.x, y, p, out)


@compiled
def run_stages(space: Space, first: int, stop: int, x: float, h: float, p: Doubles) -> None:
    """Evaluate stages `first` to `stop`. Stage LAST leaves the end of the step in `space.ahead`."""
    for s in range(first, stop):
        for j in range(s):
            space.weights[j] = _A[s, j]
        point = space.ahead if s == LAST else space.inside
        combine(point, space.y, h, space.weights, space.stages, s, space.length)
        evaluate(space, space.rates, x + _C[s] * h, point, p, at(space.stages, s * space.length))


@compiled
def error(space: Space, h: float, relative: Doubles, absolute: Doubles) -> float:
    """The error over its tolerance. Only values count, so the steps do not depend on the dual parts."""
    fifth = third = 0.0
    for i in range(space.size):
        place = i * space.stride
        e5 = e3 = 0.0
        for j in range(LAST + 1):
            e5 += _E5[j] * space.stages[j * space.length + place]
            e3 += _E3[j] * space.stages[j * space.length + place]
        weight = 1.0 / (absolute[i] + relative[i] * max(abs(space.y[place]), abs(space.ahead[place])))
        fifth += (e5 * weight) ** 2
        third += (e3 * weight) ** 2
    return h * fifth / np.sqrt((fifth + 0.01 * third) * space.size + 1e-300)


@compiled
def interpolate(space: Space, fraction: float, h: float) -> None:
    """Leave the state at a fraction of the step in `space.inside`. All stages must have been run."""
    for j in range(STAGES):
        weight = 0.0
        for term in range(DENSE_TERMS - 2, -1, -1):
            weight = (weight + _DENSE[term, j]) * (fraction if term % 2 == 0 else 1.0 - fraction)
        space.weights[j] = weight
    combine(space.inside, space.y, h, space.weights, space.stages, STAGES, space.length)


@compiled
def store_interpolant(space: Space, h: float, out: Doubles) -> None:
    for i in range(space.size):
        out[i] = space.y[i * space.stride]
        for term in range(DENSE_TERMS - 1):
            total = 0.0
            for j in range(STAGES):
                total += _DENSE[term, j] * space.stages[j * space.length + i * space.stride]
            out[(term + 1) * space.size + i] = h * total

"""Shooting the plain way: SciPy's DOP853 on CasADi's evaluation of the equations, and forward differences."""

from typing import Any

import casadi as ca
import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.core import Evaluation, Flight, Shot
from lotraj.numerics.fields import Array

STEP = 1e-7
"""Of the differences: between the noise of the integration and the curvature of the residual."""


class Buffered:
    """A CasADi function called through `buffer()`, which is the quickest way in from Python."""

    def __init__(self, function: ca.Function, p: Array) -> None:
        self.x, self.y, self.out = np.zeros(1), np.zeros(function.numel_in(1)), np.zeros(function.numel_out(0))
        self.buffer, self.evaluate = function.buffer()
        for index, argument in enumerate((self.x, self.y, p)):
            self.buffer.set_arg(index, argument.data)
        self.buffer.set_res(0, self.out.data)

    def __call__(self, x: float, y: Array) -> Array:
        self.x[0], self.y[:] = x, y
        self.evaluate()
        return self.out.copy()


class Switch:
    """The event that ends an arc."""

    terminal = True

    def __init__(self, switching: Buffered, is_on: bool) -> None:
        self.switching, self.direction = switching, -1 if is_on else 1

    def __call__(self, x: float, y: Array) -> float:
        return self.switching(x, y)[0]


def fly(flight: Flight, longest_step: float) -> tuple[Array, int]:
    """The final state, and the number of switches on the way."""
    (x, end), y, p, accuracy = flight.span, flight.y, flight.p.copy(), flight.accuracy
    rates, switching = Buffered(flight.rates, p), Buffered(flight.switching, p) if flight.switching else None
    options: dict[str, Any] = {
        "method": "DOP853",
        "rtol": np.maximum(accuracy.relative, 100 * np.finfo(float).eps),  # SciPy accepts no less.
        "atol": accuracy.absolute,
        "max_step": min(accuracy.longest_step, longest_step),
    }
    if switching:
        p[flight.mode] = switching(x, y)[0] > 0
    for switches in range(accuracy.max_steps):
        arc = solve_ivp(rates, (x, end), y, events=switching and Switch(switching, p[flight.mode] > 0), **options)
        if not arc.success:
            raise ArithmeticError(arc.message)
        x, y = arc.t[-1], arc.y[:, -1]
        if arc.status == 0:
            return y, switches
        p[flight.mode] = 1 - p[flight.mode]
        if len(arc.t) > 2:  # Otherwise every arc would pay again for a timid first step.
            options["first_step"] = min(arc.t[-2] - arc.t[-3], end - x)
    raise ArithmeticError("the engine chatters")


def evaluate(shot: Shot, longest_step: float = np.inf) -> Evaluation:
    offsets = np.vstack([np.zeros(shot.unknowns), STEP * np.eye(shot.unknowns)])
    arrivals = [fly(shot.flight(offset), longest_step) for offset in offsets]
    residuals = np.array([shot.residual(offset, y) for offset, (y, _) in zip(offsets, arrivals, strict=True)])
    return Evaluation(residuals[0], (residuals[1:] - residuals[0]).T / STEP, arrivals[0][1])

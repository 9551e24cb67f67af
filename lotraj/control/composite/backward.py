"""The backward pass: the derivative of one functional by every parameter and control value.

Here ψ is the gradient of the functional by the state. docs/composite.md has the formulas.
"""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from lotraj.control.composite.faults import PhaseError
from lotraj.control.composite.flown import Flight, FlownPhase
from lotraj.numerics.abi import Step
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Accuracy, IntegrationError, Path, trace

_NO_DERIVATIVE = (
    "a formula has no derivative there, as sqrt(x) has none at x = 0. Keep away from that point with bounds or other "
    "given values."
)


class Anchor(Enum):
    """What the time of a functional's point moves with."""

    START = "start"
    CLOCK = "clock"
    END = "end"


@dataclass(frozen=True)
class Seed:
    """The point of the flight at which a functional is taken, and its derivatives by the arguments there."""

    phase: int
    step: int
    time: float
    anchor: Anchor
    row: Array
    is_cost: bool = False
    """The cost also collects every running cost, and the terminal costs of the earlier phases."""


@dataclass
class Adjoint:
    """`paths` holds ψ for each phase that the pass crossed, in s = −t."""

    gradient: Array
    paths: dict[int, Path] = field(default_factory=dict)


def cost_seed(flight: Flight) -> Seed:
    last = flight.phases[-1]
    return Seed(last.code.number, last.last_step, last.span[1], Anchor.END, np.zeros(len(last.last)), is_cost=True)


def differentiate(flight: Flight, seed: Seed) -> Adjoint:
    """Raises PhaseError."""
    adjoint = Adjoint(np.zeros(len(flight.z)))
    step, time, anchor, row, weight = seed.step, seed.time, seed.anchor, seed.row, float(seed.is_cost)
    with np.errstate(all="ignore"):
        for number in range(seed.phase, -1, -1):
            flown, code = flight.phases[number], flight.phases[number].code
            size, places = code.size, flight.code.schedules[number].places
            if number < seed.phase:
                step, time, anchor = flown.last_step, flown.span[1], Anchor.END
                row = np.pad(row[: size + 1], (0, len(flown.last) - size - 1))
            if anchor is Anchor.END:
                row = _at_end(flown, row, weight)
            _require_finite(flown, time, row)
            inputs = np.zeros((step + 1, len(row) - size - 1))
            psi = row[:size]
            if time > flown.span[0] and (weight or psi.any()):
                adjoint.paths[number] = path = _sweep(flown, step, time, psi, weight, flight.code.tolerance)
                psi, inputs = _by_step(path, step, size)
            inputs[step] += row[size + 1 :]
            np.add.at(adjoint.gradient, places[flown.pieces[: step + 1]], inputs[:, : places.shape[1]])
            adjoint.gradient[code.parameters] += inputs[:, places.shape[1] :].sum(axis=0)

            # A later start loses a moment of the motion, and of the running cost too.
            delay = row[size] if anchor is Anchor.START else -np.append(psi, weight) @ code.rates(flown.first)
            row = np.append(psi, delay) @ code.start.linearised(flown.origin)[1]
            _require_finite(flown, flown.span[0], row)
            adjoint.gradient[code.start_parameters] += row[len(row) - len(code.start_parameters) :]
    return adjoint


def _at_end(flown: FlownPhase, row: Array, weight: float) -> Array:
    """The derivatives of what follows a phase, with the end free to move: V + ν·μ."""
    code, size = flown.code, flown.code.size
    if weight:
        row = row + code.end.linearised(flown.last)[1][0]
    rates, until = code.rates(flown.last), code.until.linearised(flown.last)[1][0]
    motion = np.append(rates[:size], 1.0)
    nu = -(row[: size + 1] @ motion + weight * rates[size]) / (until[: size + 1] @ motion)
    return row + nu * until


def _sweep(flown: FlownPhase, step: int, time: float, psi: Array, weight: float, tolerance: float) -> Path:
    table = flown.backward_table[flown.last_step - step :]
    table[:, 0] = weight
    breaks = -np.append(time, flown.path.steps[step::-1, Step.START])
    y = np.concatenate([psi, np.zeros(flown.inputs.shape[1])])
    accuracy = Accuracy(tolerance, tolerance * (max(np.abs(psi).max(), weight) or 1.0), np.inf, 20_000 + 20 * step)
    try:
        return trace(flown.code.adjoint, breaks, y, table, accuracy)
    except IntegrationError as error:
        raise PhaseError(flown.code, -error.path.breaks[-1] if error.path else time, _NO_DERIVATIVE) from None


def _by_step(path: Path, step: int, size: int) -> tuple[Array, Array]:
    """ψ at the start of the phase, and the integrals of ∂H/∂inputs over each step of the flight."""
    end = path(path.steps[-1:, Step.END], np.array([len(path.steps) - 1]))
    totals = np.vstack([path.steps[:, len(Step) : len(Step) + end.shape[1]], end])
    firsts = np.searchsorted(path.steps[:, Step.PIECE], np.arange(step + 2))
    return end[0, :size], np.diff(totals[firsts, size:], axis=0)[::-1]


def _require_finite(flown: FlownPhase, time: float, row: Array) -> None:
    if not np.isfinite(row).all():
        raise PhaseError(flown.code, time, _NO_DERIVATIVE)

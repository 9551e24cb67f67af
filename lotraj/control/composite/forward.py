"""The forward pass: each phase from its start to the zero of its end function."""

import numpy as np

from lotraj.control.composite import faults
from lotraj.control.composite.compiled import CompiledPhase, CompiledSystem, Schedule
from lotraj.control.composite.flown import Flight, FlownPhase
from lotraj.numerics.abi import Step
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Accuracy, IntegrationError, Path, trace

MAX_STEPS = 50_000
"""In a phase, beyond one for each piece."""
LONGEST_PHASE = 1e12
STRETCH = 8.0
"""The end is not known in advance, so a phase is flown in stretches that grow by this factor."""
WATCH_TOLERANCE = 1e-8
ON_THE_SURFACE = 1e-10


def fly(code: CompiledSystem, z: Array, like: Flight | None = None) -> Flight:
    """Raises PhaseError. `like` is a flight nearby, which tells how long to look for each end."""
    phases: list[FlownPhase] = []
    with np.errstate(all="ignore"):
        for number, (phase, schedule) in enumerate(zip(code.phases, code.schedules, strict=True)):
            handed = phases[-1].last[: phases[-1].code.size + 1] if phases else np.empty(0)
            origin = np.concatenate([handed, z[phase.start_parameters]])
            phases.append(_fly_phase(phase, schedule, z, origin, code.tolerance, like.phases[number] if like else None))
            faults.require_finite_end(phases[-1])
    return Flight(code, z, phases)


def _fly_phase(
    code: CompiledPhase, schedule: Schedule, z: Array, origin: Array, tolerance: float, like: FlownPhase | None
) -> FlownPhase:
    start = code.start(origin)
    faults.require_finite_start(code, origin, start)
    first = now = float(start[-1])
    inputs = np.hstack([z[schedule.places], np.tile(z[code.parameters], (len(schedule.places), 1))])
    side = _side(code, np.concatenate([start, inputs[np.searchsorted(schedule.breaks, now, side="right")]]))
    table = np.hstack([np.tile([1.0, side, first], (len(inputs), 1)), inputs])

    y = np.concatenate([start[:-1], np.zeros(3 + code.path.count)])
    relative = np.where(np.arange(len(y)) <= code.size, tolerance, max(tolerance, WATCH_TOLERANCE))
    absolute = relative * np.clip(np.abs(y).max() or 1.0, 1e-6, 1.0)
    length = max(1.1 * float(np.ptp(like.span)) if like else 1.0, 1e-9 * abs(first))
    steps, allowed = (
        np.empty((0, 0)),
        (min(MAX_STEPS, 1000 + 10 * len(like.pieces)) if like else MAX_STEPS) + len(inputs),
    )

    def flown() -> FlownPhase:
        pieces = steps[:, Step.PIECE].astype(int)
        return FlownPhase(code, origin, Path(steps), pieces, inputs[pieces])

    while now - first < LONGEST_PHASE:
        low, high = np.searchsorted(schedule.breaks, [now, now + length], side="right")
        breaks = np.concatenate([[now], schedule.breaks[low:high], [now + length]])
        failure = None
        try:
            path = trace(code.forward, breaks, y, table[low : high + 1], Accuracy(relative, absolute, np.inf, allowed))
        except IntegrationError as error:
            failure, path = error, error.path or Path.at_rest(now, y)
        path.steps[:, Step.PIECE] += low
        running = path.steps[(path.modes == 1) | (failure is not None and failure.path is None)]
        steps = np.vstack([steps, running]) if len(steps) else running
        if len(running) < len(path.steps):
            return flown()
        if failure:
            ahead = inputs[np.searchsorted(schedule.breaks, flown().span[1], side="right")]
            raise faults.unending(flown(), side) if failure.steps > allowed else faults.stuck(flown(), ahead)
        now, y, length, allowed = now + length, path(breaks[-1:])[0], length * STRETCH, allowed - len(running)
    raise faults.unending(flown(), side)


def _side(code: CompiledPhase, arguments: Array) -> float:
    """The sign of the end function during the phase. Where it starts at zero, that is the sign of its slope."""
    faults.require_finite(code, arguments, ("rates", "running_cost", "until", "path_conditions"))
    (value,), (row,) = code.until.linearised(arguments)
    rates = np.append(code.rates(arguments)[: code.size], 1.0)
    slope = row[: len(rates)] @ rates
    # What rounding leaves of the zero at which the phase before ended: of the terms, and of the time of that end.
    noise = ON_THE_SURFACE * np.abs(row * arguments).sum() + 1e-14 * abs(slope * arguments[code.size])
    if abs(value) > noise or not np.isfinite(noise):
        return float(np.sign(value))
    if not abs(slope) > 0:
        raise faults.PhaseError(
            code,
            arguments[code.size],
            "its `until` is zero and level at the very start, so its end is only grazed. Give one that crosses zero.",
        )
    return float(np.sign(slope))

"""Why a phase cannot be flown, in words."""

import math

import numpy as np

from lotraj.control.composite.compiled import CompiledPhase
from lotraj.control.composite.flown import Flight, FlownPhase
from lotraj.numerics.fields import Array
from lotraj.numerics.phases import CLOCK, phase_name

GRAZE = 1e-9
"""An end function that turns back within this fraction of its greatest size only grazes zero."""
RUNAWAY = 1e6
"""States that have grown by this factor where the integration stops are taken to grow without bound."""

_DOMAIN = "Keep it defined with bounds or other given values, or end the phase sooner."
_GRAZED = (
    "its end is only grazed: `until` touches zero there without crossing it cleanly, so the end has no derivative. "
    "Give an `until` that crosses zero at a slope."
)


class PhaseError(ArithmeticError):
    def __init__(self, code: CompiledPhase, time: float | None, cause: str) -> None:
        when = "at its start" if time is None else f"at t = {time:.7g}"
        super().__init__(f"{phase_name(code.number)} (phases.{code.number}), {when}: {cause}")


def require_finite_start(code: CompiledPhase, origin: Array, start: Array) -> None:
    for name, formula, value in zip([*code.phase.states, CLOCK], code.phase.start, start, strict=True):
        if not math.isfinite(value):
            time = origin[code.start_names.index(CLOCK)] if code.number else None
            raise PhaseError(code, time, f"start.{name}, '{formula.text}', leaves its domain. {_DOMAIN}")


def require_finite(code: CompiledPhase, arguments: Array, keys: tuple[str, ...]) -> None:
    """Raises at the first formula under these keys that has no value."""
    values = dict(zip(code.names, arguments.tolist(), strict=True))
    for key, formula in code.phase.formulas.items():
        if key.startswith(keys) and not math.isfinite(formula.evaluate(values)):
            where = ", ".join(f"{name} = {values[name]:.4g}" for name in formula.names if name != CLOCK)
            cause = f"{key}, '{formula.text}', leaves its domain{f' with {where}' if where else ''}. {_DOMAIN}"
            raise PhaseError(code, values[CLOCK], cause)


def require_finite_end(flown: FlownPhase) -> None:
    if not np.isfinite(flown.code.end(flown.last)).all():
        require_finite(flown.code, flown.last, ("terminal_cost", "end_conditions"))
        raise PhaseError(flown.code, flown.span[1], f"a formula of its end overflows. {_DOMAIN}")


def stuck(flown: FlownPhase, inputs: Array) -> PhaseError:
    """The steps have shrunk to nothing. A little way further on, where `inputs` hold, a formula may have no value."""
    code, time = flown.code, flown.span[1]
    last = np.append(flown.last[: code.size + 1], inputs)
    states, rates = last[: code.size], code.rates(last)[: code.size]
    if np.abs(states).max() > RUNAWAY * (1 + np.abs(flown.first[: code.size]).max()):
        name = code.phase.states[np.abs(states).argmax()]
        return PhaseError(
            code, time, f"{name} grows without bound, and the end never comes. Check `rates` and `until`."
        )
    motion = np.concatenate([rates, [1.0], np.zeros(len(last) - code.size - 1)])
    aheads = [last, *(last + motion * 10.0**power * (abs(time) or 1.0) for power in range(-14, -3))]
    try:
        for ahead in aheads:
            require_finite(code, ahead, ("rates", "running_cost", "until", "path_conditions"))
    except PhaseError as error:
        return error
    values = dict(zip(code.names, last.tolist(), strict=True))
    key, formula = max(code.phase.formulas.items(), key=lambda entry: np.nan_to_num(abs(entry[1].evaluate(values))))
    cause = f"a formula is singular there. The largest is {key}, '{formula.text}', at {formula.evaluate(values):.3g}."
    return PhaseError(code, time, f"{cause} {_DOMAIN}")


def unending(flown: FlownPhase, side: float) -> PhaseError:
    if (touch := _touch(flown, side)) is not None:
        return PhaseError(flown.code, touch, _GRAZED)
    times, steps = flown.samples()
    values = flown.watch(flown.code.until, 0, times, steps)[0].ravel()
    nearest = np.nanargmin(np.abs(values))
    return PhaseError(
        flown.code,
        flown.span[1],
        f"its end never comes. After {len(times)} steps, '{flown.code.phase.until.text}' has come no nearer to zero "
        f"than {values[nearest]:.4g}, at t = {times.flat[nearest]:.7g}. Check `until`; if the steps are too short to "
        "reach the end, the equations are stiff or jump back and forth.",
    )


def require_clean_ends(flight: Flight) -> None:
    """Raises if a phase passes by its end with a touch, or meets it at a tangent."""
    for flown in flight.phases:
        (start, end), until = flown.span, flown.code.until
        times, steps = flown.samples()
        values, slopes = flown.watch(until, 0, times, steps)
        size = np.abs(values).max()
        touch = _touch(flown, float(np.sign(values.flat[np.abs(values).argmax()])))
        # The parabola through the end goes this far past zero before it turns back.
        earlier = np.array([max(end - 1e-6 * (end - start), times[-1, 0])])
        bend = abs(slopes[-1, -1] - flown.watch(until, 0, earlier, steps[-1:, 0])[1][0])
        if touch is not None or slopes[-1, -1] ** 2 * (end - earlier[0]) < 2 * bend * GRAZE * size:
            raise PhaseError(flown.code, end if touch is None else touch, _GRAZED)


def _touch(flown: FlownPhase, side: float) -> float | None:
    until = flown.code.until
    times, steps = flown.peaks(until, 0, -side)
    if not len(times):
        return None
    all_times, all_steps = flown.samples()
    so_far = np.maximum.accumulate(np.abs(flown.watch(until, 0, all_times, all_steps)[0]).max(axis=1))
    touches = times[np.abs(flown.watch(until, 0, times, steps)[0]) < GRAZE * so_far[steps]]
    return float(touches[0]) if len(touches) else None

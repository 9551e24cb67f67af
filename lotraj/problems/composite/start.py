"""The flight that a solve starts from."""

from dataclasses import replace

import numpy as np

from lotraj.control.composite.compiled import CompiledSystem
from lotraj.control.composite.faults import PhaseError, require_clean_ends
from lotraj.control.composite.flown import Flight
from lotraj.control.composite.forward import fly
from lotraj.errors import InputError
from lotraj.mission.composite.resolve import CompositeMission
from lotraj.numerics.fields import Array
from lotraj.numerics.phases import CompositeSystem
from lotraj.results.result import Result


def first_flight(mission: CompositeMission, guess: Result | None) -> Flight:
    """Raises PhaseError. A guess changes the values, never the breaks, so that it is the same problem."""
    code = CompiledSystem(mission.system, mission.tolerance)
    if any(control.breaks is None for phase in mission.system.phases for control in phase.controls):
        code = CompiledSystem(_with_breaks(mission.system, fly(code, code.given)), mission.tolerance)
    try:
        flight = fly(code, _guessed(code, guess) if guess else code.given)
    except PhaseError:
        if not guess:
            raise
        flight = fly(code, code.given)
    require_clean_ends(flight)
    return flight


def _with_breaks(system: CompositeSystem, flight: Flight) -> CompositeSystem:
    phases = []
    for phase, flown in zip(system.phases, flight.phases, strict=True):
        controls = [
            replace(control, breaks=tuple(np.linspace(*flown.span, len(control.values) + 1)[1:-1].tolist()))
            if control.breaks is None
            else control
            for control in phase.controls
        ]
        phases.append(replace(phase, controls=tuple(controls)))
    return replace(system, phases=tuple(phases))


def _guessed(code: CompiledSystem, guess: Result) -> Array:
    """Values go by name. Those of a control are spread over its new count of segments."""
    system, z = code.system, code.given.copy()
    parameters, controls = guess.summary["parameters"], guess.summary["controls"]
    if len(z) and not code.by_name(z).keys() & {*parameters, *controls}:
        raise InputError("the guess cannot be used: it shares no parameter or control with the mission.")
    for place, parameter in enumerate(system.parameters):
        z[place] = parameters.get(system.key(parameter.name, parameter.phase), z[place])
    for (phase, name), where in code.slices.items():
        if earlier := controls.get(system.key(name, phase)):
            values, count = np.array(earlier["values"]), where.stop - where.start
            z[where] = values[((np.arange(count) + 0.5) / count * len(values)).astype(int)]
    return np.clip(z, code.lower, code.upper)

"""Composite systems: the gradients at the given controls, and the optimum."""

from lotraj.control.composite.faults import PhaseError, require_clean_ends
from lotraj.errors import NoSolutionError
from lotraj.mission.composite.resolve import CompositeMission
from lotraj.problems.composite.optimise import optimise
from lotraj.problems.composite.report import report
from lotraj.problems.composite.start import first_flight
from lotraj.problems.monitor import Monitor
from lotraj.problems.verified import verified
from lotraj.results.result import Result

REMEDY = "The system may be too sensitive: lower solver.tolerance, or scale its states to sizes near 1."


def evaluate_composite(mission: CompositeMission, monitor: Monitor, guess: Result | None = None) -> Result:
    """The cost, the conditions and their gradients at the mission's own values, or at those of `guess`."""
    try:
        with monitor.stage("adjoint gradients"):
            result = report(mission, first_flight(mission, guess), None)
    except PhaseError as error:
        raise NoSolutionError(f"the mission cannot be evaluated: {error}") from None
    return verified(result, monitor, REMEDY)


def solve_composite(mission: CompositeMission, monitor: Monitor, guess: Result | None = None) -> Result:
    try:
        with monitor.stage("first flight"):
            start = first_flight(mission, guess)
        optimum = optimise(start, monitor)
        require_clean_ends(optimum.flight)
        result = report(mission, optimum.flight, optimum)
    except PhaseError as error:
        raise NoSolutionError(f"the mission cannot be flown: {error}") from None
    return verified(result, monitor, REMEDY)

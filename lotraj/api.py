"""The functions behind the public names of `lotraj`."""

import os
from importlib import import_module

from lotraj.errors import InputError, NoSolutionError
from lotraj.mission import AnyMission, load
from lotraj.mission.kinds import MODULES
from lotraj.problems.monitor import Monitor
from lotraj.results.result import Result

__all__ = ["Result", "load", "solve"]

Guess = Result | str | os.PathLike[str] | None


def solve(mission: AnyMission, *, guess: Guess = None, time_limit_s: float | None = None) -> Result:
    """The verified optimum of a mission from `load`. Raises NoSolutionError where there is none.

    `guess` is an earlier result, or its folder.
    """
    if getattr(mission, "kind", None) not in MODULES:
        raise TypeError("solve() takes the mission that lotraj.load(path) returns")
    if time_limit_s is not None and not time_limit_s > 0:
        raise InputError(f"time_limit_s must be a positive number of seconds, not {time_limit_s}")
    from threadpoolctl import threadpool_limits

    # On matrices this small threads gain nothing, and on a busy machine they cost tenfold.
    with threadpool_limits(1, "blas"):
        return solve_monitored(mission, guess, Monitor(time_limit_s))


def solve_monitored(mission: AnyMission, guess: Guess, monitor: Monitor) -> Result:
    earlier, module = opened_guess(guess, mission), MODULES[mission.kind]
    return getattr(import_module(f"lotraj.problems.{module}"), f"solve_{module}")(mission, monitor, earlier)


def opened_guess(guess: Guess, mission: AnyMission) -> Result | None:
    """Raises InputError if it is no solution, or of another kind than the mission."""
    if guess is not None and not isinstance(guess, Result):
        from lotraj.results.stored import open_result

        try:
            guess = open_result(guess)
        except NoSolutionError as error:
            raise InputError(f"the guess cannot be used: {error}") from None
    if guess is not None and MODULES[guess.summary["kind"]] != MODULES[mission.kind]:
        raise InputError(
            f"the guess cannot be used: it is of kind {guess.summary['kind']}, and the mission of kind {mission.kind}."
        )
    return guess

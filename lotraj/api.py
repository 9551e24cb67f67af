"""The functions behind the public names of `lotraj`."""

import os

from lotraj.errors import InputError, NoSolutionError
from lotraj.mission import Mission, load
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer import solve_transfer
from lotraj.results.result import Result

__all__ = ["Result", "load", "solve"]

Guess = Result | str | os.PathLike[str] | None


def solve(mission: Mission, *, guess: Guess = None, time_limit_s: float | None = None) -> Result:
    """The verified optimum of a mission from `load`. Raises NoSolutionError where there is none.

    `guess` is an earlier result, or its folder.
    """
    if not isinstance(mission, Mission):
        raise TypeError("solve() takes the mission that lotraj.load(path) returns")
    return solve_monitored(mission, guess, Monitor(time_limit_s))


def solve_monitored(mission: Mission, guess: Guess, monitor: Monitor) -> Result:
    if guess is not None and not isinstance(guess, Result):
        from lotraj.results.stored import open_result

        try:
            guess = open_result(guess)
        except NoSolutionError as error:
            raise InputError(f"the guess cannot be used: {error}") from None
    return solve_transfer(mission, monitor, guess)

"""The errors that lotraj reports to its users, each with the command line's exit code."""


class LotrajError(Exception):
    """An error whose message is complete and meant for the user."""

    exit_code = 1


class InputError(LotrajError, ValueError):
    """A mission, an option or a folder cannot be used as given."""

    exit_code = 2


class NoSolutionError(LotrajError):
    """No verified solution was found. `status` is "failed" or "infeasible", as in `summary.json`."""

    exit_code = 3

    def __init__(self, message: str, status: str = "failed", details: dict[str, float] | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.details = details or {}

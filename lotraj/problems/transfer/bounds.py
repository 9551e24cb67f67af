"""How long a transfer may be, and how much work a route may spend on it."""

from lotraj.errors import InputError
from lotraj.mission.limits import MAX_REVOLUTIONS, MAX_ROWS
from lotraj.problems.transfer.setup import Transfer


def check_size(transfer: Transfer, revolutions: float) -> None:
    mission = transfer.mission
    if mission.solver.model == "averaged":
        return
    if revolutions > MAX_REVOLUTIONS:
        raise InputError(
            f"this transfer takes about {revolutions:.0f} revolutions, and the limit is {MAX_REVOLUTIONS}. "
            "Check the thrust and the duration, or set solver.model to averaged."
        )
    if (rows := revolutions * (mission.samples_per_revolution or 0)) > MAX_ROWS:
        raise InputError(
            f"output.samples_per_revolution: about {revolutions:.0f} revolutions would fill {rows:.0f} rows, and the "
            f"limit is {MAX_ROWS}. Ask for fewer samples."
        )


def allowance(revolutions: float) -> float:
    """Integration steps for one route: some hundreds of shots of a long transfer, or thousands of a short one."""
    return 3e6 + 6000 * revolutions

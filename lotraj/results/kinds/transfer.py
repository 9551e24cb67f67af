"""The stored result of a transfer or a rendezvous."""

from lotraj.results.kinds import Checks
from lotraj.results.result import Result
from lotraj.results.steering import CHANNELS, TERMS, Piece, disorder
from lotraj.results.transfer.verification import verify

_COLUMNS = {
    "trajectory": "time_days x_km y_km z_km vx_km_s vy_km_s vz_km_s mass_kg a_km e i_deg raan_deg argp_deg revolution",
    "controls": "time_days thrust_n ux uy uz",
    "costates": "time_days psi_p psi_ex psi_ey psi_ix psi_iy psi_l psi_m",
}


def _steering_fault(result: Result) -> str | None:
    pieces = result.steering
    channels = CHANNELS[result.summary["model"]]
    if pieces.shape[1] - len(Piece) not in (TERMS * channels, TERMS * (channels + (result.summary["model"] == "full"))):
        return "it is not a table of polynomial pieces"
    return disorder(pieces)


CHECKS = Checks(verify, _COLUMNS, _steering_fault)

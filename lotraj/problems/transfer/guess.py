"""Starting from an earlier result, through the columns that any result folder has."""

import numpy as np

from lotraj.astro.elements import Classical, cartesian_to_classical, classical_to_cartesian, equinoctial
from lotraj.control.layout import Element, Law, Seen, Var
from lotraj.control.models import Model, turn
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.engine_stages import NO_FLOOR, SOFT_FLOOR
from lotraj.problems.indirect.stages import mass_slope
from lotraj.problems.transfer.averaged import GUESS_TOLERANCE
from lotraj.problems.transfer.eclipses import shaded
from lotraj.problems.transfer.ends import End, nearest
from lotraj.problems.transfer.extremal import SEARCH_TOLERANCE, Extremal
from lotraj.problems.transfer.phases import Revolution, nearest_turn
from lotraj.problems.transfer.phasing import holding_range, meetings
from lotraj.problems.transfer.search import FEW_REVOLUTIONS
from lotraj.problems.transfer.setup import TURN, Transfer
from lotraj.results.result import Result


def from_result(transfer: Transfer, earlier: Result) -> Extremal:
    """The extremal of this mission that the earlier one leads to. It is averaged if either of them is."""
    mission, summary, units = transfer.mission, earlier.summary, transfer.units
    averaged = "averaged" in (mission.solver.model, summary["model"])
    law = Law.POWER_LIMITED if transfer.power else Law.SWITCHED if mission.functional == "fuel" else Law.ALWAYS_ON
    impulse = summary["thrust_n"] / units.force_n * summary["duration_days"] / units.time_days
    if not impulse > 0:
        raise Stalled("the earlier result is an empty transfer")
    duration = transfer.duration or impulse / transfer.thrust
    thrust = transfer.thrust if mission.functional != "thrust" and not transfer.power else impulse / duration
    if transfer.power:
        thrust = summary["delta_v_m_s"] / 1e3 / units.speed_km_s / duration

    longitude, psi = _first_costates(transfer, earlier)
    z = transfer.variables()
    for (end, first), row in zip(transfer.ends, (0, -1), strict=True):
        z[first:][: len(Element)] = nearest(end, End.fixed(_elements(earlier, row))).variables(units.length_km)
    swept = summary["revolutions"] * TURN
    angular_range = swept * duration * units.time_days / summary["duration_days"]
    if summary["revolutions"] > FEW_REVOLUTIONS:
        angular_range = nearest_turn(swept, angular_range)
    z[Var.DELAY] = np.clip(summary.get("departure_delay_days", 0.0) / units.time_days, *transfer.window)
    z[[Var.LOG_DURATION, Var.LOG_THRUST]] = np.log([duration, thrust])
    z[Var.LOG_FLOOR] = np.log(SOFT_FLOOR if averaged and law is Law.ALWAYS_ON else NO_FLOOR)
    z[: Var.PSI_SPENT] = psi

    minimised = Var.LOG_THRUST if transfer.duration else Var.LOG_DURATION
    tolerance = GUESS_TOLERANCE if averaged else SEARCH_TOLERANCE
    guess = Extremal(transfer, Model(law, averaged), z, minimised, tolerance=tolerance)
    if transfer.scene.forces and summary["mission"].get("perturbations"):
        guess = guess.perturbed()
    if mission.eclipses and "eclipse_days" in summary and not (averaged and law is Law.SWITCHED):
        guess = shaded(guess if guess.model.forces else guess.perturbed())
    guess = guess.placed(longitude, angular_range)
    psi_spent = earlier.costates["psi_m"][0] * units.mass_kg * mass_slope(guess, np.array(1.0))
    guess = _normalised(guess.but({Var.PSI_SPENT: psi_spent}))
    if averaged:
        family = guess.but({Var.PSI_L: 0.0}).scaled(1.0).solved()
        if not transfer.is_phased:
            return family
        return holding_range(family, np.ptp(meetings(family, family.angular_range)[0].longitudes))
    launch = guess.shooting.launch(guess.z)
    if summary["revolutions"] > FEW_REVOLUTIONS and transfer.fixed_range is None and not transfer.is_phased:
        psi_l = Revolution(guess.model, launch.y, launch.p).psi_l(launch.span[0], 0.0)
        guess = guess.but({Var.PSI_L: psi_l}).scaled(1.0)
    return guess.solved(yielding=True, steps=15)


def _elements(earlier: Result, row: int) -> Classical:
    rows = earlier.trajectory
    a, e = rows["a_km"][row], rows["e"][row]
    angles = [rows[name][row] for name in ("i_deg", "raan_deg", "argp_deg", "true_anomaly_deg")]
    return Classical(a * (1 - e**2), e, *np.radians(np.nan_to_num(angles)).tolist())


def _first_costates(transfer: Transfer, earlier: Result) -> tuple[float, Array]:
    """The longitude of departure and the six costates there, in the solver's axes and unit of length."""
    axes = np.array(earlier.summary["costate_axes"])
    r, v = classical_to_cartesian(_elements(earlier, 0), 1.0)
    x = equinoctial(cartesian_to_classical(axes @ r, axes @ v, 1.0))
    psi = np.array([earlier.costates[f"psi_{name}"][0] for name in ("p", "ex", "ey", "ix", "iy", "l")])
    x, psi = turn(transfer.axes @ axes.T, x, psi)
    psi[Var.PSI_P] *= transfer.units.length_km
    return float(x[-1]), psi


def _normalised(guess: Extremal) -> Extremal:
    """With |A| near 1 on the first revolution."""
    launch = guess.shooting.launch(guess.z)
    primer = guess.model.observe(np.linspace(0, TURN, 24, endpoint=False), launch.y, launch.p)[:, : Seen.SWITCHING]
    length = np.linalg.norm(primer, axis=1).mean()
    if guess.model.law is not Law.POWER_LIMITED:
        return guess.scaled(1 / length)
    # The gain times A over −ψ_spent is the acceleration, which must stay as it was.
    gain = guess.thrust * length / -guess.z[Var.PSI_SPENT] if guess.z[Var.PSI_SPENT] < 0 else guess.thrust
    return guess.scaled(1 / length).but({Var.PSI_SPENT: -1.0, Var.LOG_THRUST: np.log(gain)})

"""The averaged problem, and its families of extremals.

Between nearly circular orbits the circular extremal is often a saddle, and Newton's method stays on it. So the
chain is also run between ends that are kicked to a marked eccentricity, and the kick is then walked back.
"""

import numpy as np

from lotraj.control.layout import ELEMENTS, Law, Param, Row, Seen, Var
from lotraj.control.models import Model
from lotraj.problems.transfer.attempts import successes
from lotraj.problems.transfer.coast import SAME
from lotraj.problems.transfer.engine_stages import (
    least_thrust,
    power_limited,
    sharpened,
    smoothing_for,
    switched,
    throttled,
    with_unit_primer,
)
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.search import best_free_angles
from lotraj.problems.transfer.setup import Transfer
from lotraj.problems.transfer.stages import staged

KICK = 0.3
FIRST_BIAS = 0.3
GUESS_TOLERANCE = 1e-8


class AveragedChain:
    """Runs on construction as far as the engine that is always on, which all constant-thrust functionals share."""

    def __init__(self, transfer: Transfer) -> None:
        self.transfer = transfer
        branch = transfer.mission.solver.branch
        coasts = _coasts(transfer) if transfer.rough_delta_v() > SAME else []
        plain, kicked = coasts[:1], coasts[1:]
        self.plain = successes(self._first_stages, plain if branch != "eccentric" or not kicked else [])
        self.kicked = successes(self._first_stages, kicked if branch != "circular" else [])
        self.families = distinct(successes(self._chosen_ends, self.plain + successes(_walked_back, self.kicked)))

    def least_duration(self) -> float:
        """For the mission's thrust. The averaged path depends on thrust and duration only through their product."""
        return self.families[0].duration * self.families[0].thrust / self.transfer.thrust

    def least_time(self) -> list[Extremal]:
        def at_true_thrust(family: Extremal) -> Extremal:
            duration = family.duration * family.thrust / self.transfer.thrust
            true = {Var.LOG_THRUST: np.log(self.transfer.thrust), Var.LOG_DURATION: np.log(duration)}
            return family.but(true, minimised=Var.LOG_DURATION).solved()

        return successes(staged("averaged least time", at_true_thrust), self.families)

    def least_fuel(self) -> list[Extremal]:
        """Smoothed, as a rule."""
        plain = successes(self._smoothed, [f for f in self.families if f.thrust < self.transfer.thrust])
        if self.transfer.mission.solver.branch == "circular" or not plain:
            return distinct(plain)
        duty = self.families[0].thrust / self.transfer.thrust

        def from_kick(kicked: Extremal) -> Extremal:
            # The kicked ends take a thrust of their own, at which they have as much time to spare.
            smoothed = self._smoothed(kicked, kicked.thrust / duty)
            true_thrust = {Var.LOG_THRUST: np.log(self.transfer.thrust)}
            walked = _walked_back(smoothed, true_thrust)
            if len(distinct([*plain, walked])) > len(plain) or not _is_nearly_singular(walked):
                return walked
            # The smoothing outweighs the little that eccentricity gains here, and only exact switches show it.
            return _walked_back(staged("averaged exact switches", switched)(smoothed), true_thrust, steps=25)

        return distinct(sorted(plain + successes(from_kick, self.kicked), key=lambda family: family.cost))

    def _first_stages(self, coast: Extremal) -> Extremal:
        power = staged("averaged power-limited", power_limited)(coast)
        if self.transfer.power:
            return power
        return _normalised(staged("averaged least thrust", least_thrust)(power))

    def _chosen_ends(self, family: Extremal) -> Extremal:
        if not (self.transfer.start.free or self.transfer.target.free):
            return _normalised(family)
        return _normalised(staged("averaged free elements", best_free_angles)(family))

    def _smoothed(self, family: Extremal, thrust: float | None = None) -> Extremal:
        def smooth(family: Extremal) -> Extremal:
            even = throttled(family, thrust or self.transfer.thrust)
            width = smoothing_for(even)
            return sharpened(even.under(Law.SMOOTHED, nodes=64 if width > 0.02 else 128), width)

        return staged("averaged smoothed switches", smooth)(family)


def with_exact_switches(smoothed: Extremal) -> Extremal:
    exact = smoothed if smoothed.model.law is Law.SWITCHED else switched(smoothed, attempts=3)
    return best_free_angles(exact) if exact.transfer.start.free or exact.transfer.target.free else exact


def biased(family: Extremal) -> Extremal:
    """Exact switches where the switching function is flat, from a bias that picks two places in each revolution."""
    return family.moved({Var.BIAS: FIRST_BIAS * min(1.0, 20 * smoothing_for(family))})


def _is_nearly_singular(family: Extremal) -> bool:
    launch = family.shooting.launch(family.z)
    switching = family.model.observe(np.linspace(0, 2 * np.pi, 24), launch.y, launch.p)[:, Seen.SWITCHING]
    return bool(np.ptp(switching) < 2 * launch.p[Param.SMOOTHING])


def holding_range(family: Extremal, angular_range: float) -> Extremal:
    """The extremal that covers a given range, at the price of a constant ψ_L."""
    start = family.z[Var.START_LONGITUDE]
    natural = family.but({Var.END_LONGITUDE: start + family.angular_range}, holds_range=True).solved()
    return natural.moved({Var.END_LONGITUDE: start + angular_range})


def distinct(families: list[Extremal]) -> list[Extremal]:
    kept: list[Extremal] = []
    for family in families:
        if not any(np.allclose(_direction(family), _direction(other), atol=2e-3) for other in kept):
            kept.append(family)
    return kept


def _direction(family: Extremal) -> np.ndarray:
    costates = (family.transfer.costate_weights * family.z[: Var.PSI_SPENT])[ELEMENTS]
    return costates / np.linalg.norm(costates)


def _coasts(transfer: Transfer) -> list[Extremal]:
    """Zero costates between the true ends, then between kicked ones with the apsides on the line of nodes."""
    delta_v = transfer.rough_delta_v()
    duration = transfer.duration or delta_v / transfer.thrust
    plain = Extremal(transfer, Model(Law.POWER_LIMITED, averaged=True), transfer.variables(), tolerance=GUESS_TOLERANCE)
    plain = plain.but({Var.LOG_DURATION: np.log(duration), Var.LOG_THRUST: np.log(delta_v / duration)})
    round_ends = [end.e < KICK for end, _ in transfer.ends]
    if not any(round_ends):
        return [plain]
    kick = min(KICK, delta_v)
    signs = (1,) if transfer.is_axisymmetric else (1, -1)
    return [
        plain,
        *(plain.but({Var.KICK: s * kick * round_ends[0], Var.KICK + 2: s * kick * round_ends[1]}) for s in signs),
    ]


def _walked_back(kicked: Extremal, also: dict[Var, float] | None = None, steps: int = 40) -> Extremal:
    goal = {Var.KICK + k: 0.0 for k in range(4)} | (also or {})
    return staged("averaged eccentric family", lambda family: family.moved(goal, steps=steps))(kicked)


def _normalised(family: Extremal) -> Extremal:
    """With a mean |A| of 1, as the next engine expects."""
    if family.model.law is Law.POWER_LIMITED:
        return with_unit_primer(family)
    acceleration = family.thrust * np.exp(family.values[Row.SPENT] * family.z[Var.FLOW])
    return family.scaled(acceleration / family.values[Row.STEERING_HAMILTONIAN]).corrected()

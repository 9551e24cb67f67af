"""The averaged problem, and its families of extremals.

Between nearly circular orbits the circular extremal is often a saddle, and Newton's method stays on it. So the
chain is also run between ends that are kicked to a marked eccentricity, and the kick is then walked back.
"""

from functools import cached_property

import numpy as np

from lotraj.control.layout import ELEMENTS, Law, Param, Row, Seen, Var
from lotraj.control.models import Model
from lotraj.control.terms import Extra
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import first_success, successes
from lotraj.problems.indirect.engine_stages import (
    least_thrust,
    power_limited,
    sharpened,
    smoothing_for,
    switched,
    throttled,
    with_unit_primer,
)
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.coast import SAME
from lotraj.problems.transfer.eclipses import with_shadow
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.floor import breaks_floor, floored, hardened, with_floor
from lotraj.problems.transfer.phasing import coasting_range, holding_range, meetings, trial_delays
from lotraj.problems.transfer.search import FEW_REVOLUTIONS, best_free_angles
from lotraj.problems.transfer.setup import TURN, Transfer

KICK = 0.3
FIRST_BIAS = 0.3
HIGH_DUTY = 0.8
DEEP = 0.8
"""A power-limited path that keeps above this share of the floor goes on without it, as the true one may be clear."""
GUESS_TOLERANCE = 1e-8


class AveragedChain:
    """Runs on construction as far as the engine that is always on, which all constant-thrust functionals share."""

    def __init__(self, transfer: Transfer, perturbed: bool = False) -> None:
        """With `perturbed`, the forces act from the first stage on. Beside weak ones, the shadow enters here too."""
        self.transfer = transfer
        branch, coast = transfer.mission.solver.branch, _best_departure(_coast(transfer, perturbed))
        self.coast = coast
        has_work = transfer.rough_delta_v() > SAME
        plain, kicked = [coast] * (has_work or perturbed), _kicked(coast) if has_work else []
        self.plain = successes(self._first_stages, plain if branch != "eccentric" or not kicked else [])
        self.kicked = successes(self._first_stages, kicked if branch != "circular" else [])
        self.families = distinct(successes(self._chosen_ends, self.plain + successes(_walked_back, self.kicked)))
        if perturbed and transfer.mission.eclipses and not transfer.feels_strong_drift:
            self.families, self.kicked = successes(with_shadow, self.families[:2]) or self.families, []
        if transfer.is_phased:
            self.families, self.kicked = self._phased(coast), []

    def least_duration(self) -> float:
        """For the mission's thrust. The averaged path depends on thrust and duration only through their product."""
        return self.families[0].duration * self.families[0].thrust / self.transfer.thrust

    def least_time(self) -> list[Extremal]:
        return successes(staged("averaged least time", _at_true_thrust), self.families)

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

    def _phased(self, coast: Extremal) -> list[Extremal]:
        """The extremals that meet the target, from the one that only reaches its orbit, or else from the coast."""
        free = self.families[:1]
        if free and not self.transfer.duration and self.least_duration() > 0.5 * self.transfer.phasing_time():
            free = [fastest.but(minimised=Var.LOG_THRUST) for fastest in successes(_at_true_thrust, free)] or free
        coast = coast.but({Var.LOG_DURATION: free[0].z[Var.LOG_DURATION]}) if free else coast

        def meet(guess: Extremal) -> Extremal:
            span = guess.longitudes[1] - guess.longitudes[0]
            routes = [lambda: holding_range(free[0], span, steps=12)] if free else []
            return first_success(lambda route: route(), [*routes, lambda: self._first_stages(guess)])

        guesses = meetings(coast, free[0].angular_range if free else coasting_range(coast))
        return successes(staged("averaged phasing", meet), guesses)

    def _first_stages(self, coast: Extremal) -> Extremal:
        """The floor comes early, since paths that dive far below it are slow to fly and hard to follow."""
        from_zero = staged("averaged power-limited", power_limited)
        if coast.model.is_pulled and self._dives:
            return self._from_power(hardened(from_zero(floored(coast))))
        try:
            power = with_floor(from_zero(coast), DEEP)
        except ArithmeticError:
            if not self.transfer.floor:
                raise
            power = hardened(from_zero(floored(coast)))
        return self._from_power(power)

    @cached_property
    def _dives(self) -> bool:
        """Whether the two-body path breaks the floor. The forces would go wild down there."""
        if not self.transfer.floor:
            return False
        try:
            return breaks_floor(staged("averaged power-limited", power_limited)(_coast(self.transfer, False)), DEEP)
        except ArithmeticError:
            return True

    def _from_power(self, power: Extremal) -> Extremal:
        if self.transfer.power:
            return power
        return _normalised(staged("averaged least thrust", least_thrust)(power))

    def _chosen_ends(self, family: Extremal) -> Extremal:
        if not (self.transfer.start.free or self.transfer.target.free):
            return _normalised(family)
        return _normalised(staged("averaged free elements", best_free_angles)(family))

    def _smoothed(self, family: Extremal, thrust: float | None = None) -> Extremal:
        return staged("averaged smoothed switches", lambda f: _with_arcs(f, thrust or self.transfer.thrust))(family)


def _with_arcs(always_on: Extremal, thrust: float) -> Extremal:
    """Smoothed. Where the arcs cannot be had at once, they shrink from those of a weaker engine."""

    def at(thrust: float) -> Extremal:
        even = throttled(always_on, thrust)
        width = smoothing_for(even)
        return sharpened(even.under(Law.SMOOTHED, nodes=64 if width > 0.02 else 128), width)

    try:
        return at(thrust)
    except Stalled:
        if always_on.thrust > HIGH_DUTY * thrust:
            raise
    strengthened = at(always_on.thrust / HIGH_DUTY).moved({Var.LOG_THRUST: np.log(thrust)})
    return sharpened(strengthened.under(Law.SMOOTHED, nodes=128), smoothing_for(strengthened))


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


def distinct(families: list[Extremal]) -> list[Extremal]:
    kept: list[Extremal] = []
    for family in families:
        if not any(np.allclose(_direction(family), _direction(other), rtol=0, atol=2e-3) for other in kept):
            kept.append(family)
    return kept


def _direction(family: Extremal) -> np.ndarray:
    costates = (family.transfer.costate_weights * family.z[: Var.PSI_SPENT])[ELEMENTS]
    return np.append(costates / np.linalg.norm(costates), family.z[Var.END_LONGITUDE] * family.holds_range)


def _at_true_thrust(family: Extremal) -> Extremal:
    thrust, fastest = family.transfer.thrust, family.but(minimised=Var.LOG_DURATION)
    duration = family.duration * family.thrust / thrust
    goal: dict[int, float] = {
        Var.LOG_THRUST: np.log(thrust),
        **({Extra.TIME_SCALE: duration} if family.model.terms else {}),
    }
    if family.holds_range or family.model.forces:
        return fastest.moved(goal, yielding=True)
    return fastest.but(goal | {Var.LOG_DURATION: np.log(duration)}).solved()


def _coast(transfer: Transfer, perturbed: bool) -> Extremal:
    """Zero costates between the true ends."""
    duration, delta_v = transfer.rough_duration(), transfer.rough_delta_v() or 1e-3
    coast = Extremal(transfer, Model(Law.POWER_LIMITED, averaged=True), transfer.variables(), tolerance=GUESS_TOLERANCE)
    if transfer.mission.solver.model != "averaged" and duration < TURN * FEW_REVOLUTIONS:
        coast = coast.roughened()
    coast = coast.but(
        {Var.LOG_DURATION: np.log(duration), Var.LOG_THRUST: np.log(delta_v / duration), Var.PSI_SPENT: -1}
    )
    return coast.perturbed().but(transfer.scene.drifted(coast.z)) if perturbed else coast


def _best_departure(coast: Extremal) -> Extremal:
    """The coast that leaves on the trial date on which a power-limited engine does best."""
    dated = [coast.but({Var.DELAY: delay}) for delay in trial_delays(coast.transfer, averaged=True)]
    if len(dated) == 1:
        return coast

    def cheapest_flight(guess: Extremal) -> Extremal:
        return power_limited(meetings(guess, coasting_range(guess))[0] if guess.transfer.is_phased else guess)

    found = successes(staged("averaged departure", cheapest_flight), dated)
    return coast.but({Var.DELAY: found[0].z[Var.DELAY]}) if found else coast


def _kicked(coast: Extremal) -> list[Extremal]:
    """The coast between kicked ends, with the apsides on the line of nodes."""
    transfer = coast.transfer
    round_ends = [end.e < KICK for end, _ in transfer.ends]
    kick = min(KICK, transfer.rough_delta_v())
    signs = () if not any(round_ends) else (1,) if transfer.is_axisymmetric else (1, -1)
    return [coast.but({Var.KICK: s * kick * round_ends[0], Var.KICK + 2: s * kick * round_ends[1]}) for s in signs]


def _walked_back(kicked: Extremal, also: dict[Var, float] | None = None, steps: int = 40) -> Extremal:
    goal = {Var.KICK + k: 0.0 for k in range(4)} | (also or {})
    if kicked.model.terms.floor:
        goal[Extra.LOWEST] = kicked.transfer.floor
    return staged("averaged eccentric family", lambda family: family.moved(goal, steps=steps))(kicked)


def _normalised(family: Extremal) -> Extremal:
    """With a mean |A| of 1, as the next engine expects."""
    if family.model.law is Law.POWER_LIMITED:
        return with_unit_primer(family)
    if (
        family.model.forces or family.model.terms or family.holds_range
    ):  # H is then no measure of |A|, which is still near 1.
        return family
    acceleration = family.thrust * np.exp(family.values[Row.SPENT] * family.z[Var.FLOW])
    return family.scaled(acceleration / family.values[Row.STEERING_HAMILTONIAN]).corrected()

"""The best of the many local optima: hop to a neighbouring one, descend, and keep it if it is cheaper.

The cost has one or two optima in every turn of the end, and as many in the place of a free start.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lotraj.control.layout import Element, Var
from lotraj.problems.indirect.attempts import cheapest, successes
from lotraj.problems.monitor import Exhausted
from lotraj.problems.transfer.ends import End
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.phases import Revolution, nearest_turn
from lotraj.problems.transfer.setup import TURN

BETTER = 3e-9
"""A smaller gain in the logarithm of the cost is noise, or a twin of the same optimum."""
FEW_REVOLUTIONS = 8
"""Below this, averaging does not tell where the optima lie, and hops go all around the revolution."""
ROUNDS = 6
HOPPING_STEPS, HOPPING_STEPS_A_TURN = 6e5, 4000
"""Integration steps after which the hops end with the best so far: some 150 shots of a long transfer."""
LONG_FLIGHT, LONG_PERTURBED_FLIGHT = 500, 200
"""Revolutions beyond which hops earn no more steps, as their gains fall to some millionths of the cost."""


class Hop(NamedTuple):
    """Changes in the longitudes of the start and of the end, and in the time of departure."""

    start: float = 0.0
    end: float = 0.0
    delay: float = 0.0


def best_range(extremal: Extremal, known: Sequence[Extremal] = ()) -> Extremal:
    """`known` are other local optima of the same problem, which need not be found again."""
    local = extremal.improved()
    turns = min(local.revolutions, LONG_PERTURBED_FLIGHT if local.model.is_pulled else LONG_FLIGHT)
    with local.transfer.monitor.allowance(HOPPING_STEPS + HOPPING_STEPS_A_TURN * turns):
        best = _best_hop(_best_turn(local.but(waypoints=None), known))
    return best.cut() if local.waypoints else best


def with_best_turns(extremal: Extremal) -> Extremal:
    """A rough optimum, without the hops in phase."""
    local = extremal.improved(1e-5)
    best = _best_turn(local.but(waypoints=None))
    return best.cut() if local.waypoints else best


def _best_hop(best: Extremal) -> Extremal:
    if best.has_window:
        best = _best_multiple(best, Hop(delay=best.transfer.start_period))
    for _ in range(ROUNDS):
        rivals = [
            rival for rival in _hop_all(best, [*_phase_hops(best), *_delay_hops(best)]) if not _same_place(rival, best)
        ]
        # A rival may win only once it has its own best number of turns.
        margin = 0.3 / best.revolutions**2
        rivals = [_best_turn(rival) for rival in rivals[:2] if rival.cost < best.cost + margin]
        if not rivals or cheapest(rivals).cost > best.cost - BETTER:
            break
        best = cheapest(rivals)
    return best


def best_free_angles(extremal: Extremal) -> Extremal:
    """The best of the optima in the free elements, with each free angle tried all around."""
    best = extremal.improved()
    angles = [
        first + element
        for end, first in best.transfer.ends
        for element in end.free_angles()
        if not _is_pinned(best, end, element)
    ]
    for _ in range(ROUNDS if angles else 0):
        rivals = successes(
            lambda goal: best.moved(goal, steps=25).improved(to_beat=best.cost),  # noqa: B023
            [{angle: best.z[angle] + turn} for angle in angles for turn in (TURN / 4, -TURN / 4, TURN / 2)],
        )
        if not rivals or rivals[0].cost > best.cost - 1e-6:
            break
        best = rivals[0]
    return best


def _is_pinned(extremal: Extremal, end: End, angle: Element) -> bool:
    """Whether a quarter turn of a free angle would take several times all the Δv that the engine has."""
    if any(other.free - {Element.RAAN, Element.ARGP} for other, _ in extremal.transfer.ends):
        return False
    ends = [other for other, _ in extremal.transfer.ends]
    lever = min(2 * abs(np.sin(other.i)) if angle is Element.RAAN else other.e for other in ends)
    speed = np.sqrt(extremal.transfer.units.length_km / end.a_km)
    return bool(lever * speed > 4 * extremal.thrust * extremal.duration)


def _best_turn(extremal: Extremal, known: Sequence[Extremal] = ()) -> Extremal:
    transfer = extremal.transfer
    if transfer.turns_are_given or _is_stiff(extremal):
        return extremal
    # Between two fixed points, the turns alone tell an optimum. The cheapest of each count comes last, and stays.
    alike = [other for other in reversed(known) if other.transfer is transfer and other.model == extremal.model]
    turns = {round((other.angular_range - extremal.angular_range) / TURN): other for other in alike}
    return _best_multiple(extremal, Hop(end=TURN), turns if transfer.between_points and not transfer.moving else None)


def _is_stiff(extremal: Extremal) -> bool:
    """Whether a free range is all but set by the duration: a turn more or less would cost more than any phase gains."""
    lead = extremal.thrust * extremal.duration * extremal.angular_range
    is_long = extremal.revolutions >= FEW_REVOLUTIONS
    return bool(is_long and not extremal.transfer.between_points and lead < 2 * np.sqrt(extremal.revolutions))


def _best_multiple(extremal: Extremal, turn: Hop, others: dict[int, Extremal] | None = None) -> Extremal:
    """Whole turns more or less. The cost is nearly a parabola in their number, which sets the next hop."""
    known: dict[int, Extremal | None] = {**(others or {}), 0: extremal}
    for _ in range(40):
        costs = {turns: found.cost for turns, found in known.items() if found}
        lowest = min(costs, key=lambda turns: costs[turns] + BETTER * abs(turns))
        best, wanted = known[lowest], _next_turn(costs, lowest, set(known))
        assert best is not None
        if wanted is None:
            break
        found = _hop_all(best, [Hop(*np.multiply(turn, wanted - lowest))], to_beat=np.inf)
        known[wanted] = found[0] if found and not _same_place(found[0], best) else None
    assert best is not None
    return best


def _next_turn(costs: dict[int, float], lowest: int, tried: set[int]) -> int | None:
    near = sorted(costs, key=lambda turns: abs(turns - lowest))[:3]
    if len(near) == 3:
        curvature, slope, _ = np.polyfit(np.array(near) - lowest, [costs[turns] - costs[lowest] for turns in near], 2)
        reach = 4 * (max(near) - min(near))
        vertex = -slope / (2 * curvature) if curvature > 0 else -np.sign(slope) * reach
        if (wanted := lowest + round(float(np.clip(vertex, -reach, reach)))) not in tried:
            return wanted
    return next((turns for turns in (lowest + 1, lowest - 1) if turns not in tried), None)


def _phase_hops(extremal: Extremal) -> Iterator[Hop]:
    transfer = extremal.transfer
    start_is_free, end_is_free = transfer.start_matters, not transfer.target.is_point
    tied = transfer.fixed_range is not None
    if not (start_is_free and end_is_free if tied else start_is_free or end_is_free):
        return
    if extremal.revolutions < FEW_REVOLUTIONS or tied:
        for shift in (TURN / 4, -TURN / 4, TURN / 2, -TURN / 2):
            if start_is_free:
                yield Hop(shift, shift if end_is_free else 0.0)
            if end_is_free and not tied:
                yield Hop(end=shift)
        return

    try:
        launch, arrival = extremal.shooting.launch(extremal.z), extremal.shooting.arrival(extremal.z)
    except Exhausted:
        return
    shifts = [[0.0], [0.0]]
    if end_is_free and not extremal.model.forces and not any(end.e or end.free for end, _ in transfer.ends):
        start_is_free = False  # Between circles, half a turn of the whole flight gives its mirror image.
    for side, (is_free, y) in enumerate([(start_is_free, launch.y), (end_is_free, arrival.y)]):
        if is_free:
            phases = Revolution(extremal.model, y, launch.p).best_longitudes(is_start=side == 0)
            others = (nearest_turn(phase - launch.span[side], 0.0) for phase in phases)
            shifts[side] += [shift for shift in others if abs(shift) > 0.7]
    if _is_stiff(extremal):
        yield from (Hop(shift, shift) for shift in shifts[0][1:] if end_is_free)
        return
    yield from (Hop(start, end) for start in shifts[0] for end in shifts[1] if start or end)


def _delay_hops(extremal: Extremal) -> list[Hop]:
    """All around the period, and to the edges of the window where they are that near."""
    if not extremal.has_window:
        return []
    period, delay = extremal.transfer.start_period, extremal.z[Var.DELAY]
    delays = np.clip(delay + period * np.array([-3, -2, -1, 1, 2, 3]) / 4, *extremal.transfer.window)
    return [Hop(delay=other - delay) for other in np.unique(delays)]


def _hop_all(extremal: Extremal, hops: list[Hop], to_beat: float | None = None) -> list[Extremal]:
    limit = extremal.cost + 0.3 / extremal.revolutions**2 if to_beat is None else to_beat
    delay, window = extremal.z[Var.DELAY], extremal.transfer.window
    hops = [hop._replace(delay=float(np.clip(delay + hop.delay, *window) - delay)) for hop in hops]
    least = 0.02 * extremal.transfer.start_period
    possible = [
        hop
        for hop in hops
        if extremal.angular_range + hop.end - hop.start > 0.02 and (hop.start or hop.end or abs(hop.delay) > least)
    ]
    return successes(lambda hop: _hopped(extremal, hop).improved(to_beat=limit), possible)


def _hopped(extremal: Extremal, hop: Hop) -> Extremal:
    transfer, (start, end) = extremal.transfer, extremal.z[[Var.START_LONGITUDE, Var.END_LONGITUDE]]
    if transfer.target.is_point and not transfer.start.is_point:
        hop = Hop(start=hop.start - hop.end)  # The same arrival after more turns is an earlier departure.
    delay = float(np.clip(extremal.z[Var.DELAY] + hop.delay, *transfer.window))
    goal = {Var.START_LONGITUDE: start + hop.start, Var.END_LONGITUDE: end + hop.end, Var.DELAY: delay}
    if hop.delay and not transfer.is_phased and transfer.fixed_range is None:
        # The arrival keeps its place on the orbit, and the flight nearly its range.
        waited = extremal.but(goal).longitudes[0] - extremal.longitudes[0]
        part = nearest_turn(waited, 0.0)
        goal[Var.END_LONGITUDE] += waited - part if transfer.target.is_point else -part
    if extremal.revolutions < FEW_REVOLUTIONS and not (transfer.target.is_point and transfer.target.free):
        try:
            return extremal.moved(goal, steps=12)
        except ArithmeticError:
            pass
    if hop.start or hop.delay:
        launch = extremal.shooting.launch(extremal.z)
        secular = Revolution(extremal.model, launch.y, launch.p).secular(extremal.longitudes[0], extremal.z[Var.PSI_L])
        moved = extremal.but(goal)
        launch = moved.shooting.launch(moved.z)
        goal[Var.PSI_L] = Revolution(moved.model, launch.y, launch.p).psi_l(moved.longitudes[0], secular)
    return extremal.but(goal).scaled(1.0).solved(yielding=True, steps=0 if extremal.is_least_time else 3)


def _same_place(one: Extremal, other: Extremal) -> bool:
    start_gap = nearest_turn(one.longitudes[0] - other.longitudes[0], 0.0)
    delay_gap = (one.z[Var.DELAY] - other.z[Var.DELAY]) * TURN / one.transfer.start_period
    return bool(max(abs(start_gap), abs(delay_gap), abs(one.angular_range - other.angular_range)) < 0.1)

"""The best of the many local optima: hop to a neighbouring one, descend, and keep it if it is cheaper.

The cost has one or two optima in every turn of the end, and as many in the place of a free start.
"""

from collections.abc import Iterator

import numpy as np

from lotraj.control.layout import Var
from lotraj.problems.transfer.attempts import cheapest, successes
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.phases import Revolution, nearest_turn
from lotraj.problems.transfer.setup import TURN

BETTER = 3e-9
"""A smaller gain in the logarithm of the cost is noise, or a twin of the same optimum."""
FEW_REVOLUTIONS = 8
"""Below this, averaging does not tell where the optima lie, and hops go all around the revolution."""
ROUNDS = 6

Hop = tuple[float, float]
"""Changes in the longitudes of the start and of the end."""


def best_range(extremal: Extremal) -> Extremal:
    best = _best_turn(extremal.improved())
    for _ in range(ROUNDS):
        rivals = [rival for rival in _hop_all(best, list(_phase_hops(best))) if not _same_place(rival, best)]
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
    angles = [first + element for end, first in best.transfer.ends for element in end.free_angles()]
    for _ in range(ROUNDS if angles else 0):
        rivals = successes(
            lambda goal: best.moved(goal, steps=25).improved(to_beat=best.cost),  # noqa: B023
            [{angle: best.z[angle] + turn} for angle in angles for turn in (TURN / 4, -TURN / 4, TURN / 2)],
        )
        if not rivals or rivals[0].cost > best.cost - 1e-6:
            break
        best = rivals[0]
    return best


def _best_turn(extremal: Extremal) -> Extremal:
    """Whole turns more or less. The cost is nearly a parabola in their number, which sets the next hop."""
    if extremal.transfer.fixed_range is not None:
        return extremal
    known: dict[int, Extremal | None] = {0: extremal}
    for _ in range(40):
        costs = {turns: found.cost for turns, found in known.items() if found}
        lowest = min(costs, key=lambda turns: costs[turns] + BETTER * abs(turns))
        best, wanted = known[lowest], _next_turn(costs, lowest, set(known))
        assert best is not None
        if wanted is None:
            break
        found = _hop_all(best, [(0.0, TURN * (wanted - lowest))], to_beat=np.inf)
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
    if tied and not (start_is_free and end_is_free):
        return
    if extremal.revolutions < FEW_REVOLUTIONS or tied:
        for shift in (TURN / 4, -TURN / 4, TURN / 2, -TURN / 2):
            if start_is_free:
                yield shift, shift if end_is_free else 0.0
            if end_is_free and not tied:
                yield 0.0, shift
        return

    launch, arrival = extremal.shooting.launch(extremal.z), extremal.shooting.arrival(extremal.z)
    shifts = [[0.0], [0.0]]
    for side, (is_free, y) in enumerate([(start_is_free, launch.y), (end_is_free, arrival.y)]):
        if is_free:
            phases = Revolution(extremal.model, y, launch.p).best_longitudes(is_start=side == 0)
            others = (nearest_turn(phase - launch.span[side], 0.0) for phase in phases)
            shifts[side] += [shift for shift in others if abs(shift) > 0.7]
    yield from ((start, end) for start in shifts[0] for end in shifts[1] if start or end)


def _hop_all(extremal: Extremal, hops: list[Hop], to_beat: float | None = None) -> list[Extremal]:
    limit = extremal.cost + 0.3 / extremal.revolutions**2 if to_beat is None else to_beat
    possible = [(start, end) for start, end in hops if extremal.angular_range + end - start > 0.02]
    return successes(lambda hop: _hopped(extremal, hop).improved(to_beat=limit), possible)


def _hopped(extremal: Extremal, hop: Hop) -> Extremal:
    transfer, (start, end) = extremal.transfer, extremal.z[[Var.START_LONGITUDE, Var.END_LONGITUDE]]
    if transfer.target.is_point:  # The same arrival after more turns is an earlier departure.
        hop = (hop[0] - hop[1], 0.0) if not transfer.start.is_point else hop
    goal = {Var.START_LONGITUDE: start + hop[0], Var.END_LONGITUDE: end + hop[1]}
    if extremal.revolutions < FEW_REVOLUTIONS and not (transfer.target.is_point and transfer.target.free):
        try:
            return extremal.moved(goal, steps=12)
        except ArithmeticError:
            pass
    if hop[0]:
        launch = extremal.shooting.launch(extremal.z)
        revolution = Revolution(extremal.model, launch.y, launch.p)
        goal[Var.PSI_L] = revolution.psi_l(start + hop[0], revolution.secular(start, extremal.z[Var.PSI_L]))
    return extremal.but(goal).scaled(1.0).solved(yielding=True, steps=0 if extremal.is_least_time else 3)


def _same_place(one: Extremal, other: Extremal) -> bool:
    start_gap = nearest_turn(one.z[Var.START_LONGITUDE] - other.z[Var.START_LONGITUDE], 0.0)
    return max(abs(start_gap), abs(one.angular_range - other.angular_range)) < 0.1

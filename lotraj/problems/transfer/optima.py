"""From the extremals that the routes found to the best optima near them."""

from collections.abc import Sequence

from lotraj.problems.indirect.attempts import successes
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.floor import with_floor
from lotraj.problems.transfer.perturb import is_realised, realised
from lotraj.problems.transfer.search import FEW_REVOLUTIONS, best_free_angles, best_range


def best_optima(found: list[Extremal]) -> list[Extremal]:
    """With the forces and the constraints on those that lack them."""
    lacking = [extremal for extremal in found if not is_realised(extremal)]
    ideal = _optima(lacking)
    real = [extremal for extremal in found if is_realised(extremal)] + successes(realised, ideal)
    if lacking and not real:
        # The best ideal flight may thrust just where the shadow lies, or run into the Moon.
        real = successes(realised, [e for e in lacking if all(abs(e.cost - best.cost) > 1e-4 for best in ideal)][:3])
    optima = _optima(real)
    held = successes(with_floor, optima)
    return held if all(extremal in optima for extremal in held) else _optima(held)


def searched(extremal: Extremal, known: Sequence[Extremal] = ()) -> Extremal:
    best = best_range(extremal, known)
    return best_free_angles(best) if best.revolutions < FEW_REVOLUTIONS else best


def _optima(found: list[Extremal]) -> list[Extremal]:
    """Search around the cheapest extremals. One that cannot be improved still counts."""
    local = successes(staged("range search", lambda e: e.improved(1e-7)), found) or found
    rivals = [e for k, e in enumerate(local[:3]) if k == 0 or 1e-6 < e.cost - local[0].cost < 0.3 / e.revolutions**2]
    return successes(staged("range search", lambda e: searched(e, local)), rivals) or local

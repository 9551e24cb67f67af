"""One shooting evaluation with its Jacobian: lotraj against the plain way, at the same tolerances.

Exits 1 if the two disagree, if lotraj is less than TARGET times as fast, or if its dual parts cost too much.
"""

import sys
import time
from collections.abc import Callable

import numpy as np

from benchmarks import plain
from benchmarks.core import Shot

CASES = ("heo25-fuel", "heo25-time")
TARGET, MOST_FOR_DUALS = 200, 3
ROUNDS, COMPILED_CALLS = 3, 15
CAREFUL_STEP = 0.04
"""Radians. SciPy's events miss an arc that fits inside a step, so the untimed comparison takes short ones."""
SAME_RESIDUAL = 1e-7
SAME_JACOBIAN = 1e-3
"""Relative to the length of each column. Forward differences are no better."""


def timed(work: Callable[[], object]) -> float:
    """In processor seconds, which other programs on the machine disturb least."""
    start = time.process_time()
    work()
    return time.process_time() - start


def compare(name: str) -> bool:
    shot = Shot(name)
    compiled_s = scalar_s = plain_s = np.inf
    for _ in range(ROUNDS):
        compiled_s = min(compiled_s, *(timed(shot.compiled) for _ in range(COMPILED_CALLS)))
        scalar_s = min(scalar_s, *(timed(shot.without_duals) for _ in range(COMPILED_CALLS)))
        plain_s = min(plain_s, timed(lambda: plain.evaluate(shot)))

    ours, theirs, ratio = shot.compiled(), plain.evaluate(shot, CAREFUL_STEP), plain_s / compiled_s
    residual_gap = np.max(np.abs(ours.residual - [theirs.residual, shot.without_duals()]))
    column_gaps = np.linalg.norm(ours.jacobian - theirs.jacobian, axis=0) / np.linalg.norm(ours.jacobian, axis=0)
    agree = ours.switches == theirs.switches and residual_gap < SAME_RESIDUAL and column_gaps.max() < SAME_JACOBIAN
    print(f"{name}: {shot.revolutions:.1f} revolutions, {shot.unknowns} unknowns, tolerance {shot.tolerance:g}")
    print(f"  lotraj  {1e3 * compiled_s:8.1f} ms  {ours.switches} switches")
    print(f"  plain   {1e3 * plain_s:8.1f} ms  {theirs.switches} switches")
    verdict = "same" if agree else "DIFFERENT"
    print(f"  gaps    residual {residual_gap:.1e}, Jacobian {column_gaps.max():.1e}: {verdict}")
    print(f"  ratio   {ratio:.0f} (target {TARGET}{'' if ratio >= TARGET else ': MISSED'})")
    duals = compiled_s / scalar_s
    missed = "" if duals <= MOST_FOR_DUALS else ": MISSED"
    print(f"  duals   {duals:.1f} times the {1e3 * scalar_s:.1f} ms without them (target {MOST_FOR_DUALS}{missed})")
    return bool(agree and ratio >= TARGET and duals <= MOST_FOR_DUALS)


if __name__ == "__main__":
    outcomes = [compare(name) for name in CASES]
    sys.exit(0 if all(outcomes) else 1)

"""The price of an adjoint gradient, in forward passes: `python -m benchmarks.gradient`.

The system is the shipped orbit raising. A gradient is counted whole: its own forward pass and the backward one.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import lotraj
from lotraj.control.composite.backward import cost_seed, differentiate
from lotraj.control.composite.forward import fly
from lotraj.problems.composite.start import first_flight

MISSION = Path(__file__).parent.parent / "missions" / "composite-orbit-raising.yaml"
COUNTS = (100, 1000, 4000)
TARGET_COUNT, TARGET_PASSES = 1000, 5.0
REPEATS = 200


def least_seconds(*works: Callable[[], object]) -> list[float]:
    """The works take turns, so that a busy moment of the machine slows them alike."""

    def once(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return np.min([[once(work) for work in works] for _ in range(REPEATS)], axis=0).tolist()


def measure(count: int) -> tuple[float, float, float]:
    """The seconds of a forward pass and of a gradient, and the gradient's relative distance from a difference."""
    flight = first_flight(lotraj.load(MISSION, [f"segments={count}"]), None)
    code, z = flight.code, flight.z

    def gradient() -> np.ndarray:
        flown = fly(code, z, flight)
        return differentiate(flown, cost_seed(flown)).gradient

    step = 1e-5 * np.random.default_rng(0).random(count)
    difference = (fly(code, z + step).cost - fly(code, z - step).cost) / 2
    error = abs(gradient() @ step / difference - 1)
    forward, whole = least_seconds(lambda: fly(code, z, flight).cost, gradient)
    return forward, whole, error


def main() -> int:
    print("| Control values | Forward pass, ms | Gradient, ms | In forward passes | Against a difference |")
    print("|---|---|---|---|---|")
    ratios = {}
    for count in COUNTS:
        forward, gradient, error = measure(count)
        ratios[count] = gradient / forward
        print(f"| {count} | {1e3 * forward:.2f} | {1e3 * gradient:.2f} | {ratios[count]:.1f} | {error:.0e} |")
    holds = ratios[TARGET_COUNT] <= TARGET_PASSES
    print(f"Target, at most {TARGET_PASSES:g} passes with {TARGET_COUNT} values: {'holds' if holds else 'MISSED'}")
    return not holds


if __name__ == "__main__":
    sys.exit(main())

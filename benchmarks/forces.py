"""One evaluation of the 14 equations with their dual parts under each force model, over that of the two-body ones."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import lotraj
from lotraj.control.layout import Law, Param, Y
from lotraj.control.models import Model
from lotraj.numerics.abi import LANES
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.setup import Transfer

MISSION = Path(__file__).parent.parent / "missions" / "heo63-fuel-perturbed.yaml"
BOTH = "sun: true, moon: true"
MODELS = ("", BOTH, "geopotential: J2", *(f"geopotential: {field}, {BOTH}" for field in ("8x0", "8x8", "40x40")))
PLACES, ROUNDS = 2000, 40


def evaluations(perturbations: str) -> Callable[[], object]:
    """All around the mission's first orbit, whose periapsis is low."""
    transfer = Transfer(lotraj.load(MISSION, ["perturbations=null", f"perturbations={{{perturbations}}}"]), Monitor())
    rates = Model(Law.SWITCHED, forces=transfer.scene.forces, tesserals=True).system().rates
    longitudes = np.linspace(0, 2 * np.pi, PLACES)
    y, p = np.full((PLACES, len(Y), 1 + LANES), 0.1), np.full((len(Param), 1 + LANES), 0.1)
    y[:, Y.P, 0], y[:, Y.EX, 0] = transfer.start.classical.p / transfer.units.length_km, transfer.start.e
    y[:, Y.CLOCK, 0] = longitudes
    return lambda: rates(longitudes[:, None], y.reshape(PLACES, -1), p.ravel(), y[0].size)


if __name__ == "__main__":
    work, seconds = [evaluations(model) for model in MODELS], np.full(len(MODELS), np.inf)
    for _ in range(ROUNDS):
        for k, evaluate in enumerate(work):
            start = time.process_time()
            evaluate()
            seconds[k] = min(seconds[k], time.process_time() - start)
    for model, spent in zip(MODELS, seconds, strict=True):
        print(f"{model or 'two-body':45}{1e6 * spent / PLACES:6.2f} µs {spent / seconds[0]:6.1f}")

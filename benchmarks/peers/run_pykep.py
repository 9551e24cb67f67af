"""pykep's equinoctial shooting from random costates, until its first success. Takes the problem as JSON, and a seed.

It is told the best number of revolutions, which lotraj has to find.
"""

import json
import os
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.optimize import root

MOST_STARTS = 100
SMOOTHINGS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
"""Straight at the last, hardly any start converges."""


def mend_wheel() -> None:
    """Release 3.0.1 lacks four data files that it opens on import. Nothing here uses them."""
    spec = find_spec("pykep")
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "trajopt/gym/tops"
    folder.mkdir(exist_ok=True)
    for name in ("cr3bp", "twobody", "ss", "mee"):
        if not (folder / f"_tops_{name}.json").exists():
            (folder / f"_tops_{name}.json").write_text("{}")


def first_success(problem: dict, seed: int) -> dict:
    import pykep  # type: ignore[import-not-found]

    udp = pykep.trajopt.pontryagin_equinoctial_mass(**problem, with_gradient=True, taylor_tolerance=1e-12)

    def residual(costates: np.ndarray) -> list[float]:
        return udp.fitness(costates)[1:]

    def jacobian(costates: np.ndarray) -> np.ndarray:
        return np.reshape(udp.gradient(costates), (8, 8))

    random = np.random.default_rng(seed)
    for start in range(1, MOST_STARTS + 1):
        costates = random.uniform(*udp.get_bounds())
        costates /= np.linalg.norm(costates)
        for udp.eps in SMOOTHINGS:
            costates = root(residual, costates, jac=jacobian, options={"maxfev": 300}).x
            if not (np.max(np.abs(residual(costates))) < 1e-6 and costates[-1] > 0):
                break
        else:
            return {"starts": start, "final_mass_kg": udp.ta.state[6] * udp.MASS}
    sys.exit("no start converged")


if __name__ == "__main__":
    mend_wheel()
    print(json.dumps(first_success(json.loads(sys.argv[1]), int(sys.argv[2]))), flush=True)
    os._exit(0)  # pykep aborts as the interpreter exits.

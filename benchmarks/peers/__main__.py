"""Whole processes on the same problems, each after a run that warms its caches. Takes the path of the peers' Python.

Exits 1 if lotraj is less than TARGET times as fast, or if its answer is worse.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.processes import LOTRAJ, Usage, best_of, measure, solving
from lotraj.astro.bodies import BODIES, DAY_S, G0_M_S2
from lotraj.astro.elements import Classical, classical_to_cartesian

TARGET, SEEDS = 8, 10


def ours(name: str, folder: str) -> tuple[Usage, dict[str, Any]]:
    usage = best_of([*LOTRAJ, *solving(name, folder), "--json"])
    return usage, json.loads(usage.output)


def theirs(python: str, peer: str, problem: dict[str, Any], *more: object) -> Usage:
    return measure([python, str(Path(__file__).with_name(f"run_{peer}.py")), json.dumps(problem), *map(str, more)])


def elements(orbit: dict[str, float]) -> Classical:
    p = orbit["p"] if "p" in orbit else orbit["a"] * (1 - orbit["e"] ** 2)
    return Classical(p, orbit["e"], *(np.radians(orbit.get(key, 0)) for key in ("i", "raan", "argp", "true_anomaly")))


def against_pykep(python: str, folder: str) -> bool:
    usage, summary = ours("earth-venus", folder)
    mission = summary["mission"]
    mu, engine, mass_kg = mission["central_body"]["mu"], mission["engine"], mission["spacecraft"]["mass"]
    start, target = (classical_to_cartesian(elements(mission[end]), mu) for end in ("initial_orbit", "target_orbit"))
    problem = {
        "posvel0": (1e3 * np.array(start)).tolist(),
        "posvelf": (1e3 * np.array(target)).tolist(),
        "tof": mission["duration"],
        "mu": 1e9 * mu,
        "T_max": engine["thrust"],
        "Isp": 1e3 * engine["exhaust_velocity"] / G0_M_S2,
        "m0": mass_kg,
        "MASS": mass_kg,
        "n_rev": int(summary["revolutions"]),
    }
    runs = [theirs(python, "pykep", problem, seed) for seed in [0, *range(SEEDS)]][1:]
    found = [json.loads(run.output) for run in runs]
    best_kg, starts = max(one["final_mass_kg"] for one in found), np.mean([one["starts"] for one in found])
    print(
        f"earth-venus: {summary['final_mass_kg']:.3f} kg; pykep {best_kg:.3f} kg, after {starts:.1f} starts on average"
    )
    return is_faster(usage, runs) and summary["final_mass_kg"] > best_kg - 1e-3


def against_pyqlaw(python: str, folder: str) -> bool:
    usage, summary = ours("gto7-time", folder)
    mission, earth = summary["mission"], BODIES["earth"]
    length_km = mission["target_orbit"]["a"]
    speed_km_s = np.sqrt(earth.mu_km3_s2 / length_km)
    thrust = mission["engine"]["thrust"] / mission["spacecraft"]["mass"] / (1e3 * speed_km_s**2 / length_km)
    start, target = (
        [mission[end]["a"] / length_km, *elements(mission[end])[1:]] for end in ("initial_orbit", "target_orbit")
    )
    flow = thrust * speed_km_s / mission["engine"]["exhaust_velocity"]
    problem = {"start": start, "target": target, "thrust": thrust, "flow": flow, "surface": earth.radius_km / length_km}
    run = min(theirs(python, "pyqlaw", problem) for _ in range(2))
    found = json.loads(run.output)
    days = found["time"] * length_km / speed_km_s / DAY_S
    print(f"gto7-time: {summary['duration_days']:.2f} days; pyqlaw {days:.2f} days, stopping at e = {found['e']:.3f}")
    return is_faster(usage, [run]) and summary["duration_days"] < days


def is_faster(usage: Usage, runs: list[Usage]) -> bool:
    peer_s = float(np.mean([run.processor_s for run in runs]))
    ratio = peer_s / usage.processor_s
    missed = "" if ratio >= TARGET else ": MISSED"
    print(
        f"  {usage.processor_s:.2f} s against {peer_s:.2f} s: ratio {ratio:.1f} (target {TARGET}{missed})", flush=True
    )
    return ratio >= TARGET


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        outcomes = [compare(sys.argv[1], scratch) for compare in (against_pykep, against_pyqlaw)]
    sys.exit(0 if all(outcomes) else 1)

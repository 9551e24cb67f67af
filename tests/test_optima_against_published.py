"""The shipped missions against published optima, and against those of an independent solver.

The near side of each range is the best figure known. The far side only guards against nonsense.
"""

import pytest
from support import shipped

import lotraj

CASES = {
    # Nikolichev's dissertation has 73.3257 days, 1173.018 kg, 1190.994 kg and 2238.50 kg, which these beat.
    "heo25-time": {"duration_days": (72.30, 72.3953)},
    "heo25-fuel": {"final_mass_kg": (1173.469, 1173.7), "switches": (240, 300)},
    "heo25-power": {"final_mass_kg": (1192.162, 1192.3)},
    "supersync-fuel": {"final_mass_kg": (2241.296, 2241.7)},
    "heo25-time solver.model=averaged": {"duration_days": (72.3870, 72.3878)},
    # Nikolichev: 182.007 days and 303.44 kg.
    "heo63-time": {"duration_days": (177.5, 178.136)},
    "smart1": {"final_mass_kg": (303.84, 304.2)},
    "leo-geo": {"duration_days": (169.3, 169.554)},
    "gto7-time": {"duration_days": (137.1, 137.238)},
    "gto-60N": {"duration_days": (0.6160, 0.61670)},
    "circular60-thrust": {"thrust_n": (0.54840, 0.54852), "max_eccentricity": (0.50, 0.515)},
    "circular60-thrust solver.branch=circular": {"thrust_n": (0.57080, 0.57092)},
    # Published with smoothed switches: 1290.5703 kg (pykep), 603.935 kg and 2718.33 kg.
    "earth-venus": {"final_mass_kg": (1290.575, 1290.581)},
    "earth-mars": {"final_mass_kg": (603.937, 603.943)},
    "earth-dionysus": {"final_mass_kg": (2718.33, 2718.345)},
}


@pytest.mark.parametrize("case", CASES)
def test_optimum(case):
    summary = lotraj.solve(shipped(*case.split())).summary
    for key, (lowest, highest) in CASES[case].items():
        assert lowest <= summary[key] <= highest, key

"""The tug of `debris-catalog` against objects drawn at random from a catalogue file, with all forces on.

Usage: python -m benchmarks.rendezvous CATALOG [COUNT]. Exits 1 unless each object is met within MISS_KM.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

import lotraj
from lotraj.astro.catalog.reader import read_catalog
from lotraj.astro.catalog.records import MeanElements
from lotraj.errors import LotrajError

MISSION = Path(__file__).parent.parent / "missions" / "debris-catalog.yaml"
MISS_KM = 0.1
REACH_M_S = 700.0
"""Of the 820 m/s that the tug has in its 40 days. The rest is left for the phasing."""
GEO_SPEED_M_S, GEO_REV_DAY = 3074.7, 1.00274


def delta_v_m_s(record: MeanElements) -> float:
    """From GEO to the object's orbit, by Edelbaum's costs of small changes."""
    size = (record.mean_motion_rev_day / GEO_REV_DAY - 1) / 3
    return GEO_SPEED_M_S * float(np.linalg.norm([size, 0.65 * record.e, np.pi / 2 * np.radians(record.i_deg)]))


def is_met(catalog: Path, record: MeanElements) -> tuple[bool, float]:
    """With the processor seconds that the solve took."""
    target = json.dumps({"catalog": str(catalog.resolve()), "norad": record.norad})
    start = time.process_time()
    try:
        summary = lotraj.solve(lotraj.load(MISSION, ["target_orbit=null", f"target_orbit={target}"])).summary
        miss_km = summary["verification"]["position_miss_km"]
        outcome = f"{summary['delta_v_m_s']:6.1f} m/s, miss {1e3 * miss_km:.3f} m"
    except LotrajError as error:
        miss_km, outcome = np.inf, str(error)
    seconds = time.process_time() - start
    print(f"{record.norad:6} i {record.i_deg:4.1f} {seconds:5.1f} s  {outcome}", flush=True)
    return miss_km < MISS_KM, seconds


def main(catalog: Path, count: int) -> bool:
    near = [record for record in read_catalog(catalog).records if delta_v_m_s(record) < REACH_M_S]
    drawn = np.random.default_rng(0).permutation(len(near))[:count]
    met, seconds = zip(*(is_met(catalog, near[k]) for k in drawn), strict=True)
    print(f"{sum(met)} of {len(met)} met, drawn from {len(near)} within reach")
    print(f"median {np.median(seconds):.1f} s, slowest {max(seconds):.1f} s")
    return all(met)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 20) else 1)

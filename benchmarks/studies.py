"""Families and batches, through the command line: `python -m benchmarks.studies [family] [jobs] [memory]`.

Exits 1 if a target is missed. `jobs` compares wall times, and needs two idle processors.
"""

import csv
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import LOTRAJ, MISSIONS, Usage, measure

MEMBER_SHARE, SPEED_UP, GROWTH = 1 / 3, 1.7, 1.1
QUICK = [str(MISSIONS / "heo25-power.yaml"), "--set", "solver.model=averaged"]


def measured(*arguments: object) -> Usage:
    return measure([*LOTRAJ, *map(str, arguments), "--quiet"])


def family(scratch: Path) -> bool:
    """The rows of a family against the same missions solved afresh: one command each, and all in one batch."""
    mission, steps = MISSIONS / "heo25-fuel.yaml", 20
    measured("solve", mission, "-o", scratch / "warm")
    whole = measured("continue", mission, "--param", "thrust", "--to", 0.78, "--steps", steps, "-o", scratch / "family")
    thrusts = [row["thrust"] for row in _rows(scratch / "family/family.csv")]
    first, *others = (measured("solve", mission, "--set", f"thrust={t}", "-o", scratch / "one") for t in thrusts)
    files = [scratch / f"{index}.yaml" for index in range(len(thrusts))]
    for file, thrust in zip(files, thrusts, strict=True):
        file.write_text(mission.read_text().replace("0.4 N", thrust))
    batch = measured("batch", *files, "--jobs", 1, "-o", scratch / "fresh")
    lone = measured("batch", files[0], "--jobs", 1, "-o", scratch / "lone")

    pairs = zip(_rows(scratch / "family/family.csv"), _rows(scratch / "fresh/batch.csv"), strict=True)
    loss = max(float(row["propellant_kg"]) / float(fresh["propellant_kg"]) - 1 for row, fresh in pairs)
    member_s = (whole.processor_s - first.processor_s) / steps
    command_s = sum(usage.processor_s for usage in others) / steps
    solver_s = (batch.processor_s - lone.processor_s) / steps
    print(f"a member of a family: {member_s:.2f} s, and at worst {loss:+.0e} of the propellant of a fresh solve")
    print(f"  {member_s / command_s:.2f} of `lotraj solve`, {command_s:.2f} s (target {MEMBER_SHARE:.2f})")
    print(f"  {member_s / solver_s:.2f} of a fresh solve without its start-up, {solver_s:.2f} s")
    return member_s <= MEMBER_SHARE * command_s and loss < 1e-7


def jobs(scratch: Path) -> bool:
    grid = [MISSIONS / "heo25-fuel.yaml", "--grid", "initial_orbit.i=5:40:8", "--grid", "thrust=0.5:0.8:8"]
    one, two = (measured("batch", *grid, "--jobs", count, "-o", scratch / f"jobs-{count}") for count in (1, 2))
    ratio = one.clock_s / two.clock_s
    print(f"64 missions: {one.clock_s:.1f} s on one job, {two.clock_s:.1f} s on two: {ratio:.2f}× (target {SPEED_UP})")
    print(f"  processors kept busy: {one.processor_s / one.clock_s:.2f} and {two.processor_s / two.clock_s:.2f}")
    return ratio >= SPEED_UP


def memory(scratch: Path) -> bool:
    def peak_mb(count: int) -> float:
        grid = ["--grid", f"initial_orbit.i=5:40:{count // 10}", "--grid", "duration=90:180:10"]
        return measured("batch", *QUICK, *grid, "--jobs", 1, "-o", scratch / f"memory-{count}").peak_mb

    few, many = peak_mb(100), peak_mb(1000)
    print(f"peak memory: {few:.0f} MB for 100 missions, {many:.0f} MB for 1000: {many / few:.2f}× (limit {GROWTH})")
    return many <= GROWTH * few


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def main() -> int:
    benchmarks = {benchmark.__name__: benchmark for benchmark in (family, jobs, memory)}
    with tempfile.TemporaryDirectory() as scratch:
        met = [benchmarks[name](Path(scratch)) for name in sys.argv[1:] or benchmarks]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

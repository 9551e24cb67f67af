"""Whole runs of the command, as a user meets them. Exits 1 if a target is missed."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

LOTRAJ = (sys.executable, "-m", "lotraj")
MISSIONS = Path(__file__).parent.parent / "missions"
CASES = ("heo25-fuel", "heo25-time", "earth-mars", "supersync-fuel-perturbed", "debris-window-time")
MOST_S, MOST_GROWTH, MOST_MB = 3, 12, 1000


class Usage(NamedTuple):
    """Of a command and the processes that it started."""

    processor_s: float
    clock_s: float
    peak_mb: float
    """Of the largest process, as Linux counts it."""
    output: str


def measure(command: list[str], **variables: str) -> Usage:
    start = time.perf_counter()
    with subprocess.Popen(command, env=os.environ | variables, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return Usage(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def best_of(command: list[str], rounds: int = 3, **variables: str) -> Usage:
    return min(measure(command, **variables) for _ in range(rounds))


def solving(name: str, folder: str) -> list[str]:
    return ["solve", str(MISSIONS / f"{name}.yaml"), "--quiet", "-o", f"{folder}/result"]


def report(label: str, arguments: list[str], rounds: int = 3, **variables: str) -> Usage:
    usage = best_of([*LOTRAJ, *arguments], rounds, **variables)
    print(f"{label:28}{usage.processor_s:7.2f} s of processor{usage.clock_s:7.2f} s{usage.peak_mb:6.0f} MB", flush=True)
    return usage


def is_within(label: str, figure: float, most: float) -> bool:
    print(f"{label}: {figure:.1f} (target {most}{'' if figure <= most else ': MISSED'})")
    return figure <= most


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report("--help", ["--help"])
        report(f"{CASES[0]}, cold cache", solving(CASES[0], scratch), 1, LOTRAJ_CACHE_DIR=f"{scratch}/cache")
        first, *_ = [report(case, solving(case, scratch)) for case in CASES]
        thousand = report("leo-geo", solving("leo-geo", scratch), 2)
        longer = report("leo-geo, a tenth the thrust", [*solving("leo-geo", scratch), "--set", "thrust=0.035"], 1)
    outcomes = [
        is_within(f"{CASES[0]}, seconds", first.processor_s, MOST_S),
        is_within("ten times the revolutions, times the time", longer.processor_s / thousand.processor_s, MOST_GROWTH),
        is_within("ten times the revolutions, MB", longer.peak_mb, MOST_MB),
    ]
    sys.exit(0 if all(outcomes) else 1)

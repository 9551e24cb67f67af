"""Whole runs of the command, as a user meets them. Exits 1 if ten times the revolutions cost too much more."""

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
MOST_GROWTH, MOST_MB = 12, 1000


class Usage(NamedTuple):
    processor_s: float
    clock_s: float
    peak_mb: float
    """As Linux counts it."""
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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report("--help", ["--help"])
        report(f"{CASES[0]}, cold cache", solving(CASES[0], scratch), 1, LOTRAJ_CACHE_DIR=f"{scratch}/cache")
        for case in CASES:
            report(case, solving(case, scratch))
        thousand = report("leo-geo", solving("leo-geo", scratch), 2)
        longer = report("leo-geo, a tenth the thrust", [*solving("leo-geo", scratch), "--set", "thrust=0.035"], 1)
    growth = longer.processor_s / thousand.processor_s
    holds = growth <= MOST_GROWTH and longer.peak_mb < MOST_MB
    print(f"ten times the revolutions: {growth:.1f} times the time (target {MOST_GROWTH}{'' if holds else ': MISSED'})")
    sys.exit(0 if holds else 1)

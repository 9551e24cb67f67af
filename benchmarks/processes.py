"""Whole runs of the command, as a user meets them: on a cold cache, and then on a warm one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MISSIONS = Path(__file__).parent.parent / "missions"
CASES = ("heo25-fuel", "heo25-time", "leo-geo", "earth-mars", "heo63-fuel-perturbed", "debris-window-time")
ROUNDS = 3


def measure(arguments: list[str], folder: str) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of the processor, and the peak memory in MB as Linux counts it."""
    start, env = time.perf_counter(), os.environ | {"LOTRAJ_CACHE_DIR": f"{folder}/cache"}
    with subprocess.Popen([sys.executable, "-m", "lotraj", *arguments], env=env, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"lotraj {' '.join(arguments)} failed")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def report(label: str, arguments: list[str], folder: str, rounds: int = ROUNDS) -> None:
    clock_s, processor_s, memory_mb = map(min, zip(*(measure(arguments, folder) for _ in range(rounds)), strict=True))
    print(f"{label:28}{clock_s:7.2f} s{processor_s:7.2f} s of processor{memory_mb:6.0f} MB", flush=True)


def solving(name: str, folder: str) -> list[str]:
    return ["solve", str(MISSIONS / f"{name}.yaml"), "--quiet", "-o", f"{folder}/result"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report("--help", ["--help"], scratch)
        report(f"{CASES[0]}, cold cache", solving(CASES[0], scratch), scratch, rounds=1)
        for case in CASES:
            report(case, solving(case, scratch), scratch)

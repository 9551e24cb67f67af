"""How many processes a search or a batch may keep busy."""

import os


def usable_cores() -> int:
    """LOTRAJ_CORES limits them, and batch jobs set it to 1."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    chosen = os.environ.get("LOTRAJ_CORES", "")
    return max(min(int(chosen), cores), 1) if chosen.isdecimal() else cores

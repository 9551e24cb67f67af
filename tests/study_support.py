"""Quick missions, and ways to read a study's folder and to watch its processes."""

import csv
import json
import time
from pathlib import Path

import lotraj

QUICK = """\
spacecraft: {mass: 1320 kg}
engine: {model: power-limited, power: 3 kW}
initial_orbit: {p: 20000 km, e: 0.5, i: 25 deg}
target_orbit: {radius: 42164 km}
functional: fuel
duration: 120 d
solver: {model: averaged}
"""


def written(folder, name, text=QUICK):
    path = Path(folder) / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def rows_in(folder, table):
    with (Path(folder) / table).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def numbers(rows, column):
    return [float(row[column]) for row in rows]


def description_in(folder, study):
    return json.loads((Path(folder) / f"{study}.json").read_text())


def fresh(path, key, *overrides):
    return lotraj.solve(lotraj.load(path, overrides)).summary[key]


def stamps(folder):
    """What tells whether each result was written again."""
    return {path.parent.name: path.stat().st_mtime_ns for path in Path(folder).glob("[!.]*/summary.json")}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)

"""Small missions, and ways to solve them, for the tests of the solver and of its results."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml
from click.testing import CliRunner

import lotraj
from lotraj.cli import cli
from lotraj.mission import from_document

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "lotraj"]
MU_EARTH = 398600.4415
EXHAUST_M_S = 20_000.0

SHORT = """\
name: short
spacecraft: {mass: 1000 kg}
engine: {thrust: 4 N, exhaust_velocity: 20 km/s}
initial_orbit: {p: 30000 km, e: 0.3, i: 12 deg, raan: 40 deg, argp: 25 deg, true_anomaly: 100 deg}
target_orbit: {a: 42000 km, e: 0.05, i: 4 deg, raan: 70 deg, argp: 10 deg}
functional: fuel
duration: 4 d
"""
FUNCTIONALS = {
    "fuel": {},
    "power": {"engine": {"model": "power-limited", "power": 40_000}},
    "time": {"functional": "time", "duration": None},
    "thrust": {"functional": "thrust", "engine": {"exhaust_velocity": 20}},
}
"""What turns SHORT into each kind of problem."""


def mission_from(text, **changes):
    """`changes` replace whole top-level keys, and None removes one."""
    document = yaml.safe_load(text) | changes
    return from_document({key: value for key, value in document.items() if value is not None}, "test")


def solved(**changes):
    return lotraj.solve(mission_from(SHORT, **changes))


def shipped(name, *overrides):
    return lotraj.load(ROOT / "missions" / f"{name}.yaml", overrides)


def orbit(key, **changes):
    """An end of SHORT with some elements changed."""
    return {name: value for name, value in (yaml.safe_load(SHORT)[key] | changes).items() if value is not None}


def columns(table, names):
    return np.column_stack([table[name] for name in names.split()])


def invoke(*arguments):
    """The command line in this process, which is quicker than `run`."""
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)


def run(*arguments, env=None, **options):
    """The command line in a process of its own. `env` adds to the environment."""
    command, env = [*COMMAND, *map(str, arguments)], os.environ | (env or {})
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=300, **options)


def summary_in(folder):
    return json.loads((Path(folder) / "summary.json").read_text())


def contents(folder):
    """The bytes of each file in a folder, and None for each subfolder."""
    return {path.name: path.read_bytes() if path.is_file() else None for path in Path(folder).iterdir()}

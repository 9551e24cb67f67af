"""Code compiled for the plainest x86-64 processor, with two lanes and no fused multiply-add, against native code."""

import json
import platform

import pytest
from support import ROOT, run, shipped

import lotraj


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="SSE2 belongs to x86-64")
@pytest.mark.parametrize("name", ["heo25-fuel", "gto7-time"])
def test_sse2_finds_the_same_optimum(name, tmp_path):
    outcome = run("solve", ROOT / "missions" / f"{name}.yaml", "-o", tmp_path, "--json", env={"LOTRAJ_CPU": "x86-64"})
    plain, native = json.loads(outcome.stdout), lotraj.solve(shipped(name)).summary
    assert plain["propellant_kg"] == pytest.approx(native["propellant_kg"], rel=1e-8)
    assert plain["revolutions"] == pytest.approx(native["revolutions"], abs=1e-3)
    assert plain["switches"] == native["switches"]

"""A folder of format 1 for each kind of mission. Every later release must still open them: never write them again."""

import json
import shutil

import pytest
from oem import OrbitEphemerisMessage
from support import ROOT, invoke, summary_in

from lotraj.mission import objective
from lotraj.mission.kinds import MODULES

EXPORTS = {"transfer": ["--epoch", "2021-01-01"], "rendezvous": [], "tour": []}


@pytest.fixture(params=list(MODULES))
def stored(request, tmp_path):
    folder = shutil.copytree(ROOT / "tests/results" / request.param, tmp_path / request.param)
    assert (summary_in(folder)["format_version"], summary_in(folder)["kind"]) == (1, request.param)
    return folder


def test_verify(stored):
    assert json.loads(invoke("verify", stored, "--json").stdout)["faults"] == []


def test_plot(stored):
    assert invoke("plot", stored, "--dpi", 30).exit_code == 0
    assert len(list((stored / "figures").glob("*.png"))) >= 3


def test_export(stored):
    outcome = invoke("export", stored, "-o", stored / "out.oem", *EXPORTS.get(stored.name, []))
    if stored.name in EXPORTS:
        assert outcome.exit_code == 0 and OrbitEphemerisMessage.open(stored / "out.oem").segments
    else:
        assert outcome.exit_code == 2 and "orbit" in outcome.stderr


def test_guess(stored, tmp_path):
    before = summary_in(stored)
    (tmp_path / "mission.json").write_text(json.dumps(before["mission"]))
    outcome = invoke("solve", tmp_path / "mission.json", "--guess", stored, "-o", tmp_path / "again", "--json")
    assert outcome.exit_code == 0 and "afresh" not in outcome.stderr
    cost = objective(before["kind"], before["functional"]).key
    assert json.loads(outcome.stdout)[cost] == pytest.approx(before[cost], rel=1e-5)

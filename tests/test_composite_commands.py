"""Composite missions as users meet them: errors, commands and result folders."""

import csv
import json
import re

import pytest
from support import ROOT, invoke, shipped, summary_in

from lotraj.mission import from_document, to_document

PUSH = """\
kind: composite
constants: {D: 1}
phases:
  - start: {x: 0, V: 0}
    controls:
      u: {segments: 10, guess: 0, bounds: [-50, 50]}
    rates: {x: V, V: u}
    until: t - 1
    running_cost: u^2
    end_conditions: [x == D, V == 0]
"""


@pytest.fixture(autouse=True)
def _push(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "push.yaml").write_text(PUSH)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("x: V, V: u", "x: v, V: u", r"line 7: phases.0.rates.x: .*unknown name v. Did you mean V\?"),
        ("x: 0, V: 0", "x: 0", r"line 4: phases.0.start.V: missing"),
        ("x: 0, V: 0", "x: 0, V: 0, y: 1", r"line 4: phases.0.start.y: y is not a state"),
        ("x: 0, V: 0", "x: t, V: 0", r"line 4: phases.0.start.x: .*unknown name t"),
        ("t - 1", "D - 1", r"line 8: phases.0.until: never changes"),
        ("t - 1", "t - u", r"line 8: phases.0.until: the control u has no value at the end"),
        ("    until: t - 1\n", "", r"phases.0.until: missing"),
        ("until", "untill", r"line 8: phases.0.untill: unknown key. Did you mean until\?"),
        ("{D: 1}", "{D: 1, x: 2}", r"line 7: phases.0.rates.x: x is already a constant"),
        ("{D: 1}", "{D: 1 km}", r"line 2: constants.D: .*without a unit"),
        ("guess: 0", "guess: 60", r"line 6: phases.0.controls.u.guess: 60 is outside its bounds"),
        ("[-50, 50]", "[50, -50]", r"line 6: .*bounds: .*lower bound first"),
        ("segments: 10, guess: 0", "values: [1, 2]", r"line 6: phases.0.controls.u: has 2 values and 0 breaks"),
        ("segments: 10", "breaks: [0.5, 0.2]", r"line 6: .*breaks: the times must rise"),
        ("segments: 10", "segments: 10, breaks: [1]", r"line 6: .*do not go together"),
        ("x == D,", "x = D,", r"line 10: phases.0.end_conditions.0: .*needs ==, <= or >="),
        ("end_conditions: [x == D, V == 0]", "path_conditions: [x == D]", r"line 10: .*is an inequality"),
        ("u^2", "__import__('os')", r"line 9: phases.0.running_cost: .*unknown function"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    (tmp_path / "bad.yaml").write_text(PUSH.replace(old, new))
    done = invoke("check", "bad.yaml")
    assert done.exit_code == 2
    assert re.search(message, done.stderr), done.stderr
    assert "errors:" not in done.stderr


@pytest.mark.parametrize(
    ("rates", "until", "message"),
    [
        ("{x: v, v: -x}", "x - 2", r"at t = \S+ its end never comes.*no nearer to zero than -1,"),
        ("{x: v, v: -x}", "x + 1", r"at t = 4\.14159.: its end is only grazed"),
        ("{x: 1 - t/2, v: 0}", "x - 1.25", r"at t = (2|1\.99999\d*|2\.00000\d*): its end is only grazed"),
        ("{x: -1, v: sqrt(x)}", "t - 9", r"at t = 2: rates\.v, 'sqrt\(x\)', leaves its domain"),
        ("{x: -1, v: 1/x}", "t - 9", r"at t = 2: a formula is singular there.*rates\.v"),
        ("{x: x^2, v: 0}", "t - 9", r"at t = 2: x grows without bound"),
    ],
)
def test_a_phase_that_cannot_be_flown_is_named_with_the_time(tmp_path, rates, until, message):
    first = "{start: {x: 1, v: 0}, rates: {x: 0, v: 0}, until: t - 1}"
    (tmp_path / "bad.yaml").write_text(f"kind: composite\nphases: [{first}, {{rates: {rates}, until: {until}}}]")
    done = invoke("gradient", "bad.yaml", "-o", "out")
    assert done.exit_code == 3
    assert re.search(rf"phase 2 \(phases\.1\), {message}", done.stderr), done.stderr
    assert summary_in("out")["status"] == "failed"


@pytest.mark.parametrize("name", ["composite-example", "composite-orbit-raising", "composite-landing"])
def test_the_stored_mission_reads_back(name):
    mission = shipped(name)
    assert from_document(json.loads(json.dumps(to_document(mission))), "summary.json") == mission


def test_gradient_writes_a_folder_that_verifies():
    assert invoke("gradient", "push.yaml", "--set", "guess=1", "-o", "out").exit_code == 0
    summary = summary_in("out")
    assert summary["gradient"] == {"u": pytest.approx([0.2] * 10)}
    assert summary["condition_gradients"][0] == {"u": pytest.approx([0.095 - 0.01 * k for k in range(10)])}
    assert invoke("verify", "out").exit_code == 0


def test_gradient_refuses_other_kinds_and_keeps_a_solution():
    assert "kind: composite" in invoke("gradient", ROOT / "missions" / "heo25-fuel.yaml").stderr
    assert invoke("solve", "push.yaml", "-o", "out").exit_code == 0
    assert invoke("gradient", "push.yaml", "-o", "out").exit_code == 2
    assert summary_in("out")["status"] == "solved"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda summary: summary["controls"]["u"]["values"].__setitem__(3, 0.0), "'x == D' .* is missed"),
        (lambda summary: summary.update(cost=12.0), "the cost flown is 12.12"),
        (lambda summary: summary["mission"]["phases"][0].update(path_conditions=["V <= 1"]), "does not fit"),
        (lambda summary: summary["mission"]["phases"][0]["controls"]["u"].update(bounds=[-1, 1]), "outside its bounds"),
    ],
)
def test_verify_finds_a_spoilt_result(tmp_path, spoil, message):
    assert invoke("solve", "push.yaml", "-o", "out").exit_code == 0
    summary = summary_in("out")
    spoil(summary)
    (tmp_path / "out" / "summary.json").write_text(json.dumps(summary))
    done = invoke("verify", "out")
    assert done.exit_code == 3
    assert re.search(message, done.stderr), done.stderr


def test_a_guess_is_spread_over_more_segments():
    assert invoke("solve", "push.yaml", "-o", "coarse").exit_code == 0
    assert invoke("gradient", "push.yaml", "--guess", "coarse", "--set", "segments=20", "-o", "fine").exit_code == 0
    assert summary_in("fine")["cost"] == pytest.approx(summary_in("coarse")["cost"], rel=1e-9)


def test_continue_follows_a_constant(tmp_path):
    assert invoke("continue", "push.yaml", "--param", "D", "--steps", "2", "-o", "family").exit_code == 0
    with (tmp_path / "family" / "family.csv").open() as file:
        costs = [float(row["cost"]) for row in csv.DictReader(file)]
    assert costs == pytest.approx([12 / 0.99 * size**2 for size in (1, 1.5, 2)], rel=1e-7)

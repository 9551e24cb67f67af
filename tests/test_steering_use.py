"""Steering missions as a user meets them: bad input, failures, stored results and guesses."""

import csv
import json
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from support import ROOT, invoke, shipped, summary_in

import lotraj
from lotraj.errors import InputError, NoSolutionError
from lotraj.mission.kinds import kind_named
from lotraj.problems.steering.shadow import shadow, shadow_jacobian
from lotraj.results.kinds import checks_of

SLEW, APPROACH, SWING = NAMES = ("slew-60", "final-approach", "swing-up")
PAGE = (ROOT / "docs/steering.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module", params=NAMES)
def result(request):
    return lotraj.solve(shipped(request.param))


@pytest.mark.parametrize(
    ("name", "overrides", "says"),
    [
        (SLEW, ["model=null"], "model: missing"),
        (SLEW, ["inertia=null"], "inertia: missing"),
        (SLEW, ["inertia=[1, 2]"], "three principal moments"),
        (SLEW, ["inertia.1=-3"], "must be positive"),
        (SLEW, ["inertia=[[9, 1, 0], [2, 8, 0], [0, 0, 6]]"], "not symmetric"),
        (SLEW, ["inertia=[900, 800, 600 kg m2]"], "only some components"),
        (SLEW, ["target_attitude.axis=[0, 0, 0]"], "no direction"),
        (SLEW, ["target_attitude.angle=null"], "give axis and angle"),
        (SLEW, ["target_attitude.quaternion=[1, 1, 0, 0]"], "not a unit quaternion"),
        (SLEW, ["initial_rate=[1, 0, 0]", "duration=60"], "bare number is in days"),
        (SLEW, ["initial_state=[1]"], "belongs to model custom"),
        (SLEW, ["functional=fuel"], "unknown key"),
        (APPROACH, ["initial_position.0=-600"], "not above the surface"),
        (APPROACH, ["orbit={radius: 7000, altitude: 500}"], "either its radius or its altitude"),
        (APPROACH, ["duration=30 d"], "limit is 100"),
        (SWING, ["duration=4 s"], "own unit of time"),
        (SWING, ["a=[]"], "has 0 rows"),
        (SWING, ["a.1=[0]"], "a.1: this row has 1 entries"),
        (SWING, ["a.2.0=1"], "a has 2 items"),
        (SWING, ["b=[0, 1]", "b.0=[0]"], "b.1: '1' is not a list"),
        (SWING, ["target_state=[1]"], "one for each state"),
        (SWING, ["f.1=-sin(Angle)"], r"f.1: at column 6.*Did you mean angle\?"),
        (SWING, ["f.1=torque"], "unknown name torque"),
        (SWING, ["f=[0, max(angle, 1)]", "f.2=0"], "put quotes around"),
        (SWING, ["a.1.0=angle"], "cannot depend on the states"),
        (SWING, ["parameters.rate=1"], "already the name"),
        (SWING, ["parameters.sin=1"], "already has a meaning"),
        (SWING, ["Damping=1"], "unknown key"),
        (SWING, ["controls=['=cmd']"], "cannot be a name"),
        (SWING, ["f.1=log(angle)"], "not a finite number at initial_state"),
        (SWING, ["b.1.0=sqrt(2 - t)"], r"b.1.0: is not a finite number at t = 2.01"),
        (SWING, ["b=[[1], [0]]"], "uncontrollable: the controls reach 1 of"),
        (SWING, ["a=[[0.1, 0.2], [0.3, 0]]", "b=[[0.7], [0.7]]"], "uncontrollable"),
    ],
)
def test_one_fault_gives_one_message(name, overrides, says):
    with pytest.raises(InputError, match=says) as caught:
        shipped(name, *overrides)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "override", "says"),
    [
        (SLEW, "duration=60", "write `60 s`"),
        (SLEW, "inertia.0=2000", "no rigid body"),
        (SWING, "f.1=sign(rate)", "jump"),
    ],
)
def test_doubtful_input_gets_a_warning(name, override, says):
    (warning,) = shipped(name, override).warnings
    assert says in warning


def test_keys_ignore_letter_case_but_names_keep_it(tmp_path):
    text = (ROOT / "missions/swing-up.yaml").read_text().replace("\na:", "\nA:").replace("0.1}", "0.1, Damping: 2}")
    (tmp_path / "m.yaml").write_text(text)
    assert lotraj.load(tmp_path / "m.yaml", ["Damping=3"]).system.parameters == (("Damping", 3), ("damping", 0.1))


def test_units_far_apart_do_not_make_a_system_uncontrollable():
    mission = shipped(SWING, "a=[[0, 1e-9], [0, 0]]", "b=[[0], [1e9]]", "f=null", "target_state=[1, 0]", "duration=1")
    assert lotraj.solve(mission).summary["cost"] == pytest.approx(12)


@pytest.mark.parametrize(
    ("overrides", "code", "says"),
    [
        (["a=[[0, 0], [0, 0]]", "b=[[sin(t)], [2*sin(t)]]"], 2, "uncontrollable"),
        (["damping=1e6"], 3, "too stiff"),
        (
            ["f.1=-sqrt(angle)", "initial_state=[1, -4]", "target_state=[1, 0]"],
            3,
            r"f\.1 leaves its domain at t = 0\.\d",
        ),
    ],
)
def test_what_has_no_solution_says_why(overrides, code, says, tmp_path):
    done = invoke("solve", ROOT / "missions/swing-up.yaml", "-o", tmp_path, *(f"--set={one}" for one in overrides))
    assert done.exit_code == code
    assert re.search(says, done.stderr)


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_stored_result_verifies(result, form, tmp_path):
    result.save(tmp_path, form)
    done = invoke("verify", tmp_path, "--json")
    assert done.exit_code == 0
    assert json.loads(done.stdout)["relative_miss"] < 1e-9


@pytest.mark.parametrize(
    ("part", "says"),
    [
        ("steering", "misses the target"),
        ("trajectory", "leaves the path"),
        ("controls", "controls table"),
        ("summary", "cost is given"),
    ],
)
def test_the_flight_notices_a_false_claim(result, part, says):
    claim = pickle.loads(pickle.dumps(getattr(result, part)))
    if part == "steering":
        claim[:, 3] *= 1.001
    else:
        claim["cost" if part == "summary" else list(claim)[1]] *= 1.001
    faults = checks_of("steering").verify(replace(result, **{part: claim})).faults
    assert any(says in fault for fault in faults)


@pytest.mark.parametrize(
    ("name", "change"), [(SLEW, "target_attitude.angle=75"), (APPROACH, "duration=50 min"), (SWING, "duration=5")]
)
def test_a_guess_leads_to_the_optimum_of_a_nearby_mission(name, change):
    guessed = lotraj.solve(shipped(name, change), guess=lotraj.solve(shipped(name))).summary
    stages = {stage["name"]: stage["cost"] for stage in guessed["stages"]}
    assert stages["guess"] == pytest.approx(lotraj.solve(shipped(name, change)).summary["cost"], rel=1e-6)


def test_a_guess_of_another_system_is_refused():
    with pytest.raises(InputError, match="no column time_s"):
        lotraj.solve(shipped(SLEW), guess=lotraj.solve(shipped(SWING)))


def test_the_time_limit_holds():
    with pytest.raises(NoSolutionError, match="out of time"):
        lotraj.solve(shipped("slew-tumbling"), time_limit_s=1e-3)


def test_the_command_says_that_the_iteration_does_not_contract(tmp_path):
    done = invoke("solve", ROOT / "missions/slew-tumbling.yaml", "-o", tmp_path)
    assert "do not contract" in done.stderr
    assert "no limit" in done.stdout
    assert summary_in(tmp_path)["status"] == "solved"


def test_a_family_of_slews_about_one_axis_follows_the_closed_form(tmp_path):
    options = ["--set", "target_attitude.axis=[0, 0, 1]", "--param", "duration", "--to", "2 min", "--steps", "2"]
    assert invoke("continue", ROOT / "missions/slew-60.yaml", *options, "-o", tmp_path).exit_code == 0
    with (tmp_path / "family.csv").open() as file:
        costs = [float(row["cost"]) for row in csv.DictReader(file)]
    assert costs == pytest.approx([12 * (200 * np.pi) ** 2 / seconds**3 for seconds in (60, 90, 120)])


def test_the_shadow_set_against_differences():
    node = np.random.default_rng(1).normal(size=12)
    differences = (shadow(node + 1e-6 * np.eye(12)) - shadow(node - 1e-6 * np.eye(12))).T / 2e-6
    assert shadow_jacobian(node) == pytest.approx(differences, abs=1e-7)
    assert shadow(shadow(node)) == pytest.approx(node)


def test_the_page_names_every_key_and_its_examples_are_the_shipped_missions(result):
    names = {key[-1] for key in kind_named("steering").outline.keys if key[0] not in ("kind", "name", "central_body")}
    common = {"format_version", "lotraj_version", "status", "kind", "functional", "mission", "fingerprints"}
    assert [name for name in names | result.summary.keys() - common if f"`{name}`" not in PAGE] == []
    example = (ROOT / f"missions/{result.summary['mission']['name']}.yaml").read_text().partition("\n")[2]
    assert example in PAGE

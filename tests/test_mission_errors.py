"""Each fault is reported once, with its place, its key and a remedy."""

import copy
import math
from pathlib import Path

import pytest

from lotraj.errors import InputError
from lotraj.mission import from_document, load, to_document

HERE = Path(__file__).parent
HEO = HERE.parent / "missions/heo25-fuel.yaml"


def only_error(path, overrides, says):
    with pytest.raises(InputError, match=says) as caught:
        load(path, overrides)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("bad-duplicate-key", r"line 5: engine.thrust: given twice \(first on line 3\)"),
        ("bad-misspelt", r"line 2: engine.thurst: unknown key. Did you mean thrust\?"),
        ("bad-underground", r"line 3: initial_orbit.a: the periapsis, 4750 km .* not above the surface"),
    ],
)
def test_faulty_files(name, says):
    only_error(HERE / f"missions/{name}.yaml", [], f"{name}.yaml, {says}")


@pytest.mark.parametrize(
    ("good", "bad", "says"),
    [
        ("0.4 N", "0,4 N", "line 3: engine.thrust: '0,4 N' has a decimal comma"),
        ("1320 kg", "1,320 kg", "line 2: spacecraft.mass: .*thousands separator"),
        ("1320 kg", "1e300", "spacecraft.mass: .*outside"),
        ("0.4 N", "1e-320", "engine.thrust: .*outside"),
        ("mass: ", "mass:", "space after the colon"),
        ("{mass: 1320 kg}", "1320", "spacecraft: '1320' is not a set of keys"),
        ("{mass: 1320 kg}", "{}", "line 2: spacecraft.mass: missing"),
        ("isp:", "Thrust: 1, isp:", "engine.thrust: given twice"),
        ("isp:", "exhaust_velocity: 15, isp:", "same quantity"),
        ("isp:", "power: 15, isp:", "model: power-limited"),
        ("isp:", "model: power-limited, power: 15, isp:", "given in two ways"),
        (", isp: 1500 s", "", "engine.isp: missing"),
        ("isp: 1500 s", "exhaust_velocity: 299792.458", "slower than light"),
        ("i: 25 deg", "i: ", "line 4: initial_orbit.i: has no value"),
        ("i: 25 deg", "i: 200", "outside 0 to 180 deg"),
        ("i: 25", "inclination: 25", r"Did you mean i\?"),
        ("i: 25 deg", "mean_anomaly: 3", "each fix the point"),
        ("e: 0.75", "e: 1.2", "open orbit"),
        ("e: 0.75, ", "", "p alone does not fix"),
        ("e: 0.75", "a: 15000", "a and p contradict"),
        ("e: 0.75", "periapsis_radius: 9000", "closed orbit"),
        ("e: 0.75", "e: 0.75, a: 45714", "cannot be given together"),
        ("radius: 42164 km", "radius: 42164, e: 0.1", "cannot be given together"),
        ("radius: 42164 km", "periapsis_radius: 7000, periapsis_altitude: 9", "cannot be given together"),
        ("radius: 42164 km", "apoapsis_radius: 500, e: free", "at most 500 km"),
        ("radius: 42164 km", "position: [9000, 0, 0]", "target_orbit.velocity: missing"),
        ("radius: 42164 km", "position: [0, 0, 0], velocity: [0, 7, 0]", "not above the surface"),
        ("radius: 42164 km", "position: [9000, 0, 0], velocity: [0, 2, 0]", "the periapsis"),
        ("radius: 42164 km", "position: [9000, 0, 0], velocity: [0, 20, 0]", "closed orbit"),
        ("radius: 42164 km", "position: [9000, 0, 0], velocity: [0, 7,5, 0]", "4 components"),
        ("radius: 42164 km", "position: [9e6, 1, 1 m], velocity: [0, 7, 0]", "only some components"),
        ("radius: 42164 km", "position: [9000, 0, 0], velocity: [0, 7, 0], i: 3", "Remove i"),
        ("functional: fuel", "functional: feul", r"line 6: functional: .*Did you mean fuel\?"),
        ("functional: fuel", "functional: time", "line 7: duration: .*Remove duration"),
        ("duration: 90 d", "", "line 6: duration: missing"),
        ("90 d", "90000 d", "79941 revolutions.*limit is 20000"),
        ("duration: 90 d", "duration: 90 d\ndry_mass: 1000", "line 8: dry_mass: .*belongs under spacecraft"),
    ],
)
def test_one_fault_in_a_file_gives_one_message(good, bad, says, tmp_path):
    (tmp_path / "m.yaml").write_text(HEO.read_text().replace(good, bad))
    only_error(tmp_path / "m.yaml", [], says)


@pytest.mark.parametrize(
    ("overrides", "says"),
    [
        (["duration"], "write KEY=VALUE"),
        (["duration="], "write KEY=VALUE"),
        (["i=3"], "initial_orbit.i or target_orbit.i"),
        (["thurst=1"], "Did you mean engine.thrust"),
        (["thurst=null"], "Did you mean engine.thrust"),
        (["duration.x=1"], "duration.x: unknown key"),
        (["target_orbit={a: 1"], "not valid YAML"),
        (["dry_mass=1320"], "leaves no propellant"),
        (["functional=time", "duration=9"], "Remove duration"),
        (["functional=thrust", "engine.model=power-limited"], "needs a constant-thrust engine"),
        (["central_body=mars", "target_orbit=geo"], "earth only"),
        (["tolerance=1e-3"], "1e-13 to 1e-06"),
        (["revolutions=3"], "between two points"),
        (["revolutions=2.5"], "not a whole number"),
        (["revolutions=20001"], "outside 0 to 20000"),
        (["revolutions=3", "angular_range=900"], "both fix the angle"),
        (["revolutions=3", "solver.model=averaged"], "needs the full model"),
        (["angular_range=900", "solver.model=averaged"], "needs the full model"),
        (["angular_range=900", "target_orbit.true_anomaly=0"], "Use revolutions"),
        (["angular_range=20001 rev"], "outside"),
        (["angular_range=3000 rev", "samples_per_revolution=1000"], "2000000 rows"),
    ],
)
def test_a_fault_in_an_override_names_the_option(overrides, says):
    only_error(HEO, overrides, f"^--set .*{says}")


def test_all_faults_come_at_once_in_the_order_of_the_file(tmp_path):
    (tmp_path / "m.yaml").write_text(
        "spacecraft: {mass: 100, dry_mass: 200}\n"
        "engine: {thurst: 0.4, isp: .nan}\n"
        "initial_orbit: {radius: 500, i: 3 km}\n"
        "functional: fuel\n"
        "functional: time\n"
    )
    with pytest.raises(InputError, match="has 9 errors") as caught:
        load(tmp_path / "m.yaml", ["branch=round"])
    lines = str(caught.value).replace(str(tmp_path / "m.yaml"), "m").splitlines()[1:]
    assert [line.strip().split(": ")[:2] for line in lines] == [
        ["m, line 1", "spacecraft.dry_mass"],
        ["m, line 2", "engine.thurst"],
        ["m, line 2", "engine.isp"],
        ["m, line 3", "initial_orbit.i"],
        ["m, line 3", "initial_orbit.radius"],
        ["m, line 4", "duration"],
        ["m, line 5", "functional"],
        ["m", "target_orbit"],
        ["--set branch=round", "solver.branch"],
    ]


@pytest.mark.parametrize("mass", [math.nan, -1, True, None, [1], {"kg": 1}, 10**400])
def test_a_tampered_document_is_refused_and_left_alone(mass):
    document = to_document(load(HEO)) | {"spacecraft": {"mass": mass}}
    before = copy.deepcopy(document)
    with pytest.raises(InputError, match=r"^summary\.json: spacecraft\.mass: "):
        from_document(document, "summary.json")
    assert document == before

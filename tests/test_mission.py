"""What a mission file means, with and without `--set`, and how it is written out again."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml

from lotraj.astro.bodies import BODIES, Body
from lotraj.errors import InputError
from lotraj.mission import (
    Engine,
    Mission,
    Orbit,
    SolverOptions,
    folder_name,
    from_document,
    json_schema,
    load,
    to_document,
)
from lotraj.mission.document import to_yaml
from lotraj.mission.kinds import kind_named

ROOT = Path(__file__).parent.parent
SHIPPED = sorted((ROOT / "missions").glob("*.yaml"))
HEO = ROOT / "missions/heo25-fuel.yaml"
REFERENCE = (ROOT / "docs/mission.md").read_text(encoding="utf-8")
START = Orbit((("p", 20000), ("e", 0.75)), 25, anomaly_deg=200)


def circle(radius_km, **angles):
    return Orbit((("a", radius_km), ("e", 0)), **angles)


def test_a_mission_resolves_to_its_numbers():
    assert load(HEO) == Mission(
        name="heo25-fuel",
        central_body=BODIES["earth"],
        mass_kg=1320,
        dry_mass_kg=None,
        engine=Engine("constant-thrust", 0.4, pytest.approx(14.709975)),
        initial_orbit=START,
        target_orbit=circle(42164),
        functional="fuel",
        duration_days=90,
    )


def test_a_power_limited_engine_derives_its_jet_power():
    engine = load(ROOT / "missions/heo25-power.yaml").engine
    assert engine == Engine("power-limited", power_w=pytest.approx(0.4 * 14709.975 / 2))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("GEO", circle(42164.17, is_geo=True)),
        ("{altitude: 500, i: 180}", circle(6878.137, i_deg=180)),
        ("{radius: 9000, e: 0, raan: -90}", circle(9000, raan_deg=270)),
        ("{radius: Free, i: free, mean_anomaly: free}", circle(None, i_deg=None)),
        (
            "{apoapsis_altitude: 1000, periapsis_altitude: free, eccentric_anomaly: 0}",
            Orbit((("periapsis_radius", None), ("apoapsis_radius", 7378.137)), 0, 0, 0, "eccentric_anomaly", 0),
        ),
    ],
)
def test_the_forms_of_an_orbit(written, expected):
    assert load(HEO, [f"target_orbit={written}"]).target_orbit == expected


def test_a_state_at_periapsis_against_the_vis_viva_equation():
    speed = math.sqrt(398600.4415 * (2 / 10000 - 1 / 20000))
    orbit = load(HEO, [f"target_orbit={{position: [0, 1e7 m, 0], velocity: [0, 0, {speed}]}}"]).target_orbit
    assert dict(orbit.shape) == pytest.approx({"p": 15000, "e": 0.5})
    assert [orbit.i_deg, orbit.raan_deg] == pytest.approx([90, 90])
    assert [math.cos(math.radians(angle)) for angle in (orbit.argp_deg, orbit.anomaly_deg)] == pytest.approx([1, 1])


CHANGES = [
    (["Duration=36 h"], {"duration_days": 1.5}),
    (["duration=1", "duration=2"], {"duration_days": 2}),
    (["functional=time"], {"functional": "time", "duration_days": None}),
    (["functional=thrust"], {"functional": "thrust"}),
    (["solver.model=averaged", "branch=Circular"], {"solver": SolverOptions("averaged", "circular")}),
    (["angular_range=70 rev", "tolerance=1e-9"], {"solver": SolverOptions(tolerance=1e-9, angular_range_deg=25200)}),
    (["dry_mass=1 t", "samples_per_revolution=72"], {"dry_mass_kg": 1000, "samples_per_revolution": 72}),
    (["exhaust_velocity=15", "thrust=300 mN"], {"engine": Engine("constant-thrust", 0.3, 15)}),
    (["power=3 kW", "engine.model=power-limited"], {"engine": Engine("power-limited", power_w=3000)}),
    (["initial_orbit.mean_anomaly=9"], {"initial_orbit": replace(START, anomaly_name="mean_anomaly", anomaly_deg=9)}),
    (["initial_orbit.true_anomaly=null"], {"initial_orbit": replace(START, anomaly_deg=None)}),
    (["initial_orbit.a=5e4"], {"initial_orbit": replace(START, shape=(("a", 50000), ("e", 0.75)))}),
    (["initial_orbit.radius=9000"], {"initial_orbit": circle(9000, i_deg=25, anomaly_deg=200)}),
    (["target_orbit.altitude=30000"], {"target_orbit": circle(36378.137)}),
    (["target_orbit.a=free"], {"target_orbit": circle(None)}),
    (["target_orbit.e=0.1"], {"target_orbit": Orbit((("a", 42164), ("e", 0.1)))}),
    (["target_orbit=geo", "target_orbit.i=5"], {"target_orbit": circle(42164.17, i_deg=5)}),
    (
        ["target_orbit.true_anomaly=5", "revolutions=0"],
        {"target_orbit": circle(42164, anomaly_deg=5), "revolutions": 0},
    ),
    (["central_body=Mars"], {"central_body": BODIES["mars"]}),
    (["mu=4e5"], {"central_body": Body(None, 4e5, 6378.137)}),
    (["name=025", "frame=GCRF", "epoch=null"], {"name": "025"}),
    (["name='null'"], {"name": "null"}),
    (["name='Étude: 🚀 #1'"], {"name": "Étude: 🚀 #1"}),
]


@pytest.mark.parametrize(("overrides", "changes"), CHANGES)
def test_set_changes_what_it_names_and_nothing_else(overrides, changes):
    assert load(HEO, overrides) == replace(load(HEO), **changes)


def test_set_reaches_a_component_of_a_vector():
    overrides = ["initial_orbit.position.2=0", "initial_orbit.velocity.2=0"]
    assert load(ROOT / "missions/earth-mars.yaml", overrides).initial_orbit.i_deg == 0


@pytest.mark.parametrize(("path", "overrides"), [(path, []) for path in SHIPPED] + [(HEO, sets) for sets, _ in CHANGES])
def test_every_written_form_gives_the_same_mission_again(path, overrides, tmp_path):
    mission = load(path, overrides)
    text = json.dumps(to_document(mission), allow_nan=False, indent="\t")
    assert from_document(json.loads(text), "summary.json") == mission
    jsonschema.Draft202012Validator(json_schema()).validate(json.loads(text))
    for written in (text, to_yaml(mission)):
        (tmp_path / "again.yaml").write_text(written)
        assert load(tmp_path / "again.yaml") == mission


def test_the_schema_accepts_the_shipped_missions_and_refuses_faults():
    jsonschema.Draft202012Validator.check_schema(json_schema())
    validator = jsonschema.Draft202012Validator(json_schema())
    for path in SHIPPED:
        validator.validate(json.loads(json.dumps(yaml.safe_load(path.read_text()), default=str)))
    good = yaml.safe_load(HEO.read_text())
    for fault in [{"thrust": 1}, {"spacecraft": {}}, {"duration": -1}, {"duration": None}, {"target_orbit": {"e": 2}}]:
        assert not validator.is_valid(good | fault)


def test_the_reference_names_every_key_and_its_example_is_valid(tmp_path):
    names = [key[-1] for kind in ("transfer", "maneuver") for key in kind_named(kind).outline.keys]
    assert [name for name in names if f"`{name}`" not in REFERENCE] == []
    (tmp_path / "example.yaml").write_text(re.findall(r"```yaml\n(.*?)```", REFERENCE, re.DOTALL)[0])
    assert load(tmp_path / "example.yaml") == replace(
        load(HEO), name="example", target_orbit=circle(42164.17, is_geo=True)
    )


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("gto-60N", "gto-60N"),
        ("GTO to GEO: 0.4 N", "GTO-to-GEO-0.4-N"),
        ("../up/and\\over", "up-and-over"),
        ("..", "mission"),
        ("-o", "o"),
        ("NUL.txt", "mission-NUL.txt"),
        ("Перелёт", "Перелёт"),
        ("軌" * 200, "軌" * 40),
    ],
)
def test_a_name_becomes_one_safe_folder(name, folder):
    assert folder_name(name) == folder


def test_an_altitude_whose_radius_could_not_be_read_back_is_refused():
    with pytest.raises(InputError, match="beyond the limit"):
        load(Path(__file__).parent.parent / "missions/leo-geo.yaml", ["target_orbit={altitude: 1e12}"])


def test_python_may_give_the_overrides_as_a_mapping():
    path = Path(__file__).parent.parent / "missions/heo25-fuel.yaml"
    values = {"mass": np.int64(900), "thrust": "1 N", "initial_orbit.i": 1e-3, "duration": None, "functional": "time"}
    texts = ["mass=900", "thrust=1", "initial_orbit.i=0.001", "duration=null", "functional=time"]
    assert load(path, values) == load(path, texts) != load(path)

"""Reading engines, reliability, constraints, ranges and model manoeuvres."""

import json
from pathlib import Path

import jsonschema
import pytest

from lotraj.astro.failures import rate_variables
from lotraj.errors import InputError
from lotraj.mission import Costs, Engine, Reliability, from_document, json_schema, load, to_document, unavailable
from lotraj.mission.document import to_yaml
from lotraj.numerics.formula import parse

HEO = Path(__file__).parent.parent / "missions/heo25-fuel.yaml"
IDEAL = "engine={model: power-limited, specific_mass: 0.02 kg/W}"
RISK = "reliability={failure_rate: 0.001}"
SAIL = ["central_body=sun", "initial_orbit={radius: 1 AU}", "target_orbit={radius: 2 AU}", "functional=time"]
MANEUVER = ["kind=maneuver", "maneuver=plane-change", "duration=2", "engine={model: power-limited}"] + [
    f"{key}=null" for key in ("spacecraft", "initial_orbit", "target_orbit")
]


@pytest.fixture(autouse=True)
def everything_available(monkeypatch):
    monkeypatch.setattr(unavailable, "FEATURES", [])


@pytest.mark.parametrize(
    ("overrides", "name", "expected"),
    [
        (["engine={model: stepped, power: 2 kW, levels: 3}"], "engine", Engine("stepped", power_w=2000, levels=3)),
        (
            ["engine={model: Stepped, thrust: 1, exhaust_velocity: 20, levels: 1, coast: no, steps: thrust}"],
            "engine",
            Engine("stepped", power_w=10_000, levels=1, coast=False, steps="thrust"),
        ),
        (
            ["engine.model=bounded-exhaust", "exhaust_velocity=20", "acceleration=0.3 mm/s^2"],
            "engine",
            Engine("bounded-exhaust", exhaust_velocity_km_s=20, acceleration_m_s2=3e-4),
        ),
        (
            [*SAIL, "engine={model: sail, characteristic_acceleration: 0.593 mm/s²}"],
            "engine",
            Engine("sail", lightness=pytest.approx(0.1, rel=1e-4)),
        ),
        ([IDEAL], "engine", Engine("power-limited", specific_mass_kg_kw=20)),
        ([IDEAL, RISK, "functional=cost", "costs.propellant=2"], "costs", Costs(0, 2)),
        (["failure_rate=0.7/week", "required=0.9"], "reliability", Reliability(pytest.approx(0.1), required=0.9)),
        (
            ["failure_rate=1e-3*(1 + tau/50)", "idle_failure_rate=1/4", "exponent=2", "launcher=0.98"],
            "reliability",
            Reliability(parse("0.001 * (1+tau/50)"), 2, 0.25, 0.98),
        ),
        (["min_altitude=200 km"], "min_altitude_km", 200),
        (["eclipses=true", "epoch=2026-01-01"], "eclipses", True),
        ([*MANEUVER, "size=3"], "size", 3),
        ([*MANEUVER, "engine={thrust: 2, isp: 1e6}"], "engine", Engine("constant-thrust", 2, 1e6)),
        ([*MANEUVER, "failure_rate=2*t"], "reliability", Reliability(parse("2*t"))),
    ],
)
def test_keys_resolve_and_are_written_out_again(overrides, name, expected, tmp_path):
    mission = load(HEO, overrides)
    assert getattr(mission, name) == expected
    document = json.loads(json.dumps(to_document(mission)))
    jsonschema.validate(document, json_schema())
    (tmp_path / "again.yaml").write_text(to_yaml(mission))
    assert from_document(document, "summary.json") == load(tmp_path / "again.yaml") == mission


def test_a_range_leaves_its_element_free_within_bounds(tmp_path):
    mission = load(HEO, ["target_orbit={altitude: {min: 1000}, i: {min: 1, max: 2}}", "target_orbit.i.max=3"])
    orbit = mission.target_orbit
    assert (orbit.shape, orbit.i_deg) == ((("a", None), ("e", 0)), None)
    assert orbit.ranges == (("a", (7378.137, None)), ("i", (1, 3)))
    (tmp_path / "again.yaml").write_text(to_yaml(mission))
    assert load(tmp_path / "again.yaml") == mission


def test_a_failure_rate_knows_time_radius_and_running_time():
    rate = load(HEO, ["failure_rate=t + 10*radius + 100*running_time"]).reliability.failure_rate
    assert rate.evaluate(rate_variables(1, 2, 3)) == 321


def test_a_power_that_the_functional_chooses_is_not_ignored_in_silence():
    mission = load(HEO, [IDEAL, RISK, "power=1 kW", "functional=expected-payload"])
    assert mission.engine.power_w is None
    assert "chooses the power itself" in mission.warnings[0]


@pytest.mark.parametrize(
    ("overrides", "says"),
    [
        (["levels=2"], "constant-thrust engine has no levels.*model: stepped"),
        (["specific_mass=20"], "has no specific_mass"),
        (["engine.model=stepped"], "engine.levels: missing"),
        (["engine.model=stepped", "levels=17"], "outside 1 to 16"),
        (["engine.model=stepped", "levels=2", "functional=time"], "needs a constant-thrust.*not a stepped one"),
        (["engine={model: stepped, levels: 2, steps: thrust, specific_mass: 9}"], "need the jet power"),
        (["engine={model: power-limited}"], "needs its jet power"),
        (["engine={model: bounded-exhaust, thrust: 1, acceleration: 1e-3, isp: 9}"], "only one of"),
        (["engine={model: bounded-exhaust, isp: 900}"], "or give acceleration"),
        (["engine={model: sail, lightness: 0.1}", "functional=time"], "needs central_body sun"),
        ([*SAIL, "engine={model: sail, characteristic_acceleration: 1}"], "lightness of 168.6.*mm/s2"),
        ([*SAIL, "engine={model: sail}"], "lightness: missing"),
        ([*SAIL, "engine={model: sail, lightness: 0.1}", RISK], "no engine to fail"),
        ([IDEAL, "functional=cost"], "reliability: missing"),
        (["engine={model: power-limited}", RISK, "functional=cost"], "specific_mass: missing"),
        (["costs.propellant=1"], "only functional cost"),
        (["required=0.9"], "failure_rate: missing"),
        ([RISK, "required=95"], "Give a probability"),
        ([RISK, "required=1"], "never makes it 1"),
        ([RISK, "idle_failure_rate=0.1"], "more often when off"),
        (["failure_rate=-1"], "outside 0"),
        (["failure_rate=1/0"], "outside 0"),
        (["failure_rate=1 + T"], r"column 5.*Did you mean t\?"),
        (["min_altitude=6000"], "initial_orbit is at most 5050.434 km high"),
        (["min_altitude=900", "target_orbit={a: {max: 9000}, e: 0.2}"], "target_orbit is at most 821.863 km"),
        (["eclipses=true"], "epoch: missing: the shadow"),
        (["target_orbit.i={min: 3, max: 2}"], "Swap them"),
        (["target_orbit.i={least: 3}"], "min and max"),
        (["target_orbit.raan={min: 3}"], "needs min and max"),
        (["target_orbit.radius={max: 300}"], "not above the surface"),
        (["target_orbit={periapsis_radius: {min: 9000}, a: {max: 8000}}"], "no ellipse"),
        (["target_orbit={apoapsis_radius: 9000, p: {min: 9500}}"], "no ellipse"),
        (["size=2"], "kind: maneuver"),
        (["kind=manoeuvre"], r"Did you mean maneuver\?"),
        ([*MANEUVER, "duration=2 d"], "not a plain number"),
        ([*MANEUVER, "failure_rate=r"], "unknown name r"),
        ([*MANEUVER, "engine.model=sail"], "no Sun"),
    ],
)
def test_one_contradiction_gives_one_message(overrides, says):
    with pytest.raises(InputError, match=says) as caught:
        load(HEO, overrides)
    assert "\n" not in str(caught.value)


def test_what_cannot_be_solved_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(unavailable, "FEATURES", ["engine.model=stepped reliability"])
    stepped = ["engine.model=stepped", "levels=2"]
    assert load(HEO, stepped).engine.levels == 2
    with pytest.raises(InputError, match="model stepped with reliability is not available"):
        load(HEO, [*stepped, RISK])

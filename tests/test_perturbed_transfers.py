"""Transfers under the forces: an independent flight, the averaged model, guesses, the equator and the ephemeris."""

import itertools
import logging

import erfa
import numpy as np
import pytest
from reference_forces import MU, Reference, tt_of
from support import columns, invoke, mission_from, orbit

import lotraj
from lotraj.problems.transfer import tesserals

UTC = "2021-03-04T05:06:07"
SPIRAL = f"""\
epoch: {UTC}
spacecraft: {{mass: 1000 kg}}
engine: {{thrust: 1.5 N, exhaust_velocity: 20 km/s}}
initial_orbit: {{p: 20000 km, e: 0.4, i: 15 deg, raan: 40 deg, argp: 25 deg, true_anomaly: 100 deg}}
target_orbit: {{a: 36000 km, e: 0.05, i: 6 deg, raan: 70 deg, argp: 10 deg}}
functional: fuel
duration: 12 d
perturbations: {{geopotential: 4x4, sun: true, moon: true}}
output: {{samples_per_revolution: 360}}
"""
AVERAGED, TWO_BODY = {"solver": {"model": "averaged"}}, {"perturbations": None}
VARIANTS = {"full": {}, "two-body": TWO_BODY, "averaged": AVERAGED, "averaged two-body": AVERAGED | TWO_BODY}
TIME = {"functional": "time", "duration": None}
STATE = "x_km y_km z_km vx_km_s vy_km_s vz_km_s"


def spiral(guess=None, **changes):
    return lotraj.solve(mission_from(SPIRAL, **changes), guess=guess)


@pytest.fixture(scope="module")
def results():
    return {name: spiral(**changes) for name, changes in VARIANTS.items()}


def independent_miss_km(result):
    rows = columns(result.trajectory, STATE)
    arrived, _ = Reference(UTC, 12, 4, 4, ("sun", "moon")).fly(rows[0], 0.0, result.controls, 1000.0, 20e3)
    return np.linalg.norm((arrived - rows[-1])[:3])


def test_an_independent_flight_arrives_where_the_table_does(results):
    assert "tesserals_in_costates" not in results["full"].summary
    assert independent_miss_km(results["full"]) < 0.01


def test_where_the_tesserals_cannot_enter_the_costates_the_flight_is_still_true(results, monkeypatch, caplog):
    monkeypatch.setattr(tesserals, "MOST_STEPS", 0)
    with caplog.at_level(logging.WARNING, "lotraj"):
        result = spiral()
    assert result.summary["tesserals_in_costates"] is False and "tesseral" in caplog.text
    assert result.summary["verification"]["position_miss_km"] < 0.01
    assert 0 < result.summary["propellant_kg"] - results["full"].summary["propellant_kg"] < 1e-5


def test_averaging_tells_what_the_forces_cost(results):
    used = {name: result.summary["propellant_kg"] for name, result in results.items()}
    assert used["averaged"] - used["averaged two-body"] == pytest.approx(used["full"] - used["two-body"], rel=0.2)


def test_averaged_j2_turns_the_node_at_its_secular_rate():
    """Between two orbits of which the second is where the first drifts to, all but nothing is to be done."""
    p, e, i, days = 8000.0, 0.1, np.radians(50), 5
    rate = 1.5 * 1.0826267e-3 * (6378.1363 / p) ** 2 * np.sqrt(MU["earth"] * ((1 - e**2) / p) ** 3) * 86400
    node, apse = np.degrees(days * rate * np.array([-np.cos(i), 2 - 2.5 * np.sin(i) ** 2])).tolist()
    ends = {"initial_orbit": {"p": p, "e": e, "i": 50}, "target_orbit": {"p": p + 1, "e": e, "i": 50}}
    ends["target_orbit"] |= {"raan": node, "argp": apse}
    engine, j2 = {"model": "power-limited", "power": 1000}, {"geopotential": "J2"}
    result = spiral(duration=days, frame="true-of-date", engine=engine, perturbations=j2, **ends, **AVERAGED)
    assert abs(node) > 10 and result.summary["delta_v_m_s"] < 1


@pytest.mark.parametrize(("source", "goal"), list(itertools.product(VARIANTS, ["full", "two-body", "averaged"])))
def test_any_result_is_a_guess_for_any_other(results, source, goal):
    result = spiral(results[source], **VARIANTS[goal])
    assert "averaged power-limited" not in [stage["name"] for stage in result.summary["stages"]]
    assert result.summary["final_mass_kg"] == pytest.approx(results[goal].summary["final_mass_kg"], abs=1e-5)


@pytest.mark.parametrize("changes", [{}, TIME, TIME | TWO_BODY], ids=["fuel", "time", "two-body"])
def test_geo_lies_in_the_equator_of_the_arrival(changes):
    result = spiral(target_orbit="geo", **{"duration": 16} | changes)
    r, v = np.split(columns(result.trajectory, STATE)[-1], 2)
    pole = np.cross(r, v) / np.linalg.norm(np.cross(r, v))
    arrival, departure = (erfa.pnm06a(*tt_of(result.summary[key]))[2] for key in ("arrival_utc", "departure_utc"))
    assert np.linalg.norm(pole - arrival) < 1e-8 < np.linalg.norm(pole - departure) / 50
    assert np.linalg.norm(r) == pytest.approx(42164.17, abs=1e-3)


@pytest.mark.parametrize("frame", ["ecliptic", "true-of-date"])
def test_the_forces_turn_with_the_frame(results, frame):
    axes = erfa.rx(np.radians(84381.448 / 3600), np.eye(3)) if frame == "ecliptic" else erfa.pnm06a(*tt_of(UTC))
    first, last = columns(results["full"].trajectory, STATE)[[0, -1]].reshape(2, 2, 3) @ axes.T
    start, target = ({"position": r.tolist(), "velocity": v.tolist()} for r, v in (first, last))
    turned = spiral(frame=frame, initial_orbit=start, target_orbit=target)
    assert turned.summary["final_mass_kg"] == pytest.approx(results["full"].summary["final_mass_kg"], abs=1e-5)


@pytest.mark.parametrize(
    "overrides",
    [
        [],
        ["functional=time", "duration=null"],
        ["functional=time", "duration=null", "solver.model=averaged"],
        ["epoch=2053-09-01", "departure_delay=30"],
    ],
    ids=["fuel", "time", "averaged time", "wait"],
)
def test_leaving_de421_exits_2_and_names_its_span(tmp_path, overrides):
    (tmp_path / "late.yaml").write_text(SPIRAL.replace(UTC, "2053-10-05"))
    options = [word for override in overrides for word in ("--set", override)]
    outcome = invoke("solve", tmp_path / "late.yaml", "-o", tmp_path / "out", *options)
    assert outcome.exit_code == 2
    assert "1899-07-29 to 2053-10-09" in " ".join(outcome.stderr.split())


def test_the_geopotential_alone_needs_no_ephemeris():
    late = spiral(epoch="2060-01-01", perturbations={"geopotential": "J2"}, **TIME)
    assert late.summary["arrival_utc"].startswith("2060-01")


def test_about_the_moon_the_sun_pulls_as_an_independent_flight_says():
    ends = {"initial_orbit": orbit("initial_orbit", p=9000), "target_orbit": orbit("target_orbit", a=7000)}
    engine = {"thrust": 0.15, "isp": 2000}
    result = spiral(central_body="moon", perturbations={"sun": True}, **ends, **TIME, engine=engine)
    rows, days = columns(result.trajectory, STATE), result.summary["duration_days"]
    arrived, _ = Reference(UTC, days, bodies=["sun"], centre="moon").fly(rows[0], 0.0, result.controls, 1000.0, 19613.3)
    assert np.linalg.norm((arrived - rows[-1])[:3]) < 0.01

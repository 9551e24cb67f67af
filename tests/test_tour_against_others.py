"""Tours against the indirect solver, closed forms, history and their own adjoint gradients."""

import json
import math
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import columns, invoke, mission_from, shipped, summary_in

import lotraj
from lotraj.astro.bodies import AU_KM, BODIES
from lotraj.astro.lambert import lambert
from lotraj.cli.display import describe
from lotraj.errors import InputError, NoSolutionError
from lotraj.results.stored import verify_folder
from lotraj.results.tour.layout import Piece

MU = BODIES["sun"].mu_km3_s2
TO_MARS = """\
kind: tour
spacecraft: {mass: 1000 kg}
engine: {thrust: 0.5 N, isp: 2000 s}
itinerary: [{body: earth, date: 2026-10-15, max_v_infinity: 0}, {body: mars, max_v_infinity: 0}]
functional: fuel
duration: 400 d
solver: {starts: 2}
"""


def tour(**changes):
    return lotraj.solve(mission_from(TO_MARS, **changes))


def circle(a_au, degrees, **stop):
    elements = {"epoch": "2030-01-01", "a": f"{a_au} AU", "e": 0, "mean_anomaly": degrees}
    return {"body": elements, "max_v_infinity": 0, **stop}


@pytest.fixture(scope="module")
def to_mars():
    return tour()


@pytest.fixture(scope="module")
def to_jupiter():
    return lotraj.solve(shipped("earth-mars-jupiter", "starts=4"))


def test_one_leg_agrees_with_the_indirect_solver(to_mars):
    ends = {"initial_orbit": {"body": "earth"}, "target_orbit": {"body": "mars"}, "departure_delay": 0}
    setting = {"kind": "rendezvous", "central_body": "sun", "epoch": "2026-10-15", "itinerary": None, "solver": None}
    indirect = lotraj.solve(mission_from(TO_MARS, **ends, **setting)).summary
    assert to_mars.summary["final_mass_kg"] == pytest.approx(indirect["final_mass_kg"], rel=5e-4)
    assert to_mars.summary["switches"] == indirect["switches"]


def test_the_costates_say_when_to_burn(to_mars):
    switching, thrust = to_mars.controls["switching"], to_mars.controls["thrust_n"]
    clear = np.abs(switching) > 0.01
    assert clear.sum() > 40 and set(thrust.round(12)) == {0, 0.5}
    assert ((switching > 0) == (thrust > 0))[clear].all()
    assert to_mars.costates["psi_m"][-1] == pytest.approx(1, abs=1e-5)


def test_five_seeds_find_the_known_way_to_jupiter(to_jupiter):
    others = [lotraj.solve(shipped("earth-mars-jupiter", f"seed={seed}", "starts=4")) for seed in range(1, 5)]
    masses = [result.summary["final_mass_kg"] for result in (to_jupiter, *others)]
    assert masses == pytest.approx([16022] * 5, abs=2)
    (flyby,) = to_jupiter.summary["flybys"]
    assert (flyby["date"][:10], flyby["altitude_km"]) == ("2024-03-18", pytest.approx(500, abs=0.01))


def test_the_optimum_is_stationary_by_the_composite_systems_gradients(to_mars):
    """The adjoint equations in Cartesian states share nothing with the optimiser's own derivatives."""
    summary, throttles = to_mars.summary, to_mars.steering[:, Piece.THROTTLE]
    meeting = summary["condition_gradients"][:6]
    by_throttle = np.array([each["throttle"] for each in meeting])
    by_steering = np.array([each["pitch"] + each["yaw"] for each in meeting])
    sizes = np.linalg.norm(by_steering, axis=1, keepdims=True)
    # The cost does not depend on the steering, so some sum of the conditions does not either.
    left, singular, _ = np.linalg.svd(by_steering / sizes, full_matrices=False)
    assert singular[-1] < 0.01 * singular[-2]
    # By that sum, a day of thrust is worth more during every burn than during any coast.
    worth = np.abs(left[:, -1] @ (by_throttle / sizes) / np.array(summary["gradient"]["throttle"]))
    assert worth[throttles == 1].min() > worth[throttles == 0].max()
    assert summary["gradient"]["thrust_0"] == pytest.approx(summary["propellant_kg"] / 0.5, rel=1e-6)


def test_impulses_between_circles_are_hohmanns():
    itinerary = [circle(1, 0, date=["2030-01-01", "2030-04-01"]), circle(1.5, 60)]
    changes = {"frame": "ecliptic", "duration": None, "max_duration": 300, "solver": {"starts": 4}}
    summary = tour(
        engine={"model": "chemical", "isp": 300, "midcourse_impulses": 0}, itinerary=itinerary, **changes
    ).summary
    speed = 1e3 * math.sqrt(MU / AU_KM)
    burns = [speed * (math.sqrt(1.2) - 1), speed / math.sqrt(1.5) * (1 - math.sqrt(0.8))]
    assert [each["delta_v_m_s"] for each in summary["impulses"]] == pytest.approx(burns, rel=1e-4)
    assert summary["final_mass_kg"] == pytest.approx(1000 * math.exp(-sum(burns) / 2941.995), rel=1e-5)


def test_the_grand_tour_is_near_voyagers():
    summary = lotraj.solve(shipped("grand-tour", "starts=6")).summary
    assert [flyby["date"][:4] for flyby in summary["flybys"][:2]] == ["1979", "1981"]
    assert (summary["arrival_utc"][:4], summary["delta_v_m_s"]) == ("1989", 0)


def test_the_thrust_that_is_chosen_gives_the_greatest_payload():
    def solved(thrust, guess=None):
        engine = {"thrust": thrust, "isp": 2000, "specific_mass": 30}
        return lotraj.solve(mission_from(TO_MARS, engine=engine), guess=guess)

    best = solved({"min": 0.1, "max": 2})
    thrust, payload = best.summary["design"]["engine.thrust"], best.summary["payload_kg"]
    assert payload == pytest.approx(best.summary["final_mass_kg"] - 30 * thrust * 19.6133 / 2)
    assert describe(best.summary).count("  payload ") == 1
    for factor in (0.98, 1.02):
        assert 0 < payload - solved(factor * thrust, best).summary["payload_kg"] < 2


def test_a_shortcut_keeps_to_the_floor():
    def lowest_au(constraints):
        itinerary = [circle(1, 0, date="2030-01-01"), circle(1, 30)]
        summary = tour(frame="ecliptic", itinerary=itinerary, constraints=constraints).summary
        return summary["min_radius_km"] / AU_KM

    assert lowest_au(None) < 0.9
    assert 0.91 <= lowest_au({"min_sun_distance": "0.91 AU"}) < 0.9101


def test_a_stage_is_dropped_and_a_sail_takes_over():
    stops = [
        circle(1, 0, date="2030-01-01", engine={"model": "chemical", "isp": 300, "midcourse_impulses": 0}),
        circle(0.8, -35, date="2030-06-01", drop_mass=100, engine={"model": "sail", "lightness": 0.3}),
        circle(0.8, -75),
    ]
    changes = {"frame": "ecliptic", "engine": None, "duration": None, "functional": "time"}
    result = tour(itinerary=stops, spacecraft={"mass": 1000, "dry_mass": 10}, **changes)
    first, second = result.summary["legs"]
    assert second["start_mass_kg"] == pytest.approx(1000 - first["propellant_kg"] - 100)
    rows, sailing = result.trajectory, result.trajectory["leg"] == 1
    r, push = columns(rows, "x_km y_km z_km")[sailing], columns(result.controls, "ux uy uz")[sailing]
    expected = 0.3e3 * MU * rows["mass_kg"][sailing] * np.vecdot(r, push) ** 2 / np.vecdot(r, r) ** 2
    assert result.controls["thrust_n"][sailing] == pytest.approx(expected, abs=1e-9)


def test_too_weak_an_engine_or_too_little_propellant_is_infeasible():
    with pytest.raises(NoSolutionError, match=r"infeasible.*lacks about .* km/s on the leg from earth to mars"):
        tour(engine={"thrust": 0.05, "isp": 2000})
    with pytest.raises(NoSolutionError, match=r"arrives with 725\.\d+ kg, below the dry_mass"):
        tour(spacecraft={"mass": 1000, "dry_mass": 800})


def test_a_guess_must_have_the_same_bodies(to_mars):
    with pytest.raises(InputError, match="its bodies"):
        lotraj.solve(shipped("earth-mars-jupiter"), guess=to_mars)


def test_the_result_does_not_depend_on_the_cores(to_jupiter, monkeypatch):
    monkeypatch.setattr("lotraj.problems.tour.workers.usable_cores", lambda: 2)
    monkeypatch.setattr("lotraj.problems.tour.workers.STARTS_PER_PROCESS", 1)
    shared = lotraj.solve(shipped("earth-mars-jupiter", "starts=4"))
    assert shared.summary["fingerprints"] == to_jupiter.summary["fingerprints"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda summary: summary["mission"]["itinerary"][1].update(min_altitude=501), "below its min_altitude"),
        (lambda summary: summary["legs"][1]["v_infinity_out_km_s"].reverse(), "the leg to itinerary.2 misses"),
        (lambda summary: summary["flybys"][0].update(altitude_km=600.0), "altitude_km is wrong"),
        (lambda summary: summary["mission"]["engine"].update(thrust=2.25), "thrust_n .* is outside"),
        (lambda summary: summary["mission"].update(constraints={"min_sun_distance": "1 AU"}), "below min_sun_distance"),
        (lambda summary: summary.update(final_mass_kg=16100.0), "final_mass_kg is given as 16100"),
    ],
)
def test_verify_finds_a_spoilt_tour(to_jupiter, tmp_path, spoil, message):
    to_jupiter.save(tmp_path)
    assert not verify_folder(tmp_path).faults
    summary = summary_in(tmp_path)
    spoil(summary)
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert re.search(message, "\n".join(verify_folder(tmp_path).faults))


@pytest.mark.parametrize(
    ("table", "arguments"),
    [
        ("family", ["continue", "--param", "thrust", "--to", "0.6", "--steps", "1"]),
        ("batch", ["batch", "--grid", "thrust=0.5:0.6:2", "--jobs", "1"]),
    ],
)
def test_studies_take_tours(to_mars, tmp_path, table, arguments):
    (tmp_path / "mars.yaml").write_text(TO_MARS)
    assert invoke(*arguments, tmp_path / "mars.yaml", "-o", tmp_path / "out").exit_code == 0
    masses = np.genfromtxt(tmp_path / "out" / f"{table}.csv", delimiter=",", names=True)["final_mass_kg"]
    assert masses[0] == pytest.approx(to_mars.summary["final_mass_kg"]) and masses[1] > masses[0]


def test_lambert_arcs_arrive_when_flown():
    random = np.random.default_rng(0)
    start, end = random.normal(size=(2, 30, 3))
    time, turns = random.uniform(0.5, 40, 30), random.integers(0, 3, 30)
    v1, v2 = lambert(start, end, time, turns, random.random(30) < 0.5)
    found = np.flatnonzero(np.isfinite(v1[:, 0]))
    assert set(turns[found]) == {0, 1, 2} and np.isfinite(v1[turns == 0]).all()

    def rates(_, y):
        return np.append(y[3:], -y[:3] / np.linalg.norm(y[:3]) ** 3)

    for k in found:
        flown = solve_ivp(rates, (0, time[k]), np.append(start[k], v1[k]), "DOP853", rtol=1e-9, atol=1e-10).y[:, -1]
        assert flown == pytest.approx(np.append(end[k], v2[k]), abs=0.02)

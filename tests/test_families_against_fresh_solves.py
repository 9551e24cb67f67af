"""`lotraj continue`."""

import json
from pathlib import Path

import numpy as np
import pytest
from study_support import description_in, fresh, numbers, rows_in, stamps, written
from support import ROOT, SHORT, invoke, summary_in

import lotraj
from lotraj.mission import to_document
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer import family as follower
from lotraj.problems.transfer import folds
from lotraj.problems.transfer.curves import Frame
from lotraj.problems.transfer.passage import ALONG, Passage
from lotraj.problems.transfer.routes import best_extremal
from lotraj.problems.transfer.setup import Transfer
from lotraj.studies.way import way_between

HEO_FUEL, HEO_TIME, CIRCLES = (
    ROOT / f"missions/{name}.yaml" for name in ("heo25-fuel", "heo25-time", "circular60-thrust")
)


@pytest.fixture(autouse=True)
def _here(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    written(".", "mission.yaml")


def family(mission, key, *options, sets=(), exit_code=0):
    done = invoke("continue", mission, "--param", key, *options, *(f"--set={text}" for text in sets), "-o", "out")
    assert done.exit_code == exit_code, done.stderr
    return rows_in("out", "family.csv"), description_in("out", "family"), done


def test_by_default_it_doubles_the_number_of_mission_yaml_in_ten_steps():
    assert invoke("continue", "--param", "duration").exit_code == 0
    rows = rows_in("results/mission-duration", "family.csv")
    assert numbers(rows, "duration") == list(range(120, 241, 12))
    # Averaged and power-limited, 1/m(T) − 1/m(0) falls as one over the duration.
    law = (1 / np.array(numbers(rows, "final_mass_kg")) - 1 / 1320) * numbers(rows, "duration")
    assert law == pytest.approx(law[0], rel=1e-7)


def test_rows_equal_fresh_solves_while_arcs_vanish_and_the_range_drifts():
    rows, _, _ = family(HEO_FUEL, "thrust", "--to", "330 mN", "--steps", 2)
    assert numbers(rows, "thrust") == [0.4, 0.365, 0.33]
    assert int(rows[2]["switches"]) < int(rows[0]["switches"]) / 2
    assert float(rows[2]["revolutions"]) > float(rows[0]["revolutions"]) + 2
    for row in rows[1:]:
        expected = fresh(HEO_FUEL, "propellant_kg", f"thrust={row['thrust']}")
        assert float(row["propellant_kg"]) == pytest.approx(expected, rel=1e-7)
    assert summary_in("out/point-001")["stages"][0]["name"] == "continuation"
    assert invoke("verify", "out/point-001").exit_code == 0


@pytest.mark.parametrize(
    ("mission", "change"),
    [
        (HEO_TIME, "thrust=0.41"),
        (HEO_TIME, "isp=1600"),
        (HEO_TIME, "initial_orbit.i=26"),
        (HEO_TIME, "initial_orbit.true_anomaly=205"),
        (HEO_TIME, "target_orbit.radius=43000"),
        (ROOT / "missions/debris-time.yaml", "target_orbit.i=6.5"),
    ],
)
def test_the_tangent_agrees_with_differences_of_shots(mission, change):
    first, last = lotraj.load(mission), lotraj.load(mission, [change])
    with np.errstate(all="ignore"):
        extremal = best_extremal(Transfer(first, Monitor()), None).but(tolerance=1e-12)
    passage = Passage(
        extremal, Frame(first, extremal.transfer.axes), way_between(to_document(first), to_document(last)), Monitor()
    )
    equations, start = passage.equations(False), np.append(extremal.z, 0.01)
    exact = equations.evaluate(start, ALONG[:, None]).jacobian[equations.rows, 0]
    ahead, behind = (equations.evaluate(start + h * ALONG, equations.basis).values for h in (1e-3, -1e-3))
    assert exact == pytest.approx((ahead - behind)[equations.rows] / 2e-3, abs=1e-3 * np.linalg.norm(exact))


@pytest.mark.parametrize(("first", "last"), [(30, 50), (50, 30)])
def test_the_eccentric_family_leaves_the_circular_one_at_the_published_inclination(first, last):
    rows, about, done = family(
        CIRCLES, "initial_orbit.i", "--to", last, "--steps", 2, sets=[f"initial_orbit.i={first}"]
    )
    assert {event["event"] for event in about["events"]} == {"branch point"} and "branch point" in done.stdout
    assert all(event["value"] == pytest.approx(38.36, abs=0.02) for event in about["events"])
    assert {float(row["initial_orbit.i"]): row["curve"] for row in rows} == {
        30: "circular",
        40: "eccentric",
        50: "eccentric",
    }
    curves = {(float(row["initial_orbit.i"]), row["curve"]): row for row in rows_in("out", "curves.csv")}
    assert len(curves) == 5 and curves[50, "circular"]["best"] == "false"
    circular = fresh(CIRCLES, "thrust_n", "initial_orbit.i=50", "branch=circular")
    assert float(curves[50, "circular"]["thrust_n"]) == pytest.approx(circular, rel=1e-7)


def test_a_curve_that_is_found_late_is_traced_back_to_the_rows_that_it_beats(monkeypatch):
    monkeypatch.setattr(follower, "SCOUT_AFTER", 100.0)
    monkeypatch.setattr(folds, "_kind", lambda before, after: None)
    rows, _, _ = family(CIRCLES, "initial_orbit.i", "--to", 48, "--steps", 2, sets=["initial_orbit.i=36"])
    assert [row["curve"] for row in rows] == ["circular", "eccentric", "eccentric"]
    assert summary_in("out/point-001")["thrust_n"] == pytest.approx(fresh(CIRCLES, "thrust_n", "initial_orbit.i=42"))


def test_a_slight_eccentricity_unfolds_the_branch_point_into_a_fold():
    """Two of the three extremals meet. Near a fold, their costs part as the distance to the power 3/2."""
    sets = ["initial_orbit.e=0.02", "initial_orbit.i=43"]
    _, about, _ = family(CIRCLES, "initial_orbit.i", "--to", 41.5, "--steps", 3, sets=sets)
    (fold,) = {round(event["value"], 2) for event in about["events"] if event["event"] == "fold"}
    rivals = [row for row in rows_in("out", "curves.csv") if row["best"] == "false"]
    gaps = [np.ptp([float(row["thrust_n"]) for row in rivals if row["initial_orbit.i"] == i]) for i in ("42.5", "42.0")]
    assert gaps[0] / gaps[1] == pytest.approx(((42.5 - fold) / (42 - fold)) ** 1.5, rel=0.1)


def test_the_angular_range_shows_an_optimum_in_every_revolution():
    rows, _, _ = family(HEO_TIME, "angular_range", "--steps", 9)
    days = np.array(numbers(rows, "duration_days"))
    assert numbers(rows, "angular_range") == pytest.approx(360 * np.array(numbers(rows, "revolutions")))
    assert days[0] == pytest.approx(fresh(HEO_TIME, "duration_days")) and days.argmin() == 0
    assert all(days[k] < min(days[k - 1], days[k + 1]) for k in (3, 6))


def test_no_delay_beats_the_best_departure_of_the_window():
    mission = ROOT / "missions/debris-time.yaml"
    rows, _, _ = family(mission, "departure_delay", "--to", "12 h", "--steps", 2)
    assert numbers(rows, "departure_delay") == pytest.approx(numbers(rows, "departure_delay_days")) == [0, 0.25, 0.5]
    assert float(rows[1]["duration_days"]) == pytest.approx(fresh(mission, "duration_days", "departure_delay=0.25"))
    assert min(numbers(rows, "duration_days")) >= fresh(mission, "duration_days", "departure_window=0.5") - 1e-7


def test_the_epoch_moves_by_a_span_of_time():
    mission = ROOT / "missions/debris-time.yaml"
    rows, _, _ = family(mission, "epoch", "--to", "2 d", "--steps", 1, sets=["epoch=2017-03-08"])
    assert [row["epoch"][:13] for row in rows] == ["2017-03-08T00", "2017-03-10T00"]
    assert float(rows[1]["duration_days"]) == pytest.approx(fresh(mission, "duration_days", "epoch=2017-03-10"))


def test_a_family_ends_where_the_thrust_no_longer_suffices_and_keeps_its_rows():
    sets = ["solver.model=averaged"]
    rows, about, done = family(HEO_FUEL, "thrust", "--to", 0.25, "--steps", 3, sets=sets, exit_code=3)
    assert [(row["thrust"], row["status"]) for row in rows] == [("0.4", "solved"), ("0.35", "solved")]
    assert (about["ended"]["value"], about["ended"]["status"]) == (0.3, "infeasible")
    assert "thrust = 0.3 N" in done.stderr and "too short" in done.stderr
    least = fresh(HEO_FUEL, "thrust_n", *sets, "functional=thrust", "thrust=null")
    assert about["events"][-1]["value"] == pytest.approx(least, rel=1e-2)


def test_a_shorter_family_leaves_no_rows_of_the_earlier_one_and_a_failed_one_leaves_all():
    family("mission.yaml", "power", "--steps", 3)
    written("out/point-003", "notes.txt", "mine")
    family("mission.yaml", "power", "--steps", 1)
    before = stamps("out")
    assert sorted(before) == ["point-000", "point-001"] and Path("out/point-003/notes.txt").is_file()
    rows, _, _ = family("mission.yaml", "power", sets=["dry_mass=1319"], exit_code=3)
    assert len(rows) == 2 and stamps("out") == before


def test_a_mission_without_a_follower_is_followed_by_guesses(monkeypatch):
    monkeypatch.setattr(follower, "can_follow", lambda mission: False)
    written(".", "short.yaml", SHORT)
    _, _, done = family("short.yaml", "duration", "--to", 5, "--steps", 1, "--json")
    last = json.loads(done.stdout)["rows"][-1]
    assert last["propellant_kg"] <= fresh("short.yaml", "propellant_kg", "duration=5")


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["powr"], "Did you mean"),
        (["i"], "ambiguous"),
        (["functional"], "one number"),
        (["dry_mass"], "--set"),
        (["target_orbit.i"], "--to"),
        (["initial_orbit.e"], "--to"),
        (["power", "--to", "3 kg"], "is a mass"),
        (["initial_orbit.i", "--to", "null"], "not a number"),
        (["angular_range"], "full model"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(arguments, says):
    done = invoke("continue", "--param", *arguments, "-o", "out")
    assert (done.exit_code, Path("out").exists()) == (2, False)
    assert says in done.stderr


def test_a_count_of_another_kind_takes_whole_steps():
    text = "kind: maneuver\nmaneuver: rest-to-rest\nsize: 1\nduration: 1\nfunctional: fuel\n"
    written(".", "rest.yaml", text + "engine: {model: stepped, levels: 1, coast: true}\n")
    rows, _, _ = family("rest.yaml", "levels", "--to", 3)
    assert numbers(rows, "cost") == pytest.approx([3 * (2 * n + 1) ** 2 / (n * (n + 1)) for n in (1, 2, 3)])

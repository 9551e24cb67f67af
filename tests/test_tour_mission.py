"""Reading a tour."""

import json
import re

import numpy as np
import pytest
from support import invoke, shipped

import lotraj
from lotraj.astro.bodies import AU_KM, DAY_S
from lotraj.astro.timescales import parse_date
from lotraj.mission import from_document, to_document
from lotraj.mission.reader import read_draft
from lotraj.studies.keys import number_at

TOUR = """\
kind: tour
spacecraft: {mass: 1000 kg}
engine: {thrust: 0.5 N, isp: 2000 s}
itinerary:
  - {body: earth, date: 2030-01-01, max_v_infinity: 1}
  - {body: venus, min_altitude: 300}
  - {body: mars}
functional: fuel
duration: 900 d
"""
ROCK = "{name: Rock, epoch: 2030-01-01, a: 2 AU, e: 0.5, true_anomaly: 90}"


def load(tmp_path, text, *overrides):
    (tmp_path / "tour.yaml").write_text(text)
    return lotraj.load(tmp_path / "tour.yaml", overrides)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("venus", "venis", r"line 6: itinerary.1.body: .*Did you mean venus\?"),
        ("min_altitude", "min_altitud", r"line 6: itinerary.1.min_altitud: unknown key. Did you mean min_altitude\?"),
        ("body: mars", "body: mars, min_altitude: 1", r"line 7: itinerary.2.min_altitude: only a flyby"),
        ("body: mars", "body: mars, engine: none", r"line 7: itinerary.2.engine: belongs to the leg that leaves"),
        ("min_altitude: 300", "drop_mass: 1 t", r"line 6: itinerary.1.drop_mass: leaves nothing"),
        ("min_altitude: 300", "date: 2029-01-01", r"line 6: itinerary.1.date: must be on or after 2030-01-02"),
        ("min_altitude: 300", "date: [2031-01-01, 2030-06-01]", r"line 6: .*closes before it opens"),
        ("min_altitude: 300", "date: 2035-01-01", r"line 9: duration: does not fit the itinerary's dates"),
        ("min_altitude: 300", "date: [2030-06-01,\n      2030-13-01]", r"line 7: itinerary.1.date: .*2030-13-01"),
        ("2030-01-01", "2060-01-01", r"line 5: itinerary.0.date: the DE421 ephemeris covers only"),
        ("date: 2030-01-01, ", "", r"line [45]: itinerary.0.date: a free launch needs an earliest date"),
        ("duration: 900 d\n", "", r"duration: missing: with no limit on time"),
        ("fuel", "time", r"line 9: duration: least time has no set duration"),
        ("thrust: 0.5 N", "thrust: {min: 2, max: 1}", r"line 3: engine.thrust: min, 2, is above max"),
        ("thrust: 0.5 N, ", "", r"line 3: engine.thrust: missing"),
        ("thrust: 0.5 N", "model: sail, lightness: 0.1", r"line 3: engine.isp: the model sail has no isp"),
        ("engine: {thrust: 0.5 N, isp: 2000 s}\n", "", r"engine: missing"),
        ("mars", ROCK.replace(", true_anomaly: 90", ""), r"line 7: itinerary.2.body.mean_anomaly: missing"),
        ("venus", ROCK, r"line 6: itinerary.1.min_altitude: a body without mu"),
        ("  - {body: venus, min_altitude: 300}\n  - {body: mars}\n", "", r"line 4: itinerary: has 1 bod"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    (tmp_path / "bad.yaml").write_text(TOUR.replace(old, new))
    done = invoke("check", tmp_path / "bad.yaml")
    assert done.exit_code == 2
    assert re.search(message, done.stderr), done.stderr
    assert "errors:" not in done.stderr


@pytest.mark.parametrize(
    "name", ["earth-mars-jupiter", "earth-venus-mercury", "earth-venus-mercury-sail", "grand-tour"]
)
def test_the_stored_and_the_printed_mission_read_back(name, tmp_path):
    mission = shipped(name)
    assert from_document(json.loads(json.dumps(to_document(mission))), "summary.json") == mission
    (tmp_path / "given.json").write_text(json.dumps(to_document(mission)))
    assert load(tmp_path, invoke("check", tmp_path / "given.json").stdout) == mission


def test_limits_on_dates_narrow_each_other(tmp_path):
    mission = load(tmp_path, TOUR, "itinerary.0.date=null", "itinerary.2.date=[2033-01-01, 2033-01-11]")
    days = (np.array(mission.windows) - parse_date("2033-01-01")) / DAY_S
    assert days == pytest.approx(np.array([[-900, -890], [-899, 9], [0, 10]]))


def test_a_free_launch_has_a_synodic_period_after_the_epoch(tmp_path):
    window = load(tmp_path, TOUR, "itinerary.0.date=free", "epoch=2030-01-01").windows[0]
    assert (window.low, np.ptp(window) / DAY_S) == (parse_date("2030-01-01"), pytest.approx(584, abs=1))


def test_a_small_body_is_where_its_elements_say(tmp_path):
    mission = load(tmp_path, TOUR.replace("mars", ROCK))
    assert mission.body_state(2, parse_date("2030-01-01"))[0] / AU_KM == pytest.approx([0, 1.5, 0], abs=1e-12)
    assert from_document(to_document(mission), "summary.json") == mission


def test_a_last_part_leads_on_to_what_it_holds(tmp_path):
    text = TOUR.replace("0.5 N", "{min: 0.1, max: 1}").replace("2030-01-01", "[2030-01-01, 2030-06-01]")
    short = load(tmp_path, text, "Thrust.MAX=300 mN", "date.1=2030-02-01")
    assert short == load(tmp_path, text, "engine.thrust.max=0.3", "itinerary.0.date.1=2030-02-01")
    assert short != load(tmp_path, text)


def test_a_study_can_vary_either_end_of_a_range(tmp_path):
    (tmp_path / "tour.yaml").write_text(TOUR.replace("0.5 N", "{min: 100 mN, max: 1}"))
    ends = [number_at(read_draft(tmp_path / "tour.yaml"), f"thrust.{end}", "--param") for end in ("min", "max")]
    assert [(end.value, end.unit) for end in ends] == [(0.1, "N"), (1, "N")]


def test_options_replace_other_spellings_and_a_specific_mass_asks_for_payload(tmp_path):
    mission = load(tmp_path, TOUR, "exhaust_velocity=30", "max_duration=500", "specific_mass=20")
    assert (mission.engine.exhaust_velocity_km_s, mission.duration_days, mission.functional) == (30, None, "payload")

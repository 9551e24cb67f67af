"""The campaign's draw, and a quick sample of the campaign and of its checks of optimality."""

import sys

import numpy as np
import pytest
from support import ROOT

from lotraj.astro.bodies import BODIES
from lotraj.mission import from_document

sys.path.append(str(ROOT))
from benchmarks.campaign.aim import aimed
from benchmarks.campaign.draw import GOAL_SHARES, draw
from benchmarks.campaign.relations import TOLERANCE, Variant
from benchmarks.campaign.run import Campaign

SEED = 1
DRAWS = [draw(SEED, number) for number in range(400)]


def is_quick(drawn):
    """Two-body, of some tens of revolutions, and without a large turn of the plane, which is slow."""
    start, target = drawn.fastest["initial_orbit"], drawn.fastest["target_orbit"]
    turn = max(abs(start[name] - target[name]) for name in ("i", "raan"))
    return 10 < drawn.revolutions < 60 and turn < 20 and "epoch" not in drawn.fastest


def test_every_draw_is_a_sound_mission_with_a_floor():
    assert all(from_document(drawn.fastest, drawn.name).min_altitude_km > 0 for drawn in DRAWS)
    assert draw(SEED, 7) == DRAWS[7] != draw(SEED + 1, 7)


def test_the_draw_is_wide():
    missions = [drawn.fastest for drawn in DRAWS]
    ends = [
        (mission["central_body"], mission[key]) for mission in missions for key in ("initial_orbit", "target_orbit")
    ]
    radii = [end["a"] / BODIES[body].radius_km for body, end in ends if body != "sun"]
    revolutions = [drawn.revolutions for drawn in DRAWS]
    assert {body for body, _ in ends} == {"earth", "moon", "mars", "sun"}
    assert {drawn.goal for drawn in DRAWS} == set(GOAL_SHARES)
    assert min(radii) < 1.1 and max(radii) > 15.5 and min(revolutions) < 0.6 and max(revolutions) > 1800
    assert {0, 90, 180} <= {end["i"] for _, end in ends}
    assert np.ptp([end["e"] for _, end in ends]) > 0.88
    features = {(m["kind"], "perturbations" in m, m["constraints"]["eclipses"]) for m in missions}
    assert len(features) == 8


def test_only_a_few_perturbed_transfers_are_aimed_anew_and_they_keep_their_start_and_their_forces():
    pairs = [(drawn.fastest, aimed(drawn).fastest) for drawn in DRAWS[:100]]
    moved = [(before, after) for before, after in pairs if before != after]
    assert 0 < len(moved) <= 6
    for before, after in moved:
        assert before["kind"] == "transfer" and before["perturbations"] == after["perturbations"]
        assert before["initial_orbit"] == after["initial_orbit"]
        assert before["target_orbit"].keys() == after["target_orbit"].keys()
        assert from_document(after, "aimed").min_altitude_km > 0


def test_a_breach_is_a_dearer_variant_or_any_difference_of_equals():
    assert Variant("more-thrust", {}).breach(9.0, 10.0) < 0 < Variant("more-thrust", {}).breach(11.0, 10.0)
    assert Variant("rescaled", {}, True, 2.0).breach(18.0, 10.0) == pytest.approx(0.1)


def test_a_sample_is_solved_and_its_optima_agree_with_their_variants(tmp_path):
    campaign = Campaign(tmp_path, ["--quiet", "--time-limit", "300"])
    attempts = campaign.solve([drawn for drawn in DRAWS if is_quick(drawn)][:4])
    assert [attempt.row["message"] for attempt in attempts] == [None] * 4
    checks = campaign.check([next(a for a in attempts if a.mission["functional"] == "fuel")], SEED)
    assert len(checks) >= 4
    assert [check.relation for check in checks if check.breach is None or check.breach > TOLERANCE] == []

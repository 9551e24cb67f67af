"""Draws of the campaign that need a fallback of the solver, each against another formulation of the same transfer."""

import sys

import numpy as np
import pytest
from support import ROOT

import lotraj
from lotraj.astro.bodies import BODIES
from lotraj.mission import from_document
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer import result_of as result_of_extremal
from lotraj.problems.transfer.drifting import along_coast
from lotraj.problems.transfer.setup import Transfer
from lotraj.problems.transfer.tesserals import with_tesserals

sys.path.append(str(ROOT))
from benchmarks.campaign.aim import aimed
from benchmarks.campaign.draw import draw

AVERAGED = {"solver": {"model": "averaged"}}


def result_of(mission, **changes):
    return lotraj.solve(from_document(mission | changes, "test"))


def days(mission, **changes):
    return result_of(mission, **changes).summary["duration_days"]


def test_a_least_time_that_lies_at_a_fold_is_that_of_the_averaged_model():
    nearly_coplanar = draw(4, 162).fastest
    assert days(nearly_coplanar) == pytest.approx(days(nearly_coplanar, **AVERAGED), rel=1e-3)


def test_a_rendezvous_gains_turns_in_the_shadow_and_takes_hardly_longer_than_the_transfer_to_the_orbit():
    rendezvous = draw(4, 47).fastest
    assert days(rendezvous) == pytest.approx(days(rendezvous, **AVERAGED), rel=5e-3)


def test_averaged_arcs_that_fold_are_had_from_a_weaker_engine():
    mission = {key: value for key, value in draw(4, 58).fastest.items() if key != "perturbations"}
    mission |= {"functional": "fuel", "duration": 336.0}
    full, averaged = (result_of(mission, **model).summary["propellant_kg"] for model in ({}, AVERAGED))
    assert full == pytest.approx(averaged, rel=2e-3)


def test_a_floor_does_not_hold_up_a_periapsis_that_a_short_flight_never_passes():
    mission = draw(4, 6).fastest
    floor_km = mission["constraints"]["min_altitude"]
    high, low = result_of(mission), result_of(mission, constraints={"min_altitude": floor_km / 2})
    periapses = high.trajectory["a_km"] * (1 - high.trajectory["e"])
    assert periapses.min() < BODIES["earth"].radius_km + floor_km / 2 < high.summary["min_radius_km"]
    assert high.summary["duration_days"] == pytest.approx(low.summary["duration_days"], rel=1e-6)


def test_the_least_time_from_a_coast_takes_all_of_the_thrust():
    def from_coast(document):
        with np.errstate(all="ignore"):
            return result_of_extremal(with_tesserals(along_coast(Transfer(from_document(document, "test"), Monitor()))))

    mission = aimed(draw(3, 13)).fastest
    least, engine = from_coast(mission).summary["duration_days"], dict(mission["engine"])
    thrust = engine.pop("thrust")
    weakest = from_coast(mission | {"functional": "thrust", "duration": least, "engine": engine})
    assert weakest.summary["thrust_n"] == pytest.approx(thrust, rel=1e-3)


def test_an_engine_that_turns_the_longitude_back_is_faster_than_a_weaker_one():
    mission = {key: value for key, value in draw(6, 60).fastest.items() if key != "perturbations"}
    weaker = mission["engine"] | {"thrust": mission["engine"]["thrust"] / 2}
    assert 0.5 < days(mission) / days(mission, engine=weaker) < 0.9


def test_perturbations_that_outrun_the_engine_are_named():
    with pytest.raises(lotraj.NoSolutionError, match="turn this orbit faster than the engine"):
        result_of(draw(5, 78).fastest)

"""The direct method and multiple shooting, against single shots and against the symmetries of a transfer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import FUNCTIONALS, SHORT, mission_from, solved

from lotraj.control.layout import ROWS, Var
from lotraj.control.segments import segmented
from lotraj.control.terms import Extra
from lotraj.problems.indirect.counting import with_failure_rate
from lotraj.problems.indirect.pricing import holding
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.nodes import by_nodes
from lotraj.problems.transfer.nodes.flight import STEP, sketch
from lotraj.problems.transfer.nodes.program import optimised
from lotraj.problems.transfer.routes import first_chain
from lotraj.problems.transfer.setup import Transfer

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def chain_of(**changes):
    return first_chain(Transfer(mission_from(SHORT, **changes), Monitor()))


@pytest.mark.parametrize("functional", ["power", "thrust", "time"])
def test_the_nonlinear_program_finds_the_cost_of_the_shooting(functional):
    chain = chain_of(**FUNCTIONALS[functional])
    best = chain.best()
    flight = optimised(sketch(chain.guides[0], best.model.law, best.minimised, 0.0))
    bridged = by_nodes(chain.guides[:1], chain.averaged.coast, best.model.law, best.minimised)[0].improved()
    assert bridged.cost == pytest.approx(best.cost, abs=1e-7)
    assert 0 < flight.cost - best.cost < STEP**2 / 12  # What a control loses by being constant over each step.


def test_the_jacobian_of_the_segments_against_differences():
    extremal = chain_of().best().but(tolerance=1e-13).cut()
    states = extremal.waypoints.states(extremal.z)
    equations = segmented(extremal.equations(True), extremal.shooting, extremal.waypoints.cuts, states, 0.1)
    z = np.append(extremal.z, states)
    direction = equations.basis @ np.random.default_rng(3).normal(size=(equations.basis.shape[1], 1)) / 100
    point, ahead, behind = (equations.evaluate(z + step * direction[:, 0], direction) for step in (0, 1e-4, -1e-4))
    assert_allclose(point.values[-states.size :], 0, atol=1e-9)
    rows = equations.rows
    assert_allclose(point.jacobian[rows, 0], (ahead.values - behind.values)[rows] / 2e-4, rtol=1e-5, atol=1e-7)


def test_segments_follow_an_extremal_to_where_single_shots_do():
    best = chain_of().best()
    goal = {Var.LOG_THRUST: best.z[Var.LOG_THRUST] + 0.2}
    single, cut = best.moved(goal), best.cut().moved(goal)
    assert cut.waypoints and not cut.joined().waypoints
    assert_allclose(cut.z, single.z, atol=1e-6)


def test_segments_count_the_failures_that_a_single_shot_does():
    best = chain_of(reliability={"failure_rate": 0.02, "required": 0.5}).best()
    single = holding(with_failure_rate(best).solved())
    cut = single.cut().solved()
    assert single.z[Extra.BUDGET] > 0.01
    assert_allclose(cut.values[ROWS:], single.values[ROWS:], atol=1e-6)


def test_a_plane_is_turned_over_far_out_at_a_cost_that_no_rotation_changes():
    def turned_over(i, raan):
        ends = [{"radius": 20000, "i": i + turn, "raan": raan} for turn in (0, 150)]
        keys = {"engine": {"thrust": 15, "exhaust_velocity": 30}, "constraints": {"min_altitude": 2000}}
        return solved(initial_orbit=ends[0], target_orbit=ends[1], **keys, functional="time", duration=None)

    one, other = turned_over(0, 0), turned_over(25, 70)
    assert "direct method" not in [stage["name"] for stage in solved().summary["stages"]]
    assert "multiple shooting" in [stage["name"] for stage in one.summary["stages"]]
    assert one.trajectory["a_km"].max() > 40000
    assert one.summary["delta_v_m_s"] < 2 * 4464  # What Edelbaum's spirals to infinity and back would take.
    assert other.summary["duration_days"] == pytest.approx(one.summary["duration_days"], rel=1e-5)

"""Adjoint gradients of seeded random composite systems, against central differences."""

import numpy as np
import pytest
from support import shipped

from lotraj.control.composite.backward import cost_seed, differentiate
from lotraj.control.composite.forward import fly
from lotraj.control.composite.points import worst_point
from lotraj.mission import from_document
from lotraj.problems.composite import evaluate_composite
from lotraj.problems.composite.start import first_flight
from lotraj.problems.monitor import Monitor


def random_mission(seed):
    """Two or three phases, in which every formula depends on all that it may, and the ends and the clocks move."""
    random = np.random.default_rng(seed)

    def wave(names, size=1.0):
        def mix():
            return " + ".join(f"{random.uniform(-1, 1):.3f}*{name}" for name in names)

        return f"{size}*sin({mix()})*{random.choice(['cos', 'tanh', 'atan'])}(1 + {mix()})"

    phases, before = [], []
    for number in range(random.integers(2, 4)):
        states, shared = [f"x{number}{k}" for k in range(random.integers(1, 4))], ["a", "b", "own"]
        at_end = [*states, "t", *shared]
        along = [*at_end, "u", f"w{number}"]
        phases.append(
            {
                "parameters": {"own": random.uniform(-1, 1)},
                "start": {name: wave([*before, *shared]) for name in states} | {"t": wave([*before, *shared], 0.3)},
                "controls": {
                    "u": {"values": random.uniform(-1, 1, 4).tolist(), "breaks": np.sort(random.random(3)).tolist()},
                    f"w{number}": {"segments": 3, "guess": random.uniform(-1, 1)},
                },
                "rates": {name: wave(along) for name in states},
                "until": f"t - 2 + {wave(at_end, 0.2)}",
                "running_cost": wave(along),
                "terminal_cost": wave(at_end),
                "end_conditions": [f"{wave(at_end)} == 0"],
                "path_conditions": [f"{wave(along)} <= 1", f"{wave(at_end)} >= 0"],
            }
        )
        before = [*states, "t"]
    document = {"kind": "composite", "parameters": {"a": 0.4, "b": -0.7}, "phases": phases}
    return from_document(document | {"solver": {"tolerance": 1e-13}}, "random")


def functionals(flight):
    return np.array([flight.cost, *(worst_point(flight, each).value for each in flight.code.system.conditions)])


@pytest.mark.parametrize("seed", range(8))
def test_every_derivative_of_every_functional(seed):
    flight = first_flight(random_mission(seed), None)
    code, z, step = flight.code, flight.z, 1e-5
    seeds = [cost_seed(flight), *(worst_point(flight, each).seed for each in code.system.conditions)]
    adjoint = np.array([differentiate(flight, each).gradient for each in seeds])
    differences = [
        functionals(fly(code, z + move)) - functionals(fly(code, z - move)) for move in step * np.eye(len(z))
    ]
    assert np.abs(adjoint).max(axis=1).min() > 1e-6
    np.testing.assert_allclose(adjoint, np.transpose(differences) / (2 * step), atol=2e-7, rtol=1e-6)


def test_a_random_system_passes_the_independent_flight_and_keys_shared_names_by_phase():
    summary = evaluate_composite(random_mission(0), Monitor()).summary
    assert summary["verification"]["relative_miss"] < 1e-8
    assert {"a", "b", "phase1.own", "phase2.own", "phase1.u", "phase2.u", "w0", "w1"} <= summary["gradient"].keys()
    assert [each.keys() for each in summary["condition_gradients"]] == [summary["gradient"].keys()] * len(
        summary["conditions"]
    )


def test_kazmerchuks_example_has_the_corrected_derivatives():
    summary = evaluate_composite(shipped("composite-example"), Monitor()).summary
    assert summary["status"] == "evaluated"
    assert summary["cost"] == pytest.approx(140.037196, abs=1e-6)
    found = [*(summary["gradient"][name] for name in ("a", "b", "p1", "p2")), *summary["gradient"]["u"]]
    assert found == pytest.approx([-1.28158, -2.20752, -5.27711, -6.83550, 14.19319, -4.02848], abs=1e-5)

"""The compiled DOP853 against SciPy's, and against closed forms where SciPy's events would miss an arc."""

import weakref

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from lotraj.numerics import ode
from lotraj.numerics.abi import LANES
from lotraj.numerics.fields import Field
from lotraj.numerics.library import Library
from lotraj.numerics.native.emit import Kernel, compile_kernels
from lotraj.numerics.ode import Accuracy, IntegrationError, System, propagate, trace

TIGHT = Accuracy(1e-12, 1e-12)
SCIPY = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-13, "dense_output": True}
START, PUSH = np.array([1.0, 0.2]), np.array([0.3, 0.0])


def pendulum(x, y, p):
    """Driven, and pushed by p[0] while mode p[1] is on."""
    return [y[1], -np.sin(y[0]) + 0.1 * np.cos(x) + p[0] * p[1]]


@pytest.fixture(scope="module")
def systems():
    x, y, p = ca.SX.sym("x"), ca.SX.sym("y", 2), ca.SX.sym("p", 2)
    expressions = {
        "pendulum": ca.vertcat(y[1], -ca.sin(y[0]) + 0.1 * ca.cos(x) + p[0] * p[1]),
        "angle": ca.vertcat(y[0] - p[0], y[1]),
        "timer": ca.vertcat(p[1], 0),
        "crest": ca.vertcat(ca.sin(x) - p[0], ca.cos(x)),
        "pole": y**2,
    }
    library = Library(compile_kernels(Kernel(name, x, y, p, out, LANES) for name, out in expressions.items()))
    field = {name: Field(library.address(name), keep=library) for name in expressions}
    return {
        "smooth": System(field["pendulum"], LANES),
        "switched": System(field["pendulum"], LANES, field["angle"], 1, 1),
        "timer": System(field["timer"], LANES, field["crest"], 1, 1),
        "pole": System(field["pole"], LANES),
    }


def switched_by_scipy(start, y, push, end=20.0):
    """The final state and the places of the switches. The mode is on while the angle exceeds the push."""

    def event(x, y, p):
        return y[0] - p[0]

    places, on = [start], y[0] > push
    while places[-1] < end:
        event.terminal, event.direction = True, -1 if on else 1
        arc = solve_ivp(pendulum, (places[-1], end), y, args=([push, on],), events=event, **SCIPY)
        places, y, on = [*places, arc.t[-1]], arc.y[:, -1], not on
    return y, places[1:-1]


def test_dense_output(systems):
    path = trace(systems["smooth"], np.array([0.0, 30.0]), START, PUSH[None], TIGHT)
    places = np.random.default_rng(1).uniform(0, 30, 200)
    assert_allclose(path(places), solve_ivp(pendulum, (0, 30), START, args=(PUSH,), **SCIPY).sol(places).T, atol=1e-9)


@pytest.mark.parametrize("tolerance", [1e-6, 1e-9, 1e-12])
def test_steps_and_error_are_like_scipys(systems, tolerance):
    truth = solve_ivp(pendulum, (0, 30), START, args=(PUSH,), **SCIPY).y[:, -1]
    ratios = []
    # At any one tolerance, the errors of the steps may cancel by luck.
    for near in tolerance * np.geomspace(0.5, 2, 9):
        theirs = solve_ivp(pendulum, (0, 30), START, args=(PUSH,), method="DOP853", rtol=near, atol=near)
        ours = propagate(systems["smooth"], (0, 30), START, PUSH, Accuracy(near, near), np.zeros((5, 0)))
        assert ours.steps < 1.2 * theirs.nfev / 12
        ratios.append(np.linalg.norm(ours.y - truth) / np.linalg.norm(theirs.y[:, -1] - truth))
    assert np.median(ratios) < 3
    assert_allclose(ours.rates, pendulum(30, ours.y, PUSH), atol=1e-14)


def test_pieces_take_their_own_parameters(systems):
    breaks, table = np.array([0.0, 1.5, 1.501, 7.0]), np.array([[0.3, 1.0], [-40.0, 1.0], [0.1, 1.0]])
    path, y = trace(systems["smooth"], breaks, START, table, TIGHT), START
    for start, end, p in zip(breaks, breaks[1:], table, strict=False):
        y = solve_ivp(pendulum, (start, end), y, args=(p,), **SCIPY).y[:, -1]
        assert_allclose(path(np.array([end]))[0], y, atol=1e-10)


def test_switches_against_events(systems):
    y, places = switched_by_scipy(0.0, START, PUSH[0])
    path = trace(systems["switched"], np.array([0.0, 20.0]), START, PUSH[None], TIGHT)
    assert len(places) >= 5
    assert_allclose(path.breaks[1:-1][np.diff(path.modes) != 0], places, atol=1e-9)
    assert_allclose(path(np.array([20.0]))[0], y, atol=1e-9)


def test_derivatives_across_switches_in_more_directions_than_lanes(systems):
    directions = np.random.default_rng(2).normal(size=(5, LANES + 3))
    directions[3] = 0  # The mode is no input.
    arrival = propagate(systems["switched"], (0, 20), START, PUSH, TIGHT, directions)

    def end(change):
        return switched_by_scipy(change[4], START + change[:2], PUSH[0] + change[2])[0]

    jacobian = np.column_stack([(end(step) - end(-step)) / 2e-5 for step in 1e-5 * np.eye(5)])
    assert_allclose(arrival.derivatives, jacobian @ directions, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("half_width", [1e-1, 1e-2, 1e-4])
@pytest.mark.parametrize("side", [1, -1], ids=["burns", "coasts"])
def test_arcs_far_shorter_than_a_step(systems, half_width, side):
    """The timer runs while sin x exceeds a level that is just below the crests, or just above the troughs."""
    level, by_level = np.array([side * np.cos(half_width), 0.0]), np.eye(5)[:, 2:3]
    arrival = propagate(systems["timer"], (0, 6 * np.pi), np.zeros(2), level, Accuracy(1e-12, 1e-12, 0.7), by_level)
    assert arrival.switches == 6
    assert (arrival.y[0] if side > 0 else 6 * np.pi - arrival.y[0]) == pytest.approx(6 * half_width, rel=1e-6)
    assert arrival.derivatives[0, 0] == pytest.approx(-6 / np.sin(half_width), rel=1e-6)


def test_a_path_outgrows_its_first_record(systems):
    path = trace(systems["smooth"], np.array([0.0, 600.0]), START, PUSH[None], TIGHT)
    arrival = propagate(systems["smooth"], (0, 600), START, PUSH, TIGHT, np.zeros((5, 0)))
    assert len(path.steps) > 1100
    assert_allclose(path(np.array([600.0]))[0], arrival.y, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "span", "start", "accuracy", "reason"),
    [
        ("pole", (0, 2), START, TIGHT, "step too small"),
        ("smooth", (0, 1), np.array([np.nan, 0.0]), TIGHT, "step too small"),
        ("smooth", (0, 1e9), START, Accuracy(1e-9, 1e-9, max_steps=50), "too many steps"),
        ("smooth", (1, 1), START, TIGHT, "empty"),
        ("smooth", (0, np.inf), START, TIGHT, "empty"),
    ],
)
def test_hopeless_integrations_end(systems, name, span, start, accuracy, reason):
    with pytest.raises(IntegrationError, match=reason):
        propagate(systems[name], span, start, PUSH, accuracy, np.zeros((5, 0)))


def test_the_arrays_of_a_path_outlive_the_compiled_loop(monkeypatch):
    arrays, address_of, loop = [], ode.address_of, ode.loop

    def watched(array):
        arrays.append(weakref.ref(array))
        return address_of(array)

    def checked(*addresses):
        assert len(arrays) == 5 and all(array() is not None for array in arrays)
        loop("sample_path", 5)(*addresses)

    monkeypatch.setattr(ode, "address_of", watched)
    monkeypatch.setattr(ode, "loop", lambda *_: checked)
    assert ode.Path.at_rest(0.0, np.array([2.0, 3.0]))(np.zeros(1)).tolist() == [[2.0, 3.0]]

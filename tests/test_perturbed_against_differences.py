"""The costate equations and the shooting Jacobian, with forces and moving ends, against central differences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import SHORT, mission_from, orbit

from lotraj.control.layout import COSTATES, VARIABLES, Law, Param, Row, Seen, Var, Y
from lotraj.control.models import Model
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.setup import Transfer

FORCES = {
    "J2": {"geopotential": "J2"},
    "zonals": {"geopotential": "30x0"},
    "tesserals": {"geopotential": "30x30"},
    "sun": {"sun": True},
    "moon": {"moon": True},
}
ALL = {"geopotential": "6x6", "sun": True, "moon": True}


def flight(perturbations, law=Law.SWITCHED, averaged=False, **changes):
    """No solution, just three turns with a low periapsis, on which a switched engine does switch."""
    low = orbit("initial_orbit", p=12_000, e=0.6, i=50)
    mission = mission_from(SHORT, epoch="2021-03-04", perturbations=perturbations, initial_orbit=low, **changes)
    transfer = Transfer(mission, Monitor())
    z = transfer.variables()
    z[: Var.PSI_SPENT + 1] = 0.4, -0.2, 0.1, -0.6, 0.2, 0.002, -0.75
    z[[Var.LOG_DURATION, Var.LOG_THRUST, Var.LOG_SMOOTHING, Var.LOG_FLOOR]] = np.log([11, 0.005, 0.3, 0.05])
    guess = Extremal(transfer, Model(law, averaged), z, tolerance=1e-13).perturbed(tesserals=not averaged)
    return guess.but({Var.DELAY: 0.7}).placed(transfer.start_longitude, 19.0)


def slopes(function, count, step):
    """A column for each variable, by the stencil of the fourth order."""

    def difference(change):
        return function(change) - function(-change)

    return np.transpose([8 * difference(h / 2) - difference(h) for h in step * np.eye(count)]) / (6 * step)


def time_rates(model, longitude, y, p):
    rates = model.rates(np.array([longitude]), y[None], p[None])[0]
    return np.where(np.arange(len(Y)) == Y.CLOCK, 1.0, rates) / rates[Y.CLOCK]


@pytest.mark.parametrize("force", FORCES)
def test_each_force_enters_all_rates_as_a_derivative_of_h(force):
    guess = flight(FORCES[force])
    launch = guess.shooting.launch(guess.z)
    # The tesserals are small beside J2, so they are told apart from the zonals rather than from no force.
    other = Model(Law.SWITCHED, forces=guess.model.forces if force == "tesserals" else None)
    launch.y[Y.CLOCK], launch.p[Param.THRUST] = 3.0, 0.0

    def share_of_h(longitude, change):
        """The longitude stands in the place of the clock, which is held."""
        x, y = np.array([longitude + change[Y.CLOCK]]), launch.y + change * (np.arange(len(Y)) != Y.CLOCK)
        ours, others = (model.observe(x, y, launch.p)[0, Seen.HAMILTONIAN] for model in (guess.model, other))
        return ours - others

    for longitude in np.linspace(0, 2 * np.pi, 7, endpoint=False):
        gradient = slopes(lambda change: share_of_h(longitude, change), len(Y), 1e-3)  # noqa: B023
        ours, others = (time_rates(model, longitude, launch.y, launch.p) for model in (guess.model, other))
        expected = np.append(gradient[COSTATES], -gradient[: COSTATES.start])
        assert_allclose(ours - others, expected, rtol=0, atol=1e-5 * np.abs(expected).max())


def test_unweighted_tesserals_move_the_states_but_no_costate():
    guess = flight(FORCES["tesserals"])
    launch, zonal = guess.shooting.launch(guess.z), Model(Law.SWITCHED, forces=guess.model.forces)
    weighted, without = (time_rates(model, 1.0, launch.y, launch.p) for model in (guess.model, zonal))
    launch.p[Param.TESSERALS] = 0.0
    unweighted = time_rates(guess.model, 1.0, launch.y, launch.p)
    expected = np.append(weighted[: COSTATES.start], without[COSTATES])
    assert_allclose(unweighted, expected, rtol=0, atol=1e-6 * np.abs(weighted - without).max())


@pytest.mark.parametrize("kind", ["transfer", "rendezvous"])
@pytest.mark.parametrize(
    ("law", "averaged"), [(Law.SWITCHED, False), (Law.POWER_LIMITED, False), (Law.ALWAYS_ON, True)], ids=str
)
def test_jacobian_by_every_variable(kind, law, averaged):
    moving = {"kind": kind, "target_orbit": orbit("target_orbit", true_anomaly=50)} if kind == "rendezvous" else {}
    guess = flight(ALL, law, averaged, **moving).but({Var.STRENGTH: 0.9, Var.COAST_STRENGTH: 0.8, Var.TESSERALS: 0.6})
    point, rows = guess.shooting(guess.z, np.eye(VARIABLES)), slice(Row.STEERING_HAMILTONIAN)
    assert point.kinks >= 4 or law is not Law.SWITCHED
    expected = slopes(lambda change: guess.shooting(guess.z + change, np.zeros((VARIABLES, 1))).values, VARIABLES, 2e-4)
    assert_allclose(point.jacobian[rows], expected[rows], rtol=1e-6, atol=1e-6)
    # The columns of the forces are too small for that test to see.
    for force in (Var.STRENGTH, Var.TESSERALS):
        misses = expected[: Row.MISS_NORM, force]
        assert_allclose(
            point.jacobian[: Row.MISS_NORM, force], misses, rtol=0, atol=1e-3 * np.abs(misses).max() + 1e-11
        )

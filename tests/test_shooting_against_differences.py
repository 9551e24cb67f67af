"""The exact Jacobian of the shooting function against central differences, and H along the flight."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import SHORT, mission_from

from lotraj.control.layout import COSTATES, VARIABLES, Law, Param, Row, Seen, Var, Y
from lotraj.control.models import Model
from lotraj.control.shooting import Shooting
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.setup import Transfer

every_model = pytest.mark.parametrize(
    "model",
    [Model(law, averaged) for averaged in (False, True) for law in Law],
    ids=lambda model: f"{model.law.value}-{'averaged' if model.averaged else 'full'}",
)


def shot(model):
    """No solution, just a flight of three turns on which a switched engine does switch."""
    transfer = Transfer(mission_from(SHORT), Monitor())
    z = transfer.variables()
    z[[Var.PSI_P, Var.PSI_EX, Var.PSI_EY, Var.PSI_IX, Var.PSI_IY]] = 0.4, -0.2, 0.1, -0.6, 0.2
    z[[Var.PSI_L, Var.PSI_SPENT, Var.BIAS]] = 0.002, -0.9, 0.01
    z[[Var.LOG_DURATION, Var.LOG_THRUST, Var.LOG_SMOOTHING, Var.LOG_FLOOR]] = np.log([19, 0.005, 0.3, 0.05])
    z[Var.END_LONGITUDE] = z[Var.START_LONGITUDE] + 19
    return Shooting(model, transfer.settings, 1e-13, lambda steps: None), z


@every_model
def test_jacobian_by_every_variable(model):
    shooting, z = shot(model)
    point, step = shooting(z, np.eye(VARIABLES)), 1e-4

    def difference(change):
        ahead, behind = (shooting(z + sign * change, np.zeros((VARIABLES, 0))).values for sign in (1, -1))
        return (ahead - behind)[: Row.STEERING_HAMILTONIAN]

    # The stencil of the fourth order.
    expected = np.column_stack([8 * difference(h / 2) - difference(h) for h in step * np.eye(VARIABLES)]) / (6 * step)
    assert_allclose(point.jacobian[: Row.STEERING_HAMILTONIAN], expected, rtol=1e-6, atol=1e-6)


def test_the_switched_shots_do_switch():
    shooting, z = shot(Model(Law.SWITCHED))
    assert shooting.arrival(z).switches >= 6
    averaged, always_on = (shot(Model(law, averaged=True))[0].arrival(z) for law in (Law.SWITCHED, Law.ALWAYS_ON))
    assert 0.2 < averaged.y[Y.SPENT] / always_on.y[Y.SPENT] < 0.8


@pytest.mark.parametrize("law", Law)
def test_hamiltonian_is_constant(law):
    shooting, z = shot(Model(law))
    path = shooting.path(z)
    places = path.breaks[:-1]
    p = np.tile(shooting.launch(z).p, (len(places), 1))
    if law is Law.SWITCHED:
        p[:, Param.ON] = path.modes
    hamiltonian = shooting.model.observe(places, path(places), p)[:, Seen.HAMILTONIAN]
    assert_allclose(hamiltonian, hamiltonian[0], rtol=1e-9)


@pytest.mark.parametrize("law", Law)
def test_averaged_rates_are_the_time_mean_of_the_full_ones(law):
    shooting, z = shot(Model(law, averaged=True))
    z[Var.PSI_L], z[Var.LOG_THRUST] = 0.0, np.log(1e-9)
    launch, full, longitudes = shooting.launch(z), Model(law), np.linspace(0, 2 * np.pi, 40_000, endpoint=False)
    y, p = (np.tile(vector, (len(longitudes), 1)) for vector in (launch.y, launch.p))
    if law is Law.SWITCHED:
        p[:, Param.ON] = full.observe(longitudes, y, p)[:, Seen.SWITCHING] > 0
    change = full.rates(longitudes, y, p).mean(axis=0)
    averaged = shooting.model.rates(np.zeros(1), y[:1], p[:1])[0]
    slow = [k for k in range(COSTATES.start) if k != Y.CLOCK]
    # The plain mean finds each switch only to within one of its samples.
    tolerance = 1e-4 if law is Law.SWITCHED else 1e-6
    assert_allclose(averaged[slow], change[slow] / change[Y.CLOCK], atol=tolerance * 1e-9, rtol=0)

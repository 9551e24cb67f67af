"""An extremal is the same flight in whichever axes it is shot."""

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import FUNCTIONALS, SHORT, columns, mission_from

from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer import axes, result_of
from lotraj.problems.transfer.routes import best_extremal
from lotraj.problems.transfer.setup import Transfer

POINT = {"target_orbit": yaml.safe_load(SHORT)["target_orbit"] | {"true_anomaly": 40}}


@pytest.mark.parametrize("changes", [{}, FUNCTIONALS["time"], POINT])
def test_turned_axes_leave_the_flight_as_it_is(changes, monkeypatch):
    rotation = Rotation.from_rotvec([0.3, -0.5, 2.0]).as_matrix()
    with np.errstate(all="ignore"):
        best = best_extremal(Transfer(mission_from(SHORT, **changes), Monitor()), None)
        assert axes.in_steady_axes(best) is best
        monkeypatch.setattr(axes, "steady_rotation", lambda *_: rotation)
        turned = axes.in_steady_axes(best)
        ends = [
            columns(result_of(extremal).trajectory, "x_km y_km z_km mass_kg")[[0, -1]] for extremal in (best, turned)
        ]
    assert_allclose(turned.transfer.axes, rotation @ best.transfer.axes)
    assert turned.cost == pytest.approx(best.cost, abs=1e-7)
    assert_allclose(*ends, atol=0.1)

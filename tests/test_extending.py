"""The examples of docs/extending.md, put where that page says."""

import json
import re
import shutil

import casadi as ca
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import MU_EARTH, ROOT, SHORT, columns, run

from lotraj.astro import ephemeris
from lotraj.astro.bodies import AU_KM, DAY_S
from lotraj.astro.timescales import parse_date
from lotraj.control.layout import VARIABLES, Law, Param, Y
from lotraj.control.symbolic import propulsion
from lotraj.control.symbolic.dynamics import full_kernels
from lotraj.control.terms import FIRST_EXTRA, PARAMETERS, Extra, Terms
from lotraj.results.stored import open_result

FORCE, LINE, ENGINE = re.findall(r"```python\n(.*?)```", (ROOT / "docs/extending.md").read_text("utf-8"), re.DOTALL)
EPOCH, AREA_M2_KG = "2026-05-01", 5.0


def test_a_force_takes_one_file_and_one_line(tmp_path):
    forces = shutil.copytree(ROOT / "lotraj", tmp_path / "lotraj") / "astro/forces"
    (forces / "sunlight.py").write_text(FORCE)
    names = (forces / "added.py").read_text("utf-8")
    (forces / "added.py").write_text(re.sub(r"^NAMES.*\n", LINE, names, flags=re.MULTILINE), "utf-8")
    mission = f"{SHORT}epoch: {EPOCH}\nperturbations: {{sunlight: {AREA_M2_KG}}}\n"
    done = run("solve", "-", "--json", "-o", "out", input=mission, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["mission"]["perturbations"] == {"sunlight": AREA_M2_KG}

    result = open_result(tmp_path / "out")
    off = result.controls["thrust_n"] == 0
    coast = max(np.split(np.arange(len(off)), np.flatnonzero(np.diff(off)) + 1), key=lambda rows: off[rows].sum())
    states = columns(result.trajectory, "x_km y_km z_km vx_km_s vy_km_s vz_km_s")[coast]
    span = result.trajectory["time_days"][coast[[0, -1]]] * DAY_S

    def miss_km(area_m2_kg):
        def rates(seconds, y):
            away = y[:3] - ephemeris.state("sun", "earth", parse_date(EPOCH) + seconds)[0]
            light = 4.54e-9 * area_m2_kg * AU_KM**2 * away / np.linalg.norm(away) ** 3
            return [*y[3:], *(light - MU_EARTH * y[:3] / np.linalg.norm(y[:3]) ** 3)]

        end = solve_ivp(rates, span, states[0], "DOP853", rtol=1e-12, atol=1e-12).y[:3, -1]
        return np.linalg.norm(end - states[-1, :3])

    assert miss_km(AREA_M2_KG) < 1e-4 < 0.1 < miss_km(0.0)


@pytest.mark.parametrize(("blend", "share"), [(0.0, 1.0), (1.0, 1 / 4)])
def test_an_engine_is_its_term_of_the_hamiltonian(monkeypatch, blend, share):
    """On a circle of 2 AU, with the thrust along the track, Gauss's equation gives dp/dL = 2·p³·acceleration."""
    exec(ENGINE, names := {})
    monkeypatch.setattr(propulsion, "engine", names["solar_electric"])
    kernel = next(full_kernels(Law.SWITCHED, terms=Terms(sail=True)))
    y, p = np.zeros(len(Y)), np.zeros(PARAMETERS)
    y[[Y.P, Y.PSI_P, Y.PSI_SPENT]] = 2.0, 1.0, -1.0
    p[[Param.THRUST, Param.ON]] = 1e-3, 1.0
    p[FIRST_EXTRA - VARIABLES + np.array([Extra.BLEND, Extra.LENGTH_UNIT])] = blend, AU_KM
    rates = ca.Function("rates", [kernel.x, kernel.y, kernel.p], [kernel.out])(0.0, y, p).full().ravel()
    assert rates[Y.P] == pytest.approx(2 * 2.0**3 * 1e-3 * share)
    assert rates[Y.SPENT] == pytest.approx(2.0**1.5 * 1e-3 * share)

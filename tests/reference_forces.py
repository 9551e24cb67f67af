"""A force model and a propagator that share nothing with lotraj: satkit's EGM96, ERFA, jplephem and SciPy."""

import re
from importlib.resources import files

import erfa
import numpy as np
import satkit
from jplephem.spk import SPK
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline, make_interp_spline

# EGM96 is compiled into satkit. This makes any other need of data an error instead of a download.
satkit.utils.set_offline(True)

MU = {"earth": 398600.4415, "sun": 132712440040.944, "moon": 4902.800076}
DAY_S = 86400.0


def tt_of(utc):
    """A Julian date in two parts."""
    *fields, seconds = re.split("[-T:]", utc.rstrip("Z"))
    return erfa.taitt(*erfa.utctai(*erfa.dtf2d("UTC", *map(int, fields), float(seconds))))


def de421(segment, tt, seconds):
    """Positions in km, a row for each time after `tt`."""
    days = tt[1] + np.asarray(seconds) / DAY_S
    with SPK.open(str(files("skyfield_data") / "data" / "de421.bsp")) as kernel:
        return kernel[segment].compute(tt[0], days + erfa.dtdb(tt[0], days, 0.0, 0.0, 0.0, 0.0) / DAY_S).T


class Reference:
    """The forces for so many `days` from a UTC date, with no leap second in between. GCRF, km and s."""

    def __init__(self, utc, days, degree=0, order=0, bodies=(), centre="earth"):
        self.mu, self.degree, self.order, tt = MU[centre], degree, order, tt_of(utc)
        seconds = np.arange(-4 * 900.0, days * DAY_S + 5 * 900.0, 900.0)
        places = {
            "sun": de421((0, 10), tt, seconds) - de421((0, 3), tt, seconds),
            "moon": de421((3, 301), tt, seconds),
            "earth": de421((3, 399), tt, seconds),
        }
        self.bodies = [(MU[name], CubicSpline(seconds, places[name] - places[centre])) for name in bodies]
        self.pole = CubicSpline(seconds, erfa.c2i06a(tt[0], tt[1] + seconds / DAY_S))
        self.ut1 = erfa.taiutc(*erfa.tttai(*tt))

    def acceleration(self, seconds, r):
        total = -self.mu * r / np.linalg.norm(r) ** 3
        if self.degree:
            axes = self.earth_fixed_axes(seconds)
            field = satkit.gravity(1e3 * axes @ r, model=satkit.gravmodel.egm96, degree=self.degree, order=self.order)
            total = axes.T @ field / 1e3
        for mu, place in self.bodies:
            body = place(seconds)
            total += mu * ((body - r) / np.linalg.norm(body - r) ** 3 - body / np.linalg.norm(body) ** 3)
        return total

    def earth_fixed_axes(self, seconds):
        return erfa.rz(erfa.era00(self.ut1[0], self.ut1[1] + seconds / DAY_S), self.pole(seconds))

    def coast(self, state, start, end, push=lambda seconds: 0.0, tolerance=1e-13):
        def rates(seconds, y):
            return np.append(y[3:], self.acceleration(seconds, y[:3]) + push(seconds))

        return solve_ivp(rates, (start, end), state, "DOP853", rtol=tolerance, atol=tolerance).y[:, -1]

    def fly(self, state, start, controls, mass_kg, exhaust_m_s):
        """Under a constant-thrust table of controls, arc by arc. Gives the last state and mass."""
        seconds, direction = start + controls["time_days"] * DAY_S, np.transpose([controls[f"u{a}"] for a in "xyz"])
        for rows in np.split(np.arange(len(seconds)), np.flatnonzero(np.diff(seconds) == 0) + 1):
            first, last, thrust_n = seconds[rows[0]], seconds[rows[-1]], controls["thrust_n"][rows[0]]
            aim = make_interp_spline(seconds[rows], direction[rows], k=min(5, len(rows) - 1))
            state = self.coast(state, first, last, _push(aim, first, mass_kg, thrust_n, exhaust_m_s), 1e-12)
            mass_kg -= thrust_n / exhaust_m_s * (last - first)
        return state, mass_kg


def _push(aim, start, mass_kg, thrust_n, exhaust_m_s):
    return lambda seconds: 1e-3 * thrust_n * aim(seconds) / (mass_kg - thrust_n / exhaust_m_s * (seconds - start))

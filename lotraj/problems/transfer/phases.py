"""Where in a revolution it is best to start and to end, by first-order averaging.

H is constant, so ψ_L makes up for what the engine's term lacks of its mean: ψ_L = (H − H_engine)/L̇. The cost
falls at the rate ψ_L with the longitude of the start, and rises at that rate with the longitude of the end.
"""

import numpy as np

from lotraj.control.layout import Seen, Y
from lotraj.control.models import Model
from lotraj.numerics.fields import Array
from lotraj.problems.transfer.setup import TURN

_GRID = np.linspace(0, TURN, 240, endpoint=False)


class Revolution:
    """One revolution with the time, the states and the slow costates of `y` frozen. `y` is of the full model."""

    def __init__(self, model: Model, y: Array, p: Array) -> None:
        self.model, self.y, self.p = model, y.copy(), p.copy()
        self.y[Y.PSI_L] = 0.0
        self.engine, self.rate = self._engine_and_rate(_GRID)
        self.mean_motion = 1 / np.mean(1 / self.rate)
        self.mean_engine = np.mean(self.engine / self.rate) * self.mean_motion

    def psi_l(self, longitude: float, secular: float) -> float:
        """ψ_L at a longitude, where `secular` is the costate of the mean longitude."""
        engine, rate = self._engine_and_rate(np.array([longitude]))
        return float((self.mean_engine + secular * self.mean_motion - engine[0]) / rate[0])

    def secular(self, longitude: float, psi_l: float) -> float:
        """The inverse of `psi_l`."""
        engine, rate = self._engine_and_rate(np.array([longitude]))
        return float((psi_l * rate[0] + engine[0] - self.mean_engine) / self.mean_motion)

    def best_longitudes(self, is_start: bool) -> list[float]:
        """The local minima of the cost that are worth a try, best first."""
        cost = np.cumsum((self.mean_engine - self.engine) / self.rate) * (-1 if is_start else 1)
        minima = np.flatnonzero((cost <= np.roll(cost, 1)) & (cost <= np.roll(cost, -1)))
        minima = minima[cost[minima] <= cost.min() + 0.5 * np.ptp(cost)]
        return list(_GRID[minima[np.argsort(cost[minima])][:2]] + _GRID[1] / 2)

    def _engine_and_rate(self, longitudes: Array) -> tuple[Array, Array]:
        engine = self.model.observe(longitudes, self.y, self.p)[:, Seen.BEST_HAMILTONIAN]
        return engine, kepler_rate(self.y, longitudes)


def kepler_rate(y: Array, longitudes: Array) -> Array:
    return (1 + y[Y.EX] * np.cos(longitudes) + y[Y.EY] * np.sin(longitudes)) ** 2 / y[Y.P] ** 1.5


def nearest_turn(longitude: float, near: float) -> float:
    return longitude + TURN * round((near - longitude) / TURN)

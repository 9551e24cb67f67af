"""A flight at the nodes of the direct method, and the first sketch of one."""

from typing import NamedTuple

import numpy as np

from lotraj.astro.elements import mean_anomaly, true_anomaly
from lotraj.control.layout import ELEMENTS, KICKS, Law, Row, Seen, Var, Y
from lotraj.control.models import Model
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.phases import nearest_turn

STEP = 0.45
"""Of Sundman's variable, which a circular orbit sweeps at the rate of its longitude."""
PUSH = 3.0
"""Times the acceleration."""
FEWEST_NODES, MOST_NODES = 40, 3000
LONGITUDE, TIME = Y.CLOCK, Y.SPENT + 1
"""A node holds the elements, the longitude, what is spent, and the time."""


class Flight(NamedTuple):
    problem: Extremal
    """It gives the engine's law and the ends. Its costates mean nothing."""
    nodes: Array
    controls: Array
    """Between the nodes, in units of the thrust."""
    step: float
    push: float
    cost: float = np.inf
    costates: Array = np.zeros(0)
    pressures: Array = np.zeros(0)
    """The floor's multiplier at each node."""

    @property
    def periapses(self) -> Array:
        return self.nodes[:, Y.P] / (1 + np.hypot(self.nodes[:, Y.EX], self.nodes[:, Y.EY]))


def sketch(guide: Extremal, law: Law, minimised: Var, more_range: float) -> Flight:
    """The path of an averaged extremal, lifted above the floor and stretched to longitudes that the mission allows."""
    transfer = guide.transfer
    duration = guide.duration if minimised is Var.LOG_DURATION else transfer.duration
    y, p = _mean_path(guide)
    problem = Extremal(transfer, Model(law), guide.z[: Var.TARGET + 6].copy(), minimised)
    problem = problem.but({Var.LOG_DURATION: np.log(duration), Var.FLOW: transfer.flow, Var.STRENGTH: 0.0})
    problem = problem.but({Var.COAST_STRENGTH: 0.0, Var.BIAS: 0.0})
    if transfer.thrust and not transfer.power and transfer.mission.functional != "thrust":
        problem = problem.but({Var.LOG_THRUST: np.log(transfer.thrust)})

    e_vector = y[:, Y.EX] + 1j * y[:, Y.EY]
    a, apsis = y[:, Y.P] / (1 - np.abs(e_vector) ** 2), np.angle(e_vector)
    e = np.minimum(np.abs(e_vector), np.maximum(1 - transfer.least_periapsis / a, 0.0))
    y[:, Y.P], y[:, Y.EX], y[:, Y.EY] = a * (1 - e**2), e * np.cos(apsis), e * np.sin(apsis)
    times = np.linspace(0, duration, len(y))
    swept = np.cumsum(a**-1.5) * times[1]
    wished = guide.angular_range * duration / guide.duration if guide.holds_range else swept[-1]
    placed = problem.placed(apsis[0], max(wished + more_range, wished / 2))
    if more_range and np.allclose(placed.z, problem.placed(apsis[0], wished).z):
        raise Stalled("the mission allows no other range")

    first, last = (
        nearest_turn(apsis[k] + mean_anomaly(longitude - apsis[k], e[k]), longitude)
        for longitude, k in zip(placed.longitudes, (0, -1), strict=True)
    )
    if minimised is Var.LOG_DURATION and not transfer.is_phased:
        times *= max((last - first) / swept[-1], 0.5)
    mean = first + (last - first) * (swept - swept[0]) / (swept[-1] - swept[0])
    longitudes = apsis + true_anomaly("mean_anomaly", mean - apsis, e)
    b1 = 1 + e * np.cos(longitudes - apsis)
    by_angle, by_time = np.abs(np.gradient(longitudes)) / np.sqrt(b1), times[1] * (b1 / y[:, Y.P]) ** 1.5
    push = PUSH * min(guide.thrust, placed.thrust)
    sundman = np.cumsum(
        np.where(b1 > 1, by_angle, (by_angle + by_time) / 2) + times[1] * push * np.sqrt(y[:, Y.P]) / b1
    )
    if not sundman[-1] < STEP * MOST_NODES:
        raise Stalled("the flight is too long for the direct method")

    places = np.linspace(sundman[0], sundman[-1], max(int(sundman[-1] / STEP), FEWEST_NODES))
    rows = np.column_stack([np.interp(places, sundman, column) for column in (*y.T, longitudes, times)])
    primer = Model(Law.POWER_LIMITED).observe(rows[:, -2], rows[:, : len(Y)], p)[:, : Seen.SWITCHING]
    controls = (primer[1:] + primer[:-1]) / 2 / (np.sqrt(np.mean(primer**2) * 3) + 1e-300)
    nodes = np.column_stack([rows[:, ELEMENTS], rows[:, -2], np.zeros(len(rows)), rows[:, -1]])
    return Flight(placed, nodes, controls * min(1.0, guide.thrust / placed.thrust), places[1] - places[0], push)


def _mean_path(guide: Extremal) -> tuple[Array, Array]:
    """Rows evenly apart in time, and the parameters. If the guide is only a coast, they go straight to its target."""
    shares, p = np.linspace(0, 1, 10_000), guide.shooting.launch(guide.z).p
    y = guide.shooting.path(guide.z)(shares * guide.duration)[:, : len(Y)]
    if np.isnan(guide.values[Row.SPENT]) and not guide.z[KICKS].any():
        misses = guide.shooting(guide.z, np.zeros((len(guide.z), 0))).values[: Row.MISS_CLOCK]
        y[:, Y.P] *= np.exp(-shares * misses[Y.P])
        y[:, Y.EX : Y.CLOCK] -= shares[:, None] * misses[Y.EX :]
    return y, p

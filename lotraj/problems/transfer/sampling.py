"""An extremal's path, sampled densely: its steering polynomials and the figures that need more than the rows."""

from dataclasses import dataclass

import numpy as np

from lotraj.control.layout import Law, Param, Seen, Y
from lotraj.control.models import Model
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Path
from lotraj.problems.indirect.history import count_switches, engine_states, settings
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.setup import TURN
from lotraj.results import steering
from lotraj.results.extremes import least_radius

STEPS_AT_ONCE = 4000
_AROUND = (np.arange(180) + 0.5) * TURN / 180


@dataclass(frozen=True)
class Samples:
    """`pieces` is as `results.steering` defines it. The rest is in the solver's units."""

    pieces: Array
    least_radius: float
    greatest_e: float
    delta_v: float
    """By quadrature, for the engines whose Δv is not what they spend."""
    switches: int


def sample(extremal: Extremal, path: Path) -> Samples:
    units = extremal.transfer.units
    breaks, states = path.breaks, engine_states(extremal, path)
    on = (states != 0).astype(float)
    places = breaks * units.time_days if extremal.model.averaged else (breaks - breaks[0]) / TURN
    gain = extremal.thrust * units.acceleration_m_s2 if extremal.model.law is Law.POWER_LIMITED else 1.0
    part = _averaged_part if extremal.model.averaged else _full_part

    parts = []
    for first in range(0, len(on), STEPS_AT_ONCE):
        ends = slice(first, first + STEPS_AT_ONCE + 1)
        nodes = steering.nodes_between(breaks[ends])
        weights = np.outer(np.diff(breaks[ends]) / 2, steering.WEIGHTS)
        # With the ends of the batch, which count for the extremes but carry no weight.
        x = np.concatenate([breaks[ends][:1], nodes.ravel(), breaks[ends][-1:]])
        step = first + np.pad(np.repeat(np.arange(len(nodes)), steering.TERMS), 1, "edge")
        y, p = path(x, step), extremal.parameters(path, step)
        channels, *figures = part(extremal, x, y, p, np.pad(weights.ravel(), 1), gain)
        pieces = steering.fit(places[ends], on[ends][: len(nodes)], channels[1:-1].reshape(*nodes.shape, -1))
        parts.append((pieces, np.hypot(y[:, Y.EX], y[:, Y.EY]).max(), *figures))

    batches, greatest_e, radii, integrals, zeros = zip(*parts, strict=True)
    pieces = np.vstack(batches)
    pieces = pieces[pieces[:, steering.Piece.START] < pieces[:, steering.Piece.END]]
    switches = round(sum(zeros)) + count_switches(path, states)
    return Samples(pieces, min(radii), float(max(greatest_e)), sum(integrals), switches)


def _b1(longitude: Array, y: Array) -> Array:
    return 1 + y[..., Y.EX] * np.cos(longitude) + y[..., Y.EY] * np.sin(longitude)


def _full_part(
    extremal: Extremal, x: Array, y: Array, p: Array, weights: Array, gain: float
) -> tuple[Array, float, float, float]:
    seen = extremal.model.observe(x, y, p)
    primer, b1 = seen[:, : Seen.SWITCHING], _b1(x, y)
    slope = y[:, Y.P] * (y[:, Y.EX] * np.sin(x) - y[:, Y.EY] * np.cos(x)) / b1**2
    integral = weights @ (seen[:, Seen.ACCELERATION] / seen[:, Seen.LONGITUDE_RATE])
    channels = gain * primer
    if steering.has_setting(extremal.transfer.mission.engine, extremal.transfer.mission.reliability):
        channels = np.column_stack([channels, settings(extremal, seen)])
    return channels, least_radius(x, y[:, Y.P] / b1, slope), float(integral), 0.0


def _averaged_part(
    extremal: Extremal, x: Array, y: Array, p: Array, weights: Array, gain: float
) -> tuple[Array, float, float, float]:
    law, p = extremal.model.law, p[0, : len(Param)]

    def around(longitudes: Array) -> tuple[Array, Array]:
        states = np.repeat(y[:, : len(Y)], len(longitudes), axis=0)
        states[:, Y.PSI_L] = 0.0
        seen = Model(law).observe(np.tile(longitudes, len(y)), states, p)
        return seen.reshape(len(y), len(longitudes), -1), _b1(longitudes, y[:, None])

    seen, b1 = around(steering.LAW_LONGITUDES)
    channels = np.ones((*b1.shape, len(steering.Law)))
    channels[..., : steering.Law.THRESHOLD] = gain * seen[..., : Seen.SWITCHING]
    channels[..., steering.Law.THRESHOLD] = -y[:, Y.PSI_SPENT, None] if law in (Law.SWITCHED, Law.SMOOTHED) else -1.0
    channels[..., steering.Law.WIDTH] = p[Param.SMOOTHING] if law is Law.SMOOTHED else 0.0
    channels *= b1[..., None]

    seen, b1 = around(_AROUND)
    e = np.hypot(y[:, Y.EX], y[:, Y.EY])
    mean_primer = np.average(np.linalg.norm(seen[..., : Seen.SWITCHING], axis=2), axis=1, weights=b1**-2)
    is_on = (seen[..., Seen.SWITCHING] > 0) | (law not in (Law.SWITCHED, Law.SMOOTHED))
    zeros = np.count_nonzero(is_on != np.roll(is_on, 1, axis=1), axis=1) * ((1 - e**2) / y[:, Y.P]) ** 1.5 / TURN
    return (
        channels.reshape(len(y), -1),
        float(np.min(y[:, Y.P] / (1 + e))),
        float(extremal.thrust * weights @ mean_primer),
        weights @ zeros,
    )

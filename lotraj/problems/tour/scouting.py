"""Starts for the search: itineraries drawn at random, leg by leg, and sifted by an estimate of their cost.

Each start is the best of a beam search of its own, so the starts differ even where the estimate is misleading.
A leg is drawn as a Lambert arc, or if it has thrust also as a spiral, whose elements change evenly.
"""

from typing import NamedTuple

import numpy as np

from lotraj.astro.elements import Array, mean_anomaly
from lotraj.astro.lambert import lambert
from lotraj.problems.tour.plan import elements_of
from lotraj.problems.tour.setting import SHORTEST_LEG, Setting

WIDTH, CHILDREN = 12, 24
LAMBERT_SHARE = 0.3
"""Of the starts, for a leg with thrust."""
UNFLYABLE = 4.0
"""The price of a speed that no engine can give, over that of one which an engine can."""
MOST_TURNS = 40


class Sketch(NamedTuple):
    """A row for each itinerary, then one for each of its stops so far. `angles` is the longitude flown to the stop."""

    dates: Array
    v_in: Array
    v_out: Array
    """Of the leg that ends at the stop."""
    angles: Array
    cost: Array

    def take(self, rows: np.ndarray | int) -> "Sketch":
        return Sketch(*(part[rows] for part in self))


def scout(setting: Setting, count: int, random: np.random.Generator) -> list[Sketch]:
    legs, unpowered = len(setting.engines), np.count_nonzero(setting.pushes == 0)
    # Without thrust the estimate is sharp, and good dates are rare.
    width, children = (3 * WIDTH, 2 * CHILDREN) if unpowered > 1 else (WIDTH, CHILDREN)
    brood, usual = width * children, _usual_times(setting)
    launches = random.uniform(setting.windows[0, 0], setting.windows[0, 1], (count * brood, 1))
    sketch = Sketch(launches, *(np.zeros((count * brood, *shape)) for shape in [(1, 3), (1, 3), (1,), ()]))
    with np.errstate(all="ignore"):
        for leg in range(legs):
            is_lambert = np.repeat(random.random(count) < LAMBERT_SHARE, brood) | (not setting.pushes[leg])
            bias = np.repeat(random.normal(size=count) * (random.random(count) < 0.5), brood)
            sketch = _extended(
                setting, sketch, leg, _next_dates(setting, sketch, usual, random), is_lambert, bias, random
            )
            costs = np.nan_to_num(sketch.cost, nan=np.inf)
            if leg == legs - 1:
                sketch = sketch.take(costs.reshape(count, -1).argmin(axis=1) + brood * np.arange(count))
            else:
                sketch = sketch.take(np.repeat(_survivors(costs, sketch.dates[:, -1], count, width), children))
    return [sketch.take(row) for row in range(count) if np.isfinite(sketch.cost[row])]


def _survivors(costs: Array, dates: Array, count: int, width: int) -> np.ndarray:
    """For each start, the cheapest so far, and the cheapest in each band of dates: a dear leg may save later ones."""
    offsets, bands = len(costs) // count * np.arange(count)[:, None], width // 2
    cheapest = np.argsort(costs.reshape(count, -1), axis=1, kind="stable")[:, : width - bands] + offsets
    by_date = (np.argsort(dates.reshape(count, -1), axis=1, kind="stable") + offsets).reshape(count, bands, -1)
    banded = np.take_along_axis(by_date, costs[by_date].argmin(axis=2)[..., None], axis=2)[..., 0]
    return np.hstack([cheapest, banded]).ravel()


def _usual_times(setting: Setting) -> Array:
    """For each leg, the time of a Hohmann transfer, or that of a spiral if it is longer."""
    states = [setting.body(stop, window[0]) for stop, window in enumerate(setting.windows)]
    a = np.array([1 / (2 / np.linalg.norm(r) - v @ v) for r, v in states])
    spirals = np.abs(np.diff(a**-0.5)) / np.where(setting.pushes > 0, setting.pushes, np.inf)
    return np.maximum(np.pi * ((a[:-1] + a[1:]) / 2) ** 1.5 * np.where(np.abs(np.diff(a)) < 0.01, 2.5, 1), spirals)


def _next_dates(setting: Setting, sketch: Sketch, usual: Array, random: np.random.Generator) -> Array:
    stop, now = sketch.dates.shape[1], sketch.dates[:, -1]
    deadline = np.minimum(setting.windows[-1, 1], sketch.dates[:, 0] + setting.longest)
    if stop == len(usual) and setting.duration:
        return deadline
    low = np.maximum(setting.windows[stop, 0], now + SHORTEST_LEG)
    high = np.maximum(np.minimum(setting.windows[stop, 1], deadline - SHORTEST_LEG * (len(usual) - stop)), low)
    drawn = now + usual[stop - 1] * np.exp(random.normal(0.2, 0.6, len(now)))
    if setting.mission.functional != "time":
        # Time is there to be used: half of the draws share out what is left.
        weights = usual[stop - 1 :] * np.exp(random.normal(0, 0.6, (len(now), len(usual) - stop + 1)))
        shared = now + (deadline - now) * weights[:, 0] / weights.sum(axis=1)
        drawn = np.where(random.random(len(now)) < 0.5, shared, drawn)
    return np.where(
        (low <= drawn) & (drawn <= high),
        drawn,
        random.uniform(low, np.maximum(np.minimum(high, low + 5 * usual[stop - 1]), low)),
    )


def _extended(
    setting: Setting,
    sketch: Sketch,
    leg: int,
    dates: Array,
    is_lambert: np.ndarray,
    bias: Array,
    random: np.random.Generator,
) -> Sketch:
    time, arriving = dates - sketch.dates[:, -1], sketch.v_in[:, -1]
    (r1, body1), (r2, body2) = setting.body(leg, sketch.dates[:, -1]), setting.body(leg + 1, dates)
    v_out, v_in = _drawn_speeds(setting, leg, arriving, body1, body2, random)
    turns = np.zeros(len(time))
    if is_lambert.any():
        period = 2 * np.pi * ((_length(r1) + _length(r2)) / 2) ** 1.5
        turns = np.floor(np.minimum(time / period * random.uniform(0.3, 1.3, len(time)), MOST_TURNS))
        cases = (r1, r2, time, turns, random.random(len(time)) < 0.5)
        v1, v2 = lambert(*(part[is_lambert] for part in cases))
        v_out[is_lambert], v_in[is_lambert] = v1 - body1[is_lambert], v2 - body2[is_lambert]
    first, last = elements_of(r1, body1 + v_out), elements_of(r2, body2 + v_in)
    spiral_angle, spiral_cost = _spiral(first, last, time, bias)
    angle = np.where(is_lambert, (last[:, 5] - first[:, 5]) % (2 * np.pi) + 2 * np.pi * turns, spiral_angle)

    needed = np.where(is_lambert, 0.0, spiral_cost) + np.maximum(_length(v_in) - setting.speed_limits[leg + 1], 0.0)
    joining = _mismatch(setting, leg, arriving, v_out)
    is_chemical = [engine.model == "chemical" for engine in setting.engines]
    distance2 = _length(r1) * _length(r2) if setting.engines[leg].model == "sail" else 1.0
    able = np.inf if is_chemical[leg] else 0.8 * setting.pushes[leg] * time / distance2
    if leg and (is_chemical[leg - 1] or setting.pushes[leg - 1]):
        able = able + joining / 2  # The leg before can help.
    needed = needed + joining
    own = setting.cost_scale * time + 0.1 * needed if setting.mission.functional == "time" else needed
    perihelion = np.minimum(*(each[:, 0] / (1 + np.hypot(each[:, 1], each[:, 2])) for each in (first, last)))
    cost = own + UNFLYABLE * (np.maximum(needed - able, 0.0) + np.maximum(max(setting.floor, 0.05) - perihelion, 0.0))
    added = (dates, v_in, v_out, angle)
    parts = (np.concatenate([old, new[:, None]], axis=1) for old, new in zip(sketch, added, strict=False))
    return Sketch(*parts, sketch.cost + cost)  # type: ignore[call-arg]


def _drawn_speeds(
    setting: Setting, leg: int, arriving: Array, body1: Array, body2: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """v∞ at both ends of a spiral, within the limits, and within the turn that the flyby allows."""

    def drawn(stop: int, body: Array) -> Array:
        vectors = random.normal(size=body.shape) * [1.0, 1.0, 0.25]
        sizes = np.minimum(0.35 * _length(body) * random.random(len(body)), setting.speed_limits[stop])
        return vectors * (sizes / _length(vectors))[:, None]

    leaving = drawn(leg, body1)
    if leg and setting.speed_limits[leg]:
        speed = _length(arriving)
        aside = leaving - arriving * (np.vecdot(leaving, arriving) / speed**2)[:, None]
        turn = setting.greatest_turn(leg, speed) * np.minimum(2 * random.random(len(speed)), 1.0)
        leaving = arriving * np.cos(turn)[:, None] + aside * (speed * np.sin(turn) / _length(aside))[:, None]
    return leaving, drawn(leg + 1, body2)


def _mismatch(setting: Setting, stop: int, arriving: Array, leaving: Array) -> Array:
    """The change of speed that the launcher or the flyby cannot give."""
    speed_in, speed_out = _length(arriving), _length(leaving)
    if not stop or not setting.speed_limits[stop]:
        return np.maximum(speed_out - setting.speed_limits[stop], 0.0)
    turn = np.arctan2(_length(np.cross(arriving, leaving)), np.vecdot(arriving, leaving))
    short = np.maximum(turn - setting.greatest_turn(stop, speed_in), 0.0)
    return np.sqrt(np.maximum(speed_in**2 + speed_out**2 - 2 * speed_in * speed_out * np.cos(short), 0.0))


def _spiral(first: Array, last: Array, time: Array, bias: Array) -> tuple[Array, Array]:
    """The angle with the most natural count of turns, and a cost after Edelbaum with a term for the phasing.

    A `bias` moves what counts as natural, so that other counts get their turn too.
    """
    means, speeds = [], []
    for p, ex, ey, _, _, longitude in (first.T, last.T):
        e, anomaly = np.hypot(ex, ey), (longitude - np.arctan2(ey, ex) + np.pi) % (2 * np.pi) - np.pi
        means.append(longitude - anomaly + mean_anomaly(anomaly, e))
        speeds.append(np.sqrt((1 - e**2) / p))
    speed = (speeds[0] + speeds[1]) / 2
    natural = time * speed * (speeds[0] ** 2 + speeds[1] ** 2) / 2
    natural = natural * np.exp(bias * np.minimum(0.08 + 2.5 / natural, 0.4))
    ahead = (means[1] - means[0] - natural + np.pi) % (2 * np.pi) - np.pi
    angle = natural + ahead + (last[:, 5] - means[1]) - (first[:, 5] - means[0])
    change = last - first
    terms = [0.65 * _length(change[:, 1:3]), np.pi * _length(change[:, 3:5]), 1.5 * ahead / natural]
    cost = np.sqrt((speeds[1] - speeds[0]) ** 2 + speed**2 * sum(term**2 for term in terms))
    return angle, np.where((angle > 0) & (angle < 2 * np.pi * MOST_TURNS), cost, np.nan)


def _length(vectors: Array) -> Array:
    return np.sqrt(np.vecdot(vectors, vectors))

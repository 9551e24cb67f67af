"""Plans to start from: made from a sketch, or from an earlier result."""

from itertools import pairwise, product

import numpy as np

from lotraj.astro.bodies import AU_KM
from lotraj.astro.elements import Array
from lotraj.astro.timescales import parse_date
from lotraj.errors import InputError
from lotraj.mission import from_document
from lotraj.mission.tour.model import TourMission
from lotraj.problems.tour.meshes import segments_for
from lotraj.problems.tour.plan import Arc, Leg, Mode, Plan, State, elements_of, radii
from lotraj.problems.tour.scouting import Sketch
from lotraj.problems.tour.setting import SPEED_KM_S, TIME_DAYS, TIME_S, Setting
from lotraj.results.result import Result
from lotraj.results.tour.layout import Piece

MODES = {"constant-thrust": Mode.THROTTLED, "sail": Mode.SAIL, "chemical": Mode.COAST, "none": Mode.COAST}
SEGMENTS_PER_REVOLUTION = 9
MESH_STEP = 4
"""Counts of segments are rounded up to a multiple of this, so that starts share their programs."""
GRID = 400


def from_sketch(setting: Setting, sketch: Sketch, random: np.random.Generator) -> Plan:
    dates, v_in, v_out = sketch.dates, sketch.v_in, np.roll(sketch.v_out, -1, axis=0)
    allowed_in, allowed_out = _allowed(setting, v_in, v_out)
    masses, legs = 1 - np.append(0.0, np.cumsum(setting.drops)[:-1]), []
    for number, engine in enumerate(setting.engines):
        (r1, body1), (r2, body2) = setting.body(number, dates[number]), setting.body(number + 1, dates[number + 1])
        first, last = elements_of(r1, body1 + v_out[number]), elements_of(r2, body2 + v_in[number + 1])
        last[State.L] = first[State.L] + sketch.angles[number + 1]
        places, nodes = _path(first, last, masses[number + 1], dates[number : number + 2])
        mode, impulses = MODES[engine.model], np.empty((0, 4))
        cuts = places[-1] * np.array([0.0, *np.sort(random.uniform(0.15, 0.85, engine.midcourse_impulses)), 1.0])
        if engine.model == "chemical":
            middle = 0.002 * random.normal(size=(len(cuts) - 2, 3))
            kicks = np.vstack([(v_out - allowed_out)[number], middle, (allowed_in - v_in)[number + 1]]) + 1e-9
            sizes = np.linalg.norm(kicks, axis=1, keepdims=True)
            impulses = np.hstack([sizes, kicks / sizes])
        direction = [0.82, 0.57 * (1 if last[State.P] > first[State.P] else -1), 0.0]
        arcs = []
        for start, end in pairwise(cuts):
            needed = segments_for(nodes, end - start, SEGMENTS_PER_REVOLUTION)
            count = MESH_STEP * max(int(np.ceil(needed / MESH_STEP)), 1 if len(impulses) else 3)
            own = np.column_stack([np.interp(np.linspace(start, end, count + 1), places, each) for each in nodes.T])
            arcs.append(
                Arc(mode, end - start, own, np.full(count, float(mode is Mode.SAIL)), np.tile(direction, (count, 1)))
            )
        legs.append(Leg(arcs, float(np.sqrt(setting.sizes[number].prod())), impulses))
    return Plan(dates, masses, allowed_in, allowed_out, legs)


def _allowed(setting: Setting, v_in: Array, v_out: Array) -> tuple[Array, Array]:
    """The nearest v∞ that the limits and the flybys allow."""
    v_in, v_out = (
        excess * np.minimum(1.0, setting.speed_limits / (np.linalg.norm(excess, axis=1) + 1e-12))[:, None]
        for excess in (v_in, v_out)
    )
    for stop in range(1, len(v_in) - 1):
        if speed := np.linalg.norm(v_in[stop]):
            along = v_out[stop] @ v_in[stop] / speed
            aside = v_out[stop] - along * v_in[stop] / speed
            turn = min(
                np.arctan2(np.linalg.norm(aside), along), 0.95 * float(setting.greatest_turn(stop, np.array(speed)))
            )
            v_out[stop] = np.cos(turn) * v_in[stop] + np.sin(turn) * speed * aside / (np.linalg.norm(aside) + 1e-300)
    return v_in, v_out


def neighbours(setting: Setting, plan: Plan) -> list[Sketch]:
    """The same tour with a turn more or less in one leg, or with one body met a whole period sooner or later."""
    angles, sketches = np.array([0.0, *(leg.angle for leg in plan.legs)]), []
    turn = 2 * np.pi * np.eye(len(angles) + 1, len(angles))
    for stop, sign in product(range(len(angles)), (-1, 1)):
        r, v = setting.body(stop, plan.dates[stop])
        dates = plan.dates + sign * turn[stop] * (2 / np.linalg.norm(r) - v @ v) ** -1.5
        changes = [(plan.dates, turn[stop])] * (stop > 0) + [(dates, turn[stop] * (stop > 0) - turn[stop + 1])]
        for new_dates, change in changes:
            new_angles, span = angles + sign * change, new_dates[-1] - new_dates[0]
            fits = (np.clip(new_dates, *setting.windows.T) == new_dates).all() and (np.diff(new_dates) > 0).all()
            if (
                fits
                and (new_angles[1:] > 0.1).all()
                and (setting.duration or 0.0) - 1e-3 <= span <= setting.longest + 1e-3
            ):
                sketches.append(Sketch(new_dates, plan.v_in, np.roll(plan.v_out, 1, axis=0), new_angles, np.zeros(())))
    return sketches


def from_result(setting: Setting, guess: Result) -> Plan:
    """Raises InputError unless the guess has the same kinds of leg."""
    summary, rows, pieces = guess.summary, guess.trajectory, guess.steering
    earlier = from_document(summary["mission"], "the guess")
    if _outline(earlier) != _outline(setting.mission):
        raise InputError("the guess cannot be used: its bodies, or the kinds of its engines, are not the mission's.")
    turn, launch = setting.turn @ setting.mission.axes.T @ earlier.axes, parse_date(summary["departure_utc"])
    r, v = (np.column_stack([rows[form.format(axis)] for axis in "xyz"]) @ turn.T for form in ("{}_km", "v{}_km_s"))
    times = (launch - setting.origin) / TIME_S + rows["time_days"] / TIME_DAYS
    nodes = np.column_stack(
        [elements_of(r / AU_KM, v / SPEED_KM_S), rows["mass_kg"] / summary["launch_mass_kg"], times]
    )
    nodes[:, State.L] = np.unwrap(nodes[:, State.L])
    nodes[:, State.MASS] *= np.clip(summary["launch_mass_kg"], *setting.mission.mass_kg) / setting.mass_kg
    if not np.isfinite(nodes).all():
        raise InputError("the guess cannot be used: its trajectory table has empty cells.")

    legs = []
    for number, (leg, engine) in enumerate(zip(summary["legs"], setting.engines, strict=True)):
        arcs, kicks = [], []
        for arc in np.unique(pieces[pieces[:, Piece.LEG] == number, Piece.ARC]):
            own, steering = nodes[rows["arc"] == arc], pieces[pieces[:, Piece.ARC] == arc]
            kicks.append(steering[0, Piece.IMPULSE_X :] @ turn.T / SPEED_KM_S + 1e-15)
            if len(own) == len(steering) + 1:
                length = float(np.trapezoid(1 / radii(own), own[:, State.TIME]))
                directions = steering[:, Piece.RADIAL : Piece.NORMAL + 1]
                arcs.append(Arc(MODES[engine.model], length, own, steering[:, Piece.THROTTLE], directions))
        if not arcs or (engine.model == "chemical" and len(kicks) != len(arcs) + 2):
            raise InputError("the guess cannot be used: its tables do not fit its steering.")
        impulses = [np.append(1.0, kick / (kick @ kick)) * np.linalg.norm(kick) for kick in kicks[1:]]
        size = leg.get("thrust_n", leg.get("lightness", 0.0)) / setting.size_units[number]
        legs.append(
            Leg(
                arcs,
                float(np.clip(size, *setting.sizes[number])),
                np.array(impulses * (engine.model == "chemical")).reshape(-1, 4),
            )
        )
    stops = nodes[[0, *(np.flatnonzero(rows["leg"] == number)[-1] for number in range(len(legs)))]]
    v_in, v_out = (
        np.pad([leg[f"v_infinity_{side}_km_s"] for leg in summary["legs"]], (ends, (0, 0))) @ turn.T / SPEED_KM_S
        for side, ends in [("in", (1, 0)), ("out", (0, 1))]
    )
    return Plan(stops[:, State.TIME], stops[:, State.MASS], v_in, v_out, legs)


def _outline(mission: TourMission) -> list[object]:
    """Small bodies may stand in for each other."""
    bodies = [None if stop.body.elements else stop.body.name for stop in mission.stops]
    return [*bodies, *((engine.model, engine.midcourse_impulses) for engine in mission.engines)]


def _path(first: Array, last: Array, mass: float, dates: Array) -> tuple[Array, Array]:
    """Values of s, and the states there, with the elements changing evenly in longitude."""
    elements = np.linspace(first, last, GRID)
    r = np.clip(np.abs(radii(elements)), 0.01, 200.0)

    def integral(rates: Array) -> Array:
        return np.append(0.0, np.cumsum((rates[1:] + rates[:-1]) / 2 * np.diff(elements[:, State.L])))

    places, times = integral(r / np.sqrt(elements[:, State.P])), integral(r**2 / np.sqrt(elements[:, State.P]))
    stretch = (dates[1] - dates[0]) / times[-1]
    return places * np.sqrt(stretch), np.column_stack([elements, np.full(GRID, mass), dates[0] + stretch * times])

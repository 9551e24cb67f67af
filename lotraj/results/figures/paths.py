"""The path in three views, with the thrust arcs marked."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.astro.elements import Array, Classical
from lotraj.results.figures.canvas import COAST, SHADOW, THRUST, colour, keyed, legend, plain, title
from lotraj.results.figures.planets import add_planets
from lotraj.results.figures.shown import Shown
from lotraj.results.figures.views import POINTS_PER_TURN, Views, ellipse

POSITION, VELOCITY = ("x_km", "y_km", "z_km"), ("vx_km_s", "vy_km_s", "vz_km_s")
ELEMENTS = ("a_km", "e", "i_deg", "raan_deg", "argp_deg")
MOST_TURNS, THINNED_TURNS, MEAN_ORBITS = 100, 50, 25


def has_path(one: Shown) -> bool:
    return _has_positions(one) or all(name in one.trajectory for name in ELEMENTS)


def path(figure: Figure, results: Sequence[Shown]) -> None:
    results = [one for one in results if has_path(one)]
    traces = [_flown(one) if _has_positions(one) else _mean_orbits(one) for one in results]
    views = Views(figure, max(np.nanmax(np.abs(points)) for points, _, _ in traces))
    for index, (one, (points, engine, _)) in enumerate(zip(results, traces, strict=True)):
        width = 0.6 if one.turns > 20 or not _has_positions(one) else 1.4
        if engine is None:
            key = keyed(one.name) if len(results) > 1 else {}
            views.plot(points, color=colour(index), linewidth=width, **key)
            continue
        alone = len(results) == 1
        coast = {"color": COAST, **keyed("coast")} if alone else {"color": colour(index), "alpha": 0.3}
        thrust = {"color": THRUST, **keyed("thrust")} if alone else {"color": colour(index), **keyed(one.name)}
        shadow = {"color": SHADOW, **keyed("shadow")}
        for steps, style in ((engine == 0, coast), (engine == 1, thrust), (engine == -1, shadow)):
            if steps.any():
                views.plot(_steps_of(points, steps), linewidth=width, **style)
    for one, (points, _, _) in zip(results, traces, strict=True):
        _ends(views, one, points)
    add_planets(views, results)
    views.body(_radius_km(results[0].summary))

    head = f"{plain(results[0].name)}: path" if len(results) == 1 else "Paths, pale where the engine is off"
    zoom = [f"days {results[0].window[0]:g} to {results[0].window[1]:g}"] if results[0].is_zoomed else []
    title(figure, ", ".join([head, *zoom, *dict.fromkeys(note for _, _, note in traces if note)]))
    legend(figure, views.panels.values())


def _has_positions(one: Shown) -> bool:
    return one.time_column == "time_days" and all(name in one.trajectory for name in POSITION + VELOCITY)


def _orbit_at(one: Shown, time: float) -> Array:
    row = np.argmin(np.abs(one.time - time))
    a, e, i, raan, argp = (one.trajectory[name][row] for name in ELEMENTS)
    if not e < 1:
        return np.full((1, 3), np.nan)
    return ellipse(Classical(a * (1 - e**2), e, np.radians(i), np.radians(raan), np.radians(argp), 0.0))


def _mean_orbits(one: Shown) -> tuple[Array, None, str]:
    orbits = [_orbit_at(one, time) for time in np.linspace(*one.window, MEAN_ORBITS)]
    points = np.vstack([np.vstack([orbit, np.full(3, np.nan)]) for orbit in orbits])
    return points, None, f"{MEAN_ORBITS} mean orbits at equal times"


def _flown(one: Shown) -> tuple[Array, np.ndarray | None, str]:
    """Points, by a cubic between the rows; for each step 1 on thrust, 0 on a coast and −1 in shadow; and a remark."""
    r, v = (np.column_stack([one.trajectory[name] for name in names]) for names in (POSITION, VELOCITY))
    if len(r) == 1:
        return r, None, ""
    steps, note = np.arange(len(r) - 1), ""
    if one.turns > MOST_TURNS:
        every = int(np.ceil(one.turns / THINNED_TURNS))
        turn = (one.trajectory["revolution"][:-1] - one.trajectory["revolution"][0]).astype(int)
        steps, note = steps[(turn % every == 0) | (turn >= turn[-1] - 1)], f"one revolution in {every}"
    parts = int(np.ceil(POINTS_PER_TURN * max(one.turns, 5) / len(r)))
    step, u = np.repeat(steps, parts + 1), np.tile(np.linspace(0, 1, parts + 1), len(steps))
    days = np.diff(one.time)[step]
    ends = ((edge - one.time[step]) / np.where(days > 0, days, np.inf) for edge in one.window)
    u = np.clip(u, *(np.clip(end, 0, 1) for end in ends))[:, None]
    chord, span_s = r[step + 1] - r[step], (days * DAY_S)[:, None]
    bulge = (1 - u) * (span_s * v[step] - chord) - u * (span_s * v[step + 1] - chord)
    points = r[step] + u * chord + u * (1 - u) * bulge

    gaps = np.flatnonzero(np.diff(step) > 1) + 1
    points, step = np.insert(points, gaps, np.nan, axis=0), np.insert(step, gaps, step[gaps])
    level = one.controls.get("thrust_n", one.controls.get("throttle"))
    if level is None:
        return points, None, note
    engine = (level[step] + level[step + 1] > 2e-3 * np.nanmax(level)).astype(int)
    if (shadow := one.controls.get("in_shadow")) is not None:
        engine[shadow[step] + shadow[step + 1] > 1] = -1
    return points, engine[:-1], note


def _steps_of(points: Array, chosen: np.ndarray) -> Array:
    """The chosen steps as one line, with a gap after each run of them."""
    after = np.append(False, chosen)
    kept = np.append(chosen, False) | after
    ends = np.flatnonzero((after & ~np.append(chosen, False))[kept]) + 1
    return np.insert(points[kept], ends, np.nan, axis=0)


def _ends(views: Views, one: Shown, points: Array) -> None:
    words = ("start of the span", "end of the span") if one.is_zoomed else ("departure", "arrival")
    if _has_positions(one):
        views.mark(points[0], "o", words[0], "white")
        views.mark(points[-1], "s", words[1])
    if all(name in one.trajectory for name in ELEMENTS) and one.summary["kind"] != "tour":
        for time, word, line in zip(one.window, ("first", "last"), ("--", "-"), strict=True):
            # A few revolutions would vanish under the orbits, and the orbits under many.
            style = {"color": "black", "linewidth": 0.8, "linestyle": line, "zorder": 3 if one.turns > 20 else 1.5}
            views.plot(_orbit_at(one, time), **style, **keyed(f"{word} orbit"))


def _radius_km(summary: dict[str, Any]) -> float:
    body = summary["mission"].get("central_body")
    if isinstance(body, dict) and isinstance(body.get("radius"), int | float):
        return body["radius"]
    return BODIES[body].radius_km if isinstance(body, str) and body in BODIES else 0.0

"""Columns against time, a panel each."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lotraj.astro.elements import Array
from lotraj.results.figures.canvas import colour, dashes, keyed, label, legend, plain, title
from lotraj.results.figures.shown import Shown

MOST_TURNS = 100
"""Beyond this many, the swings within a revolution would blot a panel out, and are drawn as a band."""
MOST_PANELS = 40
_WRAPPING = ("raan_deg", "argp_deg", "pitch_deg", "true_anomaly_deg")
_COST_UNITS = {"fuel": "kg", "time": "days", "thrust": "N"}
_PER = {"psi_p": "/km", "psi_l": "/rad", "psi_m": "/kg", "switching": "/kg", "hamiltonian": "/day"}
_COSTATES = ("psi_ex", "psi_ey", "psi_ix", "psi_iy", *_PER)


def histories(figure: Figure, results: Sequence[Shown], table: str, columns: Sequence[str], subject: str) -> None:
    left_out = f" (the first {MOST_PANELS} of {len(columns)} columns)" if len(columns) > MOST_PANELS else ""
    panels = _panels(figure, results, columns[:MOST_PANELS])
    for index, one in enumerate(results):
        key = keyed(one.name) if len(results) > 1 else {}
        for column in panels.keys() & one.tables[table].keys():
            _curve(panels[column], one, column, one.tables[table][column], index, key)
    for column, axes in panels.items():
        _widen_if_flat(axes)
        if column == "switching":
            axes.axhline(0, color="black", linewidth=0.6)
    _finish(figure, results, panels, subject + left_out)


def difference(figure: Figure, results: Sequence[Shown], columns: Sequence[str]) -> None:
    """The first result less the second, at equal times since departure."""
    first, second = results
    panels = _panels(figure, results, columns[:MOST_PANELS])
    for column, axes in panels.items():
        other = np.interp(first.time, second.time, second.trajectory[column], left=np.nan, right=np.nan)
        _curve(axes, first, column, first.trajectory[column] - other, 0, {})
        axes.set_ylabel(f"Δ {_label_of(column, results)}")
    cost, text = first.summary.get("comparison", {}), f"{plain(first.name)} less {plain(second.name)}"
    if isinstance(cost, dict) and isinstance(cost.get("difference"), float) and second.name.endswith("two-body"):
        text += f": {label(str(cost.get('quantity')))} {cost['difference']:+.5g}"
    title(figure, text + _band_note(results))


def _panels(figure: Figure, results: Sequence[Shown], columns: Sequence[str]) -> dict[str, Axes]:
    across = 1 if len(columns) <= 5 else 2
    down = -(-len(columns) // across)
    figure.set_size_inches(10, 1.3 + 1.8 * max(down, 2))
    grid = figure.subplots(down, across, sharex=True, squeeze=False).ravel()
    for axes in grid[len(columns) :]:
        axes.remove()
    for axes in grid[: len(columns)][-across:]:
        axes.set_xlabel(label(results[0].time_column))
        axes.tick_params(labelbottom=True)
    span = min(one.window[0] for one in results), max(one.window[1] for one in results)
    if span[0] < span[1]:
        grid[0].set_xlim(span)
    panels = dict(zip(columns, grid, strict=False))
    for column, axes in panels.items():
        axes.set_ylabel(_label_of(column, results))
    return panels


def _label_of(column: str, results: Sequence[Shown]) -> str:
    """A transfer's costates are slopes of its cost, and take the cost's unit."""
    if results[0].summary["kind"] == "composite":  # The names are the user's own, and tell no unit.
        return plain(column, 30)
    if column not in _COSTATES or any(one.summary["kind"] not in ("transfer", "rendezvous") for one in results):
        return label(column)
    units = {_COST_UNITS.get(one.summary["functional"], "cost") for one in results}
    return f"{column} ({units.pop() if len(units) == 1 else 'cost'}{_PER.get(column, '')})"


def _curve(axes: Axes, one: Shown, column: str, values: Array, index: int, key: dict) -> None:
    time, style = one.time, {"color": colour(index), "linestyle": dashes(index), **key}
    if column in ("raan_deg", "argp_deg"):
        values = _defined(one, column, values)
    if one.turns > MOST_TURNS:
        time, low, values, high = _by_revolution(one, values)
        axes.fill_between(time, low, high, color=colour(index), alpha=0.25, linewidth=0)
    jumps = np.diff(one.trajectory.get("phase_number", 0 * time)) != 0
    if column in _WRAPPING:
        jumps |= np.abs(np.diff(values)) > 180
    gaps = np.flatnonzero(jumps) + 1
    style |= {"linewidth": 0.6 if 30 < one.turns <= MOST_TURNS else 1.2, "marker": "o" if not np.ptp(time) else ""}
    axes.plot(np.insert(time, gaps, np.nan), np.insert(values, gaps, np.nan), **style)


def _defined(one: Shown, column: str, degrees: Array) -> Array:
    """Without the rows at which the angle is only noise, and from −180° if it hovers about 0°."""
    rows = one.trajectory
    size = rows.get("e", 1.0) if column == "argp_deg" else np.sin(np.radians(rows.get("i_deg", 90.0)))
    if np.mean(np.cos(np.radians(degrees))) > 0:
        degrees = (degrees + 180) % 360 - 180
    return np.where(size > 1e-5, degrees, np.nan)


def _by_revolution(one: Shown, values: Array) -> tuple[Array, Array, Array, Array]:
    """The middle of each revolution, and the least, the mean in time and the greatest value in it."""
    turns = one.trajectory["revolution"] - one.trajectory["revolution"][0]
    marks = np.arange(int(turns[-1]) + 1)
    edges, starts = np.interp(marks, turns, one.time), np.searchsorted(turns, marks[:-1])
    areas = np.diff(one.time) * (values[1:] + values[:-1]) / 2
    totals = (np.append(0, np.cumsum(part)) for part in (np.nan_to_num(areas), np.isnan(areas)))
    area, unknown = (np.diff(np.interp(edges, one.time, total)) for total in totals)
    mean = np.where(unknown > 0, np.nan, area / np.diff(edges))
    return (edges[1:] + edges[:-1]) / 2, np.fmin.reduceat(values, starts), mean, np.fmax.reduceat(values, starts)


def _widen_if_flat(axes: Axes) -> None:
    """So that a constant, such as the Hamiltonian, does not show as its rounding errors."""
    low, high = axes.dataLim.intervaly
    size = max(abs(low), abs(high))
    if np.isfinite(size) and size and high - low < 1e-5 * size:
        axes.set_ylim(low - 0.05 * size, high + 0.05 * size)


def _band_note(results: Sequence[Shown]) -> str:
    return ". Mean and range in each revolution" if any(one.turns > MOST_TURNS for one in results) else ""


def _finish(figure: Figure, results: Sequence[Shown], panels: dict[str, Axes], subject: str) -> None:
    head = f"{plain(results[0].name)}: {subject}" if len(results) == 1 else subject.capitalize()
    title(figure, head + _band_note(results))
    legend(figure, panels.values())

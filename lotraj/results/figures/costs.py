"""The cost in a study: a curve over one key, a contour map over two, or a ranking."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lotraj.results.figures.canvas import colour, dashes, keyed, label, legend, plain, title
from lotraj.results.figures.study import Parameter, Row, Study, number, numbers

DIFFERENCE = "comparison.difference"
MOST_BARS, MOST_MAPS = 40, 12
_FAILED = {"marker": "x", "linestyle": "", "color": "#c00000", "clip_on": False, **keyed("no solution")}


def curves(figure: Figure, studies: Sequence[Study]) -> None:
    """With the two-body cost and the difference from it, if the study was compared."""
    compared = any(np.isfinite(numbers(study.rows, DIFFERENCE)).any() for study in studies)
    figure.set_size_inches(8, 7 if compared else 5)
    panels = figure.subplots(1 + compared, sharex=True, squeeze=False).ravel()
    axes, count = panels[0], 0
    for index, study in enumerate(studies):
        key, cost = study.parameters[0], study.cost or ""
        x, y = numbers(study.rows, key.column, key.unit), numbers(study.rows, cost)
        own = f"{plain(study.name, 35)}: " if len(studies) > 1 else ""
        style = {"color": colour(index), "linestyle": dashes(index), "marker": "o", "markersize": 4}
        rivals: dict[str, list[Row]] = {}
        for row in study.curves:
            rivals.setdefault(row.get("curve") or "", []).append(row)
        rings = {"linestyle": "", "markersize": 7, "fillstyle": "none"} if len(rivals) > 1 else {}
        axes.plot(x, y, zorder=3, **style | rings, **keyed(f"{own}best"))
        if np.isnan(y).any():
            axes.plot(x[np.isnan(y)], np.zeros(np.isnan(y).sum()), transform=axes.get_xaxis_transform(), **_FAILED)
        if compared:
            two_body = numbers(study.rows, "comparison.two_body")
            axes.plot(x, two_body, "--", color=colour(index), **keyed(f"{own}two-body"))
            panels[1].plot(x, numbers(study.rows, DIFFERENCE), **style)
        for name, rows in rivals.items() if len(rivals) > 1 else ():
            look = {"color": colour(len(studies) + count), "linestyle": dashes(count), "marker": ".", "markersize": 3}
            named = keyed(own + name) if len(rivals) <= 8 else keyed(f"{own}other extremals") | {"color": "#aaaaaa"}
            axes.plot(numbers(rows, key.column, key.unit), numbers(rows, cost), **look | named)
            count += 1
        _events(axes, study)
    axes.set_ylabel(label(cost))
    if compared:
        panels[1].set_ylabel(f"perturbed less two-body {label(cost)}")
    _name_axis(panels[-1].xaxis, key)
    title(figure, ", ".join(plain(study.name) for study in studies))
    legend(figure, panels)


def contour_map(figure: Figure, study: Study) -> None:
    """Over the first two keys that vary. Each combination of the others has its own panel."""
    first, second, *others = study.parameters
    groups: dict[str, list[Row]] = {}
    for row in study.rows:
        name = ", ".join(f"{plain(key.column)} {plain(row.get(key.column))} {key.unit or ''}" for key in others)
        groups.setdefault(name, []).append(row)
    names = list(groups)[:MOST_MAPS]
    across = min(len(names), 3)
    down = -(-len(names) // across)
    figure.set_size_inches(4.5 + 3 * across, 2.5 + 3 * down)
    grid = figure.subplots(down, across, squeeze=False).ravel()
    for axes in grid[len(names) :]:
        axes.remove()
    costs = numbers(study.rows, study.cost or "")
    low, high = np.nanmin(costs), np.nanmax(costs)
    levels = MaxNLocator(12).tick_values(low, max(high, low + 1e-6 * abs(low) + 1e-12))
    norm = BoundaryNorm(levels, 256)
    for axes, name in zip(grid, names, strict=False):
        x, y = (numbers(groups[name], key.column, key.unit) for key in (first, second))
        z = numbers(groups[name], study.cost or "")
        (xs, column), (ys, row_of) = (np.unique(values, return_inverse=True) for values in (x, y))
        table = np.full((len(ys), len(xs)), np.nan)
        table[row_of, column] = z
        if min(table.shape) > 1 and np.isfinite(table).any():
            axes.contourf(xs, ys, table, levels, norm=norm)
            axes.clabel(axes.contour(xs, ys, table, levels, colors="white", linewidths=0.5), fontsize=7)
        size = 25 if len(z) <= 400 else 4
        axes.scatter(x, y, size, z, norm=norm, edgecolors="black", linewidths=0.4, clip_on=False, zorder=3)
        if np.isnan(z).any():
            axes.plot(x[np.isnan(z)], y[np.isnan(z)], **_FAILED)
        _name_axis(axes.xaxis, first)
        _name_axis(axes.yaxis, second)
        axes.set_title(name)
    figure.colorbar(ScalarMappable(norm), ax=grid[: len(names)], label=label(study.cost or ""))
    left_out = f", the first {MOST_MAPS} of {len(groups)} maps" if len(groups) > MOST_MAPS else ""
    title(figure, plain(study.name) + left_out)
    legend(figure, grid[: len(names)])


def ranking(figure: Figure, studies: Sequence[Study]) -> None:
    """The best rows first. Rows of different functionals share only their propellant."""
    cost = studies[0].cost or "propellant_kg"
    entries = [
        (value, index, row.get("name") or row.get("folder") or "")
        for index, study in enumerate(studies)
        for row, value in zip(study.rows, numbers(study.rows, cost), strict=True)
        if np.isfinite(value)
    ]
    best = sorted(entries, reverse=cost in ("expected_payload", "payload_kg"))[:MOST_BARS]
    figure.set_size_inches(8, 1.6 + 0.22 * max(len(best), 5))
    axes = figure.subplots()
    for place, (value, index, _) in enumerate(best):
        key = keyed(studies[index].name) if len(studies) > 1 else {}
        axes.plot(value, place, "o", color=colour(index), **key)
        axes.annotate(f"{value:.6g}", (value, place), (6, 0), textcoords="offset points", va="center", fontsize=8)
    axes.set_yticks(range(len(best)), [plain(name.removeprefix("'"), 40) for *_, name in best])
    axes.set(xlabel=label(cost), ylim=(max(len(best), 1) - 0.4, -0.6), xmargin=0.15)
    total = sum(len(study.rows) for study in studies)
    names = ", ".join(plain(study.name) for study in studies)
    solved = sum(row.get("status") == "solved" for study in studies for row in study.rows)
    notes = f", {len(entries)} with this cost" * (len(entries) != solved)
    notes += f", the best {MOST_BARS}" * (len(entries) > MOST_BARS)
    title(figure, f"{names}: {solved} of {total} solved{notes}")
    legend(figure, [axes])


def _events(axes: Axes, study: Study) -> None:
    for event in study.events:
        place = number(event.value, study.parameters[0].unit)
        if np.isfinite(place):
            axes.axvline(place, color="#666666", linestyle=":")
            words = plain(event.event) + (f" {event.value:.5g}" if isinstance(event.value, float) else "")
            axes.text(place, 0.98, words, transform=axes.get_xaxis_transform(), rotation=90, ha="right", va="top")


def _name_axis(axis: Axis, key: Parameter) -> None:
    axis.set_label_text(plain(key.column) + (f" ({plain(key.unit)})" if key.unit else ""))
    if key.unit == "UTC":
        locator = AutoDateLocator()
        axis.set_major_locator(locator)
        axis.set_major_formatter(ConciseDateFormatter(locator))

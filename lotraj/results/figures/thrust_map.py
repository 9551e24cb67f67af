"""The thrust over revolution and place in the orbit, which stays legible however many revolutions there are."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from lotraj.astro.elements import Array
from lotraj.results.figures.canvas import SHADOW, keyed, label, legend, plain, title
from lotraj.results.figures.shown import Shown

CELLS_AROUND, MOST_COLUMNS = 360, 1000
_ANGLES = ("revolution", "e", "i_deg", "raan_deg", "argp_deg", "true_anomaly_deg")
_COLOUR_MAPS = {"thrust_n": "Oranges", "pitch_deg": "twilight_shifted", "yaw_deg": "coolwarm"}


def has_map(one: Shown) -> bool:
    return one.turns > 0 and one.trajectory.keys() >= set(_ANGLES) and one.controls.keys() >= _COLOUR_MAPS.keys()


def thrust_map(figure: Figure, one: Shown) -> None:
    name, phase = _phase(one)
    first, stop = np.floor(phase[0] + 1e-9), np.floor(phase[-1]) + 1
    turns = np.floor(np.linspace(first, stop, int(min(stop - first, MOST_COLUMNS)), endpoint=False) + 1e-9)
    cells = turns + (np.arange(CELLS_AROUND)[:, None] + 0.5) / CELLS_AROUND

    def at_cells(values: Array) -> Array:
        return np.interp(cells, phase, values, left=np.nan, right=np.nan)

    thrust, pitch = at_cells(one.controls["thrust_n"]), np.radians(one.controls["pitch_deg"])
    images = {
        "thrust_n": thrust,
        "pitch_deg": np.degrees(np.arctan2(at_cells(np.sin(pitch)), at_cells(np.cos(pitch)))),
        "yaw_deg": at_cells(one.controls["yaw_deg"]),
    }
    figure.set_size_inches(10, 8)
    panels = figure.subplots(3, 1, sharex=True)
    for axes, (column, image) in zip(panels, images.items(), strict=True):
        image = np.where(thrust > 0, image, np.nan)
        reach = np.max(np.abs(np.nan_to_num(image)))
        low, high = (0, 1.2 * reach or 1) if column == "thrust_n" else (-max(reach, 1), max(reach, 1))
        extent = (first, stop, 0, 360)
        options = {"origin": "lower", "aspect": "auto", "interpolation": "nearest", "extent": extent}
        drawn = axes.imshow(image, _COLOUR_MAPS[column], vmin=low, vmax=high, **options)
        axes.imshow(np.where(np.isnan(thrust), 0.3, np.nan), "Greys", vmin=0, vmax=1, **options)
        figure.colorbar(drawn, ax=axes, label=label(column), pad=0.01)
        axes.set(ylabel=f"{name} (deg)", yticks=range(0, 361, 90))
        axes.grid(False)
    if "in_shadow" in one.controls:
        shadow = np.where(at_cells(one.controls["in_shadow"]) > 0.5, 1.0, np.nan)
        panels[0].imshow(shadow, ListedColormap([SHADOW]), **options)
        panels[0].plot([], [], color=SHADOW, **keyed("shadow"))
        legend(figure, panels)
    panels[-1].set_xlabel("revolution")
    panels[-1].locator_params(axis="x", integer=True)
    title(
        figure,
        f"{plain(one.name)}: thrust over revolution and {name}, white where the engine is off, grey outside the flight",
    )


def _phase(one: Shown) -> tuple[str, Array]:
    """The first angle that is well defined on most of the path, in turns that never fall."""
    turns, e, i_deg, raan, argp, anomaly = (one.trajectory[name] for name in _ANGLES)
    if np.median(e) > 0.05:
        name, degrees = "true anomaly", anomaly
    elif np.median(np.sin(np.radians(i_deg))) > 0.02:
        name, degrees = "argument of latitude", argp + anomaly
    else:
        name, degrees = "true longitude", np.sign(90 - i_deg) * raan + argp + anomaly
    phase = turns + np.unwrap(degrees / 360 - turns, period=1)
    return name, np.maximum.accumulate(phase - np.floor(phase[0] + 1e-9) + np.floor(turns[0]))

"""Three orthogonal views of space."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from lotraj.astro.bodies import AU_KM
from lotraj.astro.elements import Array, Classical, classical_to_cartesian
from lotraj.results.figures.canvas import keyed

POINTS_PER_TURN = 180


class Views:
    """From above, large, and from two sides. It takes positions in km, a row each."""

    def __init__(self, figure: Figure, reach_km: float) -> None:
        figure.set_size_inches(11, 6.6)
        grid = figure.subplot_mosaic([["xy", "xz"], ["xy", "yz"]], width_ratios=(3, 2))
        self.panels: dict[tuple[int, ...], Axes] = {tuple(map("xyz".index, name)): grid[name] for name in grid}
        unit, self.km = ("AU", AU_KM) if reach_km > 0.1 * AU_KM else ("1000 km", 1e3) if reach_km > 2e4 else ("km", 1.0)
        for (first, second), axes in self.panels.items():
            axes.set(xlabel=f"{'xyz'[first]} ({unit})", ylabel=f"{'xyz'[second]} ({unit})")
            axes.set_aspect("equal", adjustable="datalim")

    def plot(self, points_km: Array, **style: Any) -> None:
        for (first, second), axes in self.panels.items():
            axes.plot(points_km[:, first] / self.km, points_km[:, second] / self.km, **style)

    def mark(self, point_km: Array, marker: str, text: str, face: str = "black", size: float = 6) -> None:
        """A large mark lies under the small ones."""
        style = {"marker": marker, "markersize": size, "mfc": face, "zorder": 5 - size / 100}
        self.plot(point_km[None], linestyle="", color="black", **style, **keyed(text))

    def note(self, point_km: Array, text: str) -> None:
        box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
        place, side = tuple(point_km[:2] / self.km), "left" if point_km[0] < 0 else "right"
        self.panels[0, 1].annotate(text, place, (0, 7), textcoords="offset points", ha=side, fontsize=8, bbox=box)

    def body(self, radius_km: float) -> None:
        for axes in self.panels.values():
            axes.add_patch(Circle((0, 0), radius_km / self.km, color="#c8c8c8", zorder=1))
            axes.plot(0, 0, "+", color="#666666", zorder=1)


def ellipse(elements: Classical) -> Array:
    """Points along a whole orbit, evenly in eccentric anomaly."""
    half = np.linspace(0, np.pi, POINTS_PER_TURN + 1)
    anomaly = 2 * np.arctan2(np.sqrt(1 + elements.e) * np.sin(half), np.sqrt(1 - elements.e) * np.cos(half))
    return classical_to_cartesian(elements._replace(true_anomaly=anomaly), 1.0)[0]

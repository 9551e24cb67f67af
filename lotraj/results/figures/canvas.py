"""What all figures share: the style, the labels, and the way to a file without a display."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lotraj.results.figures.ownership import mark
from lotraj.results.transaction import Writer

Painter = Callable[[Figure], object]

THRUST, COAST, SHADOW = "#d55e00", "#7fa6c9", "#3b2a5a"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
"""Okabe and Ito's, which colour-blind readers can tell apart."""
_STYLE = {
    "text.parse_math": False,  # A $ in a user's name is a dollar.
    "font.size": 9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "lines.linewidth": 1.0,
    "legend.frameon": False,
    "agg.path.chunksize": 20_000,
    "svg.hashsalt": "lotraj",
}
_UNITS = {
    "km_s": "km/s",
    "m_s": "m/s",
    "rad_s": "rad/s",
    "deg_s": "deg/s",
    "m_s2": "m/s²",
    "n_m": "N m",
    "n": "N",
    "percent": "%",
    **{unit: unit for unit in ("km", "kg", "deg", "rad", "days", "m", "s")},
}
_NAMES = {
    "a_km": "semi-major axis (km)",
    "e": "eccentricity",
    "i_deg": "inclination (deg)",
    "raan_deg": "ascending node (deg)",
    "argp_deg": "argument of periapsis (deg)",
    "psi_m": "psi_m",
    "power_w": "power (W)",
    "in_shadow": "in shadow",
}


def rendered(paint: Painter, name: str, dpi: int) -> Writer:
    """Draw now, and return what writes the file. The user's own matplotlibrc has no say."""
    format, content = name.rpartition(".")[2], io.BytesIO()
    metadata: dict[str, Any] = {
        "png": {"Software": mark(name)},
        "svg": {"Creator": mark(name), "Date": None},
        "pdf": {"Creator": mark(name), "CreationDate": None},
    }
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(layout="constrained")
        paint(figure)
        figure.savefig(content, format=format, dpi=dpi, metadata=metadata[format])
    return lambda file: file.write(content.getvalue())


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def dashes(index: int) -> str:
    """Tells curves apart once the colours have run out."""
    return ("-", "--", ":", "-.")[index // len(_COLOURS) % 4]


def plain(text: object, width: int = 60) -> str:
    """A user's text, on one line of bounded length."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return line if len(line) <= width else line[: width - 1] + "…"


def label(column: str) -> str:
    """A column's name, with the unit that it ends in set apart."""
    if column in _NAMES:
        return _NAMES[column]
    for suffix, unit in _UNITS.items():
        if column.endswith(f"_{suffix}"):
            return f"{plain(column.removesuffix(f'_{suffix}'), 30).replace('_', ' ')} ({unit})"
    return plain(column, 30)


def title(figure: Figure, text: str) -> None:
    figure.suptitle(textwrap.fill(text, int(12 * figure.get_figwidth())), fontsize=10)


def legend(figure: Figure, axes: Iterable[Axes]) -> None:
    """One for the whole figure, with each label once."""
    artists = (artist for panel in axes for artist in panel.get_children() if artist.get_gid() == "key")
    entries = {str(artist.get_label()): artist for artist in artists}
    if entries:
        room, widths = 14 * figure.get_figwidth(), [len(text) + 8 for text in entries]
        columns = len(entries) if sum(widths) < room else max(1, int(room // max(widths)))
        box = figure.legend(entries.values(), entries, loc="outside lower center", ncols=min(columns, len(entries)))
        for line in box.get_lines():
            line.set(linewidth=1.8, alpha=1.0)


def keyed(text: str) -> dict[str, Any]:
    """The options that put an artist in the legend. Matplotlib's own way drops names that start with an underscore."""
    return {"label": plain(text), "gid": "key"}

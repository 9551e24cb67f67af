"""The bodies of a tour: their orbits, where each is met, and the impulses between them."""

from collections.abc import Sequence

import numpy as np

from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.astro.elements import cartesian_to_classical
from lotraj.astro.timescales import parse_date
from lotraj.errors import InputError
from lotraj.mission import from_document
from lotraj.results.figures.canvas import THRUST, keyed, plain
from lotraj.results.figures.shown import Shown
from lotraj.results.figures.views import Views, ellipse


def add_planets(views: Views, results: Sequence[Shown]) -> None:
    drawn = set()
    for one in (one for one in results if one.summary["kind"] == "tour"):
        summary, mission = one.summary, from_document(one.summary["mission"], "summary.json")
        dates = [summary["departure_utc"], *(flyby["date"] for flyby in summary["flybys"]), summary["arrival_utc"]]
        if len(dates) != len(mission.stops):
            raise InputError(f"the flybys of {plain(one.name)} do not fit its itinerary. Solve the mission again.")
        for index, (stop, date) in enumerate(zip(mission.stops, dates, strict=True)):
            r, v = mission.body_state(index, parse_date(date))
            name, orbit = stop.body.name, cartesian_to_classical(r, v, BODIES["sun"].mu_km3_s2)
            if name not in drawn and orbit.e < 1:
                drawn.add(name)
                style = {"color": "#777777", "linewidth": 0.7, "linestyle": "--", "zorder": 1.5}
                views.plot(ellipse(orbit), **style, **keyed("orbits of the bodies"))
            if _day_shown(one, date) is not None:
                if 0 < index < len(dates) - 1:
                    views.mark(r, "D", "flyby", "#009e73")
                if len(results) == 1:
                    views.note(r, f"{name.capitalize() if name in BODIES else plain(name, 25)} {date[:10]}")
        for impulse in summary["impulses"]:
            if (day := _day_shown(one, impulse["date"])) is not None:
                row = np.argmin(np.abs(one.time - day))
                views.mark(np.array([one.trajectory[f"{axis}_km"][row] for axis in "xyz"]), "*", "impulse", THRUST, 17)


def _day_shown(one: Shown, date: str) -> float | None:
    """The day of the flight, if it lies in the window."""
    day = (parse_date(date) - parse_date(one.summary["departure_utc"])) / DAY_S
    return day if one.window[0] - 1e-6 <= day <= one.window[1] + 1e-6 else None

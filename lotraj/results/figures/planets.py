"""The planets of a tour: their orbits, and where each is met."""

from collections.abc import Sequence

from lotraj.astro import ephemeris
from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.astro.elements import cartesian_to_classical
from lotraj.astro.frames import to_gcrf
from lotraj.astro.timescales import parse_date
from lotraj.results.figures.canvas import keyed
from lotraj.results.figures.shown import Shown
from lotraj.results.figures.views import Views, ellipse


def add_planets(views: Views, results: Sequence[Shown]) -> None:
    drawn = set()
    for one in (one for one in results if one.summary["kind"] == "tour"):
        summary = one.summary
        bodies = [stop["body"] for stop in summary["mission"]["itinerary"]]
        dates = [summary["departure_utc"], *(flyby["date"] for flyby in summary["flybys"]), summary["arrival_utc"]]
        axes = to_gcrf(summary["mission"].get("frame", "gcrf"))
        for index, (body, date) in enumerate(zip(bodies, dates, strict=True)):
            r, v = (vector @ axes for vector in ephemeris.state(body, "sun", parse_date(date)))
            if body not in drawn:
                drawn.add(body)
                orbit = ellipse(cartesian_to_classical(r, v, BODIES["sun"].mu_km3_s2))
                views.plot(orbit, color="#777777", linewidth=0.7, linestyle="--", **keyed("planets' orbits"))
            if one.window[0] - 1e-6 <= (parse_date(date) - parse_date(dates[0])) / DAY_S <= one.window[1] + 1e-6:
                if 0 < index < len(bodies) - 1:
                    views.mark(r, "D", "flyby", "#009e73")
                if len(results) == 1:
                    views.note(r, f"{body.capitalize()} {date[:10]}")

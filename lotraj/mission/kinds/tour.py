"""Tours of the solar system."""

from typing import Any

from lotraj.astro.timescales import utc_text
from lotraj.mission.document import present
from lotraj.mission.fields import folded
from lotraj.mission.findings import Findings, printable
from lotraj.mission.kinds import Kind, Objective
from lotraj.mission.outline import keys_in, value_at
from lotraj.mission.tour.keys import TourKeys
from lotraj.mission.tour.model import Propulsion, Span, Stop, Target, TourMission
from lotraj.mission.tour.resolve import SPELLINGS, resolve

OBJECTIVES = {
    "time": Objective("duration_days", "least time"),
    "fuel": Objective("propellant_kg", "least fuel"),
    "payload": Objective("payload_kg", "greatest payload", less_is_better=False),
}


def _document(mission: TourMission) -> dict[str, Any]:
    return present(
        kind=mission.kind,
        name=mission.name,
        central_body="sun",
        frame=mission.frame,
        epoch=None if mission.epoch is None else utc_text(mission.epoch)[0],
        departure_window=mission.departure_window_days,
        spacecraft=present(mass=_range(mission.mass_kg), dry_mass=mission.dry_mass_kg),
        engine=_engine(mission.engine),
        itinerary=[_stop(stop) for stop in mission.stops],
        functional=mission.functional,
        duration=mission.duration_days,
        max_duration=mission.max_duration_days,
        constraints=present(min_sun_distance=mission.min_sun_distance_km) or None,
        solver=present(
            seed=mission.seed, starts=mission.starts, segments_per_revolution=mission.segments_per_revolution
        ),
    )


def _range(span: Span) -> float | dict[str, float]:
    return span.low if span.is_fixed else {"min": span.low, "max": span.high}


def _stop(stop: Stop) -> dict[str, Any]:
    dates = utc_text(stop.date or [])
    return present(
        body=_body(stop.body),
        date=None if stop.date is None else dates[0] if stop.date.is_fixed else dates,
        max_v_infinity=stop.max_v_infinity_km_s,
        min_altitude=stop.min_altitude_km or None,
        drop_mass=stop.drop_mass_kg or None,
        engine=_engine(stop.engine),
    )


def _body(body: Target) -> str | dict[str, Any]:
    if body.elements is None:
        return body.name
    elements = dict(zip(("a", "e", "i", "raan", "argp", "mean_anomaly"), body.elements, strict=False))
    epoch = utc_text(body.elements.epoch)[0]
    return present(name=body.name, epoch=epoch, **elements, mu=body.mu_km3_s2 or None, radius=body.radius_km or None)


def _engine(engine: Propulsion | None) -> str | dict[str, Any] | None:
    if engine is None or engine.model == "none":
        return None if engine is None else "none"
    return present(
        model=engine.model,
        thrust=_range(engine.size) if engine.model == "constant-thrust" else None,
        lightness=_range(engine.size) if engine.model == "sail" else None,
        exhaust_velocity=engine.exhaust_velocity_km_s,
        specific_mass=engine.specific_mass_kg_kw,
        areal_density=engine.areal_density_g_m2,
        midcourse_impulses=engine.midcourse_impulses if engine.model == "chemical" else None,
    )


def _drop_replaced(data: dict[str, Any], findings: Findings) -> None:
    for key in [key for key in keys_in(data) if findings.is_override(key)]:
        others = [name for group in SPELLINGS if key[-1] in group for name in group]
        if key == ("functional",) and folded(data.get("functional")) == "time":
            others = ["duration"]
        for name in others:
            if not findings.is_override((*key[:-1], name)):
                value_at(data, key[:-1]).pop(name, None)


def _describe(summary: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [
        ("chosen", f"{name} {value:.7g} {KIND.outline.unit(tuple(name.split('.')))}")
        for name, value in summary["design"].items()
    ]
    rows.append(("launch", f"v-infinity {summary['launch_v_infinity_km_s']:.3f} km/s"))
    events = [(each["date"], "impulse", f"{each['delta_v_m_s']:.1f} m/s") for each in summary["impulses"]]
    for flyby in summary["flybys"]:
        height = "" if flyby["altitude_km"] is None else f", altitude {flyby['altitude_km']:.0f} km"
        speed = f"v-infinity {flyby['v_infinity_km_s']:.3f} km/s"
        events.append((flyby["date"], "flyby", f"{flyby['body']}, {speed}{height}, turn {flyby['turn_deg']:.2f} deg"))
    rows += [(label, printable(f"{date[:10]} {text}")) for date, label, text in sorted(events)]
    return [*rows, ("at arrival", f"v-infinity {summary['arrival_v_infinity_km_s']:.3f} km/s")]


KIND: Kind = Kind(TourKeys, resolve, _document, OBJECTIVES, _drop_replaced, _describe)

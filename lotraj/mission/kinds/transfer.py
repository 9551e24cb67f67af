"""Transfers and rendezvous."""

from typing import Any

from lotraj.astro.catalog.records import MeanElements
from lotraj.astro.timescales import utc_text
from lotraj.mission.document import present
from lotraj.mission.engines import engine_document
from lotraj.mission.fields import FREE
from lotraj.mission.kinds import Kind, Objective
from lotraj.mission.model import Mission, Orbit
from lotraj.mission.reliability import reliability_document
from lotraj.mission.replacements import drop_replaced_keys
from lotraj.mission.resolve import resolve
from lotraj.mission.schema import MissionKeys

OBJECTIVES = {
    "time": Objective("duration_days", "least time"),
    "fuel": Objective("propellant_kg", "least fuel"),
    "thrust": Objective("thrust_n", "least thrust"),
    "expected-payload": Objective("expected_payload", "greatest expected payload", less_is_better=False),
    "cost": Objective("cost", "least cost"),
}


def _document(mission: Mission) -> dict[str, Any]:
    body, solver, forces = mission.central_body, mission.solver, mission.perturbations
    return present(
        kind=mission.kind,
        name=mission.name,
        central_body=body.name or {"mu": body.mu_km3_s2, "radius": body.radius_km},
        epoch=_date(mission.epoch),
        frame=None if mission.frame == "gcrf" and mission.epoch is None else mission.frame,
        spacecraft=present(mass=mission.mass_kg, dry_mass=mission.dry_mass_kg),
        engine=engine_document(mission.engine),
        initial_orbit=_orbit(mission.initial_orbit),
        target_orbit=_orbit(mission.target_orbit),
        functional=mission.functional,
        duration=mission.duration_days,
        revolutions=mission.revolutions,
        departure_window=mission.departure_window_days,
        departure_delay=mission.departure_delay_days,
        perturbations=present(
            geopotential=f"{forces.degree}x{forces.order}" if forces.degree else None,
            sun=forces.sun or None,
            moon=forces.moon or None,
            **dict(forces.added),
        )
        or None,
        constraints=present(eclipses=mission.eclipses or None, min_altitude=mission.min_altitude_km) or None,
        **reliability_document(mission.reliability, mission.costs),
        solver=present(
            model=solver.model,
            branch=solver.branch,
            tolerance=solver.tolerance,
            angular_range=solver.angular_range_deg,
        ),
        output=present(samples_per_revolution=mission.samples_per_revolution) or None,
    )


def _date(instant: float | None) -> str | None:
    return None if instant is None else utc_text(instant)[0]


def _orbit(orbit: Orbit) -> dict[str, Any] | str:
    if orbit.is_geo:
        return "geo"
    # The source and not its elements, so that another epoch finds the object where it then is.
    if orbit.source:
        return {"body": orbit.source} if isinstance(orbit.source, str) else _record(orbit.source)
    elements = [*orbit.shape, ("i", orbit.i_deg), ("raan", orbit.raan_deg), ("argp", orbit.argp_deg)]
    point = present(**{orbit.anomaly_name: orbit.anomaly_deg})
    ranges = {name: present(**bounds._asdict()) for name, bounds in orbit.ranges}
    tags = present(label=orbit.label, epoch=_date(orbit.epoch))
    return tags | {name: FREE if value is None else value for name, value in elements} | point | ranges


def _record(record: MeanElements) -> dict[str, Any]:
    from lotraj.astro.catalog.omm import omm_keywords
    from lotraj.astro.catalog.tle import tle_lines

    return {"tle": tle_lines(record)} if record.tle else {"omm": omm_keywords(record)}


KIND = Kind(MissionKeys, resolve, _document, OBJECTIVES, drop_replaced_keys)

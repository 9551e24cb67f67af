"""What the failure rate of an engine may depend on."""

from typing import Any


def rate_variables(time_days: Any, radius_km: Any, running_days: Any) -> dict[str, Any]:
    """The names that a failure rate may use. Time counts from the departure. A model manoeuvre has no radius."""
    place = {} if radius_km is None else {"r": radius_km, "radius": radius_km}
    return {"t": time_days, "time": time_days, **place, "tau": running_days, "running_time": running_days}

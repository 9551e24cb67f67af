"""Keys and choices of the mission format that this version cannot solve. They are refused by name, never ignored."""

from lotraj.mission.findings import Key

_ORBIT_KEYS = "epoch catalog norad tle opm body"

# By section, where "" is the top level.
KEYS = {
    "": "epoch departure_window departure_delay itinerary perturbations constraints reliability "
    "parameters phases terminal_cost maneuver size costs inertia target_attitude",
    "engine": "specific_mass levels coast steps acceleration lightness characteristic_acceleration",
    "initial_orbit": _ORBIT_KEYS,
    "target_orbit": _ORBIT_KEYS,
    "perturbations": "geopotential sun moon",
    "constraints": "eclipses min_altitude",
    "reliability": "required failure_rate exponent idle_failure_rate launcher",
}
CHOICES = {
    "kind": "rendezvous tour composite maneuver steering",
    "frame": "true-of-date ecliptic",
    "functional": "expected-payload cost",
    "engine.model": "stepped bounded-exhaust sail",
}
ELEMENT_RANGE = {"min", "max"}

NOT_AVAILABLE = "not available in this version of lotraj"


def unavailable_keys() -> list[Key]:
    return [(section, name) if section else (name,) for section, names in KEYS.items() for name in names.split()]


def unavailable_choices(dotted_key: str) -> list[str]:
    return CHOICES.get(dotted_key, "").split()

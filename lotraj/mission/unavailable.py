"""Keys and choices of the mission format that this version cannot solve. They are refused by name, never ignored."""

from lotraj.mission.findings import Key

# By section, where "" is the top level.
KEYS = {
    "": "constraints reliability costs",
    "engine": "specific_mass levels coast steps acceleration lightness characteristic_acceleration",
    "constraints": "eclipses min_altitude",
    "reliability": "required failure_rate exponent idle_failure_rate launcher",
}
CHOICES = {
    "kind": "maneuver",
    "functional": "expected-payload cost",
    "engine.model": "stepped bounded-exhaust sail",
}
ELEMENT_RANGE = {"min", "max"}

NOT_AVAILABLE = "not available in this version of lotraj"


def unavailable_keys() -> list[Key]:
    return [(section, name) if section else (name,) for section, names in KEYS.items() for name in names.split()]


def unavailable_choices(dotted_key: str) -> list[str]:
    return CHOICES.get(dotted_key, "").split()

"""Drops the keys of a file that say in another way what those from `--set` now say."""

from typing import Any

from lotraj.mission.engines import MODEL_KEYS
from lotraj.mission.fields import folded
from lotraj.mission.findings import Findings
from lotraj.mission.orbits import ANOMALIES, CIRCLES, MEASURES, STATE
from lotraj.mission.sources import SOURCES

# Ways to give one thing. Setting one drops the file's others.
SPELLINGS = [
    ("isp", "exhaust_velocity"),
    ("thrust", "acceleration"),
    ("lightness", "characteristic_acceleration"),
    ("periapsis_radius", "periapsis_altitude"),
    ("apoapsis_radius", "apoapsis_altitude"),
    ANOMALIES,
]
WAITS = ("departure_window", "departure_delay")


def drop_replaced_keys(data: dict[str, Any], findings: Findings) -> None:
    for name, section in data.items():
        if name in ("engine", "initial_orbit", "target_orbit") and isinstance(section, dict):
            _drop_replaced(section, name, {key for key in section if findings.is_override((name, key))}, findings)
    now_no_cost = folded(data.get("functional")) != "cost" and findings.is_override(("functional",))
    if now_no_cost and not findings.is_override(("costs",)):
        data.pop("costs", None)
    now_least_time = folded(data.get("functional")) == "time" and findings.is_override(("functional",))
    if now_least_time and not findings.is_override(("duration",)):
        data.pop("duration", None)
    for new, old in (WAITS, WAITS[::-1]):
        if new in data and findings.is_override((new,)) and not findings.is_override((old,)):
            data.pop(old, None)


def _drop_replaced(section: dict[str, Any], name: str, new: set[str], findings: Findings) -> None:
    """Drop the file's keys that say in another way what the `new` ones, from `--set`, now say."""
    old = set(section) - new
    replaced = {key for group in SPELLINGS if new & set(group) for key in group}
    shape = new & set(MEASURES)
    if name == "engine":
        if "model" in new and (own := MODEL_KEYS.get(folded(section["model"]).replace("_", "-"))):
            replaced |= {"levels", "coast", "steps"} - set(own)
        if "power" in new and folded(section.get("model")).startswith(("power", "stepped")):
            replaced |= {"thrust", "isp", "exhaust_velocity"}
        elif "thrust" in new and new & {"isp", "exhaust_velocity"}:
            replaced.add("power")
    elif new & set(SOURCES):
        replaced |= old - ({"norad"} if "catalog" in new else set())
    elif new >= set(STATE):
        replaced |= {*MEASURES, *ANOMALIES, "i", "raan", "argp", *SOURCES, "norad"}
    elif len(shape) > 1 or shape & set(CIRCLES):
        replaced |= set(MEASURES)
    elif shape & {"a", "p"} and old & {"e", *CIRCLES}:
        replaced |= set(MEASURES) - {"e"}
        section.setdefault("e", 0.0)
    elif shape == {"e"} and "radius" in old and "a" not in old:
        section["a"] = section.pop("radius")
        findings.places[name, "a"] = findings.place_of((name, "radius"))
    for key in replaced & old:
        section.pop(key, None)

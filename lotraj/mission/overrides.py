"""Applies `--set KEY=VALUE` to a mission's keys, before they are validated."""

from collections.abc import Sequence
from typing import Any

from lotraj.astro.bodies import BODIES, GEO_RADIUS_KM
from lotraj.errors import InputError
from lotraj.mission.fields import folded
from lotraj.mission.findings import Findings, Key, Place, listing, shorten
from lotraj.mission.limits import MAX_FILE_BYTES
from lotraj.mission.orbits import ANOMALIES, CIRCLES, MEASURES, STATE
from lotraj.mission.schema import KEYS, SECTIONS
from lotraj.mission.sources import SOURCES
from lotraj.mission.text import clean
from lotraj.mission.tree import parse
from lotraj.mission.unavailable import unavailable_keys
from lotraj.mission.validation import report_unknown

# What a word stands for, when one key inside it is set.
EXPANSIONS: dict[Key, dict[str, dict[str, float]]] = {
    ("central_body",): {name: {"mu": body.mu_km3_s2, "radius": body.radius_km} for name, body in BODIES.items()},
    ("initial_orbit",): {"geo": {"radius": GEO_RADIUS_KM}},
    ("target_orbit",): {"geo": {"radius": GEO_RADIUS_KM}},
}
# Ways to give one thing. Setting one drops the file's others.
SPELLINGS = [
    ("isp", "exhaust_velocity"),
    ("periapsis_radius", "periapsis_altitude"),
    ("apoapsis_radius", "apoapsis_altitude"),
    ANOMALIES,
]
WAITS = ("departure_window", "departure_delay")


def apply_overrides(data: dict[str, Any], overrides: Sequence[str], findings: Findings) -> None:
    for override in overrides:
        _apply(data, override, findings)
    for name, section in data.items():
        if name in ("engine", "initial_orbit", "target_orbit") and isinstance(section, dict):
            _drop_replaced(section, name, {key for key in section if findings.is_override((name, key))}, findings)
    now_least_time = folded(data.get("functional")) == "time" and findings.is_override(("functional",))
    if now_least_time and not findings.is_override(("duration",)):
        data.pop("duration", None)
    for new, old in (WAITS, WAITS[::-1]):
        if new in data and findings.is_override((new,)) and not findings.is_override((old,)):
            data.pop(old, None)


def _apply(data: dict[str, Any], override: str, findings: Findings) -> None:
    place = Place(f"--set {shorten(override)}", is_override=True)
    name, _, text = override.partition("=")
    if not all(map(folded, name.split("."))) or not text.strip() or len(text) > MAX_FILE_BYTES:
        findings.add((), "write KEY=VALUE, as in `--set duration=60`. The value null removes a key.", place)
        return
    keys = _candidates(tuple(folded(part) for part in name.split(".")))
    if len(keys) > 1:
        findings.add((), f"{folded(name)} is ambiguous. Write {listing('.'.join(key) for key in keys)}.", place)
        return
    key = keys[0]
    findings.places = {other: at for other, at in findings.places.items() if other[: len(key)] != key}
    findings.places[key] = place
    text = clean(text.strip(), place.source)
    try:
        value = parse(text, key, place, findings)
    except InputError:
        # The fault is recorded, and the other options and the file are still worth checking.
        findings.doubt(key)
        return
    if len(key) > 1 and key[:-1] not in SECTIONS and key not in unavailable_keys():
        _set_component(data, key, value, findings)
    elif value is None:
        section = data.get(key[0]) if len(key) > 1 else data
        if isinstance(section, dict) and key[-1] in section:
            del section[key[-1]]
        elif key not in KEYS + unavailable_keys():
            report_unknown(key, findings)
    else:
        findings.places.setdefault(key[:1], place)
        (_open_section(data, key[0]) if len(key) > 1 else data)[key[-1]] = value


def _candidates(key: Key) -> list[Key]:
    """The keys that a dotted path or a last part could mean."""
    if len(key) > 1 or key in KEYS + unavailable_keys():
        return [key]
    return [known for known in KEYS + unavailable_keys() if known[-1:] == key] or [key]


def _open_section(data: dict[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(data.get(name), dict):
        word = folded(data.get(name, "earth" if name == "central_body" else None))
        data[name] = dict(EXPANSIONS.get((name,), {}).get(word, {}))
    return data[name]


def _set_component(data: dict[str, Any], key: Key, value: object, findings: Findings) -> None:
    section = data.get(key[0])
    items = section.get(key[1]) if isinstance(section, dict) else None
    if len(key) == 3 and isinstance(items, list) and key[2] in map(str, range(len(items))):
        items[int(key[2])] = value
        findings.places[key[:2]] = findings.places[key]
    else:
        # The first part that is not a key is the one to explain.
        unknown = next(key[:length] for length in range(1, len(key) + 1) if key[:length] not in KEYS)
        findings.places.setdefault(unknown, findings.places[key])
        report_unknown(unknown, findings)


def _drop_replaced(section: dict[str, Any], name: str, new: set[str], findings: Findings) -> None:
    """Drop the file's keys that say in another way what the `new` ones, from `--set`, now say."""
    old = set(section) - new
    replaced = {key for group in SPELLINGS if new & set(group) for key in group}
    shape = new & set(MEASURES)
    if name == "engine":
        if "power" in new and folded(section.get("model")).startswith("power"):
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

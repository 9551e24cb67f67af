"""Checks each key and value by itself, and returns what is sound so that the checks across keys can follow."""

from typing import Any

from pydantic import ValidationError

from lotraj.mission.fields import folded
from lotraj.mission.findings import Findings, Key, describe, listing, nearest
from lotraj.mission.schema import KEYS, SECTIONS, MissionKeys
from lotraj.mission.unavailable import NOT_AVAILABLE, unavailable_choices, unavailable_keys

# Names in common use that look nothing like the key.
SYNONYMS = {
    name: key
    for key, names in {
        "a": "sma semi_major_axis semimajor_axis",
        "p": "semi_latus_rectum",
        "e": "ecc eccentricity",
        "i": "inc incl inclination",
        "raan": "node lan ascending_node",
        "argp": "aop argument_of_periapsis argument_of_perigee",
        "true_anomaly": "nu ta",
        "periapsis_radius": "rp perigee_radius",
        "apoapsis_radius": "ra apogee_radius",
        "mu": "gm",
        "isp": "specific_impulse",
        "mass": "wet_mass initial_mass",
        "functional": "objective minimize minimise",
        "epoch": "date start_date departure_date",
        "norad": "norad_id norad_cat_id satnum",
        "geopotential": "gravity egm96 j2",
        "duration": "tof time_of_flight flight_time",
    }.items()
    for name in names.split()
}
OPTIONAL_SECTIONS = ("solver", "output")


def validate(data: dict[str, Any], findings: Findings) -> MissionKeys:
    """The keys that are sound. `data` loses the others, which go to `findings`."""
    if (kind := folded(data.get("kind"))) in unavailable_choices("kind"):
        # The other keys follow that kind's rules, so judging them as a transfer's would mislead.
        findings.add(("kind",), f"{describe(kind)} is {NOT_AVAILABLE}. Use transfer or rendezvous.")
        raise findings.error()
    for path in SECTIONS:
        if isinstance(section := _section(data, path), dict):
            _check_keys(section, path, findings)
    try:
        return MissionKeys.model_validate(data)
    except ValidationError as error:
        for fault in error.errors():
            key = tuple(map(str, fault["loc"]))
            findings.add(key, str(fault["ctx"]["error"]) if fault["type"] == "value_error" else _not_keys(key, fault))
            del _section(data, key[:-1])[key[-1]]
    return MissionKeys.model_validate(data)


def report_unknown(key: Key, findings: Findings) -> None:
    """Say why a key is not accepted, and which one was probably meant."""
    path, name = key[:-1], key[-1]
    names = [known[-1] for known in KEYS if known[:-1] == path]
    if key in unavailable_keys():
        findings.add(key, f"this key is {NOT_AVAILABLE}. Remove it to solve without it.")
        return
    meant: list[Key] = []
    if ":" in name or "=" in name:
        remedy = "Write `key: value`, with a space after the colon."
        meant = [(*path, name.replace("=", ":").split(":")[0].strip())]
    elif meant := [known for known in KEYS if name in (known[-1], ".".join(known))]:
        homes = listing(dict.fromkeys(f"under {known[0]}" if known[1:] else "at the top level" for known in meant))
        remedy = f"It belongs {homes}; check the indentation."
    elif guess := _guess(name, names):
        meant, remedy = [(*path, guess)], f"Did you mean {guess}?"
    elif guess := _guess(name, [known[-1] for known in KEYS + unavailable_keys()], cutoff=0.8):
        meant = [known for known in KEYS if known[-1] == guess]
        homes = listing(".".join(known) for known in meant) if meant else f"{guess}, which is {NOT_AVAILABLE}"
        remedy = f"Did you mean {homes}?"
    else:
        remedy = f"The keys here are {listing(names, 'and')}." if names else "Remove it."
    findings.add(key, f"unknown key. {remedy}")
    for known in meant:
        findings.doubt(known)


def _guess(name: str, names: list[str], cutoff: float = 0.6) -> str | None:
    synonym = SYNONYMS.get(nearest(name, SYNONYMS, cutoff=0.85) or "")
    return synonym if synonym in names else nearest(name, names, cutoff)


def _section(data: dict[str, Any], path: Key) -> Any:
    return data.get(path[0]) if path else data


def _check_keys(section: dict[str, Any], path: Key, findings: Findings) -> None:
    keys = SECTIONS[path]
    for name in [name for name in section if name not in keys.model_fields]:
        report_unknown((*path, str(name)), findings)
        del section[name]
    for name in [name for name, value in section.items() if value is None]:
        if name not in OPTIONAL_SECTIONS:
            findings.add((*path, name), "has no value. Give one (indented, if on the next lines), or remove the key.")
        del section[name]
    for name, example in keys.required.items():
        if name not in section and findings.trusts((*path, name)):
            findings.add((*path, name), f"missing. Add it, for example `{name}: {example}`.")


def _not_keys(key: Key, fault: Any) -> str:
    names = listing(SECTIONS[key].model_fields, "and")
    return f"{describe(fault['input'])} is not a set of keys. Write `key: value` pairs under it; its keys are {names}."

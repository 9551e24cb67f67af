"""Checks each key and value by itself, and returns what is sound so that the checks across keys can follow."""

from typing import Any

from pydantic import ValidationError

from lotraj.mission.findings import Findings, Key, describe, listing, nearest
from lotraj.mission.kinds import available_kinds, kind_named
from lotraj.mission.outline import ANY, Outline, children, value_at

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
OPTIONAL_SECTIONS = ("solver", "output", "constraints")


def validate(data: dict[str, Any], outline: Outline, findings: Findings) -> Any:
    """The keys that are sound. `data` loses the others, which go to `findings`."""
    _check_keys(data, (), outline, findings)
    while True:
        try:
            return outline.root.model_validate(data)
        except ValidationError as error:
            faults = {tuple(str(part) for part in fault["loc"] if part != "[key]"): fault for fault in error.errors()}
        for key, fault in faults.items():
            findings.add(key, _cause(key, fault, outline))
        if () in faults:
            raise findings.error()
        for key in faults:
            _remove(data, key, outline, findings)


def report_unknown(key: Key, outline: Outline, findings: Findings) -> None:
    """Say why a key is not accepted, and which one was probably meant."""
    path, name = key[:-1], key[-1]
    names = [known[-1] for known in outline.keys if known[:-1] == outline.pattern(path)]
    meant: list[Key] = []
    if ":" in name or "=" in name:
        remedy = "Write `key: value`, with a space after the colon."
        meant = [(*path, name.replace("=", ":").split(":")[0].strip())]
    elif meant := [known for known in outline.keys if name in (known[-1], ".".join(known))]:
        homes = (f"under {_dotted(known[:-1])}" if known[1:] else "at the top level" for known in meant)
        remedy = f"It belongs {listing(dict.fromkeys(homes))}; check the indentation."
    elif kinds := [kind for kind in available_kinds() if key in kind_named(kind).outline.keys]:
        remedy = f"It belongs to a mission of `kind: {kinds[0]}`."
    elif guess := _guess(name, names):
        meant, remedy = [(*path, guess)], f"Did you mean {guess}?"
    elif guess := _guess(name, [known[-1] for known in outline.keys], cutoff=0.8):
        meant = [known for known in outline.keys if known[-1] == guess]
        remedy = f"Did you mean {listing(map(_dotted, meant))}?"
    else:
        remedy = f"The keys here are {listing(names, 'and')}." if names else "Remove it."
    findings.add(key, f"unknown key. {remedy}")
    for known in meant:
        findings.doubt(known)


def _dotted(pattern: Key) -> str:
    return ".".join(pattern).removesuffix(f".{ANY}")


def _guess(name: str, names: list[str], cutoff: float = 0.6) -> str | None:
    synonym = SYNONYMS.get(nearest(name, SYNONYMS, cutoff=0.85) or "")
    return synonym if synonym in names else nearest(name, names, cutoff)


def _check_keys(value: Any, path: Key, outline: Outline, findings: Findings) -> None:
    pattern = outline.pattern(path)
    if isinstance(value, dict) and pattern in outline.sections:
        _check_section(value, path, outline, findings)
    elif not isinstance(value, outline.collections.get(pattern, ())):
        return
    for name, child in children(value).items():
        _check_keys(child, (*path, name), outline, findings)


def _check_section(section: dict[str, Any], path: Key, outline: Outline, findings: Findings) -> None:
    keys = outline.sections[outline.pattern(path)]
    for name in [name for name in section if name not in keys.model_fields]:
        report_unknown((*path, str(name)), outline, findings)
        del section[name]
    for name in [name for name, value in section.items() if value is None]:
        if name not in OPTIONAL_SECTIONS:
            findings.add((*path, name), "has no value. Give one (indented, if on the next lines), or remove the key.")
        del section[name]
    for name, example in keys.needed.items():
        if name not in section and findings.trusts((*path, name)):
            findings.add((*path, name), f"missing. Add it, for example `{name}: {example}`.")


def _cause(key: Key, fault: Any, outline: Outline) -> str:
    pattern, given = outline.pattern(key), describe(fault["input"])
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if fault["type"] == "model_type" and pattern in outline.sections:
        names = listing(outline.sections[pattern].model_fields, "and")
        return f"{given} is not a set of keys. Write `key: value` pairs under it; its keys are {names}."
    if fault["type"] == "list_type":
        return f"{given} is not a list. Write [a, b], or start each item on a line of its own with `- `."
    if fault["type"] == "dict_type":
        return f"{given} is not a set of names. Write `name: value` pairs under it."
    return f"{fault['msg']}."


def _remove(data: dict[str, Any], key: Key, outline: Outline, findings: Findings) -> None:
    """Take a faulty value out. The items of a list must keep their places: a section is emptied, or the list goes."""
    parent = value_at(data, key[:-1])
    if isinstance(parent, dict) and key[-1] in parent:
        del parent[key[-1]]
    elif isinstance(parent, list) and outline.pattern(key) in outline.sections and value_at(data, key) != {}:
        parent[int(key[-1])] = {}
    elif isinstance(parent, list):
        findings.doubt(key[:-1])
        _remove(data, key[:-1], outline, findings)
    elif parent is not None:
        # The fault's place is no key of the file, so nothing smaller can be taken out.
        raise findings.error()

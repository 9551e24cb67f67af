"""Checks each key and value by itself, and returns what is sound so that the checks across keys can follow."""

from typing import Any

from lotraj.mission.fields import ItemError
from lotraj.mission.findings import Findings, Key, describe, listing, nearest
from lotraj.mission.kinds import MODULES, kind_named
from lotraj.mission.outline import ANY, Outline, children
from lotraj.mission.sections import Form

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
_FAULTY = object()


def validate(data: dict[str, Any], outline: Outline, findings: Findings) -> Any:
    """The keys that are sound. The faults of the others go to `findings`, and `data` loses those that are unknown."""
    _check_keys(data, (), outline, findings)
    return _read(data, Form(section=outline.root), (), findings)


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
    elif kinds := [kind for kind in MODULES if key in kind_named(kind).outline.keys]:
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
    for name in [name for name in section if name not in keys.fields]:
        report_unknown((*path, str(name)), outline, findings)
        del section[name]
    for name in [name for name, value in section.items() if value is None]:
        if name not in OPTIONAL_SECTIONS:
            findings.add((*path, name), "has no value. Give one (indented, if on the next lines), or remove the key.")
        del section[name]
    for name, example in keys.needed.items():
        if name not in section and findings.trusts((*path, name)):
            findings.add((*path, name), f"missing. Add it, for example `{name}: {example}`.")


def _read(value: Any, form: Form, key: Key, findings: Findings) -> Any:
    """What `value` stands for, or _FAULTY. A section or a set of names goes on without its faulty parts."""
    try:
        if form.section and isinstance(value, dict):
            forms = {name: form.section.fields[name].form for name in value}
            return form.section(**_sound_parts(value, forms, key, findings))
        if form.reader:
            return form.reader.read(value)
        if form.names and isinstance(value, dict):
            names = {name: _read(name, Form(form.names), (*key, name), findings) for name in value}
            parts = _sound_parts(value, dict.fromkeys(value, form.item), key, findings)
            return {name: part for name, part in parts.items() if names[name] is not _FAULTY}
        if form.collection is list and isinstance(value, list):
            return _read_list(value, form.item, key, findings)
        raise ValueError(f"{describe(value)} is not {_wanted(form)}.")
    except ValueError as error:
        at = (*key, str(error.index)) if isinstance(error, ItemError) else key
        findings.add(key, str(error), findings.place_of(at))
        return _FAULTY


def _sound_parts(value: dict[str, Any], forms: dict[str, Form], key: Key, findings: Findings) -> dict[str, Any]:
    parts = {name: _read(value[name], form, (*key, name), findings) for name, form in forms.items()}
    return {name: part for name, part in parts.items() if part is not _FAULTY}


def _read_list(values: list[Any], form: Form, key: Key, findings: Findings) -> Any:
    """The items must keep their places: a faulty section is left empty, and any other fault takes the list out."""
    items = [_read(value, form, (*key, str(index)), findings) for index, value in enumerate(values)]
    if form.section:
        return [form.section() if item is _FAULTY else item for item in items]
    if any(item is _FAULTY for item in items):
        findings.doubt(key)
        return _FAULTY
    return items


def _wanted(form: Form) -> str:
    if form.section:
        return f"a set of keys. Write `key: value` pairs under it; its keys are {listing(form.section.fields, 'and')}"
    if form.names:
        return "a set of names. Write `name: value` pairs under it"
    return "a list. Write [a, b], or start each item on a line of its own with `- `"

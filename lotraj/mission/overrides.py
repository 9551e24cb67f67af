"""Applies `--set KEY=VALUE` to a mission's keys, before they are validated."""

from collections.abc import Sequence
from typing import Any

from lotraj.astro.bodies import BODIES, GEO_RADIUS_KM
from lotraj.errors import InputError
from lotraj.mission.fields import SetAlone, folded
from lotraj.mission.findings import Findings, Key, Place, listing, shorten
from lotraj.mission.limits import MAX_FILE_BYTES
from lotraj.mission.outline import ANY, Outline, children, keys_in, value_at
from lotraj.mission.text import clean
from lotraj.mission.tree import Tree
from lotraj.mission.validation import report_unknown

# What a word stands for, when one key inside it is set.
EXPANSIONS: dict[Key, dict[str, dict[str, float]]] = {
    ("central_body",): {name: {"mu": body.mu_km3_s2, "radius": body.radius_km} for name, body in BODIES.items()},
    ("initial_orbit",): {"geo": {"radius": GEO_RADIUS_KM}},
    ("target_orbit",): {"geo": {"radius": GEO_RADIUS_KM}},
}


def apply_overrides(data: dict[str, Any], overrides: Sequence[str], outline: Outline, findings: Findings) -> None:
    for override in overrides:
        _apply(data, override, outline, findings)


def candidates(name: str, data: dict[str, Any], outline: Outline) -> list[Key]:
    """The keys that a dotted path or a last part could mean. A name that means none is its own candidate."""
    key = _spelled(name.split("."), outline)
    fixed = [known for known in outline.keys if ANY not in known]
    if key[:1] in fixed:
        return [key]
    if len(key) > 1:  # A last part may lead on, as in thrust.max.
        head, *rest = name.split(".")
        return [_spelled([*found, *rest], outline) for found in candidates(head, data, outline)]
    # Keys in lists and under the user's names count only where the mission has them.
    written = [
        found
        for found in keys_in(data)
        if ANY in outline.pattern(found) and found[-1] == (name.strip() if outline.keeps_case(found[:-1]) else key[0])
    ]
    return [known for known in fixed if known[-1:] == key] + written or [key]


def _spelled(parts: Sequence[str], outline: Outline) -> Key:
    key: Key = ()
    for part in parts:
        key = (*key, part.strip() if outline.keeps_case(key) else folded(part))
    return key


def _apply(data: dict[str, Any], override: str, outline: Outline, findings: Findings) -> None:
    place = Place(f"--set {shorten(override)}", is_override=True)
    name, _, text = override.partition("=")
    if not all(map(folded, name.split("."))) or not text.strip() or len(text) > MAX_FILE_BYTES:
        findings.add((), "write KEY=VALUE, as in `--set duration=60`. The value null removes a key.", place)
        return
    keys = candidates(name, data, outline)
    if len(keys) > 1:
        findings.add((), f"{name.strip()} is ambiguous. Write {listing('.'.join(key) for key in keys)}.", place)
        return
    key = keys[0]
    findings.places = {other: at for other, at in findings.places.items() if other[: len(key)] != key}
    findings.places[key] = place
    text = clean(text.strip(), place.source)
    try:
        value = Tree(text, place, findings).value(key, outline.keeps_case)
    except InputError:
        # The fault is recorded, and the other options and the file are still worth checking.
        findings.doubt(key)
        return
    if not _is_reachable(data, key, outline, findings):
        return
    parent = value_at(data, key[:-1]) if value is None else _opened(data, key, outline, findings)
    if isinstance(parent, list):
        parent[int(key[-1]) : int(key[-1]) + 1] = (
            [] if value is None else [SetAlone(value) if isinstance(value, str) else value]
        )
    elif value is not None:
        parent[key[-1]] = value
    elif key[-1] in children(parent):
        del parent[key[-1]]
    elif outline.pattern(key) not in outline.keys:
        report_unknown(key, outline, findings)


def _is_reachable(data: dict[str, Any], key: Key, outline: Outline, findings: Findings) -> bool:
    """Whether each part of the key has a section, a set of names or a list to lie in. If not, says why."""
    for length in range(1, len(key)):
        path, part = key[:length], key[length]
        pattern, held = outline.pattern(path), value_at(data, path)
        if isinstance(held, list) and part in children(held):
            if pattern not in outline.collections:
                # A vector is read whole, so its faults are reported at its own key.
                findings.places[path] = findings.places[key]
        elif isinstance(held, list) or outline.collections.get(pattern) is list:
            size = len(held) if isinstance(held, list) else 0
            findings.add(key, f"{'.'.join(path)} has {size} items, counted from 0. Name one, or set the whole list.")
            return False
        elif pattern in outline.sections or pattern in outline.collections:
            continue
        elif isinstance(held, dict) and pattern in outline.keys:
            findings.places[path] = findings.places[key]
        else:
            unknown = (*path, part) if pattern in outline.keys or pattern[-1] == ANY else path
            findings.places.setdefault(unknown, findings.places[key])
            report_unknown(unknown, outline, findings)
            return False
    return True


def _opened(data: dict[str, Any], key: Key, outline: Outline, findings: Findings) -> Any:
    """What holds the key, made if need be."""
    parent: Any = data
    for length, part in enumerate(key[:-1], 1):
        findings.places.setdefault(key[:length], findings.places[key])
        held = children(parent).get(part, "earth" if key[:length] == ("central_body",) else None)
        if not isinstance(held, dict | list):
            held = dict(EXPANSIONS.get(key[:length], {}).get(folded(held), {}))
            parent[int(part) if isinstance(parent, list) else part] = held
        parent = held
    return parent

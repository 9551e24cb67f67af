"""Resolves an orbit that names an object: in a catalogue, a TLE, an OMM, an OPM, or the planetary ephemeris.

The readers are imported where they are used, because most missions need none of them.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from lotraj.astro import ephemeris
from lotraj.astro.catalog.records import MeanElements
from lotraj.astro.frames import to_gcrf
from lotraj.astro.timescales import utc_text
from lotraj.errors import InputError
from lotraj.mission.findings import Findings, Key, listing
from lotraj.mission.lookup import find_object
from lotraj.mission.model import Orbit
from lotraj.mission.orbits import orbit_of_state
from lotraj.mission.schema import OrbitKeys
from lotraj.mission.setting import Setting

SOURCES = ("catalog", "tle", "omm", "opm", "body")


def names_a_source(keys: OrbitKeys, path: Key, findings: Findings) -> bool:
    """True of a faulty one too, lest the orbit be judged as elements."""
    return any(name in keys.given or findings.doubts((*path, name)) for name in (*SOURCES, "norad"))


def resolve_source(keys: OrbitKeys, path: Key, setting: Setting, findings: Findings) -> Orbit | None:
    """The object as a point. None if the orbit is faulty, or if something that it depends on is."""
    given = [name for name in OrbitKeys.fields if name in keys.given]
    source = next((name for name in given if name in SOURCES), None)
    if "norad" in given and "catalog" not in given and findings.trusts((*path, "catalog")):
        findings.add((*path, "norad"), "picks an object from a catalogue file. Add `catalog: FILE`, or remove it.")
    elif source and (others := [name for name in given if name not in (source, "norad")]):
        message = f"{source} fixes the whole orbit, with its date and name. Remove {listing(others, 'and')}."
        findings.add_conflict([(*path, name) for name in given], message)
    if source is None or not findings.trusts(path):
        return None
    key = (*path, source)
    try:
        if keys.body:
            return _planet(keys.body, key, setting, findings)
        if keys.opm:
            return _opm(setting.folder / keys.opm, key, setting, findings)
        return _catalogued(keys, key, setting, findings)
    except InputError as error:
        findings.add(key, str(error))
        return None


def _planet(name: str, key: Key, setting: Setting, findings: Findings) -> Orbit | None:
    if not setting.require_body("sun", key, "a planet", findings):
        return None
    if not setting.require_epoch(key, "a planet", findings) or setting.epoch is None:
        return None
    try:
        state = ephemeris.state(name, "sun", setting.epoch)
    except InputError as error:
        findings.add(("epoch",), str(error))
        return None
    return replace(_in_frame(*state, name, setting), body=name, label=name.capitalize(), source=name)


def _opm(file: Path, key: Key, setting: Setting, findings: Findings) -> Orbit | None:
    from lotraj.astro.catalog.reader import read_opm

    state = read_opm(file)
    if not setting.require_body(state.centre, key, f"the CENTER_NAME of {file}", findings):
        return None
    if not setting.require_epoch(key, "an OPM", findings, utc_text(state.epoch)[0]):
        return None
    for warning in state.warnings:
        findings.warn(key, f"{file}: {warning}")
    orbit = _in_frame(state.position_km, state.velocity_km_s, str(file), setting)
    return replace(orbit, epoch=state.epoch, label=state.label)


def _catalogued(keys: OrbitKeys, key: Key, setting: Setting, findings: Findings) -> Orbit | None:
    from lotraj.astro.catalog.propagation import propagate, staleness

    if not setting.require_body("earth", key, "a TLE or an OMM", findings):
        return None
    record: MeanElements | None = keys.tle or keys.omm
    if keys.catalog:
        record = find_object(setting.folder / keys.catalog, keys.norad, setting.epoch, key, findings)
    if record is None:
        return None
    if not setting.require_epoch(key, "a TLE or an OMM", findings, utc_text(record.epoch)[0]) or setting.epoch is None:
        return None
    orbit = _in_frame(*propagate(record, setting.epoch), record.label or "the object", setting)
    if warning := staleness(record, setting.epoch):
        findings.warn(key, warning)
    return replace(orbit, label=record.label, source=record)


def _in_frame(position_km: ArrayLike, velocity_km_s: ArrayLike, name: str, setting: Setting) -> Orbit:
    """From ICRF axes to elements in the mission's frame."""
    assert setting.body
    from_gcrf = to_gcrf(setting.frame, setting.epoch).T
    position, velocity = from_gcrf @ np.asarray(position_km), from_gcrf @ np.asarray(velocity_km_s)
    return orbit_of_state(position, velocity, f"the position and velocity of {name}", setting.body)

"""What each end must be, for the kind of mission and for a wait before departure."""

from dataclasses import replace

from lotraj.astro.bodies import DAY_S
from lotraj.astro.timescales import utc_text
from lotraj.mission.findings import Findings, Key
from lotraj.mission.model import Orbit
from lotraj.mission.orbits import resolve_orbit
from lotraj.mission.schema import MissionKeys, OrbitKeys
from lotraj.mission.setting import KIND, Setting
from lotraj.mission.sources import names_a_source, resolve_source

INITIAL, TARGET = ("initial_orbit",), ("target_orbit",)
WINDOW, DELAY = ("departure_window",), ("departure_delay",)
HOW_TO_FIX = "Give it an anomaly and no free element, or position and velocity."


def resolve_ends(keys: MissionKeys, setting: Setting, findings: Findings) -> dict[Key, Orbit | None]:
    """The initial and the target orbit, each None if it is faulty."""
    initial = _resolve(keys.initial_orbit, INITIAL, setting, findings)
    target = _resolve(keys.target_orbit, TARGET, setting, findings)
    if target and keys.kind == "transfer" and findings.trusts(KIND):
        target = _transfer_target(target, keys, findings)
    ends: dict[Key, Orbit | None] = {INITIAL: initial, TARGET: target}
    for path, end in ends.items():
        if end:
            _check_point(end, path, keys.kind, setting, findings)
    _check_wait(keys, initial, findings)
    return ends


def _resolve(keys: OrbitKeys | str | None, path: Key, setting: Setting, findings: Findings) -> Orbit | None:
    if isinstance(keys, OrbitKeys) and names_a_source(keys, path, findings):
        return resolve_source(keys, path, setting, findings)
    return resolve_orbit(keys, path, setting, findings)


def _transfer_target(target: Orbit, keys: MissionKeys, findings: Findings) -> Orbit | None:
    """A transfer does not follow its target, so of a moving object only the orbit is left."""
    written = keys.target_orbit
    if not isinstance(written, OrbitKeys):
        return target
    if written.epoch is not None:
        message = "a transfer's target does not move. Use `kind: rendezvous` to meet an object, or remove this key."
        findings.add((*TARGET, "epoch"), message)
        return None
    if not names_a_source(written, TARGET, findings):
        return target
    is_perturbed = bool(keys.perturbations.forces())
    if is_perturbed and target.epoch is not None and keys.epoch is not None and target.epoch != keys.epoch:
        findings.warn(
            (*TARGET, "opm"),
            f"a transfer takes the OPM's orbit as it is, {abs(target.epoch - keys.epoch) / DAY_S:.3g} days from the "
            "epoch, without its drift under the perturbations. Use `kind: rendezvous` to follow the object.",
        )
    return replace(target, anomaly_deg=None, epoch=None, body=None)


def _check_point(end: Orbit, path: Key, kind: str, setting: Setting, findings: Findings) -> None:
    if kind == "rendezvous" and not end.is_fixed_point:
        example = " For a point of geo, write {radius: 42164.17 km, true_anomaly: 0 deg}." if end.is_geo else ""
        findings.add(path, f"a rendezvous needs a point at both ends. {HOW_TO_FIX}{example}")
    elif end.epoch is not None and not end.is_fixed_point:
        findings.add((*path, "epoch"), f"says when the object is at a point, but this orbit is not one. {HOW_TO_FIX}")
    elif end.epoch is not None:
        setting.require_epoch((*path, "epoch"), "an orbit with its own epoch", findings, utc_text(end.epoch)[0])


def _check_wait(keys: MissionKeys, initial: Orbit | None, findings: Findings) -> None:
    waits: dict[Key, float | None] = {WINDOW: keys.departure_window, DELAY: keys.departure_delay}
    given = [key for key, days in waits.items() if days is not None]
    if len(given) == 2:
        message = "departure_window leaves the wait to the solver, and departure_delay fixes it. Keep one."
        findings.add_conflict(given, message)
    elif given and initial and not initial.is_fixed_point and findings.trusts(INITIAL):
        findings.add(given[0], f"the spacecraft waits from a point, but initial_orbit is not one. {HOW_TO_FIX}")

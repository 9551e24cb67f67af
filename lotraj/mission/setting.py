"""Where and when a mission takes place, and the rules that tie its date, frame and forces to its central body."""

from dataclasses import dataclass
from pathlib import Path

from lotraj.astro.bodies import DAY_S, Body
from lotraj.astro.ephemeris import check_span
from lotraj.astro.forces.added import force_named
from lotraj.astro.frames import Frame
from lotraj.errors import InputError
from lotraj.mission.findings import Findings, Key
from lotraj.mission.model import Orbit, Perturbations
from lotraj.mission.schema import MissionKeys

EPOCH, FRAME, KIND = ("epoch",), ("frame",), ("kind",)
GEOPOTENTIAL, SUN, MOON = (("perturbations", name) for name in ("geopotential", "sun", "moon"))


@dataclass(frozen=True)
class Setting:
    """What an orbit is read against. `body` is None if it is faulty, and `epoch` if it is faulty or absent."""

    body: Body | None
    epoch: float | None
    frame: Frame
    folder: Path
    """Where relative paths start."""

    def require_epoch(self, key: Key, what: str, findings: Findings, example: str = "2026-05-01T00:00:00Z") -> bool:
        """Whether there is an epoch. If not, the first key that needs one reports it."""
        if self.epoch is None and findings.trusts(EPOCH):
            message = f"missing: {what} needs the mission's date. Add it, for example `epoch: {example}`."
            findings.add(EPOCH, message, findings.place_of(key))
        return self.epoch is not None

    def require_body(self, name: str, key: Key, what: str, findings: Findings) -> bool:
        if self.body and self.body.name != name:
            actual = self.body.name or "given by mu and radius"
            findings.add(key, f"{what} needs central_body {name}, but that is {actual}. Change one of them.")
        return self.body is not None and self.body.name == name

    def require_sun(self, key: Key, what: str, if_central: str, findings: Findings) -> None:
        """That the Sun's place is known, and apart from the central body."""
        if self.body and self.body.name == "sun":
            findings.add(key, f"the Sun is the central body, {if_central}. Remove this key.")
        elif self.body and self.body.name is None:
            findings.add(key, "the Sun's place is unknown from a body given by mu and radius. Name the central_body.")
        elif self.body:
            self.require_epoch(key, what, findings)


def check_setting(keys: MissionKeys, setting: Setting, findings: Findings) -> None:
    if keys.kind == "rendezvous":
        setting.require_epoch(KIND, "a rendezvous", findings)
    if keys.engine.model == "sail":
        setting.require_body("sun", ("engine", "model"), "a sail", findings)
    if keys.frame == "true-of-date" and setting.require_body("earth", FRAME, "true-of-date", findings):
        setting.require_epoch(FRAME, "true-of-date", findings)


def resolve_perturbations(keys: MissionKeys, setting: Setting, findings: Findings) -> Perturbations:
    forces = keys.perturbations.forces()
    for key, is_on, what in [(GEOPOTENTIAL, forces.degree, "the geopotential"), (MOON, forces.moon, "the Moon's pull")]:
        if is_on and setting.require_body("earth", key, what, findings):
            setting.require_epoch(key, what, findings)
    if forces.sun:
        setting.require_sun(SUN, "the Sun's pull", "so it is no perturbation", findings)
    for name, _ in forces.added:
        if force_named(name).needs_sun:
            setting.require_sun(("perturbations", name), name, f"and {name} needs another", findings)
    return forces


def check_ephemeris_span(keys: MissionKeys, ends: dict[Key, Orbit | None], findings: Findings) -> None:
    """Refuse the dates beyond DE421 that are plain from the file. The solver checks those that it finds."""
    is_followed = any(end and end.body for end in ends.values())
    if keys.epoch is None or not (
        keys.perturbations.forces().need_ephemeris or keys.constraints.eclipses or is_followed
    ):
        return
    days = (keys.departure_window or keys.departure_delay or 0) + (keys.duration or 0)
    spans: dict[Key, tuple[float, float]] = {EPOCH: (keys.epoch, keys.epoch + days * DAY_S)}
    spans |= {(*path, "epoch"): (end.epoch, end.epoch) for path, end in ends.items() if end and end.epoch is not None}
    for key, span in spans.items():
        try:
            if findings.trusts(key):
                check_span(*span)
        except InputError as error:
            findings.add(key, str(error))

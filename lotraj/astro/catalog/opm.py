"""The meaning of a CCSDS orbit parameter message (OPM). Its state vector rules; its Keplerian elements repeat it."""

import re

import numpy as np

from lotraj.astro import frames
from lotraj.astro.bodies import BODIES
from lotraj.astro.catalog.message import Message
from lotraj.astro.catalog.records import StateMessage
from lotraj.astro.catalog.values import object_name, quoted
from lotraj.astro.elements import Array

# For every planet but the Earth, lotraj's body is the whole system.
CENTRES = {name.upper(): name for name in BODIES} | {
    f"{name.upper()} BARYCENTER": name for name in BODIES if name not in ("sun", "earth", "moon")
}
FIXED_FRAMES = {
    **dict.fromkeys(["GCRF", "ICRF", "ICRF2", "ICRF3"], lambda: frames.to_gcrf("gcrf")),
    **dict.fromkeys(["EME2000", "J2000"], lambda: frames.mean_of_date_to_gcrf(0.0)),
    "ECLIPJ2000": lambda: frames.to_gcrf("ecliptic"),
}
FRAMES_OF_DATE = {
    "TOD": lambda instant: frames.to_gcrf("true-of-date", instant),
    "MOD": frames.mean_of_date_to_gcrf,
    "TEME": frames.teme_to_gcrf,
}
EARTH_FIXED = re.compile(r"ITRF[-_ ]?([0-9]{2}|[0-9]{4})?")
MAX_UT1_MINUS_UTC_S = 0.9
MAX_COMPONENT = 1e12


def state_message(message: Message) -> StateMessage:
    """Raises RecordError."""
    message.require("OPM")
    if (centre := CENTRES.get(word := message.word("CENTER_NAME"))) is None:
        raise message.error("CENTER_NAME", f"is {quoted(word)}. Refer the state to the Sun, the Moon or a planet.")
    epoch = message.instant("EPOCH")
    position, velocity = _vector(message, "", "km"), _vector(message, "_DOT", "km/s")
    warnings = _manoeuvres(message)
    frame = message.word("REF_FRAME")
    if frame in FIXED_FRAMES:
        matrix = FIXED_FRAMES[frame]()
    elif centre == "earth" and frame in FRAMES_OF_DATE:
        is_frozen = "REF_FRAME_EPOCH" in message.entries
        matrix = FRAMES_OF_DATE[frame](message.instant("REF_FRAME_EPOCH") if is_frozen else epoch)
    elif centre == "earth" and EARTH_FIXED.fullmatch(frame):
        matrix = frames.earth_fixed_to_gcrf(epoch)
        rotation = np.cross([0.0, 0.0, frames.EARTH_ROTATION_RAD_S], position)
        velocity = velocity + rotation
        warnings.append(
            f"the state is in {frame}, and is turned to inertial axes with UT1 = UTC, which can move it by "
            f"{MAX_UT1_MINUS_UTC_S * np.linalg.norm(rotation):.2g} km. An OPM in GCRF or EME2000 avoids that."
        )
    else:
        known = [*FIXED_FRAMES, *([*FRAMES_OF_DATE, "ITRF"] if centre == "earth" else [])]
        reason = f"{quoted(frame)} is not supported about {word}. Convert the state to one of {', '.join(known)}."
        raise message.error("REF_FRAME", reason)
    r, v = (tuple((matrix @ vector).tolist()) for vector in (position, velocity))
    return StateMessage(_label(message), centre, epoch, r, v, tuple(warnings))


def _vector(message: Message, suffix: str, unit: str) -> Array:
    components = {axis + suffix: message.number(axis + suffix, unit) for axis in "XYZ"}
    for keyword, value in components.items():
        if abs(value) > MAX_COMPONENT:
            raise message.error(keyword, f"is beyond {MAX_COMPONENT:g} {unit}. Check the exponent.")
    return np.array(list(components.values()))


def _manoeuvres(message: Message) -> list[str]:
    found = [entries for keyword, entries in message.entries.items() if keyword.startswith("MAN_")]
    if not found:
        return []
    count, line = max(map(len, found)), min(entries[0][1] for entries in found)
    subject = "the manoeuvre" if count == 1 else f"the {count} manoeuvres"
    return [
        f"{subject} from line {line} on will not be flown: the object coasts from its state. "
        "For the orbit after a manoeuvre, give a later state."
    ]


def _label(message: Message) -> str | None:
    name, designator = object_name(message.first("OBJECT_NAME")), object_name(message.first("OBJECT_ID"))
    return f"{name} ({designator})" if name and designator else name or designator

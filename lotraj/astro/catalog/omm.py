"""The meaning of a CCSDS orbit mean-elements message (OMM)."""

from lotraj.astro.catalog.message import Message
from lotraj.astro.catalog.records import Broken, MeanElements, RecordError
from lotraj.astro.catalog.values import ELEMENTS, OTHER_THEORY, catalog_number, object_name, quoted, range_fault
from lotraj.astro.timescales import utc_text

# JSON and CSV leave out what is the same for every object of the public catalogue.
IMPLIED = {"CENTER_NAME": "EARTH", "REF_FRAME": "TEME", "TIME_SYSTEM": "UTC", "MEAN_ELEMENT_THEORY": "SGP4"}
THEORIES = ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4")


def omm_record(message: Message) -> MeanElements | Broken:
    try:
        return mean_elements(message)
    except RecordError as error:
        norad, name = catalog_number(message.first("NORAD_CAT_ID")), object_name(message.first("OBJECT_NAME"))
        return Broken(error.line, str(error), norad, name)


def mean_elements(message: Message) -> MeanElements:
    """Raises RecordError."""
    message.require("OMM")
    _check_theory(message)
    epoch = message.instant("EPOCH")
    if "REF_FRAME_EPOCH" in message.entries and message.instant("REF_FRAME_EPOCH") != epoch:
        raise message.error("REF_FRAME_EPOCH", "differs from EPOCH, but SGP4 elements are in TEME of date. Remove it.")
    n, e, i, raan, argp, anomaly, bstar = (_element(message, keyword) for keyword in ELEMENTS)
    name = object_name(message.first("OBJECT_NAME"))
    return MeanElements(name, _norad(message), epoch, n, e, i, raan, argp, anomaly, bstar, line=message.line)


def omm_keywords(record: MeanElements) -> dict[str, str | float]:
    """The record as a JSON object, which gives the same record again."""
    angles = record.i_deg, record.raan_deg, record.argp_deg, record.mean_anomaly_deg
    elements = dict(zip(ELEMENTS, (record.mean_motion_rev_day, record.e, *angles, record.bstar), strict=True))
    head = {"OBJECT_NAME": record.name, "NORAD_CAT_ID": record.norad, "EPOCH": utc_text(record.epoch)[0]}
    return {keyword: value for keyword, value in head.items() if value is not None} | elements


def _check_theory(message: Message) -> None:
    if (theory := message.word("MEAN_ELEMENT_THEORY")) not in THEORIES:
        raise message.error("MEAN_ELEMENT_THEORY", f"is {quoted(theory)}. {OTHER_THEORY}")
    if "EPHEMERIS_TYPE" in message.entries and (kind := message.number("EPHEMERIS_TYPE", "")):
        raise message.error("EPHEMERIS_TYPE", f"is {kind:g}{' (SGP4-XP)' if kind == 4 else ''}. {OTHER_THEORY}")
    for keyword in ("CENTER_NAME", "REF_FRAME"):
        if (word := message.word(keyword)) != IMPLIED[keyword]:
            reason = f"is {quoted(word)}, but SGP4 elements need {IMPLIED[keyword]}. Get those, or give an OPM."
            raise message.error(keyword, reason)


def _element(message: Message, keyword: str) -> float:
    value = message.number(keyword, ELEMENTS[keyword][0])
    if fault := range_fault(keyword, value):
        raise message.error(keyword, f"{fault}. Correct it.")
    return value


def _norad(message: Message) -> int | None:
    if "NORAD_CAT_ID" not in message.entries:
        return None
    if (norad := catalog_number(text := message.text("NORAD_CAT_ID"))) is None:
        raise message.error("NORAD_CAT_ID", f"is {quoted(text)}, not a catalogue number. Write up to nine digits.")
    return norad

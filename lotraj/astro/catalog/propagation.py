"""From mean elements to an osculating state, by SGP4 as revised by Vallado, Crawford, Hujsak and Kelso (2006)."""

import math

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from lotraj.astro.bodies import DAY_S
from lotraj.astro.catalog.records import MeanElements
from lotraj.astro.elements import Array
from lotraj.astro.frames import teme_to_gcrf
from lotraj.astro.timescales import J2000_JD, utc_seconds, utc_text
from lotraj.errors import InputError

SGP4_ORIGIN_JD = 2433281.5
DAY_MIN = 1440.0
DECAYED = 6
# Long after a decay, SGP4's drag polynomial brings the object back up with no error. So look along the way too.
CHECKPOINTS = (0.0, *(0.8**power for power in range(40, -1, -1)))
# Drag spoils a low orbit's elements sooner. The boundary is SGP4's own for deep space: a period of 225 minutes.
DEEP_SPACE_REV_DAY = DAY_MIN / 225
FRESH_DAYS_NEAR_EARTH, FRESH_DAYS_DEEP_SPACE = 3.0, 14.0


def propagate(record: MeanElements, instant: float) -> tuple[Array, Array]:
    """Position (km) and velocity (km/s) in GCRF. Raises InputError if the object decays on the way, or SGP4 fails."""
    satellite = _satellite(record)
    for fraction in CHECKPOINTS:
        minutes = fraction * (instant - record.epoch) / 60
        code, position, velocity = satellite.sgp4_tsince(minutes)
        if code or not all(map(math.isfinite, position + velocity)):
            cause = "it has decayed" if code == DECAYED else f"its {SGP4_ERRORS.get(code, 'state is not finite')}"
            raise InputError(
                f"SGP4 cannot take {_name(record)} from {_day(record.epoch)} to {_day(instant)}: by "
                f"{_day(record.epoch + 60 * minutes)} {cause}. Use elements from nearer the epoch, if it is in orbit."
            )
    matrix = teme_to_gcrf(instant)
    return matrix @ position, matrix @ velocity


def staleness(record: MeanElements, instant: float) -> str | None:
    """A warning, if the elements are too far from the instant to be trusted."""
    age_days = (instant - record.epoch) / DAY_S
    limit = FRESH_DAYS_NEAR_EARTH if record.mean_motion_rev_day > DEEP_SPACE_REV_DAY else FRESH_DAYS_DEEP_SPACE
    if abs(age_days) <= limit:
        return None
    return (
        f"the elements of {_name(record)} are stale: they are of {_day(record.epoch)}, {abs(age_days):.1f} days "
        f"{'before' if age_days > 0 else 'after'} the epoch, so the object may be far from where SGP4 puts it. "
        f"Use elements within {limit:g} days of the epoch."
    )


def _satellite(record: MeanElements) -> Satrec:
    epoch_days = J2000_JD - SGP4_ORIGIN_JD + float(utc_seconds(record.epoch)) / DAY_S
    argp, i, anomaly, raan = np.radians([record.argp_deg, record.i_deg, record.mean_anomaly_deg, record.raan_deg])
    motion = record.mean_motion_rev_day * math.tau / DAY_MIN
    satellite = Satrec()
    # The catalogue is fitted with WGS 72. SGP4 uses neither the number nor the derivatives of the mean motion.
    satellite.sgp4init(WGS72, "i", 0, epoch_days, record.bstar, 0.0, 0.0, record.e, argp, i, anomaly, motion, raan)
    return satellite


def _name(record: MeanElements) -> str:
    return record.label or "the object"


def _day(instant: float) -> str:
    return utc_text(instant)[0].partition("T")[0]

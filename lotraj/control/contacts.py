"""The floor's knots: one unknown each gives both the multiplier and the clearance, of which one must vanish."""

from typing import NamedTuple

import numpy as np

from lotraj.control.terms import CLEARANCE_UNIT, KNOTS, Extra
from lotraj.numerics.fields import Array

CONTACTS = slice(Extra.CONTACTS, Extra.CONTACTS + KNOTS)
COMPLIANCE = 2e-3
"""A knot gives way by this many clearance units for a multiplier of 1. Without that, the multipliers of knots that
share a coast would not be determined. The margins make up for it."""


class Knots(NamedTuple):
    """A number for each knot, and its derivatives by the variables."""

    values: Array
    jacobian: Array


def multipliers(z: Array) -> Knots:
    """max(contact, 0) with its corner rounded. A knot that is well clear has no effect, and needs no lane."""
    contacts, width = z[CONTACTS], np.exp(z[Extra.LOG_CONTACT])
    slopes = np.clip((contacts + width) / (2 * width), 0.0, 1.0)
    jacobian = np.zeros((KNOTS, len(z)))
    jacobian[:, CONTACTS], jacobian[:, Extra.LOG_CONTACT] = np.diag(slopes), width * slopes * (1 - slopes)
    return Knots(np.maximum(contacts, width * slopes**2), jacobian)


def clearances(z: Array) -> Knots:
    """How far above the floor the periapsis should be, on average around each knot."""
    values, jacobian = ((1 - COMPLIANCE) * part for part in multipliers(z))
    jacobian[:, CONTACTS] -= np.eye(KNOTS)
    return Knots(_SHARES * (values - z[CONTACTS]), _SHARES[:, None] * jacobian)


_SHARES = CLEARANCE_UNIT * np.array([0.5, *np.ones(KNOTS - 2), 0.5])

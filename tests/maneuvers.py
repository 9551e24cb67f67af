"""Solving a model manoeuvre in one call."""

import lotraj
from lotraj.mission import from_document


def maneuver(motion, engine, **changes):
    """Of size 1 in a time of 1, on the least fuel. None removes a key."""
    keys = {"kind": "maneuver", "maneuver": motion, "engine": engine, "functional": "fuel", "duration": 1} | changes
    return lotraj.solve(from_document({key: value for key, value in keys.items() if value is not None}, "test"))

"""The library of one model with added terms, built when a mission first needs it."""

import json

from lotraj.control.layout import Law
from lotraj.control.symbolic.averaging import averaged_kernels, constraint_kernels
from lotraj.control.symbolic.dynamics import full_kernels
from lotraj.control.symbolic.maneuvers import maneuver_ends, maneuver_kernels
from lotraj.control.terms import Terms
from lotraj.numerics.native.emit import compile_kernels

CONTENTS = "the equations of this engine and its constraints"


def build(part: str, law_name: str, forces: str, fields: str) -> bytes:
    """`part` is "averaged", "observe" or "full", and `fields` the terms as JSON."""
    law, terms = Law(law_name), Terms(**json.loads(fields))
    if terms.motion != "orbit":
        return compile_kernels([*maneuver_kernels(law, terms), *maneuver_ends(terms.motion)])
    if part == "averaged":
        return compile_kernels(
            [*constraint_kernels(law, terms), *(averaged_kernels(law, terms) if terms.failures else ())]
        )
    # An averaged model needs only to observe the full one.
    return compile_kernels(
        k for k in full_kernels(law, bool(forces), terms) if k.name.startswith("observe") == (part == "observe")
    )

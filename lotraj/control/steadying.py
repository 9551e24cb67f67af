"""Baumgarte's stabilisation of ψ_L, for long flights of the full model.

The error of ψ_L adds up turn after turn, and then again in ψ_p. So a long flight carries what H should be as one more
state, and ψ_L is drawn to the value that gives it. The pull is zero on an exact extremal.
"""

from lotraj.control.layout import Law

LONG_RANGE = 200.0
"""In radians."""
STEADYING = 0.2
"""The share of its error that ψ_L loses in a radian."""


def steadies_duals(law: Law) -> bool:
    """Where the primer passes near zero with the engine on, the dual parts have spikes that no step control sees.

    They are then steadied too, by H less the term of the forces, whose model lacks a second derivative in time.
    """
    return law is Law.ALWAYS_ON

"""What a model adds to the plain Hamiltonian, and where the added numbers lie.

The variables of such a model go on after those of `layout.Var` with `Extra`. Its parameters go on with the modes,
then with a copy of `Extra`. Its states go on up to `Terms.size`, and a shot's rows with their final values.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

from lotraj.control.layout import ROWS, VARIABLES, Law, Param, Y

MOST_LEVELS = 16
KNOTS = 16
"""Of the multiplier of the altitude floor, which passes smoothly from one to the next."""
CLEARANCE_UNIT = 0.05
"""The clearance that weighs as much as a multiplier of 1."""
SAIL_EFFICIENCY = 2 / 27**0.5
"""The greatest share of a sail's face-on acceleration that can point along the track."""


class Extra(IntEnum):
    TIME_SCALE, TIME_UNIT, LENGTH_UNIT = range(VARIABLES, VARIABLES + 3)
    """Near the duration; then the solver's units in the user's, for formulas."""
    BLEND = LENGTH_UNIT + 1
    """From 0, the plain engine, to 1, the stepped one or the sail."""
    GAIN_OVER_POWER = BLEND + 1
    FAILURE_RATE, IDLE_RATE, EXPONENT = range(GAIN_OVER_POWER + 1, GAIN_OVER_POWER + 4)
    """The rates are factors on their formulas, and count in FAILURE_UNIT."""
    FAILURE_UNIT, BUDGET, PRICE, PSI_RUNNING = range(EXPONENT + 1, EXPONENT + 5)
    """The failures expected of the flight may reach BUDGET. −ψ_Λ is PRICE·THRUST·TIME_SCALE."""
    DARKNESS, GRAZING, BODY_RADIUS, SUN_RADIUS = range(PSI_RUNNING + 1, PSI_RUNNING + 5)
    """The thrust lost in shadow; the angle of entry below which the costates' jump fades; and two radii."""
    LOWEST, LOG_CONTACT, SPAN = range(SUN_RADIUS + 1, SUN_RADIUS + 4)
    """The floor's radius; the softness with which a knot turns from clear of it to held by it; and the time of the
    last knot, which a launch sets to the duration."""
    LEVELS = SPAN + 1
    """Over THRUST, rising."""
    CONTACTS = LEVELS + MOST_LEVELS
    """For each knot, its multiplier where positive, and its clearance where negative. The parameters hold the
    multipliers alone."""
    MARGINS = CONTACTS + KNOTS
    """What each knot adds to the floor."""
    END = MARGINS + KNOTS


FIRST_EXTRA = Param.ON + MOST_LEVELS + 3
"""The parameter at which the copy of `Extra` starts."""
PARAMETERS = FIRST_EXTRA + Extra.END - VARIABLES


class Wear(IntEnum):
    """The first added states of an engine that can fail. FAILURES starts at −BUDGET."""

    RUNNING, PSI_RUNNING, FAILURES = range(len(Y), len(Y) + 3)


@dataclass(frozen=True)
class Terms:
    motion: str = "orbit"
    """Or the name of a model manoeuvre."""
    sail: bool = False
    levels: int = 0
    coast: bool = True
    thrust_steps: bool = False
    failures: tuple[str, str] | None = None
    """The formulas of the failure rate with the engine on, and off."""
    wears: bool = False
    """Whether they depend on the running time."""
    throttles: bool = False
    """Whether the power fraction, or the exhaust velocity, is a control that varies smoothly."""
    smooth: bool = False
    """Smooths the switch of an engine that can fail."""
    eclipses: bool = False
    floor: bool = False

    def __bool__(self) -> bool:
        return self._is_extended

    @cached_property
    def _is_extended(self) -> bool:
        return self != PLAIN

    @property
    def first_level(self) -> int:
        """The states that hold the integral of ∂H/∂level start here, and those of the floor's knots follow."""
        return len(Y) + (len(Wear) if self.failures else 0)

    @property
    def first_knot(self) -> int:
        return self.first_level + self.levels

    @cached_property
    def size(self) -> int:
        return self.first_knot + KNOTS * self.floor

    @property
    def may_rest(self) -> bool:
        """Whether even an engine that is always on may stop. The costate of what it spends then steers the flight."""
        return bool(self.failures or self.eclipses)

    @property
    def has_constant_rates(self) -> bool:
        return self.failures == ("1", "1")

    def switches(self, law: Law) -> int:
        """The switching functions of the full model. That of the shadow is the first."""
        if self.levels:
            gates = self.levels - (self.smooth or not self.coast)
        elif self.failures and law is not Law.SMOOTHED:
            gates = not (self.smooth or (self.throttles and law is Law.POWER_LIMITED))
        else:
            gates = law is Law.SWITCHED
        has_sign = self.motion != "orbit" and bool(self.levels or law is not Law.POWER_LIMITED)
        return self.eclipses + has_sign + self.throttles + gates

    def cuts_arcs(self, law: Law) -> bool:
        """Whether the averaged engine is summed arc by arc, between the zeros of its last switching function."""
        return self.switches(law) > self.eclipses and not (self.smooth or law is Law.SMOOTHED)


PLAIN = Terms()


def row_of(state: int) -> int:
    """The row of a shot that holds the final value of an added state."""
    return ROWS + state - len(Y)


def clearance(periapsis: Any, floor: Any) -> Any:
    """Near the floor, the height as a share of it. It levels off above, so that a mean does not hide a narrow dip."""
    return 1 - floor / periapsis

"""The units that a mission file may use. Factors are exact fractions, so `42164000 m` is exactly `42164 km`."""

import math
from dataclasses import dataclass
from fractions import Fraction

from lotraj.astro.bodies import AU_KM, DAY_S


@dataclass(frozen=True)
class Dimension:
    name: str
    factors: dict[str, Fraction]
    """What one of each unit is in the default unit, which comes first."""

    @property
    def default_unit(self) -> str:
        return next(iter(self.factors), "")


ONE, KILO, MILLI = Fraction(1), Fraction(1000), Fraction(1, 1000)
AU, DAY = Fraction(repr(AU_KM)), Fraction(DAY_S)

NUMBER = Dimension("a plain number", {})
LENGTH = Dimension("a length", {"km": ONE, "m": MILLI, "AU": AU})
SPEED = Dimension("a speed", {"km/s": ONE, "m/s": MILLI, "AU/d": AU / DAY})
ANGLE = Dimension("an angle", {"deg": ONE, "rad": 180 / Fraction(math.pi), "rev": Fraction(360)})
MASS = Dimension("a mass", {"kg": ONE, "g": MILLI, "t": KILO})
FORCE = Dimension("a force", {"N": ONE, "mN": MILLI, "uN": MILLI**2, "kN": KILO})
POWER = Dimension("a power", {"W": ONE, "mW": MILLI, "kW": KILO, "MW": KILO**2})
TIME = Dimension(
    "a time",
    {"d": ONE, "s": 1 / DAY, "min": 60 / DAY, "h": 3600 / DAY, "week": Fraction(7), "yr": Fraction("365.25")},
)
SPECIFIC_IMPULSE = Dimension("a specific impulse", {"s": ONE})
GRAVITY = Dimension("a gravitational parameter", {"km3/s2": ONE, "m3/s2": MILLI**3})
ACCELERATION = Dimension("an acceleration", {"m/s2": ONE, "mm/s2": MILLI, "um/s2": MILLI**2, "km/s2": KILO})
SPECIFIC_MASS = Dimension("a mass per power", {"kg/kW": ONE, "kg/W": KILO, "g/W": ONE})
INERTIA = Dimension("a moment of inertia", {"kg m2": ONE, "g cm2": Fraction(1, 10**7)})
ANGULAR_RATE = Dimension("an angular rate", {"deg/s": ONE, "rad/s": ANGLE.factors["rad"], "rpm": Fraction(6)})

DIMENSIONS = (
    LENGTH,
    SPEED,
    ANGLE,
    MASS,
    FORCE,
    POWER,
    TIME,
    SPECIFIC_IMPULSE,
    GRAVITY,
    ACCELERATION,
    SPECIFIC_MASS,
    INERTIA,
    ANGULAR_RATE,
)

# Other ways to write a unit, in lower case. Words may also take a plural s.
SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "km": "kilometre kilometer",
        "m": "metre meter",
        "km/s": "km/sec kms-1",
        "m/s": "m/sec ms-1",
        "AU/d": "au/day",
        "deg": "° º ˚ deg degree",
        "rad": "rad radian",
        "rev": "rev revolution turn",
        "kg": "kg kilogram",
        "g": "gram",
        "t": "tonne",
        "N": "newton",
        "mN": "millinewton",
        "uN": "μn micronewton",
        "kN": "kilonewton",
        "W": "watt",
        "kW": "kilowatt",
        "MW": "megawatt",
        "d": "day",
        "s": "sec second",
        "min": "min minute",
        "h": "hr hour",
        "week": "wk week",
        "yr": "y yr year",
        "m/s2": "ms-2 n/kg",
        "mm/s2": "mms-2",
        "um/s2": "μm/s2",
        "kg m2": "kgm2",
        "g cm2": "gcm2",
        "deg/s": "°/s deg/sec",
        "km3/s2": "km3s-2",
        "m3/s2": "m3s-2",
    }.items()
    for spelling in spellings.split()
}

# Letter case is forgiven in a unit, except where it is all that tells milli from mega.
AMBIGUOUS = {
    "mn": "millinewtons or meganewtons. Write mN for millinewtons, or give the thrust in N",
    "mw": "milliwatts or megawatts. Write mW or MW",
}

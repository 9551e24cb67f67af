"""The keys of the engine, of its reliability and of the costs of its parts."""

import re
from typing import Annotated, ClassVar, get_args

from lotraj.astro.failures import rate_variables
from lotraj.mission import limits, units
from lotraj.mission.dated_fields import BOOLEAN
from lotraj.mission.fields import Reader, choice, count, quantity
from lotraj.mission.findings import describe
from lotraj.mission.formula_fields import FORMULA
from lotraj.mission.model import EngineModel, Steps
from lotraj.mission.quantities import read_quantity
from lotraj.mission.sections import Section, key
from lotraj.numerics.formula import Formula

_PER_TIME = re.compile(r"([-+0-9.eE]+)(?: 1)? ?(?:/ ?|per )(d|day|s|min|h|hour|week|yr|year)")


def failure_rate(variables: list[str], unit: str) -> Reader:
    """A number, or a formula in some of the names of `rate_variables`."""

    def read(value: object) -> float | Formula:
        if unit and (match := _PER_TIME.fullmatch(str(value).strip())):
            rate = read_quantity(match[1], units.NUMBER) / read_quantity(f"1 {match[2]}", units.TIME)
        else:
            formula = FORMULA.read(value)
            formula.require_names(variables)
            if formula.names:
                return formula
            rate = formula.evaluate({})
        if not 0 <= rate <= limits.MAX_FAILURE_RATE:
            raise ValueError(f"{describe(value)} is outside 0 to {limits.MAX_FAILURE_RATE:g}. Correct the value.")
        return rate

    return Reader(read, FORMULA.json_schema, unit)


Rate = Annotated[float | Formula | None, failure_rate(list(rate_variables(0, 0, 0)), "1/d")]
_CHANCE = quantity(units.NUMBER, (limits.LEAST_PROBABILITY, 1), "Give a probability, such as 0.95.")
_PRICE = quantity(units.NUMBER, (0, limits.MAX_PRICE))


class EngineKeys(Section):
    model: Annotated[EngineModel, choice(get_args(EngineModel))] = key("What limits the engine.", "constant-thrust")
    thrust: Annotated[float | None, quantity(units.FORCE, limits.THRUST_N)] = key("Thrust, N.")
    isp: Annotated[float | None, quantity(units.SPECIFIC_IMPULSE, limits.ISP_S)] = key("Specific impulse, s.")
    exhaust_velocity: Annotated[float | None, quantity(units.SPEED, limits.EXHAUST_VELOCITY_KM_S)] = key(
        "Exhaust velocity, km/s, instead of isp."
    )
    power: Annotated[float | None, quantity(units.POWER, limits.POWER_W)] = key("Jet power, W, if power-limited.")
    specific_mass: Annotated[float | None, quantity(units.SPECIFIC_MASS, limits.SPECIFIC_MASS_KG_KW)] = key(
        "The power plant's mass per unit of jet power, kg/kW."
    )
    levels: Annotated[int | None, count(1, limits.MAX_LEVELS)] = key("Of a stepped engine, not counting the coast.")
    coast: Annotated[bool | None, BOOLEAN] = key("Whether a stepped engine may be off. It may by default.")
    steps: Annotated[Steps | None, choice(get_args(Steps))] = key(
        "What a stepped engine's levels hold constant. Acceleration by default."
    )
    acceleration: Annotated[float | None, quantity(units.ACCELERATION, limits.ACCELERATION_M_S2)] = key(
        "The bound of a bounded-exhaust engine, m/s2, instead of thrust."
    )
    lightness: Annotated[float | None, quantity(units.NUMBER, limits.LIGHTNESS)] = key(
        "A sail's greatest acceleration over the Sun's gravity."
    )
    characteristic_acceleration: Annotated[float | None, quantity(units.ACCELERATION, limits.ACCELERATION_M_S2)] = key(
        "A sail's greatest acceleration at 1 AU, m/s2, instead of lightness."
    )


class ReliabilityKeys(Section):
    needed: ClassVar = {"failure_rate": "0.001"}

    required: Annotated[float | None, _CHANCE] = key("The least probability that the engine does not fail.")
    failure_rate: Rate = key("Failures per day at full power or exhaust velocity: a number or a formula.")
    exponent: Annotated[float, quantity(units.NUMBER, (0, limits.MAX_EXPONENT))] = key(
        "The power of the throttle to which the failure rate is proportional.", 1.0
    )
    idle_failure_rate: Rate = key("Failures per day while the engine is off.", 0.0)
    launcher: Annotated[float, _CHANCE] = key("The launcher's own reliability.", 1.0)


class CostKeys(Section):
    power_plant: Annotated[float, _PRICE] = key("Its price per unit of mass, over that of launching the same.", 0.0)
    propellant: Annotated[float, _PRICE] = key("Its price per unit of mass, over that of launching the same.", 0.0)

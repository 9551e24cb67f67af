"""Resolves the engine's keys into the numbers that its model needs."""

from dataclasses import replace
from typing import Any

from lotraj.astro.bodies import AU_KM, BODIES, G0_M_S2, LIGHT_KM_S
from lotraj.mission.document import present
from lotraj.mission.engine_keys import EngineKeys
from lotraj.mission.findings import Findings, listing
from lotraj.mission.limits import LIGHTNESS, POWER_W
from lotraj.mission.model import Engine

MODEL, THRUST, POWER = ("engine", "model"), ("engine", "thrust"), ("engine", "power")
ISP, EXHAUST = ("engine", "isp"), ("engine", "exhaust_velocity")
SPECIFIC_MASS, ACCELERATION = ("engine", "specific_mass"), ("engine", "acceleration")
FUNCTIONAL = ("functional",)

DESIGN_FUNCTIONALS = ("expected-payload", "cost")
"""These choose the power plant and the reliability themselves."""
_JET = ["thrust", "isp", "exhaust_velocity"]
MODEL_KEYS = {
    "constant-thrust": _JET,
    "power-limited": [*_JET, "power", "specific_mass"],
    "stepped": [*_JET, "power", "specific_mass", "levels", "coast", "steps"],
    "bounded-exhaust": [*_JET, "acceleration"],
    "sail": ["lightness", "characteristic_acceleration"],
}
MODEL_FUNCTIONALS = {
    "constant-thrust": ["time", "fuel", "thrust"],
    "power-limited": ["fuel", *DESIGN_FUNCTIONALS],
    "stepped": ["fuel", *DESIGN_FUNCTIONALS],
    "bounded-exhaust": ["time", "fuel"],
    "sail": ["time"],
}
SOLAR_GRAVITY_M_S2 = 1000 * BODIES["sun"].mu_km3_s2 / AU_KM**2


def resolve_engine(keys: EngineKeys, functional: str | None, findings: Findings, has_units: bool = True) -> Engine:
    """The result is complete only if `findings` stays empty. `functional` is None if it is faulty.

    Without units, as in a model manoeuvre, g0 is 1 and a power-limited engine needs no power.
    """
    exhaust = keys.exhaust_velocity if keys.isp is None else keys.isp * G0_M_S2 / 1000 if has_units else keys.isp
    if keys.isp is not None and keys.exhaust_velocity is not None:
        findings.add_conflict([ISP, EXHAUST], "isp and exhaust_velocity are the same quantity. Keep one.")
    elif has_units and exhaust is not None and exhaust >= LIGHT_KM_S:
        findings.add(EXHAUST if keys.isp is None else ISP, "the exhaust must be slower than light. Lower it.")
    if not findings.trusts(MODEL) or not _fits_model(keys, functional, findings):
        return Engine(keys.model)
    if keys.model == "sail":
        return Engine(keys.model, lightness=_lightness(keys, findings))
    if keys.model in ("power-limited", "stepped"):
        return _power_limited(keys, _jet_power(keys, exhaust, has_units, findings), functional, has_units, findings)

    if keys.thrust is not None and keys.acceleration is not None:
        findings.add_conflict([THRUST, ACCELERATION], "only one of thrust and acceleration can be the bound. Keep one.")
    elif (
        not (keys.thrust or keys.acceleration)
        and functional in ("time", "fuel")
        and findings.trusts(THRUST, POWER, ACCELERATION)
    ):
        other = ", or give acceleration" if keys.model == "bounded-exhaust" else ""
        findings.add(THRUST, f"missing. Add it, for example `thrust: {'0.4 N' if has_units else 5}`{other}.")
    if exhaust is None and findings.trusts(ISP, EXHAUST, POWER):
        findings.add(
            ISP, f"missing. Add it, for example `isp: {'1500 s' if has_units else 10}`, or give exhaust_velocity."
        )
    return Engine(keys.model, keys.thrust, exhaust, acceleration_m_s2=keys.acceleration)


def engine_document(engine: Engine) -> dict[str, Any]:
    is_stepped = engine.model == "stepped"
    return present(
        model=engine.model,
        thrust=engine.thrust_n,
        acceleration=engine.acceleration_m_s2,
        exhaust_velocity=engine.exhaust_velocity_km_s,
        power=engine.power_w,
        specific_mass=engine.specific_mass_kg_kw,
        lightness=engine.lightness,
        **({"levels": engine.levels, "coast": engine.coast, "steps": engine.steps} if is_stepped else {}),
    )


def _fits_model(keys: EngineKeys, functional: str | None, findings: Findings) -> bool:
    own = MODEL_KEYS[keys.model]
    foreign = [name for name, value in keys.items() if value is not None and name not in ("model", *own)]
    for name in foreign:
        models = listing(model for model, names in MODEL_KEYS.items() if name in names)
        findings.add(("engine", name), f"a {keys.model} engine has no {name}. Remove it, or set model: {models}.")
    if functional and functional not in MODEL_FUNCTIONALS[keys.model] and not foreign:
        models = listing(model for model, names in MODEL_FUNCTIONALS.items() if functional in names)
        remedy = f"Use functional {listing(MODEL_FUNCTIONALS[keys.model])}, or change engine.model."
        message = f"functional {functional} needs a {models} engine, not a {keys.model} one. {remedy}"
        findings.add_conflict([FUNCTIONAL, MODEL], message)
        return False
    return not foreign


def _lightness(keys: EngineKeys, findings: Findings) -> float | None:
    both = [("engine", name) for name in MODEL_KEYS["sail"]]
    if keys.characteristic_acceleration is None:
        if keys.lightness is None and findings.trusts(*both):
            findings.add(both[0], "missing. Add it, for example `lightness: 0.1`, or give characteristic_acceleration.")
        return keys.lightness
    lightness = keys.characteristic_acceleration / SOLAR_GRAVITY_M_S2
    if keys.lightness is not None:
        findings.add_conflict(both, "lightness and characteristic_acceleration are the same quantity. Keep one.")
    elif not LIGHTNESS[0] <= lightness <= LIGHTNESS[1]:
        span = f"outside {LIGHTNESS[0]:g} to {LIGHTNESS[1]:g}"
        findings.add(both[1], f"gives a lightness of {lightness:.4g}, {span}. Write its unit, as in `1 mm/s2`.")
    return lightness


def _power_limited(
    keys: EngineKeys, power: float | None, functional: str | None, has_units: bool, findings: Findings
) -> Engine:
    if functional in DESIGN_FUNCTIONALS:
        if keys.specific_mass is None and findings.trusts(SPECIFIC_MASS):
            message = f"missing: functional {functional} weighs the power plant. Add its mass per unit of jet power."
            findings.add(SPECIFIC_MASS, message)
        if power is not None:
            findings.warn(POWER, f"functional {functional} chooses the power itself, so the one given is not used.")
        power = None
    if keys.steps == "thrust" and functional in DESIGN_FUNCTIONALS:
        message = (
            f"levels of thrust need a given power, which functional {functional} chooses. Use steps: acceleration."
        )
        findings.add_conflict([FUNCTIONAL, ("engine", "steps")], message)
    elif power is None and findings.trusts(THRUST, ISP, EXHAUST, POWER, SPECIFIC_MASS):
        remedy = "Give power alone, or thrust with isp or exhaust_velocity"
        if keys.steps == "thrust":
            findings.add(POWER, f"missing: levels of thrust need the jet power, as the mass depends on it. {remedy}.")
        elif has_units and keys.specific_mass is None:
            choose = "or specific_mass to have the best power chosen"
            findings.add(POWER, f"missing: a {keys.model} engine needs its jet power. {remedy}, {choose}.")
    engine = Engine(keys.model, power_w=power, specific_mass_kg_kw=keys.specific_mass)
    if keys.model != "stepped":
        return engine
    if keys.levels is None and findings.trusts(("engine", "levels")):
        findings.add(("engine", "levels"), "missing. Add their number, for example `levels: 2`.")
    return replace(engine, levels=keys.levels, coast=keys.coast is not False, steps=keys.steps or engine.steps)


def _jet_power(keys: EngineKeys, exhaust: float | None, has_units: bool, findings: Findings) -> float | None:
    remedy = "Give power alone, or thrust with isp or exhaust_velocity."
    if keys.thrust is None and exhaust is None:
        return keys.power
    if keys.power is not None:
        findings.add(POWER, f"a {keys.model} engine's jet power is given in two ways. {remedy}")
        return keys.power
    if keys.thrust is None or exhaust is None:
        if findings.trusts(THRUST, ISP, EXHAUST, POWER):
            findings.add(POWER, f"missing: only half of the jet power is given. {remedy}")
        return None
    power = keys.thrust * exhaust * (1000 if has_units else 1) / 2
    if not POWER_W[0] <= power <= POWER_W[1]:
        message = f"gives a jet power of {power:.4g} W, outside {POWER_W[0]:g} to {POWER_W[1]:g} W. Check the units."
        findings.add(THRUST, message)
    return power

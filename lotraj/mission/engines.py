"""Resolves the engine's keys into the numbers that its model needs."""

from lotraj.astro.bodies import G0_M_S2, LIGHT_KM_S
from lotraj.mission.findings import Findings
from lotraj.mission.limits import POWER_W
from lotraj.mission.model import Engine
from lotraj.mission.schema import EngineKeys

MODEL, THRUST, POWER = ("engine", "model"), ("engine", "thrust"), ("engine", "power")
ISP, EXHAUST = ("engine", "isp"), ("engine", "exhaust_velocity")


def resolve_engine(keys: EngineKeys, functional: str | None, findings: Findings) -> Engine:
    """The result is complete only if `findings` stays empty. `functional` is None if it is faulty."""
    exhaust_km_s = keys.exhaust_velocity if keys.isp is None else keys.isp * G0_M_S2 / 1000
    if keys.isp is not None and keys.exhaust_velocity is not None:
        findings.add_conflict([ISP, EXHAUST], "isp and exhaust_velocity are the same quantity. Keep one.")
    elif exhaust_km_s is not None and exhaust_km_s >= LIGHT_KM_S:
        findings.add(EXHAUST if keys.isp is None else ISP, "the exhaust must be slower than light. Lower it.")
    if not findings.trusts(MODEL):
        return Engine(keys.model)
    if keys.model == "power-limited":
        if functional in ("time", "thrust"):
            findings.add_conflict(
                [("functional",), MODEL],
                f"functional {functional} needs a constant-thrust engine, since a power-limited one has no greatest "
                "thrust. Use functional fuel with a duration, or engine.model constant-thrust.",
            )
        return Engine(keys.model, power_w=_jet_power_w(keys, exhaust_km_s, findings))

    if keys.power is not None:
        findings.add(POWER, "a constant-thrust engine takes thrust and isp. Remove power, or set model: power-limited.")
    if keys.thrust is None and functional in ("time", "fuel") and findings.trusts(THRUST, POWER):
        findings.add(THRUST, "missing. Add it, for example `thrust: 0.4 N`.")
    if exhaust_km_s is None and findings.trusts(ISP, EXHAUST, POWER):
        findings.add(ISP, "missing. Add it, for example `isp: 1500 s`, or give exhaust_velocity.")
    return Engine(keys.model, keys.thrust, exhaust_km_s)


def _jet_power_w(keys: EngineKeys, exhaust_km_s: float | None, findings: Findings) -> float | None:
    remedy = "Give power alone, or thrust with isp or exhaust_velocity."
    if keys.power is not None:
        if keys.thrust is not None or exhaust_km_s is not None:
            findings.add(POWER, f"a power-limited engine's jet power is given in two ways. {remedy}")
        return keys.power
    if keys.thrust is None or exhaust_km_s is None:
        if findings.trusts(THRUST, ISP, EXHAUST, POWER):
            findings.add(POWER, f"missing: a power-limited engine needs its jet power. {remedy}")
        return None
    power_w = keys.thrust * exhaust_km_s * 1000 / 2
    if not POWER_W[0] <= power_w <= POWER_W[1]:
        message = f"gives a jet power of {power_w:.4g} W, outside {POWER_W[0]:g} to {POWER_W[1]:g} W. Check the units."
        findings.add(THRUST, message)
    return power_w

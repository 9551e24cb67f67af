"""A target near the coast, where the perturbations outrun the engine.

As drawn, such a target stands still while the orbit drifts away, as a rule out of the engine's reach.
"""

from dataclasses import replace

import numpy as np

from benchmarks.campaign.draw import Document, Draw, delta_v_km_s
from benchmarks.campaign.slower import coasted
from lotraj import InputError
from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.mission import from_document

SMALL = 0.1
"""The Δv, over the orbital speed, above which an engine gets anywhere in some multiple of its time."""
OUTRUN, MARGIN = 0.5, 2.0


def aimed(drawn: Draw) -> Draw:
    """With the drawn change made to the orbit that the start coasts to. Any other draw stays as it is."""
    mission = drawn.fastest
    body, start = BODIES[mission["central_body"]], {"true_anomaly": 0.0} | mission["initial_orbit"]
    engine_km_s = mission["engine"]["thrust"] / mission["spacecraft"]["mass"] * drawn.seconds / 1e3
    is_small = engine_km_s < SMALL * np.sqrt(body.mu_km3_s2 / start["a"])
    if not (mission["kind"] == "transfer" and "perturbations" in mission and is_small):
        return drawn
    loaded = from_document(mission | {"initial_orbit": start}, drawn.name)
    try:
        drifted = coasted(loaded, loaded.initial_orbit, drawn.seconds / DAY_S)
    except InputError:  # The coast ends in the ground, or far away.
        return drawn
    target = _changed(drifted, drawn.change)
    lowest_km = target["a"] * (1 - target["e"]) - body.radius_km
    if delta_v_km_s(body, start, drifted, np.inf) < OUTRUN * engine_km_s or lowest_km <= 0 or target["e"] >= 1:
        return drawn

    stronger = max(MARGIN * delta_v_km_s(body, drifted, target, np.inf) / engine_km_s, 1.0)
    floor_km = min(mission["constraints"]["min_altitude"], 0.95 * lowest_km)
    changes = {
        "target_orbit": {name: target[name] for name in mission["target_orbit"]},
        "engine": mission["engine"] | {"thrust": stronger * mission["engine"]["thrust"]},
        "constraints": mission["constraints"] | {"min_altitude": floor_km},
    }
    return replace(drawn, fastest=mission | changes)


def _changed(orbit: Document, change: Document) -> Document:
    """The anomaly stays, as the engine may be too weak to mend the phase."""
    changed = {name: value + change[name] * (name != "true_anomaly") for name, value in orbit.items()}
    return changed | {"e": abs(changed["e"]), "i": float(np.clip(changed["i"], 0, 180))}

"""Steering missions."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from lotraj.mission.document import present
from lotraj.mission.findings import Findings
from lotraj.mission.kinds import Kind, Objective
from lotraj.mission.steering.custom import custom_document, resolve_custom
from lotraj.mission.steering.keys import MODEL_KEYS, NEEDED, SteeringKeys
from lotraj.mission.steering.model import Steering
from lotraj.mission.steering.physical import (
    attitude_document,
    relative_orbit_document,
    resolve_attitude,
    resolve_relative_orbit,
)

_MODELS: dict[str, tuple[Callable[[SteeringKeys, Findings], Any], Callable[[Any], dict[str, Any]]]] = {
    "attitude": (resolve_attitude, attitude_document),
    "relative-orbit": (resolve_relative_orbit, relative_orbit_document),
    "custom": (resolve_custom, custom_document),
}


def _resolve(keys: SteeringKeys, default_name: str, _folder: Path, findings: Findings) -> Steering:
    if keys.model is None:
        raise findings.error()
    for model, names in MODEL_KEYS.items():
        for name in keys.given & set(names.split()) if model != keys.model else ():
            findings.add((name,), f"belongs to model {model}, not {keys.model}. Remove it, or change the model.")
    for name, example in NEEDED[keys.model].items():
        if getattr(keys, name) is None and findings.trusts((name,)):
            findings.add((name,), f"missing: model {keys.model} needs it. Add it, for example `{name}: {example}`.")
    system = _MODELS[keys.model][0](keys, findings)
    if keys.model == "attitude" and type(keys.duration) is float and keys.duration >= 1:
        findings.warn(("duration",), f"a bare number is in days. For seconds, write `{keys.duration:g} s`.")
    findings.raise_if_any()
    assert keys.duration
    options = keys.solver.tolerance, keys.output.samples
    return Steering(
        keys.name or default_name, system, float(keys.duration), *options, warnings=tuple(findings.warnings)
    )


def _document(mission: Steering) -> dict[str, Any]:
    return present(
        kind=mission.kind,
        name=mission.name,
        model=mission.model,
        **_MODELS[mission.model][1](mission.system),
        duration=mission.duration,
        solver={"tolerance": mission.tolerance},
        output=present(samples=mission.samples) or None,
    )


def _reconcile(data: dict[str, Any], findings: Findings) -> None:
    """A value that is set replaces the file's other way to say the same."""
    attitudes = [(name, ["quaternion"], ["axis", "angle"]) for name in ("initial_attitude", "target_attitude")]
    for name, one, other in [("orbit", ["radius"], ["altitude"]), *attitudes]:
        if isinstance(section := data.get(name), dict):
            new = {key for key in section if findings.is_override((name, key))}
            for key in {*(other if new >= set(one) else ()), *(one if new >= set(other) else ())} - new:
                section.pop(key, None)


def _describe(summary: dict[str, Any]) -> list[tuple[str, str]]:
    cost, radius, flights = summary["successive_cost"], summary["contraction"], len(summary["successive_misses"])
    outcome = "no limit" if cost is None else f"cost {cost:.9g}"
    contraction = "" if radius is None else f", contraction {radius:.3g}"
    return [
        ("successive", f"{outcome} after {flights} flight{'s' * (flights != 1)}{contraction}"),
        ("peak control", f"{summary['max_control']:.6g}"),
    ]


KIND = Kind(
    SteeringKeys,
    _resolve,
    _document,
    {"effort": Objective("cost", "least control effort")},
    _reconcile,
    _describe,
    has_units=lambda mission: mission.model != "custom",
)

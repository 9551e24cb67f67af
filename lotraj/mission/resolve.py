"""From keys that are each sound to a mission: the rules that join several keys."""

from pathlib import Path

from lotraj.astro.bodies import BODIES, DAY_S, Body
from lotraj.mission.constraints import check_constraints
from lotraj.mission.ends import resolve_ends
from lotraj.mission.engines import resolve_engine
from lotraj.mission.findings import Findings, Key
from lotraj.mission.limits import MAX_REVOLUTIONS, MAX_ROWS
from lotraj.mission.model import Mission, Orbit, SolverOptions
from lotraj.mission.orbits import period_s
from lotraj.mission.reliability import resolve_costs, resolve_reliability
from lotraj.mission.schema import BodyKeys, MissionKeys
from lotraj.mission.setting import KIND, Setting, check_ephemeris_span, check_setting, resolve_perturbations
from lotraj.mission.unavailable import refuse_unavailable

DURATION, REVOLUTIONS = ("duration",), ("revolutions",)
ANGULAR_RANGE, SOLVER_MODEL = ("solver", "angular_range"), ("solver", "model")

# A path may swing above both ends and so turn more slowly than either. Only the solver can judge a near case.
SLOWEST_PERIOD_RATIO = 2.0


def resolve(keys: MissionKeys, default_name: str, folder: Path, findings: Findings) -> Mission:
    """Raises InputError with every fault found, here or before. Relative paths start at `folder`."""
    body = resolve_body(keys.central_body) if findings.trusts(("central_body",)) else None
    engine = resolve_engine(keys.engine, keys.functional, findings)
    reliability = resolve_reliability(keys.reliability, keys.functional, engine, findings)
    costs = resolve_costs(keys.costs, keys.functional, findings)
    setting = Setting(body, keys.epoch, keys.frame, folder)
    check_setting(keys, setting, findings)
    perturbations = resolve_perturbations(keys, setting, findings)
    ends = resolve_ends(keys, setting, findings)
    initial, target = ends.values()
    check_constraints(keys, setting, ends, findings)
    check_ephemeris_span(keys, ends, findings)
    mass, dry_mass = keys.spacecraft.mass, keys.spacecraft.dry_mass
    if mass and dry_mass and dry_mass >= mass:
        findings.add_conflict(
            [("spacecraft", "dry_mass"), ("spacecraft", "mass")],
            f"dry_mass {dry_mass:.10g} kg leaves no propellant in a mass of {mass:.10g} kg. Keep dry_mass below mass.",
        )
    check_duration(keys.functional, keys.duration, "90 d", findings)
    _check_angular_range(keys, [initial, target], findings)
    _check_size(keys, [period_s(end, body) if end and body else None for end in (initial, target)], findings)
    findings.raise_if_any()
    refuse_unavailable(keys, findings)
    findings.raise_if_any()
    assert body and mass and initial and target and keys.functional
    return Mission(
        name=keys.name or default_name,
        central_body=body,
        mass_kg=mass,
        dry_mass_kg=dry_mass,
        engine=engine,
        initial_orbit=initial,
        target_orbit=target,
        functional=keys.functional,
        duration_days=keys.duration,
        revolutions=keys.revolutions,
        solver=SolverOptions(keys.solver.model, keys.solver.branch, keys.solver.tolerance, keys.solver.angular_range),
        samples_per_revolution=keys.output.samples_per_revolution,
        kind=keys.kind,
        epoch=keys.epoch,
        frame=keys.frame,
        perturbations=perturbations,
        departure_window_days=keys.departure_window,
        departure_delay_days=keys.departure_delay,
        eclipses=keys.constraints.eclipses,
        min_altitude_km=keys.constraints.min_altitude,
        reliability=reliability,
        costs=costs,
        warnings=tuple(findings.warnings),
    )


def resolve_body(keys: BodyKeys | str) -> Body | None:
    if isinstance(keys, str):
        return BODIES[keys]
    return Body(None, keys.mu, keys.radius) if keys.mu and keys.radius else None


def check_duration(functional: str | None, duration: float | None, example: str, findings: Findings) -> None:
    if functional == "time" and duration is not None:
        message = "functional time finds the duration itself. Remove duration, or use functional fuel or thrust."
        findings.add(DURATION, message)
    if functional not in (None, "time") and duration is None and findings.trusts(DURATION):
        message = f"missing: functional {functional} needs the flight time. Add it, for example `duration: {example}`."
        findings.add(DURATION, message, findings.place_of(("functional",)))


def _check_angular_range(keys: MissionKeys, ends: list[Orbit | None], findings: Findings) -> None:
    values = {REVOLUTIONS: keys.revolutions, ANGULAR_RANGE: keys.solver.angular_range}
    given = [key for key, value in values.items() if value is not None]
    if keys.kind == "rendezvous" and ANGULAR_RANGE in given:
        message = "in a rendezvous the target's motion fixes the angle flown. Remove angular_range, or use revolutions."
        findings.add_conflict([KIND, ANGULAR_RANGE], message)
    elif len(given) == 2:
        findings.add_conflict(given, "revolutions and solver.angular_range both fix the angle flown. Keep one.")
    elif given and keys.solver.model == "averaged":
        name = ".".join(given[0])
        message = (
            f"{name} needs the full model, as the averaged one has no anomaly. Remove it, or use solver.model full."
        )
        findings.add_conflict([given[0], SOLVER_MODEL], message)
    elif given == [REVOLUTIONS] and keys.kind == "transfer" and any(end and end.anomaly_deg is None for end in ends):
        message = "counts turns between two points. Give both orbits an anomaly, or use solver.angular_range."
        findings.add(REVOLUTIONS, message)
    elif given == [ANGULAR_RANGE] and all(end and end.anomaly_deg is not None for end in ends):
        message = "two points already fix the angle flown, but for whole turns. Use revolutions, or free an anomaly."
        findings.add(ANGULAR_RANGE, message)


def _check_size(keys: MissionKeys, periods_s: list[float | None], findings: Findings) -> None:
    """Refuse the revolutions and rows that are plainly too many."""
    least: dict[Key, float] = {
        REVOLUTIONS: keys.revolutions or 0,
        ANGULAR_RANGE: (keys.solver.angular_range or 0) / 360,
    }
    if keys.duration and all(periods_s) and findings.trusts(DURATION):
        turns = keys.duration * DAY_S / max(filter(None, periods_s))
        least[DURATION] = turns / SLOWEST_PERIOD_RATIO
        if least[DURATION] > MAX_REVOLUTIONS:
            findings.add(
                DURATION,
                f"{keys.duration:.10g} days are {turns:.0f} revolutions even of the slower orbit, and the limit is "
                f"{MAX_REVOLUTIONS}. Shorten it, or check its unit; a bare number is in days.",
            )
            return
    revolutions, samples = max(least.values()), keys.output.samples_per_revolution
    if samples and samples * revolutions > MAX_ROWS:
        findings.add(
            ("output", "samples_per_revolution"),
            f"{samples} in each of at least {revolutions:.0f} revolutions exceed the limit of {MAX_ROWS} rows. "
            f"Use fewer than {MAX_ROWS / revolutions:.0f}.",
        )

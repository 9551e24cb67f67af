"""The three tables and the steering of a tour, in the mission's frame and in physical units."""

from dataclasses import replace
from typing import NamedTuple

import casadi as ca
import numpy as np

from lotraj.astro.bodies import AU_KM
from lotraj.astro.elements import Array, cartesian_to_classical
from lotraj.astro.timescales import utc_text
from lotraj.problems.tour.equations import cartesian, gauss
from lotraj.problems.tour.plan import Arc, Mode, Plan, State, elements_of
from lotraj.problems.tour.setting import SPEED_KM_S, TIME_DAYS, Setting
from lotraj.results.result import Table
from lotraj.results.tour.layout import Piece

COSTATES = ("psi_p", "psi_ex", "psi_ey", "psi_ix", "psi_iy", "psi_l", "psi_m")


class Stretch(NamedTuple):
    """An arc, and the impulse with which it starts."""

    leg: int
    arc: Arc
    impulse: Array


def stretches_of(setting: Setting, plan: Plan) -> list[Stretch]:
    """A chemical leg gains an arc of no length at each end: before its first impulse, and after its last."""

    def resting(stop: int, excess: Array, mass: float, near: Array) -> Arc:
        r, v = setting.body(stop, plan.dates[stop])
        node = np.append(elements_of(r, v + excess), [mass, plan.dates[stop]])
        node[State.L] += 2 * np.pi * np.round((near[State.L] - node[State.L]) / (2 * np.pi))
        return Arc(Mode.COAST, 0.0, node[None], np.zeros(1), np.array([[0.0, 1.0, 0.0]]))

    stretches = []
    for number, leg in enumerate(plan.legs):
        arcs: list[Arc] = []
        impulses = np.zeros((len(leg.arcs), 3))
        for arc in leg.arcs:
            # Rounding may leave the times of an arc of no length out of order.
            nodes, earliest = arc.nodes.copy(), arcs[-1].nodes[-1, State.TIME] if arcs else plan.dates[number]
            nodes[:, State.TIME] = np.maximum.accumulate(
                np.clip(nodes[:, State.TIME], earliest, plan.dates[number + 1])
            )
            arcs.append(replace(arc, nodes=nodes))
        if len(leg.impulses):
            first = resting(number, plan.v_out[number], plan.masses[number] - setting.drops[number], arcs[0].nodes[0])
            last = resting(number + 1, plan.v_in[number + 1], plan.masses[number + 1], arcs[-1].nodes[-1])
            arcs, impulses = [first, *arcs, last], np.vstack([np.zeros(3), leg.impulses[:, :1] * leg.impulses[:, 1:]])
        stretches += [Stretch(number, arc, impulse) for arc, impulse in zip(arcs, impulses, strict=True)]
    return stretches


def steering(setting: Setting, plan: Plan, stretches: list[Stretch]) -> Array:
    parts = []
    for number, (leg, arc, impulse) in enumerate(stretches):
        days, part = (arc.nodes[:, State.TIME] - plan.dates[0]) * TIME_DAYS, np.zeros((len(arc.throttles), len(Piece)))
        part[:, Piece.LEG], part[:, Piece.ARC], part[:, Piece.THROTTLE] = leg, number, arc.throttles
        part[:, Piece.START], part[:, Piece.END] = days[: len(part)], days[-len(part) :]
        part[:, Piece.RADIAL : Piece.NORMAL + 1] = arc.directions
        part[0, Piece.IMPULSE_X :] = impulse @ setting.turn * SPEED_KM_S
        parts.append(part)
    return np.vstack(parts)


def tables(setting: Setting, plan: Plan, stretches: list[Stretch]) -> tuple[Table, Table, Table]:
    """A row for each node. Its controls are those that hold from there on, or up to there at the end of an arc."""
    arcs = [stretch.arc for stretch in stretches]
    counts, nodes = [len(arc.nodes) for arc in arcs], np.vstack([arc.nodes for arc in arcs])
    legs, modes = np.repeat([each.leg for each in stretches], counts), np.repeat([a.mode.value for a in arcs], counts)
    held = [np.minimum(np.arange(len(arc.nodes)), len(arc.throttles) - 1) for arc in arcs]
    throttles = np.concatenate([arc.throttles[own] for arc, own in zip(arcs, held, strict=True)])
    directions = np.vstack([arc.directions[own] for arc, own in zip(arcs, held, strict=True)])
    psi = np.vstack([np.full_like(arc.nodes, np.nan) if arc.costates is None else arc.costates for arc in arcs])

    y, costates = ca.SX.sym("y", len(State)), ca.SX.sym("psi", len(State))
    view = ca.Function("view", [y, costates], [*cartesian(y), ca.norm_2(gauss(y).T @ costates[:6])])
    r, v, primer = (column.full().T for column in view.map(len(nodes))(nodes.T, psi.T))
    r, v, mass = r @ setting.turn, v @ setting.turn, nodes[:, State.MASS]
    elements, days = cartesian_to_classical(r, v, 1.0), (nodes[:, State.TIME] - plan.dates[0]) * TIME_DAYS
    radial, normal = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in (r, np.cross(r, v)))
    pointing = np.einsum("nk,knx->nx", directions, np.array([radial, np.cross(normal, radial), normal]))
    sizes, is_sail = np.array([leg.size for leg in plan.legs])[legs], modes == Mode.SAIL.value
    force = sizes * throttles * np.where(is_sail, mass * directions[:, 0] ** 2 / np.vecdot(r, r), 1.0)
    is_electric = np.array([engine.model == "constant-thrust" for engine in setting.engines])[legs]
    steered = np.where(modes == Mode.COAST.value, np.nan, 1.0)

    with np.errstate(divide="ignore", invalid="ignore"):
        a = elements.p / (1 - np.square(elements.e)) * AU_KM
        switching = np.where(is_electric, primer[:, 0] / (mass * setting.flows[legs]) - psi[:, State.MASS], np.nan)
    trajectory = {
        "time_days": days,
        "utc": np.array(utc_text(setting.instants(nodes[:, State.TIME]))),
        **{f"{axis}_km": column * AU_KM for axis, column in zip("xyz", r.T, strict=True)},
        **{f"v{axis}_km_s": column * SPEED_KM_S for axis, column in zip("xyz", v.T, strict=True)},
        "mass_kg": mass * setting.mass_kg,
        "a_km": np.where(np.isfinite(a), a, np.nan),
        "e": np.asarray(elements.e),
        **{f"{name}_deg": np.degrees(getattr(elements, name)) for name in ("i", "raan", "argp", "true_anomaly")},
        "leg": legs,
        "arc": np.repeat(np.arange(len(arcs)), counts),
    }
    controls = {
        "time_days": days,
        "thrust_n": force * setting.force_n,
        "pitch_deg": np.degrees(np.arctan2(directions[:, 0], directions[:, 1])) * steered,
        "yaw_deg": np.degrees(np.arcsin(np.clip(directions[:, 2], -1, 1))) * steered,
        **{f"u{axis}": np.nan_to_num(column * steered) for axis, column in zip("xyz", pointing.T, strict=True)},
        "switching": switching,
    }
    adjoint = {"time_days": days, **dict(zip(COSTATES, psi.T, strict=False)), "hamiltonian": -psi[:, State.TIME]}
    return trajectory, controls, adjoint

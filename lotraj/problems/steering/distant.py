"""A relative orbit that strays far from its origin, from the power-limited transfer between the same two states.

Far along the track, a straight step between two nodes leaves the orbit, so Newton's method crawls. The transfer's
equinoctial elements have no such trouble, and its least fuel is the least ∫|u|² dt.
"""

from dataclasses import replace

import numpy as np

from lotraj.astro.bodies import DAY_S
from lotraj.errors import InputError, NoSolutionError
from lotraj.mission import Mission, from_document
from lotraj.mission.steering.model import RelativeOrbit
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.monitor import Monitor
from lotraj.problems.steering.extremal import Extremal
from lotraj.problems.steering.plant import OPTIMAL
from lotraj.results.result import Result

FAR = 0.3
"""Radians along the orbit."""
SAMPLES = 200
"""In a revolution of the transfer. The costate of the position is a difference between them."""


def is_distant(system: RelativeOrbit, span: float) -> bool:
    """Whether an end lies far from the origin, or would drift far from it."""
    radius, n = system.numbers
    for state in (system.start, system.end):
        r, v = _inertial(system, state, 0.0)
        inverse_a = 2 * radius / np.linalg.norm(r) - v @ v / (n * radius) ** 2
        if np.linalg.norm(state[:3]) / radius + 1.5 * abs(inverse_a - 1) * n * span > FAR:
            return True
    return False


def from_transfer(linear: Extremal, system: RelativeOrbit) -> Extremal:
    transfer = _transfer(system, linear.plant.span, linear.plant.monitor)
    rows, controls, (radius, n) = transfer.trajectory, transfer.controls, system.numbers
    times = rows["time_days"] * DAY_S
    r, v = (1000 * np.column_stack([rows[form.format(axis)] for axis in "xyz"]) for form in ("{}_km", "v{}_km_s"))
    u = np.column_stack([controls[f"u{axis}"] * controls["thrust_n"] / rows["mass_kg"] for axis in "xyz"])
    cost = float(np.trapezoid(np.vecdot(u, u), times))

    # In inertial axes the costates of the position and the velocity are −u̇ and u.
    r, v, pull, u = (_turned(a, -n * times) for a in (r, v, -np.gradient(u, times, axis=0, edge_order=2), u))
    spin = np.array([0, 0, n])
    nodes = np.hstack([r - [radius, 0, 0], v - np.cross(spin, r), pull - np.cross(spin, u), u])
    nodes[0, :6], nodes[-1, :6], times[-1] = system.start, system.end, linear.plant.span
    count = min(max(len(linear.breaks) - 1, int(transfer.summary["revolutions"])), linear.plant.max_segments)
    chosen = np.unique(np.linspace(0, len(times) - 1, count + 1).round().astype(int))
    return replace(linear, breaks=times[chosen], nodes=nodes[chosen], weights=OPTIMAL, cost=cost).solved()


def _transfer(system: RelativeOrbit, span: float, monitor: Monitor) -> Result:
    from lotraj.problems.transfer import solve_transfer  # Most steerings never need it.

    def end(state: Array, time: float) -> dict[str, list[float]]:
        r, v = _inertial(system, state, time)
        return {"position": (r / 1000).tolist(), "velocity": (v / 1000).tolist()}

    radius, n = system.numbers
    document = {
        # A steering knows no surface. Neither the mass nor the power changes the path.
        "central_body": {"mu": system.central_body.mu_km3_s2, "radius": system.radius_km / 100},
        "spacecraft": {"mass": 1.0},
        "engine": {"model": "power-limited", "power": float((n * radius) ** 2 / span)},
        "initial_orbit": end(system.start, 0.0),
        "target_orbit": end(system.end, span),
        "functional": "fuel",
        "duration": span / DAY_S,
        "output": {"samples_per_revolution": SAMPLES},
    }
    try:
        mission = from_document(document, "the transfer between the ends")
        assert isinstance(mission, Mission)
        return solve_transfer(mission, Monitor(on_stage=lambda _: monitor.check_time()))
    except (InputError, NoSolutionError) as error:
        monitor.check_time()
        raise Stalled("there is no transfer between the ends") from error


def _inertial(system: RelativeOrbit, state: Array, time: float) -> tuple[Array, Array]:
    radius, n = system.numbers
    r = state[:3] + np.array([radius, 0, 0])
    return _turned(r, n * time), _turned(state[3:] + np.cross([0, 0, n], r), n * time)


def _turned(vectors: Array, angles: Array) -> Array:
    """About the pole of the orbit."""
    flat = (vectors[..., 0] + 1j * vectors[..., 1]) * np.exp(1j * angles)
    return np.stack([flat.real, flat.imag, vectors[..., 2]], axis=-1)

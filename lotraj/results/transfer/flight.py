"""Flying a stored thrust history through equations that share no algebra with the Hamiltonian."""

from dataclasses import dataclass, replace

import numpy as np

from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.astro.elements import Classical, classical_to_cartesian
from lotraj.astro.forces.surroundings import Surroundings
from lotraj.mission import Engine, Mission
from lotraj.mission.motion import forces_of
from lotraj.numerics.fields import Array, Field, added, gauss_nodes, over_arcs, summed
from lotraj.numerics.library import load_library
from lotraj.numerics.ode import Accuracy, System, trace
from lotraj.results.result import Result, Table
from lotraj.results.shadow import sun_km
from lotraj.results.steering import CHANNELS, TERMS, Law, Piece, fit, nodes_between, with_setting
from lotraj.results.transfer.layout import CLOCK, DELTA_V, FIRST, MASS, SECOND, STATES, Input

PIECES_AT_ONCE = 4000
"""A long flight goes in batches, to bound its memory."""


@dataclass(frozen=True)
class Flown:
    """The flight at the places asked for, a row each, in the mission's frame.

    An averaged flight has no place in the revolution, and gives the state at periapsis.
    """

    position_km: Array
    velocity_km_s: Array
    mass_kg: Array
    delta_v_m_s: Array
    time_days: Array
    revolutions: Array


def flight_of(result: Result, mission: Mission, places: Array) -> Flown:
    """Fly a result from its first row. `places` rise, in the variable of its steering."""
    summary = result.summary
    r, v = row_states(result.trajectory, mission)
    days = summary.get("departure_delay_days", 0.0), summary["duration_days"]
    axes = np.array(summary["steering_axes"])
    return _fly(mission, engine_of(result, mission), result.steering, axes, (r[0], v[0]), places, days)


def engine_of(result: Result, mission: Mission) -> Engine:
    """With the thrust or the power that the solver chose."""
    if mission.functional == "thrust":
        return replace(mission.engine, thrust_n=result.summary["thrust_n"])
    if mission.engine.specific_mass_kg_kw and not mission.engine.power_w:
        return replace(mission.engine, power_w=result.summary["power_w"])
    return mission.engine


def row_states(rows: Table, mission: Mission) -> tuple[Array, Array]:
    """The positions and velocities of a trajectory table; for an averaged one, those at periapsis."""
    if mission.solver.model == "averaged":
        i, raan, argp = (np.radians(rows[name]) for name in ("i_deg", "raan_deg", "argp_deg"))
        elements = Classical(rows["a_km"] * (1 - rows["e"] ** 2), rows["e"], i, raan, argp, 0.0)
        return classical_to_cartesian(elements, mission.central_body.mu_km3_s2)
    return (
        np.column_stack([rows["x_km"], rows["y_km"], rows["z_km"]]),
        np.column_stack([rows["vx_km_s"], rows["vy_km_s"], rows["vz_km_s"]]),
    )


def _fly(
    mission: Mission,
    engine: Engine,
    steering: Array,
    axes: Array,
    start: tuple[Array, Array],
    places: Array,
    days: tuple[float, float],
) -> Flown:
    """Fly from a position and a velocity. `places` rise, in the variable of `steering`; `axes` are its axes.

    `days` holds the departure after the mission's epoch, and the duration. Only the forces need them.
    """
    averaged = mission.solver.model == "averaged"
    length_km = float(np.linalg.norm(start[0]))
    speed_km_s = np.sqrt(mission.central_body.mu_km3_s2 / length_km)
    time_days = length_km / speed_km_s / DAY_S
    r, v = axes @ start[0] / length_km, axes @ start[1] / speed_km_s
    y = np.zeros(STATES)
    y[FIRST], y[SECOND], y[MASS] = r, v, 1.0
    if averaged:
        y[FIRST], y[SECOND] = np.cross(r, v), np.cross(v, np.cross(r, v)) - r

    pieces = steering.copy() if averaged else with_setting(steering, CHANNELS["full"])
    unit = time_days if averaged else 1.0
    pieces[:, [Piece.START, Piece.END]] /= unit
    inputs = _inputs(engine, mission.mass_kg, pieces, speed_km_s, 1e3 * speed_km_s**2 / length_km)
    surroundings = None
    if (forces := forces_of(mission)) and forces.pull:
        departure = (mission.epoch or 0.0) + days[0] * DAY_S
        surroundings = Surroundings(forces, axes, length_km, departure, (0.0, days[1] / time_days))
    if shaded := averaged and mission.eclipses:
        inputs[:, Input.BODY_RADIUS] = mission.central_body.radius_km / length_km
        pieces = np.hstack([pieces, _sun_channels(mission, steering, days[0], axes) / length_km])
    states = _integrate(averaged, _rates(averaged, surroundings, shaded), y, inputs, pieces, places / unit)

    r, v = _at_periapsis(states[:, FIRST], states[:, SECOND]) if averaged else (states[:, FIRST], states[:, SECOND])
    return Flown(
        r @ axes * length_km,
        v @ axes * speed_km_s,
        states[:, MASS] * mission.mass_kg,
        states[:, DELTA_V] * 1e3 * speed_km_s,
        places if averaged else states[:, CLOCK] * time_days,
        states[:, CLOCK] / (2 * np.pi) if averaged else places,
    )


def _sun_channels(mission: Mission, pieces: Array, delay_days: float, axes: Array) -> Array:
    """The Sun's position and its radius in km, as polynomials on the pieces of an averaged result."""
    breaks = np.append(pieces[:, Piece.START], pieces[-1:, Piece.END])
    if not len(pieces):
        return np.zeros((0, 4 * TERMS))
    sun = sun_km(mission, delay_days + nodes_between(breaks)) @ axes.T
    samples = np.pad(sun, ((0, 0), (0, 0), (0, 1)), constant_values=BODIES["sun"].radius_km)
    return fit(breaks, pieces[:, Piece.ON], samples)[:, len(Piece) :]


def _inputs(engine: Engine, mass_kg: float, pieces: Array, speed_km_s: float, acceleration_m_s2: float) -> Array:
    """A row for each piece. A stepped engine's levels move there from the pieces."""
    force_n, inputs = mass_kg * acceleration_m_s2, np.zeros((len(pieces), len(Input)))
    inputs[:, Input.THRUST] = (engine.thrust_n or 0.0) / force_n
    inputs[:, Input.ACCELERATION] = (engine.acceleration_m_s2 or 0.0) / acceleration_m_s2
    inputs[:, Input.LIGHTNESS] = engine.lightness or 0.0
    inputs[:, Input.FLOW] = speed_km_s / (engine.exhaust_velocity_km_s or np.inf)
    inputs[:, Input.INVERSE_POWER] = force_n * 1e3 * speed_km_s / (engine.power_w or np.inf)
    inputs[:, Input.GAIN] = (engine.model == "power-limited") / acceleration_m_s2
    if engine.model == "stepped":
        column, unit = (Input.THRUST, force_n) if engine.steps == "thrust" else (Input.ACCELERATION, acceleration_m_s2)
        inputs[:, column], pieces[:, -TERMS:] = pieces[:, -TERMS] / unit, np.eye(1, TERMS)
    return inputs


def averaged_coast(mission: Mission, start: tuple[Array, Array], days: float) -> tuple[Array, Array]:
    """The periapsis of an orbit of mean elements, so many days after the mission's epoch."""
    if not (days and mission.perturbations):
        return start
    idle = np.zeros((1, len(Piece) + TERMS * CHANNELS["averaged"]))
    idle[0, Piece.END] = days
    idle[0, len(Piece) :].reshape(-1, len(Law), TERMS)[:, [Law.THRESHOLD, Law.ONE], 0] = 1.0
    # The Earth's axis is the pole about which a plane drifts, and it must not drift upside down.
    axes = np.eye(3) if np.cross(*start)[2] >= 0 else np.diag([1.0, -1.0, -1.0])
    flown = _fly(mission, Engine("constant-thrust"), idle, axes, start, np.array([days]), (0.0, days))
    return flown.position_km[0], flown.velocity_km_s[0]


def _rates(averaged: bool, surroundings: Surroundings | None, shaded: bool) -> Field:
    def kernel(name: str, *options: str) -> int:
        return load_library("lotraj.results.transfer.kernels", *options).address(name)

    if not averaged:
        if surroundings is None:
            return Field(kernel("cartesian"))
        return surroundings.around(Field(kernel("cartesian", "forces")), Field(kernel("locate", "forces")), 0)
    part = ["eclipses"] * shaded
    integrand = summed(kernel("averaged", *part), gauss_nodes(12, panels=32))
    engine = over_arcs(integrand, Field(kernel("averaged_switching", *part)), STATES, 0, Input.MODE, Input.ARC_START)
    if surroundings is None:
        return engine
    node = surroundings.around(
        Field(kernel("averaged_forces", "forces")), Field(kernel("locate_node", "forces")), 0, False, 3
    )
    return added(engine, node, gauss_nodes(12, panels=8 + surroundings.forces.degree // 3), STATES)


def _integrate(averaged: bool, rates: Field, y: Array, inputs: Array, pieces: Array, places: Array) -> Array:
    system = System(rates)
    tolerance, longest = (1e-9, np.inf) if averaged else (1e-14, 1 / 32)
    states = np.tile(y, (len(places), 1))
    for first in range(0, len(pieces), PIECES_AT_ONCE):
        batch = pieces[first : first + PIECES_AT_ONCE]
        breaks = np.append(batch[:, Piece.START], batch[-1, Piece.END])
        table = np.hstack([inputs[first : first + len(batch)], batch])
        path = trace(system, breaks, y, table, Accuracy(tolerance, tolerance, longest, 50_000 + 100 * len(batch)))
        last = None if first + len(batch) == len(pieces) else np.searchsorted(places, breaks[-1], "right")
        within = slice(np.searchsorted(places, breaks[0]), last)
        states[within], y = path(places[within]), path(breaks[-1:])[0]
    return states


def _at_periapsis(h: Array, e: Array) -> tuple[Array, Array]:
    momentum = np.linalg.norm(h, axis=1, keepdims=True)
    pole = h / momentum
    # Any direction in the plane serves a circle. The plane is never upright in the steering's axes.
    towards = e + 1e-13 * np.cross([0.0, 1.0, 0.0], pole)
    towards -= np.vecdot(towards, pole)[:, None] * pole
    towards /= np.linalg.norm(towards, axis=1, keepdims=True)
    radius = momentum**2 / (1 + np.linalg.norm(e, axis=1, keepdims=True))
    return radius * towards, momentum / radius * np.cross(pole, towards)

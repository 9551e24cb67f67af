"""Where an object without thrust is at another time."""

import numpy as np

from lotraj.astro.elements import Array, cartesian_to_classical, classical_to_cartesian, mean_anomaly, true_anomaly
from lotraj.astro.forces.surroundings import Forces, Surroundings
from lotraj.numerics.fields import Field
from lotraj.numerics.library import load_library
from lotraj.numerics.ode import Accuracy, System, propagate


def kepler_coast(r: Array, v: Array, mu: float, seconds: float) -> tuple[Array, Array]:
    elements = cartesian_to_classical(r, v, mu)
    mean = mean_anomaly(elements.true_anomaly, elements.e) + seconds * np.sqrt(
        mu * ((1 - elements.e**2) / elements.p) ** 3
    )
    return classical_to_cartesian(elements._replace(true_anomaly=true_anomaly("mean_anomaly", mean, elements.e)), mu)


def perturbed_coast(r: Array, v: Array, forces: Forces, instant: float, seconds: float) -> tuple[Array, Array]:
    """From km and km/s at `instant`, by Cartesian equations. `seconds` may be negative."""
    length_km = float(np.linalg.norm(r))
    speed_km_s = np.sqrt(forces.body.mu_km3_s2 / length_km)
    time = seconds * speed_km_s / length_km
    surroundings = Surroundings(forces, np.eye(3), length_km, instant, (min(time, 0.0), max(time, 0.0)))
    library = load_library("lotraj.astro.forces.compiled.coasting")
    system = System(surroundings.around(Field(library.address("coast")), Field(library.address("locate")), lanes=0))
    y, direction = np.concatenate([r / length_km, v / speed_km_s]), np.array([np.sign(time)])
    accuracy = Accuracy(1e-15, 1e-15, 0.2, int(1e4 + 3000 * abs(time)))
    y = propagate(system, (0.0, abs(time)), y, direction, accuracy, np.zeros((len(y) + 2, 0))).y
    return y[:3] * length_km, y[3:] * speed_km_s

"""From an extremal to its tables and its summary."""

import numpy as np

from lotraj.astro import rotations
from lotraj.mission import to_document
from lotraj.mission.steering.model import Attitude, Custom, RelativeOrbit
from lotraj.problems.steering.descent import is_minimum
from lotraj.problems.steering.extremal import Extremal
from lotraj.problems.steering.shadow import shortened
from lotraj.problems.steering.successive import Approximations
from lotraj.results import steering
from lotraj.results.result import Result, summary_head

ROWS = (201, 5001)
"""By default, two for each step of the integration, within these."""


def unverified_result(extremal: Extremal, approximations: Approximations) -> Result:
    plant, path = extremal.plant, extremal.path()
    mission, system, size = plant.mission, plant.mission.system, plant.size

    def states(times: np.ndarray) -> np.ndarray:
        return shortened(path(times)) if plant.is_attitude else path(times)

    breaks = path.breaks
    inner = steering.nodes_between(breaks)
    samples = plant.observe(inner.ravel(), path(inner.ravel()))[0].reshape(*inner.shape, -1)
    pieces = np.hstack([steering.fit(breaks, np.ones(len(inner)), samples), states(breaks[:-1])[:, :size]])
    lengths, weights = np.linalg.norm(samples, axis=2), np.outer(np.diff(breaks), steering.WEIGHTS / 2)

    times = np.linspace(0, plant.span, mission.samples or int(np.clip(2 * len(inner) + 1, *ROWS)))
    y = states(times)
    u, hamiltonian = plant.observe(times, y)
    clock = {system.time_column: times}
    trajectory = clock | {name: y[:, i] * factor for i, (name, factor) in enumerate(system.states.items())}
    controls = clock | dict(zip(system.controls, u.T, strict=True))
    costates = clock | dict(zip(system.costates, 2 * y[:, size:-1].T, strict=True)) | {"hamiltonian": hamiltonian}
    if isinstance(system, Attitude):
        attitudes = rotations.product(system.initial.unit(), rotations.from_rodrigues(y[:, :3]))
        flips = np.where(np.vecdot(attitudes[1:], attitudes[:-1]) < 0, -1.0, 1.0)
        attitudes[1:] *= np.cumprod(flips)[:, None]
        trajectory |= {f"q_{name}": column for name, column in zip("wxyz", attitudes.T, strict=True)}

    summary = summary_head(mission, "solved") | {
        "cost": float(np.sum(weights * lengths**2)),
        "successive_cost": approximations.limit and approximations.limit.cost,
        "successive_misses": approximations.misses,
        "contraction": approximations.spectral_radius,
        "contraction_norm": approximations.norm,
        "duration" if isinstance(system, Custom) else "duration_days": mission.duration,
        **({"delta_v_m_s": float(np.sum(weights * lengths))} if isinstance(system, RelativeOrbit) else {}),
        "max_control": float(max(lengths.max(), np.linalg.norm(u, axis=1).max())),
        "local_minimum": is_minimum(extremal),
        "segments": len(extremal.breaks) - 1,
        "verification": None,
        "stages": None,
        "mission": to_document(mission),
    }
    return Result(summary, trajectory, controls, costates, pieces)

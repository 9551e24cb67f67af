"""Choosing the states of an ephemeris, so that a reader's interpolation is as good as promised."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotraj.astro.elements import Array
from lotraj.errors import InputError
from lotraj.results.export.course import Course

DEGREE = 7
TOLERANCE_KM = 0.003
"""In the middle of each interval, through any DEGREE + 1 consecutive states around it, as readers differ in that."""
SHORTEST_ARC_S = 1e-3
"""Dates are written to the microsecond. A shorter arc joins its neighbour."""
MAX_STATES = 5_000_000
MAX_HALVINGS = 20


class Samples(NamedTuple):
    arcs: NDArray[np.int64]
    seconds: Array
    position_km: Array
    velocity_km_s: Array


def sample(course: Course) -> Samples:
    """Start from an even grid on each arc, and halve every interval that interpolates badly."""
    arcs, places = _first_grid(course)
    for _ in range(MAX_HALVINGS):
        inner = np.flatnonzero(np.diff(arcs) == 0)
        middles = (places[inner] + places[inner + 1]) / 2
        is_node = np.insert(np.ones(len(arcs), dtype=bool), inner + 1, False)
        all_arcs = np.insert(arcs, inner + 1, arcs[inner])
        found = (all_arcs, *course.states(all_arcs, np.insert(places, inner + 1, middles)))
        nodes, tests = (Samples(*(column[chosen] for column in found)) for chosen in (is_node, ~is_node))
        coarse = ~(_errors_km(nodes, tests, inner) <= TOLERANCE_KM)
        if not coarse.any():
            return nodes
        arcs = np.insert(arcs, inner[coarse] + 1, arcs[inner[coarse]])
        places = np.insert(places, inner[coarse] + 1, middles[coarse])
        if len(arcs) > MAX_STATES:
            break
    raise InputError(f"no ephemeris of up to {MAX_STATES} states follows this trajectory to 10 m. Use its tables.")


def _first_grid(course: Course) -> tuple[NDArray[np.int64], Array]:
    starts, ends = course.breaks[:-1], course.breaks[1:]
    numbers = np.arange(len(starts))
    seconds = course.states(np.append(numbers, numbers[-1]), course.breaks)[0]
    kept = numbers[np.diff(seconds) >= SHORTEST_ARC_S]
    if not len(kept):
        raise InputError("the flight takes no time, so there is no ephemeris to export.")
    starts = np.append(course.breaks[0], starts[kept[1:]])
    ends = np.append(starts[1:], course.breaks[-1])
    counts = np.maximum(np.ceil((ends - starts) / course.step).astype(int), DEGREE) + 1
    grids = [np.linspace(*arc) for arc in zip(starts, ends, counts, strict=True)]
    return np.repeat(kept, counts), np.concatenate(grids)


def _errors_km(nodes: Samples, tests: Samples, before: NDArray[np.intp]) -> Array:
    """The worst error of Lagrange's polynomial at each test, which lies after the node `before`."""
    arc_start, arc_stop = (np.searchsorted(nodes.arcs, tests.arcs, side) for side in ("left", "right"))
    worst, order = np.zeros(len(before)), np.arange(DEGREE + 1)
    for shift in range(DEGREE):
        window = np.clip(before - shift, arc_start, arc_stop - DEGREE - 1) + order[:, None]
        offsets = nodes.seconds[window] - tests.seconds
        error = np.zeros_like(tests.position_km)
        for k in order:
            others = offsets[order != k]
            weight = np.prod(others / (others - offsets[k]), axis=0)
            error += weight[:, None] * (nodes.position_km[window[k]] - tests.position_km)
        worst = np.maximum(worst, np.linalg.norm(error, axis=1))
    return worst

"""What the engine does along a path of the full model: its arcs, the rows of the tables, and its steering."""

import numpy as np

from lotraj.control.layout import Law, Seen, Var
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Path
from lotraj.problems.indirect.extremal import E


def engine_states(extremal: E, path: Path) -> Array:
    """For each step: 0 where the engine is off, else a number that changes where the thrust jumps."""
    if not extremal.z[: Var.PSI_SPENT].any():
        return np.zeros(len(path.steps))
    terms, switches = extremal.model.terms, extremal.shooting.system.switches
    if not terms or not switches:
        return path.modes.astype(float) if switches else np.ones(len(path.steps))
    step = np.arange(len(path.steps))
    x = (path.breaks[:-1] + path.breaks[1:]) / 2
    seen = extremal.model.observe(x, path(x, step), extremal.parameters(path, step))
    states = seen[:, Seen.RUNNING] * (seen[:, Seen.SETTING] if terms.levels else 1.0)
    is_reversible = terms.motion != "orbit" and (terms.levels or extremal.model.law is not Law.POWER_LIMITED)
    return states * np.sign(seen[:, Seen.RADIAL]) if is_reversible else states


def rows(path: Path, states: Array, intervals: int) -> tuple[Array, np.ndarray]:
    """An even grid, with two more rows at each switch. Returns each row's place and its step of the path."""
    breaks = path.breaks
    lasting = np.flatnonzero(np.diff(breaks) > 0)
    changes = np.flatnonzero(np.diff(states[lasting]))
    before, after = lasting[changes], lasting[changes + 1]
    grid = np.setdiff1d(np.linspace(breaks[0], breaks[-1], intervals + 1), breaks[after], assume_unique=True)
    x, step = np.concatenate([grid, breaks[after], breaks[after]]), np.concatenate([path.step_at(grid), before, after])
    order = np.lexsort((step, x))
    return x[order], step[order]


def count_switches(path: Path, states: Array) -> int:
    return int(np.count_nonzero(np.diff(states[np.diff(path.breaks) > 0])))


def settings(extremal: E, seen: Array) -> Array:
    """The last channel of the steering. A level is in the unit that the summary gives it in."""
    units, terms = extremal.problem.units, extremal.model.terms
    unit = 1.0 if not terms.levels else units.force_n if terms.thrust_steps else units.acceleration_m_s2
    return seen[:, Seen.SETTING] * unit

"""Stepped thrust (Kosmodemyansky): from the power-limited extremal to one on a few levels that are unknown too."""

import logging

import numpy as np

from lotraj.control.layout import Seen, Var, Y
from lotraj.control.terms import Extra
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.indirect.engine_stages import NO_FLOOR
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.stages import mass, staged

log = logging.getLogger("lotraj")

FIRST_BLEND = 0.1
NEGLIGIBLE_LOSS = 1e-7
"""One level that loses less leaves the others undetermined."""


def with_levels(ideal: E) -> E:
    """An `ideal` engine that coasts to be reliable keeps its coasts, and gets levels for the time that it runs."""
    problem, engine, rests = ideal.problem, ideal.problem.propelled.engine, bool(ideal.model.terms.failures)
    wanted, _, weights = _demand(ideal)

    def stepped(choice: tuple[int, bool]) -> E:
        count, coast = choice
        levels = quantised(wanted, weights, count, coast and not rests)
        start = {Extra.LEVELS + k: level for k, level in enumerate(levels)}
        start |= {Extra.BLEND: FIRST_BLEND, Extra.GAIN_OVER_POWER: ideal.thrust / problem.power}
        guess = ideal.with_terms(start, levels=count, coast=coast, thrust_steps=engine.steps == "thrust")
        guess = guess.but({Var.LOG_FLOOR: np.log(NO_FLOOR)})
        routes = [
            lambda: guess.but({Extra.BLEND: 1.0}).solved(yielding=True, steps=0),
            lambda: guess.solved(yielding=True).moved({Extra.BLEND: 1.0}, yielding=True),
        ]
        return first_success(lambda route: _in_use(route()), routes)

    count = engine.levels or 1
    spread = 1 - (weights @ wanted) ** 2 / (weights.sum() * (weights @ wanted**2))
    fewer = sorted({max(count - 1, 1), max(count // 2, 1), 1} - {count}, reverse=True)
    choices = [(n, engine.coast) for n in (count, *fewer)] * bool(spread > NEGLIGIBLE_LOSS) + [(1, rests)]
    return staged("stepped thrust", lambda _: first_success(stepped, dict.fromkeys(choices)))(ideal)


def warn_of_spare_levels(stepped: E) -> None:
    used, count = stepped.model.terms.levels, stepped.problem.propelled.engine.levels
    if used < count:
        wanted, given, weights = _demand(stepped)
        if (loss := weights @ (given - wanted) ** 2 / (weights @ given**2)) > 10 * NEGLIGIBLE_LOSS:
            message = "Only %d of the %d levels could be told apart. More would save a fraction of about %.1g at most."
            log.warning(message, used, count, loss)


def _demand(extremal: E) -> tuple[Array, Array, Array]:
    """While the engine runs: the level that an unrestricted one would take, the level taken, and their weight in J."""
    survey = extremal.survey()
    y, seen, dt = (column[survey.seen[:, Seen.RUNNING] > 0] for column in survey)
    masses = mass(extremal, y[:, Y.SPENT]) if extremal.problem.propelled.engine.steps == "thrust" else 1.0
    wanted = np.linalg.norm(seen[:, : Seen.SWITCHING], axis=1) / -y[:, Y.PSI_SPENT]
    return wanted * masses, seen[:, Seen.ACCELERATION] / extremal.thrust * masses, dt / masses**2


def quantised(values: Array, weights: Array, count: int, coast: bool) -> Array:
    """The levels with the least mean square error, by the iteration of Lloyd and Max. With `coast`, 0 is one more."""
    order = np.argsort(values)
    values, weights = values[order], weights[order]
    masses, moments = (np.append(0.0, np.cumsum(weights * values**power)) for power in (0, 1))
    # The best levels lie as densely as the cube root of the values do.
    density, edges = np.histogram(values, 4 * count + 8, weights=weights)
    shares = (
        (np.arange(count) + 1) / (count + 0.5)
        if coast and values[0] < values[-1] / 2
        else (np.arange(count) + 0.5) / count
    )
    levels = np.interp(shares, np.append(0.0, np.cumsum(np.cbrt(density))) / np.cbrt(density).sum(), edges)
    for _ in range(200 + 10 * count**2):
        cuts = [levels[0] / 2 * coast, *(levels[1:] + levels[:-1]) / 2, np.inf]
        # Between the samples too, or the iteration would stop on one of them.
        mass_in, moment_in = (
            np.diff(np.interp(cuts, values, (a[1:] + a[:-1]) / 2, 0.0, a[-1])) for a in (masses, moments)
        )
        levels = np.where(mass_in > 0, moment_in / np.maximum(mass_in, 1e-300), levels)
    return levels


def _in_use(extremal: E) -> E:
    """The equations also hold for a level that is never used, or that has changed places with its neighbour."""
    levels, seen = extremal.z[Extra.LEVELS :][: extremal.model.terms.levels], extremal.survey().seen
    used = np.isclose(seen[:, Seen.SETTING, None], extremal.thrust * levels, rtol=1e-10, atol=0).any(axis=0)
    if not (used.all() and (np.diff(levels, prepend=0.0) > 0).all()):
        raise Stalled("a level is idle")
    return extremal

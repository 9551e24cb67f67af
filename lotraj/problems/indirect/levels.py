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
FINE_LOSS, MANY_SWITCHES = 3e-3, 500
NEGLIGIBLE_LOSS = 1e-7
"""One level that loses less leaves the others undetermined."""


def with_levels(ideal: E) -> E:
    """An `ideal` engine that coasts to be reliable keeps its coasts, and gets levels for the time that it runs."""
    problem, engine, rests = ideal.problem, ideal.problem.propelled.engine, bool(ideal.model.terms.failures)
    wanted, _, weights = _demand(ideal)

    def stepped(choice: tuple[int, bool]) -> E:
        count, coast = choice
        levels = quantised(wanted, weights, count, coast and not rests)
        start = dict(enumerate(levels, Extra.LEVELS))
        start |= {Extra.BLEND: FIRST_BLEND, Extra.GAIN_OVER_POWER: ideal.thrust / problem.power}
        guess = ideal.with_terms(start, levels=count, coast=coast, thrust_steps=engine.steps == "thrust")
        guess = guess.but({Var.LOG_FLOOR: np.log(NO_FLOOR)})
        routes = [
            lambda: guess.but({Extra.BLEND: 1.0}).solved(yielding=True, steps=0),
            lambda: guess.solved(yielding=True).moved({Extra.BLEND: 1.0}, yielding=True),
        ]
        if _is_fine(wanted, weights, levels, coast and not rests):
            routes.insert(0, lambda: _held_levels(guess.but({Extra.BLEND: 1.0}, holds_levels=True)))
        return first_success(lambda route: _in_use(route()), routes)

    count = engine.levels or 1
    spread = 1 - (weights @ wanted) ** 2 / (weights.sum() * (weights @ wanted**2))
    fewer = sorted({max(count - 1, 1), max(count // 2, 1), 1} - {count}, reverse=True)
    choices = [(n, engine.coast) for n in (count, *fewer)] * bool(spread > NEGLIGIBLE_LOSS) + [(1, rests)]
    return staged("stepped thrust", lambda _: first_success(stepped, dict.fromkeys(choices)))(ideal)


def _is_fine(wanted: Array, weights: Array, levels: Array, coast: bool) -> bool:
    """Whether the levels are so close that they hardly change the primer, and are changed very often."""
    taken = _nearest(wanted, levels, coast)
    return bool(_loss(wanted, taken, weights) < FINE_LOSS and np.count_nonzero(np.diff(taken)) > MANY_SWITCHES)


def _held_levels(guess: E) -> E:
    """Shooting and quantising in turn. As unknowns the levels would triple the work of a shot, and each of the many
    arcs that are born on the way would mislead Newton's method."""
    terms, extremal = guess.model.terms, guess.solved(yielding=True, steps=0)
    coast = terms.coast and not terms.failures
    for _ in range(4):
        wanted, taken, weights = _demand(extremal)
        levels = quantised(wanted, weights, terms.levels, coast, _levels(extremal))
        better = _nearest(wanted, levels, coast)
        if _loss(wanted, taken, weights) - _loss(wanted, better, weights) < NEGLIGIBLE_LOSS:
            break
        extremal = extremal.but(dict(enumerate(levels, Extra.LEVELS))).solved(yielding=True, steps=0)
    return extremal


def _nearest(wanted: Array, levels: Array, coast: bool) -> Array:
    levels = np.pad(levels, (int(coast), 0))
    return levels[np.digitize(wanted, (levels[1:] + levels[:-1]) / 2)]


def _loss(wanted: Array, taken: Array, weights: Array) -> float:
    """The share of J that the levels add, to first order."""
    return float(weights @ (taken - wanted) ** 2 / (weights @ taken**2))


def _levels(extremal: E) -> Array:
    return extremal.z[Extra.LEVELS :][: extremal.model.terms.levels]


def warn_of_spare_levels(stepped: E) -> None:
    used, count = stepped.model.terms.levels, stepped.problem.propelled.engine.levels
    if used < count and (loss := _loss(*_demand(stepped))) > 10 * NEGLIGIBLE_LOSS:
        message = "Only %d of the %d levels could be told apart. More would save a fraction of about %.1g at most."
        log.warning(message, used, count, loss)


def _demand(extremal: E) -> tuple[Array, Array, Array]:
    """The level that an unrestricted engine would take, the level taken, and their weight in J.

    The coasts that a reliability calls for are left out, and so is the shadow.
    """
    survey = extremal.survey()
    counts = survey.seen[:, Seen.RUNNING if extremal.model.terms.failures else Seen.LIGHT] > 0
    y, seen, dt = (column[counts] for column in survey)
    masses = mass(extremal, y[:, Y.SPENT]) if extremal.problem.propelled.engine.steps == "thrust" else 1.0
    wanted = np.linalg.norm(seen[:, : Seen.SWITCHING], axis=1) / -y[:, Y.PSI_SPENT]
    return wanted * masses, seen[:, Seen.ACCELERATION] / extremal.thrust * masses, dt / masses**2


def quantised(values: Array, weights: Array, count: int, coast: bool, levels: Array | None = None) -> Array:
    """The levels with the least mean square error, by the iteration of Lloyd and Max. With `coast`, 0 is one more."""
    order = np.argsort(values)
    values, weights = values[order], weights[order]
    if levels is None:
        # The best levels lie as densely as the cube root of the values do.
        density, edges = np.histogram(values, 4 * count + 8, weights=weights)
        from_zero = coast and values[0] < values[-1] / 2
        shares = (np.arange(count) + 1) / (count + 0.5) if from_zero else (np.arange(count) + 0.5) / count
        levels = np.interp(shares, np.append(0.0, np.cumsum(np.cbrt(density))) / np.cbrt(density).sum(), edges)
    # Between the samples too, or the iteration would stop on one of them.
    sums = [(np.cumsum(part) - part / 2, part.sum()) for part in (weights, weights * values)]
    for _ in range(200 + 10 * count**2):
        cuts = [levels[0] / 2 * coast, *(levels[1:] + levels[:-1]) / 2, np.inf]
        mass_in, moment_in = (np.diff(np.interp(cuts, values, below, 0.0, total)) for below, total in sums)
        levels = np.where(mass_in > 0, moment_in / np.maximum(mass_in, 1e-300), levels)
    return levels


def _in_use(extremal: E) -> E:
    """The equations also hold for a level that is never used, or that has changed places with its neighbour."""
    levels, seen = _levels(extremal), extremal.survey().seen
    used = np.isclose(seen[:, Seen.SETTING, None], extremal.thrust * levels, rtol=1e-10, atol=0).any(axis=0)
    if not (used.all() and (np.diff(levels, prepend=0.0) > 0).all()):
        raise Stalled("a level is idle")
    return extremal

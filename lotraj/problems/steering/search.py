"""Tries the routes that a problem calls for, and keeps the cheapest extremal."""

import logging
from collections.abc import Callable, Iterator

import numpy as np

from lotraj.errors import NoSolutionError
from lotraj.mission.steering.custom import first_undefined
from lotraj.mission.steering.model import Attitude, Custom, RelativeOrbit
from lotraj.problems.steering import routes
from lotraj.problems.steering.descent import GAIN, off_the_saddle
from lotraj.problems.steering.distant import from_transfer, is_distant
from lotraj.problems.steering.extremal import Extremal
from lotraj.problems.steering.successive import Approximations
from lotraj.problems.steering.windings import windings
from lotraj.results.result import Result

log = logging.getLogger("lotraj")

ALLOWANCE, ALLOWANCE_PER_SEGMENT = 2_000_000, 20_000
"""Of each route, in integration steps."""
WEAKLY_NONLINEAR = 0.5
"""Below this contraction, no other extremal is looked for."""
FEW_UNKNOWNS = 200
HOPELESS = 3.0
"""A continuation is given up once it costs this many times the best."""

Route = Callable[[float], Extremal]


def best_extremal(linear: Extremal, approximations: Approximations, guess: Result | None) -> Extremal:
    monitor = linear.plant.monitor
    found: list[Extremal] = []
    seen: list[float] = []
    fault, allowance = None, ALLOWANCE + ALLOWANCE_PER_SEGMENT * len(linear.breaks)
    for name, route in _routes(linear, approximations, guess, found):
        best = min((extremal.cost for extremal in found), default=np.inf)
        with monitor.stage(name) as stage, monitor.allowance(allowance):
            try:
                extremal = route(HOPELESS * best)
                if all(abs(extremal.cost - cost) > GAIN * cost for cost in seen):
                    with monitor.allowance(allowance):
                        lowest = off_the_saddle(extremal)
                    with monitor.allowance(allowance):
                        found += [lowest.corrected()] if lowest.cost < best else []
                    seen.append(extremal.cost)
                    extremal = lowest
                stage.cost = min(extremal.cost, np.inf if stage.cost is None else stage.cost)
            except ArithmeticError as error:
                fault = error
                if name == "guess":
                    log.warning("The guess led nowhere (%s). Solving without it.", error)
    if not found:
        raise NoSolutionError(_why_none(linear, fault))
    return min(found, key=lambda extremal: extremal.cost)


def _routes(
    linear: Extremal, approximations: Approximations, guess: Result | None, found: list[Extremal]
) -> Iterator[tuple[str, Route]]:
    system, limit, radius = linear.plant.mission.system, approximations.limit, approximations.spectral_radius
    if guess is not None:
        yield "guess", lambda _: routes.from_guess(linear, guess)
    if limit is not None:
        yield "shooting", lambda _: routes.from_limit(limit)
    is_easy = bool(found) and limit is not None and radius is not None and radius < WEAKLY_NONLINEAR
    is_convex = isinstance(system, Custom) and not any(set(entry.names) & set(system.names) for entry in system.f)
    if isinstance(system, Attitude):
        yield from (("other ways round", route) for route in windings(linear, system))
    elif not is_easy:
        yield from _from_afar(linear, found)
    others: dict[str, Route] = {
        "descent": lambda _: routes.from_linear(linear, routes.by_descent),
        "continuation in F": lambda _: routes.from_linear(linear, routes.by_continuation),
        "continuation in the target": lambda _: routes.from_drift(linear),
        "straight line": lambda _: routes.from_line(linear),
    }
    for name, route in others.items():
        # Nothing is known of a custom system's extremals, so there the routes compete.
        is_dear = name == "continuation in F" and linear.nodes.size > FEW_UNKNOWNS
        if not found or (isinstance(system, Custom) and not (is_easy or is_convex or is_dear)):
            yield name, route


def _from_afar(linear: Extremal, found: list[Extremal]) -> Iterator[tuple[str, Route]]:
    system = linear.plant.mission.system
    growing: tuple[str, Route] = "continuation in size", lambda _: routes.from_small(linear)
    if not isinstance(system, RelativeOrbit):
        yield growing
        return
    orbital: tuple[str, Route] = "power-limited transfer", lambda _: from_transfer(linear, system)
    first, second = (orbital, growing) if is_distant(system, linear.plant.span) else (growing, orbital)
    yield first
    if not found:
        yield second


def _why_none(linear: Extremal, fault: ArithmeticError | None) -> str:
    system = linear.plant.mission.system
    if isinstance(system, Custom):
        path = linear.path()
        if undefined := first_undefined(system, path.breaks, path(path.breaks)[:, : linear.plant.size]):
            return (
                f"not converged: the formula {'.'.join(undefined[0])} leaves its domain at t = {undefined[1]:.6g} on "
                "the linear problem's path, and no extremal was found inside it. The states cannot be bounded: "
                "define the formula everywhere, or change the ends or the duration."
            )
    remedy = "Solve a nearby, easier mission and pass its folder with --guess, or go there with `lotraj continue`."
    return f"not converged: every route stalled ({fault}). The target may be out of reach. {remedy}"

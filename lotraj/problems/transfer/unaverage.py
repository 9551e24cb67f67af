"""From an averaged extremal to a full one."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from lotraj.astro.elements import mean_anomaly, true_anomaly
from lotraj.control.layout import Law, Seen, Var, Y
from lotraj.control.models import Model
from lotraj.control.segments import Waypoints, places_to_cut
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.indirect.engine_stages import NO_FLOOR, ROUNDING_FLOOR, made_exact
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.eclipses import blunted, less_blunt
from lotraj.problems.transfer.extremal import SEARCH_TOLERANCE, Extremal
from lotraj.problems.transfer.phases import Revolution, nearest_turn
from lotraj.problems.transfer.setup import TURN

SEGMENTS_PAY = 30
"""Revolutions from which multiple shooting is tried before any homotopy."""
_TRUE_LAWS = {Law.SMOOTHED: Law.SWITCHED}


def unaveraged(family: Extremal) -> Extremal:
    two_body = "two-body rendezvous" if family.transfer.is_phased else "full model"
    return staged("full perturbed" if family.model.forces else two_body, _unaveraged)(family)


def _unaveraged(family: Extremal) -> Extremal:
    """Go straight to the true engine, by single shots. Failing that, go by segments, or by way of a soft engine."""
    law, is_smooth = family.model.law, family.model.terms.smooth
    hard = family.but({Var.LOG_FLOOR: np.log(ROUNDING_FLOOR if _primer_vanishes(family) else NO_FLOOR)})
    exact = [g.with_terms(smooth=False) if is_smooth else g for g in _guesses(hard, _TRUE_LAWS.get(law, law))]
    soft = list(_guesses(family, law))

    def by_segments(guess: Extremal) -> Extremal:
        with family.transfer.monitor.stage("multiple shooting"):
            cut = guess.but(waypoints=_waypoints(family, guess))
            if not (cut.model.terms.eclipses and is_long):
                return made_exact(cut.solved(True, steps=12)).joined()
            return less_blunt(made_exact(blunted(cut).solved(True, steps=12)).joined())

    def bluntly(guess: Extremal) -> Extremal:
        return less_blunt(blunted(guess).solved(True, 8))

    def softly(guess: Extremal) -> Extremal:
        return made_exact(guess.solved(yielding=True))

    # A matrix of segments takes as long as a dozen shots of a short flight.
    is_long = family.revolutions > SEGMENTS_PAY
    routes = [partial(guess.solved, True, 0 if is_long and not k else 8) for k, guess in enumerate(exact)]
    routes[1 if is_long else len(routes) : 0] = [partial(by_segments, guess) for guess in soft[:1]]
    if family.model.terms.eclipses:
        routes[1 if is_long else len(routes) : 0] = [partial(bluntly, guess) for guess in exact[:1]]
    if law in (Law.SMOOTHED, Law.ALWAYS_ON) or is_smooth:
        routes += [partial(softly, guess) for guess in soft]
    return first_success(lambda route: route(), routes)


def _waypoints(family: Extremal, guess: Extremal) -> Waypoints:
    """The averaged path, with its mean longitude stretched to the ends of the guess."""
    launch, times = family.shooting.launch(family.z), np.linspace(0, family.duration, 2000)
    y = family.shooting.path(family.z)(times)
    e_vector = y[:, Y.EX] + 1j * y[:, Y.EY]
    e, apsis, swept = np.abs(e_vector), np.unwrap(np.angle(e_vector)), y[:, Y.CLOCK] - y[0, Y.CLOCK]
    first, last = (
        nearest_turn(apsis[k] + mean_anomaly(longitude - apsis[k], e[k]), longitude)
        for longitude, k in zip(guess.longitudes, (0, -1), strict=True)
    )
    longitudes = apsis + true_anomaly("mean_anomaly", first + (last - first) * swept / swept[-1] - apsis, e)
    picked = places_to_cut(swept, times)
    y[:, Y.CLOCK] = times
    for k in picked:
        y[k, Y.PSI_L] = Revolution(family.model, y[k], launch.p).psi_l(longitudes[k], y[k, Y.PSI_L])
    return Waypoints.of(longitudes[picked], y[picked], guess.z)


def _primer_vanishes(family: Extremal) -> bool:
    """Whether it does so in every revolution, as in a pure change of plane, with the engine on."""
    if family.model.law is not Law.ALWAYS_ON:
        return False
    launch = family.shooting.launch(family.z)
    primer = Model(Law.ALWAYS_ON).observe(np.linspace(0, TURN, 24), launch.y[: len(Y)], launch.p)[:, : Seen.SWITCHING]
    return bool(np.abs(primer[:, : Seen.NORMAL]).max() < 0.05 * np.abs(primer[:, Seen.NORMAL]).max())


def _guesses(family: Extremal, law: Law) -> Iterator[Extremal]:
    """The averaged costates over the averaged range, with the ends at their best phases; then a turn more."""
    transfer = family.transfer
    launch, arrival = family.shooting.launch(family.z), family.shooting.arrival(family.z)
    launch.y[Y.CLOCK], arrival.y[Y.CLOCK] = launch.span
    first, last = (Revolution(family.model, y, launch.p) for y in (launch.y, arrival.y))
    full = family.under(law, averaged=False)
    own_start = full.longitudes[0] if transfer.moving else transfer.start_longitude
    best_start, best_end = first.best_longitudes(is_start=True)[0], last.best_longitudes(is_start=False)[0]

    turned = 0.0
    if transfer.is_axisymmetric and not (transfer.start.free or transfer.target.free):
        if transfer.start.is_point:
            turned = own_start - best_start
        elif transfer.target.is_point:
            turned = transfer.end_longitude - best_end
    psi_e = complex(*family.z[[Var.PSI_EX, Var.PSI_EY]]) * np.exp(1j * turned)
    start = own_start if transfer.start.is_point else best_start + turned
    end = transfer.end_longitude if transfer.target.is_point else best_end + turned

    natural = max(nearest_turn(end - start, family.angular_range), (end - start) % TURN)
    if transfer.is_phased:
        natural = family.angular_range
    is_settled = transfer.turns_are_given or family.holds_range
    for angular_range in [natural] if is_settled else [natural, natural + TURN, natural - TURN]:
        if angular_range > 0.5:
            guess = full.placed(start, angular_range)
            psi_l = first.psi_l(guess.longitudes[0] - turned, family.z[Var.PSI_L])
            costates = {Var.PSI_EX: psi_e.real, Var.PSI_EY: psi_e.imag, Var.PSI_L: psi_l}
            yield guess.but(costates, tolerance=SEARCH_TOLERANCE).scaled(1.0)

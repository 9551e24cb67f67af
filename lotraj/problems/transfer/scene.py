"""What surrounds a transfer: the forces on it, and the tracks of the ends that move."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from lotraj.astro import ephemeris
from lotraj.astro.elements import cartesian_to_classical, equinoctial, mean_anomaly
from lotraj.astro.forces.surroundings import Surroundings
from lotraj.control.layout import Element, Law, Var, Y
from lotraj.control.models import Model
from lotraj.control.shooting import Tracks
from lotraj.control.tracks import Coasting, Tabulated, Track
from lotraj.mission.motion import forces_of, planet_state
from lotraj.numerics.fields import Array
from lotraj.problems.transfer.estimates import mean_drift

if TYPE_CHECKING:
    from lotraj.problems.transfer.setup import Transfer

PLANET_STEP_DAYS = 2.0
"""The Earth's centre swings about its barycentre with the Moon, which pieces this short follow to a millimetre."""


class Scene:
    """Times count from the mission's epoch, in the solver's unit, up to `horizon`."""

    def __init__(self, transfer: "Transfer", horizon: float) -> None:
        self.transfer, self.horizon = transfer, horizon
        self.track: Callable[[int, bool, bool], Track] = functools.cache(self._track)
        forces, epoch = forces_of(transfer.mission), transfer.mission.epoch or 0.0
        length_km = transfer.units.length_km
        self.forces = Surroundings(forces, transfer.axes, length_km, epoch, (0.0, horizon)) if forces else None
        self.has_tesserals = transfer.mission.perturbations.order > 0

    def tracks(self, model: Model) -> Tracks:
        return {
            side: (self.track(side, model.averaged, False), self.track(side, model.averaged, model.forces is not None))
            for side in self.transfer.moving
        }

    def drifted(self, z: Array) -> dict[int, float]:
        """The free angles of `z`, turned as far as the Earth's flattening turns them during the flight.

        Left where they are, they would make the first perturbed guess fight that drift with the engine.
        """
        mission, ends = self.transfer.mission, self.transfer.ends
        if mission.frame == "ecliptic":
            return {}
        days = float(np.exp(z[Var.LOG_DURATION])) * self.transfer.units.time_days
        turned = {}
        for element, angle in zip(
            (Element.RAAN, Element.ARGP),
            days * mean_drift(mission, self.transfer.start, self.transfer.target),
            strict=True,
        ):
            for (end, first), sign in zip(ends[::-1], (1, -1), strict=True):
                if element in end.free_angles():
                    turned[first + element] = z[first + element] + sign * angle
                    break
        return turned

    def _track(self, side: int, averaged: bool, perturbed: bool) -> Track:
        mission, units = self.transfer.mission, self.transfer.units
        if planet := (mission.initial_orbit, mission.target_orbit)[side].body:
            horizon = min(self.horizon, (ephemeris.SPAN[1] - (mission.epoch or 0.0) - 1e-3) / units.time_s)

            def elements_at(times: Array) -> Array:
                elements = self._elements(*planet_state(mission, planet, times * units.time_days))
                return _with_mean_longitude(elements) if averaged else elements

            return Tabulated(elements_at, PLANET_STEP_DAYS / units.time_days, horizon)

        model = Model(Law.POWER_LIMITED, averaged, forces=self.forces if perturbed else None, tesserals=True)
        elements = self._elements(*self.transfer.ends[side][0].state(mission.central_body.mu_km3_s2))
        if not averaged:
            return Coasting(model, elements, self.horizon)
        elements = _with_mean_longitude(elements)
        if perturbed and mission.solver.model == "full":
            elements += _short_period_part(self.track(side, False, True), Coasting(model, elements, np.inf), elements)
        return Coasting(model.refined() if mission.solver.model == "averaged" else model, elements, self.horizon)

    def _elements(self, r_km: Array, v_km_s: Array) -> Array:
        axes, units = self.transfer.axes, self.transfer.units
        return equinoctial(
            cartesian_to_classical(r_km @ axes.T / units.length_km, v_km_s @ axes.T / units.speed_km_s, 1)
        )


def _with_mean_longitude(elements: Array) -> Array:
    e_vector = elements[..., Y.EX] + 1j * elements[..., Y.EY]
    anomaly = np.angle(np.exp(1j * elements[..., Y.CLOCK]) * e_vector.conj() + 1e-300)
    mean = elements.copy()
    mean[..., Y.CLOCK] += mean_anomaly(anomaly, np.abs(e_vector)) - anomaly
    return mean


def _short_period_part(full: Track, averaged: Track, elements: Array) -> Array:
    """What turns osculating elements into mean ones: the mean gap between the two tracks over the first period.

    It matters in low orbits, where the difference in a would shift the phase by a radian in a hundred revolutions.
    """
    period = 2 * np.pi * (elements[Y.P] / (1 - elements[Y.EX] ** 2 - elements[Y.EY] ** 2)) ** 1.5
    times = (np.arange(32) + 0.5) / 32 * period
    return np.mean([_with_mean_longitude(full(time)[0]) - averaged(time)[0] for time in times], axis=0)

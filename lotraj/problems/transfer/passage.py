"""The shooting equations along the way from one mission to another, with the fraction of the way as a variable."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotraj.control.layout import VARIABLES, Law, Setting, Var
from lotraj.errors import InputError
from lotraj.mission import Mission
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Equations, Point, Stalled
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.curves import Frame
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.phases import nearest_turn
from lotraj.problems.transfer.setup import Transfer

NUDGE, SCENE_NUDGE = 1e-6, 1e-4
"""Of the fraction: for the slope of closed formulas, and for that of a shot, which has the integration's noise."""
ALONG = np.eye(VARIABLES + 1)[-1]


def carried(extremal: Extremal, transfer: Transfer) -> Extremal:
    """The same variables in another transfer, under its forces if the extremal has any."""
    forces = transfer.scene.forces if extremal.z[Var.STRENGTH] else None
    return extremal.but(problem=transfer, model=replace(extremal.model, forces=forces), waypoints=None)


class Passage:
    """The axes and the unit of length stay those of `frame`, so that costates mean the same all the way.

    A vector here is the variables of a shot as they would be in the first mission, and then the fraction. Thrust,
    duration, elements and the like are variables of a shot, so their tangent is exact. Only a change in the tables of
    the forces or in the track of an end, as when the epoch moves, takes a difference of two shots.
    """

    def __init__(self, first: Extremal, frame: Frame, way: Callable[[float], Mission], monitor: Monitor) -> None:
        self._way, self._like, self._monitor = way, Transfer(frame.mission, monitor, axes=frame.axes), monitor
        self._transfers: dict[float, Transfer] = {}
        start, end = self.transfer(0.0), self.transfer(1.0)
        if _form_of(start) != _form_of(end):
            raise Stalled("the ends change their form on the way")
        self.first = carried(first, start)
        self._changes_scene = _scene_of(start) != _scene_of(end)

    def transfer(self, fraction: float) -> Transfer:
        if fraction not in self._transfers:
            try:
                self._transfers[fraction] = Transfer(self._way(fraction), self._monitor, self._like)
            except InputError as error:
                raise Stalled(f"there is no mission here: {error}") from None
            for passed in [known for known in self._transfers if known not in (0.0, 1.0)][:-4]:
                del self._transfers[passed]
        return self._transfers[fraction]

    def equations(self, yielding: bool) -> Equations:
        equations = self.first.equations(yielding)
        basis = np.pad(equations.basis, ((0, 1), (0, 0)))
        return replace(equations, evaluate=self._evaluate, basis=basis, stepped=np.add)

    def extremal(self, point: Point) -> Extremal:
        """At a solution of the equations. Raises Stalled if it is no minimum."""
        fraction = round(float(point.z[-1]), 12)
        there = carried(self.first, self.transfer(fraction))
        z = point.z[:-1] + self._shift(fraction)
        z[Var.DELAY] = np.clip(z[Var.DELAY], *there.transfer.window)
        return there._at(point._replace(z=z))

    def _evaluate(self, variables: Array, directions: Array) -> Point:
        fraction, along = round(float(variables[-1]), 12), directions[-1]
        z = variables[:-1] + self._shift(fraction)
        shooting = carried(self.first, self.transfer(fraction)).shooting
        if not along.any():
            return shooting(z, directions[:-1])._replace(z=variables)
        nudge = (SCENE_NUDGE if self._changes_scene else NUDGE) * (1 if fraction < 0.5 else -1)
        slope = (self._shift(fraction + nudge) - self._shift(fraction)) / nudge
        point = shooting(z, directions[:-1] + np.outer(slope, along))
        if self._changes_scene:
            nudged = carried(self.first, self.transfer(fraction + nudge)).shooting(z, directions[:-1, :0])
            point.jacobian[:] += np.outer((nudged.values - point.values) / nudge, along)
        return point._replace(z=variables)

    def _shift(self, fraction: float) -> Array:
        return self._given(self.transfer(fraction)) - self._given(self.first.transfer)

    def _given(self, transfer: Transfer) -> Array:
        """The variables that the mission fixes, and zero for those that are the solver's."""
        z, origin = transfer.variables(), self.first.transfer
        z[[first + element for orbit, first in transfer.ends for element in orbit.free]] = 0.0
        if transfer.duration:
            z[Var.LOG_DURATION] = np.log(transfer.duration)
        if transfer.thrust and self.first.model.law is not Law.POWER_LIMITED:
            z[Var.LOG_THRUST] = np.log(transfer.thrust)
        start = nearest_turn(transfer.start_longitude, origin.start_longitude) if transfer.start.is_point else 0.0
        end = nearest_turn(transfer.end_longitude, origin.end_longitude) if transfer.target.is_point else start
        if transfer.fixed_range is not None and transfer.target.is_point and not transfer.start.is_point:
            start = end - transfer.fixed_range
        elif transfer.fixed_range is not None:
            end = start + transfer.fixed_range
        z[[Var.START_LONGITUDE, Var.END_LONGITUDE]] = start, end
        return z


def _form_of(transfer: Transfer) -> tuple[object, ...]:
    """What must not change if a variable is to keep its meaning."""
    forms = transfer.settings[Setting.START_FORM : Setting.START_TRACK].tolist()
    return forms, transfer.moving, [(end.free, end.is_point) for end, _ in transfer.ends]


def _scene_of(transfer: Transfer) -> tuple[object, ...]:
    """What a shot depends on besides its variables."""
    if not (transfer.moving or transfer.scene.forces):
        return ()
    ends = [transfer.ends[side][0] for side in transfer.moving]
    return transfer.units.time_s, transfer.mission.epoch, ends

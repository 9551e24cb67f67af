"""What a transfer offers the engine's stages: its search, its averaged model and its routes to the least fuel."""

import copy
from contextlib import AbstractContextManager
from dataclasses import replace

from lotraj.control.layout import Var
from lotraj.errors import InputError, NoSolutionError
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.aids import Aids
from lotraj.problems.indirect.attempts import first_success, successes
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.averaged import GUESS_TOLERANCE
from lotraj.problems.transfer.axes import in_steady_axes
from lotraj.problems.transfer.bounds import allowance
from lotraj.problems.transfer.chain import AVERAGING_SUFFICES
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.optima import searched
from lotraj.problems.transfer.perturb import realised
from lotraj.problems.transfer.phases import Revolution
from lotraj.problems.transfer.routes import best_extremal, first_chain
from lotraj.problems.transfer.setup import Transfer
from lotraj.problems.transfer.unaverage import unaveraged

AVERAGED_ALLOWANCE = 1e5
"""Some hundreds of shots. An averaged step is as dear as a few revolutions of the full model."""


class TransferAids(Aids[Extremal]):
    def search(self, extremal: Extremal) -> Extremal:
        """One that cannot be improved still counts."""
        with self.allowance(extremal):
            return next(iter(successes(staged("range search", searched), [extremal])), extremal)

    def allowance(self, extremal: Extremal) -> AbstractContextManager[None]:
        steps = AVERAGED_ALLOWANCE if extremal.model.averaged else allowance(extremal.revolutions)
        return extremal.transfer.monitor.allowance(steps)

    def steadied(self, extremal: Extremal) -> Extremal:
        return extremal.steadied()

    def eased(self, extremal: Extremal) -> Extremal:
        """In steadier axes, or else with a better number of turns."""
        if (turned := in_steady_axes(extremal)) is not extremal:
            return turned
        better = self.search(extremal)
        return better if better.cost < extremal.cost - 1e-5 else extremal

    def averaging_helps(self, extremal: Extremal) -> bool:
        return extremal.revolutions > AVERAGING_SUFFICES

    def averaged(self, extremal: Extremal) -> Extremal:
        transfer, launch = extremal.transfer, extremal.shooting.launch(extremal.z)
        holds_range = transfer.is_phased or transfer.turns_are_given
        secular = Revolution(extremal.model, launch.y, launch.p).secular(launch.span[0], extremal.z[Var.PSI_L])
        model = replace(extremal.model, averaged=True, tesserals=False, nodes=24)
        variables = {Var.PSI_L: secular * holds_range, Var.TESSERALS: 0.0}
        guess = extremal.but(variables, model=model, holds_range=holds_range, tolerance=GUESS_TOLERANCE, waypoints=None)
        return guess.scaled(1.0)

    def full(self, averaged: Extremal) -> Extremal:
        return unaveraged(averaged)

    def least_fuel(self, fastest: Extremal, duration: float, roughly: bool) -> Extremal:
        own = fastest.transfer
        try:
            mission = replace(own.mission, functional="fuel", duration_days=duration * own.units.time_days)
            slower = Transfer(mission, own.monitor)
            if roughly and fastest.revolutions * duration / fastest.duration > AVERAGING_SUFFICES:
                found = _guide(slower)
            else:
                found = best_extremal(slower, None)
        except (InputError, NoSolutionError) as error:  # The target may be out of reach later on, or its dates may.
            own.monitor.check_time()
            raise Stalled(str(error)) from None
        # The longer transfer has the forces and the tracks for the whole of its duration.
        transfer = copy.copy(slower)
        transfer.mission, transfer.propelled, transfer.duration = own.mission, own.mission, own.duration
        return found.but(problem=transfer)


def _guide(transfer: Transfer) -> Extremal:
    try:
        guides = first_chain(transfer).guides
        with transfer.monitor.allowance(AVERAGED_ALLOWANCE):
            return first_success(realised, guides)
    except ArithmeticError:
        return best_extremal(transfer, None)

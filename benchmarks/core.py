"""All that the benchmark takes from inside lotraj: a converged shot, and its equations as CasADi functions."""

from dataclasses import dataclass, replace
from pathlib import Path

import casadi as ca
import numpy as np

import lotraj
from lotraj.control.layout import VARIABLES, Law, Param, Row, Y
from lotraj.control.models import kernel
from lotraj.control.shooting import Launch
from lotraj.control.symbolic.dynamics import full_kernels
from lotraj.numerics.fields import Array, Field
from lotraj.numerics.library import Library
from lotraj.numerics.native.emit import compile_kernels
from lotraj.numerics.ode import Accuracy, System, propagate
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.routes import best_extremal
from lotraj.problems.transfer.setup import Transfer

MISSIONS = Path(__file__).parent.parent / "missions"


@dataclass(frozen=True)
class Flight:
    """An initial-value problem. `rates` and `switching` take the longitude, the state and the parameters."""

    rates: ca.Function
    switching: ca.Function | None
    mode: int
    """The parameter that is 1 while the switching function is positive."""
    span: tuple[float, float]
    y: Array
    p: Array
    accuracy: Accuracy


@dataclass(frozen=True)
class Evaluation:
    residual: Array
    jacobian: Array
    switches: int


class Shot:
    """The shooting function of a shipped mission at its optimum. An offset of 1 in an unknown is a large one."""

    def __init__(self, name: str) -> None:
        mission = lotraj.load(MISSIONS / f"{name}.yaml")
        with np.errstate(all="ignore"):
            extremal = best_extremal(Transfer(mission, Monitor()), None).but(tolerance=mission.solver.tolerance)
        self.revolutions, self.tolerance = extremal.revolutions, extremal.tolerance
        self._shooting, self._z, self._equations = extremal.shooting, extremal.z, extremal.equations()
        self.unknowns = self._equations.basis.shape[1]
        kernels = {k.name: k for k in full_kernels(Law.SWITCHED)}
        self._rates, switching = (
            ca.Function(k.name, [k.x, k.y, k.p], [ca.densify(k.out[:outputs])], {"cse": True})
            for k, outputs in ((kernels["full_switched"], len(Y)), (kernels["full_switching"], 1))
        )
        self._switching = switching if extremal.model.law is Law.SWITCHED else None

        system = self._prepared(self._shooting.launch(self._z))[0]
        form = "full" if system is self._shooting.system else "steady"
        names = (f"{form}_{extremal.model.law.value}", "full_switching")
        own = [replace(k, lanes=0) for k in full_kernels(extremal.model.law) if k.name in names]
        self._library = Library(compile_kernels(own))
        system = replace(system, lanes=0, rates=Field(self._library.address(names[0])))
        self._scalar = replace(system, switching=Field(self._library.address(names[1]))) if system.switches else system

    def compiled(self) -> Evaluation:
        """The very call that Newton's method makes."""
        point, rows = self._shooting(self._z, self._equations.basis), self._equations.rows
        return Evaluation(point.values[rows], point.jacobian[rows], point.kinks)

    def without_duals(self) -> Array:
        """The residual alone, from the same equations and integrator compiled with no dual parts."""
        launch = self._shooting.launch(self._z)
        _, y, accuracy, none = self._prepared(launch)
        arrival = propagate(self._scalar, launch.span, y, launch.p, accuracy, none)
        return self.residual(np.zeros(self.unknowns), arrival.y[: len(Y)])

    def flight(self, offset: Array) -> Flight:
        launch = self._shooting.launch(self._moved(offset))
        accuracy = self._shooting.accuracy(launch)
        return Flight(self._rates, self._switching, Param.ON, launch.span, launch.y, launch.p, accuracy)

    def residual(self, offset: Array, arrival: Array) -> Array:
        outputs = Row.STEERING_HAMILTONIAN * (1 + VARIABLES + len(Y))
        return kernel("arrive")(self._shooting.settings, arrival, self._moved(offset), outputs)[self._equations.rows]

    def _prepared(self, launch: Launch) -> tuple[System, Array, Accuracy, Array]:
        return self._shooting.prepared(launch, np.zeros((len(launch.y) + len(launch.p) + 1, 0)))

    def _moved(self, offset: Array) -> Array:
        return self._z + self._equations.basis @ offset

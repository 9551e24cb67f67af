"""A steering mission's compiled equations, and the account of the work done on them."""

import numpy as np
from numpy.typing import NDArray

from lotraj.mission.steering.model import Attitude, Steering
from lotraj.numerics.abi import LANES
from lotraj.numerics.fields import Array, Field
from lotraj.numerics.library import load_library
from lotraj.numerics.ode import Accuracy, Arrival, IntegrationError, Path, System, propagate, trace
from lotraj.problems.monitor import Monitor

Weights = tuple[float, float]
"""Of F in the motion, and of ∂F/∂x in the costates' equations. A node is a row of the states, then of λ."""
LINEAR, SUCCESSIVE, OPTIMAL = (0.0, 0.0), (1.0, 0.0), (1.0, 1.0)

GROWTH = 5.0
"""A segment of the shooting may amplify an error by e to this power."""
LEAST_SEGMENTS = 8
MAX_UNKNOWNS = 1200
CALL_OVERHEAD = 20
"""The work of an integration outside the integrator, in steps."""


class Plant:
    def __init__(self, mission: Steering, monitor: Monitor) -> None:
        system = mission.system
        self.mission, self.monitor = mission, monitor
        self.start, self.end, self.span = system.start, system.end, mission.span
        self.size, self.inputs = len(self.start), len(system.controls)
        self.is_attitude = isinstance(system, Attitude)
        self.max_segments = MAX_UNKNOWNS // (2 * self.size)
        self._numbers = system.numbers
        library = load_library("lotraj.control.symbolic.steering", system.model, system.definition)
        rates, self._jacobian, self._observe = (Field(library.address(n)) for n in ("rates", "jacobian", "observe"))
        self._system = System(rates, LANES)

    def fly(
        self, breaks: Array, nodes: Array, weights: Weights, accuracy: Accuracy, columns: Array, work: int = 0
    ) -> list[Arrival]:
        """Each node to its next break, as x, λ and the cost, with derivatives along `columns` of x, λ and weights.

        `work` is what the caller will spend on the outcome, in steps.
        """
        p, width = np.append(weights, self._numbers), 2 * self.size
        directions = np.zeros((width + 2 + len(p), columns.shape[1]))
        directions[:width], directions[width + 1 : width + 3] = columns[:width], columns[width:]
        self.monitor.spend(0)
        arrivals, steps = [], work
        try:
            for start, stop, node in zip(breaks, breaks[1:], nodes, strict=False):
                arrivals.append(propagate(self._system, (start, stop), np.append(node, 0.0), p, accuracy, directions))
                steps += arrivals[-1].steps + CALL_OVERHEAD
                if not np.isfinite(arrivals[-1].y.sum() + arrivals[-1].derivatives.sum()):
                    raise IntegrationError("the equations have no finite derivative")
        except IntegrationError as error:
            steps += error.steps + CALL_OVERHEAD
            raise
        finally:
            self.monitor.spend(steps)
        return arrivals

    def arrival(self, start: float, stop: float, node: Array, weights: Weights, accuracy: Accuracy) -> Array:
        """The node at `stop`, then the cost."""
        return self.fly(np.array([start, stop]), node[None], weights, accuracy, np.empty((len(node) + 2, 0)))[0].y

    def path(self, breaks: Array, nodes: Array, weights: Weights, accuracy: Accuracy) -> Path:
        table = np.append(weights, self._numbers)[None]
        parts = (
            trace(self._system, breaks[k : k + 2], np.append(nodes[k], 0.0), table, accuracy)
            for k in range(len(breaks) - 1)
        )
        return Path(np.vstack([part.steps for part in parts]))

    def observe(self, times: Array, y: Array) -> tuple[Array, Array]:
        """The controls and the Hamiltonian at each row of a path."""
        seen = self._observe(times[:, None], y, np.append(OPTIMAL, self._numbers), self.inputs + 1)
        return seen[:, :-1], seen[:, -1]

    def exponents(self, times: Array, nodes: Array, weights: Weights) -> NDArray[np.inexact]:
        """The eigenvalues of the equations linearised about each node. Zeros where they are not defined."""
        width, p = 2 * self.size, np.append(weights, self._numbers)
        jacobians = self._jacobian(times[:, None], np.pad(nodes, ((0, 0), (0, 1))), p, width**2)
        jacobians[~np.isfinite(jacobians).all(axis=1)] = 0.0
        return np.linalg.eigvals(jacobians.reshape(-1, width, width))

    def pace(self, times: Array, nodes: Array, weights: Weights) -> Array:
        """The segments per unit of time that each node calls for."""
        exponents = self.exponents(times, nodes, weights)
        pace = np.max(np.abs(exponents.real) / GROWTH + np.abs(exponents.imag) / (2 * np.pi), axis=1)
        # A turn of less than a quarter keeps a segment far from the Rodrigues parameters' singularity.
        return np.maximum(pace, np.linalg.norm(nodes[:, 3:6], axis=1) / 1.5) if self.is_attitude else pace

    def even_breaks(self, pace: float) -> Array:
        return np.linspace(0, self.span, 1 + int(np.clip(np.ceil(pace * self.span), LEAST_SEGMENTS, self.max_segments)))

"""The split of the mass into payload, power plant and propellant, and what a mission's functional makes of it.

Tokarev's formulas, in fractions of the initial mass, with Φ = α·J/2 for the specific mass α.
"""

from typing import Any, NamedTuple

import numpy as np

from lotraj.errors import NoSolutionError
from lotraj.problems.indirect.problem import Problem


class Split(NamedTuple):
    payload: Any
    power_plant: Any
    propellant: Any


def split(problem: Problem, j: Any) -> Split:
    """With the mission's own power, or else the best one. `j` may be complex, for a derivative."""
    phi, mission = problem.specific_mass * j / 2, problem.propelled
    if mission.engine.power_w:
        plant = problem.specific_mass * problem.power
    else:
        ratio = (1 + mission.costs.propellant) / (1 + mission.costs.power_plant) if mission.costs else 1.0
        plant = np.sqrt(ratio * phi + ratio * (ratio - 1) * phi**2) - ratio * phi if phi.real < 1 else 0.0
    propellant = phi / (phi + plant + 1e-300)
    return Split(1 - plant - propellant, plant, propellant)


def require_payload(problem: Problem, j: float) -> Split:
    shares = split(problem, j)
    if not shares.payload > 0:
        raise NoSolutionError(
            "infeasible: the power plant and the propellant leave no payload. The specific mass times half of the "
            f"integral of the squared acceleration is {problem.specific_mass * j / 2:.4g}, and must be well below 1. "
            "Allow more time, or lower engine.specific_mass.",
            "infeasible",
        )
    return shares


def unit_cost(problem: Problem, j: Any) -> Any:
    """Of a unit of payload, if every flight succeeded. Without prices, it is one over the payload."""
    shares, costs = split(problem, j), problem.propelled.costs
    prices = costs.power_plant * shares.power_plant + costs.propellant * shares.propellant if costs else 0.0
    return (1 + prices) / shares.payload


def cost_elasticity(problem: Problem, j: float) -> float:
    """The derivative of the logarithm of `unit_cost` by that of J. It is infinite where there is no payload."""
    if not split(problem, j).payload > 0:
        return np.inf
    return float(np.log(unit_cost(problem, j * (1 + 1e-30j))).imag / 1e-30)

"""A model manoeuvre in units that make its size 1, and its duration nearly so."""

from dataclasses import dataclass

import numpy as np

from lotraj.control.layout import SETTINGS, VARIABLES, Law, Row, Setting, Var
from lotraj.control.models import Model
from lotraj.errors import InputError
from lotraj.mission.kinds.maneuver import Maneuver
from lotraj.problems.indirect.extremal import BaseExtremal
from lotraj.problems.indirect.problem import Problem, Units
from lotraj.problems.monitor import Monitor

MOST_TURNS = 2000
"""Of a plane change."""


class Maneuvering(Problem):
    def __init__(self, mission: Maneuver, monitor: Monitor) -> None:
        self.mission, self.states = mission, 1 if mission.model == "velocity-gain" else 2
        time = mission.duration or _rough_time(mission)
        if mission.model == "plane-change" and time > 2 * np.pi * MOST_TURNS:
            raise InputError(
                f"this plane change takes about {time / 2 / np.pi:.0f} turns, and the limit is {MOST_TURNS}."
            )
        speed = mission.size / time if mission.model == "rest-to-rest" else mission.size
        power = speed**2 / time
        super().__init__(
            mission, mission.duration, Units(1.0, time, speed * time, speed, speed / time, power, 1 / power), monitor
        )
        self.costate_weights, self.settings = np.ones(6), np.zeros(SETTINGS)
        self.settings[Setting.NORM_WEIGHTS :][:6] = self.costate_weights


@dataclass(frozen=True, eq=False)
class Extremal(BaseExtremal[Maneuvering]):
    def _motion_unknowns(self) -> tuple[dict[int, float], list[int]]:
        count = self.problem.states
        return {Var.PSI_P + k: 1.0 for k in range(count)}, [Row.MISS_P + k for k in range(count)]


def coast(mission: Maneuver, monitor: Monitor) -> Extremal:
    """Zero costates."""
    problem = Maneuvering(mission, monitor)
    z = np.zeros(VARIABLES)
    z[Var.FLOW] = problem.flow
    return Extremal(problem, Model(Law.POWER_LIMITED), z, tolerance=1e-10).with_terms(motion=mission.model)


def _rough_time(mission: Maneuver) -> float:
    """The least time at a constant acceleration."""
    ratio = mission.size / (mission.engine.thrust_n or mission.engine.acceleration_m_s2 or 1.0)
    if mission.model == "velocity-gain":
        return ratio
    return float(2 * np.sqrt(ratio) if mission.model == "rest-to-rest" else 1.5 * ratio)

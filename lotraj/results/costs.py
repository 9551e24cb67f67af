"""Which figure of a summary is the cost, whatever the kind of mission."""

from typing import Any

from lotraj.mission import objective
from lotraj.mission.kinds import MODULES


def cost_key(summary: dict[str, Any]) -> str:
    """The key of a solved summary that holds what was optimised."""
    return objective(summary["kind"], summary["functional"]).key


def ranking_group(summary: dict[str, Any]) -> tuple[str, ...]:
    """The key of the cost, then whatever else two results must share for their costs to be comparable."""
    module = MODULES[summary["kind"]]
    return cost_key(summary), module, summary["functional"], "" if module == "transfer" else summary["model"]


def ranking_cost(summary: dict[str, Any]) -> float:
    """The cost, with the sign for which less is better."""
    goal = objective(summary["kind"], summary["functional"])
    return float(summary[goal.key]) * (1 if goal.less_is_better else -1)

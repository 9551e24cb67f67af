"""Which figure of a summary is the cost, whatever the kind of mission."""

from typing import Any

_BY_FUNCTIONAL = {"time": "duration_days", "fuel": "propellant_kg", "thrust": "thrust_n"}
_GREATEST_IS_BEST = "expected_payload"


def cost_key(summary: dict[str, Any]) -> str:
    """The key of a solved summary that holds what was optimised."""
    functional = summary.get("functional") or ""
    if functional == "expected-payload" and _GREATEST_IS_BEST in summary:
        return _GREATEST_IS_BEST
    return "cost" if "cost" in summary else _BY_FUNCTIONAL[functional]


def ranking_cost(summary: dict[str, Any]) -> float:
    """The cost, with the sign for which less is better."""
    key = cost_key(summary)
    return float(-summary[key] if key == _GREATEST_IS_BEST else summary[key])

"""What the perturbations cost: a mission's optimum against that of the same mission under the central force alone."""

from dataclasses import replace
from typing import Any

from lotraj.errors import LotrajError
from lotraj.mission import AnyMission, to_document
from lotraj.results.costs import cost_key
from lotraj.results.folder import TWO_BODY
from lotraj.results.result import Result

_NOTHING_TO_COMPARE = "the mission has no perturbations, so it is its own two-body problem, and the difference is zero."

_ALSO_COMPARED = ("duration_days", "final_mass_kg", "propellant_kg", "delta_v_m_s", "thrust_n", "departure_delay_days")


def two_body_document(document: dict[str, Any]) -> dict[str, Any] | None:
    """The document of a mission without its perturbations. None if it has none."""
    if not document.get("perturbations"):
        return None
    return {key: value for key, value in document.items() if key != "perturbations"}


def warnings_of(mission: AnyMission, compare: bool) -> list[str]:
    in_vain = compare and not two_body_document(to_document(mission))
    return [*mission.warnings, *([_NOTHING_TO_COMPARE] if in_vain else [])]


def compared(result: Result, two_body: Result | LotrajError) -> Result:
    """`result` with the key `comparison` in its summary. Differences are perturbed less two-body."""
    comparison: dict[str, Any] = {"with": "two-body"}
    if isinstance(two_body, LotrajError):
        comparison |= {"status": getattr(two_body, "status", "failed"), "message": str(two_body)}
    else:
        ours, theirs, key = result.summary, two_body.summary, cost_key(result.summary)
        difference = ours[key] - theirs[key]
        comparison |= {
            "status": "solved",
            "quantity": key,
            "perturbed": ours[key],
            "two_body": theirs[key],
            "difference": difference,
            "difference_percent": 100 * difference / abs(theirs[key]) if theirs[key] else None if difference else 0.0,
            "differences": {
                name: ours[name] - theirs[name]
                for name in _ALSO_COMPARED
                if None not in (ours.get(name), theirs.get(name))
            },
            "folder": TWO_BODY,
        }
    return replace(result, summary=result.summary | {"comparison": comparison})

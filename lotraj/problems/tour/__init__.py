"""Tours: a seeded search over dates and revolutions, by direct multiple shooting."""

from lotraj.errors import NoSolutionError
from lotraj.mission.tour.model import TourMission
from lotraj.problems.monitor import Monitor
from lotraj.problems.tour.guesses import from_result
from lotraj.problems.tour.meshes import remeshed
from lotraj.problems.tour.plan import Plan
from lotraj.problems.tour.report import report
from lotraj.problems.tour.search import EXACT, FINE, RELAXED, Search, start_count
from lotraj.problems.tour.setting import Setting
from lotraj.problems.tour.stages import COARSE
from lotraj.problems.tour.system import tour_gradients
from lotraj.problems.tour.workers import Workers
from lotraj.problems.verified import verified
from lotraj.results.result import Result
from lotraj.results.tour.verification import THRESHOLD, verify

RIVALRY = 0.005
"""A coarse optimum this near to the best, as a fraction of its cost, may win on the fine mesh."""
FINALISTS = 4
REFINEMENTS = 3
REMEDY = "Raise solver.segments_per_revolution, or try another solver.seed."


def solve_tour(mission: TourMission, monitor: Monitor, guess: Result | None = None) -> Result:
    setting = Setting(mission)
    start = from_result(setting, guess) if guess else None
    with Workers(setting, monitor, 0 if guess else start_count(setting)) as workers:
        search = Search(setting, workers, monitor)
        if start:
            search.tighten([start])
            if not search.optima:
                search.tighten(search.stage(RELAXED, "relax", [remeshed(start, COARSE, COARSE)]))
        if not search.optima:
            search.run()
        result = _accurate(search, _finest(search))

    summary = result.summary
    if summary["final_mass_kg"] < (mission.dry_mass_kg or 0.0) * (1 - 1e-9):
        raise NoSolutionError(
            f"infeasible: the best tour found arrives with {summary['final_mass_kg']:.6g} kg, below the dry_mass of "
            f"{mission.dry_mass_kg:g} kg. Allow more time, launch more mass, or raise isp.",
            "infeasible",
            {"final_mass_kg": summary["final_mass_kg"]},
        )
    if summary.get("payload_kg", 0.0) < -1e-9 * setting.mass_kg:
        raise NoSolutionError(
            f"infeasible: the propulsion weighs {-summary['payload_kg']:.4g} kg more than all that arrives. Allow more "
            "time, or lower specific_mass or areal_density.",
            "infeasible",
        )
    with monitor.stage("adjoint gradients"):
        summary.update(tour_gradients(mission, result))
    return verified(result, monitor, REMEDY)


def _finest(search: Search) -> Plan:
    waiting, density = search.optima[:FINALISTS], search.setting.mission.segments_per_revolution
    while waiting:
        rivals = [
            plan for plan in waiting[:2] if plan.cost <= waiting[0].cost + RIVALRY * search.setting.spent(waiting[0])
        ]
        for refined in search.stage(FINE, "refine", rivals, density):
            if finished := search.stage(EXACT, "finish", [refined], density):
                return finished[0]
        waiting = waiting[len(rivals) :]
    raise NoSolutionError(f"not converged: the best tours of the search failed on the fine mesh. {REMEDY}")


def _accurate(search: Search, plan: Plan) -> Result:
    """The mesh is made finer until the independent flight finds the plan's own integration good enough."""
    for _ in range(REFINEMENTS):
        result = report(search, plan)
        miss = verify(result).report.get("relative_miss", 0.0)
        if miss < 0.8 * THRESHOLD:
            return result
        factor = min((miss / (THRESHOLD / 4)) ** 0.25, 3.0)
        plan = next(iter(search.stage(EXACT, "densify", [plan], factor)), plan)
    return report(search, plan)

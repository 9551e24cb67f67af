"""`python -m benchmarks.campaign`: solve random missions, and report on them.

Options that are not listed here go to `lotraj batch`, as --jobs and --scheduler do. Run again, a campaign resumes.
Exits 1 if too few are solved, if one crashes, or if a check of optimality is breached.
"""

import argparse
import statistics
import sys
from collections import Counter
from pathlib import Path

from benchmarks.campaign.aim import aimed
from benchmarks.campaign.draw import draw
from benchmarks.campaign.relations import TOLERANCE
from benchmarks.campaign.run import Attempt, Campaign, Check, write_mission

TARGET = 0.98
CRASHES = ("internal error", "its process died")
CAVEATS = ("shadow_fading", "switching_bias", "tesserals_in_costates")
"""Keys of a summary which say that the flight is no exact extremal."""


def report_attempts(attempts: list[Attempt], failures: Path) -> bool:
    solved = [attempt for attempt in attempts if attempt.is_solved]
    failed = [attempt for attempt in attempts if not attempt.is_solved]
    print(f"{len(solved)} of {len(attempts)} solved: {len(solved) / len(attempts):.1%} (target {TARGET:.0%})")
    if times := sorted((attempt.seconds, attempt.mission["name"]) for attempt in solved):
        median = statistics.median(seconds for seconds, _ in times)
        print(f"  median {median:.1f} s, slowest {times[-1][0]:.1f} s ({times[-1][1]})")
    for caveat in CAVEATS:
        if names := [attempt.mission["name"] for attempt in solved if caveat in attempt.summary]:
            print(f"  {len(names)} solved with {caveat}: {', '.join(names)}")
    for cause, count in Counter(attempt.cause for attempt in failed).most_common():
        print(f"  {count} {cause}: {', '.join(a.mission['name'] for a in failed if a.cause == cause)}")
    for attempt in failed:
        write_mission(failures, attempt.mission, attempt.row["message"])
    return len(solved) >= TARGET * len(attempts) and not any(attempt.cause.startswith(CRASHES) for attempt in failed)


def report_checks(checks: list[Check], failures: Path) -> bool:
    breached = [check for check in checks if check.breach is not None and check.breach > TOLERANCE]
    unsolved = [check for check in checks if check.breach is None]
    held = len(checks) - len(breached) - len(unsolved)
    print(f"{held} of {len(checks)} checks of optimality hold; {len(breached)} are breached, {len(unsolved)} unsolved")
    for check in breached + unsolved:
        fault = check.variant.row["message"] if check.breach is None else f"off by {check.breach:.1e} of the cost"
        print(f"  {check.variant.mission['name']}: {check.variant.cause if check.breach is None else fault}")
        write_mission(failures, check.variant.mission, f"{check.relation}: {fault}")
        write_mission(failures, check.base.mission, f"Solved, at a cost of {check.base.cost!r}.")
    return not breached


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=200, help="of missions")
    parser.add_argument("--first", type=int, default=0, help="the number of the first mission")
    parser.add_argument("--checks", type=int, default=20, help="solved missions to vary for the checks of optimality")
    parser.add_argument("--as-drawn", action="store_true", help="leave targets that may be out of reach where they are")
    parser.add_argument("--time-limit", default="300", help="seconds for each solve")
    parser.add_argument("-o", "--output", type=Path, help="default: results/campaign-SEED")
    options, for_batch = parser.parse_known_args()
    if options.count < 1 or min(options.seed, options.first, options.checks) < 0:
        parser.error("--count must be at least 1, and --seed, --first and --checks at least 0")

    folder = options.output or Path("results", f"campaign-{options.seed}")
    campaign, failures = Campaign(folder, ["--time-limit", options.time_limit, *for_batch]), folder / "failures"
    drawn = [draw(options.seed, options.first + number) for number in range(options.count)]
    draws = drawn if options.as_drawn else [aimed(one) for one in drawn]
    if moved := [one.name for one, before in zip(draws, drawn, strict=True) if one is not before]:
        print(f"The perturbations outrun the engine in {len(moved)}, whose targets drift along: {', '.join(moved)}")
    attempts = campaign.solve(draws)
    for stale in failures.glob(f"seed{options.seed}-*.yaml"):
        stale.unlink()
    converges = report_attempts(attempts, failures)
    checks = campaign.check([attempt for attempt in attempts if attempt.is_solved][: options.checks], options.seed)
    agrees = not checks or report_checks(checks, failures)
    if failures.is_dir():
        print(f"Each failure is a mission file in {failures}.")
    return 0 if converges and agrees else 1


if __name__ == "__main__":
    sys.exit(main())

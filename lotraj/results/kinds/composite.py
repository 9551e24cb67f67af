"""The stored result of a composite mission."""

from lotraj.mission.composite.resolve import PHASE_COLUMN
from lotraj.numerics.phases import CLOCK
from lotraj.results.composite.verification import verify
from lotraj.results.kinds import Checks
from lotraj.results.result import TABLES

CHECKS = Checks(verify, dict.fromkeys(TABLES, f"{CLOCK} {PHASE_COLUMN}"), statuses=("solved", "evaluated"))

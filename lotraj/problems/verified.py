"""The last step of a solve: a result is handed over only if its independent flight bears it out."""

from dataclasses import asdict

from lotraj.errors import NoSolutionError
from lotraj.problems.monitor import Monitor
from lotraj.results.kinds import checks_of
from lotraj.results.result import Result, fingerprints


class FailedVerificationError(NoSolutionError):
    """The independent flight does not bear the result out."""


def verified(result: Result, monitor: Monitor, remedy: str) -> Result:
    """Completes the summary with the verification, the stages that have a cost, and the fingerprints."""
    with monitor.stage("verification"):
        verdict = checks_of(result.summary["kind"]).verify(result)
    if verdict.faults:
        raise FailedVerificationError(f"failed verification: {'; '.join(verdict.faults)}. {remedy}")
    stages = [asdict(stage) for stage in monitor.stages.values() if stage.cost is not None]
    result.summary.update(verification=verdict.report, stages=stages, fingerprints=fingerprints(result))
    return result

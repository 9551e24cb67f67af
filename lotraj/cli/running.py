"""What `solve` and `gradient` share: work on one mission under a time limit, and the report of its failure."""

import contextlib
import json
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from lotraj.cli.progress import reporting
from lotraj.cli.watchdog import run_within
from lotraj.errors import NoSolutionError
from lotraj.mission import AnyMission
from lotraj.problems.monitor import Monitor
from lotraj.results.folder import save_failure
from lotraj.results.result import Result, failure_summary


def monitored(work: Callable[[Monitor], Result], time_limit_s: float | None, quiet: bool) -> Result:
    with reporting(quiet) as announce:
        monitor = Monitor(time_limit_s, announce)
        try:
            return run_within(time_limit_s, lambda: work(monitor))
        except TimeoutError:
            raise monitor.out_of_time() from None


@contextlib.contextmanager
def failure_recorded(mission: AnyMission, folder: Path, as_json: bool) -> Iterator[None]:
    """If no solution is found inside, its summary goes to the folder, and with `as_json` to standard output."""
    try:
        yield
    except NoSolutionError as error:
        summary = failure_summary(mission, error)
        if not save_failure(summary, folder):
            click.echo(f"The earlier result in {folder} is kept.", err=True)
        if as_json:
            click.echo(json.dumps(summary, indent=2))
        raise

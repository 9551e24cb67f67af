"""`lotraj verify`."""

import click

from lotraj.errors import NoSolutionError


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--json", "as_json", is_flag=True, help="Print the verdict as JSON.")
def verify(folder: str, as_json: bool) -> None:
    """Fly a result again, independently, and report the miss.

    DIR is a result folder; nothing else is needed. Exits 3 if the flight does not bear its files out.
    """
    import json

    from lotraj.cli.display import describe_miss
    from lotraj.cli.progress import reporting
    from lotraj.cli.watchdog import run_within
    from lotraj.results.stored import verify_folder

    with reporting(quiet=False):
        verdict = run_within(None, lambda: verify_folder(folder))
    if as_json:
        # A wild flight has misses that JSON cannot hold.
        report = {
            key: None if value != value or value == float("inf") else value for key, value in verdict.report.items()
        }
        click.echo(json.dumps({"verified": not verdict.faults, **report, "faults": verdict.faults}, indent=2))
    if verdict.faults:
        raise NoSolutionError("\n  ".join([f"{folder} failed verification:", *verdict.faults]))
    if not as_json:
        click.echo(f"{folder}: verified, {describe_miss(verdict.report)}")

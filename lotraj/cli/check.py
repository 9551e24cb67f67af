"""`lotraj check`."""

import click

from lotraj.cli.options import set_option


@click.command()
@click.argument("mission")
@set_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with bare numbers in the default units.")
def check(mission: str, overrides: tuple[str, ...], as_json: bool) -> None:
    """Validate a mission, and show it as the solver reads it.

    MISSION is a YAML file, or - for standard input. The output is itself a mission file.
    """
    import json

    from lotraj.cli.progress import warn
    from lotraj.mission import load, to_document
    from lotraj.mission.document import to_yaml

    resolved = load(mission, overrides)
    for warning in resolved.warnings:
        warn(warning)
    click.echo(json.dumps(to_document(resolved), indent=2) if as_json else to_yaml(resolved))

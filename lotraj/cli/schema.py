"""`lotraj schema`."""

import click


@click.command()
def schema() -> None:
    """Print the JSON Schema of a mission file, for editors."""
    import json

    from lotraj.mission import json_schema

    click.echo(json.dumps(json_schema(), indent=2))

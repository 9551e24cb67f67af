"""`lotraj example`."""

import click

from lotraj.errors import InputError
from lotraj.shipped import SUFFIX, shipped_missions


@click.command()
@click.argument("name", required=False)
def example(name: str | None) -> None:
    """List the shipped missions, or print the one called NAME."""
    from difflib import get_close_matches

    texts = shipped_missions()
    if name is None:
        width = max(map(len, texts))
        for known, text in texts.items():
            click.echo(f"{known:{width}}  {text.splitlines()[0].removeprefix('# ')}")
        return
    names = {known.lower(): known for known in texts}
    wanted = name.lower().removesuffix(SUFFIX)
    if wanted not in names:
        guess = "".join(f"Did you mean {names[near]}? " for near in get_close_matches(wanted, names, n=1))
        raise InputError(f"there is no example {name!r}. {guess}`lotraj example` lists them.")
    click.echo(texts[names[wanted]], nl=False)

"""The missions that come with lotraj."""

SUFFIX = ".yaml"


def shipped_missions() -> dict[str, str]:
    """The text of each, by its name."""
    from importlib.resources import files  # Too slow for `--help` to wait for.

    paths = (path for path in files("lotraj.missions").iterdir() if path.name.endswith(SUFFIX))
    return dict(sorted((path.name.removesuffix(SUFFIX), path.read_text(encoding="utf-8")) for path in paths))

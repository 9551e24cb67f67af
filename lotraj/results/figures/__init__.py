"""Figures of results and studies, as files. Matplotlib is imported only once there is something to draw."""

import os
from collections.abc import Sequence
from pathlib import Path

from lotraj.errors import InputError
from lotraj.results.figures.ownership import FOLDER, FORMATS, save_figures


def draw(
    folders: Sequence[str | os.PathLike[str]],
    *,
    output: str | os.PathLike[str] | None = None,
    format: str = "png",
    start: float | None = None,
    stop: float | None = None,
    only: Sequence[str] = (),
    dpi: int = 120,
) -> list[Path]:
    """Draw results, families or batches, several over each other. Returns the files written."""
    from lotraj.results.figures.shown import show_results
    from lotraj.results.figures.study import is_study, open_study

    paths = [
        path.parent if path.is_file() and path.suffix in (".json", ".csv") else path for path in map(Path, folders)
    ]
    target = paths[0] / FOLDER if output is None else Path(output)
    if target.suffix[1:].lower() in FORMATS and not target.is_dir():
        raise InputError(f"-o takes a folder, as there are several figures. Try --format {target.suffix[1:].lower()}.")
    if start is not None and stop is not None and not start < stop:
        raise InputError(f"--from {start:g} must come before --to {stop:g}.")
    zoom = "".join(f"-{word}-{value:.10g}" for word, value in (("from", start), ("to", stop)) if value is not None)

    if not any(map(is_study, paths)):
        results = show_results(paths, start, stop)
        from lotraj.results.figures.choice import result_figures

        painters = result_figures(results)
    elif not all(map(is_study, paths)):
        raise InputError("a study and a single result cannot be drawn over each other. Plot them one by one.")
    elif zoom:
        raise InputError("--from and --to zoom in on a result. Give the folder of one row of the study.")
    else:
        studies = [open_study(path) for path in paths]
        from lotraj.results.figures.choice import study_figures

        painters = study_figures(studies)

    if unknown := [name for name in only if name not in painters]:
        raise InputError(f"there is no figure {unknown[0]!r} here. Choose from {', '.join(painters)}.")
    from lotraj.results.figures.canvas import rendered

    prefix = "overlay-" if len(paths) > 1 else ""
    files = {f"{prefix}{name}{zoom}.{format}": paint for name, paint in painters.items() if not only or name in only}
    return save_figures(target, {name: rendered(paint, name, dpi) for name, paint in files.items()})

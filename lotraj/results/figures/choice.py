"""Which figures a folder gets. That follows from its columns, so a new kind of mission is drawn as it is."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lotraj.errors import InputError
from lotraj.results.figures import costs
from lotraj.results.figures.canvas import Painter
from lotraj.results.figures.histories import difference, histories
from lotraj.results.figures.paths import ELEMENTS, POSITION, VELOCITY, has_path, path
from lotraj.results.figures.shown import Shown
from lotraj.results.figures.study import Study, numbers
from lotraj.results.figures.thrust_map import has_map, thrust_map

_SAID_BY_THE_ELEMENTS = (*POSITION, *VELOCITY, "true_anomaly_deg", "revolution", "leg", "arc")
_SAID_BY_THE_ANGLES = ("ux", "uy", "uz")


def result_figures(results: Sequence[Shown]) -> dict[str, Painter]:
    def columns(table: str) -> list[str]:
        return list(dict.fromkeys(name for one in results for name in one.tables[table]))

    states, controls, painters = columns("trajectory"), columns("controls"), dict[str, Painter]()
    is_orbit = all(one.trajectory.keys() >= set(ELEMENTS) for one in results)
    if is_orbit:
        states = [name for name in states if name not in _SAID_BY_THE_ELEMENTS]
        states.sort(key=lambda name: name not in ELEMENTS)
    states = [name for name in states if name != "phase_number"]
    if "pitch_deg" in controls:
        controls = [name for name in controls if name not in _SAID_BY_THE_ANGLES]

    if any(map(has_path, results)):
        painters["path"] = partial(path, results=results)
    for name, table, chosen in [
        ("elements" if is_orbit else "states", "trajectory", states),
        ("controls", "controls", controls),
        ("costates", "costates", columns("costates")),
    ]:
        if chosen:
            painters[name] = partial(histories, results=results, table=table, columns=chosen, subject=name)
    for index, one in enumerate(results):
        if has_map(one):
            painters["thrust-map" + (f"-{index + 1}" if index else "")] = partial(thrust_map, one=one)
    shared = [name for name in states if all(name in one.trajectory for one in results)]
    if len(results) == 2 and (shared := [name for name in shared if name not in ("raan_deg", "argp_deg")]):
        painters["difference"] = partial(difference, results=results, columns=shared)
    return painters


def study_figures(studies: Sequence[Study]) -> dict[str, Painter]:
    studies = [_without_constant_keys(study) for study in studies]
    first = studies[0]
    if len({(study.cost, *(key.column.rpartition(".")[2] for key in study.parameters)) for study in studies}) > 1:
        raise InputError("these studies differ in their cost or in the keys that they vary. Plot them one by one.")
    if not first.parameters or first.cost is None:
        return {"ranking": partial(costs.ranking, studies=studies)}
    if len(first.parameters) == 1:
        return {"family" if first.is_family else "grid": partial(costs.curves, studies=studies)}
    return {
        "grid" + (f"-{index + 1}" if index else ""): partial(costs.contour_map, study=study)
        for index, study in enumerate(studies)
    }


def _without_constant_keys(study: Study) -> Study:
    varied = [key for key in study.parameters if len(np.unique(numbers(study.rows, key.column, key.unit))) > 1]
    return replace(study, parameters=varied or study.parameters[:1])

"""One rendezvous for each object of a catalogue."""

from functools import partial
from typing import Any

from lotraj.astro.catalog.omm import omm_keywords
from lotraj.astro.catalog.reader import read_catalog
from lotraj.astro.catalog.records import Broken, MeanElements
from lotraj.astro.catalog.tle import tle_lines
from lotraj.errors import InputError
from lotraj.mission.findings import Place
from lotraj.mission.reader import Draft
from lotraj.studies.entries import Source, refuse


def target_sources(draft: Draft, path: str) -> list[Source]:
    """In the file's order. Of an object's records, that nearest the epoch counts. A broken one keeps its place."""
    catalog = read_catalog(path)
    if not catalog.records:
        raise InputError(f"{path}, line {catalog.broken[0].line}: {catalog.broken[0].reason}")
    keys, findings = _aimed(draft, catalog.records[0], path).sound_keys()
    if keys.kind != "rendezvous":
        raise InputError("--targets needs a rendezvous. Put `kind: rendezvous` in the mission.")
    findings.raise_if_any()
    if keys.epoch is None:
        raise InputError("--targets needs the mission's epoch, to tell where each object is. Add `epoch: DATE`.")
    numbered = {norad: record for norad, record in catalog.nearest(keys.epoch).items() if norad is not None}
    records: list[MeanElements | Broken] = [
        *numbered.values(),
        *(record for record in catalog.records if record.norad is None),
        *(record for record in catalog.broken if record.norad not in numbered),
    ]
    return [_source(draft, record, path) for record in sorted(records, key=lambda record: record.line or 0)]


def _source(draft: Draft, record: MeanElements | Broken, path: str) -> Source:
    place = f"{path}, line {record.line}"
    name = " ".join(filter(None, ["" if record.norad is None else f"{record.norad:05}", record.name]))
    columns = {"norad": record.norad, "name": record.name}
    if isinstance(record, Broken):
        return Source(name or f"line {record.line}", place, columns, partial(refuse, f"{place}: {record.reason}"))
    return Source(name or f"line {record.line}", place, columns, partial(_aimed, draft, record, place))


def _aimed(draft: Draft, record: MeanElements, place: str) -> Draft:
    target: dict[str, Any] = {"tle": tle_lines(record)} if record.tle else {"omm": omm_keywords(record)}
    draft = draft.varied(["target_orbit=null"])
    draft.data["target_orbit"], draft.findings.places["target_orbit",] = target, Place(place)
    return draft

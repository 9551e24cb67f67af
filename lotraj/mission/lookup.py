"""Picks a mission's object out of a catalogue file."""

from pathlib import Path

from lotraj.astro.catalog.records import Broken, MeanElements
from lotraj.mission.findings import Findings, Key


def find_object(
    file: Path, norad: int | None, epoch: float | None, key: Key, findings: Findings
) -> MeanElements | None:
    """The object's record that is nearest to the epoch. `norad` may be None if the file holds one object.

    Raises InputError if the file cannot be read.
    """
    from lotraj.astro.catalog.reader import read_catalog

    catalog = read_catalog(file)
    objects = catalog.nearest(epoch or 0.0)
    numbers = {*objects, *(record.norad for record in catalog.broken if record.norad is not None)}
    norad_key = (*key[:-1], "norad")
    if norad is None and objects:
        # Records without a number are of one object only if they share a name.
        names = {record.name for record in catalog.records if record.norad is None}
        if len(numbers) > 1 or len(names) > 1:
            example = next((number for number in objects if number is not None), None)
            remedy = f"Choose one, for example `norad: {example}`." if example else "Give each its NORAD_CAT_ID."
            findings.add(norad_key, f"missing: {file} holds several objects. {remedy}")
            return None
        norad = next(iter(objects))
    own = [record for record in catalog.broken if norad is not None and record.norad == norad]
    if norad in objects:
        if catalog.broken:
            count = "1 broken record is" if len(catalog.broken) == 1 else f"{len(catalog.broken)} broken records are"
            findings.warn(key, f"{count} left out. {_describe(file, (own or catalog.broken)[0])}")
        return objects[norad]
    if own or not objects:
        findings.add(key, _describe(file, (own or catalog.broken)[0]))
    else:
        unknown = [record for record in catalog.broken if record.norad is None] or catalog.broken
        hint = f" It may be a broken record: {_describe(file, unknown[0])}" if unknown else ""
        findings.add(norad_key, f"{file} has no object {norad} among its {len(objects)}. Check the number.{hint}")
    return None


def _describe(file: Path, record: Broken) -> str:
    return f"{file}, line {record.line}: {record.reason}"

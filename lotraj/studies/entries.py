"""The rows that a batch is asked for: its files or its targets, each with every cell of the grid."""

import hashlib
import itertools
import math
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from lotraj.errors import InputError
from lotraj.mission import folder_name
from lotraj.mission.findings import printable
from lotraj.mission.names import default_name
from lotraj.mission.reader import Draft, read_draft
from lotraj.studies.parameter import MAX_VALUES, Parameter, grid_axis
from lotraj.studies.tables import Row, stays_text

LONGEST_CHAIN, SHORTEST_CHAIN, FEWEST_CHAINS = 16, 3, 4
"""Cells of a chain start from each other, and different chains can run at once."""
RESERVED = ("batch.csv", "batch.json", "figures")


@dataclass(frozen=True)
class Source:
    """A mission before the grid varies it."""

    name: str
    identity: str
    """What tells it from others of its name, from one run to the next."""
    columns: Row
    draft: Callable[[], Draft]
    """Raises InputError."""


@dataclass(frozen=True)
class Entry:
    index: int
    label: str
    folder: str
    varied: Row
    columns: Row
    mission: Callable[[], Any]
    """Raises InputError."""


def file_sources(paths: Sequence[str], overrides: Sequence[str]) -> list[Source]:
    """Raises InputError if none of the files can be read."""
    sources, faults = [], []
    for path in paths:
        draft: Callable[[], Draft]
        try:
            read = read_draft(path, overrides)
            draft, name = partial(read.varied, ()), read.sound_keys()[0].name or read.default_name
        except InputError as error:
            faults.append(error)
            draft, name = partial(refuse, str(error)), default_name(path)
        sources.append(Source(name, os.path.abspath(path), {"name": name, "source": path}, draft))
    if len(faults) == len(paths):
        raise faults[0]
    return sources


def refuse(message: str) -> Draft:
    raise InputError(message)


class Plan:
    def __init__(self, sources: list[Source], grid: Sequence[str]) -> None:
        self.sources, self.folders = sources, _distinct_folders(sources)
        self.axes = _axes(sources, grid)
        self.shape = [len(sources), *(len(axis.values) for axis in self.axes)]
        self.size = math.prod(self.shape)
        if self.size > MAX_VALUES:
            raise InputError(f"the batch has {self.size} missions, and the limit is {MAX_VALUES}. Split it.")

    def entry(self, index: int) -> Entry:
        which, *cell = (index // math.prod(self.shape[k + 1 :]) % count for k, count in enumerate(self.shape))
        source, values = self.sources[which], [(axis, axis.values[k]) for axis, k in zip(self.axes, cell, strict=True)]

        def mission() -> Any:
            draft = source.draft()
            for axis, value in values:
                draft = axis.set_in(draft, value)
            return draft.mission()

        named = len(self.sources) > 1 or not values
        label = ", ".join([source.name] * named + [axis.said(value) for axis, value in values])
        parts = [self.folders[which]] * named + [f"{axis.column}_{axis.brief(value)}" for axis, value in values]
        varied = {axis.column: axis.written(value) for axis, value in values}
        return Entry(index, printable(label), _fitted("-".join(parts)), varied, source.columns, mission)

    def chains(self) -> Iterator[range]:
        """Runs of neighbours along one key of the grid. Neither they nor the results depend on the workers."""
        if not self.axes:
            yield from (range(index, index + 1) for index in range(self.size))
            return
        along = max(range(1, len(self.shape)), key=lambda k: (min(self.shape[k], SHORTEST_CHAIN + 1), k))
        count, stride = self.shape[along], math.prod(self.shape[along + 1 :])
        pieces = math.ceil(count / min(max(self.size / FEWEST_CHAINS, SHORTEST_CHAIN), LONGEST_CHAIN))
        for block, offset in itertools.product(range(0, self.size, count * stride), range(stride)):
            line = range(block + offset, block + count * stride, stride)
            yield from (line[count * k // pieces : count * (k + 1) // pieces] for k in range(pieces))


def _axes(sources: list[Source], grid: Sequence[str]) -> list[Parameter]:
    """As the first mission reads them that can."""
    faults: list[InputError] = []
    for source in sources:
        try:
            axes = [grid_axis(source.draft(), spec) for spec in grid]
        except InputError as error:
            faults = [*faults[:1], error]
            continue
        for key, count in Counter(axis.number.key for axis in axes).items():
            if count > 1:
                raise InputError(f"--grid: {key} is given {count} times. Keep one.")
        return axes
    raise faults[0]


def _distinct_folders(sources: list[Source]) -> list[str]:
    """Even where letter case does not count. Namesakes keep their folders however the files are ordered."""
    names = [folder_name(source.name) for source in sources]
    namesakes, seen = Counter(name.casefold() for name in (*names, *RESERVED)), Counter[str]()
    folders = []
    for name, source in zip(names, sources, strict=True):
        if namesakes[name.casefold()] > 1:
            name = f"{name}-{_digest(source.identity)}"
        seen[name.casefold()] += 1
        folders.append(name if seen[name.casefold()] == 1 else f"{name}-{seen[name.casefold()]}")
    return folders


def _fitted(text: str) -> str:
    """A folder's name that stays distinct if it has to be cut short, and that no spreadsheet takes for a number."""
    text = text if stays_text(text) else f"mission-{text}"
    folder = folder_name(text)
    return folder if len(folder) >= len(text) else f"{folder}-{_digest(text)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:8]

"""Solving the draws with `lotraj batch`."""

import json
import re
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from benchmarks.campaign.draw import Document, Draw
from benchmarks.campaign.relations import variants
from benchmarks.campaign.slower import slower_mission
from lotraj.results.costs import cost_key
from lotraj.results.stored import open_result


@dataclass(frozen=True)
class Attempt:
    mission: Document
    row: dict[str, Any]
    """Of batch.csv."""
    folder: Path

    @property
    def is_solved(self) -> bool:
        return bool(self.row["status"] == "solved")

    @property
    def cost(self) -> float:
        return float(self.row[cost_key(self.row)])

    @cached_property
    def summary(self) -> dict[str, Any]:
        return dict(json.loads((self.folder / "summary.json").read_text()))

    @property
    def seconds(self) -> float:
        """In the solver's stages."""
        return sum(stage["seconds"] for stage in self.summary["stages"])

    @property
    def cause(self) -> str:
        """The message, without what is particular to this mission."""
        message = self.row["message"]
        stage = re.search(r"stage ('[^']*')", message)
        head = "refused" if self.row["status"] == "invalid" else re.split(r"[:(]|\d", message)[0].strip()
        return f"{head} in {stage[1]}" if stage else head


@dataclass(frozen=True)
class Check:
    base: Attempt
    variant: Attempt
    relation: str
    breach: float | None
    """None if the variant was not solved."""


@dataclass(frozen=True)
class Campaign:
    folder: Path
    options: Sequence[str] = ()
    """For `lotraj batch`."""

    def solve(self, draws: Sequence[Draw]) -> list[Attempt]:
        """One attempt for each draw. A draw whose least time is not found has failed, whatever was to be asked."""
        attempts = self._batch("least-time", [drawn.fastest for drawn in draws])
        later = [k for k, drawn in enumerate(draws) if drawn.goal != "time" and attempts[k].is_solved]
        missions = [slower_mission(draws[k], open_result(attempts[k].folder)) for k in later]
        for k, attempt in zip(later, self._batch("fixed-duration", missions), strict=True):
            attempts[k] = attempt
        return attempts

    def check(self, solved: Sequence[Attempt], seed: int) -> list[Check]:
        random = np.random.default_rng(seed)
        pairs = [(base, variant) for base in solved for variant in variants(base.mission, random)]
        missions = [variant.mission | {"name": f"{base.mission['name']}-{variant.relation}"} for base, variant in pairs]
        return [
            Check(base, found, variant.relation, variant.breach(found.cost, base.cost) if found.is_solved else None)
            for (base, variant), found in zip(pairs, self._batch("variants", missions), strict=True)
        ]

    def _batch(self, name: str, missions: list[Document]) -> list[Attempt]:
        if not missions:
            return []
        files = [write_mission(self.folder / "missions" / name, mission) for mission in missions]
        command = [sys.executable, "-m", "lotraj", "batch", *map(str, files), "--json", "-o", str(self.folder / name)]
        done = subprocess.run([*command, *self.options], stdout=subprocess.PIPE, text=True)
        if done.returncode not in (0, 3):
            raise SystemExit(done.returncode)
        rows = json.loads(done.stdout)["rows"]
        return [
            Attempt(m, row, self.folder / name / (row["folder"] or "")) for m, row in zip(missions, rows, strict=True)
        ]


def write_mission(folder: Path, mission: Document, comment: str = "") -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path, head = folder / f"{mission['name']}.yaml", "".join(f"# {line}\n" for line in comment.splitlines())
    path.write_text(head + yaml.safe_dump(mission, sort_keys=False, default_flow_style=None, width=200), "utf-8")
    return path

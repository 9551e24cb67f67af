"""What a catalogue file holds."""

from dataclasses import dataclass, field

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class MeanElements:
    """SGP4 mean elements in TEME. They are not osculating, and mean something only through SGP4."""

    name: str | None
    norad: int | None
    epoch: float
    mean_motion_rev_day: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    bstar: float
    """The drag term, per Earth radius."""
    tle: tuple[str, str] | None = None
    """The two lines, if that is where the elements come from."""
    line: int | None = field(default=None, compare=False)

    @property
    def label(self) -> str | None:
        number = None if self.norad is None else f"NORAD {self.norad}"
        return f"{self.name} ({number})" if self.name and number else self.name or number


@dataclass(frozen=True)
class Broken:
    """A record that cannot be used. `reason` gives the cause and the remedy; `line` is that of the fault."""

    line: int
    reason: str
    norad: int | None = None
    name: str | None = None


@dataclass(frozen=True)
class Catalog:
    """All records of a file, each kind in the file's order."""

    records: tuple[MeanElements, ...]
    broken: tuple[Broken, ...]

    def nearest(self, instant: float) -> dict[int | None, MeanElements]:
        """For each catalogue number, the record whose epoch is nearest. Of two as near, the later in the file."""
        best: dict[int | None, MeanElements] = {}
        for record in self.records:
            if abs(record.epoch - instant) <= abs(best.get(record.norad, record).epoch - instant):
                best[record.norad] = record
        return best


@dataclass(frozen=True)
class StateMessage:
    """An OPM's osculating state, turned to ICRF axes. `centre` is a name of `bodies.BODIES`."""

    label: str | None
    centre: str
    epoch: float
    position_km: Vector
    velocity_km_s: Vector
    warnings: tuple[str, ...] = ()


class RecordError(ValueError):
    """A fault in one record. The message gives the cause and the remedy."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line

"""A force model over a span of time, tabulated in the units and axes of the kernels that will use it."""

from dataclasses import dataclass

import numpy as np

from lotraj.astro import egm96, ephemeris, frames
from lotraj.astro.bodies import BODIES, DAY_S, Body
from lotraj.astro.elements import Array
from lotraj.astro.forces.added import module_of
from lotraj.astro.forces.harmonics import harmonics_table
from lotraj.astro.forces.layout import THIRD_BODIES, Context, Local, Samples, Taylor
from lotraj.numerics.fields import Field
from lotraj.numerics.library import load_library, source_digest

SAMPLING_S = {"sun": DAY_S / 4, "moon": DAY_S / 24, "orientation": DAY_S / 2}
"""Cubics through samples this far apart place the Moon to a centimetre, and the Earth's pole to a milliarcsecond."""
MOST_SAMPLES = 100_000


@dataclass(frozen=True)
class Forces:
    """`to_gcrf` turns the axes in which the caller gives its vectors. Degree 0 is no geopotential."""

    body: Body
    degree: int
    order: int
    third_bodies: tuple[str, ...]
    to_gcrf: Array
    sunlight: bool = False
    """Whether the Sun's place is wanted, for the shadow or an added force, even if its pull is not."""
    added: tuple[tuple[str, float], ...] = ()
    """The names and values of those of `forces.added`."""

    @property
    def pull(self) -> bool:
        return bool(self.degree or self.third_bodies or self.added)


class Surroundings:
    """Time counts from `epoch` in the unit that `length_km` and μ = 1 imply, and must stay within `span`.

    The rows of `axes` are the kernels' axes in the caller's.
    """

    def __init__(self, forces: Forces, axes: Array, length_km: float, epoch: float, span: tuple[float, float]) -> None:
        self.forces, self.length_km, self.epoch, self.span = forces, length_km, epoch, span
        self.time_s = float(np.sqrt(length_km**3 / forces.body.mu_km3_s2))
        self.to_gcrf = forces.to_gcrf @ axes.T
        self.local = np.zeros(Local.SIZE)
        self.local[[Local.TIME, Local.WEIGHT]] = np.nan, 1.0
        self.tables: dict[int, Array] = {}
        for slot, name in enumerate(THIRD_BODIES):
            if name in forces.third_bodies:
                self.local[Local.MU + slot] = BODIES[name].mu_km3_s2 / forces.body.mu_km3_s2
            if name in forces.third_bodies or (name == "sun" and forces.sunlight):
                self.tables[Context.BODIES + slot] = self._third_body(name)
        if forces.degree:
            self.local[Local.SPIN] = frames.EARTH_ROTATION_RAD_S * self.time_s
            self.tables[Context.ORIENTATION] = self._orientation()
            cosines, sines = egm96.coefficients(forces.degree, forces.order)
            zonal, radius = np.arange(forces.degree + 1) == 0, egm96.RADIUS_KM / length_km
            self.tables[Context.ZONAL] = harmonics_table(cosines * zonal, sines * zonal, 0, radius)
            if forces.order:
                self.tables[Context.TESSERAL] = harmonics_table(cosines * ~zonal, sines, forces.order, radius)

    def around(self, kernel: Field, locator: Field, lanes: int, tesserals: bool = True, own_inputs: int = 1) -> Field:
        """`kernel`, told of its surroundings at the position and time that `locator` gives. For one thread."""
        local, scratch = self.local.copy(), np.zeros(Taylor.SIZE + 8 * lanes)
        library = load_library("lotraj.astro.forces.compiled.accelerations")
        forces = [Field(library.address(name + "_plain" * (not lanes))) for name in ("third_body", "geopotential")]
        code = load_library("lotraj.astro.forces.compiled.loops").address("surround")
        context = [code, kernel.address, locator.address, 1 + lanes, own_inputs, local.ctypes.data, scratch.ctypes.data]
        context += [force.address for force in forces]
        for slot in range(Context.ORIENTATION, Context.ADDED):
            wanted = slot in self.tables and (tesserals or slot != Context.TESSERAL)
            context.append(self.tables[slot].ctypes.data if wanted else 0)
        added = [self._added(name, value, lanes) for name, value in self.forces.added]
        context += [len(added), *(word for field, numbers in added for word in (field.address, numbers.ctypes.data))]
        return Field(*context, keep=(self, kernel, locator, forces, added, local, scratch))

    def _added(self, name: str, value: float, lanes: int) -> tuple[Field, Array]:
        """The field of an added force, and its `layout.Constant`."""
        library = load_library("lotraj.astro.forces.compiled.added", name, source_digest(module_of(name)))
        body = self.forces.body
        constants = [value, self.length_km, self.time_s, self.epoch, body.mu_km3_s2, body.radius_km, *self.to_gcrf.flat]
        return Field(library.address("added" if lanes else "added_plain")), np.array(constants)

    def _instants(self, name: str, bounds: tuple[float, float] = (-np.inf, np.inf)) -> Array:
        step = SAMPLING_S[name]
        first, last = np.clip(self.epoch + np.array(self.span) * self.time_s + [-2 * step, 2 * step], *bounds)
        return np.linspace(first, last, int(np.clip((last - first) / step + 2, 3, MOST_SAMPLES)))

    def _table(self, instants: Array, values: Array, rates_per_s: Array, angle: float = 0.0) -> Array:
        head = np.zeros(Samples.ROWS)
        step = (instants[-1] - instants[0]) / (len(instants) - 1)
        head[:] = (instants[0] - self.epoch) / self.time_s, step / self.time_s, *values.shape, angle
        return np.concatenate([head, np.hstack([values, rates_per_s * self.time_s]).ravel()])

    def _third_body(self, name: str) -> Array:
        instants = self._instants(name, ephemeris.SPAN)
        position, velocity = ephemeris.state(name, str(self.forces.body.name), instants)
        return self._table(instants, position @ self.to_gcrf / self.length_km, velocity @ self.to_gcrf / self.length_km)

    def _orientation(self) -> Array:
        """The Earth turns evenly from its angle at the epoch, as it does through a leap second."""
        instants = self._instants("orientation")
        matrices = (frames.gcrf_to_intermediate(instants) @ self.to_gcrf).reshape(-1, 9)
        rates = np.asarray(np.gradient(matrices, instants, axis=0))
        return self._table(instants, matrices, rates, float(frames.earth_rotation_angle(self.epoch)))

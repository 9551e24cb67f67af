"""The keys of a transfer or a rendezvous: one definition for reading them and for their JSON Schema."""

from typing import Annotated, ClassVar, Literal, get_args

from lotraj.astro.bodies import BODIES, LIGHT_KM_S
from lotraj.astro.catalog.records import MeanElements
from lotraj.astro.forces import added
from lotraj.astro.frames import Frame
from lotraj.mission import limits, units
from lotraj.mission.dated_fields import BOOLEAN, DATE, FILE, GEOPOTENTIAL, NORAD, OMM, TLE
from lotraj.mission.engine_keys import CostKeys, EngineKeys, ReliabilityKeys
from lotraj.mission.fields import choice, count, element, quantity, text, vector
from lotraj.mission.model import ElementRange, Functional, Perturbations, SolverOptions
from lotraj.mission.sections import Field, Form, Section, key

Element = float | Literal["free"] | ElementRange | None
Vector = tuple[float, float, float] | None
Mass = Annotated[float | None, quantity(units.MASS, limits.MASS_KG)]
Length = Annotated[Element, element(units.LENGTH, limits.LENGTH_KM)]
Altitude = Annotated[Element, element(units.LENGTH, (0, limits.LENGTH_KM[1]), "Give a height above the surface.")]
Angle = Annotated[Element, element(units.ANGLE, limits.ANGLE_DEG)]
Wait = Annotated[float | None, quantity(units.TIME, limits.WAIT_DAYS)]
PLANETS = [name for name in BODIES if name not in ("sun", "moon")]


class BodyKeys(Section):
    needed: ClassVar = {"mu": "398600.4415", "radius": "6378.137 km"}

    mu: Annotated[float | None, quantity(units.GRAVITY, limits.MU_KM3_S2)] = key("Gravitational parameter, km3/s2.")
    radius: Annotated[float | None, quantity(units.LENGTH, limits.LENGTH_KM)] = key("Equatorial radius, km.")


class SpacecraftKeys(Section):
    needed: ClassVar = {"mass": "1320 kg"}

    mass: Mass = key("Mass at departure, kg.")
    dry_mass: Mass = key("Mass that no solution may go below, kg.")


class OrbitKeys(Section):
    a: Length = key("Semi-major axis, km.")
    p: Length = key("Semi-latus rectum, km.")
    e: Annotated[
        Element, element(units.NUMBER, (0, limits.MAX_ECCENTRICITY), "Give an ellipse: an open orbit cannot be an end.")
    ] = key("Eccentricity.")
    periapsis_radius: Length = key("Least distance from the centre, km.")
    apoapsis_radius: Length = key("Greatest distance from the centre, km.")
    periapsis_altitude: Altitude = key("Least height above the equatorial radius, km.")
    apoapsis_altitude: Altitude = key("Greatest height above the equatorial radius, km.")
    radius: Length = key("Radius of a circular orbit, km.")
    altitude: Altitude = key("Height of a circular orbit above the equatorial radius, km.")
    i: Annotated[
        Element, element(units.ANGLE, (0, 180), "For a tilt the other way, add 180 deg to raan and argp instead.")
    ] = key("Inclination, deg.", 0.0)
    raan: Angle = key("Right ascension of the ascending node, deg.", 0.0)
    argp: Angle = key("Argument of periapsis, deg.", 0.0)
    true_anomaly: Angle = key("Makes this end a point, deg.")
    eccentric_anomaly: Angle = key("Makes this end a point, deg.")
    mean_anomaly: Angle = key("Makes this end a point, deg.")
    position: Annotated[Vector, vector(units.LENGTH, limits.LENGTH_KM[1])] = key("Position instead of elements, km.")
    velocity: Annotated[Vector, vector(units.SPEED, LIGHT_KM_S)] = key("Velocity at that position, km/s.")
    epoch: Annotated[float | None, DATE] = key("When the object is at this point, if not at the mission's epoch.")
    label: Annotated[str | None, text()] = key("What to call the object.")
    catalog: Annotated[str | None, FILE] = key("A TLE or OMM file, relative to the mission file.")
    norad: Annotated[int | None, NORAD] = key("The object's number in the catalog file.")
    tle: Annotated[MeanElements | None, TLE] = key("The two lines of a TLE, after an optional name.")
    omm: Annotated[MeanElements | None, OMM] = key("The keywords of one OMM, as in a JSON catalogue.")
    opm: Annotated[str | None, FILE] = key("An OPM file, relative to the mission file.")
    body: Annotated[str | None, choice(PLANETS)] = key("A planet, from DE421.")


class PerturbationKeys(Section):
    geopotential: Annotated[tuple[int, int] | None, GEOPOTENTIAL] = key("EGM96's degree and order: 40x40, 8 or J2.")
    sun: Annotated[bool, BOOLEAN] = key("The Sun's pull.", False)
    moon: Annotated[bool, BOOLEAN] = key("The Moon's pull.", False)

    def forces(self) -> Perturbations:
        values = tuple((name, value) for name in added.NAMES if (value := getattr(self, name)))
        return Perturbations(*(self.geopotential or (0, 0)), self.sun, self.moon, values)


PerturbationKeys.fields |= {
    name: Field(force.description, None, Form(quantity(units.NUMBER, force.bounds)))
    for name, force in zip(added.NAMES, map(added.force_named, added.NAMES), strict=True)
}


class ConstraintKeys(Section):
    eclipses: Annotated[bool, BOOLEAN] = key("No thrust in the central body's shadow.", False)
    min_altitude: Annotated[float | None, quantity(units.LENGTH, (0, limits.LENGTH_KM[1]))] = key(
        "Least height of the whole path above the equatorial radius, km."
    )


class ToleranceKeys(Section):
    tolerance: Annotated[float, quantity(units.NUMBER, limits.TOLERANCE)] = key(
        "Integration tolerance.", SolverOptions.tolerance
    )


class SolverKeys(ToleranceKeys):
    model: Annotated[Literal["full", "averaged"], choice(["full", "averaged"])] = key(
        "The equations of motion.", SolverOptions.model
    )
    branch: Annotated[Literal["best", "circular", "eccentric"], choice(["best", "circular", "eccentric"])] = key(
        "The family of extremals to return.", SolverOptions.branch
    )
    angular_range: Annotated[float | None, quantity(units.ANGLE, limits.ANGULAR_RANGE_DEG)] = key(
        "Fixes the angle flown instead of searching for the best, deg."
    )


class SampleKeys(Section):
    samples: Annotated[int | None, count(2, limits.MAX_SAMPLES)] = key("Evenly spaced rows of the result tables.")


class OutputKeys(Section):
    samples_per_revolution: Annotated[int | None, count(1, limits.MAX_SAMPLES_PER_REVOLUTION)] = key(
        "Rows of the result tables in each revolution."
    )


CentralBody = Annotated[str, choice(list(BODIES), "{mu, radius}")] | BodyKeys
End = Annotated[str, choice(["geo"], "elements such as {a: 24500 km, e: 0.7}")] | OrbitKeys | None


class MissionKeys(Section):
    """A low-thrust mission. A quantity is a number with a unit, or a bare number in the unit that its key names."""

    needed: ClassVar = {
        "spacecraft": "{mass: 1320 kg}",
        "engine": "{thrust: 0.4 N, isp: 1500 s}",
        "initial_orbit": "{radius: 7000 km, i: 28.5 deg}",
        "target_orbit": "geo",
        "functional": "time",
    }

    kind: Annotated[Literal["transfer", "rendezvous"], choice(["transfer", "rendezvous"])] = key(
        "The kind of mission.", "transfer"
    )
    name: Annotated[str | None, text()] = key("Names the result folder. Defaults to the file's name.")
    central_body: CentralBody = key("The attracting body.", "earth")
    epoch: Annotated[float | None, DATE] = key("The departure, or the earliest one: ISO 8601, in UTC, TT or TDB.")
    frame: Annotated[Frame, choice(get_args(Frame))] = key("The axes of both orbits.", "gcrf")
    spacecraft: SpacecraftKeys = key("The spacecraft's masses.", SpacecraftKeys())
    engine: EngineKeys = key("The engine.", EngineKeys())
    initial_orbit: End = key("Where the transfer starts.")
    target_orbit: End = key("Where the transfer ends.")
    functional: Annotated[Functional | None, choice(get_args(Functional))] = key("What to optimise.")
    duration: Annotated[float | None, quantity(units.TIME, limits.DURATION_DAYS)] = key(
        "Exact flight time, days. Needed by every functional but time."
    )
    revolutions: Annotated[int | None, count(0, limits.MAX_REVOLUTIONS)] = key("Whole turns between two points.")
    departure_window: Wait = key("How long after the epoch the departure may be, days.")
    departure_delay: Wait = key("The exact wait from the epoch to the departure, days.")
    perturbations: PerturbationKeys = key("The other forces.", PerturbationKeys())
    constraints: ConstraintKeys = key("Limits along the path.", ConstraintKeys())
    reliability: ReliabilityKeys | None = key("How the engine fails.")
    costs: CostKeys | None = key("The prices of the functional cost.")
    solver: SolverKeys = key("How to solve.", SolverKeys())
    output: OutputKeys = key("What to write.", OutputKeys())

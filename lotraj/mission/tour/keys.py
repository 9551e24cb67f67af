"""The keys of a tour."""

from typing import Annotated, ClassVar, Literal, get_args

from lotraj.astro.bodies import AU_KM
from lotraj.astro.frames import Frame
from lotraj.mission import limits, units
from lotraj.mission.dated_fields import DATE
from lotraj.mission.fields import FREE, Reader, choice, count, folded, quantity, text
from lotraj.mission.schema import PLANETS
from lotraj.mission.sections import Section, key
from lotraj.mission.tour.model import SUN, Model, Span
from lotraj.mission.units import Dimension

MAX_STOPS = 12
MAX_MIDCOURSE_IMPULSES = 4
MAX_STARTS = 10_000
SEGMENTS_PER_REVOLUTION = (36, 1000)
DEFAULT_SEGMENTS = 72
AREAL_DENSITY = Dimension("a mass per area", {"g/m2": units.ONE, "kg/m2": units.KILO})


def design(dimension: Dimension, bounds: tuple[float, float]) -> Reader:
    """A quantity, or {min, max} for the solver to choose from."""
    number = quantity(dimension, bounds)

    def read(value: object) -> float | Span:
        if not isinstance(value, dict):
            return number.read(value)
        if set(value) != {"min", "max"}:
            raise ValueError("a range takes the keys min and max. Write {min: A, max: B}.")
        low, high = number.read(value["min"]), number.read(value["max"])
        if low > high:
            raise ValueError(f"min, {low:.10g}, is above max, {high:.10g}. Swap them.")
        return Span(low, high)

    ends = {"min": number.json_schema, "max": number.json_schema}
    between = {"type": "object", "properties": ends, "additionalProperties": False, "required": list(ends)}
    return Reader(read, {"anyOf": [number.json_schema, between]}, number.unit)


def _date(value: object) -> Span | None:
    if folded(value) == FREE:
        return None
    if not isinstance(value, list | tuple):
        return Span(*[DATE.read(value)] * 2)
    if len(value) != 2:
        raise ValueError(f"has {len(value)} items. Write one date, or a window as [FROM, TO].")
    first, last = DATE.read_each(value)
    if first > last:
        raise ValueError("the window closes before it opens. Write the earlier date first.")
    return Span(first, last)


_WINDOW = {"type": "array", "items": DATE.json_schema, "minItems": 2, "maxItems": 2}
DATE_OR_WINDOW = Reader(_date, {"anyOf": [DATE.json_schema, _WINDOW, {"const": FREE}]})
Design = float | Span | None
Angle = Annotated[float | None, quantity(units.ANGLE, limits.ANGLE_DEG)]
Days = Annotated[float | None, quantity(units.TIME, (1.0, 100_000.0))]
SolarDistance = Annotated[float | None, quantity(units.LENGTH, (SUN.radius_km, 1000 * AU_KM))]


class PropulsionKeys(Section):
    model: Annotated[Model, choice(get_args(Model))] = key("The kind of propulsion.", "constant-thrust")
    thrust: Annotated[Design, design(units.FORCE, limits.THRUST_N)] = key("Of an electric engine, N.")
    isp: Annotated[float | None, quantity(units.SPECIFIC_IMPULSE, limits.ISP_S)] = key("Specific impulse, s.")
    exhaust_velocity: Annotated[float | None, quantity(units.SPEED, limits.EXHAUST_VELOCITY_KM_S)] = key(
        "Exhaust velocity, km/s, instead of isp."
    )
    specific_mass: Annotated[float | None, quantity(units.SPECIFIC_MASS, limits.SPECIFIC_MASS_KG_KW)] = key(
        "The power plant's mass per unit of jet power, kg/kW."
    )
    lightness: Annotated[Design, design(units.NUMBER, limits.LIGHTNESS)] = key(
        "A sail's greatest acceleration over the Sun's gravity."
    )
    characteristic_acceleration: Annotated[Design, design(units.ACCELERATION, limits.ACCELERATION_M_S2)] = key(
        "A sail's greatest acceleration at 1 AU, m/s2, instead of lightness."
    )
    areal_density: Annotated[float | None, quantity(AREAL_DENSITY, (1e-3, 1e4))] = key(
        "The sail's own mass per area, g/m2."
    )
    midcourse_impulses: Annotated[int | None, count(0, MAX_MIDCOURSE_IMPULSES)] = key(
        "Of a chemical leg, besides the impulses at its ends. 1 by default."
    )


class SmallBodyKeys(Section):
    needed: ClassVar = {"a": "2.77 AU", "e": "0.08", "epoch": "2025-05-05 TDB"}

    name: Annotated[str, text()] = key("What to call the body.", "small body")
    epoch: Annotated[float | None, DATE] = key("When the elements hold.")
    a: SolarDistance = key("Semi-major axis, km.")
    e: Annotated[float | None, quantity(units.NUMBER, (0, 0.99), "Give an ellipse.")] = key("Eccentricity.")
    i: Annotated[float, quantity(units.ANGLE, (0, 180))] = key("Inclination, deg.", 0.0)
    raan: Angle = key("Longitude of the ascending node, deg.", 0.0)
    argp: Angle = key("Argument of perihelion, deg.", 0.0)
    mean_anomaly: Angle = key("At the epoch, deg.")
    true_anomaly: Angle = key("Instead of mean_anomaly, deg.")
    mu: Annotated[float | None, quantity(units.GRAVITY, limits.MU_KM3_S2)] = key("Lets a flyby turn, km3/s2.")
    radius: Annotated[float | None, quantity(units.LENGTH, limits.LENGTH_KM)] = key("Goes with mu, km.")


Visited = Annotated[str, choice(PLANETS, "elements such as {a: 2.77 AU, e: 0.08, ...}")] | SmallBodyKeys | None
Engine = Annotated[str, choice(["none"], "keys such as {thrust: 0.4 N, isp: 3000 s}")] | PropulsionKeys | None


class StopKeys(Section):
    needed: ClassVar = {"body": "mars"}

    body: Visited = key("A planet, or elements.")
    date: Annotated[Span | None, DATE_OR_WINDOW] = key("One date, or a window [FROM, TO]. Free if omitted.")
    max_v_infinity: Annotated[float | None, quantity(units.SPEED, (0, 200))] = key(
        "The greatest speed relative to the body, km/s. 0 is a rendezvous."
    )
    min_altitude: Annotated[float | None, quantity(units.LENGTH, (0, limits.LENGTH_KM[1]))] = key("Of a flyby, km.")
    drop_mass: Annotated[float | None, quantity(units.MASS, (0, limits.MASS_KG[1]))] = key("Left behind here, kg.")
    engine: Engine = key("The propulsion of the leg that leaves here, if not the mission's.")


class TourSpacecraftKeys(Section):
    needed: ClassVar = {"mass": "1500 kg"}

    mass: Annotated[Design, design(units.MASS, limits.MASS_KG)] = key("Mass at launch, kg.")
    dry_mass: Annotated[float | None, quantity(units.MASS, limits.MASS_KG)] = key("The least mass on arrival, kg.")


class TourConstraintKeys(Section):
    min_sun_distance: SolarDistance = key("The least distance from the Sun's centre, km.")


class TourSolverKeys(Section):
    seed: Annotated[int, count(0, 2**32 - 1)] = key("Of the search's random starts.", 0)
    starts: Annotated[int | None, count(1, MAX_STARTS)] = key("How many starts the search optimises.")
    segments_per_revolution: Annotated[int, count(*SEGMENTS_PER_REVOLUTION)] = key(
        "Of the final steering, and so the rows of the tables.", DEFAULT_SEGMENTS
    )


class TourOutputKeys(Section):
    samples_per_revolution: Annotated[int | None, count(1, SEGMENTS_PER_REVOLUTION[1])] = key(
        "Raises solver.segments_per_revolution to at least this."
    )


class TourKeys(Section):
    """Legs around the Sun, joined by flybys. A quantity is a number with a unit, or a bare number in its key's."""

    needed: ClassVar = {
        "spacecraft": "{mass: 1500 kg}",
        "itinerary": "[{body: earth, date: 2030-01-01}, {body: mars}]",
        "functional": "fuel",
    }

    kind: Annotated[Literal["tour"], choice(["tour"])] = key("The kind of mission.", "tour")
    name: Annotated[str | None, text()] = key("Names the result folder. Defaults to the file's name.")
    central_body: Annotated[str, choice(["sun"])] = key("A tour always goes around the Sun.", "sun")
    frame: Annotated[Frame, choice(get_args(Frame))] = key("Of elements and results.", "gcrf")
    epoch: Annotated[float | None, DATE] = key("The earliest launch.")
    departure_window: Annotated[float | None, quantity(units.TIME, limits.WAIT_DAYS)] = key(
        "How long after the epoch the launch may be, days."
    )
    spacecraft: TourSpacecraftKeys = key("The spacecraft's masses.", TourSpacecraftKeys())
    engine: Engine = key("The propulsion of every leg that has none of its own.")
    itinerary: list[StopKeys] = key("The launch, the flybys and the arrival.", [])
    functional: Annotated[Literal["fuel", "time", "payload"] | None, choice(["fuel", "time", "payload"])] = key(
        "What to optimise."
    )
    duration: Days = key("Exact time from launch to arrival, days.")
    max_duration: Days = key("The longest time from launch to arrival, days.")
    constraints: TourConstraintKeys = key("Limits along the path.", TourConstraintKeys())
    solver: TourSolverKeys = key("How to search.", TourSolverKeys())
    output: TourOutputKeys = key("What to write.", TourOutputKeys())

"""An end of a transfer as the shooting core takes it: six elements, which of them are free, and their bounds."""

from dataclasses import dataclass, replace

import numpy as np

from lotraj.astro.elements import Classical, classical_to_cartesian, p_and_e, true_anomaly
from lotraj.control.layout import Element, Form
from lotraj.mission import Orbit
from lotraj.mission.model import ElementRange
from lotraj.numerics.fields import Array

HIGHEST_FREE_E = 0.99
_SHAPE_FORMS = {"p": (0, 0), "a": (1, 1), "periapsis_radius": (1, 0), "apoapsis_radius": (0, 1)}


@dataclass(frozen=True)
class End:
    """Free elements hold a first guess. `size_km` is the length that `size_name` names."""

    size_name: str
    size_km: float
    e: float
    i: float
    raan: float
    argp: float
    anomaly_name: str
    anomaly: float | None
    free: frozenset[Element]
    limits: tuple[tuple[Element, float, float], ...] = ()
    """The least and the greatest value of some free elements: the size in km, e, and the inclination."""

    @classmethod
    def fixed(cls, elements: Classical) -> "End":
        p, e, i, raan, argp, anomaly = map(float, elements)
        return cls("p", p, e, i, raan, argp, "true_anomaly", anomaly, frozenset())

    @property
    def is_point(self) -> bool:
        return self.anomaly is not None

    @property
    def e_is_vector(self) -> bool:
        is_unbounded = {Element.E, Element.ARGP} <= self.free - {element for element, _, _ in self.limits}
        return is_unbounded and self.size_name in ("a", "p") and not self.is_point

    @property
    def classical(self) -> Classical:
        """In km. An orbit's place is its periapsis."""
        p, e = p_and_e(self.size_name, self.size_km, "e", self.e)
        anomaly = float(true_anomaly(self.anomaly_name, self.anomaly or 0.0, e))
        return Classical(p, e, self.i, self.raan, self.argp, anomaly)

    @property
    def a_km(self) -> float:
        return float(self.classical.p / (1 - self.e**2))

    @property
    def pole(self) -> Array:
        return np.array([np.sin(self.i) * np.sin(self.raan), -np.sin(self.i) * np.cos(self.raan), np.cos(self.i)])

    def state(self, mu: float) -> tuple[Array, Array]:
        return classical_to_cartesian(self.classical, mu)

    def direction(self, anomaly: float | None = None) -> Array:
        """The unit vector to a true anomaly; by default, to the end's own place."""
        end = self if anomaly is None else replace(self, anomaly_name="true_anomaly", anomaly=anomaly)
        position, _ = end.state(1.0)
        return position / np.linalg.norm(position)

    def variables(self, length_km: float) -> Array:
        """In the order of `Element`."""
        e, argp = (self.e * np.cos(self.argp), self.e * np.sin(self.argp)) if self.e_is_vector else (self.e, self.argp)
        return np.array([np.log(self.size_km / length_km), e, self.i, self.raan, argp, self.anomaly or 0.0])

    def form(self) -> Array:
        form = np.zeros(len(Form))
        form[[Form.PLUS, Form.MINUS]] = _SHAPE_FORMS[self.size_name]
        form[Form.E_IS_VECTOR] = self.e_is_vector
        # A point that cannot move is just a longitude, which the search may slide from one turn to the next.
        form[Form.IS_POINT] = self.is_point and bool(self.free)
        form[Form.ANOMALY_IS_ECCENTRIC] = self.anomaly_name == "eccentric_anomaly"
        form[Form.ANOMALY_IS_MEAN] = self.anomaly_name == "mean_anomaly"
        return form

    def bounds(self, length_km: float) -> tuple[Array, Array]:
        lower, upper = np.full(len(Element), -np.inf), np.full(len(Element), np.inf)
        if Element.E in self.free and not self.e_is_vector:
            lower[Element.E], upper[Element.E] = 0.0, HIGHEST_FREE_E
        # A negative inclination is a positive one with the node and the periapsis turned by half a turn.
        has_no_origin = Element.ARGP in self.free or not (self.e or self.is_point or Element.E in self.free)
        if Element.INCLINATION in self.free and not (Element.RAAN in self.free and has_no_origin):
            lower[Element.INCLINATION], upper[Element.INCLINATION] = 0.0, np.pi
        for element, *span in self.limits:
            lower[element], upper[element] = np.log(np.divide(span, length_km)) if element is Element.LOG_SIZE else span
        return lower, upper

    def within_limits(self, element: Element, value: float) -> float:
        return next((min(max(value, low), high) for own, low, high in self.limits if own is element), value)

    def free_angles(self) -> list[Element]:
        """Those in which the cost may have several optima."""
        return [
            k for k in (Element.RAAN, Element.ARGP) if k in self.free and not (k is Element.ARGP and self.e_is_vector)
        ]


def pair_of_ends(start: Orbit, target: Orbit, ignore_anomalies: bool, fallback_km: float) -> tuple[End, End]:
    """Both ends, with each free element guessed as near to the other end as it can be."""
    first, second = (_read(orbit, ignore_anomalies, fallback_km) for orbit in (start, target))
    second = nearest(second, first)
    first = nearest(first, second)
    return first, nearest(second, first)


def _read(orbit: Orbit, ignore_anomaly: bool, fallback_km: float) -> End:
    """Any two measures of shape become one length and e, and angles that mean nothing are no longer free."""
    given: dict[str, float] = {name: value for name, value in orbit.shape if value is not None}
    free = set()
    if len(given) == 2:
        (first, a), (second, b) = given.items()
        given = dict(zip(("p", "e"), p_and_e(first, a, second, b), strict=True))
    size_name = next((name for name in [*given, *bounded_names(orbit)] if name in _SHAPE_FORMS), "p")
    free |= {element for element, name in ((Element.LOG_SIZE, size_name), (Element.E, "e")) if name not in given}

    angles = {Element.INCLINATION: orbit.i_deg, Element.RAAN: orbit.raan_deg, Element.ARGP: orbit.argp_deg}
    free |= {element for element, angle in angles.items() if angle is None}
    anomaly = None if ignore_anomaly or orbit.anomaly_deg is None else float(np.radians(orbit.anomaly_deg))
    if orbit.i_deg in (0, 180) and Element.RAAN in free:
        free = free - {Element.RAAN} | {Element.ARGP}
    if given.get("e") == 0 and Element.ARGP in free:
        free, anomaly = free - {Element.ARGP}, None
    i, raan, argp = (float(np.radians(angle or 0.0)) for angle in angles.values())
    size_km, e = given.get(size_name, fallback_km), given.get("e", 0.0)
    end = End(size_name, size_km, e, i, raan, argp, orbit.anomaly_name, anomaly, frozenset(free))
    return replace(end, limits=tuple(_limits(end, name, dict(orbit.ranges)[name]) for name in bounded_names(orbit)))


def bounded_names(orbit: Orbit) -> list[str]:
    """The ranges that are bounds on the end's own variables. Beside a fixed length, another one bounds e."""
    names = [name for name, _ in orbit.ranges]
    lengths = [name for name, _ in orbit.shape if name in names and name != "e"]
    return lengths[:1] + [name for name in names if name in ("e", "i")]


def _limits(end: End, name: str, span: ElementRange) -> tuple[Element, float, float]:
    low, high = span.min or 0.0, np.inf if span.max is None else span.max
    if name == "i":
        return Element.INCLINATION, float(np.radians(low)), float(min(np.radians(high), np.pi))
    if name == "e":
        return Element.E, low, min(high, max(HIGHEST_FREE_E, low))
    if name == end.size_name:
        return Element.LOG_SIZE, max(low, 1e-9), high
    # From the circle, the other length rises or falls with e.
    circle = end.size_km
    far = _shape(*p_and_e(end.size_name, circle, "e", HIGHEST_FREE_E))[name]
    lengths = np.clip([low, high], min(circle, far), max(circle, far))
    low, high = sorted(max(p_and_e(end.size_name, circle, name, float(length))[1], 0.0) for length in lengths)
    return Element.E, low, high


def _shape(p: float, e: float) -> dict[str, float]:
    return {"a": p / (1 - e**2), "p": p, "e": e, "periapsis_radius": p / (1 + e), "apoapsis_radius": p / (1 - e)}


def nearest(end: End, other: End) -> End:
    """`end` with its free elements as near to those of `other` as they can be."""
    pole = other.pole
    if Element.RAAN in end.free and np.hypot(pole[0], pole[1]) > 1e-12:
        end = replace(end, raan=other.raan)
    if Element.INCLINATION in end.free:
        tilt = np.arctan2(pole[0] * np.sin(end.raan) - pole[1] * np.cos(end.raan), pole[2])
        tilt = tilt if tilt >= 0 else 0.0 if tilt > -np.pi / 2 else np.pi
        end = replace(end, i=end.within_limits(Element.INCLINATION, float(tilt)))
    if Element.ARGP in end.free:
        node, towards = replace(end, argp=0.0).direction(0.0), other.direction(0.0)
        end = replace(end, argp=float(np.arctan2(towards @ np.cross(end.pole, node), towards @ node)))
    # An apsis that is free decides which e is near, and e in turn decides the size.
    end = _with_nearest_size(end, other, other.e)
    if Element.E in end.free:
        end = replace(end, e=end.within_limits(Element.E, _nearest_e(end, other)))
    return _with_nearest_size(end, other, end.e)


def _with_nearest_size(end: End, other: End, e: float) -> End:
    if Element.LOG_SIZE not in end.free:
        return end
    size_km = _shape(other.a_km * (1 - e**2), e)[end.size_name]
    return replace(end, size_km=end.within_limits(Element.LOG_SIZE, size_km))


def _nearest_e(end: End, other: End) -> float:
    """Where the apsis that is free is nearest to that of the other end; else the other end's own e."""
    periapsis, apoapsis = other.a_km * (1 - other.e), other.a_km * (1 + other.e)
    if end.size_name == "periapsis_radius":
        e = (apoapsis - end.size_km) / (apoapsis + end.size_km)
    elif end.size_name == "apoapsis_radius":
        e = (end.size_km - periapsis) / (end.size_km + periapsis)
    else:
        e = other.e * (1.0 if Element.ARGP in end.free else float(end.direction(0.0) @ other.direction(0.0)))
    return float(np.clip(e, 0.0, max(0.8, other.e)))


def chosen_elements(orbit: Orbit, end: End, variables: Array, length_km: float, position: Array) -> dict[str, float]:
    """The values of the elements that the mission leaves free, by their keys and in their units there."""
    log_size, e, i, raan, argp, _ = variables
    if end.e_is_vector:
        e, argp = np.hypot(e, argp), np.arctan2(argp, e)
    if Element.INCLINATION in end.free and np.sin(i) < -1e-15:
        i, raan, argp = -i, raan + np.pi, argp + np.pi
    if orbit.argp_deg is None and orbit.anomaly_deg is not None and not end.is_point and not e:
        solved = replace(end, i=i, raan=raan, argp=0.0)
        node = solved.direction(0.0)
        argp = np.arctan2(position @ np.cross(solved.pole, node), position @ node) - np.radians(orbit.anomaly_deg)
    elif orbit.raan_deg is None and Element.RAAN not in end.free and orbit.argp_deg is not None:
        if orbit.anomaly_deg is not None and not end.is_point and not e:
            argp = np.cos(i) * np.arctan2(position[1], position[0]) - np.radians(orbit.anomaly_deg)
        raan = np.cos(i) * (argp - np.radians(orbit.argp_deg))

    shape = _shape(*p_and_e(end.size_name, np.exp(log_size) * length_km, "e", e))
    angles = {"i": (orbit.i_deg, i), "raan": (orbit.raan_deg, raan), "argp": (orbit.argp_deg, argp)}
    chosen: dict[str, float] = {name: shape[name] for name, given in orbit.shape if given is None}
    return chosen | {
        name: float(np.degrees(angle) % 360 % 360) for name, (given, angle) in angles.items() if given is None
    }

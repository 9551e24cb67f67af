"""A solved tour written out as a composite system, for its adjoint gradients.

The states are Cartesian, in km, km/s and kg, and the clock counts days from the launch. Each leg is a phase, or a
phase for each coast between its impulses. A body moves by its Taylor series about the date of the solution.
"""

from typing import Any

import numpy as np

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import Array
from lotraj.astro.timescales import parse_date
from lotraj.control.composite.compiled import CompiledSystem
from lotraj.control.composite.faults import PhaseError
from lotraj.control.composite.forward import fly
from lotraj.errors import NoSolutionError
from lotraj.mission.tour.model import SUN, TourMission
from lotraj.numerics.formula import parse, parse_relation
from lotraj.numerics.phases import CompositeSystem, Control, Parameter, Phase
from lotraj.problems.composite.report import gradients
from lotraj.results.result import Result
from lotraj.results.tour.layout import Piece

STATES = ("x", "y", "z", "vx", "vy", "vz", "m")
SHORTEST_PHASE_DAYS = 1e-4
DIFFERENCE_S = 600.0
_R2, _RV = "(x^2 + y^2 + z^2)", "(x*vx + y*vy + z*vz)"
_H = {"x": "(y*vz - z*vy)", "y": "(z*vx - x*vz)", "z": "(x*vy - y*vx)"}
_H_SIZE = f"sqrt({' + '.join(f'{each}^2' for each in _H.values())})"
_RADIAL, _TRANSVERSE = "sin(pitch*pi/180)*cos(yaw*pi/180)", "cos(pitch*pi/180)*cos(yaw*pi/180)"


def tour_gradients(mission: TourMission, result: Result) -> dict[str, Any]:
    """The summary's keys for the parameters, the conditions and their gradients."""
    writer = _Writer(mission, result)
    code = CompiledSystem(writer.system(), 1e-12)
    try:
        found = gradients(fly(code, code.given))
    except PhaseError as error:
        raise NoSolutionError(f"failed verification: the tour cannot be flown as a composite system: {error}") from None
    for condition, name in zip(found["conditions"], writer.condition_names, strict=True):
        condition["formula"] = name
    return {"parameters": {p.name: p.value for p in code.system.parameters if not p.is_constant}, **found}


class _Writer:
    def __init__(self, mission: TourMission, result: Result) -> None:
        self.mission, self.summary, self.pieces = mission, result.summary, result.steering
        self.parameters: dict[str, Parameter] = {}
        self.condition_names: list[str] = []
        self.days = [0.0, *(leg["end_days"] for leg in self.summary["legs"])]

    def system(self) -> CompositeSystem:
        phases, mass = [], self._parameter("launch_mass", self.summary["launch_mass_kg"])
        for leg in range(len(self.days) - 1):
            mass = f"({mass} - {self._constant(f'drop_{leg}', self.mission.stops[leg].drop_mass_kg)})"
            own, mass = self._leg(leg, mass)
            phases += own
        return CompositeSystem(tuple(phases), tuple(self.parameters.values()))

    def _leg(self, leg: int, mass: str) -> tuple[list[Phase], str]:
        """Its phases, and the mass on arrival in terms of the last one's states."""
        pieces, (position, velocity) = self.pieces[self.pieces[:, Piece.LEG] == leg], self._body(leg)
        excess = self._excess(leg, "out")
        state = [*position, *(f"{v} + {e}" for v, e in zip(velocity, excess, strict=True)), mass]
        clock, phases = self._date(leg), []
        if self.mission.engines[leg].model != "chemical":
            return [self._phase(leg, [*state, clock], self._date(leg + 1), pieces, list(STATES))], "m"

        arcs = [pieces[pieces[:, Piece.ARC] == number] for number in np.unique(pieces[:, Piece.ARC])][1:]
        flown = [k for k, arc in enumerate(arcs) if arc[-1, Piece.END] - arc[0, Piece.START] > SHORTEST_PHASE_DAYS]
        arrival = self._kicked(leg, list(STATES), arcs, range(flown[-1] + 1, len(arcs)))
        for before, number in zip([-1, *flown], flown, strict=False):
            state, is_last = self._kicked(leg, state, arcs, range(before + 1, number + 1)), number == flown[-1]
            name, day = f"impulse_{leg}_{number + 1}_date", arcs[number][-1, Piece.END]
            end = self._date(leg + 1) if is_last else self._parameter(name, day)
            phases.append(self._phase(leg, [*state, clock], end, arcs[number], arrival if is_last else None))
            state, clock = list(STATES), "t"
        return phases, arrival[-1]

    def _kicked(self, leg: int, state: list[str], arcs: list[Array], numbers: range) -> list[str]:
        for number in numbers:
            name, (x, y, z) = f"impulse_{leg}_{number}", arcs[number][0, Piece.IMPULSE_X :]
            size = self._parameter(name, np.linalg.norm([x, y, z]))
            around = f"{self._parameter(f'{name}_longitude', np.degrees(np.arctan2(y, x)))}*pi/180"
            up = f"{self._parameter(f'{name}_latitude', np.degrees(np.arctan2(z, np.hypot(x, y))))}*pi/180"
            way = [f"cos({around})*cos({up})", f"sin({around})*cos({up})", f"sin({up})"]
            velocity = [f"{v} + {size}*{part}" for v, part in zip(state[3:6], way, strict=True)]
            state = [*state[:3], *velocity, f"{state[6]}*exp(-{size}/{self._exhaust(leg)})"]
        return state

    def _phase(self, leg: int, start: list[str], end: str, pieces: Array, arrival: list[str] | None) -> Phase:
        model, push, flow, controls = self.mission.engines[leg].model, "", "0", {}
        radial, transverse, normal = pieces[:, Piece.RADIAL : Piece.NORMAL + 1].T
        if model in ("sail", "constant-thrust"):
            controls["pitch"] = np.degrees(np.arctan2(radial, transverse))
            controls["yaw"] = np.degrees(np.arctan2(normal, np.hypot(radial, transverse)))
            push = f"{self._size(leg)}*{SUN.mu_km3_s2}/{_R2}*({_RADIAL})^2"
        if model == "constant-thrust":
            controls["throttle"] = pieces[:, Piece.THROTTLE]
            push, flow = (
                f"throttle*{self._size(leg)}/(1000*m)",
                f"-throttle*{self._size(leg)}/(1000*{self._exhaust(leg)})",
            )
        pulls = [f"-{SUN.mu_km3_s2}*{axis}/({_R2}*sqrt{_R2})" for axis in "xyz"]
        ways = [
            f"{_RADIAL}*{axis}/sqrt{_R2} + ({_TRANSVERSE}*(v{axis}*{_R2} - {axis}*{_RV})/sqrt{_R2}"
            f" + sin(yaw*pi/180)*{_H[axis]})/{_H_SIZE}"
            for axis in "xyz"
        ]
        rates = [
            "vx",
            "vy",
            "vz",
            *(f"{p} + {push}*({way})" if push else p for p, way in zip(pulls, ways, strict=True)),
        ]

        conditions = self._arrival(leg + 1, arrival) if arrival else {}
        along = {}
        if floor := self.mission.min_sun_distance_km:
            along["distance from the Sun >= min_sun_distance"] = f"sqrt{_R2} >= {self._constant('floor', floor)}"
        self.condition_names += [*conditions, *along]
        breaks = tuple(pieces[1:, Piece.START].tolist())
        return Phase(
            STATES,
            tuple(map(parse, start)),
            tuple(parse(f"{DAY_S}*({rate})") for rate in [*rates, flow]),
            parse(f"t - {end}"),
            parse("0"),
            parse(self._cost(leg, arrival[-1]) if arrival else "0"),
            tuple(Control(name, tuple(values.tolist()), breaks) for name, values in controls.items()),
            tuple(map(parse_relation, conditions.values())),
            tuple(map(parse_relation, along.values())),
        )

    def _arrival(self, stop: int, state: list[str]) -> dict[str, str]:
        """The conditions at a stop, by their names."""
        mission, (position, velocity), excess = self.mission, self._body(stop), self._excess(stop, "in")
        at, body, conditions = f"at itinerary.{stop}", mission.stops[stop].body, {}
        for k, axis in enumerate("xyz"):
            conditions[f"{axis} == the body's {at}"] = f"{state[k]} == {position[k]}"
        for k, axis in enumerate("xyz"):
            conditions[f"v{axis} == the body's + v_in {at}"] = f"{state[3 + k]} == {velocity[k]} + {excess[k]}"
        for limited, side in [(0, "out"), (stop, "in")][stop > 1 :]:
            if limit := mission.stops[limited].max_v_infinity_km_s:
                conditions[f"v_{side}^2 <= max_v_infinity^2 at itinerary.{limited}"] = (
                    f"{_square(self._excess(limited, side))} <= {self._constant(f'limit_{limited}', limit)}^2"
                )
        if stop < len(mission.stops) - 1 and (leaving := self._excess(stop, "out")) != excess:
            periapsis = body.radius_km + mission.stops[stop].min_altitude_km
            speed2, grazing = _square(excess), self._constant(f"grazing_{stop}", body.mu_km3_s2 / periapsis)
            chord2 = _square([f"({new} - {old})" for new, old in zip(leaving, excess, strict=True)])
            conditions[f"v_out^2 == v_in^2 {at}"] = f"{_square(leaving)} == {speed2}"
            conditions[f"(v_out - v_in)^2 <= that at min_altitude {at}"] = (
                f"{chord2} <= 4*{speed2}/(1 + {speed2}/{grazing})^2"
            )
        if stop == len(mission.stops) - 1:
            if days := mission.duration_days or mission.max_duration_days:
                rule = "== duration" if mission.duration_days else "<= max_duration"
                conditions[f"time of flight {rule}"] = f"t - date_0 {rule[:2]} {self._constant('duration', days)}"
            if mission.dry_mass_kg:
                conditions["final mass >= dry_mass"] = f"{state[6]} >= {self._constant('dry', mission.dry_mass_kg)}"
        return conditions

    def _cost(self, leg: int, mass: str) -> str:
        """The part of the cost that is known at the end of a leg."""
        mission, engine, is_last = self.mission, self.mission.engines[leg], leg == len(self.days) - 2
        if mission.functional == "time":
            return "t - date_0" if is_last else "0"
        if mission.functional == "fuel":
            dropped = " - ".join(f"drop_{stop}" for stop in range(leg + 1))
            return f"launch_mass - {dropped} - {mass}" if is_last else "0"
        cost = mass if is_last else "0"
        if engine.is_weighed and mission.owners[leg] == leg:
            plant = self._constant(f"plant_{leg}", engine.plant_kg_per_n)
            sail = self._constant(f"sail_{leg}", engine.sail_share_per_lightness)
            cost += f" - {self._size(leg)}*({plant} + {sail}*m)"
        return cost

    def _body(self, stop: int) -> tuple[list[str], list[str]]:
        instant = parse_date(self.summary["departure_utc"]) + self.days[stop] * DAY_S
        r, v = self.mission.body_state(stop, instant + DIFFERENCE_S * np.array([-1, 0, 1]))
        lapse = f"{DAY_S}*({self._date(stop)} - {self._constant(f'day_{stop}', self.days[stop])})"
        r0, v0, a0 = (
            [self._constant(f"{name}_{stop}_{axis}", part) for axis, part in zip("xyz", vector, strict=True)]
            for name, vector in [("r", r[1]), ("v", v[1]), ("a", (v[2] - v[0]) / (2 * DIFFERENCE_S))]
        )
        position = [f"{r} + {lapse}*({v} + {lapse}*{a}/2)" for r, v, a in zip(r0, v0, a0, strict=True)]
        return position, [f"{v} + {lapse}*{a}" for v, a in zip(v0, a0, strict=True)]

    def _excess(self, stop: int, side: str) -> list[str]:
        """A rendezvous has no v∞ to choose, and a body without mass leaves it as it is."""
        if self.mission.stops[stop].max_v_infinity_km_s == 0:
            return ["0"] * 3
        side = "in" if stop and not self.mission.stops[stop].body.mu_km3_s2 else side
        vector = self.summary["legs"][stop - (side == "in")][f"v_infinity_{side}_km_s"]
        return [self._parameter(f"v_{side}_{stop}_{axis}", part) for axis, part in zip("xyz", vector, strict=True)]

    def _size(self, leg: int) -> str:
        own = self.summary["legs"][leg]
        name, size = ("lightness", own["lightness"]) if "lightness" in own else ("thrust", own["thrust_n"])
        return self._parameter(f"{name}_{self.mission.owners[leg]}", size)

    def _exhaust(self, leg: int) -> str:
        return self._constant(f"exhaust_{leg}", self.mission.engines[leg].exhaust_velocity_km_s or 0.0)

    def _date(self, stop: int) -> str:
        return self._parameter(f"date_{stop}", self.days[stop])

    def _parameter(self, name: str, value: Any, is_constant: bool = False) -> str:
        return self.parameters.setdefault(name, Parameter(name, float(value), is_constant=is_constant)).name

    def _constant(self, name: str, value: Any) -> str:
        return self._parameter(name, value, is_constant=True)


def _square(parts: list[str]) -> str:
    return f"({' + '.join(f'{part}^2' for part in parts)})"

"""A tour as a nonlinear program, by direct multiple shooting on the mesh of a plan."""

from dataclasses import dataclass, replace

import numpy as np

from lotraj.astro.elements import Array
from lotraj.numerics.oracle import Block, Places
from lotraj.numerics.program import Program, Solution
from lotraj.problems.tour.bodies import body_model
from lotraj.problems.tour.pieces import joint, segment
from lotraj.problems.tour.plan import Arc, Leg, Mode, Plan, State, radii
from lotraj.problems.tour.setting import SHORTEST_LEG, USUAL_ACCELERATION, Setting

LEAST_MASS = 1e-3
EFFORT_WEIGHTS = {Mode.THROTTLED: 0.6, Mode.SAIL: 10.0, Mode.COAST: 20.0}
ROUNDING = (0.02, 0.1)
"""Of the size of a relaxed impulse: with free dates, and at first."""
_LOW = np.array([0.005, -20, -20, -20, -20, -np.inf, LEAST_MASS, -np.inf])
_HIGH = np.array([500.0, 20, 20, 20, 20, np.inf, np.inf, np.inf])


@dataclass(frozen=True)
class Fidelity:
    is_relaxed: bool = False
    holds_dates: bool = False
    strictness: float = 1.0
    """Multiplies the price of an aid."""
    is_exact: bool = False
    """Whether the bodies feel their perturbations."""
    least_cosine: float = 0.12
    """Of a sail's cone angle. Edge-on, it has no slope to steer by, which makes false optima."""
    margin: float = 0.0
    """Added to the floor at the nodes, for the dips between them."""


@dataclass(frozen=True)
class _ArcPlaces:
    length: Places
    size: Places
    nodes: Places
    throttles: Places | None
    directions: Places | None
    extras: Places | None
    block: Block


class Transcription:
    def __init__(self, setting: Setting, plan: Plan, fidelity: Fidelity) -> None:
        self.setting, self.plan, self.fidelity, self.program = setting, plan, fidelity, Program()
        program, mission = self.program, setting.mission
        dates = np.clip(plan.dates, *setting.windows.T)
        self.dates = program.constant(dates) if fidelity.holds_dates else program.variable(dates, *setting.windows.T)
        launch = np.array(mission.mass_kg) / setting.mass_kg
        self.masses = np.append(
            program.variable(plan.masses[0], *launch), program.variable(plan.masses[1:], LEAST_MASS)
        )
        self.sizes = {leg: program.variable(plan.legs[leg].size, *setting.sizes[leg]) for leg in set(setting.owners)}
        self.models = [body_model(setting, stop, date, fidelity.is_exact) for stop, date in enumerate(dates)]
        self.anomalies = program.variable(np.zeros(len(dates)))
        program.add(joint("date"), np.column_stack([self.dates, self.anomalies]), np.array(self.models))
        self.v_in, self.v_out = (np.array(side) for side in zip(*map(self._stop, range(len(dates))), strict=True))
        self.legs = [self._leg(number, leg) for number, leg in enumerate(plan.legs)]
        if not fidelity.holds_dates:
            self._limit_times()
        self._add_cost()

    def read(self, solution: Solution) -> Plan:
        x = solution.x
        legs = [
            Leg(
                [self._read_arc(arc, places, solution) for arc, places in zip(leg.arcs, arcs, strict=True)],
                float(x[self.sizes[owner]]),
                self._read_impulses(x[impulses]),
                sum(_shortfall(arc, places, x) for arc, places in zip(leg.arcs, arcs, strict=True)),
            )
            for leg, (arcs, impulses), owner in zip(self.plan.legs, self.legs, self.setting.owners, strict=True)
        ]
        return Plan(x[self.dates], x[self.masses], x[self.v_in], x[self.v_out], legs, solution.cost)

    def _stop(self, stop: int) -> tuple[Places, Places]:
        program, limit = self.program, self.setting.speed_limits[stop]
        if not limit:
            return (program.constant(np.zeros(3)),) * 2
        arriving = leaving = program.variable(self.plan.v_in[stop] if stop else self.plan.v_out[stop], -10, 10)
        if np.isfinite(limit):
            program.add(joint("square"), arriving, [limit], -np.inf, 1.0)
        if 0 < stop < len(self.dates) - 1 and self.setting.grazing[stop]:
            leaving = program.variable(self.plan.v_out[stop], -10, 10)
            program.add(joint("flyby"), np.append(arriving, leaving), [self.setting.grazing[stop]], 0.0, [0.0, np.inf])
        return arriving, leaving

    def _leg(self, number: int, leg: Leg) -> tuple[list[_ArcPlaces], Places]:
        program, setting, flow = self.program, self.setting, self.setting.flows[number]
        impulses, aims = self._impulses(leg.impulses)
        arcs: list[_ArcPlaces] = []
        for index, arc in enumerate(leg.arcs):
            first = arcs[-1].nodes[-1] if arcs else None
            if first is None or len(impulses):
                time = self.dates[number] if first is None else first[State.TIME]
                first = np.append(program.variable(arc.nodes[0, :-1], _LOW[:-1], _HIGH[:-1]), time)
                if arcs:
                    places = np.concatenate([arcs[-1].nodes[-1, :-1], first[:-1], impulses[index]])
                    program.add(joint("midcourse"), places, [flow])
            timing = program.constant if self.fidelity.holds_dates else program.variable
            time = self.dates[number + 1] if arc is leg.arcs[-1] else timing(arc.nodes[-1, State.TIME])
            last = np.append(program.variable(arc.nodes[-1, :-1], _LOW[:-1], _HIGH[:-1]), time)
            nodes = np.vstack([first, program.variable(arc.nodes[1:-1], _LOW, _HIGH), last])
            arcs.append(self._arc(number, arc, nodes, leg.length))

        kicks = impulses[[0, -1]] if len(impulses) else program.constant(np.zeros((2, 4)))
        ends = [(number, arcs[0].nodes[0], self.v_out), (number + 1, arcs[-1].nodes[-1], self.v_in)]
        places = np.array(
            [
                np.hstack([node, self.anomalies[stop], excess[stop], self.masses[stop], kick])
                for (stop, node, excess), kick in zip(ends, kicks, strict=True)
            ]
        )
        numbers = [
            [*self.models[number], 1.0, setting.drops[number], flow],
            [*self.models[number + 1], -1.0, 0.0, flow],
        ]
        program.add(joint("meeting"), places, numbers)
        if setting.floor:
            inner = np.vstack([arc.nodes[1:, :6] for arc in arcs])[:-1]
            program.add(joint("floor"), inner, [setting.floor + self.fidelity.margin], 0.0, np.inf)
        return arcs, np.column_stack([impulses[:, 0], aims])

    def _impulses(self, given: Array) -> tuple[Places, Places]:
        """Their sizes and vectors, and what gives their directions."""
        program, is_relaxed = self.program, self.fidelity.is_relaxed
        sizes = program.variable(given[:, 0], -0.02 if is_relaxed else 0.0)
        impulses = np.column_stack([sizes, program.variable(given[:, :1] * given[:, 1:])])
        aims = impulses[:, 1:] if is_relaxed else program.variable(given[:, 1:], -1.1, 1.1)
        if len(given) and is_relaxed:
            program.add(joint("rounded"), impulses, [ROUNDING[self.fidelity.holds_dates]])
        elif len(given):
            program.add(joint("aimed"), np.hstack([impulses, aims]))
        return impulses, aims

    def _arc(self, leg: int, arc: Arc, nodes: Places, leg_length: float) -> _ArcPlaces:
        program, fidelity, count = self.program, self.fidelity, len(arc.throttles)
        # An arc that grew without limit would gain from the errors of its few segments.
        length = program.variable(arc.length, 0.0, arc.length + max(leg_length / 2, 3.0))
        size = program.constant(USUAL_ACCELERATION) if arc.mode is Mode.COAST else self.sizes[self.setting.owners[leg]]
        throttles = directions = extras = None
        if fidelity.is_relaxed:
            extras = program.variable(
                arc.directions * arc.throttles[:, None] * (arc.mode is Mode.THROTTLED) if arc.aids is None else arc.aids
            )
        elif arc.mode in (Mode.THROTTLED, Mode.BURN):
            throttles = program.variable(arc.throttles, float(arc.mode is Mode.BURN), 1.0)
        if arc.mode is Mode.SAIL:
            directions = program.variable(arc.directions, [fidelity.least_cosine, -1.1, -1.1], 1.1)
        elif arc.mode is not Mode.COAST and not fidelity.is_relaxed:
            directions = program.variable(arc.directions, -1.1, 1.1)
        controls = [each for each in (throttles, directions, extras) if each is not None]
        places = np.column_stack([nodes[:-1], nodes[1:], np.full(count, length), np.full(count, size), *controls])
        weight = EFFORT_WEIGHTS.get(arc.mode, 0.0) * (1.0 if arc.mode is Mode.THROTTLED else fidelity.strictness)
        numbers = [1 / count, self.setting.flows[leg], weight]
        program.add(segment(arc.mode, fidelity.is_relaxed), places, numbers)
        return _ArcPlaces(length, size, nodes, throttles, directions, extras, program.blocks[-1])

    def _limit_times(self) -> None:
        setting = self.setting
        if (close := np.flatnonzero(setting.windows[1:, 0] < setting.windows[:-1, 1] + SHORTEST_LEG / 2)).size:
            pairs = np.column_stack([self.dates[close], self.dates[close + 1]])
            self.program.add(joint("lapse"), pairs, (), SHORTEST_LEG, np.inf)
        # With one end fixed, the other's window says it all.
        if np.isfinite(setting.longest) and np.ptp(setting.windows[[0, -1]], axis=1).all():
            self.program.add(joint("lapse"), self.dates[[0, -1]], (), setting.duration or 0.0, setting.longest)

    def _add_cost(self) -> None:
        program, setting, mission = self.program, self.setting, self.setting.mission
        payload = self.masses[-1]
        for leg, size in self.sizes.items():
            if (engine := setting.engines[leg]).is_weighed:
                before, payload = payload, program.variable(0.1, 0.0 if mission.functional == "time" else -np.inf)
                plant = engine.plant_kg_per_n * setting.size_units[leg] / setting.mass_kg
                numbers = [plant, engine.sail_share_per_lightness, setting.drops[leg]]
                program.add(joint("hardware"), np.array([before, payload, size, self.masses[leg]]), numbers)
        terms = {
            "time": [(self.dates[0], -1.0), (self.dates[-1], 1.0)],
            "fuel": [(self.masses[0], 1.0), (self.masses[-1], -1.0)],
            "payload": [(payload, -1.0)],
        }[mission.functional]
        program.add(
            joint("price"), np.array([[place] for place, _ in terms]), [[setting.cost_scale * s] for _, s in terms]
        )
        # Where the cost is the final mass already, a shortfall is better told in kilograms than as no solution.
        if mission.dry_mass_kg and not (mission.functional == "fuel" and mission.mass_kg.is_fixed):
            program.low[self.masses[-1]] = mission.dry_mass_kg / setting.mass_kg

    def _read_impulses(self, found: Array) -> Array:
        sizes = np.linalg.norm(found[:, 1:], axis=1) if self.fidelity.is_relaxed else found[:, 0]
        return np.column_stack([sizes, _unit(found[:, 1:])])

    def _read_arc(self, arc: Arc, places: _ArcPlaces, solution: Solution) -> Arc:
        x, throttles, directions = solution.x, arc.throttles, arc.directions
        aids = None if places.extras is None or arc.mode is Mode.THROTTLED else x[places.extras]
        if places.extras is not None and aids is None:
            throttles, directions = np.linalg.norm(x[places.extras], axis=1), _unit(x[places.extras])
        return replace(
            arc,
            length=float(x[places.length]),
            nodes=x[places.nodes],
            aids=aids,
            throttles=throttles if places.throttles is None else x[places.throttles],
            directions=directions if places.directions is None else _unit(x[places.directions]),
            costates=_costates(places.block, solution) / self.setting.cost_scale,
        )


def _costates(block: Block, solution: Solution) -> Array:
    """The multipliers of the segments' defects are the costates at their ends. The first segment carries them back."""
    element, size = block.element, len(State)
    ends, jacobian = solution.multipliers[block.rows[:, :size]], np.zeros((element.rows + 1, block.places.shape[1]))
    jacobian[*element.slope_cells] = element.slopes(solution.x[block.places[:1]], block.numbers[:1])[0]
    return np.vstack([-ends[0] @ jacobian[:size, :size], ends])


def _shortfall(arc: Arc, places: _ArcPlaces, x: Array) -> float:
    if places.extras is None:
        return 0.0
    beyond = np.maximum(np.linalg.norm(x[places.extras], axis=1) - (arc.mode is Mode.THROTTLED), 0.0)
    beyond /= radii(x[places.nodes[:-1]]) ** 2 if arc.mode is Mode.SAIL else 1.0
    return float(x[places.size] * beyond @ np.diff(x[places.nodes[:, State.TIME]]))


def _unit(vectors: Array) -> Array:
    vectors = vectors + np.array([0.0, 1e-100, 0.0])
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)

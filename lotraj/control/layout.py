"""The order of every vector of the shooting core, and its units.

All is nondimensional: μ = 1, the initial mass is 1, and the unit of length is near the size of the orbits.
In place of the mass, the state holds what the engine has *spent*: the Δv of a constant-thrust engine, or
∫a²dt/(2·THRUST) for a power-limited one. Unlike the mass, it stays well scaled at any exhaust velocity.
"""

from enum import Enum, IntEnum, auto


class _Index(IntEnum):
    @staticmethod
    def _generate_next_value_(name: str, start: int, count: int, last_values: list[int]) -> int:
        return count


class Law(Enum):
    """How the engine answers the primer vector."""

    POWER_LIMITED = "power"
    ALWAYS_ON = "always"
    SMOOTHED = "smoothed"
    SWITCHED = "switched"


class Y(_Index):
    """States and costates. The full model runs in true longitude, and CLOCK is time. The averaged one runs in
    time, and CLOCK is mean longitude."""

    P = auto()
    EX = auto()
    EY = auto()
    IX = auto()
    IY = auto()
    CLOCK = auto()
    SPENT = auto()
    PSI_P = auto()
    PSI_EX = auto()
    PSI_EY = auto()
    PSI_IX = auto()
    PSI_IY = auto()
    PSI_L = auto()
    PSI_SPENT = auto()


ELEMENTS = slice(Y.P, Y.IY + 1)
COSTATES = slice(Y.PSI_P, Y.PSI_SPENT + 1)


class Param(_Index):
    """Run-time inputs of the equations of motion."""

    THRUST = auto()
    """Initial acceleration; for a power-limited engine, acceleration per unit of primer."""
    FLOW = auto()
    """One over the exhaust velocity."""
    SMOOTHING = auto()
    """Width ε of a smoothed switch."""
    FLOOR = auto()
    """η in |A| = √(A² + η²). A large one makes a constant-thrust engine steer like a power-limited one."""
    BIAS = auto()
    """β in the switching function |A| + ψ_spent + β·cos 2L. It breaks the tie where any place to thrust is as good."""
    ARC_START = auto()
    ARC_END = auto()
    """The eccentric longitudes between which the averaged model takes its mean."""
    DELAY = auto()
    """The time of departure. The clock counts from there."""
    STRENGTH = auto()
    TESSERALS = auto()
    """A factor on all perturbations, and the weight of the tesseral harmonics in the costate equations."""
    ON = auto()
    """The mode of the first switching function. Those of a model's further ones follow it."""


class Seen(_Index):
    """What can be observed at a point of a path. First comes a vector along the thrust: the primer, but for a sail."""

    RADIAL = auto()
    TRANSVERSE = auto()
    NORMAL = auto()
    SWITCHING = auto()
    HAMILTONIAN = auto()
    LONGITUDE_RATE = auto()
    BEST_HAMILTONIAN = auto()
    """H with each mode set by the sign of its switching function, whatever the parameters say."""
    ACCELERATION = auto()
    RUNNING = auto()
    SETTING = auto()
    """The fraction of the power or of the exhaust velocity, or a stepped engine's level."""
    LIGHT = auto()


class Element(_Index):
    """The elements of an end, as the mission gives them."""

    LOG_SIZE = auto()
    E = auto()
    INCLINATION = auto()
    RAAN = auto()
    ARGP = auto()
    ANOMALY = auto()


class Var(IntEnum):
    """Every number that defines a shot. A stage picks its unknowns among them, and moves others."""

    PSI_P, PSI_EX, PSI_EY, PSI_IX, PSI_IY, PSI_L, PSI_SPENT = range(7)
    LOG_THRUST, FLOW, LOG_SMOOTHING, LOG_FLOOR, BIAS, STRENGTH, TESSERALS = range(7, 14)
    COAST_STRENGTH = 14
    """From 0, where the ends coast under the central force alone, to 1, where they feel all forces."""
    LOG_NORM = 15
    """The length at which the initial costates are held."""
    KICK = 16
    """Four numbers, added to ex and ey at the start and at the target."""
    LOG_DURATION, DELAY = 20, 21
    START_LONGITUDE, END_LONGITUDE = 22, 23
    """For an end that moves, what is added to its own longitude: whole turns, in a solution."""
    START = 24
    TARGET = START + len(Element)


VARIABLES = Var.TARGET + len(Element)
INITIAL_COSTATES = slice(Var.PSI_P, Var.PSI_SPENT + 1)
KICKS = slice(Var.KICK, Var.KICK + 4)
GEOMETRY = slice(Var.LOG_DURATION, VARIABLES)
"""The variables that move an end."""


class Form(_Index):
    """How an end reads its elements. p = size·(1 + PLUS·e)·(1 − MINUS·e)."""

    PLUS = auto()
    MINUS = auto()
    E_IS_VECTOR = auto()
    """E and ARGP hold e·cos(argp) and e·sin(argp), which stay regular at e = 0."""
    IS_POINT = auto()
    """The anomaly fixes the longitude, and the longitude variable only picks the turn."""
    ANOMALY_IS_ECCENTRIC = auto()
    ANOMALY_IS_MEAN = auto()
    MOVES = auto()
    """The end is a coasting object, and its elements come from its track."""


TRACK = 1 + 2 * 18
"""Numbers that describe an end's motion: a time, then what its two-body and its perturbed track give there."""


class Setting(IntEnum):
    """Constants of a shot."""

    AVERAGED = 0
    ENDS_ARE_TIED = 1
    """Each end's longitude follows the other's, so that the longitude variables differ by the angular range."""
    AXES = 2
    """Nine numbers: the rows of the rotation from the mission's axes to the solver's."""
    NORM_WEIGHTS = 11
    START_FORM = 17
    TARGET_FORM = START_FORM + len(Form)
    START_TRACK = TARGET_FORM + len(Form)
    TARGET_TRACK = START_TRACK + TRACK


SETTINGS = Setting.TARGET_TRACK + TRACK


class Row(IntEnum):
    """What a shot gives: its misses, its possible costs, and the slopes of the cost."""

    MISS_P, MISS_EX, MISS_EY, MISS_IX, MISS_IY, MISS_CLOCK, MISS_NORM = range(7)
    PSI_SPENT, SPENT, LOG_SPENT, LOG_DURATION, LOG_THRUST = range(7, 12)
    SLOPES = 12
    """The transversality terms, one for each variable of GEOMETRY."""
    STEERING_HAMILTONIAN = SLOPES + GEOMETRY.stop - GEOMETRY.start
    """H at the end, less the price of what the engine spends and less ψ·ẋ of a moving target. Not differentiated."""
    PACE = STEERING_HAMILTONIAN + 1
    """The rate of the full model's longitude at the end. Not differentiated."""


ROWS = Row.PACE + 1


def slope_row(variable: Var) -> int:
    return Row.SLOPES + variable - GEOMETRY.start

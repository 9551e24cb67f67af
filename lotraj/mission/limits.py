"""The limits on a mission. Each is well above real use, and is listed in docs/mission.md."""

from lotraj.astro.bodies import G0_M_S2, LIGHT_KM_S

MAX_FILE_BYTES = 128 * 1024
MAX_PIPE_WAIT_S = 10.0
MAX_NESTING = 16
MAX_VALUES = 10_000
"""Keys and values in a file, counting again all that an alias repeats."""
MAX_TEXT_LENGTH = 200
"""Characters in a name or a quantity."""
MAX_PATH_LENGTH = 4096
MAX_REPORTED_ERRORS = 30

MAX_REVOLUTIONS = 20_000
MAX_ROWS = 2_000_000
MAX_SAMPLES_PER_REVOLUTION = 100_000
MAX_SAMPLES = 100_000
MAX_ECCENTRICITY = 0.9999
MAX_STEERING_STATES = 12
MAX_BODY_TURNS = 30
MAX_RELATIVE_ORBITS = 100
MAX_INERTIA_KG_M2 = 1e15
MAX_INERTIA_RATIO = 1e6
MAX_RATE_DEG_S = 1e5
MAX_MAGNITUDE = 1e15
MAX_LEVELS = 16
MAX_EXPONENT = 20.0
MAX_FAILURE_RATE = 1e9
MAX_PRICE = 1e6
LEAST_PROBABILITY = 1e-9

# Lowest and highest magnitudes, which keep the solver's nondimensional numbers far from overflow.
MASS_KG = (1e-6, 1e12)
THRUST_N = (1e-9, 1e9)
POWER_W = (1e-6, 1e15)
EXHAUST_VELOCITY_KM_S = (1e-3, LIGHT_KM_S)
ISP_S = (1.0, 1000 * LIGHT_KM_S / G0_M_S2)
SPECIFIC_MASS_KG_KW = (1e-6, 1e6)
ACCELERATION_M_S2 = (1e-12, 1e3)
LIGHTNESS = (1e-6, 2.0)
NONDIMENSIONAL = (1e-9, 1e9)
LENGTH_KM = (1e-3, 1e12)
MU_KM3_S2 = (1e-12, 1e13)
DURATION_DAYS = (1e-6, 1e6)
WAIT_DAYS = (0.0, DURATION_DAYS[1])
ANGLE_DEG = (-3600.0, 3600.0)
ANGULAR_RANGE_DEG = (1e-3, 360.0 * MAX_REVOLUTIONS)
TOLERANCE = (1e-13, 1e-6)
NEGLIGIBLE = 1e-30
"""A smaller magnitude is read as zero."""

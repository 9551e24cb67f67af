"""The named central bodies, and the constants that all of lotraj shares."""

from dataclasses import dataclass

AU_KM = 149597870.7
DAY_S = 86400.0
G0_M_S2 = 9.80665
LIGHT_KM_S = 299792.458
GEO_RADIUS_KM = 42164.17


@dataclass(frozen=True)
class Body:
    """A central body. `name` is None for one that the user gives by its numbers."""

    name: str | None
    mu_km3_s2: float
    radius_km: float


# μ is EGM96's for the Earth and DE421's for the rest, whole systems for the planets with moons.
# The radii are equatorial: WGS 84 for the Earth, the IAU's for the rest.
BODIES = {
    name: Body(name, mu_km3_s2, radius_km)
    for name, mu_km3_s2, radius_km in [
        ("sun", 132712440040.944, 695700.0),
        ("mercury", 22032.09, 2440.53),
        ("venus", 324858.592, 6051.8),
        ("earth", 398600.4415, 6378.137),
        ("moon", 4902.800076, 1737.4),
        ("mars", 42828.375214, 3396.19),
        ("jupiter", 126712764.8, 71492.0),
        ("saturn", 37940585.2, 60268.0),
        ("uranus", 5794548.6, 25559.0),
        ("neptune", 6836535.0, 24764.0),
        ("pluto", 977.0, 1188.3),
    ]
}

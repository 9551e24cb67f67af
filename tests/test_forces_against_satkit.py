"""The accelerations and the coasts, against the independent model of `reference_forces`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference_forces import DAY_S, MU, Reference
from support import SHORT, mission_from

from lotraj.astro.bodies import BODIES
from lotraj.astro.elements import Classical, classical_to_cartesian
from lotraj.astro.forces.coast import perturbed_coast
from lotraj.astro.forces.surroundings import Forces, Surroundings
from lotraj.astro.timescales import parse_date
from lotraj.numerics.fields import Field
from lotraj.numerics.library import load_library
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.setup import Transfer

UTC = "2021-03-04T05:06:07"
BOTH = ("sun", "moon")
LENGTH_KM = 10_000.0


def accelerations(seconds, places, degree=0, order=0, bodies=()):
    """In km/s², from the kernel that coasts."""
    time_s = np.sqrt(LENGTH_KM**3 / MU["earth"])
    forces = Forces(BODIES["earth"], degree, order, bodies, np.eye(3))
    surroundings = Surroundings(forces, np.eye(3), LENGTH_KM, parse_date(UTC), (0.0, max(seconds) / time_s))
    library = load_library("lotraj.astro.forces.compiled.coasting")
    field = surroundings.around(Field(library.address("coast")), Field(library.address("locate")), lanes=0)
    states = np.pad(np.divide(places, LENGTH_KM), ((0, 0), (0, 3)))
    return field(np.divide(seconds, time_s)[:, None], states, [1.0], 6)[:, 3:] * LENGTH_KM / time_s**2


def relative_errors(ours, theirs):
    return np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)


def scattered(count):
    """Times within a month, and places from the ground to beyond GEO."""
    random = np.random.default_rng(1)
    directions = random.normal(size=(count, 3))
    radii = np.geomspace(6378.2, 90_000, count) / np.linalg.norm(directions, axis=1)
    return random.uniform(0, 30 * DAY_S, count), directions * radii[:, None]


@pytest.mark.parametrize(("degree", "order"), [(2, 0), (2, 2), (8, 0), (8, 3), (8, 8), (40, 40), (70, 0), (70, 70)])
def test_geopotential_everywhere_and_over_the_poles(degree, order):
    reference, (seconds, places) = Reference(UTC, 30, degree, order), scattered(120)
    polar = [[aside, 0.0, height] for aside in (0.0, 1e-9, 1e-3, 10.0) for height in (6400.0, -6400.0, 7200.0)]
    for k, place in enumerate(polar):
        places[-1 - 2 * k] = place @ reference.earth_fixed_axes(seconds[-1 - 2 * k])
    theirs = np.array([reference.acceleration(*point) for point in zip(seconds, places, strict=True)])
    assert relative_errors(accelerations(seconds, places, degree, order), theirs).max() < 1e-12


@pytest.mark.parametrize("bodies", [("sun",), ("moon",), BOTH], ids="+".join)
def test_third_bodies_with_the_indirect_term(bodies):
    reference, (seconds, places) = Reference(UTC, 30, bodies=bodies), scattered(60)
    theirs = np.array([reference.acceleration(*point) for point in zip(seconds, places, strict=True)])
    ours, central = accelerations(seconds, places, bodies=bodies), accelerations(seconds, places)
    assert relative_errors(ours, theirs).max() < 1e-12
    assert relative_errors(ours - central, theirs - central).max() < 1e-7


@pytest.fixture(scope="module", params=[(26_600, 0.72, 63, 20), (42_164, 0.001, 4, 8)], ids=["molniya", "geo"])
def coast(request):
    """A mission that waits ten days, the object's first state, and its last by the reference."""
    a, e, i, degree = request.param
    mission = mission_from(
        SHORT,
        epoch=UTC,
        initial_orbit={"a": a, "e": e, "i": i, "raan": 40, "argp": 250, "true_anomaly": 100},
        departure_delay=10,
        perturbations={"geopotential": degree, "sun": True, "moon": True},
    )
    elements = Classical(a * (1 - e**2), e, *np.radians([i, 40, 250, 100]))
    first = np.concatenate(classical_to_cartesian(elements, MU["earth"]))
    return mission, first, Reference(UTC, 10, degree, degree, BOTH).coast(first, 0.0, 10 * DAY_S)


def test_ten_days_of_the_cartesian_coast_and_back(coast):
    mission, first, last = coast
    degree = mission.perturbations.degree
    forces = Forces(BODIES["earth"], degree, degree, BOTH, np.eye(3))
    r, v = perturbed_coast(first[:3], first[3:], forces, mission.epoch, 10 * DAY_S)
    assert np.linalg.norm(r - last[:3]) < 1e-3
    back, _ = perturbed_coast(r, v, forces, mission.epoch + 10 * DAY_S, -10 * DAY_S)
    assert np.linalg.norm(back - first[:3]) < 1e-3


def test_ten_days_of_the_equinoctial_track(coast):
    mission, _, last = coast
    transfer = Transfer(mission, Monitor())
    p, ex, ey, ix, iy, longitude = transfer.scene.track(0, False, True)(transfer.window[0])[0]
    node, apse = np.arctan2(iy, ix), np.arctan2(ey, ex)
    i = 2 * np.arctan(np.hypot(ix, iy))
    elements = Classical(p * transfer.units.length_km, np.hypot(ex, ey), i, node, apse - node, longitude - apse)
    r, _ = classical_to_cartesian(elements, MU["earth"])
    assert np.linalg.norm(r @ transfer.axes - last[:3]) < 1e-3


def test_the_rates_of_a_track_are_those_of_its_values(coast):
    track, step = Transfer(coast[0], Monitor()).scene.track(0, False, True), 1e-4
    for time in (0.3, 5.0, 21.7):
        slopes = (track(time + step) - track(time - step)) / (2 * step)
        assert_allclose(track(time)[1:], slopes[:2], rtol=1e-4, atol=1e-7)

"""The OEM as the `oem` package reads and interpolates it, against the dense tables of a separate solve."""

import erfa
import numpy as np
import pytest
from astropy.time import Time, TimeDelta
from astropy.utils import iers
from numpy.testing import assert_allclose
from oem import OrbitEphemerisMessage
from scipy.spatial.transform import Rotation
from support import FUNCTIONALS, ROOT, SHORT, columns, invoke, mission_from, orbit, shipped, solved

import lotraj
from lotraj.astro.bodies import BODIES
from lotraj.astro.forces.coast import kepler_coast
from lotraj.results.stored import open_result

EPOCH = "2021-03-04T05:06:07"
SPARSE = {"output": {"samples_per_revolution": 4}}


@pytest.fixture(autouse=True)
def _offline():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


def exported(result, folder, *options):
    result.save(folder / "result")
    outcome = invoke("export", folder / "result", "--format", "oem", "-o", folder / "out.oem", *options)
    assert outcome.exit_code == 0, outcome.output
    return OrbitEphemerisMessage.open(folder / "out.oem")


def worst_miss_m(message, dense, departure, turn=None, count=80):
    """At rows drawn at random, and at those beside the switches, where a polynomial is at its worst."""
    rows = dense.trajectory
    switches = np.flatnonzero(np.diff(rows["time_days"]) == 0)[:20]
    chosen = [
        *np.random.default_rng(1).integers(1, len(rows["time_days"]) - 1, count),
        *(switches - 1),
        *(switches + 2),
    ]
    chosen = np.clip(chosen, 1, len(rows["time_days"]) - 2)
    times = departure + TimeDelta(rows["time_days"][chosen], format="jd")
    wanted = columns(rows, "x_km y_km z_km vx_km_s vy_km_s vz_km_s")[chosen].reshape(-1, 2, 3)
    wanted = wanted if turn is None else wanted @ turn.T
    found = np.array([(state.position, state.velocity) for state in map(message, times)])
    assert_allclose(found[:, 1], wanted[:, 1], atol=1e-5)
    return 1e3 * np.linalg.norm(found[:, 0] - wanted[:, 0], axis=1).max()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        FUNCTIONALS["power"]
        | {"initial_orbit": orbit("initial_orbit", e=0.93), "target_orbit": orbit("target_orbit", a=2e5, e=0.9)}
        | {"duration": 30},
    ],
    ids=["switches", "eccentric"],
)
def test_interpolation_is_within_ten_metres_however_few_the_rows(changes, tmp_path):
    sparse = solved(**changes, **SPARSE)
    dense = lotraj.solve(mission_from(SHORT, **changes, output={"samples_per_revolution": 997}))
    message = exported(sparse, tmp_path, "--epoch", EPOCH)
    assert worst_miss_m(message, dense, Time(EPOCH)) < 10


def test_a_heliocentric_flight_is_within_ten_metres(tmp_path):
    dense = lotraj.solve(shipped("earth-mars", "samples_per_revolution=997"))
    message = exported(lotraj.solve(shipped("earth-mars"), guess=dense), tmp_path, "--epoch", EPOCH)
    head = message.segments[0].metadata
    assert (head["CENTER_NAME"], head["REF_FRAME"]) == ("SUN", "ICRF")
    assert worst_miss_m(message, dense, Time(EPOCH), count=50) < 10


def test_a_segment_for_each_arc(short, tmp_path):
    segments = exported(short, tmp_path, "--epoch", EPOCH, "--object-id", "2021-001A").segments
    time = short.trajectory["time_days"]
    edges = [0, *time[np.flatnonzero(np.diff(short.controls["thrust_n"]))], time[-1]]
    for key, days in (("START_TIME", edges[:-1]), ("STOP_TIME", edges[1:])):
        assert_allclose([(segment.metadata[key] - Time(EPOCH)).jd for segment in segments], days, rtol=0, atol=1e-10)
    keys = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
    assert [segments[-1].metadata[key] for key in keys] == ["short", "2021-001A", "EARTH", "GCRF", "UTC"]


@pytest.mark.parametrize("frame", ["ecliptic", "true-of-date"])
def test_frame_wait_and_forces_of_a_dated_mission(frame, tmp_path):
    dated = {"epoch": EPOCH, "frame": frame, "departure_delay": 0.3, "perturbations": {"geopotential": "J2"}}
    result = solved(**FUNCTIONALS["power"], **dated, output={"samples_per_revolution": 97})
    turn = Rotation.from_euler("x", 84381.448 / 3600, degrees=True).as_matrix()
    turn = turn if frame == "ecliptic" else erfa.pnm06a(Time(EPOCH).tt.jd1, Time(EPOCH).tt.jd2).T
    departure = Time(EPOCH) + TimeDelta(0.3, format="jd")
    assert worst_miss_m(exported(result, tmp_path), result, departure, turn, 20) < 10
    assert "own epoch" in invoke("export", tmp_path / "result", "--epoch", EPOCH).stderr


@pytest.mark.parametrize("system", [None, "utc", "TAI", "TDB"])
def test_time_systems_across_a_leap_second(short, tmp_path, system):
    message = exported(short, tmp_path, "--epoch", "2016-12-30", *(["--time-system", system] if system else []))
    assert message.segments[0].metadata["TIME_SYSTEM"] == (system or "TT").upper()
    assert worst_miss_m(message, short, Time("2016-12-30"), count=10) < 10


def test_names_stay_one_line_of_ascii(folder):
    text = invoke("export", folder, "--epoch", EPOCH, "--object-name", "Tügé\nMETA_STOP [1] ∆" + "x" * 300).stdout
    assert text.isascii() and max(map(len, text.splitlines())) <= 254
    assert "\nOBJECT_NAME = Tuge META_STOP 1 xxx" in text


def test_only_an_earlier_export_is_overwritten(folder):
    target, before = folder / "out.oem", (folder / "controls.csv").read_bytes()
    for epoch in (EPOCH, "2022-01-01"):
        assert invoke("export", folder, "--epoch", epoch, "-o", target).exit_code == 0
    assert "START_TIME = 2022-01-01T00" in target.read_text()
    for path in (folder / "controls.csv", folder, target / "below"):
        assert invoke("export", folder, "--epoch", EPOCH, "-o", path).exit_code == 2
    assert (folder / "controls.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, [], "--epoch"),
        ({}, ["--epoch", "soon"], "ISO 8601"),
        ({"solver": {"model": "averaged"}}, ["--epoch", EPOCH], "solver.model: full"),
        ({"central_body": {"mu": 390000, "radius": 6000}}, ["--epoch", EPOCH], "--center"),
        (
            FUNCTIONALS["time"] | {"engine": {"thrust": 4, "isp": 2000}, "target_orbit": orbit("initial_orbit")},
            [],
            "no time",
        ),
    ],
)
def test_refusals(changes, options, message, tmp_path):
    solved(**FUNCTIONALS["power"] | changes).save(tmp_path)
    outcome = invoke("export", tmp_path, "-o", tmp_path / "out.oem", *options)
    assert outcome.exit_code == 2 and message in outcome.stderr
    assert not (tmp_path / "out.oem").exists()


def test_a_tampered_result_is_not_exported(folder):
    pieces = np.load(folder / "steering.npy")
    pieces[:, 3] += 0.01
    np.save(folder / "steering.npy", pieces)
    outcome = invoke("export", folder, "--epoch", EPOCH)
    assert (outcome.exit_code, outcome.stdout) == (3, "")


def test_a_tour_is_within_ten_metres_of_its_rows_and_of_a_coast_between_them(tmp_path):
    result = open_result(ROOT / "tests/results/tour")
    message, rows, departure = exported(result, tmp_path), result.trajectory, Time(result.summary["departure_utc"][:-1])
    assert worst_miss_m(message, result, departure) < 10

    coasting = np.flatnonzero((result.controls["thrust_n"][:-1] == 0) & (np.diff(rows["time_days"]) > 0))
    assert len(coasting) > 10
    for row in coasting[::4]:
        # The rows are consistent only to the optimiser's tolerance, so the coast is the mean of those from both sides.
        days, states = rows["time_days"][row : row + 2], columns(rows, "x_km y_km z_km vx_km_s vy_km_s vz_km_s")[row:]
        halves = zip(states, np.diff(days) * [43200, -43200], strict=False)
        middle = np.mean([kepler_coast(y[:3], y[3:], BODIES["sun"].mu_km3_s2, seconds)[0] for y, seconds in halves], 0)
        found = message(departure + TimeDelta(days.mean(), format="jd")).position
        assert np.linalg.norm(found - middle) < 0.01

"""An OPM's frame, centre and time system are honoured or refused."""

import math
from pathlib import Path

import numpy as np
import pytest

from lotraj.astro.catalog.reader import read_opm
from lotraj.astro.catalog.records import StateMessage
from lotraj.astro.timescales import parse_date
from lotraj.errors import InputError

FOLDER = Path(__file__).parent / "catalogs"
TEXT = (FOLDER / "tug.opm").read_text()
TUG = StateMessage("TUG (2026-001A)", "earth", parse_date("2026-05-01"), (40000, 12000, 500), (-0.9, 2.95, 0.1))


@pytest.fixture
def read(tmp_path):
    def write_and_read(text):
        (tmp_path / "state").write_text(text)
        return read_opm(tmp_path / "state")

    return write_and_read


@pytest.mark.parametrize("name", ["tug.opm", "tug.xml"])
def test_both_notations(name):
    assert read_opm(FOLDER / name) == TUG


@pytest.mark.parametrize(
    ("frame", "position_km"),
    [
        ("EME2000", [40000.00081, 11999.99715, 500.00362]),
        ("ECLIPJ2000", [40000.0, 10810.89617, 5232.0669]),
        ("MOD", [40071.10677, 11764.28175, 397.58894]),
        ("TOD", [40071.40108, 11763.3104, 396.66615]),
        ("TEME", [40071.11328, 11764.29069, 396.66686]),
        ("ITRF-97", [-23772.18685, -34333.90514, 562.2189]),
    ],
)
def test_frames_against_skyfield(frame, position_km, read):
    assert read(TEXT.replace("GCRF", frame)).position_km == pytest.approx(position_km, abs=1e-4)


def test_a_frame_epoch_freezes_the_frame(read):
    frozen = read(TEXT.replace("GCRF", "MOD\nREF_FRAME_EPOCH = 2000-01-01T11:58:55.816"))
    assert frozen == read(TEXT.replace("GCRF", "EME2000"))


def test_a_state_at_rest_over_the_earth_turns_with_it(read):
    at_rest = TEXT.replace("GCRF", "ITRF2014").replace("-0.9", "0").replace("2.95", "0").replace("= 0.1", "= 0")
    state = read(at_rest)
    assert np.linalg.norm(state.velocity_km_s) == pytest.approx(math.hypot(40000, 12000) * 7.292115e-5)
    assert np.cross(state.position_km, state.velocity_km_s)[2] > 0
    assert "can move it by 2.7 km" in state.warnings[0]


@pytest.mark.parametrize(("scale", "earlier_s"), [("TAI", 37), ("GPS", 18), ("TT", 69.184), ("TDB", 69.1855)])
def test_time_systems(scale, earlier_s, read):
    assert TUG.epoch - read(TEXT.replace("UTC", scale)).epoch == pytest.approx(earlier_s, abs=1e-4)


def test_manoeuvres_are_warned_of(read):
    burn = "MAN_EPOCH_IGNITION = 2026-05-02T00:00:00\nMAN_DV_1 = 0.01\n"
    assert "the 2 manoeuvres from line 15 on will not be flown" in read(TEXT + 2 * burn).warnings[0]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (TEXT.replace("GCRF", "RTN"), "line 6: REF_FRAME 'RTN' is not supported"),
        (TEXT.replace("GCRF", "TOD").replace("EARTH", "MARS"), "line 6: REF_FRAME 'TOD' is not supported about MARS"),
        (TEXT.replace("EARTH", "EARTH BARYCENTER"), "line 5: CENTER_NAME is 'EARTH BARYCENTER'"),
        (TEXT.replace("UTC", "UT1"), "line 7: TIME_SYSTEM 'UT1' is not supported"),
        (TEXT.replace("REF_FRAME", "FRAME"), "line 1: REF_FRAME is missing"),
        (TEXT.replace("500.0 [km]", "500.0 [m]"), "line 11: Z is in 'm'"),
        (TEXT.replace("500.0", "5e300"), "line 11: Z is beyond"),
        (TEXT + TEXT, "line 15: a second message"),
        ((FOLDER / "three.kvn").read_text(), "an OMM, not an OPM"),
        ((FOLDER / "three.tle").read_text(), "holds no OPM"),
    ],
)
def test_what_cannot_be_honoured_is_refused(text, says, read):
    with pytest.raises(InputError, match=says):
        read(text)

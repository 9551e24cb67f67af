"""Missions with dates: epochs, frames, perturbations, rendezvous, and objects as ends."""

import json
import math
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import jsonschema
import numpy as np
import pytest

from lotraj.astro.elements import Classical, classical_to_cartesian
from lotraj.astro.frames import to_gcrf
from lotraj.astro.timescales import parse_date
from lotraj.errors import InputError
from lotraj.mission import Perturbations, from_document, json_schema, load, to_document
from lotraj.mission.document import to_yaml

ROOT = Path(__file__).parent.parent
HEO, DEBRIS, CATALOG, MARS = (
    ROOT / f"missions/{name}.yaml" for name in ("heo25-fuel", "debris-fuel", "debris-catalog", "earth-mars-rendezvous")
)
# As the shipped missions see it.
FILES = "../tests/catalogs"
DATED = "epoch=2026-05-01"


def gcrf_state(orbit, mission):
    shape = dict(orbit.shape)
    angles = np.radians([orbit.i_deg, orbit.raan_deg, orbit.argp_deg, orbit.anomaly_deg])
    state = classical_to_cartesian(Classical(shape["p"], shape["e"], *angles), mission.central_body.mu_km3_s2)
    return [to_gcrf(mission.frame, mission.epoch) @ vector for vector in state]


def test_a_rendezvous_resolves_to_its_dates():
    mission = load(DEBRIS)
    assert (mission.kind, mission.departure_window_days, mission.departure_delay_days) == ("rendezvous", 1, None)
    assert mission.epoch - mission.target_orbit.epoch == pytest.approx(30 * 86400 - 36 * 60 - 53.9, abs=1e-6)
    assert mission.initial_orbit.epoch is None
    assert not mission.perturbations


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("{geopotential: J2}", Perturbations(2, 0)),
        ("{geopotential: 8, moon: Yes}", Perturbations(8, 8, moon=True)),
        ("{geopotential: 70 × 12, sun: TRUE, moon: off}", Perturbations(70, 12, sun=True)),
        ("{geopotential: none}", Perturbations()),
    ],
)
def test_perturbations(written, expected):
    assert load(HEO, [DATED, f"perturbations={written}"]).perturbations == expected


@pytest.mark.parametrize("frame", ["gcrf", "true-of-date", "ecliptic"])
def test_a_tle_in_each_frame_against_skyfield(frame):
    mission = load(CATALOG, [f"frame={frame}"])
    position, velocity = gcrf_state(mission.target_orbit, mission)
    assert position == pytest.approx([41927.888872, 2854.267518, -3355.215211], abs=1e-5)
    assert velocity == pytest.approx([-0.198460693, 3.066499436, 0.105210861], abs=1e-8)
    assert (mission.target_orbit.label, mission.target_orbit.epoch) == ("ATS 1 (NORAD 2608)", None)
    assert mission.warnings == ()


def test_a_planet_against_skyfield():
    mission = load(MARS, [DATED])
    mars = mission.target_orbit
    assert gcrf_state(mars, mission)[0] == pytest.approx([207874786.1401, -2313507.6291, -6667780.8702], abs=1e-3)
    assert (mars.body, mars.label, round(mars.i_deg, 2)) == ("mars", "Mars", 1.85)


def test_an_opm_keeps_its_own_epoch():
    mission = load(CATALOG, [f"initial_orbit.opm={FILES}/tug.xml", "epoch=2026-05-03", "frame=true-of-date"])
    assert gcrf_state(mission.initial_orbit, mission)[0] == pytest.approx([40000, 12000, 500], abs=1e-8)
    assert mission.initial_orbit.epoch == parse_date("2026-05-01")


def test_geo_is_in_the_equator_whatever_the_frame():
    geo = load(HEO, ["frame=ecliptic", "target_orbit=geo"]).target_orbit
    i, raan = math.radians(geo.i_deg), math.radians(geo.raan_deg)
    normal = [math.sin(i) * math.sin(raan), -math.sin(i) * math.cos(raan), math.cos(i)]
    assert to_gcrf("ecliptic") @ normal == pytest.approx([0, 0, 1])


@pytest.mark.parametrize(
    ("path", "overrides"), [(CATALOG, []), (MARS, []), (CATALOG, [f"target_orbit.opm={FILES}/tug.opm"])]
)
def test_the_target_of_a_transfer_is_the_objects_orbit(path, overrides):
    point = load(path, overrides).target_orbit
    orbit = load(path, [*overrides, "kind=transfer"]).target_orbit
    assert point.anomaly_deg is not None
    assert orbit == replace(point, anomaly_deg=None, epoch=None, body=None)


def test_a_delay_replaces_the_files_window_and_needs_no_date_in_a_transfer():
    mission = load(DEBRIS, ["departure_delay=6 h"])
    assert (mission.departure_window_days, mission.departure_delay_days) == (None, 0.25)
    assert load(HEO, ["departure_window=0"]).departure_window_days == 0


@pytest.mark.parametrize(
    ("path", "overrides"),
    [
        (HEO, ["epoch=2016-12-31T23:59:60.25Z", "geopotential=J2", "target_orbit=geo", "frame=true-of-date"]),
        (HEO, ["epoch=2030-03-04T05:06:07.123456789 TDB", "initial_orbit.epoch=2030-03-01 TT", "departure_delay=1"]),
        (DEBRIS, ["revolutions=20", "target_orbit.label=ATS 1"]),
        (DEBRIS, ["solver.model=averaged"]),
        (MARS, ["kind=transfer"]),
        (CATALOG, [f"initial_orbit.opm={FILES}/tug.opm", "frame=ecliptic"]),
        (CATALOG, [f"target_orbit.opm={FILES}/tug.opm", "kind=transfer"]),
        (CATALOG, [f"target_orbit={{catalog: {FILES}/three.tle, norad: J2345}}"]),
        (CATALOG, [f"initial_orbit={{catalog: {FILES}/three.xml, norad: 00777}}", "kind=transfer"]),
    ],
)
def test_the_written_mission_is_exact_and_needs_no_other_file(path, overrides, tmp_path):
    mission = load(path, overrides)
    document = json.loads(json.dumps(to_document(mission)))
    jsonschema.validate(document, json_schema())
    assert from_document(document, "summary.json") == mission
    (tmp_path / "again.yaml").write_text(to_yaml(mission))
    assert load(tmp_path / "again.yaml") == mission


@pytest.mark.parametrize("suffix", ["tle", "json"])
def test_a_new_epoch_propagates_the_written_mission_afresh(suffix, tmp_path):
    target = f"target_orbit={{catalog: {FILES}/three.{suffix}, norad: 90001}}"
    (tmp_path / "again.yaml").write_text(to_yaml(load(CATALOG, [target])))
    later = load(tmp_path / "again.yaml", ["epoch=2026-05-05T06:00"])
    assert later == load(CATALOG, [target, "epoch=2026-05-05T06:00"])
    assert later.target_orbit != load(CATALOG, [target]).target_orbit


def test_a_broken_record_stops_only_the_mission_that_needs_it(tmp_path):
    (tmp_path / "objects.tle").write_text((ROOT / "tests/catalogs/three.tle").read_text().replace("98.2", "98.3"))
    path = shutil.copy(CATALOG, tmp_path)
    (warning,) = load(path, ["target_orbit={catalog: objects.tle, norad: 777}"]).warnings
    assert "1 broken record is left out" in warning
    with pytest.raises(InputError, match=r"target_orbit.catalog: .*objects.tle, line 6: .*checksum"):
        load(path, ["target_orbit={catalog: objects.tle, norad: 182345}"])


def test_an_opm_target_of_a_perturbed_transfer_is_warned_of():
    overrides = [f"target_orbit.opm={FILES}/tug.opm", "kind=transfer", "epoch=2026-05-11"]
    assert "10 days from the epoch" in load(CATALOG, overrides).warnings[0]
    assert load(CATALOG, [*overrides, "perturbations=null"]).warnings == ()


@pytest.mark.parametrize(
    ("path", "overrides", "says"),
    [
        (HEO, ["epoch=1/5/2026"], "epoch: .*year first"),
        (HEO, ["geopotential=8", "sun=true"], "epoch: missing: the geopotential needs"),
        (HEO, ["frame=true-of-date"], "epoch: missing: true-of-date needs"),
        (HEO, ["initial_orbit.epoch=2026-05-01"], "epoch: missing: an orbit with its own epoch"),
        (HEO, [DATED, "geopotential=71"], "2 to 70"),
        (HEO, [DATED, "geopotential=4x8"], "order 8 exceeds"),
        (HEO, [DATED, "geopotential=J4"], "zonals alone"),
        (HEO, [DATED, "sun=maybe"], "neither true nor false"),
        (HEO, [DATED, "central_body=mars", "geopotential=J2"], "needs central_body earth"),
        (HEO, [DATED, "central_body=moon", "moon=true"], "needs central_body earth"),
        (HEO, [DATED, "central_body=mars", "frame=true-of-date"], "needs central_body earth"),
        (HEO, [DATED, "mu=4e5", "sun=true"], "Name the central_body"),
        (MARS, ["sun=true"], "the Sun is the central body"),
        (HEO, ["epoch=2053-09-01", "moon=true"], "epoch: .* on 2053-11-30, .* to 2053-10-09"),
        (MARS, ["epoch=2052-07-01"], "epoch: .* to 2053-10-09"),
        (MARS, ["epoch=2060-01-01"], "epoch: .* to 2053-10-09"),
        (DEBRIS, ["sun=true", "target_orbit.epoch=1890-01-01"], "target_orbit.epoch: .* 1899-07-29"),
        (DEBRIS, ["epoch=null"], "line 2: epoch: missing: a rendezvous"),
        (DEBRIS, ["kind=transfer"], "line 9: target_orbit.epoch: .*kind: rendezvous"),
        (DEBRIS, ["kind=rendevous"], "Did you mean rendezvous"),
        (DEBRIS, ["initial_orbit.raan=free"], "initial_orbit: a rendezvous needs a point"),
        (DEBRIS, ["target_orbit=geo"], "For a point of geo"),
        (DEBRIS, ["angular_range=900"], "use revolutions"),
        (DEBRIS, ["departure_delay=1", "departure_window=2"], "Keep one"),
        (DEBRIS, ["departure_window=-1"], "outside 0"),
        (HEO, ["departure_delay=1", "initial_orbit.true_anomaly=free"], "waits from a point"),
        (HEO, [DATED, "initial_orbit.epoch=2026-04-01", "initial_orbit.i=free"], "this orbit is not one"),
        (CATALOG, ["target_orbit.i=3"], "tle fixes the whole orbit.*Remove i"),
        (CATALOG, ["target_orbit.norad=3"], "Add `catalog: FILE`"),
        (CATALOG, ["target_orbit.tle=geo.tle"], "give a file as catalog"),
        (CATALOG, ["target_orbit.tle.2=2 02608"], "TLE line 2 has 7 characters"),
        (CATALOG, ["target_orbit.omm={ref_frme: GCRF}"], "Did you mean REF_FRAME"),
        (CATALOG, ["target_orbit.catalog=absent.tle"], "absent.tle: no such file"),
        (CATALOG, ["target_orbit.catalog=."], "not a regular file"),
        (CATALOG, [f"target_orbit.catalog={FILES}/three.csv"], "norad: missing: .*several objects"),
        (CATALOG, [f"target_orbit={{catalog: {FILES}/three.csv, norad: 5}}"], "no object 5 among its 3"),
        (CATALOG, [f"target_orbit={{catalogue: {FILES}/three.csv, norad: 5}}"], r"Did you mean catalog\?"),
        (CATALOG, [f"target_orbit.catalog={FILES}/tug.opm"], r"Give it as \{opm: FILE\}"),
        (CATALOG, ["target_orbit.body=mars"], "needs central_body sun"),
        (MARS, [f"target_orbit.catalog={FILES}/three.tle"], "needs central_body earth"),
        (MARS, [f"target_orbit.opm={FILES}/tug.opm"], "CENTER_NAME .* needs central_body earth"),
        (MARS, ["target_orbit.body=sun"], "not a choice"),
    ],
)
def test_one_fault_gives_one_message(path, overrides, says):
    with pytest.raises(InputError, match=says) as caught:
        load(path, overrides)
    assert "\n" not in str(caught.value)


def test_check_warns_of_stale_elements_on_standard_error():
    command = [sys.executable, "-m", "lotraj", "check", CATALOG, "--json", "--set", "epoch=2026-07-01"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    assert json.loads(done.stdout)["epoch"] == "2026-07-01T00:00:00.000000Z"
    assert done.stderr.startswith(f"Warning: {CATALOG}, line 10: target_orbit.tle: the elements of ATS 1 (NORAD 2608)")


def test_a_mission_without_dates_imports_no_astronomy_library():
    code = (
        "import sys; from lotraj.mission import load, to_document; "
        "to_document(load(sys.argv[1], ['frame=ecliptic', 'target_orbit=geo'])); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code, HEO], capture_output=True, text=True, timeout=60, check=True)
    assert not {"erfa", "jplephem", "sgp4"} & set(done.stdout.split())

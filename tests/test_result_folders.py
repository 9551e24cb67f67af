"""What `solve` writes and prints, and what `verify` makes of a folder that has been changed since."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pytest import approx
from support import FUNCTIONALS, contents, invoke, solved, summary_in

import lotraj
from lotraj.mission import from_document
from lotraj.results.result import TABLES, fingerprints

HEADERS = {
    "trajectory": "time_days utc x_km y_km z_km vx_km_s vy_km_s vz_km_s mass_kg a_km e i_deg raan_deg argp_deg "
    "true_anomaly_deg",
    "controls": "time_days thrust_n pitch_deg yaw_deg ux uy uz switching",
    "costates": "time_days psi_p psi_ex psi_ey psi_ix psi_iy psi_l psi_m hamiltonian",
}


@pytest.mark.parametrize("format", ["csv", "json"])
def test_tables_keep_every_digit(short, tmp_path, format):
    short.save(tmp_path, format)
    for name, header in HEADERS.items():
        with (tmp_path / f"{name}.{format}").open() as file:
            table = json.load(file) if format == "json" else {c[0]: c[1:] for c in zip(*csv.reader(file), strict=True)}
        assert list(table)[: len(header.split())] == header.split()
        assert not any(table.pop("utc", []))
        for column, cells in table.items():
            assert_array_equal([float(cell) for cell in cells], getattr(short, name)[column])
    assert invoke("verify", tmp_path).exit_code == 0


def test_json_on_standard_output_is_the_summary(mission_file, short):
    outcome = invoke("solve", mission_file, "--json")
    assert json.loads(outcome.stdout) == summary_in("results/short")
    assert summary_in("results/short")["fingerprints"] == short.summary["fingerprints"]
    assert outcome.stderr == ""


def test_the_summary_holds_the_whole_mission_and_a_guess_saves_work(short, folder):
    again = lotraj.solve(from_document(summary_in(folder)["mission"], "summary.json"), guess=folder)
    assert again.summary["propellant_kg"] == approx(short.summary["propellant_kg"], rel=1e-9)
    assert len(again.summary["stages"]) < len(short.summary["stages"])


def test_a_new_result_replaces_the_old_files_and_no_others(short, folder):
    (folder / "notes.txt").write_text("mine")
    short.save(folder, "json")
    assert set(contents(folder)) == {"notes.txt", "summary.json", "steering.npy", *(f"{n}.json" for n in TABLES)}


@pytest.mark.parametrize("name", ["summary.json", "controls.csv"])
def test_a_stranger_with_one_of_our_names_is_not_overwritten(mission_file, name):
    Path(name).write_text("{}")
    outcome = invoke("solve", mission_file, "-o", ".")
    assert outcome.exit_code == 2 and name in outcome.stderr
    assert Path(name).read_text() == "{}"


def test_a_failed_run_leaves_a_summary_but_keeps_a_solution(mission_file, folder):
    before, failing = contents(folder), ("solve", mission_file, "--set", "dry_mass=999", "--guess", folder, "-o")
    assert invoke(*failing, folder).exit_code == 3
    assert contents(folder) == before
    assert invoke(*failing, "new").exit_code == 3
    assert list(contents("new")) == ["summary.json"] and summary_in("new")["status"] == "infeasible"
    assert invoke("verify", "new").exit_code == 3


def test_a_folder_verifies_elsewhere_and_with_windows_line_ends(folder, tmp_path):
    moved = shutil.move(folder, tmp_path / "moved")
    for path in moved.glob("*.csv"):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    report = json.loads(invoke("verify", moved, "--json").stdout)
    assert report["verified"] and report["position_miss_km"] < 1e-3


def forged(result, part, key, change):
    """With fingerprints to match, so that only the flight can tell."""
    if part == "steering":
        steering = result.steering.copy()
        steering[:, key] = change(steering[:, key])
        result = replace(result, steering=steering)
    else:
        result = replace(result, **{part: getattr(result, part) | {key: change(getattr(result, part)[key])}})
    return replace(result, summary=result.summary | {"fingerprints": fingerprints(result)})


def nudged(values):
    return values * np.where(np.arange(len(values)) == len(values) // 2, 1.001, 1)


def section(key, **changes):
    return lambda mission: mission | {key: mission[key] | changes}


@pytest.mark.parametrize(
    ("part", "key", "change", "fault"),
    [
        ("summary", "final_mass_kg", lambda kg: kg + 0.01, "final_mass_kg"),
        ("summary", "propellant_kg", lambda kg: kg - 0.01, "propellant_kg"),
        ("summary", "duration_days", lambda days: days - 1e-3, "duration_days"),
        ("summary", "delta_v_m_s", lambda m_s: 0.99 * m_s, "delta_v_m_s"),
        ("summary", "switches", lambda count: count - 2, "switches"),
        ("summary", "min_radius_km", lambda km: km + 100, "min_radius_km"),
        ("summary", "mission", section("target_orbit", a=42001), "misses target_orbit"),
        ("summary", "mission", section("initial_orbit", true_anomaly=100.01), "does not start"),
        ("summary", "mission", section("engine", thrust=3.99), "misses target_orbit"),
        ("summary", "mission", section("spacecraft", dry_mass=999), "dry_mass"),
        ("trajectory", "x_km", nudged, "leaves the path"),
        ("trajectory", "time_days", nudged, "times"),
        ("trajectory", "mass_kg", nudged, "masses"),
        ("controls", "uz", np.negative, "controls table"),
        ("controls", "thrust_n", lambda newtons: 0.9 * newtons, "controls table"),
        ("steering", 3, lambda radial: radial * 1.01, "misses target_orbit"),
    ],
)
def test_the_flight_exposes_a_forgery(short, tmp_path, part, key, change, fault):
    forged(short, part, key, change).save(tmp_path)
    outcome = invoke("verify", tmp_path)
    assert outcome.exit_code == 3 and fault in outcome.stderr


def test_the_averaged_flight_exposes_a_forgery(tmp_path):
    result = solved(**FUNCTIONALS["time"], solver={"model": "averaged"})
    forged(result, "summary", "mission", section("target_orbit", i=4.1)).save(tmp_path)
    assert "misses target_orbit" in invoke("verify", tmp_path).stderr


def test_fingerprints_guard_what_is_not_flown(short, tmp_path):
    replace(short, costates=short.costates | {"psi_p": nudged(short.costates["psi_p"])}).save(tmp_path)
    outcome = invoke("verify", tmp_path)
    assert outcome.exit_code == 3 and "costates file have changed" in outcome.stderr


@pytest.mark.parametrize("name", ["summary.json", "trajectory.csv", "controls.csv", "costates.csv", "steering.npy"])
@pytest.mark.parametrize(
    "spoil",
    [lambda data: data[: len(data) // 2], lambda data: b"", lambda data: data[::-1], None],
    ids=["cut", "empty", "garbled", "missing"],
)
def test_a_damaged_file_is_named(folder, name, spoil):
    if spoil:
        (folder / name).write_bytes(spoil((folder / name).read_bytes()))
    else:
        (folder / name).unlink()
    for command in ("verify", "plot", "export"):
        outcome = invoke(command, folder)
        assert outcome.exit_code in (2, 3)
        assert name in outcome.stderr or "number of rows" in outcome.stderr

"""`lotraj batch` on files, grids and catalogues."""

import json
from pathlib import Path

import pytest
from study_support import QUICK, description_in, fresh, numbers, rows_in, stamps, written
from support import ROOT, invoke, summary_in

from lotraj.studies import local
from lotraj.studies.entries import Plan, file_sources
from lotraj.studies.jobs import run_here

TUG = """\
kind: rendezvous
epoch: 2026-04-28T00:00:00Z
spacecraft: {mass: 2500 kg}
engine: {model: power-limited, power: 5 kW}
initial_orbit: {radius: 42164.17 km, true_anomaly: 0 deg}
functional: fuel
duration: 40 d
solver: {model: averaged}
"""


class InThisProcess:
    """Spares the start of processes, which test_batch_processes.py covers."""

    def __init__(self, count):
        self.capacity, self.waiting = count, []

    def submit(self, tag, job):
        self.waiting.append((tag, job))

    def collect(self):
        tag, job = self.waiting.pop()
        return tag, run_here(job)

    def close(self):
        pass


@pytest.fixture(autouse=True)
def _here(monkeypatch, tmp_path):
    monkeypatch.setattr(local, "LocalWorkers", InThisProcess)
    monkeypatch.chdir(tmp_path)
    written(".", "m.yaml")


def test_each_failure_gets_its_row_and_spoils_no_other():
    written(".", "typo.yaml", QUICK.replace("power:", "powr:"))
    written(".", "heavy.yaml", QUICK.replace("1320 kg", "1320 kg, dry_mass: 1319 kg"))
    written(".", "slow.yaml", QUICK.replace("120 d", "240 d"))
    done = invoke("batch", "m.yaml", "typo.yaml", "heavy.yaml", "absent.yaml", "slow.yaml", "-o", "out")
    rows = rows_in("out", "batch.csv")
    assert done.exit_code == 3
    assert [row["status"] for row in rows] == ["solved", "invalid", "infeasible", "invalid", "solved"]
    assert [row["rank"] for row in rows] == ["2", "", "", "", "1"]
    assert "typo.yaml, line 2" in rows[1]["message"] and "dry_mass" in rows[2]["message"]
    assert float(rows[0]["propellant_kg"]) == pytest.approx(fresh("m.yaml", "propellant_kg"), rel=1e-9)
    assert invoke("verify", Path("out", rows[4]["folder"])).exit_code == 0


def test_a_second_run_solves_only_what_is_missing_or_changed():
    files = [written(".", f"{name}.yaml") for name in "abcd"]
    invoke("batch", *files, "-o", "out")
    before, table = stamps("out"), Path("out/batch.csv").read_bytes()
    assert "4 from an earlier run" in invoke("batch", *files, "-o", "out").stdout
    assert (stamps("out"), Path("out/batch.csv").read_bytes()) == (before, table)

    written(".", "a.yaml", "# Only a comment is new.\n" + QUICK)
    written(".", "b.yaml", QUICK.replace("120 d", "130 d"))
    Path("out/c/costates.csv").unlink()
    assert invoke("batch", *files, "-o", "out").exit_code == 0
    assert {name for name, stamp in stamps("out").items() if stamp != before[name]} == {"b", "c"}
    assert numbers(rows_in("out", "batch.csv"), "duration_days") == pytest.approx([120, 130, 120, 120])


def test_a_mission_that_now_fails_keeps_its_old_result_but_not_its_old_row():
    invoke("batch", "m.yaml", "-o", "out")
    assert invoke("batch", "m.yaml", "--set", "dry_mass=1319", "-o", "out").exit_code == 3
    (row,) = rows_in("out", "batch.csv")
    assert (row["status"], row["folder"], summary_in("out/m")["status"]) == ("infeasible", "", "solved")


def test_a_mission_that_ran_out_of_time_is_tried_again():
    assert invoke("batch", "m.yaml", "--time-limit", "1e-6", "-o", "out").exit_code == 3
    assert "out of time" in rows_in("out", "batch.csv")[0]["message"]
    assert invoke("batch", "m.yaml", "-o", "out").exit_code == 0


def test_namesakes_keep_folders_of_their_own_in_any_order():
    files = [written("x", "m.yaml"), written("y", "M.yaml", QUICK.replace("120 d", "130 d"))]
    invoke("batch", *files, "-o", "out")
    rows, before = rows_in("out", "batch.csv"), stamps("out")
    assert [summary_in(Path("out", row["folder"]))["mission"]["duration"] for row in rows] == [120, 130]
    assert len({name.casefold() for name in before}) == 2
    invoke("batch", *reversed(files), "-o", "out")
    assert stamps("out") == before


@pytest.mark.parametrize("name", ["=1+2", "+A1", "-2+3", "@SUM(A1)", "1E5", "0042", "3/4", "../../up"])
def test_a_name_stays_text_in_a_spreadsheet_and_inside_the_folder(name):
    written(".", "m.yaml", f'name: "{name}"\n' + QUICK)
    invoke("batch", "m.yaml", "-o", "out")
    (row,) = rows_in("out", "batch.csv")
    assert row["name"] == (name if name.endswith("up") else "'" + name)
    assert list(stamps("out")) == [row["folder"]]


def test_grid_rows_come_in_order_and_start_from_neighbours_and_equal_fresh_solves():
    done = invoke("batch", "m.yaml", "--grid", "initial_orbit.i=10:20:2", "--grid", "power=2 kW:5 kW:4", "--json")
    rows = rows_in("results/m-batch", "batch.csv")
    cells = [(i, power) for i in (10, 20) for power in (2000, 3000, 4000, 5000)]
    assert list(zip(numbers(rows, "initial_orbit.i"), numbers(rows, "power"), strict=True)) == cells
    expected = [fresh("m.yaml", "propellant_kg", f"initial_orbit.i={i}", f"power={power}") for i, power in cells]
    assert numbers(rows, "propellant_kg") == pytest.approx(expected, rel=1e-7)
    assert [row["rank"] for row in json.loads(done.stdout)["rows"]] == [sorted(expected).index(x) + 1 for x in expected]
    assert summary_in(Path("results/m-batch", rows[1]["folder"]))["stages"][0]["name"] == "continuation"


def test_a_grid_leaves_the_circular_family_where_it_stops_being_the_best():
    mission = ROOT / "missions/circular60-thrust.yaml"
    invoke("batch", mission, "--grid", "initial_orbit.i=35:45:3", "-o", "out")
    rows = rows_in("out", "batch.csv")
    assert [e > 0.1 for e in numbers(rows, "max_eccentricity")] == [False, True, True]
    assert float(rows[2]["thrust_n"]) == pytest.approx(fresh(mission, "thrust_n", "initial_orbit.i=45"), rel=1e-7)


def test_a_finer_grid_reuses_the_cells_of_a_coarser_one():
    invoke("batch", "m.yaml", "--grid", "initial_orbit.e=0.1:0.4:2", "-o", "out")
    assert (
        "2 from an earlier run" in invoke("batch", "m.yaml", "--grid", "initial_orbit.e=0.1:0.4:4", "-o", "out").stdout
    )


def test_an_unsound_cell_gets_its_row():
    assert invoke("batch", "m.yaml", "--grid", "initial_orbit.p=5000:20000:2", "-o", "out").exit_code == 3
    assert [row["status"] for row in rows_in("out", "batch.csv")] == ["invalid", "solved"]


@pytest.mark.parametrize("counts", [(1,), (50,), (2, 17), (13, 9), (9, 2), (3, 1, 5)])
def test_chains_cover_each_cell_once(counts):
    keys = ["duration", "power", "mass"]
    grid = [f"{key}=100:{99 + count}:{count}" for key, count in zip(keys, counts, strict=False)]
    plan = Plan(file_sources(["m.yaml"], ()), grid)
    assert sorted(index for chain in plan.chains() for index in chain) == list(range(plan.size))
    assert len({plan.entry(index).folder for index in range(plan.size)}) == plan.size


def test_a_grid_of_dates_takes_times_of_day_or_a_span():
    for span in ("2026-01-01T06:00:00:2026-01-02T06:00:00:3", "2026-01-01T06:00:00Z:24 h:3"):
        plan = Plan(file_sources(["m.yaml"], ()), [f"epoch={span}"])
        assert plan.entry(1).varied == {"epoch": "2026-01-01T18:00:00.000000Z"}


def test_targets_are_ranked_and_a_broken_record_keeps_its_place():
    first = json.loads((ROOT / "tests/catalogs/three.json").read_text())[0]
    changes = [{"INCLINATION": 6}, {"ECCENTRICITY": "none"}, {"INCLINATION": 1, "OBJECT_NAME": "=CHEAP()"}]
    records = [first | change | {"NORAD_CAT_ID": 100 + k} for k, change in enumerate(changes)]
    written("data", "objects.json", json.dumps(records, indent=1))
    written("missions", "tug.yaml", TUG)
    assert invoke("batch", "missions/tug.yaml", "--targets", "data/objects.json", "-o", "out").exit_code == 3
    rows = rows_in("out", "batch.csv")
    assert [(row["norad"], row["status"], row["rank"]) for row in rows] == [
        ("100", "solved", "2"),
        ("101", "invalid", ""),
        ("102", "solved", "1"),
    ]
    assert "objects.json, line" in rows[1]["message"] and rows[2]["name"] == "'=CHEAP()"
    written("data", "one.json", json.dumps(records[2:]))
    alone = fresh("missions/tug.yaml", "propellant_kg", "target_orbit={catalog: ../data/one.json}")
    assert float(rows[2]["propellant_kg"]) == pytest.approx(alone, rel=1e-7)


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["absent.yaml"], "no such file"),
        (["m.yaml", "--grid", "powr=1:2:3"], "Did you mean"),
        (["m.yaml", "--grid", "i=1:2:3"], "ambiguous"),
        (["m.yaml", "--grid", "power=1:2"], "KEY=FROM:TO:N"),
        (["m.yaml", "--grid", "power=1:2:0"], "from 1 to"),
        (["m.yaml", "--grid", "power=1:1:3"], "nothing would vary"),
        (["m.yaml", "--grid", "power=1 kg:2:3"], "is a mass"),
        (["m.yaml", "--grid", "power=1:2:2", "--grid", "engine.power=3:4:2"], "2 times"),
        (["m.yaml", "--grid", "power=1:2:9999", "--grid", "mass=3:4:9999"], "limit"),
        (["m.yaml", "--targets", ROOT / "tests/catalogs/three.tle"], "kind: rendezvous"),
        (["m.yaml", "--jobs", "2", "--scheduler", "x"], "Give one of them"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(arguments, says):
    done = invoke("batch", *arguments, "-o", "out")
    assert (done.exit_code, Path("out").exists()) == (2, False)
    assert says in done.stderr


def test_a_table_of_the_user_is_not_overwritten():
    written("out", "batch.csv", "mine")
    assert invoke("batch", "m.yaml", "-o", "out").exit_code == 2
    assert Path("out/batch.csv").read_text() == "mine"


def test_the_description_names_the_grid_and_the_cost():
    invoke("batch", "m.yaml", "--grid", "duration=100:120:2", "--format", "json", "--plot", "-o", "out")
    about = description_in("out", "batch")
    assert about["parameters"] == [{"column": "duration", "key": "duration", "unit": "d", "values": [100, 120]}]
    assert (about["cost"], about["status"]) == ("propellant_kg", "solved")
    assert Path("out/duration_100/trajectory.json").is_file() and list(Path("out/figures").iterdir())

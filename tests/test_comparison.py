"""`--compare two-body`, and the warnings of a mission."""

import json
import os
from pathlib import Path

import pytest
from study_support import QUICK, fresh, numbers, rows_in, written
from support import invoke, summary_in

import lotraj.api
from lotraj.errors import NoSolutionError
from lotraj.results.stored import open_result

PERTURBED = QUICK + "epoch: 2026-01-01\nperturbations: {geopotential: J2}\n"
COMPARE = ("--compare", "two-body", "-o", "out")


@pytest.fixture(autouse=True)
def _here(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    written(".", "plain.yaml")
    written(".", "j2.yaml", PERTURBED)


def test_both_optima_are_those_of_separate_solves():
    done = invoke("solve", "j2.yaml", *COMPARE, "--json")
    perturbed, two_body = fresh("j2.yaml", "propellant_kg"), fresh("plain.yaml", "propellant_kg")
    comparison = summary_in("out")["comparison"]
    assert json.loads(done.stdout) == summary_in("out") and abs(perturbed - two_body) > 0.01
    assert [comparison[key] for key in ("perturbed", "two_body", "difference", "difference_percent")] == pytest.approx(
        [perturbed, two_body, perturbed - two_body, 100 * (perturbed / two_body - 1)]
    )
    assert summary_in("out/two-body")["propellant_kg"] == comparison["two_body"]
    assert invoke("verify", "out").exit_code == invoke("verify", "out/two-body").exit_code == 0


def test_without_perturbations_it_warns_even_when_quiet_and_gives_zero():
    done = invoke("solve", "plain.yaml", *COMPARE, "--quiet")
    assert (done.exit_code, done.stdout, summary_in("out")["comparison"]["difference"]) == (0, "", 0)
    assert "no perturbations" in done.stderr


def test_a_later_plain_solve_takes_the_comparison_and_the_figures_away():
    invoke("solve", "plain.yaml", *COMPARE, "--plot")
    assert Path("out/figures/difference.png").is_file()
    invoke("solve", "plain.yaml", "-o", "out")
    assert not [path for path in Path("out").iterdir() if path.is_dir()]


def test_files_of_the_user_in_the_subfolder_are_not_overwritten():
    written("out/two-body", "trajectory.csv", "mine")
    assert invoke("solve", "plain.yaml", *COMPARE).exit_code == 2
    assert Path("out/two-body/trajectory.csv").read_text() == "mine"


@pytest.mark.parametrize("moves", [0, 3, 6, 9])
def test_a_replacement_that_is_cut_short_never_pairs_old_with_new(monkeypatch, moves):
    invoke("solve", "plain.yaml", *COMPARE)
    replace, allowed = os.replace, iter(range(moves))

    def failing(source, target):
        if next(allowed, None) is None:
            raise OSError("the power fails")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", failing)
        assert invoke("solve", "plain.yaml", "--set", "duration=150", *COMPARE).exit_code == 2
    assert all(summary_in(path.parent)["mission"]["duration"] == 150 for path in Path("out").glob("[!.]*/summary.json"))
    assert not Path("out/summary.json").exists()
    assert [open_result(folder).summary["mission"]["duration"] for folder in ("out", "out/two-body")] == [150, 150]


def test_the_perturbed_result_is_kept_if_the_two_body_solve_fails(monkeypatch):
    solve = lotraj.api.solve_monitored

    def only_perturbed(mission, guess, monitor):
        if not mission.perturbations:
            raise NoSolutionError("too short", "infeasible")
        return solve(mission, guess, monitor)

    monkeypatch.setattr(lotraj.api, "solve_monitored", only_perturbed)
    assert invoke("solve", "j2.yaml", *COMPARE).exit_code == 3
    assert (summary_in("out")["status"], summary_in("out")["comparison"]["status"]) == ("solved", "infeasible")


@pytest.mark.parametrize(
    ("table", "arguments"),
    [
        ("family.csv", ["continue", "j2.yaml", "--param", "duration", "--to", 140, "--steps", 1]),
        ("batch.csv", ["batch", "j2.yaml", "--grid", "duration=120:140:2"]),
    ],
)
def test_studies_compare_each_row(table, arguments):
    assert invoke(*arguments, *COMPARE).exit_code == 0
    rows = rows_in("out", table)
    costs = [[fresh(path, "propellant_kg", f"duration={d}") for path in ("j2.yaml", "plain.yaml")] for d in (120, 140)]
    assert numbers(rows, "comparison.difference") == pytest.approx([ours - theirs for ours, theirs in costs], abs=1e-5)
    assert Path("out", rows[1]["folder"], "two-body/summary.json").is_file()


def test_solve_prints_the_warnings_of_a_mission_even_when_quiet():
    tle = Path(__file__).parent / "catalogs/three.tle"
    target = f"target_orbit={{catalog: '{tle}', norad: 90001}}"
    done = invoke("solve", "plain.yaml", "--set", "epoch=2026-01-01", "--set", target, "--quiet")
    assert done.stderr.startswith("Warning: ") and "stale" in done.stderr

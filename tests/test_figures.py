"""`lotraj plot`: the files, and what their artists hold against the tables."""

import re
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from support import FUNCTIONALS, ROOT, SHORT, contents, invoke, mission_from, orbit, run, solved

from lotraj.astro.bodies import AU_KM
from lotraj.mission import to_document
from lotraj.results.figures.choice import result_figures, study_figures
from lotraj.results.figures.shown import show_results
from lotraj.results.figures.study import Study, open_study
from lotraj.results.stored import open_result

QUICK = ("--dpi", 30)


def plotted(*arguments):
    outcome = invoke("plot", *arguments, *QUICK)
    assert outcome.exit_code == 0, outcome.output
    return [Path(line).name for line in outcome.stdout.splitlines()]


def painted(name, *folders, start=None, stop=None):
    figure = Figure()
    result_figures(show_results(folders, start, stop))[name](figure)
    return figure


def line(axes, name):
    return next(line for line in axes.lines if line.get_label() == name).get_xydata()


def test_a_result_without_a_display_and_whatever_the_settings(folder, tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nbackend: TkAgg\n")
    outcome = run("plot", folder, *QUICK, env={"DISPLAY": "", "MATPLOTLIBRC": str(tmp_path)})
    names = ["path.png", "elements.png", "controls.png", "costates.png", "thrust-map.png"]
    assert outcome.stdout.splitlines() == [str(folder / "figures" / name) for name in names], outcome.stderr
    assert all(data.startswith(b"\x89PNG") for data in contents(folder / "figures").values())
    assert invoke("verify", folder).exit_code == 0


@pytest.mark.parametrize("format", ["png", "svg", "pdf"])
def test_only_our_own_figures_are_replaced(folder, format):
    options, path = ("--format", format, "--figure", "path"), folder / "figures" / f"path.{format}"
    assert plotted(folder, *options) == plotted(folder, *options) == [path.name]
    assert format.encode() in path.read_bytes()[:200].lower()
    mine = shutil.copy(path, path.with_stem("controls"))
    outcome = invoke("plot", folder, *options, "--figure", "controls", *QUICK)
    assert outcome.exit_code == 2 and "would be overwritten" in outcome.stderr
    assert mine.read_bytes() == path.read_bytes()


def test_names_are_drawn_as_typed(short, folder, tmp_path):
    name = r"_$\frac{$ <b>&amp; 軌道"
    mission = to_document(mission_from(SHORT, name=name))
    replace(short, summary=short.summary | {"mission": mission}).save(tmp_path / "odd")
    assert plotted(tmp_path / "odd", folder, "--format", "svg", "--figure", "path") == ["overlay-path.svg"]
    ElementTree.parse(tmp_path / "odd/figures/overlay-path.svg")
    legend = painted("controls", tmp_path / "odd", folder).legends[0]
    assert [text.get_text() for text in legend.get_texts()] == [name, "short"]


def test_thrust_arcs_are_those_of_the_table(short, folder):
    above = painted("path", folder).axes[0]
    burns, coasts = line(above, "thrust"), line(above, "coast")
    assert np.isnan(burns[:, 0]).sum() + np.isnan(coasts[:, 0]).sum() == short.summary["switches"] + 1
    for x, y, thrust in zip(
        short.trajectory["x_km"], short.trajectory["y_km"], short.controls["thrust_n"], strict=True
    ):
        assert np.nanmin(np.hypot(*((burns if thrust else coasts) - [x / 1e3, y / 1e3]).T)) < 1e-6
    assert above.get_xlabel() == "x (1000 km)"


def test_the_map_shows_the_thrust_at_each_anomaly(short, folder):
    image = painted("thrust-map", folder).axes[0].images[0].get_array().filled(0)
    anomaly, thrust = np.unwrap(short.trajectory["true_anomaly_deg"], period=360), short.controls["thrust_n"]
    inside = (np.abs(short.controls["switching"]) > 0.02) & (anomaly < 3 * 360) & (anomaly > 101)
    assert image[(anomaly % 360).astype(int), (anomaly // 360).astype(int).clip(max=3)][inside] == approx(
        thrust[inside]
    )


def test_zoom(short, folder):
    assert plotted(folder, "--from", 1, "--to", 1.5, "--figure", "path") == ["path-from-1-to-1.5.png"]
    assert painted("controls", folder, start=1, stop=1.5).axes[0].get_xlim() == (1, 1.5)
    start = line(painted("path", folder, start=1).axes[0], "start of the span")[0]
    rows = short.trajectory
    assert start == approx([np.interp(1, rows["time_days"], rows[name]) / 1e3 for name in ("x_km", "y_km")], abs=0.05)


def test_many_revolutions_are_thinned_and_banded(tmp_path):
    ends = {"initial_orbit": {"radius": 20000, "i": 10, "true_anomaly": 0}, "target_orbit": {"radius": 24000}}
    result = solved(**FUNCTIONALS["power"], **ends, duration=60)
    result.save(tmp_path)
    assert "one revolution in 4" in painted("path", tmp_path).get_suptitle()
    yaw = painted("controls", tmp_path).axes[2]
    assert len(yaw.lines[0].get_xdata()) == int(result.summary["revolutions"])
    assert yaw.dataLim.intervaly == approx([result.controls["yaw_deg"].min(), result.controls["yaw_deg"].max()], abs=1)


@pytest.mark.parametrize(
    "changes",
    [{"solver": {"model": "averaged"}}, FUNCTIONALS["time"] | {"target_orbit": orbit("initial_orbit")}],
    ids=["averaged", "empty"],
)
def test_results_with_little_to_draw(changes, tmp_path):
    solved(**changes).save(tmp_path)
    assert plotted(tmp_path) == ["path.png", "elements.png", "controls.png", "costates.png"]


def test_another_kind_gets_every_column_against_its_own_time(tmp_path):
    assert invoke("gradient", ROOT / "missions/composite-example.yaml", "-o", tmp_path).exit_code == 0
    assert plotted(tmp_path) == ["states.png", "controls.png", "costates.png"]
    panels = painted("states", tmp_path).axes
    assert [axes.get_ylabel() for axes in panels] == ["x1", "x2", "z"] and panels[-1].get_xlabel() == "t"


def test_a_tour_meets_its_planets_on_its_path():
    above = painted("path", ROOT / "tests/results/tour").axes[0]
    assert [text.get_text().split()[0] for text in above.texts] == ["Earth", "Mars", "Jupiter"]
    legs = np.vstack([line(above, "thrust"), line(above, "coast")])
    assert all(np.nanmin(np.hypot(*(legs - text.xy).T)) < 1e-5 for text in above.texts)


def test_an_impulse_is_marked_where_it_is_given(tmp_path):
    tour = open_result(ROOT / "tests/results/tour")
    impulses = [{"date": str(tour.trajectory["utc"][40])}]
    replace(tour, summary=tour.summary | {"impulses": impulses}).save(tmp_path)
    place_au = [tour.trajectory[name][40] / AU_KM for name in ("x_km", "y_km")]
    assert line(painted("path", tmp_path).axes[0], "impulse")[0] == approx(place_au)


def test_the_shadow_is_marked(short, tmp_path):
    coasting = (short.controls["thrust_n"] == 0).astype(float)
    replace(short, controls=short.controls | {"in_shadow": coasting}).save(tmp_path)
    assert {"thrust", "shadow"} == {one.get_label() for one in painted("path", tmp_path).axes[0].lines} & {
        "thrust",
        "shadow",
        "coast",
    }
    thrust, _, shadow = (image.get_array().filled(0) for image in painted("thrust-map", tmp_path).axes[0].images)
    assert shadow.any() and not (thrust * shadow).any()


def test_an_absurd_number_is_left_out(short, tmp_path):
    wild = np.where(np.arange(len(short.trajectory["e"])) == 9, 1e308, short.trajectory["x_km"])
    replace(short, trajectory=short.trajectory | {"x_km": wild, "revolution": wild}).save(tmp_path)
    assert plotted(tmp_path, "--figure", "path") == ["path.png"]


def test_a_comparison_draws_both_and_their_difference(mission_file):
    changes = ("--set", "geopotential=J2", "--set", "epoch=2021-01-01")
    assert invoke("solve", mission_file, *changes, "--compare", "two-body", "-o", "out").exit_code == 0
    assert plotted("out", "--figure", "difference") == ["difference.png"]
    mass = next(axes for axes in painted("difference", Path("out")).axes if axes.get_ylabel() == "Δ mass (kg)")
    finals = [open_result(path).summary["final_mass_kg"] for path in ("out", "out/two-body")]
    assert mass.lines[0].get_ydata()[-1] == approx(finals[0] - finals[1])
    assert len(painted("elements", Path("out")).axes[0].lines) == 2


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("continue --param power --to 50000 --steps 2", "family"),
        ("batch --jobs 1 --grid power=30000:50000:2 --grid duration=4:5:2", "grid"),
        ("batch --jobs 1", "ranking"),
    ],
)
def test_studies(mission_file, command, name):
    Path(mission_file).write_text(re.sub("engine:.*", "engine: {model: power-limited, power: 40000}", SHORT))
    assert invoke(*command.split(), mission_file, "--set", "solver.model=averaged", "-o", "out").exit_code == 0
    assert plotted("out") == [f"{name}.png"]
    figure, study = Figure(), open_study(Path("out"))
    study_figures([study])[name](figure)
    axes, costs = figure.axes[0], [float(row["propellant_kg"]) for row in study.rows]
    if name == "grid":
        assert list(axes.collections[-1].get_array()) == costs
        assert (axes.get_xlabel(), axes.get_ylabel()) == ("power (W)", "duration (d)")
    else:
        assert list(axes.lines[0].get_xydata()[:, int(name == "family")]) == costs
    assert invoke("plot", "out", "--to", 1).exit_code == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--from 3 --to 2", "must come before"),
        ("--from 9", "runs from 0 to 4"),
        ("--to nan", "number of days"),
        ("--figure paht", "Choose from path"),
        ("-o path.svg", "--format svg"),
        ("nowhere", "not a result folder"),
    ],
)
def test_refusals(folder, options, message):
    outcome = invoke("plot", folder, *options.split())
    assert outcome.exit_code == 2 and message in outcome.stderr
    assert not (folder / "figures").exists()


def test_a_ranking_puts_the_greatest_payload_first_and_counts_every_solved_row():
    rows = [{"status": "solved", "name": kg, "payload_kg": kg} for kg in ("1", "3", "")]
    figure = Figure()
    study_figures([Study("tours", False, [], "payload_kg", [], rows, [])])["ranking"](figure)
    assert [text.get_text() for text in figure.axes[0].get_yticklabels()] == ["3", "1"]
    assert figure.get_suptitle() == "tours: 3 of 3 solved, 2 with this cost"

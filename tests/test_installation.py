"""lotraj installed away from the checkout. Its dependencies are borrowed from the environment of the tests."""

import os
import shutil
import subprocess
import sys
from importlib.metadata import distributions

import pytest
from support import ROOT, summary_in

SHIPPED = {"lotraj": "lotraj", "missions": "lotraj/missions", "ephemerides": "lotraj/ephemerides"}


def call(*command, **options):
    outcome = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


def pip(*arguments):
    """With a setuptools at hand that builds wheels by itself, nothing is downloaded."""
    at_hand = any(int(found.version.partition(".")[0]) > 70 for found in distributions(name="setuptools"))
    call(sys.executable, "-m", "pip", *arguments, "--no-deps", *["--no-build-isolation"] * at_hand)


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"}


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_elsewhere(route, short, tmp_path):
    source, site, work = (tmp_path / name for name in ("source", "site", "work"))
    for name in SHIPPED:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        pip("wheel", source, "--wheel-dir", tmp_path)
        package = next(tmp_path.glob("*.whl"))
    else:
        for command in ("init", "add .", "-c user.name=test -c user.email= -c commit.gpgsign=false commit -m test"):
            call("git", *command.split(), cwd=source)
        package = f"git+{source.as_uri()}"
    pip("install", package, "--target", site, "--no-compile")
    for name, place in SHIPPED.items():
        assert not files_in(source / name) - files_in(site / place), "pyproject.toml leaves these out"

    shutil.rmtree(source)
    work.mkdir()
    there = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert call(sys.executable, "-c", "import lotraj; print(lotraj.__file__)", **there).startswith(str(site))
    (work / "m.yaml").write_text(call(site / "bin/lotraj", "example", "heo25-fuel", **there))
    call(site / "bin/lotraj", "solve", "m.yaml", "-o", "out", **there)
    assert summary_in(work / "out")["final_mass_kg"] == pytest.approx(1173.47, abs=0.01)

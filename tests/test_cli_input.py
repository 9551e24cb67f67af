"""`check`, `example` and `schema`, and how the process ends, through the real command."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import invoke

from lotraj.version import VERSION

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "lotraj"]
HEO = str(ROOT / "missions/heo25-fuel.yaml")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, timeout=60, **options)


def imported_by(*arguments):
    lines = run(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr.splitlines()
    return {line.split("|")[-1].strip() for line in lines}


def test_version():
    assert run("--version").stdout == f"lotraj {VERSION}\n"


def test_help_and_check_import_nothing_that_they_do_not_need():
    for_help = imported_by("-h")
    assert "click" in for_help
    assert not for_help & {"numpy", "pydantic", "yaml", "rich"}
    assert not imported_by("check", HEO) & {"scipy", "casadi", "numba", "llvmlite"}


def test_a_warm_solve_imports_nothing_that_is_slow_to_load(mission_file):
    imported = imported_by("solve", mission_file)
    assert "llvmlite" in imported
    assert not imported & {"casadi", "numba", "scipy", "pydantic", "matplotlib", "rich"}


def test_example_lists_every_mission_with_its_first_line(tmp_path):
    listed = dict(line.split(maxsplit=1) for line in run("example", cwd=tmp_path).stdout.splitlines())
    assert listed == {path.stem: path.read_text().splitlines()[0][2:] for path in (ROOT / "missions").glob("*.yaml")}


def test_an_example_can_be_piped_to_check():
    done = run("check", "-", "--json", "--set", "thrust=300 mN", input=run("example", "GTO-60n.yaml").stdout)
    document = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert (document["name"], document["engine"]["thrust"], document["initial_orbit"]["p"]) == ("mission", 0.3, 11625)


def test_check_shows_units():
    assert "  mass: 1320 kg\n" in run("check", HEO).stdout


def test_schema_is_json():
    assert "initial_orbit" in json.loads(run("schema").stdout)["$defs"]["MissionKeys"]["required"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["example", "heo25-feul"], "Did you mean heo25-fuel?"),
        (["check", str(ROOT / "tests/missions/bad-misspelt.yaml")], "line 2: engine.thurst"),
        (["check", HEO, "--set", "thrust=25°"], "is an angle"),
        (["check"], "Missing argument"),
    ],
)
def test_bad_input_exits_2_even_on_a_terminal_without_unicode(arguments, says):
    done = run(*arguments, env=os.environ | {"PYTHONIOENCODING": "koi8-r:strict"}, errors="replace")
    assert (done.returncode, done.stdout) == (2, "")
    assert says in done.stderr
    assert "Traceback" not in done.stderr


@posix_only
def test_endless_input_is_refused():
    with subprocess.Popen(["yes", "# comment"], stdout=subprocess.PIPE) as writer:
        done = run("check", "-", stdin=writer.stdout)
    assert done.returncode == 2
    assert "larger than the limit" in done.stderr


@posix_only
def test_a_closed_pipe_ends_quietly():
    read_end, write_end = os.pipe()
    os.close(read_end)
    done = subprocess.run([*COMMAND, "example"], stdout=write_end, stderr=subprocess.PIPE, timeout=60)
    os.close(write_end)
    assert (done.returncode, done.stderr) == (141, b"")


@posix_only
def test_ctrl_c_exits_130_without_a_traceback(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    process = subprocess.Popen(
        [*COMMAND, "check", tmp_path / "pipe"],
        stderr=subprocess.PIPE,
        # A test run in the background would pass on an ignored signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    # Opening returns once the command is waiting for its mission.
    with (tmp_path / "pipe").open("w"):
        time.sleep(0.3)  # Python sees a signal that comes just before a blocking read only once that read returns.
        process.send_signal(signal.SIGINT)
        _, said = process.communicate(timeout=5)
    assert (process.returncode, said.strip()) == (130, b"Interrupted.")


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["short.yaml"], "`lotraj solve MISSION`"),
        (["solve", "short"], "Did you mean short.yaml?"),
        (["solve", "gto7-time"], "`lotraj example gto7-time > gto7-time.yaml`"),
        (["solve", "short.yaml", "--set", "thrust=400", "mN"], "in quotes if it has a space"),
        (["solve", "results/short/summary.json"], "summary of a result"),
        (["verify", "short.yaml"], "such as results/short."),
        (["plot", "results"], "such as results/short."),
    ],
)
def test_a_newcomers_slip_gets_its_remedy(arguments, says, short, mission_file):
    short.save("results/short")
    done = invoke(*arguments)
    assert done.exit_code == 2 and says in done.stderr


def test_the_list_of_commands_is_not_cut_short():
    assert "...\n" not in run("--help").stdout.partition("Commands:")[2]

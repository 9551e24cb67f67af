"""Kills, full disks, bad caches, time limits and Ctrl-C, in real processes."""

import itertools
import os
import signal
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, FUNCTIONALS, contents, run, solved, summary_in

from lotraj.results.stored import open_result, verify_folder

resource = pytest.importorskip("resource", reason="needs POSIX processes")

QUICK_TO_COMPILE = "transfer.kernels-*"


def killed_at(step, work):
    """Do the work in a child that dies at its so-manieth change to a file. Returns whether it got that far."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return status != 0
    count = itertools.count()

    def mortal(call):
        return lambda *a, **k: os.kill(os.getpid(), signal.SIGKILL) if next(count) == step else call(*a, **k)

    try:
        for name in ("fsync", "rename", "replace", "unlink", "rmdir"):
            setattr(os, name, mortal(getattr(os, name)))
        work()
        os._exit(0)
    finally:
        os._exit(1)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_kill_at_any_step_leaves_one_whole_result(short, folder):
    newer, outcomes = solved(**FUNCTIONALS["power"]), []
    for step in itertools.count():
        short.save(folder)
        old = contents(folder)
        if not killed_at(step, lambda: newer.save(folder)):
            break
        left = contents(folder)
        assert not verify_folder(folder).faults
        outcomes.append(open_result(folder).summary["fingerprints"] == newer.summary["fingerprints"])
        # Even before lotraj has opened the folder again, a summary stands only beside its own tables.
        whole = contents(folder) if outcomes[-1] else old
        assert "summary.json" not in left or any(files.items() <= left.items() for files in (old, whole))
    assert outcomes == sorted(outcomes) and set(outcomes) == {False, True}


def test_a_full_disk_keeps_the_earlier_result(mission_file, folder):
    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    before = contents(folder)
    outcome = run("solve", mission_file, "--guess", folder, "-o", folder, preexec_fn=fill)
    assert outcome.returncode == 2 and "unharmed" in outcome.stderr and "Traceback" not in outcome.stderr
    assert contents(folder) == before


@pytest.fixture
def cache(short, tmp_path):
    """A cache that lacks one library. All go through the same code, and this one is the quickest to compile."""
    own = tmp_path / "cache"
    own.mkdir()
    for path in Path(os.environ["LOTRAJ_CACHE_DIR"]).resolve().glob("*.o"):
        if not path.match(QUICK_TO_COMPILE):
            (own / path.name).symlink_to(path)
    return own


def started(*arguments, cache):
    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command, env = [*COMMAND, *map(str, arguments)], os.environ | {"LOTRAJ_CACHE_DIR": str(cache)}
    return subprocess.Popen(
        command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=listen
    )


def test_runs_that_compile_at_once_all_succeed(folder, cache):
    processes = [started("verify", folder, cache=cache) for _ in range(3)]
    messages = [process.communicate(timeout=300)[1] for process in processes]
    assert [process.returncode for process in processes] == [0, 0, 0]
    assert "Compiling" in "".join(messages)
    assert not list(cache.glob("*.tmp"))
    assert run("verify", folder, env={"LOTRAJ_CACHE_DIR": str(cache)}).stderr == ""


def test_a_corrupt_cache_is_compiled_again(folder, cache):
    for path in Path(os.environ["LOTRAJ_CACHE_DIR"]).glob(QUICK_TO_COMPILE):
        (cache / path.name).write_bytes(path.read_bytes()[:-100])
    outcome = run("verify", folder, env={"LOTRAJ_CACHE_DIR": str(cache)})
    assert outcome.returncode == 0 and "Compiling" in outcome.stderr


def test_a_cache_that_cannot_be_written_costs_only_time(folder, cache):
    def forbid_writing():  # Permissions would not stop root.
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    before = set(cache.iterdir())
    outcome = run("verify", folder, env={"LOTRAJ_CACHE_DIR": str(cache)}, preexec_fn=forbid_writing)
    assert outcome.returncode == 0 and "Cannot keep compiled code" in outcome.stderr
    assert set(cache.iterdir()) == before


def test_the_time_limit_stops_even_the_compiler(mission_file, tmp_path):
    outcome = run(
        "solve", mission_file, "--time-limit", 1, "-o", "out", env={"LOTRAJ_CACHE_DIR": str(tmp_path / "cold")}
    )
    assert outcome.returncode == 3 and "out of time" in outcome.stderr
    assert summary_in("out")["status"] == "failed"


def test_ctrl_c_exits_130_and_keeps_the_earlier_result(mission_file, folder, tmp_path):
    before, process = contents(folder), started("solve", mission_file, "-o", folder, cache=tmp_path / "cold")
    assert "Compiling" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=60)[1].strip() == "Interrupted."
    assert process.returncode == 130
    assert contents(folder) == before

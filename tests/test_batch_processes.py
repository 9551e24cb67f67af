"""Batches on real processes: local ones, and a Dask cluster on loopback. Some are killed on the way."""

import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from study_support import rows_in, stamps, wait_until, written
from support import COMMAND, invoke, run

from lotraj.studies import cluster

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

CELLS = 40
GRID = ["--grid", "initial_orbit.i=5:40:8", "--grid", "duration=100:140:5"]


@contextmanager
def started(*command, **options):
    with subprocess.Popen(list(map(str, command)), text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def batch_under_way(*arguments, **options):
    command = [*COMMAND, "batch", "m.yaml", *GRID, "-o", "out", *arguments]
    with started(*command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options) as batch:
        wait_until(lambda: len(stamps("out")) >= 6 or batch.poll() is not None)
        yield batch


def workers_of(batch):
    return [child for child in psutil.Process(batch.pid).children() if "spawn_main" in " ".join(child.cmdline())]


def have_ended(processes):
    try:
        return all(not process.is_running() or process.status() == psutil.STATUS_ZOMBIE for process in processes)
    except psutil.NoSuchProcess:
        return False


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, short):
    """The table of one process that nothing happens to."""
    folder = tmp_path_factory.mktemp("undisturbed")
    written(folder, "m.yaml")
    assert run("batch", "m.yaml", *GRID, "--jobs", 1, "-o", "out", cwd=folder).returncode == 0
    return rows_in(folder / "out", "batch.csv")


@pytest.fixture(autouse=True)
def _here(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    written(".", "m.yaml")


def test_two_processes_give_the_table_of_one_even_if_one_of_them_is_killed(undisturbed):
    with batch_under_way("--jobs", 2, env=os.environ | {"OPENBLAS_NUM_THREADS": "4"}) as batch:
        workers = workers_of(batch)
        assert [worker.environ()["OPENBLAS_NUM_THREADS"] for worker in workers] == ["1", "1"]
        workers[0].kill()
        batch.communicate(timeout=200)
    assert batch.returncode == 0
    assert rows_in("out", "batch.csv") == undisturbed


def test_a_killed_batch_leaves_no_process_behind_and_resumes(undisturbed):
    with batch_under_way("--jobs", 2) as batch:
        workers = workers_of(batch)
        batch.kill()
    wait_until(lambda: have_ended(workers))
    before = stamps("out")
    assert len(before) < CELLS
    assert run("batch", "m.yaml", *GRID, "--jobs", 1, "-o", "out").returncode == 0
    assert before.items() <= stamps("out").items()
    for row, expected in zip(rows_in("out", "batch.csv"), undisturbed, strict=True):
        assert float(row["propellant_kg"]) == pytest.approx(float(expected["propellant_kg"]), rel=1e-7)


def test_ctrl_c_keeps_the_rows_so_far(undisturbed):
    def listening():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with batch_under_way("--jobs", 2, start_new_session=True, preexec_fn=listening) as batch:
        os.killpg(batch.pid, signal.SIGINT)
        _, said = batch.communicate(timeout=60)
    assert batch.returncode == 130 and "Traceback" not in said
    assert {row["status"] for row in rows_in("out", "batch.csv")} == {"solved", "pending"}


@contextmanager
def dask_cluster(home):
    """Each process works in a folder of its own, where the batch's relative paths lead nowhere."""
    pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    record = home / "scheduler.json"
    with ExitStack() as stack:

        def start(name, *arguments):
            (home / name).mkdir(parents=True)
            command = [sys.executable, "-m", "dask", *arguments, *loopback]
            return stack.enter_context(started(*command, cwd=home / name, stderr=subprocess.DEVNULL))

        scheduler = start("scheduler", "scheduler", "--port", 0, "--scheduler-file", record)
        wait_until(lambda: record.is_file() and record.read_text().rstrip().endswith("\n}"))
        address = json.loads(record.read_text())["address"]
        options = ["--nthreads", 1, "--no-nanny", "--local-directory", home / "scratch"]
        workers = [start(f"worker-{k}", "worker", address, *options) for k in range(2)]
        with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, workers


def test_a_cluster_gives_the_same_table_though_a_worker_dies_and_reports_a_lost_scheduler(undisturbed, tmp_path):
    with dask_cluster(tmp_path / "cluster") as (address, scheduler, workers):
        with batch_under_way("--scheduler", address) as batch:
            workers[0].kill()
            assert len(stamps("out")) < CELLS
            _, said = batch.communicate(timeout=200)
        assert batch.returncode == 0, said
        assert rows_in("out", "batch.csv") == undisturbed
        assert not list((tmp_path / "cluster").glob("worker-*/*"))

        Path("out").rename("first")
        with batch_under_way("--scheduler", address) as batch:
            scheduler.kill()
            _, said = batch.communicate(timeout=200)
    assert batch.returncode == 3 and "was lost" in said and "Traceback" not in said
    assert {row["status"] for row in rows_in("out", "batch.csv")} == {"solved", "pending"}


def test_an_address_without_a_scheduler_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = invoke("batch", "m.yaml", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "-o", "out")
    assert done.exit_code == 2 and "no Dask scheduler answers" in done.stderr


def test_solves_side_by_side_each_print_their_own_json(short):
    def solve(days):
        return run("solve", "m.yaml", "--set", f"duration={days}", "--json", "-o", "same")

    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(solve, (100, 110)))
    assert [json.loads(done.stdout)["duration_days"] for done in runs] == pytest.approx([100, 110])
    assert invoke("verify", "same").exit_code == 0

"""Real worker processes: the machine's own, and a Dask scheduler's on loopback."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
from distributed import Client, LocalCluster

from hazscreen.data.example_city import write_example_city
from hazscreen.flows import blocks
from hazscreen.flows.orchestration import cluster as on_dask
from hazscreen.flows.orchestration import cores as on_cores
from hazscreen.flows.orchestration.cores import Cores
from hazscreen.flows.orchestration.workers import Job
from hazscreen.transforms.study.errors import ServerError
from studies import assert_same_tables, needs_posix, publish, record, stored, until

# It has no `if __name__ == "__main__"`, as a user's need not.
SCRIPT = """
import sys, time
from pathlib import Path
from hazscreen.flows.orchestration import cores, workers
cores._worth_starting = lambda sites: 2
pool = cores.Cores()
pool.count_for(1, Path())
print(pool.each([workers.Job("add", sum, ([1, 2],))], Path()), flush=True)
pool.each([workers.Job("sleep", time.sleep, (600,))], Path())
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_example_city(tmp_path_factory.mktemp("city") / "study")


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "FEWEST_SITES", 40)
    monkeypatch.setattr(on_cores, "_worth_starting", lambda sites: 2)


@pytest.fixture(scope="module")
def client():
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **loopback
        ) as cluster,
        Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


def on(where, study, out):
    with on_dask.working(where) as workers:
        return record(study, out, workers)


@pytest.mark.slow
@needs_posix
def test_on_cores_a_worker_that_is_killed_changes_nothing(study, example, tmp_path, monkeypatch):
    """Its files are read as a very large study's are, in a process of their own."""
    monkeypatch.setattr(blocks, "_VERY_LARGE_BYTES", 0)
    with closing(Cores()) as cores, ThreadPoolExecutor() as threads:
        run = threads.submit(publish, study, tmp_path, cores)
        until(lambda: run.done() or list(tmp_path.glob(".unfinished/*/block 1/stock.arrow")), step_s=0.01)
        os.kill(min(cores._hands._pool._processes), signal.SIGKILL)
        assert_same_tables(stored(run.result()), stored(example))
    assert run.result().report.is_file()


@pytest.mark.slow
def test_a_job_that_always_kills_its_worker_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(on_cores, "_TRIES", 1)
    with closing(Cores()) as cores, pytest.raises(ServerError, match=r'during "vanish".*LOKY_MAX_CPU_COUNT'):
        cores.count_for(1, tmp_path)
        cores.each([Job("vanish", os._exit, (1,))], tmp_path)


@pytest.mark.slow
@needs_posix
def test_a_run_that_is_killed_leaves_no_worker(tmp_path):
    (script := tmp_path / "mine.py").write_text(SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, script], text=True, **pipes) as run:
        assert run.stdout.readline() == "[3]\n"
        children = psutil.Process(run.pid).children()
        run.kill()
    assert len(children) >= 2
    until(lambda: all(not child.is_running() or child.status() == "zombie" for child in children), 60)


@pytest.mark.slow
def test_a_cluster_that_cannot_be_used_is_named(bench, client, tmp_path, monkeypatch):
    study = bench.write()
    with monkeypatch.context() as patch, pytest.raises(ServerError, match="Give --cluster local, or the"):
        patch.setattr(on_dask, "_CONNECT_S", 1)
        on("tcp://127.0.0.1:9", study, tmp_path / "out")
    monkeypatch.setattr(on_dask, "code_digest", lambda: "another version")
    with pytest.raises(ServerError, match="has another version"):
        on(client.scheduler.address, study, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_workers_that_cannot_see_the_folder_are_sent_the_blocks(
    study, example, client, tmp_path, monkeypatch
):
    count_for, sent = on_dask.Cluster.count_for, []
    monkeypatch.setattr(
        on_dask.Cluster, "count_for", lambda own, sites, _: count_for(own, sites, tmp_path / "no")
    )
    send = on_dask.Cluster._send
    monkeypatch.setattr(
        on_dask.Cluster, "_send", lambda own, parcel: sent.append(parcel) or send(own, parcel)
    )
    assert_same_tables(stored(on(client.scheduler.address, study, tmp_path)), stored(example))
    assert len(sent) == 4


@pytest.mark.slow
@needs_posix
def test_on_a_cluster_a_worker_that_is_killed_changes_nothing(study, example, client, tmp_path):
    processes = client.run(os.getpid)
    assert len(processes) == 2

    def at_work():
        return [
            worker for worker, keys in client.processing().items() if any("hazscreen-" in key for key in keys)
        ]

    with ThreadPoolExecutor() as threads:
        run = threads.submit(on, client.scheduler.address, study, tmp_path)
        os.kill(processes[until(at_work, step_s=0.005)[0]], signal.SIGKILL)
        assert_same_tables(stored(run.result()), stored(example))

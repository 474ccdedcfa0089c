"""Real worker processes: the machine's own, and a Dask scheduler's on loopback."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import distributed.system
import psutil
import pytest
from distributed import Client, LocalCluster

from hazscreen.data.example_city import write_example_city
from hazscreen.flows import blocks
from hazscreen.flows.orchestration import cluster as on_dask
from hazscreen.flows.orchestration import workers as on_cores
from hazscreen.flows.orchestration.steps import LISTENER, using
from hazscreen.flows.orchestration.workers import Job, Workers, count_processes
from hazscreen.transforms.study.errors import ServerError
from studies import assert_same_tables, needs_posix, publish, record, stored, until

# It has no `if __name__ == "__main__"`, as a user's need not.
SCRIPT = """
import time
from hazscreen.flows.orchestration import workers
workers.count_processes = lambda sites: 2
pool = workers.Workers()
pool.start(1)
print(list(pool.do_blocks([workers.Job("add", sum, ([1, 2],))])), flush=True)
list(pool.do_blocks([workers.Job("sleep", time.sleep, (600,))]))
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_example_city(tmp_path_factory.mktemp("city") / "study")


@pytest.fixture(autouse=True)
def two_blocks_on_two_processes(monkeypatch):
    monkeypatch.setattr(blocks, "FEWEST_SITES", 40)
    monkeypatch.setattr(on_cores, "count_processes", lambda sites: 2)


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


def on(where, study, out, run=record):
    with on_dask.working(where) as workers:
        return run(study, out, workers)


def jobs_done_by(client):
    """How many times Dask has begun each of our jobs, in order."""
    log = client.run_on_scheduler(lambda dask_scheduler: [each[:3] for each in dask_scheduler.transition_log])
    begun = [key for key, _, state in log if state == "processing" and key.startswith("perform")]
    return [begun.count(key) for key in dict.fromkeys(begun)]


@pytest.mark.parametrize(
    ("sites", "cores", "most_cores", "memory_gb", "expected"),
    [
        (4_999, 8, None, 64, 1),
        (10_000, 8, None, 64, 4),
        (100_000, 8, None, 64, 8),
        (100_000, 8, "3", 64, 3),
        (100_000, 8, "1", 64, 1),
        (100_000, 8, None, 5, 2),
        (1_000_000, 8, None, 8, 1),
        (1_000_000, 8, None, 16, 4),
        (100_000, 8, None, 2, 1),
    ],
)
def test_processes_are_counted_by_sites_cores_and_the_containers_memory(
    monkeypatch, sites, cores, most_cores, memory_gb, expected
):
    monkeypatch.setattr(on_cores.loky, "cpu_count", lambda: int(os.environ.get("LOKY_MAX_CPU_COUNT", cores)))
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", most_cores or str(cores))
    monkeypatch.setattr(distributed.system, "memory_limit", lambda: memory_gb * 1e9)
    assert count_processes(sites) == expected


@needs_posix
def test_on_cores_the_job_of_a_worker_that_is_killed_is_done_again(study, example, tmp_path):
    steps = []

    def kill_a_worker_at_the_first_block(name):
        if name == "screen block 1 of 2":
            os.kill(min(workers._executor._processes), signal.SIGKILL)
        steps.append(name)

    with Workers() as workers, using(LISTENER, kill_a_worker_at_the_first_block):
        found = publish(study, tmp_path, workers)
    assert "try again to screen block 1 of 2" in steps
    assert_same_tables(stored(found), stored(example))
    assert found.report.is_file()


def test_a_job_that_always_kills_its_worker_is_named(monkeypatch):
    monkeypatch.setattr(on_cores, "_TRIES", 1)
    with Workers() as workers, pytest.raises(ServerError, match=r'during "vanish".*LOKY_MAX_CPU_COUNT'):
        workers.start(1)
        list(workers.do_blocks([Job("vanish", os._exit, (1,))]))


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


def test_a_cluster_that_cannot_be_used_is_named(bench, client, tmp_path, monkeypatch):
    study = bench.write()
    with monkeypatch.context() as patch, pytest.raises(ServerError, match="Give --cluster local, or the"):
        patch.setattr(on_dask, "_CONNECT_S", 1)
        on("tcp://127.0.0.1:9", study, tmp_path / "out")
    monkeypatch.setattr(on_dask, "code_digest", lambda: "another version")
    with pytest.raises(ServerError, match="has another version"):
        on(client.scheduler.address, study, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_workers_that_cannot_see_the_folder_are_sent_only_the_blocks(
    study, example, client, tmp_path, monkeypatch
):
    can_see, before = on_dask.Cluster._can_see, len(jobs_done_by(client))
    monkeypatch.setattr(on_dask.Cluster, "_can_see", lambda own, _: can_see(own, tmp_path / "elsewhere"))
    assert_same_tables(stored(on(client.scheduler.address, study, tmp_path)), stored(example))
    assert jobs_done_by(client)[before:] == [1, 1]


@needs_posix
def test_on_a_cluster_the_job_of_a_worker_that_is_killed_is_done_again(study, example, client, tmp_path):
    processes, before = client.run(os.getpid), len(jobs_done_by(client))
    with ThreadPoolExecutor() as threads:
        run = threads.submit(on, client.scheduler.address, study, tmp_path, publish)
        busy = until(lambda: [worker for worker, keys in client.processing().items() if keys], step_s=0.005)
        os.kill(processes[busy[0]], signal.SIGKILL)
        assert_same_tables(stored(run.result()), stored(example))
    begun = jobs_done_by(client)[before:]
    assert max(begun) == 2
    assert len(begun) > 2 + len(["database", "map", "report", "workbook"])
    assert run.result().report.is_file()

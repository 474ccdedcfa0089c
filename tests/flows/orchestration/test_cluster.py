"""A real Dask scheduler with two worker processes, on loopback."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Client, LocalCluster

from hazscreen.flows.orchestration import cluster as on_dask
from hazscreen.flows.orchestration.by_site import Batch
from hazscreen.transforms.study.errors import ServerError
from studies import Bench, assert_same_tables, needs_posix, record, stored, until
from towns import town


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    study = town(Bench(tmp_path_factory.mktemp("town")))
    return study, stored(record(study))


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


def spread_over(where, study, out):
    with on_dask.spreading(where) as spread:
        return record(study, out, spread)


def test_what_cannot_be_used_is_named(alone, client, tmp_path, monkeypatch):
    monkeypatch.setattr(on_dask, "_CONNECT_S", 1)
    with pytest.raises(ServerError, match="Give --cluster local, or the address"):
        spread_over("tcp://127.0.0.1:9", alone[0], tmp_path / "out")
    monkeypatch.undo()
    monkeypatch.setattr(on_dask, "code_digest", lambda: "another version")
    with pytest.raises(ServerError, match="has another version"):
        spread_over(client.scheduler.address, alone[0], tmp_path / "out")
    assert not (tmp_path / "out").exists()


@needs_posix
def test_a_worker_that_is_killed_at_work_changes_nothing(alone, client, tmp_path):
    study, expected = alone
    processes = client.run(os.getpid)
    assert len(processes) == 2

    def at_work():
        return [
            worker for worker, keys in client.processing().items() if any("hazscreen-" in key for key in keys)
        ]

    with ThreadPoolExecutor() as threads:
        run = threads.submit(spread_over, client.scheduler.address, study, tmp_path)
        os.kill(processes[until(at_work, step_s=0.005)[0]], signal.SIGKILL)
        assert_same_tables(stored(run.result()), expected)


def test_a_partition_holds_sites_that_lie_together():
    places = {f"{town}{n}": (x + n / 100, y) for n in range(5) for town, x, y in (("w", 0, 0), ("e", 9, 9))}
    sites = pd.DataFrame(places.values(), places, ["longitude", "latitude"])
    parts = Batch(sites, pd.DataFrame({"establishment_id": sites.index.repeat(2)})).partitions(2)
    assert sorted("".join(part.rows["establishment_id"].str[0]) for part in parts) == ["e" * 10, "w" * 10]

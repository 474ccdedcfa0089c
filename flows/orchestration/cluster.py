"""`--cluster`: a run's jobs on Dask. Workers that cannot see the results folder take only the blocks."""

import logging
import secrets
from concurrent.futures import CancelledError, Future, wait
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...transforms.store.digests import code_digest
from ...transforms.study.errors import ServerError
from . import ONE_BLAS_THREAD
from .steps import announce
from .workers import SAME_VERSION, Job, Submit, Workers, room_for_processes

_CONNECT_S, _WITHOUT_WORKERS_S = 15, 120


def working(cluster: str | None) -> Workers:
    """`cluster` is "local" or a Dask scheduler's address. With none, this machine does the work."""
    return Cluster(cluster) if cluster else Workers()


class Cluster(Workers):
    """It connects only when there is something to do, so a run that changes nothing needs no cluster."""

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address, self._opened = address, ExitStack()

    def start(self, sites: int) -> None:
        if not self._executor:
            self._client = self._connect(sites)
            self._check_versions()
            self.count, self._executor = len(self._client.nthreads()), self._client.get_executor(pure=False)

    def stop(self) -> None:
        self._opened.close()
        self.count, self._executor = 1, None

    def _connect(self, sites: int) -> Any:
        local = self._address == "local"
        announce("start the cluster" if local else "connect to the cluster")
        import dask.config
        from distributed import Client

        enter = self._opened.enter_context
        enter(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}))
        try:
            target = enter(_local_cluster(room_for_processes(sites))) if local else self._address
            client = enter(Client(target, timeout=_CONNECT_S, set_as_default=False))
            client.wait_for_workers(1, timeout=_WITHOUT_WORKERS_S)
        except (OSError, ValueError, RuntimeError, ImportError) as error:
            raise ServerError(
                f"The Dask cluster {self._address} cannot be used ({error}). Give --cluster local, or the"
                " address of a running scheduler with workers, as tcp://HOST:8786."
            ) from error
        return client

    def _check_versions(self) -> None:
        try:
            versions = self._client.run(_version, on_error="return")
        except Exception as error:
            raise ServerError(f"The workers cannot run hazscreen ({error}). {SAME_VERSION}") from error
        for worker, found in versions.items():
            # One that has just died is no fault: the others take its work.
            if found != code_digest() and not isinstance(found, OSError):
                raise ServerError(f"The worker {worker} has another version, or none. {SAME_VERSION}")

    def _can_see(self, folder: Path) -> bool:
        answers = self._client.run(_can_write, folder, on_error="ignore")
        return bool(answers) and all(answers.values())

    def _result(self, job: Job, future: Future, submit: Submit) -> bytes:
        """Dask itself gives a dead worker's job to another."""
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            while not wait([future], timeout=5).done:
                self._client.wait_for_workers(1, timeout=_WITHOUT_WORKERS_S)
            return future.result()
        except (KilledWorker, CancelledError, CommClosedError, TimeoutError) as error:
            raise ServerError(
                f"The Dask cluster {self._address} did not finish ({str(error).rstrip('.')}). Nothing was"
                " published. See its workers' logs, or run without --cluster."
            ) from error


def _version() -> str:
    return code_digest()


def _can_write(folder: Path) -> bool:
    try:
        (folder / f"worker {secrets.token_hex(8)}").touch()
    except OSError:
        return False
    return True


def _local_cluster(processes: int) -> Any:
    """Other users can reach loopback too, so it has one-time keys."""
    from distributed import LocalCluster

    return LocalCluster(
        env=ONE_BLAS_THREAD,
        n_workers=processes,
        threads_per_worker=1,
        host="127.0.0.1",
        security=True,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
        memory_limit=0,
    )

"""`--cluster`: the per-site work on the map, in spatial partitions on Dask. Workers need no file."""

import asyncio
import logging
import pickle
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from importlib import import_module
from typing import Any
from urllib.parse import urlsplit

from ...transforms.measure.region import Region
from ...transforms.store.digests import code_digest
from ...transforms.study.errors import ServerError
from ...transforms.study.identifiers import Tables
from .by_site import Batch, Spread, Work, here
from .steps import announce

_CONNECT_S, _WITHOUT_WORKERS_S = 15, 120
_PARTS_A_THREAD, _MOST_SITES_A_PART = 2, 25_000
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_SAME = "Install on every worker the same hazscreen, libraries and Python as here."
_of_thread = threading.local()


@contextmanager
def spreading(where: str | None, task: Any = None) -> Iterator[Spread]:
    """`where` is "local" or a scheduler's address. `task` is `work_on_partition` as a Prefect task."""
    with ExitStack() as stack:
        yield _Cluster(where, task, stack) if where else here


def work_on_partition(code: str, token: str, region: bytes, job: bytes) -> bytes:
    """Some sites that lie together. All travels as bytes, which Prefect and Dask do not look into."""
    if code != code_digest():
        raise ServerError(f"A worker has another version. {_SAME}")
    # Indexes are built once for a run, and for each thread, since prepared geometries cannot be shared.
    if getattr(_of_thread, "token", None) != token:
        _of_thread.region, _of_thread.token = pickle.loads(region), token
    work, batch = pickle.loads(job)
    return pickle.dumps(work(_of_thread.region, batch), 5)


def _version() -> str:
    return code_digest()


async def _send_records() -> None:
    await asyncio.to_thread(import_module(".prefect_server", __package__).send_what_is_queued)


class _Cluster:
    """It connects when there is first something to do, so a run that changes no place needs no cluster."""

    def __init__(self, where: str, task: Any, stack: ExitStack) -> None:
        self._where, self._task, self._stack = where, task, stack
        self._token, self._region = secrets.token_hex(), None

    @cached_property
    def _client(self) -> Any:
        announce("start the cluster" if self._where == "local" else "connect to the cluster")
        import dask.config
        import distributed

        enter, client = self._stack.enter_context, distributed.Client
        enter(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}))
        if self._task:
            from prefect_dask.client import PrefectDaskClient as client

        try:
            target = enter(_local_cluster()) if self._where == "local" else self._where
            connected = enter(client(target, timeout=_CONNECT_S, set_as_default=False))
            connected.wait_for_workers(1, timeout=_WITHOUT_WORKERS_S)
        except (OSError, ValueError, RuntimeError, ImportError) as error:
            raise ServerError(
                f"The Dask cluster {self._where} cannot be used ({error}). Give --cluster local, or the"
                " address"
                " of a running scheduler with workers, as tcp://HOST:8786."
            ) from error
        self._check(connected)
        return connected

    def _check(self, client: Any) -> None:
        try:
            versions = client.run(_version, on_error="return")
        except Exception as error:
            raise ServerError(f"The workers cannot run hazscreen ({error}). {_SAME}") from error
        # One that has just died is no fault: the others take its work.
        if others := [
            name
            for name, found in versions.items()
            if found != code_digest() and not isinstance(found, OSError)
        ]:
            raise ServerError(f"The worker {others[0]} has another version, or none. {_SAME}")
        if self._task:
            from prefect.settings import get_current_settings

            hosts = {urlsplit(address).hostname for address in versions}
            if urlsplit(get_current_settings().api.url or "").hostname in _LOOPBACK and hosts - set(
                _LOOPBACK
            ):
                # Other machines cannot report to a server on loopback. The step still has its own record.
                self._task = None
            else:
                self._stack.callback(_quietly, lambda: client.run(_send_records, on_error="ignore"))

    def __call__(self, name: str, work: Work, region: Region, batch: Batch, /) -> list[Tables]:
        from distributed import KilledWorker

        client = self._client
        try:
            # Unlike scattered data, a task's result is made again if its worker dies.
            self._region = self._region or client.submit(bytes, pickle.dumps(region, 5), pure=False)
            count = max(
                _PARTS_A_THREAD * sum(client.nthreads().values()), 1 + len(batch.sites) // _MOST_SITES_A_PART
            )
            parts, futures = batch.partitions(count), []
            for number, part in enumerate(parts, 1):
                title = f"{name}, part {number} of {len(parts)}"
                call = self._task.with_options(task_run_name=title) if self._task else work_on_partition
                given = code_digest(), self._token, self._region, pickle.dumps((work, part), 5)
                futures.append(
                    client.submit(call, *given, key=f"hazscreen-{name}-{self._token[:8]}-{number}")
                )
            return [pickle.loads(self._result(future)) for future in futures]
        except (KilledWorker, CancelledError, OSError) as error:
            raise ServerError(
                f"The Dask cluster {self._where} did not finish ({str(error).rstrip('.')}). Nothing was"
                " published."
                " See its workers' logs, or run without --cluster."
            ) from error

    def _result(self, future: Any) -> bytes:
        seen = time.monotonic()
        while not future.done():
            with suppress(TimeoutError):
                return future.result(timeout=5)
            if self._client.nthreads():
                seen = time.monotonic()
            elif time.monotonic() - seen > _WITHOUT_WORKERS_S:
                raise OSError("it has no workers left")
        return future.result()


def _quietly(call: Callable[[], object]) -> None:
    with suppress(OSError, RuntimeError):
        call()


def _local_cluster() -> Any:
    """A process for each core. Other users can reach loopback too, so it has one-time keys."""
    from dask.system import CPU_COUNT
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=CPU_COUNT,
        threads_per_worker=1,
        host="127.0.0.1",
        security=True,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
        memory_limit=0,
    )

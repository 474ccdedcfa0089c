"""`--cluster`: a run's jobs on Dask.

Workers that see the results folder take every job. Others are sent the blocks, and send their rows back.
"""

import logging
import pickle
import secrets
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...transforms.publish.products import writing
from ...transforms.store.digests import code_digest
from ...transforms.study.errors import ServerError
from .cores import Cores
from .memory import SETTINGS
from .parcels import Parcel, hold_only
from .steps import announce
from .workers import SAME, Elsewhere, Errand, Job, Workers, perform

_CONNECT_S, _WITHOUT_WORKERS_S = 15, 120
# The threads of one worker would share its layers, and prepared shapes cannot be shared.
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def working(cluster: str | None) -> Iterator[Workers]:
    """`cluster` is "local" or a Dask scheduler's address. With none, the machine's cores do the work."""
    try:
        with closing(Cluster(cluster) if cluster else Cores()) as workers:
            yield workers
    finally:
        hold_only(())


def _perform(sent: bytes) -> Any:
    with _ONE_AT_A_TIME:
        return perform(*pickle.loads(sent))


def _perform_apart(sent: bytes, *contents: bytes) -> tuple[Any, dict[str, bytes]]:
    """A block's result, and its files."""
    errand, job = pickle.loads(sent)
    parcels = [replace(each, place=own) for each, own in zip(job.given[:-1], contents, strict=True)]
    with tempfile.TemporaryDirectory() as folder, _ONE_AT_A_TIME:
        result = perform(errand, job._replace(given=(*parcels, Path(folder))))
        return result, {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def _version() -> str:
    return code_digest()


def _can_write(folder: Path) -> bool:
    try:
        (folder / f"worker {secrets.token_hex(8)}").touch()
    except OSError:
        return False
    return True


class Cluster(Elsewhere):
    """It connects when there is first something to do, so a run that changes nothing needs no cluster."""

    def __init__(self, where: str) -> None:
        """`where` is "local" or a scheduler's address."""
        super().__init__()
        self._where, self._stack = where, ExitStack()
        self._shared, self._sent, self._here = False, {}, threading.Lock()

    def count_for(self, sites: int, aside: Path) -> int:
        self.closed = False
        seen = self._client.run(_can_write, aside, on_error="ignore")
        self.count, self._shared = max(len(seen), 1), all(seen.values())
        return self.count

    def close(self) -> None:
        self.closed = True
        self._sent.clear()
        self.__dict__.pop("_client", None)
        self._stack.close()

    @cached_property
    def _client(self) -> Any:
        announce("start the cluster" if self._where == "local" else "connect to the cluster")
        import dask.config
        import distributed

        enter, client = self._stack.enter_context, distributed.Client
        enter(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}))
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
            raise ServerError(f"The workers cannot run hazscreen ({error}). {SAME}") from error
        # One that has just died is no fault: the others take its work.
        if others := [
            name
            for name, found in versions.items()
            if found != code_digest() and not isinstance(found, OSError)
        ]:
            raise ServerError(f"The worker {others[0]} has another version, or none. {SAME}")

    def do(self, errand: Errand, job: Job) -> Any:
        from distributed import KilledWorker

        if not (self._shared or job.is_block):
            with self._here:
                return perform(errand, job)
        client, key = self._client, f"hazscreen-{job.name}-{secrets.token_hex(4)}"
        # As bytes, which Dask does not look into.
        sent = pickle.dumps((errand, job))
        try:
            if self._shared:
                return self._result(client.submit(_perform, sent, key=key))
            *parcels, folder = job.given
            contents = map(self._send, parcels)
            result, files = self._result(client.submit(_perform_apart, sent, *contents, key=key))
        except (KilledWorker, CancelledError, OSError) as error:
            raise ServerError(
                f"The Dask cluster {self._where} did not finish ({str(error).rstrip('.')}). Nothing was"
                " published."
                " See its workers' logs, or run without --cluster."
            ) from error
        with writing(errand.out):
            for name, content in files.items():
                (folder / Path(name).name).write_bytes(content)
        return result

    def _send(self, parcel: Parcel) -> Any:
        """Unlike scattered data, a task's result is made again if its worker dies."""
        assert isinstance(parcel.place, Path)
        if not parcel.lasting:
            return parcel.place.read_bytes()
        with self._here:
            if parcel not in self._sent:
                self._sent[parcel] = self._client.submit(bytes, parcel.place.read_bytes(), pure=False)
        return self._sent[parcel]

    def _result(self, future: Any) -> Any:
        seen = time.monotonic()
        while not future.done():
            with suppress(TimeoutError):
                return future.result(timeout=5)
            if self.closed:
                raise CancelledError
            if future.client.nthreads():
                seen = time.monotonic()
            elif time.monotonic() - seen > _WITHOUT_WORKERS_S:
                raise OSError("it has no workers left")
        return future.result()


def _local_cluster() -> Any:
    """A process for each core. Other users can reach loopback too, so it has one-time keys."""
    from dask.system import CPU_COUNT
    from distributed import LocalCluster

    return LocalCluster(
        env=SETTINGS,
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

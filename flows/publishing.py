"""Publish, rebuild and prune, under the folder's lock. A run is finished once its folder is in `runs/`."""

import datetime as dt
import shutil
from collections.abc import Collection
from pathlib import Path

from ..transforms.publish.products import PRODUCTS, build, stale, swap_in, writing
from ..transforms.publish.run_folder import write_run
from ..transforms.store.digests import code_digest, digest
from ..transforms.store.folder import CACHE, DATABASE, REPORT, RUNS, Published
from ..transforms.store.locking import flush
from ..transforms.store.stored_run import StoredRun, stored_runs
from ..transforms.store.tabulation import Tabulated
from ..transforms.study.errors import ResultsError
from ..transforms.study.study_file import Study
from .orchestration.cache import Cache
from .orchestration.input_files import InputFiles

_RUN_ID = "%Y%m%dT%H%M%S.%fZ"


def new_tables(out: Path, earlier: list[StoredRun], cache: Cache) -> Tabulated:
    return Tabulated(out, (cache.load("digests", earlier[-1].run_id) if earlier else None) or {})


def _build(
    out: Path, names: Collection[str], runs: list[StoredRun], cache: Cache, as_before: Collection[str] = ()
) -> None:
    before, now = (digest([run.run_id for run in some]) for some in (runs[:-1], runs))
    left = {name: found for name in names if (found := cache.load(f"{name}.sha256", before))}
    for name, found in build(out, names, runs, left, as_before).items():
        cache.save(f"{name}.sha256", now, found)


def keep_last_run(out: Path, runs: list[StoredRun], cache: Cache) -> Published:
    """Nothing has changed. What a stopped run did not put in place is put there."""
    if names := stale(out, runs):
        with writing(out):
            _build(out, names, runs, cache)
            swap_in(out, names, runs[-1].run_id)
    return Published(runs[-1].run_id, out, unchanged=True)


def publish(
    done: Tabulated, study: Study, files: InputFiles, out: Path, earlier: list[StoredRun], cache: Cache
) -> Published:
    """Store the run, compare it with the last, and replace the files that are built from it."""
    now = dt.datetime.now(dt.UTC)
    published = Published(_next_id(now, earlier), out)

    inputs = {"inputs_sha256": files.sha256, "code_sha256": code_digest(), "fingerprint": files.fingerprint}

    def prepare(cache: Cache) -> StoredRun:
        with writing(out) as aside:
            (folder := aside / published.run_id).mkdir()
            run = write_run(folder, now, done, study, inputs, earlier[-1] if earlier else None)
            _build(out, PRODUCTS, [*earlier, run], cache, done.as_before)
            flush(*folder.iterdir(), folder)
            (out / RUNS).mkdir(exist_ok=True)
            folder.rename(published.run_folder)
            return run

    try:
        run = prepare(cache)
    except ResultsError:
        # The room that the cache takes may be all that was lacking.
        if not cache.clear():
            raise
        run = prepare(cache := Cache())
    flush(out / RUNS)
    cache.save("digests", run.run_id, done.digests)
    swap_in(out, PRODUCTS, run.run_id)
    return published


def _next_id(now: dt.datetime, earlier: list[StoredRun]) -> str:
    """The time, or just after the last run's if the clock has been set back."""
    if earlier:
        last = dt.datetime.strptime(earlier[-1].run_id, _RUN_ID).replace(tzinfo=dt.UTC)
        now = max(now, last + dt.timedelta(microseconds=1))
    return now.strftime(_RUN_ID)


def rebuild(out: Path, names: tuple[str, ...] = tuple(PRODUCTS)) -> int:
    """From `runs/` alone. Returns the number of runs."""
    runs, cache = stored_runs(out), Cache(out / CACHE)
    for name in names:
        cache.forget(f"{name}.sha256")
    with writing(out):
        _build(out, names, runs, cache)
        swap_in(out, names, runs[-1].run_id)
    return len(runs)


def prune(out: Path, runs: list[Path]) -> None:
    """Each leaves `runs/` whole before it is deleted, and room is made before the database needs it."""
    for run in runs:
        with writing(out, make=False) as aside:
            shutil.rmtree(run.rename(aside))
    rebuild(out, (DATABASE, REPORT))

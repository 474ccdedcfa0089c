"""Publish a run, under the folder's lock. It is finished at the moment when its folder moves into `runs/`."""

import datetime as dt
from pathlib import Path

from ...flows.orchestration.cache import Cache
from ...flows.orchestration.input_files import InputFiles
from ..store.folder import RUNS, Published, ResultsError, run_folders
from ..store.locking import flush
from ..store.stored_run import StoredRun
from ..store.tabulation import Tabulated
from ..study.study_file import Study
from .products import PRODUCTS, build, stale, swap_in, writing
from .run_folder import write_run

_RUN_ID = "%Y%m%dT%H%M%S.%fZ"


def stored_runs(out: Path) -> list[StoredRun]:
    """The folder's finished runs, oldest first."""
    return list(map(StoredRun, run_folders(out)))


def keep_last_run(out: Path, runs: list[StoredRun], cache: Cache) -> Published:
    """Nothing has changed. What a stopped run did not put in place is put there."""
    if names := stale(out, runs):
        with writing(out):
            build(out, names, runs, cache)
            swap_in(out, names, runs[-1].run_id)
    return Published(runs[-1].run_id, out, unchanged=True)


def publish(
    done: Tabulated, study: Study, files: InputFiles, out: Path, earlier: list[StoredRun], cache: Cache
) -> Published:
    """Store the run, compare it with the last, and replace the files that are built from it."""
    now = dt.datetime.now(dt.UTC)
    published = Published(_next_id(now, earlier), out)

    def prepare(cache: Cache) -> StoredRun:
        with writing(out) as aside:
            (folder := aside / published.run_id).mkdir()
            run = write_run(folder, now, done, study, files, earlier[-1] if earlier else None)
            build(out, PRODUCTS, [*earlier, run], cache, done.as_before)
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
    done.remember(run, cache)
    swap_in(out, PRODUCTS, run.run_id)
    return published


def _next_id(now: dt.datetime, earlier: list[StoredRun]) -> str:
    """The time, or just after the last run's if the clock has been set back."""
    if earlier:
        last = dt.datetime.strptime(earlier[-1].run_id, _RUN_ID).replace(tzinfo=dt.UTC)
        now = max(now, last + dt.timedelta(microseconds=1))
    return now.strftime(_RUN_ID)

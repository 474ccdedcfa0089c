"""Publish, rebuild and prune, under the folder's lock. A run is finished once its folder is in `runs/`."""

import datetime as dt
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ..engines.arrays import Floats
from ..transforms.publish.products import PRODUCTS, build, stale, swap_in, writing
from ..transforms.publish.run_folder import finish_run
from ..transforms.store.digests import code_digest, digest
from ..transforms.store.folder import CACHE, DATABASE, REPORT, RUNS, Published
from ..transforms.store.locking import flush, new_aside
from ..transforms.store.run_files import Written
from ..transforms.store.stored_run import StoredRun, stored_runs
from ..transforms.study.study_file import Study
from .orchestration.cache import Cache
from .orchestration.input_files import InputFiles
from .orchestration.workers import Job, Workers

_RUN_ID = "%Y%m%dT%H%M%S.%fZ"


class Draft(NamedTuple):
    """A run that is being written, in a folder `aside` that also holds its working files."""

    out: Path
    aside: Path
    folder: Path
    now: dt.datetime
    earlier: list[StoredRun]

    @classmethod
    def begun(cls, out: Path, aside: Path, earlier: list[StoredRun]) -> "Draft":
        now = dt.datetime.now(dt.UTC)
        (folder := aside / _next_id(now, earlier)).mkdir()
        return cls(out, aside, folder, now, earlier)


def _next_id(now: dt.datetime, earlier: list[StoredRun]) -> str:
    """The time, or just after the last run's if the clock has been set back."""
    if earlier:
        last = dt.datetime.strptime(earlier[-1].run_id, _RUN_ID).replace(tzinfo=dt.UTC)
        now = max(now, last + dt.timedelta(microseconds=1))
    return now.strftime(_RUN_ID)


def _build(
    out: Path,
    aside: Path,
    names: Collection[str],
    runs: list[StoredRun],
    cache: Cache,
    workers: Workers,
    as_before: Collection[str] = (),
) -> None:
    before, now = (digest([run.run_id for run in some]) for some in (runs[:-1], runs))
    jobs = [
        Job(
            f"write {name}",
            build,
            (name, out, aside, runs, cache.load(f"{name}.checksum", before), as_before),
        )
        for name in names
    ]
    for name, found in zip(names, workers.each(jobs, out, in_threads=True), strict=True):
        if found:
            cache.save(f"{name}.checksum", now, found)


def _replace(out: Path, names: Collection[str], runs: list[StoredRun], cache: Cache) -> None:
    with writing(out):
        _build(out, aside := new_aside(out), names, runs, cache, Workers())
        swap_in(out, aside, names, runs[-1].run_id)


def keep_last_run(out: Path, runs: list[StoredRun], cache: Cache) -> Published:
    """Nothing has changed. What a stopped run did not put in place is put there."""
    if names := stale(out, runs):
        _replace(out, names, runs, cache)
    return Published(runs[-1].run_id, out, unchanged=True)


def publish(
    draft: Draft,
    written: dict[str, Written],
    hca_breaks: Floats,
    study: Study,
    files: InputFiles,
    cache: Cache,
    workers: Workers,
) -> Published:
    """Compare the run with the last, store it, and replace the files that are built from it."""
    out, aside, folder, now, earlier = draft
    published, rows = Published(folder.name, out), {name: own.rows for name, own in written.items()}
    inputs = {"inputs_sha256": files.sha256, "code_sha256": code_digest(), "fingerprint": files.fingerprint}
    given = folder, now, rows, hca_breaks, study, inputs, earlier[-1] if earlier else None
    with writing(out):
        for block in aside.glob("block *"):
            shutil.rmtree(block, ignore_errors=True)
        (run,) = workers.each([Job("compare with the last run", finish_run, given)], out)
        as_before = {name for name, own in written.items() if own.as_before}
        _build(out, aside, PRODUCTS, [*earlier, run], cache, workers, as_before)
        (out / RUNS).mkdir(exist_ok=True)
        folder.rename(published.run_folder)
    flush(out / RUNS)
    swap_in(out, aside, PRODUCTS, run.run_id)
    return published


def rebuild(out: Path, names: tuple[str, ...] = tuple(PRODUCTS)) -> int:
    """From `runs/` alone. Returns the number of runs."""
    runs, cache = stored_runs(out), Cache(out / CACHE)
    for name in names:
        cache.forget(f"{name}.checksum")
    _replace(out, names, runs, cache)
    return len(runs)


def prune(out: Path, runs: list[Path]) -> None:
    """Each leaves `runs/` whole before it is deleted, and room is made before the database needs it."""
    for run in runs:
        with writing(out):
            shutil.rmtree(run.rename(new_aside(out) / run.name))
    rebuild(out, (DATABASE, REPORT))

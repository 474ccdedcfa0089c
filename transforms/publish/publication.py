"""Publish a run: everything is built aside, then moved into place, so no reader sees half a file."""

import datetime as dt
import shutil
from pathlib import Path

from filelock import FileLock

from ..score.results import Results
from ..study import Study
from .database import write_database
from .folder import DATABASE, MAP, RUNS, Published, ResultsError, stored_runs
from .map_layers import write_map
from .run_folder import write_run

_RUN_ID = "%Y%m%dT%H%M%S.%fZ"
# Beside a new file, an old one's journal would be replayed into it.
_JOURNALS = (".wal", "-wal", "-shm", "-journal")


def publish(results: Results, study: Study, hashes: dict[str, str], out: Path) -> Published:
    try:
        (out / RUNS).mkdir(parents=True, exist_ok=True)
        with FileLock(out / ".lock"):
            return _publish(results, study, hashes, out)
    except OSError as error:
        raise ResultsError(
            f"The results cannot be written to {out}: {error}. Free some space, or choose another folder with"
            " --out."
        ) from error


def _publish(results: Results, study: Study, hashes: dict[str, str], out: Path) -> Published:
    earlier = stored_runs(out)
    now = dt.datetime.now(dt.UTC)
    published = Published(_next_id(now, earlier), out)
    aside = out / ".unfinished"
    shutil.rmtree(aside, ignore_errors=True)
    try:
        run = aside / published.run_id
        run.mkdir(parents=True)
        write_run(run, published.run_id, now, results, study, hashes)
        write_database(aside / DATABASE, [*earlier, run])
        write_map(aside / MAP, run)
        run.rename(published.run_folder)
        for name in (DATABASE, MAP):
            _swap(aside / name, out / name, published)
    finally:
        shutil.rmtree(aside, ignore_errors=True)
    return published


def _next_id(now: dt.datetime, earlier: list[Path]) -> str:
    """The time, or just after the last run's if the clock has been set back."""
    for run in earlier:
        try:
            last = dt.datetime.strptime(run.name, _RUN_ID).replace(tzinfo=dt.UTC)
        except ValueError:
            continue
        now = max(now, last + dt.timedelta(microseconds=1))
    return now.strftime(_RUN_ID)


def _swap(new: Path, old: Path, published: Published) -> None:
    try:
        for ending in _JOURNALS:
            old.with_name(old.name + ending).unlink(missing_ok=True)
        new.replace(old)
    except PermissionError as error:
        raise ResultsError(
            f"{old} is open in another program. Close it and run again; this run is kept in"
            f" {published.run_folder}."
        ) from error

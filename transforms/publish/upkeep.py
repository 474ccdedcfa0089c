"""`hazscreen rebuild` and `hazscreen prune`, under the folder's lock."""

import datetime as dt
import shutil
from pathlib import Path

from ...flows.orchestration.cache import Cache
from ..store.folder import CACHE, DATABASE, REPORT, run_folders
from .products import PRODUCTS, build, swap_in, writing
from .publication import stored_runs


def rebuild(out: Path, names: tuple[str, ...] = tuple(PRODUCTS)) -> int:
    """From `runs/` alone. Returns the number of runs."""
    runs, cache = stored_runs(out), Cache(out / CACHE)
    for name in names:
        cache.forget(f"{name}.sha256")
    with writing(out):
        build(out, names, runs, cache)
        swap_in(out, names, runs[-1].run_id)
    return len(runs)


def old_runs(out: Path, keep: int, before: dt.date | None) -> list[Path]:
    """All but the latest few, and of those the ones from before a day in UTC. A damaged one can go too."""
    day = before.strftime("%Y%m%d") if before else None
    return [run for run in run_folders(out)[:-keep] if day is None or run.name < day]


def prune(out: Path, runs: list[Path]) -> None:
    """Each leaves `runs/` whole before it is deleted, and room is made before the database needs it."""
    for run in runs:
        with writing(out, make=False) as aside:
            shutil.rmtree(run.rename(aside))
    rebuild(out, (DATABASE, REPORT))

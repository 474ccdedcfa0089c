"""The files built from `runs/`. Each is built aside and swapped in, so no reader sees half of one."""

import shutil
import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import duckdb
from pyogrio.errors import DataLayerError, DataSourceError

from ...engines.threads import each_at_once
from ..store.digests import file_sha256
from ..store.folder import DATABASE, MAP, REPORT, RUNS, UNFINISHED, WORKBOOK
from ..store.locking import cannot_write, flush
from ..store.stored_run import StoredRun
from ..study.errors import ResultsError
from ..study.language import speaking
from .database import database_holds, write_database
from .map_layers import map_holds, write_map
from .report.html import report_holds, write_report
from .report.workbook import workbook_holds, write_workbook

# Beside a new file, an old one's journal would be replayed into it.
_JOURNALS = (".wal", "-wal", "-shm", "-journal")


Hashes = dict[str, str]


class Product(NamedTuple):
    write: Callable[..., None]
    holds: Callable[[Path, list[StoredRun]], bool]
    opened_by: str
    goes_on: bool = False
    """It can start from the file of all the runs but the last, and is told which tables are as before."""


PRODUCTS = {
    DATABASE: Product(write_database, database_holds, "a DuckDB client", goes_on=True),
    MAP: Product(write_map, map_holds, "QGIS or ArcGIS", goes_on=True),
    REPORT: Product(write_report, report_holds, "the program that has it open"),
    WORKBOOK: Product(write_workbook, workbook_holds, "Excel"),
}


@contextmanager
def writing(out: Path, *, make: bool = True) -> Iterator[Path]:
    """An empty folder on the same disk, or its name. Each library has errors of its own for a full disk."""
    aside = out / UNFINISHED
    try:
        shutil.rmtree(aside, ignore_errors=True)
        if make:
            aside.mkdir()
        yield aside
    except (
        OSError,
        duckdb.OperationalError,
        duckdb.FatalException,
        sqlite3.DatabaseError,
        DataSourceError,
        DataLayerError,
    ) as error:
        raise cannot_write(out, error) from error


def stale(out: Path, runs: list[StoredRun]) -> list[str]:
    return [
        name
        for name, product in PRODUCTS.items()
        if not ((out / name).is_file() and product.holds(out / name, runs))
    ]


def build(
    out: Path, names: Collection[str], runs: list[StoredRun], left: Hashes, as_before: Collection[str] = ()
) -> Hashes:
    """One that goes on starts from a copy of the published one, if that is just as the run before `left` it.

    Gives the hashes of those that go on.
    """

    def one(name: str) -> str | None:
        file, product = out / UNFINISHED / name, PRODUCTS[name]
        if name in left:
            with suppress(OSError):
                shutil.copyfile(out / name, file)
            if file.exists() and file_sha256(file) != left[name]:
                file.unlink()
        with speaking(runs[-1].language):
            product.write(file, runs, *[as_before] * product.goes_on)
        flush(file)
        return file_sha256(file) if product.goes_on else None

    return {name: found for name, found in zip(names, each_at_once(one, names), strict=True) if found}


def swap_in(out: Path, names: Collection[str], run_id: str) -> None:
    """Windows refuses to replace a file that is open. The others are replaced all the same."""
    held = []
    for name in names:
        try:
            for ending in _JOURNALS:
                (out / f"{name}{ending}").unlink(missing_ok=True)
            (out / UNFINISHED / name).replace(out / name)
        except PermissionError:
            held.append(f"{out / name} could not be replaced. Close it in {PRODUCTS[name].opened_by}.")
    flush(out)
    if held:
        raise ResultsError(
            f"{' '.join(held)} The run is kept in {out / RUNS / run_id}: `hazscreen rebuild` or the next run"
            " will put it in place."
        )

"""The files built from `runs/`. Each is built aside and swapped in, so no reader sees half of one."""

import shutil
import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import duckdb
from pyogrio.errors import DataLayerError, DataSourceError

from ..store.digests import checksum
from ..store.folder import DATABASE, MAP, REPORT, RUNS, WORKBOOK
from ..store.locking import cannot_write, flush
from ..store.stored_run import StoredRun
from ..study.errors import ResultsError
from ..study.language import speaking
from .database import database_goes_on, database_holds, write_database
from .map_layers import map_goes_on, map_holds, write_map
from .report.html import report_holds, write_report
from .report.workbook import workbook_holds, write_workbook

# Beside a new file, an old one's journal would be replayed into it.
_JOURNALS = (".wal", "-wal", "-shm", "-journal")


class Product(NamedTuple):
    write: Callable[[Path, list[StoredRun], Collection[str]], None]
    """Of the file, the runs, and the tables that are as in the run before."""
    holds: Callable[[Path, list[StoredRun]], bool]
    opened_by: str
    goes_on: Callable[[list[StoredRun], Collection[str]], bool] | None = None
    """Whether the last run's file is worth starting from, if those tables are as before."""


PRODUCTS = {
    DATABASE: Product(write_database, database_holds, "a DuckDB client", database_goes_on),
    MAP: Product(write_map, map_holds, "QGIS or ArcGIS", map_goes_on),
    REPORT: Product(write_report, report_holds, "the program that has it open"),
    WORKBOOK: Product(write_workbook, workbook_holds, "Excel"),
}


@contextmanager
def writing(out: Path) -> Iterator[None]:
    """Each library has errors of its own for a full disk."""
    try:
        yield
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
    name: str, out: Path, aside: Path, runs: list[StoredRun], left: str | None, as_before: Collection[str]
) -> str | None:
    """It may start from a copy of the published one, if that has the checksum that the run before `left`.

    Gives its own checksum, if a later run could start from it.
    """
    file, product = aside / name, PRODUCTS[name]
    for ending in ("", *_JOURNALS):
        (aside / f"{name}{ending}").unlink(missing_ok=True)
    if left and product.goes_on and product.goes_on(runs, as_before):
        with suppress(OSError):
            shutil.copyfile(out / name, file)
        if file.exists() and checksum(file) != left:
            file.unlink()
    with speaking(runs[-1].language):
        product.write(file, runs, as_before)
    flush(file)
    return product.goes_on and checksum(file)


def swap_in(out: Path, aside: Path, names: Collection[str], run_id: str) -> None:
    """Windows refuses to replace a file that is open. The others are replaced all the same."""
    held = []
    for name in names:
        try:
            for ending in _JOURNALS:
                (out / f"{name}{ending}").unlink(missing_ok=True)
            (aside / name).replace(out / name)
        except PermissionError:
            held.append(f"{out / name} could not be replaced. Close it in {PRODUCTS[name].opened_by}.")
    flush(out)
    if held:
        raise ResultsError(
            f"{' '.join(held)} The run is kept in {out / RUNS / run_id}: `hazscreen rebuild` or the next run"
            " will put it in place."
        )

"""The files built from `runs/`. Each is built aside and swapped in, so no reader sees half of one."""

import datetime as dt
import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import duckdb
from pyogrio.errors import DataLayerError, DataSourceError

from ..store.folder import DATABASE, MAP, REPORT, RUNS, WORKBOOK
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


class Product(NamedTuple):
    write: Callable[[Path, list[StoredRun], dt.date], None]
    holds: Callable[[Path, list[StoredRun]], bool]
    """Whether the file is whole, and was built from these runs."""
    opened_by: str


PRODUCTS = {
    DATABASE: Product(lambda file, runs, _: write_database(file, runs), database_holds, "a DuckDB client"),
    MAP: Product(lambda file, runs, _: write_map(file, runs[-1]), map_holds, "QGIS or ArcGIS"),
    WORKBOOK: Product(write_workbook, workbook_holds, "Excel"),
    REPORT: Product(write_report, report_holds, "the program that has it open"),
}
"""In the order in which they are put in place."""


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


def build(file: Path, runs: list[StoredRun], today: dt.date) -> None:
    """Write one of the PRODUCTS, in place of whatever an earlier try left."""
    for ending in ("", *_JOURNALS):
        file.with_name(file.name + ending).unlink(missing_ok=True)
    with speaking(runs[-1].language):
        PRODUCTS[file.name].write(file, runs, today)
    flush(file)


def swap_in(out: Path, work: Path, names: Collection[str], run_id: str) -> None:
    """Windows refuses to replace a file that is open. The others are replaced all the same."""
    held = []
    for name in names:
        try:
            for ending in _JOURNALS:
                (out / f"{name}{ending}").unlink(missing_ok=True)
            (work / name).replace(out / name)
        except PermissionError:
            held.append(f"{out / name} could not be replaced. Close it in {PRODUCTS[name].opened_by}.")
    flush(out)
    if held:
        raise ResultsError(
            f"{' '.join(held)} The run is kept in {out / RUNS / run_id}: `hazscreen rebuild` or the next run"
            " will put it in place."
        )

"""The files of `whatif`, `siting` and `backtest`. None has the name of a run's."""

import csv
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa
import shapely

from ...expectations.arrow import to_arrow
from ...expectations.results.decisions import SITING, WHATIF
from ..geometry.degrees import points_at
from ..study.errors import ResultsError
from ..words.plain_text import for_spreadsheet
from .map_layers import write_layer


def write_whatif(folder: Path, table: pd.DataFrame, plot: bytes) -> list[Path]:
    with _aside(folder) as aside:
        _write_csv(aside / "whatif.csv", to_arrow(WHATIF, table))
        (aside / "whatif.svg").write_bytes(plot)
    return [folder / "whatif.csv", folder / "whatif.svg"]


def write_siting(folder: Path, table: pd.DataFrame) -> list[Path]:
    """A grid's places are squares, and the others points."""
    rows, gridded = to_arrow(SITING, table.drop(columns="cell", errors="ignore")), "cell" in table
    shapes = table["cell"].to_numpy() if gridded else points_at(table["longitude"], table["latitude"])
    with _aside(folder) as aside:
        _write_csv(aside / "siting.csv", rows)
        layer = rows.append_column("geometry", pa.array(shapely.to_wkb(shapes), pa.binary()))
        write_layer(aside / "siting.gpkg", "siting", [layer], "Polygon" if gridded else "Point")
    return [folder / "siting.csv", folder / "siting.gpkg"]


def write_backtest(folder: Path, plot: bytes) -> list[Path]:
    with _aside(folder) as aside:
        (aside / "gains.svg").write_bytes(plot)
    return [folder / "gains.svg"]


def _write_csv(file: Path, table: pa.Table) -> None:
    # With the mark at its start, Excel reads the file as UTF-8.
    with file.open("w", encoding="utf-8-sig", newline="") as text:
        rows = [table.column_names, *(row.values() for row in table.to_pylist())]
        csv.writer(text).writerows([map(for_spreadsheet, row) for row in rows])


@contextmanager
def _aside(folder: Path) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as aside:
            yield Path(aside)
            for file in Path(aside).iterdir():
                file.replace(folder / file.name)
    except OSError as error:
        raise ResultsError(
            f"The files cannot be written to {folder}: {error.strerror}. Close them if they are open, or"
            " choose another folder with --out."
        ) from error

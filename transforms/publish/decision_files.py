"""The files of `whatif`, `siting` and `backtest`. None has the name of a run's."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import shapely

from ...expectations.arrow import to_arrow
from ...expectations.results.decisions import SITING, WHATIF
from ..geometry.degrees import points_at
from .map_layers import write_layer
from .side_files import made_aside, write_csv


def write_whatif(folder: Path, table: pd.DataFrame, plot: bytes) -> list[Path]:
    with made_aside(folder) as aside:
        write_csv(aside / "whatif.csv", to_arrow(WHATIF, table))
        (aside / "whatif.svg").write_bytes(plot)
    return [folder / "whatif.csv", folder / "whatif.svg"]


def write_siting(folder: Path, table: pd.DataFrame) -> list[Path]:
    """A grid's places are squares, and the others points."""
    rows, gridded = to_arrow(SITING, table.drop(columns="cell", errors="ignore")), "cell" in table
    shapes = table["cell"].to_numpy() if gridded else points_at(table["longitude"], table["latitude"])
    with made_aside(folder) as aside:
        write_csv(aside / "siting.csv", rows)
        layer = rows.append_column("geometry", pa.array(shapely.to_wkb(shapes), pa.binary()))
        write_layer(aside / "siting.gpkg", "siting", [layer], "Polygon" if gridded else "Point")
    return [folder / "siting.csv", folder / "siting.gpkg"]


def write_backtest(folder: Path, plot: bytes) -> list[Path]:
    with made_aside(folder) as aside:
        (aside / "gains.svg").write_bytes(plot)
    return [folder / "gains.svg"]

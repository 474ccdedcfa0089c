"""Only read a generated study's files, and write a finished run's tables again. Prints the seconds.

The report and the workbook are left out, and nothing is validated.
"""

import sys
from pathlib import Path

import duckdb
import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
from timing import timed

_LAYERS = {"screening": "Point", "footprints": "Polygon", "exposure": "Unknown"}


def read(study: Path) -> int:
    tables = [*map(pd.read_csv, study.glob("*.csv")), *map(gpd.read_file, study.glob("*.gpkg"))]
    return sum(map(len, tables))


def write(name: str, table: pa.Table, out: Path) -> None:
    pq.write_table(table, out / f"{name}.parquet", compression="zstd")
    with duckdb.connect(
        out / "results.duckdb", config={"storage_compatibility_version": "v1.0.0"}
    ) as database:
        plain = table.select([column for column in table.column_names if column != "geometry"])
        database.execute("SET enable_progress_bar = false").register("given", plain)
        database.execute(f"CREATE TABLE {name} AS FROM given")
    if name in _LAYERS:
        place = {"geometry_name": "geometry", "geometry_type": _LAYERS[name], "crs": "EPSG:4326"}
        pyogrio.write_arrow(table, out / "map.gpkg", layer=name, driver="GPKG", **place)


def main(study: Path, run: Path, out: Path) -> None:
    out.mkdir()
    seconds, _ = timed(lambda: read(study))
    for file in run.glob("*.parquet"):
        table = pq.read_table(file).replace_schema_metadata()
        seconds += timed(lambda name=file.stem, table=table: write(name, table, out))[0]
    print(seconds)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

"""`map.gpkg`: a run's layers, for GIS."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import shapely

from ..geometry.degrees import points_at
from ..store.reordering import reordered
from ..store.stored_run import StoredRun
from ..study.paths import for_gdal, sqlite_uri
from .map_styles import STYLES, layer_styles

_OTHERS = {"footprints", "exposure"}


def map_goes_on(runs: list[StoredRun], as_before: Collection[str]) -> bool:
    return set(as_before) >= _OTHERS


def write_map(file: Path, runs: list[StoredRun], _as_before: Collection[str] = ()) -> None:
    """A `file` that exists is the run before's. Only `screening` names the run, so the other layers stay.

    An establishment that could not be placed is kept, with no geometry.
    """
    run = runs[-1]
    goes_on = file.exists()
    write_layer(file, "screening", run.parts("screening"), "Point")
    if goes_on:
        # A program that is not told which layer to open takes the first.
        with closing(sqlite3.connect(file)) as connection, connection:
            connection.execute("UPDATE gpkg_contents SET rowid = 0 WHERE table_name = 'screening'")
    elif set(run.tables) >= _OTHERS:
        write_layer(file, "footprints", _widest_first(run, file.parent), "Polygon")
        _write_exposure(file, run.table("exposure").drop_columns("run_id"))
    if not goes_on:
        with for_gdal(file) as plain:
            names = [name for name, _ in pyogrio.list_layers(plain)]
            styles = layer_styles(names, banded="rates" in run.tables)
            pyogrio.write_arrow(styles, plain, layer=STYLES, driver="GPKG")
        _check(file, STYLES, len(styles))


def _widest_first(run: StoredRun, folder: Path) -> Iterator[pa.Table]:
    """So that they are drawn under the others."""
    radius = run.table("footprints", ["radius_m"])[0].to_numpy()
    place = np.where(np.isfinite(radius), np.argsort(np.argsort(-radius, kind="stable")), -1)
    return reordered((part.drop_columns("run_id") for part in run.parts("footprints")), place, folder)


def _ask(file: Path, query: str) -> object:
    """This takes no lock and leaves no journal, so it disturbs no program that has the file open."""
    with closing(sqlite3.connect(f"{sqlite_uri(file.absolute())}?immutable=1", uri=True)) as connection:
        return (connection.execute(query).fetchone() or [None])[0]


def map_holds(file: Path, runs: list[StoredRun]) -> bool:
    try:
        return _ask(file, "SELECT run_id FROM screening") == runs[-1].run_id
    except sqlite3.Error:
        return False


def _write_exposure(file: Path, table: pa.Table) -> None:
    """A layer has one type of geometry: population areas keep theirs, and the rest are points."""
    shapes = shapely.from_wkb(table["geometry"].to_numpy())
    polygon = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
    shapes[polygon] = shapely.multipolygons(shapes[polygon, None])
    areas = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOLYGON
    areas &= table["kind"].to_numpy() == "population"
    shapes[~areas] = points_at(table["longitude"].to_numpy()[~areas], table["latitude"].to_numpy()[~areas])
    table = table.drop_columns("geometry").append_column(
        "geometry", pa.array(shapely.to_wkb(shapes), pa.binary())
    )
    for name, rows, kind in (("exposure_areas", areas, "MultiPolygon"), ("exposure_points", ~areas, "Point")):
        if rows.any():
            write_layer(file, name, [table.filter(rows)], kind)


def write_layer(file: Path, name: str, parts: Iterable[pa.Table], geometry_type: str) -> None:
    """Add a layer from the parts of a table whose `geometry` is WKB in degrees."""
    parts, counts, faults = iter(parts), [], []
    first = next(parts)
    schema = first.schema

    def batches(part: pa.Table | None) -> Iterator[pa.RecordBatch]:
        try:
            while part is not None:
                counts.append((len(part), len(part) - part["geometry"].null_count))
                yield from part.to_batches()
                part = next(parts, None)
        except BaseException as fault:
            # GDAL would put an error of its own in its place.
            faults.append(fault)

    stream = pa.RecordBatchReader.from_batches(schema.remove_metadata(), batches(first))
    del first
    with for_gdal(file) as plain:
        pyogrio.write_arrow(
            stream,
            plain,
            layer=name,
            driver="GPKG",
            geometry_name="geometry",
            geometry_type=geometry_type,
            crs="EPSG:4326",
            # Older QGIS warns about 1.4.
            dataset_options={"VERSION": "1.2"},
            layer_options={"DESCRIPTION": schema.metadata[b"description"].decode()},
        )
    if faults:
        raise faults[0]
    rows, shapes = np.sum(counts, axis=0)
    _check(file, name, rows)
    _check(file, f"rtree_{name}_geom_rowid", shapes)


def _check(file: Path, table: str, rows: int) -> None:
    """On a full disk GDAL can close a layer, or its index, half written and say nothing."""
    if _ask(file, f'SELECT count(*) FROM "{table}"') != rows:
        raise OSError(f"the map's table {table} was cut short")

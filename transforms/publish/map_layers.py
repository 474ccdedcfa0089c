"""`map.gpkg`: a run's layers, for GIS."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import shapely

from ..spatial.degrees import points_at


def write_map(file: Path, run: Path) -> None:
    """An establishment that could not be placed is kept, with no geometry."""
    write_layer(file, "screening", _read(run, "screening"), "Point")
    if (run / "footprints.parquet").exists():
        footprints = _read(run, "footprints")
        # The widest go first, so that they are drawn under the others.
        drawn = footprints.filter(footprints["geometry"].is_valid()).sort_by([("radius_m", "descending")])
        write_layer(file, "footprints", drawn, "Polygon")
        _write_exposure(file, _read(run, "exposure"))


def _read(run: Path, name: str) -> pa.Table:
    return pq.ParquetFile(run / f"{name}.parquet").read()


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
            write_layer(file, name, table.filter(rows), kind)


def write_layer(file: Path, name: str, table: pa.Table, geometry_type: str) -> None:
    """Add a layer from a table whose `geometry` is WKB in degrees."""
    pyogrio.write_arrow(
        table.replace_schema_metadata(),
        file,
        layer=name,
        driver="GPKG",
        geometry_name="geometry",
        geometry_type=geometry_type,
        crs="EPSG:4326",
        # Older QGIS warns about 1.4.
        dataset_options={"VERSION": "1.2"},
        layer_options={"DESCRIPTION": table.schema.metadata[b"description"].decode()},
    )

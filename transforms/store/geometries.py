"""The geometry of each table that has one, and how GeoParquet describes it."""

import json
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import shapely

from ...engines.arrays import Bools, Floats
from ...engines.spatial.geodesy import drawn_circles
from ..geometry.degrees import M_PER_DEGREE

_CORNERS_IN_ALL = 5_000_000
_FEWEST_CORNERS, _MOST_CORNERS = 24, 120
_POINT, _POLYGON = 1, 3


def given_wkb(shapes: np.ndarray) -> pa.Array:
    return pa.array(shapely.to_wkb(shapes.astype(object), output_dimension=2), pa.binary())


def _wkb(drawn: Bools, header: list[int], coordinates: Floats) -> pa.Array:
    """Shapes of one type and size. Packing their bytes takes a tenth of the time of making them."""
    fields = [("order", "u1"), ("header", "<u4", (len(header),)), ("xy", "<f8", coordinates.shape[1:])]
    records = np.empty(len(coordinates), np.dtype(fields))
    records["order"], records["header"], records["xy"] = 1, header, coordinates
    packed = pa.Array.from_buffers(
        pa.binary(records.itemsize), len(records), [None, pa.py_buffer(records.view("u1"))]
    )
    return packed.cast(pa.binary()).take(pa.array(np.cumsum(drawn) - 1, mask=~drawn))


def _points(part: pa.Table, rows: int) -> pa.Array:
    degrees = np.column_stack([part["longitude"].to_numpy(), part["latitude"].to_numpy()])
    placed = ~np.isnan(degrees[:, 0])
    return _wkb(placed, [_POINT], degrees[placed])


def _circles(part: pa.Table, rows: int) -> pa.Array:
    """A large study's circles are drawn with fewer corners. No figure comes from the drawing."""
    corners = int(np.clip(_CORNERS_IN_ALL // max(rows, 1), _FEWEST_CORNERS, _MOST_CORNERS))
    drawn = part["radius_m"].is_valid().to_numpy()
    longitude, latitude, radius_m = (
        part[name].to_numpy()[drawn] for name in ("longitude", "latitude", "radius_m")
    )
    rings = drawn_circles(longitude, latitude, radius_m, corners)
    # To within about a two-thousandth of the radius. The bits that are left out would not compress.
    grid = 2.0 ** np.floor(np.log2(np.maximum(radius_m, 1) / M_PER_DEGREE / 1000))[:, None, None]
    rings = np.round(rings / grid) * grid
    return _wkb(drawn, [_POLYGON, 1, corners + 1], np.concatenate([rings, rings[:, :1]], axis=1))


def _none(part: pa.Table, rows: int) -> pa.Array:
    return pa.nulls(len(part), pa.binary())


_GEOMETRIES: dict[str, tuple[Callable[[pa.Table, int], pa.Array], list[str]]] = {
    "screening": (_points, ["Point"]),
    "footprints": (_circles, ["Polygon"]),
    "exposure": (_none, []),
    "backdrop": (_none, []),
}
"""For each table: how shapes are made where none are given, and their types. An empty list allows any."""


def with_geometry(name: str, part: pa.Table, rows: int) -> pa.Table:
    """A part of a table of so many `rows`, as GeoParquet if it is one. The default system is WGS 84."""
    if name not in _GEOMETRIES:
        return part
    draw, types = _GEOMETRIES[name]
    if "geometry" not in part.column_names:
        part = part.append_column("geometry", draw(part, rows))
    column = {"encoding": "WKB", "geometry_types": types}
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
    return part.replace_schema_metadata(part.schema.metadata | {b"geo": json.dumps(geo)})

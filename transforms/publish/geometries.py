"""The geometry of each table that has one, and how GeoParquet describes it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..spatial.degrees import points_at
from ..spatial.geodesy import drawn_circles

_CORNERS_IN_ALL = 5_000_000
_FEWEST_CORNERS, _MOST_CORNERS = 24, 120


def _points(frame: pd.DataFrame) -> np.ndarray:
    points = points_at(frame["longitude"].astype(float), frame["latitude"].astype(float))
    return np.where(frame["longitude"].isna(), np.array(None), points)


def _circles(frame: pd.DataFrame) -> np.ndarray:
    """A large study's circles are drawn with fewer corners. No figure comes from the drawing."""
    corners = int(np.clip(_CORNERS_IN_ALL // max(len(frame), 1), _FEWEST_CORNERS, _MOST_CORNERS))
    shapes, drawn = np.full(len(frame), None, dtype=object), frame["radius_m"].notna().to_numpy()
    longitude, latitude, radius_m = (
        frame[["longitude", "latitude", "radius_m"]][drawn].to_numpy(dtype=float).T
    )
    shapes[drawn] = drawn_circles(longitude, latitude, radius_m, corners)
    return shapes


def _as_given(frame: pd.DataFrame) -> np.ndarray:
    return np.asarray(frame.get("geometry", []), dtype=object)


GEOMETRIES: dict[str, tuple[Callable[[pd.DataFrame], np.ndarray], list[str]]] = {
    "screening": (_points, ["Point"]),
    "footprints": (_circles, ["Polygon"]),
    "exposure": (_as_given, []),
    "backdrop": (_as_given, []),
}
"""For each table: how its shapes are made, and their types. An empty list allows any."""


def as_wkb(table: str, frame: pd.DataFrame) -> np.ndarray:
    return shapely.to_wkb(GEOMETRIES[table][0](frame), output_dimension=2)


def geo_metadata(table: str) -> dict[str, Any]:
    """GeoParquet's default coordinate system is longitude and latitude on WGS 84."""
    column = {"encoding": "WKB", "geometry_types": GEOMETRIES[table][1]}
    return {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}

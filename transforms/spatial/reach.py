"""Population density and ecosystem area within a distance of each site."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...engines.arrays import Floats
from ..read.layers import Layer
from .circles import AreaIndex
from .degrees import points_at, polygons_of
from .population import POINT_RADIUS_M, people_within
from .receptors import covers

_LEAST_KNOWN_SHARE = 0.01


def dissolved(shapes: np.ndarray) -> np.ndarray:
    """Polygons that cover the same ground, and none of it twice."""
    polygons, _ = polygons_of(shapes)
    if len(polygons) < 2:
        return polygons
    a, b = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    _, group = connected_components(coo_array((np.ones(len(a)), (a, b)), shape=(len(polygons),) * 2))
    alone = np.bincount(group)[group] == 1
    order = np.flatnonzero(~alone)[np.argsort(group[~alone], kind="stable")]
    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(order) else []
    return np.array(
        [*polygons[alone], *(shapely.union_all(polygons[members]) for members in groups)], dtype=object
    )


def population_density(layers: list[Layer], longitude: Floats, latitude: Floats, radius_m: Floats) -> Floats:
    """People per km² in the part of each circle where a count is known; NaN where none is.

    Layers may describe the same people, so they are not added: the highest density counts.
    """
    density = np.full(len(radius_m), np.nan)
    for layer in layers:
        if layer.kind == "population" and layer.counted:
            seen = covers(layer, points_at(longitude, latitude))
            shapes, count = layer.features["geometry"].to_numpy(), layer.features["count"].to_numpy()
            # A small circle would hold a point's people wholly or not at all.
            least = POINT_RADIUS_M if (shapely.area(shapes[count > 0]) == 0).any() else 0
            circles = longitude[seen], latitude[seen], np.maximum(radius_m[seen], least)
            whole = np.pi * circles[2] ** 2
            known = whole if layer.coverage is None else AreaIndex(dissolved(layer.coverage)).within(*circles)
            known = known - AreaIndex(dissolved(shapes[np.isnan(count)])).within(*circles)
            known = np.where(known > _LEAST_KNOWN_SHARE * whole, known, np.nan)
            density[seen] = np.fmax(density[seen], 1e6 * people_within(shapes, count, *circles) / known)
    return density


def ecosystem_area_km2(layers: list[Layer], longitude: Floats, latitude: Floats, radius_m: Floats) -> Floats:
    """Each piece of ground counted once; NaN where there is none and no layer of polygons covers the site."""
    layers = [
        layer
        for layer in layers
        if layer.kind == "ecosystem" and len(polygons_of(layer.features["geometry"].to_numpy())[0])
    ]
    if not layers:
        return np.full(len(radius_m), np.nan)
    shapes = dissolved(np.concatenate([layer.features["geometry"].to_numpy() for layer in layers]))
    area = AreaIndex(shapes).within(longitude, latitude, radius_m) / 1e6
    points = points_at(longitude, latitude)
    seen = np.any([covers(layer, points) for layer in layers], axis=0)
    return np.where(seen | (area > 0), area, np.nan)

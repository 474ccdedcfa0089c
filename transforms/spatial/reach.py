"""Population density and ecosystem area within a distance of each site."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...engines.arrays import Floats
from ..read.layers import Layer
from .circles import AreaIndex
from .degrees import first_touched, points_at, polygons_of
from .population import POINT_RADIUS_M, people_within
from .receptors import covers

_LEAST_KNOWN_SHARE = 0.01
_OVERLAP_SHARE = 0.05
_PLACES_ON_AN_OUTLINE = 24

Measure = Callable[[list[Layer], Floats, Floats, Floats], Floats]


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

    Layers side by side are added. Those that overlap describe the same people, so the highest counts.
    """
    density = np.full(len(radius_m), np.nan)
    points = points_at(longitude, latitude)
    for group in _side_by_side([layer for layer in layers if layer.kind == "population" and layer.counted]):
        seen = np.any([covers(layer, points) for layer in group], axis=0)
        shapes, count = (
            np.concatenate([layer.features[name].to_numpy() for layer in group])
            for name in ("geometry", "count")
        )
        # A small circle would hold a point's people wholly or not at all.
        least = POINT_RADIUS_M if (shapely.area(shapes[count > 0]) == 0).any() else 0
        circles = longitude[seen], latitude[seen], np.maximum(radius_m[seen], least)
        known = whole = np.pi * circles[2] ** 2
        coverages = [layer.coverage for layer in group if layer.coverage is not None]
        if len(coverages) == len(group):
            known = AreaIndex(dissolved(np.concatenate(coverages))).within(*circles)
        known = known - AreaIndex(dissolved(shapes[np.isnan(count)])).within(*circles)
        known = np.where(known > _LEAST_KNOWN_SHARE * whole, known, np.nan)
        density[seen] = np.fmax(density[seen], 1e6 * people_within(shapes, count, *circles) / known)
    return density


def _side_by_side(layers: list[Layer]) -> list[list[Layer]]:
    """Groups of layers that hardly overlap."""

    def ground(layer: Layer) -> np.ndarray:
        shapes = layer.features["geometry"].to_numpy()
        return (
            shapes
            if shapely.area(shapes).all()
            else np.array([shapely.convex_hull(shapely.geometrycollections(shapes))])
        )

    def within(inner: Layer, outer: Layer) -> bool:
        middles = shapely.point_on_surface(inner.features["geometry"].to_numpy())
        return bool((first_touched(middles, ground(outer)) >= 0).mean() > _OVERLAP_SHARE)

    groups: list[list[Layer]] = []
    for layer in layers:
        apart = [
            group
            for group in groups
            if not any(within(layer, other) or within(other, layer) for other in group)
        ]
        if apart:
            apart[0].append(layer)
        else:
            groups.append([layer])
    return groups


def most_around(measure: Measure, layers: list[Layer], sites: pd.DataFrame, radius_m: Floats) -> Floats:
    """The measure at each site. An accident may be anywhere in an outline, so its worst place counts."""
    values = measure(layers, sites["longitude"].to_numpy(), sites["latitude"].to_numpy(), radius_m)
    shapes = sites["shape"].to_numpy()
    outlined = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    if len(outlined):
        steps = np.arange(_PLACES_ON_AN_OUTLINE) / _PLACES_ON_AN_OUTLINE
        fences = shapely.get_exterior_ring(shapely.convex_hull(shapes[outlined]))
        places = shapely.line_interpolate_point(fences[:, None], steps, normalized=True)
        on_site = shapely.get_point(shapely.shortest_line(shapes[outlined, None], places), 0)
        longitude, latitude = shapely.get_coordinates(on_site).T
        found = measure(layers, longitude, latitude, np.repeat(radius_m[outlined], len(steps)))
        values[outlined] = np.fmax(values[outlined], np.fmax.reduce(found.reshape(len(outlined), -1), axis=1))
    return values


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

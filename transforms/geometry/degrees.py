"""Geometries in WGS 84 longitude and latitude, made safe to measure.

Edges are cut short before they leave their own coordinate system, so that it no longer matters in
which one they were straight. A shape across the antimeridian stays whole, with longitudes past 180.
"""

from collections.abc import Iterator
from copy import copy

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer, network
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...engines.arrays import Bools, Floats, Ints
from ..study import limits
from ..study.issues import Place, refusal
from ..study.language import marked, tr

LONGEST_EDGE_M = 500.0
M_PER_DEGREE = 110_574.0
"""The shortest degree of latitude, so that a margin in degrees is never too small."""

_FEW_SHAPES = 8
Bounds = tuple[float, float, float, float]


def transformer(crs: CRS) -> Transformer:
    # With PROJ_NETWORK set, PROJ would download grids, and results would differ between machines.
    network.set_network_enabled(False)  # pyright: ignore[reportPrivateImportUsage]
    return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)


def points_at(longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
    return np.asarray(shapely.points(np.column_stack([longitude, latitude])))


def to_degrees(geometry: gpd.GeoSeries, place: Place) -> np.ndarray:
    """Valid geometries in degrees; a missing one stays missing."""
    crs = geometry.crs
    assert crs
    shapes = geometry.to_numpy()
    if not np.isfinite(shapely.get_coordinates(shapes[~shapely.is_empty(shapes)])).all():
        raise refusal(place, tr("some of its coordinates are not numbers. Repair or delete those features."))
    shapes = _valid(shapes)
    if crs.is_geographic:
        shapes = _made_whole(shapes)
    unit_m = M_PER_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    cuts = np.nansum(shapely.length(shapes)) * unit_m / LONGEST_EDGE_M
    pieces = shapely.get_num_coordinates(shapes).sum() + cuts
    limits.check(
        "vertices",
        pieces,
        place,
        marked("Clip it to the region, or simplify it. Long edges count a vertex every 500 m."),
    )
    shapes = _cut(shapes, LONGEST_EDGE_M / unit_m)
    if crs.to_epsg() == 4326:
        return shapes
    shapes = shapely.transform(shapes, lambda xy: np.column_stack(transformer(crs).transform(*xy.T)))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise refusal(
            place,
            tr(
                "some coordinates lie outside {system}. Give the right system in the study, as crs = "
                '"EPSG:...".',
                system=crs.name,
            ),
        )
    return _valid(_made_whole(shapes))


def _cut(shapes: np.ndarray, longest: float) -> np.ndarray:
    shapes = shapes.copy()
    # A line of no length cannot be cut.
    long_enough = shapely.length(shapes) > longest
    shapes[long_enough] = shapely.segmentize(shapes[long_enough], longest)
    return shapes


def _valid(shapes: np.ndarray) -> np.ndarray:
    shapes = shapes.copy()
    invalid = shapely.is_geometry(shapes) & ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=True)
    return shapes


def _made_whole(shapes: np.ndarray) -> np.ndarray:
    """Join up the shapes across the antimeridian: those that are narrow with longitudes 0 to 360."""
    bounds = shapely.bounds(shapes)
    shapes = shapes.copy()
    for position in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > 180):
        longitudes = shapely.get_coordinates(shapes[position])[:, 0]
        # A box around the whole world has no corner short of the antimeridian.
        if 0 < np.ptp(longitudes % 360) < 90:
            shapes[position] = shapely.transform(
                shapes[position], lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]])
            )
    return shapes


def single_parts(shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    """Points, lines and polygons, with the position of the shape that each came from."""
    owner = np.arange(len(shapes))
    while (several := shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        counts = np.where(several, shapely.get_num_geometries(shapes), 1)
        parts, shapes, owner = shapely.get_parts(shapes[several]), shapes.repeat(counts), owner.repeat(counts)
        shapes[several.repeat(counts)] = parts
    present = shapely.get_num_coordinates(shapes) > 0
    return (shapes, owner) if present.all() else (shapes[present], owner[present])


def polygons_of(shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    parts, owner = single_parts(shapes)
    polygon = shapely.get_dimensions(parts) == 2
    return parts[polygon], owner[polygon]


def connected(count: int, a: Ints, b: Ints) -> Ints:
    """Number the groups that some pairs join `count` things into."""
    return connected_components(coo_array((np.ones(len(a), dtype=bool), (a, b)), shape=(count, count)))[1]


def dissolved(shapes: np.ndarray) -> np.ndarray:
    """Polygons that cover the same ground, and none of it twice."""
    polygons, _ = polygons_of(shapes)
    if len(polygons) < 2:
        return polygons
    group = connected(len(polygons), *shapely.STRtree(polygons).query(polygons, predicate="intersects"))
    alone = np.bincount(group)[group] == 1
    order = np.flatnonzero(~alone)[np.argsort(group[~alone], kind="stable")]
    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(order) else []
    joined = np.array([shapely.union_all(polygons[members]) for members in groups], dtype=object)
    return np.concatenate([polygons[alone], polygons_of(joined)[0]])


def extent(shapes: np.ndarray) -> Bounds:
    """West, south, east and north; east is past 180 where that makes a narrower box."""
    west, south, east, north = shapely.bounds(single_parts(shapes)[0]).T
    options = []
    for start in (-180, 0):
        turn = (west - start) // 360 * 360
        options.append(((west - turn).min(), (east - turn).max()))
    left, right = min(options, key=lambda option: round(option[1] - option[0], 6))
    return left, south.min(), right, north.max()


def margins(latitude: Floats | float, metres: Floats | float) -> tuple[Floats, Floats]:
    """Degrees of longitude and of latitude that span at least this far."""
    across = np.asarray(metres) / M_PER_DEGREE
    return np.minimum(180, across / np.cos(np.radians(np.minimum(np.abs(latitude) + across, 89.99)))), across


def padded(bounds: Bounds, metres: float) -> Bounds:
    west, south, east, north = bounds
    along, across = map(float, margins(max(abs(south), abs(north)), metres))
    along = min(along, max(0, 360 - (east - west)) / 2)
    return west - along, max(-90, south - across), east + along, min(90, north + across)


def box(bounds: Bounds) -> shapely.Polygon:
    return shapely.segmentize(shapely.box(*bounds), 0.02)


def turns(west: Floats, east: Floats, shapes_bounds: Bounds) -> Iterator[tuple[Ints, int]]:
    """For each whole turn east or west, the spans of longitude that then meet the shapes."""
    for turn in (0, -360, 360):
        meets = np.flatnonzero((east + turn >= shapes_bounds[0]) & (west + turn <= shapes_bounds[2]))
        if len(meets):
            yield meets, turn


def first_touched(sites: np.ndarray, shapes: np.ndarray) -> Ints:
    """For each site, the position of the first shape that it touches; -1 if none."""
    first = np.full(len(sites), len(shapes))
    if len(shapes) and len(sites):
        west, _, east, _ = shapely.bounds(sites).T
        for chosen, turn in turns(west, east, tuple(shapely.total_bounds(shapes))):
            moved = (
                shapely.transform(sites[chosen], lambda xy, turn=turn: xy + np.array([turn, 0]))
                if turn
                else sites[chosen]
            )
            # The shapes go in as the query, which prepares each once: a huge polygon then costs little.
            shape, site = shapely.STRtree(moved).query(shapes, predicate="intersects")
            np.minimum.at(first, chosen[site], shape)
    return np.where(first == len(shapes), -1, first)


def touch_any(longitude: Floats, latitude: Floats, shapes: np.ndarray) -> Bools:
    """Whether each point touches a shape."""
    if len(shapes) > _FEW_SHAPES:
        return first_touched(points_at(longitude, latitude), shapes) >= 0
    touch = np.zeros(len(longitude), dtype=bool)
    for shape in shapes:
        for chosen, turn in turns(longitude, longitude, shape.bounds):
            # This prepares the shape, and threads cannot share a prepared one.
            touch[chosen] |= shapely.intersects_xy(copy(shape), longitude[chosen] + turn, latitude[chosen])
    return touch

"""Shapes taken apart into the chains that are measured."""

import numpy as np
import shapely

from ...engines.arrays import Floats, Ints, spread
from ...engines.spatial.chains import Chains, areas_of, orient
from ...engines.spatial.geodesy import positions
from ...engines.threads import each_at_once, in_parts
from .degrees import polygons_of, single_parts

_TILE_DEGREES = 2


def flat_parts(shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    """As `single_parts`, with a polygon cut into tiles where it is too wide to be taken as flat."""
    parts, owner = single_parts(shapes)
    # A ring is at least twice as long as it is wide, and this is sooner known.
    wide = np.flatnonzero(shapely.length(parts) > 2 * _TILE_DEGREES)
    bounds = shapely.bounds(parts[wide]).reshape(-1, 4)
    wide = wide[(bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _TILE_DEGREES]
    if not len(wide := wide[shapely.get_dimensions(parts[wide]) == 2]):
        return parts, owner
    tiles, counts = each_at_once(_tiles, parts[wide]), np.ones(len(parts), dtype=np.intp)
    counts[wide] = list(map(len, tiles))
    source = np.repeat(np.arange(len(parts)), counts)
    parts = parts[source]
    parts[np.isin(source, wide)] = np.concatenate(tiles)
    return parts, owner[source]


def _tiles(polygon: shapely.Polygon) -> np.ndarray:
    west, south, east, north = polygon.bounds
    y, pieces = np.arange(south, north, _TILE_DEGREES), []
    for x in np.arange(west, east, _TILE_DEGREES):
        # A cut takes as long as the outline is, and a strip's is short.
        strip = shapely.intersection(polygon, shapely.box(x, south - 1, x + _TILE_DEGREES, north + 1))
        strip = shapely.multipolygons(polygons_of(np.array([strip]))[0])
        pieces.append(shapely.intersection(strip, shapely.box(x, y, x + _TILE_DEGREES, y + _TILE_DEGREES)))
    return shapely.segmentize(polygons_of(np.concatenate(pieces))[0], 0.02)


def chains_of(parts: np.ndarray) -> Chains:
    kind, holes = shapely.get_type_id(parts), shapely.get_num_interior_rings(parts).astype(np.intp)
    nth, part = spread(np.zeros_like(holes), 1 + holes)
    sizes, holed = shapely.get_num_coordinates(parts)[part].astype(np.intp), holes[part] > 0
    sizes[holed] = shapely.get_num_coordinates(shapely.get_rings(parts[holes > 0]))
    degrees = shapely.get_coordinates(parts[np.repeat(np.arange(len(parts)), 1 + (kind == 0))])
    starts = np.append(0, np.cumsum(np.maximum(sizes, 2)))
    closed = (kind == shapely.GeometryType.POLYGON)[part]
    turn = np.where(nth == 0, 1, -1) * closed
    in_parts(lambda start, end: orient(degrees, starts, turn, start, end), len(part), 20_000)
    return Chains(positions(degrees), starts, part, closed)


def area_m2(shapes: np.ndarray) -> Floats:
    """The area of each shape; 0 for points and lines."""
    parts, owner = flat_parts(shapes)
    return areas_of(chains_of(parts), owner, len(shapes))

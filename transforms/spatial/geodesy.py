"""Points on the WGS 84 ellipsoid as vectors from the Earth's centre.

Measuring there needs no projection, so nothing changes at a zone's edge or at the antimeridian.
"""

from typing import NamedTuple

import numpy as np
import shapely

from ...engines.arrays import Floats, Ints
from .degrees import polygons_of

SEMI_MAJOR_M = 6_378_137.0
ECCENTRICITY_SQUARED = 0.00669437999014
MEAN_RADIUS_M = 6_371_008.8
_TILE_DEGREES = 2


def up(longitude: Floats, latitude: Floats) -> Floats:
    lon, lat = np.radians(longitude), np.radians(latitude)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def position(longitude: Floats, latitude: Floats) -> Floats:
    """Earth-centred coordinates in metres, shaped (n, 3)."""
    normal = up(longitude, latitude)
    radius = SEMI_MAJOR_M / np.sqrt(1 - ECCENTRICITY_SQUARED * normal[..., 2:] ** 2)
    return radius * normal * [1, 1, 1 - ECCENTRICITY_SQUARED]


def arc_m(chord_m: Floats) -> Floats:
    return 2 * MEAN_RADIUS_M * np.arcsin(np.minimum(1, chord_m / (2 * MEAN_RADIUS_M)))


def chord_m(arc: Floats) -> Floats:
    return 2 * MEAN_RADIUS_M * np.sin(arc / (2 * MEAN_RADIUS_M))


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def length(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def distance_m(a: Floats, b: Floats) -> Floats:
    """Between rows of longitude and latitude."""
    return arc_m(length(position(*a.T) - position(*b.T)))


def east_and_north(longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
    turn = np.radians(longitude)
    east = np.column_stack([-np.sin(turn), np.cos(turn), np.zeros(len(turn))])
    return east, np.cross(up(longitude, latitude), east)


def drawn_circles(longitude: Floats, latitude: Floats, radius_m: Floats, corners: int) -> np.ndarray:
    """Polygons in degrees with the circles' areas. One across the antimeridian stays whole."""
    angle = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    radius = radius_m[:, None] * np.sqrt(angle[1] / np.sin(angle[1]))
    centre, (east, north) = position(longitude, latitude), east_and_north(longitude, latitude)
    x, y, z = (
        centre[:, axis, None]
        + radius * (east[:, axis, None] * np.cos(angle) + north[:, axis, None] * np.sin(angle))
        for axis in range(3)
    )
    turn = (np.degrees(np.arctan2(y, x)) - longitude[:, None] + 180) % 360 - 180
    rise = np.degrees(np.arctan2(z, np.hypot(x, y) * (1 - ECCENTRICITY_SQUARED)))
    return np.asarray(shapely.polygons(np.stack([longitude[:, None] + turn, rise], axis=-1)))


class Rings(NamedTuple):
    """The boundaries of polygons, with the inside to the left."""

    polygons: np.ndarray
    owner: Ints
    """For each polygon, the shape that it came from."""
    vertices: Floats
    edges: Ints
    """The vertices that start an edge; each ends at the next vertex."""
    ring_of_edge: Ints
    polygon_of_edge: Ints

    def areas_m2(self) -> Floats:
        start = self.vertices[self.edges]
        origin = start[np.searchsorted(self.polygon_of_edge, self.polygon_of_edge)]
        swept = np.cross(start - origin, self.vertices[self.edges + 1] - origin) / 2
        total = [np.bincount(self.polygon_of_edge, axis, minlength=len(self.polygons)) for axis in swept.T]
        return length(np.stack(total, axis=-1, dtype=np.float64))


def rings_of(shapes: np.ndarray) -> Rings:
    """The polygons among the shapes, cut into tiles where one is too wide to be taken as flat."""
    polygons, owner = polygons_of(shapes)
    bounds = shapely.bounds(polygons).reshape(-1, 4)
    wide = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _TILE_DEGREES
    if wide.any():
        tiles = [_tiles(polygon) for polygon in polygons[wide]]
        owner = np.concatenate([owner[~wide], np.repeat(owner[wide], [len(pieces) for pieces in tiles])])
        polygons = np.concatenate([polygons[~wide], *tiles])
    rings, polygon_of_ring = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    edges = np.flatnonzero(ring[1:] == ring[:-1])
    return Rings(polygons, owner, position(*points.T), edges, ring[edges], polygon_of_ring[ring[edges]])


def _tiles(polygon: shapely.Polygon) -> np.ndarray:
    west, south, east, north = polygon.bounds
    x, y = (
        axis.ravel()
        for axis in np.meshgrid(np.arange(west, east, _TILE_DEGREES), np.arange(south, north, _TILE_DEGREES))
    )
    pieces, _ = polygons_of(
        shapely.intersection(polygon, shapely.box(x, y, x + _TILE_DEGREES, y + _TILE_DEGREES))
    )
    return shapely.segmentize(pieces, 0.02)


def area_m2(shapes: np.ndarray) -> Floats:
    """The area of each shape; 0 for points and lines."""
    rings = rings_of(shapes)
    return np.bincount(rings.owner, rings.areas_m2(), minlength=len(shapes)).astype(np.float64)

"""Shapes as chains of Earth-centred points, each under a tree of balls."""

from typing import NamedTuple

import numpy as np
import shapely

from ...engines.arrays import Bools, Floats, Ints, spread
from ...engines.compiled import compiled
from ...engines.threads import each_at_once, in_parts
from .ball_tree import along_chains, enclosing
from .degrees import polygons_of, single_parts
from .geodesy import length, positions

_TILE_DEGREES = 2


class Chains(NamedTuple):
    """The rings, lines and points of some single parts, in their order. A point is an edge of no length."""

    points: Floats
    starts: Ints
    """Each chain's first point, and the number of points."""
    part: Ints
    closed: Bools
    """Whether it is a ring. The inside is then to its left."""


class Outlines(NamedTuple):
    points: Floats
    closed: Bools
    """For each point, whether it is a ring's."""
    balls: Floats
    spans: Ints
    """With `balls`, a BallTree over each chain's edges."""
    roots: Ints
    """Each shape's first node, and the number of nodes."""
    around: Floats
    """A ball around each shape."""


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
    x, y = (
        axis.ravel()
        for axis in np.meshgrid(np.arange(west, east, _TILE_DEGREES), np.arange(south, north, _TILE_DEGREES))
    )
    pieces, _ = polygons_of(
        shapely.intersection(polygon, shapely.box(x, y, x + _TILE_DEGREES, y + _TILE_DEGREES))
    )
    return shapely.segmentize(pieces, 0.02)


def chains_of(parts: np.ndarray) -> Chains:
    kind, holes = shapely.get_type_id(parts), shapely.get_num_interior_rings(parts).astype(np.intp)
    nth, part = spread(np.zeros_like(holes), 1 + holes)
    sizes, holed = shapely.get_num_coordinates(parts)[part].astype(np.intp), holes[part] > 0
    sizes[holed] = shapely.get_num_coordinates(shapely.get_rings(parts[holes > 0]))
    degrees = shapely.get_coordinates(parts[np.repeat(np.arange(len(parts)), 1 + (kind == 0))])
    starts = np.append(0, np.cumsum(np.maximum(sizes, 2)))
    closed = (kind == shapely.GeometryType.POLYGON)[part]
    turn = np.where(nth == 0, 1, -1) * closed
    in_parts(lambda start, end: _orient(degrees, starts, turn, start, end), len(part), 20_000)
    return Chains(positions(degrees), starts, part, closed)


@compiled
def _orient(degrees: Floats, starts: Ints, turn: Ints, start: int, stop: int) -> None:
    """Make a chain run anticlockwise where its `turn` is 1, and clockwise where it is -1."""
    for chain in range(start, stop):
        first, last, area = starts[chain], starts[chain + 1] - 1, 0.0
        for at in range(first, last if turn[chain] else first):
            area += (degrees[at, 0] + degrees[at + 1, 0] - 2 * degrees[first, 0]) * (
                degrees[at + 1, 1] - degrees[at, 1]
            )
        while area * turn[chain] < 0 and first < last:
            for axis in range(2):
                degrees[first, axis], degrees[last, axis] = degrees[last, axis], degrees[first, axis]
            first, last = first + 1, last - 1


def outlines_of(chains: Chains, owner: Ints, count: int) -> Outlines:
    """Of `count` shapes, where `owner` says whose each part is."""
    tree, roots = along_chains(chains.points, chains.starts)
    first_chain = np.searchsorted(owner[chains.part], np.arange(count + 1))
    one_each = count == len(chains.part)
    around = tree.balls[roots[:-1]] if one_each else enclosing(chains.points, chains.starts[first_chain])
    closed = np.repeat(chains.closed, np.diff(chains.starts))
    return Outlines(chains.points, closed, *tree, roots[first_chain], around)


def vector_areas(points: Floats, spans: Ints, origins: Floats) -> Floats:
    """What each run of edges sweeps, as seen from its origin."""
    swept = np.zeros((len(spans), 3))
    in_parts(
        lambda start, end: _sweep(points, spans[start:end], origins[start:end], swept[start:end]), len(spans)
    )
    return swept


@compiled
def _sweep(points: Floats, spans: Ints, origins: Floats, swept: Floats) -> None:
    for run in range(len(spans)):
        ox, oy, oz, x, y, z = origins[run, 0], origins[run, 1], origins[run, 2], 0.0, 0.0, 0.0
        for at in range(spans[run, 0], spans[run, 1]):
            ax, ay, az = points[at, 0] - ox, points[at, 1] - oy, points[at, 2] - oz
            bx, by, bz = points[at + 1, 0] - ox, points[at + 1, 1] - oy, points[at + 1, 2] - oz
            x, y, z = x + ay * bz - az * by, y + az * bx - ax * bz, z + ax * by - ay * bx
        swept[run, 0], swept[run, 1], swept[run, 2] = x / 2, y / 2, z / 2


def areas_of(chains: Chains, owner: Ints, count: int) -> Floats:
    """As for `outlines_of`."""
    first, last = chains.starts[:-1], chains.starts[1:] - 1
    swept = vector_areas(chains.points, np.column_stack([first, last]), chains.points[first])
    of_parts = [np.bincount(chains.part, axis * chains.closed, len(owner)) for axis in swept.T]
    return np.bincount(owner, length(np.stack(of_parts, axis=1, dtype=np.float64)), count).astype(np.float64)


def area_m2(shapes: np.ndarray) -> Floats:
    """The area of each shape; 0 for points and lines."""
    parts, owner = flat_parts(shapes)
    return areas_of(chains_of(parts), owner, len(shapes))

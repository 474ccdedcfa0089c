"""Exact sums over the parts of polygons that lie in circles, without building any circle.

A polygon's area in a circle is the sum, over its edges, of the signed area that the edge sweeps
there as seen from the centre. A polygon wholly inside or outside is taken at once, and so is a run
of edges; only the edges near the rim are visited.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...engines.arrays import Floats, Ints
from .degrees import margins, turns
from .geodesy import MEAN_RADIUS_M, chord_m, dot, length, position, rings_of, up

_EDGES_IN_A_RUN = 16
_WORK_AT_ONCE = 500_000


class _Balls(NamedTuple):
    centre: Floats
    radius: Floats

    @classmethod
    def around(cls, a: Floats, b: Floats, first: Ints) -> "_Balls":
        """One ball for each group of edges from `a` to `b`; `first` is where each group starts."""
        low, high = np.minimum.reduceat(np.minimum(a, b), first), np.maximum.reduceat(np.maximum(a, b), first)
        return cls((low + high) / 2, length(high - low) / 2)


def _spread(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Every member of some ranges, and which range it is from."""
    which = np.repeat(np.arange(len(first)), count)
    return np.arange(len(which)) + (first - np.cumsum(count) + count)[which], which


class AreaIndex:
    """Built once on geometries in degrees; only their polygons count."""

    def __init__(self, shapes: np.ndarray, weight_per_m2: Floats | None = None) -> None:
        rings = rings_of(shapes)
        self.empty = not len(rings.polygons)
        if self.empty:
            return
        self.tree = shapely.STRtree(rings.polygons)
        self.bounds = tuple(shapely.total_bounds(rings.polygons))
        self.weight = np.ones(len(rings.owner)) if weight_per_m2 is None else weight_per_m2[rings.owner]
        self.area = rings.areas_m2()
        self.a, self.b = rings.vertices[rings.edges], rings.vertices[rings.edges + 1]

        in_ring = np.arange(len(rings.edges)) - np.searchsorted(rings.ring_of_edge, rings.ring_of_edge)
        self.first_edge = np.flatnonzero(in_ring % _EDGES_IN_A_RUN == 0)
        self.edge_count = np.diff(self.first_edge, append=len(rings.edges))
        start = np.repeat(self.a[self.first_edge], self.edge_count, axis=0)
        self.bulge = np.add.reduceat(np.cross(self.a - start, self.b - start) / 2, self.first_edge)
        """The area between a run and the straight line across its ends, as a vector."""
        self.runs = _Balls.around(self.a, self.b, self.first_edge)

        self.first_run = np.searchsorted(
            rings.polygon_of_edge[self.first_edge], np.arange(len(rings.polygons))
        )
        self.run_count = np.diff(self.first_run, append=len(self.first_edge))
        self.polygons = _Balls.around(self.a, self.b, self.first_edge[self.first_run])

    def within(self, longitude: Floats, latitude: Floats, radius_m: Floats) -> Floats:
        """For each circle, the sum of weight × area inside it."""
        totals = np.zeros(len(radius_m))
        start, size = 0, 64
        while start < len(totals) and not self.empty:
            rows = slice(start, start + size)
            totals[rows], work = self._within(longitude[rows], latitude[rows], radius_m[rows])
            start, size = start + size, int(np.clip(size * _WORK_AT_ONCE / (work + 1), 1, 2 * size))
        return totals

    def _candidates(self, longitude: Floats, latitude: Floats, radius_m: Floats) -> tuple[Ints, Ints]:
        along, across = margins(latitude, radius_m)
        pairs = [np.zeros((2, 0), dtype=np.intp)]
        for rows, turn in turns(longitude - along, longitude + along, self.bounds):
            x, y = longitude[rows] + turn, latitude[rows]
            circle, polygon = self.tree.query(
                shapely.box(x - along[rows], y - across[rows], x + along[rows], y + across[rows])
            )
            pairs.append(np.array([rows[circle], polygon]))
        circle, polygon = np.concatenate(pairs, axis=1)
        return circle, polygon

    def _within(self, longitude: Floats, latitude: Floats, radius_m: Floats) -> tuple[Floats, int]:
        centre, normal, chord = position(longitude, latitude), up(longitude, latitude), chord_m(radius_m)
        flat_radius = MEAN_RADIUS_M * np.sin(radius_m / MEAN_RADIUS_M)
        totals = np.zeros(len(radius_m))

        def sides(balls: _Balls, ball: Ints, circle: Ints) -> tuple[np.ndarray, np.ndarray]:
            apart = length(balls.centre[ball] - centre[circle])
            return apart + balls.radius[ball] <= chord[circle], apart - balls.radius[ball] >= chord[circle]

        def flat(points: Floats, circle: Ints) -> Floats:
            offset = points - centre[circle]
            return offset - dot(offset, normal[circle])[:, None] * normal[circle]

        circle, polygon = self._candidates(longitude, latitude, radius_m)
        work = len(circle)
        inside, outside = sides(self.polygons, polygon, circle)
        totals += np.bincount(circle[inside], (self.weight * self.area)[polygon[inside]], len(totals))

        circle, polygon = circle[~inside & ~outside], polygon[~inside & ~outside]
        run, pair = _spread(self.first_run[polygon], self.run_count[polygon])
        of_run = circle[pair]
        inside, outside = sides(self.runs, run, of_run)
        first = self.first_edge[run]
        a, b = flat(self.a[first], of_run), flat(self.b[first + self.edge_count[run] - 1], of_run)
        turn = dot(np.cross(a, b), normal[of_run])
        whole = turn / 2 + dot(self.bulge[run], normal[of_run])
        sector = flat_radius[of_run] ** 2 / 2 * np.arctan2(turn, dot(a, b))
        areas = np.bincount(pair, np.select([inside, outside], [whole, sector], 0), len(circle))

        rim = ~inside & ~outside
        edge, which = _spread(first[rim], self.edge_count[run[rim]])
        pair, of_edge = pair[rim][which], of_run[rim][which]
        swept = _swept(
            flat(self.a[edge], of_edge), flat(self.b[edge], of_edge), normal[of_edge], flat_radius[of_edge]
        )
        areas = areas + np.bincount(pair, swept, len(circle))
        # The sectors of a polygon that misses the circle cancel, but for rounding.
        areas[areas < 1e-9 * flat_radius[circle] ** 2] = 0
        totals += np.bincount(circle, areas * self.weight[polygon], len(totals))
        return totals, work + len(run) + len(edge)


def _swept(a: Floats, b: Floats, normal: Floats, radius: Floats) -> Floats:
    """The signed area of the triangle (centre, a, b) inside the circle: a sector, a triangle, a sector."""
    step = b - a
    squared = np.maximum(dot(step, step), 1e-300)
    closest = -dot(a, step) / squared
    half = np.sqrt(np.maximum(0, closest**2 + (radius**2 - dot(a, a)) / squared))
    enters, leaves = np.clip(closest - half, 0, 1), np.clip(closest + half, 0, 1)
    turn, aa, along = dot(np.cross(a, step), normal), dot(a, a), dot(a, step)
    before = np.arctan2(enters * turn, aa + enters * along)
    after = np.arctan2((1 - leaves) * turn, aa + (1 + leaves) * along + leaves * squared)
    return (
        radius**2 * (np.where(enters > 0, before, 0) + np.where(leaves < 1, after, 0))
        + (leaves - enters) * turn
    ) / 2


class PointIndex:
    """The same sum for weights that sit at points."""

    def __init__(self, points: np.ndarray, weight: Floats) -> None:
        self.tree = KDTree(position(*shapely.get_coordinates(points).T))
        self.weight = weight

    def within(self, longitude: Floats, latitude: Floats, radius_m: Floats) -> Floats:
        totals = np.zeros(len(radius_m))
        if len(self.weight):
            centre, chord = position(longitude, latitude), chord_m(radius_m)
            counts = self.tree.query_ball_point(centre, chord, return_length=True)
            for rows in np.split(
                np.arange(len(totals)), np.flatnonzero(np.diff(np.cumsum(counts) // _WORK_AT_ONCE)) + 1
            ):
                members = np.concatenate(
                    [[], *self.tree.query_ball_point(centre[rows], chord[rows], return_sorted=True)]
                ).astype(np.intp)
                totals[rows] = np.bincount(
                    np.repeat(np.arange(len(rows)), counts[rows]), self.weight[members], len(rows)
                )
        return totals

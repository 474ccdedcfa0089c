"""The nearest feature to each site: a KD-tree on vertices, then exact distances to their segments."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...engines.arrays import Floats, Ints, spread
from .degrees import M_PER_DEGREE, first_touched, single_parts
from .geodesy import arc_m, dot, length, position

_CANDIDATES_AT_ONCE = 400_000
_TIE_M = 1e-6


def _vertices(shapes: np.ndarray) -> tuple[Floats, Ints, Ints]:
    """Every vertex, the shape that it belongs to, and the line or ring that it lies on."""
    parts, owner = single_parts(shapes)
    polygon = shapely.get_dimensions(parts) == 2
    rings, within = shapely.get_rings(parts[polygon], return_index=True)
    lines, owner = (
        np.concatenate([parts[~polygon], rings]),
        np.concatenate([owner[~polygon], owner[polygon][within]]),
    )
    points, line = shapely.get_coordinates(lines, return_index=True)
    return position(*points.T), owner[line], line


class NearestIndex:
    """Built once on geometries in degrees, and asked for any number of sites."""

    def __init__(self, shapes: np.ndarray) -> None:
        self.shapes = shapes
        points, owner, line = _vertices(shapes)
        step = np.zeros_like(points)
        step[:-1] = np.diff(points, axis=0) * (line[1:] == line[:-1])[:, None]
        # The longest segment sets how far every search must look, so long ones are cut to a usual length.
        lengths = length(step)
        usual = np.median(lengths[lengths > 0]) if lengths.any() else 0
        pieces = np.maximum(1, np.ceil(lengths / max(25.0, 3 * usual, lengths.mean()))).astype(np.intp)
        along, source = spread(np.zeros_like(pieces), pieces)
        self.forward = (step / pieces[:, None])[source]
        self.points = points[source] + along[:, None] * self.forward
        self.backward = -np.roll(self.forward, 1, axis=0)
        self.owner = owner[source]
        self.half_longest = (lengths / pieces).max() / 2
        self.tree = KDTree(self.points, balanced_tree=False)

    def query(self, sites: np.ndarray) -> tuple[Floats, Ints]:
        """Metres from each point or outline to its nearest shape, 0 where they touch, and which shape."""
        outline = shapely.get_type_id(sites) != shapely.GeometryType.POINT
        nearest = first_touched(sites, self.shapes)
        distance = np.zeros(len(sites))
        points, outlines = (nearest < 0) & ~outline, (nearest < 0) & outline
        distance[points], nearest[points] = self._from_points(
            position(*shapely.get_coordinates(sites[points]).T)
        )
        if outlines.any():
            distance[outlines], nearest[outlines] = self._from_outlines(sites[outlines])
        return arc_m(distance), nearest

    def _from_points(self, sites: Floats) -> tuple[Floats, Ints]:
        distance, nearest = np.empty(len(sites)), np.empty(len(sites), dtype=np.intp)
        pending, k = np.arange(len(sites)), 4
        while len(pending):
            k = min(k, len(self.points))
            unsure = []
            for rows in np.array_split(pending, -(-len(pending) * k // _CANDIDATES_AT_ONCE)):
                reach, vertex = self.tree.query(sites[rows], k=list(range(1, k + 1)), workers=-1)
                offset = sites[rows, None] - self.points[vertex]
                found = np.minimum(
                    _to_segment(offset, self.forward[vertex]), _to_segment(offset, self.backward[vertex])
                )
                best = distance[rows] = found.min(axis=1)
                tied = found <= best[:, None] + _TIE_M
                nearest[rows] = np.where(tied, self.owner[vertex], len(self.shapes)).min(axis=1)
                # A nearer segment would have an end within this reach.
                unsure.append(rows[reach[:, -1] <= np.hypot(best, self.half_longest) + _TIE_M])
            pending = np.concatenate(unsure) if k < len(self.points) else pending[:0]
            k *= 4
        return distance, nearest

    def _from_outlines(self, outlines: np.ndarray) -> tuple[Floats, Ints]:
        """Halve each edge of an outline while it could hide a nearer point, to within half a metre."""
        points, site, line = _vertices(shapely.segmentize(outlines, 100 / M_PER_DEGREE))
        best, nearest = np.full(len(outlines), np.inf), np.zeros(len(outlines), dtype=np.intp)

        def visit(places: Floats, site: Ints) -> Floats:
            distance, shape = self._from_points(places)
            np.minimum.at(best, site, distance)
            wins = distance == best[site]
            nearest[site[wins]] = shape[wins]
            return distance

        distance = visit(points, site)
        edge = np.flatnonzero(line[1:] == line[:-1])
        a, b, at_a, at_b, site = (
            points[edge],
            points[edge + 1],
            distance[edge],
            distance[edge + 1],
            site[edge],
        )
        while (open_ := (at_a + at_b - length(b - a)) / 2 < best[site] - 0.5).any():
            a, b, at_a, at_b, site = a[open_], b[open_], at_a[open_], at_b[open_], site[open_]
            middle = (a + b) / 2
            at_middle = visit(middle, site)
            a, b, site = np.concatenate([a, middle]), np.concatenate([middle, b]), np.tile(site, 2)
            at_a, at_b = np.concatenate([at_a, at_middle]), np.concatenate([at_middle, at_b])
        return best, nearest


def _to_segment(offset: Floats, step: Floats) -> Floats:
    along = np.clip(dot(offset, step) / np.maximum(dot(step, step), 1e-300), 0, 1)
    return length(offset - along[..., None] * step)

"""The nearest feature to each site."""

import numpy as np
import shapely

from ...engines.arrays import Floats, Ints
from ...engines.spatial.ball_tree import gathered
from ...engines.spatial.chains import outlines_of
from ...engines.spatial.geodesy import arc_m, distance_m, frames, in_strips
from ...engines.spatial.nearest_kernel import ON_THE_EDGE_M, search
from ...engines.threads import in_parts
from .degrees import M_PER_DEGREE, first_touched, single_parts
from .outlines import chains_of, flat_parts


class NearestIndex:
    """Built once on geometries in degrees, and asked for any number of sites. The first wins a tie."""

    def __init__(self, shapes: np.ndarray) -> None:
        self.shapes = shapes
        parts, self._owner = flat_parts(shapes)
        outlines = outlines_of(chains_of(parts), np.arange(len(parts)), len(parts))
        self._tree, self._order = gathered(outlines.around)
        self._outlines = outlines._replace(around=outlines.around[self._order])

    def query(self, sites: np.ndarray) -> tuple[Floats, Ints]:
        """Metres from each point or outline to its nearest shape, 0 where they touch, and which shape."""
        point = shapely.get_type_id(sites) == shapely.GeometryType.POINT
        chord, nearest, holder = np.zeros(len(sites)), np.full(len(sites), -1), np.full(len(sites), -1)
        chord[point], nearest[point], holder[point] = self._search(shapely.get_coordinates(sites[point]))
        if (unsure := chord < ON_THE_EDGE_M).any():
            holder[unsure] = first_touched(sites[unsure], self.shapes)
        if (apart := ~point & (holder < 0)).any():
            chord[apart], nearest[apart] = self._from_outlines(sites[apart])
        return np.where(holder < 0, arc_m(chord), 0), np.where(holder < 0, nearest, holder)

    def _search(self, degrees: Floats) -> tuple[Floats, Ints, Ints]:
        order, owner = in_strips(degrees), np.append(self._owner, -1)
        chord, nearest, holder = np.empty(len(order)), np.empty_like(order), np.empty_like(order)

        def some(start: int, end: int) -> None:
            rows = order[start:end]
            given = self._outlines, self._tree, self._order, frames(degrees[rows])
            chord[rows], nearest[rows], holder[rows] = search(*given)

        in_parts(some, len(order))
        return chord, owner[nearest], owner[holder]

    def _from_outlines(self, outlines: np.ndarray) -> tuple[Floats, Ints]:
        """Halve each edge of an outline while it could hide a nearer point, to within half a metre."""
        parts, owner = single_parts(shapely.segmentize(outlines, 100 / M_PER_DEGREE))
        polygon = shapely.get_dimensions(parts) == 2
        rings, within = shapely.get_rings(parts[polygon], return_index=True)
        points, line = shapely.get_coordinates(np.concatenate([parts[~polygon], rings]), return_index=True)
        site = np.concatenate([owner[~polygon], owner[polygon][within]])[line]
        best, nearest = np.full(len(outlines), np.inf), np.zeros(len(outlines), dtype=np.intp)

        def visit(places: Floats, site: Ints) -> Floats:
            distance, shape, _ = self._search(places)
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
        while (open_ := (at_a + at_b - distance_m(a, b)) / 2 < best[site] - 0.5).any():
            a, b, at_a, at_b, site = a[open_], b[open_], at_a[open_], at_b[open_], site[open_]
            middle = (a + b) / 2
            at_middle = visit(middle, site)
            a, b, site = np.concatenate([a, middle]), np.concatenate([middle, b]), np.tile(site, 2)
            at_a, at_b = np.concatenate([at_a, at_middle]), np.concatenate([at_middle, at_b])
        return best, nearest

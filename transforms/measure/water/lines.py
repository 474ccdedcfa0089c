"""Places along lines, in metres from each line's start."""

import numpy as np
import shapely

from ....engines.arrays import Floats, Ints
from ....engines.spatial.geodesy import distance_m
from ....engines.spatial.nearest_kernel import locate
from ....engines.threads import in_parts


class Lines:
    def __init__(self, lines: np.ndarray) -> None:
        self.lines = lines
        points, line = shapely.get_coordinates(lines, return_index=True)
        self._axes, self._starts = points.T.copy(), np.searchsorted(line, np.arange(len(lines) + 1))
        # A gap between lines keeps each one's end apart from the next one's start.
        steps = np.where(line[1:] == line[:-1], distance_m(points[1:], points[:-1]), 1)
        self._metres = np.append(0, np.cumsum(steps))[: len(line)]
        self._start_m = self._metres[self._starts[:-1]]
        self.length_m = self._metres[self._starts[1:] - 1] - self._start_m

    def __len__(self) -> int:
        return len(self.lines)

    def along_m(self, line: Ints, points: Floats) -> Floats:
        """Where each line comes nearest to its point."""
        line, points = np.array(line, dtype=np.intp), np.array(points, dtype=float, order="C")
        given = self._axes, self._metres, self._starts
        parts = in_parts(lambda start, end: locate(*given, line[start:end], points[start:end]), len(line))
        return np.clip(np.concatenate(parts) - self._start_m[line], 0, self.length_m[line])

    def point(self, line: Ints, along_m: Floats) -> Floats:
        """Longitudes and latitudes."""
        if not len(line):
            return np.zeros((0, 2))
        at = self._start_m[line] + along_m
        return np.column_stack([np.interp(at, self._metres, axis) for axis in self._axes])

    def crossings(self, polygons: np.ndarray) -> tuple[Ints, Floats]:
        """Each line and place along it at which it meets a polygon's boundary."""
        shores = shapely.boundary(polygons)
        shore, line = shapely.STRtree(self.lines).query(shores, predicate="intersects")
        points, pair = shapely.get_coordinates(
            shapely.intersection(self.lines[line], shores[shore]), return_index=True
        )
        return line[pair], self.along_m(line[pair], points)

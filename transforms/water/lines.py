"""Places along lines, in metres from each line's start."""

import numpy as np
import shapely

from ...engines.arrays import Floats, Ints
from ..spatial.geodesy import distance_m


class Lines:
    def __init__(self, lines: np.ndarray) -> None:
        self.lines = lines
        self._points, line = shapely.get_coordinates(lines, return_index=True)
        first = np.searchsorted(line, np.arange(len(lines)))
        # With longitudes shrunk to the latitudes' scale, nearest in degrees is nearest on the ground.
        self._shrink = np.cos(np.radians(self._points[first, 1]))
        even = self._points * np.column_stack([self._shrink[line], np.ones(len(line))])
        self._even = np.asarray(shapely.linestrings(even, indices=line)) if len(lines) else lines

        def running(steps: Floats) -> Floats:
            # A gap between lines keeps each one's end apart from the next one's start.
            return np.append(0, np.cumsum(np.where(line[1:] == line[:-1], steps, 1)))[: len(line)]

        self._degrees = running(np.hypot(*np.diff(even, axis=0).T))
        self._metres = running(distance_m(self._points[1:], self._points[:-1]))
        self._start_degrees, self._start_m = self._degrees[first], self._metres[first]
        last = np.searchsorted(line, np.arange(len(lines)), side="right") - 1
        self.length_m = self._metres[last] - self._start_m

    def __len__(self) -> int:
        return len(self.lines)

    def along_m(self, line: Ints, points: Floats) -> Floats:
        """Where each line comes nearest to its point."""
        if not len(line):
            return np.zeros(0)
        even = shapely.points(points[:, 0] * self._shrink[line], points[:, 1])
        degrees = self._start_degrees[line] + shapely.line_locate_point(self._even[line], even)
        along = np.interp(degrees, self._degrees, self._metres) - self._start_m[line]
        return np.clip(along, 0, self.length_m[line])

    def point(self, line: Ints, along_m: Floats) -> Floats:
        """Longitudes and latitudes."""
        if not len(line):
            return np.zeros((0, 2))
        at = self._start_m[line] + along_m
        return np.column_stack([np.interp(at, self._metres, axis) for axis in self._points.T])

    def crossings(self, polygons: np.ndarray) -> tuple[Ints, Floats]:
        """Each line and place along it at which it meets a polygon's boundary."""
        shores = shapely.boundary(polygons)
        shore, line = shapely.STRtree(self.lines).query(shores, predicate="intersects")
        points, pair = shapely.get_coordinates(
            shapely.intersection(self.lines[line], shores[shore]), return_index=True
        )
        return line[pair], self.along_m(line[pair], points)

"""Points on the WGS 84 ellipsoid as vectors from the Earth's centre.

Measuring there needs no projection, so nothing changes at a zone's edge or at the antimeridian.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import compiled
from ..threads import in_parts

SEMI_MAJOR_M = 6_378_137.0
ECCENTRICITY_SQUARED = 0.00669437999014
MEAN_RADIUS_M = 6_371_008.8
EAST, NORTH = 3, 6
"""Where each direction starts in a row of `frames`."""


def positions(degrees: Floats) -> Floats:
    """Earth-centred coordinates in metres, from rows of longitude and latitude."""
    return _placed(degrees, 3)


def frames(degrees: Floats) -> Floats:
    """Each point's position, and its east, north and up."""
    return _placed(degrees, 12)


def _placed(degrees: Floats, columns: int) -> Floats:
    degrees, found = np.require(degrees, float, ["C", "W"]), np.empty((len(degrees), columns))
    in_parts(lambda start, end: _place(degrees[start:end], found[start:end]), len(degrees), 20_000)
    return found


@compiled
def _place(degrees: Floats, found: Floats) -> None:
    for row in range(len(degrees)):
        longitude, latitude = np.radians(degrees[row, 0]), np.radians(degrees[row, 1])
        sin, cos, rise, level = np.sin(longitude), np.cos(longitude), np.sin(latitude), np.cos(latitude)
        radius = SEMI_MAJOR_M / np.sqrt(1 - ECCENTRICITY_SQUARED * rise**2)
        found[row, 0], found[row, 1] = radius * level * cos, radius * level * sin
        found[row, 2] = radius * rise * (1 - ECCENTRICITY_SQUARED)
        if found.shape[1] > EAST:
            directions = -sin, cos, 0.0, -rise * cos, -rise * sin, level, level * cos, level * sin, rise
            for column, value in enumerate(directions):
                found[row, EAST + column] = value


def in_strips(degrees: Floats) -> Ints:
    """An order in which each point is near the last, so that a search finds its nodes in the cache."""
    return np.argsort(1000 * np.floor(20 * degrees[:, 1]) + degrees[:, 0])


def arc_m(chord_m: Floats) -> Floats:
    return 2 * MEAN_RADIUS_M * np.arcsin(np.minimum(1, chord_m / (2 * MEAN_RADIUS_M)))


def chord_m(arc: Floats) -> Floats:
    return 2 * MEAN_RADIUS_M * np.sin(arc / (2 * MEAN_RADIUS_M))


def length(a: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", a, a))


def distance_m(a: Floats, b: Floats) -> Floats:
    """Between rows of longitude and latitude."""
    return arc_m(length(positions(a) - positions(b)))


def drawn_circles(longitude: Floats, latitude: Floats, radius_m: Floats, corners: int) -> Floats:
    """The corners of polygons with the circles' areas, in degrees. The antimeridian cuts none."""
    angle = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    radius = radius_m[:, None] * np.sqrt(angle[1] / np.sin(angle[1]))
    centre, east, north, _ = np.hsplit(frames(np.column_stack([longitude, latitude])), 4)
    x, y, z = (
        centre[:, axis, None]
        + radius * (east[:, axis, None] * np.cos(angle) + north[:, axis, None] * np.sin(angle))
        for axis in range(3)
    )
    turn = np.degrees(np.arctan2(y, x)) - longitude[:, None]
    turn -= 360 * np.round(turn / 360)
    rise = np.degrees(np.arctan2(z, np.sqrt(x * x + y * y) * (1 - ECCENTRICITY_SQUARED)))
    return np.stack([longitude[:, None] + turn, rise], axis=-1)

"""What lies in circles on the Earth: exact sums, counts and overlaps, without building any circle."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ...engines.arrays import Bools, Floats, Ints, floats
from . import circle_kernels as kernels
from .ball_tree import BallTree, gathered, nested
from .degrees import single_parts
from .geodesy import MEAN_RADIUS_M, chord_m, east_and_north, length, position, rings_of, up


class Circles:
    """One whose radius is 0 or NaN holds and touches nothing."""

    def __init__(self, longitude: Floats, latitude: Floats, radius_m: Floats) -> None:
        self.longitude, self.latitude, self.radius_m = map(floats, (longitude, latitude, radius_m))

    def __len__(self) -> int:
        return len(self.radius_m)

    def __getitem__(self, chosen: Bools | Ints) -> "Circles":
        return Circles(self.longitude[chosen], self.latitude[chosen], self.radius_m[chosen])

    @property
    def area_m2(self) -> Floats:
        return np.pi * chord_m(self.radius_m) ** 2

    @cached_property
    def discs(self) -> Floats:
        radius = np.where(self.radius_m > 0, self.radius_m, -1)
        flat_radius = MEAN_RADIUS_M * np.sin(radius / MEAN_RADIUS_M)
        at = self.longitude, self.latitude
        return np.column_stack([position(*at), chord_m(radius), flat_radius, *east_and_north(*at), up(*at)])

    @cached_property
    def indexed(self) -> tuple[BallTree, Floats, Ints]:
        """A tree of those that have a radius, their discs in its order, and which they are."""
        drawn = np.flatnonzero(self.radius_m > 0)
        tree, order = gathered(self.discs[drawn, :4])
        return tree, self.discs[drawn[order]], drawn[order]


class Tally(NamedTuple):
    of_circles: Ints
    """How many shapes each circle touches."""
    of_shapes: Ints
    deepest: Ints
    """For each shape, the few circles that its middle lies deepest in, as a share of the radius; else -1."""


class Links(NamedTuple):
    reaches: Ints
    reached_by: Ints
    group: Ints
    """The first site of each one's connected group."""
    nearest: Ints
    """For each site, the nearest few that it reaches or is reached by; else -1."""


class ShapeIndex:
    """Built once on geometries in degrees, none of them empty, and asked about any number of circles."""

    def __init__(self, shapes: np.ndarray) -> None:
        self.shapes = shapes
        self.outlines = _outlines(shapes)

    @property
    def area_m2(self) -> Floats:
        return self.outlines.area

    @cached_property
    def middles(self) -> Floats:
        """The longitude and latitude of a point on each shape, near its middle."""
        return shapely.get_coordinates(shapely.point_on_surface(self.shapes))

    @cached_property
    def _tree(self) -> tuple[BallTree, Ints]:
        return gathered(self.outlines.around)

    def sum_within(self, circles: Circles, amounts: Floats) -> Floats:
        """For each circle, the amounts in it. Each is spread evenly over its polygon, or is at a point."""
        return kernels.sums_within(self.outlines, *self._tree, np.array(amounts, dtype=float), circles.discs)

    def area_within(self, circles: Circles) -> Floats:
        return self.sum_within(circles, self.area_m2)

    def share_in_any(self, circles: Circles) -> Floats:
        """For each shape, the share that at least one circle holds: 1 or 0 for a point."""
        return kernels.shares_in_any(self.outlines, *circles.indexed[:2])

    def tally(self, circles: Circles, most: int = 0) -> Tally:
        middles = position(*self.middles.T) if most else np.zeros((len(self.shapes), 3))
        return Tally(*kernels.tally(self.outlines, middles, *circles.indexed, len(circles), most))

    def links(self, circles: Circles, most: int) -> Links:
        """Where the shapes are sites, and each circle is that of the site in the same position."""
        centres = position(circles.longitude, circles.latitude)
        return Links(*kernels.link(self.outlines, centres, *circles.indexed, most))

    def touch(self, shape: Ints, circles: Circles, circle: Ints) -> Bools:
        """For each pair, whether that circle touches that shape."""
        touch = kernels.pairs_touch(self.outlines, np.array(shape), circles.discs, np.array(circle))
        return touch & (circles.radius_m[circle] > 0)


def _outlines(shapes: np.ndarray) -> kernels.Outlines:
    rings = rings_of(shapes)
    parts, part_owner = single_parts(shapes)
    thin = shapely.get_dimensions(parts) < 2
    points, line = shapely.get_coordinates(parts[thin], return_index=True)
    vertices = position(*points.T)
    onward = np.append(line[1:] == line[:-1], False)[: len(line)]
    starts = np.flatnonzero(onward | (np.bincount(line)[line] == 1))

    owner = np.concatenate([rings.owner[rings.polygon_of_edge], part_owner[thin][line[starts]]])
    order = np.argsort(owner, kind="stable")
    owner, chain = owner[order], np.concatenate([rings.ring_of_edge, -1 - line[starts]])[order]
    a = np.concatenate([rings.vertices[rings.edges], vertices[starts]])[order]
    b = np.concatenate([rings.vertices[rings.edges + 1], vertices[starts + onward[starts]]])[order]

    first_of_chain = np.flatnonzero(np.diff(chain, prepend=len(chain)))
    tree, roots = nested(np.column_stack([(a + b) / 2, length(b - a) / 2]), first_of_chain)
    first_chain = np.searchsorted(owner[first_of_chain], np.arange(len(shapes) + 1))
    whole, tops = nested(tree.balls[roots[:-1]], first_chain[:-1])
    around = whole.balls[tops[:-1]]
    swept = np.cross(a - around[owner, :3], b - around[owner, :3]) / 2
    return kernels.Outlines(
        np.hstack([a, b]),
        chain >= 0,
        np.vstack([np.zeros(3), np.cumsum(swept, axis=0)]),
        *tree,
        roots[first_chain],
        around,
        np.bincount(rings.owner, rings.areas_m2(), minlength=len(shapes)).astype(np.float64),
    )

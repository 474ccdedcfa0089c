"""Shapes as chains of Earth-centred points, each under a tree of balls."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiled import compiled
from ..threads import in_parts
from .ball_tree import along_chains, enclosing
from .geodesy import length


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


@compiled
def orient(degrees: Floats, starts: Ints, turn: Ints, start: int, stop: int) -> None:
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

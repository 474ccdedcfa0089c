"""Nested balls around runs of items, laid out so that a search needs no stack.

Nodes are in depth-first order. A search goes on to the next node to look inside one, and to `skip`
to pass over it. A leaf is a node whose `skip` is the next node.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints
from ..compiled import compiled
from ..threads import in_parts

_LEAF = 8


class BallTree(NamedTuple):
    balls: Floats
    """For each node: x, y, z and the radius."""
    spans: Ints
    """For each node: its first item, the item after its last, and `skip`."""


def along_chains(points: Floats, starts: Ints) -> tuple[BallTree, Ints]:
    """A tree over the edges of each chain of points, and each tree's first node.

    An edge is known by its first point. `starts` and the first nodes each end with the total.
    """
    return _trees(points, starts[:-1], starts[1:] - 1, 1)


def gathered(balls: Floats) -> tuple[BallTree, Ints]:
    """Trees over balls in any order, and the order in which they hold them.

    Balls of a size share a tree, the largest first, so that a few huge ones do not widen every node.
    """
    spacing = np.ptp(balls[:, :3], axis=0).max() / np.sqrt(len(balls)) if len(balls) else 0
    size = np.ceil(np.log2(np.maximum(balls[:, 3] / (2 * spacing + 1), 1)) / 2)
    groups = [np.flatnonzero(size == each) for each in np.unique(size)[::-1]]
    order = [group[KDTree(balls[group, :3], _LEAF, compact_nodes=False).indices] for group in groups]
    order, starts = np.concatenate([np.zeros(0, dtype=np.intp), *order]), np.cumsum([0, *map(len, groups)])
    return _trees(balls.take(order, axis=0), starts[:-1], starts[1:], 0)[0], order


def enclosing(points: Floats, starts: Ints) -> Floats:
    """A ball around each run of points. `starts` ends with the total."""
    return _trees(points, starts[:-1], starts[1:], 0, len(points) + 1)[0].balls


def _trees(items: Floats, firsts: Ints, ends: Ints, beyond: int, leaf: int = _LEAF) -> tuple[BallTree, Ints]:
    """A ball also holds `beyond` items past its own."""
    depths = np.ceil(np.log2(np.maximum((ends - firsts) / leaf, 1))).astype(np.intp)
    roots = np.append(0, np.cumsum(2 ** (depths + 1) - 1))
    tree = BallTree(np.empty((roots[-1], 4)), np.empty((roots[-1], 3), np.intp))
    tree.spans[roots[:-1]] = np.column_stack([firsts, ends, roots[1:]])

    def grow(start: int, end: int) -> None:
        _grow(items, beyond, *tree, *map(int, roots[np.searchsorted(roots, [start, end])]))

    in_parts(grow, roots[-1], 20_000)
    return tree, roots


@compiled
def _grow(items: Floats, beyond: int, balls: Floats, spans: Ints, start: int, stop: int) -> None:
    """Fill whole trees, from their roots' spans. An item is a point, or a ball."""
    for node in range(start, stop):
        first, end, skip = spans[node, 0], spans[node, 1], spans[node, 2]
        if skip > node + 1:
            middle, right = (first + end) // 2, (node + 1 + skip) // 2
            spans[node + 1, 0], spans[node + 1, 1], spans[node + 1, 2] = first, middle, right
            spans[right, 0], spans[right, 1], spans[right, 2] = middle, end, skip
        x0 = y0 = z0 = np.inf
        x1 = y1 = z1 = -np.inf
        for item in range(first, end + beyond):
            x, y, z = items[item, 0], items[item, 1], items[item, 2]
            x0, y0, z0, x1, y1, z1 = min(x0, x), min(y0, y), min(z0, z), max(x1, x), max(y1, y), max(z1, z)
        x, y, z, most = (x0 + x1) / 2, (y0 + y1) / 2, (z0 + z1) / 2, 0.0
        sized = items.shape[1] > 3
        for item in range(first, end + beyond):
            squared = (items[item, 0] - x) ** 2 + (items[item, 1] - y) ** 2 + (items[item, 2] - z) ** 2
            most = max(most, np.sqrt(squared) + items[item, 3] if sized else squared)
        balls[node, 0], balls[node, 1], balls[node, 2] = x, y, z
        balls[node, 3] = most if sized else np.sqrt(most)

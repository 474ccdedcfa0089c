"""Nested balls around runs of items, laid out so that a search needs no stack.

Nodes are in depth-first order. A search goes on to the next node to look inside one, and to `skip`
to pass over it. A leaf is a node whose `skip` is the next node.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...engines.arrays import Floats, Ints
from ...engines.compiled import compiled

_LEAF = 8


class BallTree(NamedTuple):
    balls: Floats
    """For each node: x, y, z and the radius."""
    spans: Ints
    """For each node: its first item, the item after its last, and `skip`."""


def nested(items: Floats, starts: Ints) -> tuple[BallTree, Ints]:
    """A tree over each run of items that begins at one of `starts`, and each tree's first node.

    `items` are balls too. The last of the first nodes is the number of nodes.
    """
    balls, spans, roots = _grow(np.ascontiguousarray(items), np.append(starts, len(items)), _LEAF)
    return BallTree(balls, spans), roots


def gathered(items: Floats) -> tuple[BallTree, Ints]:
    """One tree over items in any order, and the order in which it holds them."""
    if not len(items):
        return nested(items, np.zeros(0, dtype=np.intp))[0], np.zeros(0, dtype=np.intp)
    # The radius is a fourth axis, so that a few huge balls do not widen every node.
    order = np.array(KDTree(items, _LEAF // 2, compact_nodes=False).indices, dtype=np.intp)
    return nested(items[order], np.zeros(1, dtype=np.intp))[0], order


@compiled
def _grow(items: Floats, starts: Ints, leaf: int) -> tuple[Floats, Ints, Ints]:
    most = 2 * (len(items) // (leaf // 2) + len(starts))
    balls, spans = np.empty((most, 4)), np.empty((most, 3), np.intp)
    roots, pending = np.empty(len(starts), np.intp), np.empty((64, 2), np.intp)
    count = 0
    for run in range(len(starts) - 1):
        roots[run], waiting = count, 1
        pending[0, 0], pending[0, 1] = starts[run], starts[run + 1]
        while waiting:
            waiting -= 1
            first, end = pending[waiting, 0], pending[waiting, 1]
            spans[count, 0], spans[count, 1] = first, end
            _enclose(items, first, end, balls, count)
            count += 1
            if end - first > leaf:
                middle = (first + end) // 2
                pending[waiting, 0] = pending[waiting + 1, 1] = middle
                pending[waiting + 1, 0] = first
                waiting += 2
    roots[-1] = count
    for node in range(count - 1, -1, -1):
        spans[node, 2] = spans[spans[node + 1, 2], 2] if spans[node, 1] - spans[node, 0] > leaf else node + 1
    return balls[:count].copy(), spans[:count].copy(), roots


@compiled
def _enclose(items: Floats, first: int, end: int, balls: Floats, node: int) -> None:
    for axis in range(3):
        low, high = np.inf, -np.inf
        for item in range(first, end):
            low, high = min(low, items[item, axis]), max(high, items[item, axis])
        balls[node, axis] = (low + high) / 2
    radius = 0.0
    for item in range(first, end):
        squared = 0.0
        for axis in range(3):
            squared += (items[item, axis] - balls[node, axis]) ** 2
        radius = max(radius, np.sqrt(squared) + items[item, 3])
    balls[node, 3] = radius

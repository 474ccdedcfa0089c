"""The compiled search behind `nearest`: down the tree of parts, then down each part's, nearer node first."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import compiled, inlined
from .ball_tree import BallTree
from .chains import Outlines
from .geodesy import EAST, NORTH

ON_THE_EDGE_M = 0.5
"""Nearer to an edge than this, it may matter that the edge is taken as a chord."""
_TIE_M = 1e-6
_MOST_WAITING = 256


@inlined
def _gap(balls: Floats, node: int, x: float, y: float, z: float) -> float:
    squared = (balls[node, 0] - x) ** 2 + (balls[node, 1] - y) ** 2 + (balls[node, 2] - z) ** 2
    return np.sqrt(squared) - balls[node, 3]


@inlined
def _push_children(
    balls: Floats, spans: Ints, node: int, x: float, y: float, z: float, nodes: Ints, gaps: Floats, top: int
) -> int:
    left, right = node + 1, spans[node + 1, 2]
    to_left, to_right = _gap(balls, left, x, y, z), _gap(balls, right, x, y, z)
    nodes[top], gaps[top] = (right, to_right) if to_left < to_right else (left, to_left)
    nodes[top + 1], gaps[top + 1] = (left, to_left) if to_left < to_right else (right, to_right)
    return top + 2


@inlined
def _to_edges(points: Floats, first: int, end: int, x: float, y: float, z: float) -> float:
    least = np.inf
    for at in range(first, end):
        ax, ay, az = x - points[at, 0], y - points[at, 1], z - points[at, 2]
        dx, dy = points[at + 1, 0] - points[at, 0], points[at + 1, 1] - points[at, 1]
        dz = points[at + 1, 2] - points[at, 2]
        along = min(1.0, max(0.0, (ax * dx + ay * dy + az * dz) / max(dx * dx + dy * dy + dz * dz, 1e-300)))
        least = min(least, (ax - along * dx) ** 2 + (ay - along * dy) ** 2 + (az - along * dz) ** 2)
    return np.sqrt(least)


@inlined
def _along(points: Floats, at: int, frames: Floats, site: int, axis: int) -> float:
    return (
        (points[at, 0] - frames[site, 0]) * frames[site, axis]
        + (points[at, 1] - frames[site, 1]) * frames[site, axis + 1]
        + (points[at, 2] - frames[site, 2]) * frames[site, axis + 2]
    )


@inlined
def _holds(
    points: Floats, balls: Floats, spans: Ints, node: int, stop: int, frames: Floats, site: int
) -> bool:
    """Whether the rings pass east of the site an odd number of times. Those far off are made straight."""
    inside = False
    while node < stop:
        first, end, skip = spans[node, 0], spans[node, 1], spans[node, 2]
        far = _gap(balls, node, frames[site, 0], frames[site, 1], frames[site, 2]) > 0
        if far or skip == node + 1:
            step, before = end - first if far else 1, _along(points, first, frames, site, NORTH)
            for at in range(first, end, step):
                after = _along(points, at + step, frames, site, NORTH)
                if (before > 0) != (after > 0):
                    a, b = (
                        _along(points, at, frames, site, EAST),
                        _along(points, at + step, frames, site, EAST),
                    )
                    inside ^= (a * after - before * b > 0) == (after > 0)
                before = after
        node = skip if far else node + 1
    return inside


@compiled
def search(parts: Outlines, tree: BallTree, order: Ints, frames: Floats) -> tuple[Floats, Ints, Ints]:
    """For each site: the chord to the nearest edge, its part, and the first part that holds the site, or -1.

    For a site that is held, only an edge within ON_THE_EDGE_M is looked for.
    """
    points, closed, balls, spans, roots, around = parts
    upper_balls, upper_spans = tree
    chords, nearest, holder = (
        np.empty(len(frames)),
        np.empty(len(frames), np.intp),
        np.empty(len(frames), np.intp),
    )
    nodes, gaps = np.empty(_MOST_WAITING, np.intp), np.empty(_MOST_WAITING)
    for site in range(len(frames)):
        x, y, z = frames[site, 0], frames[site, 1], frames[site, 2]
        best, bound, found, held, waiting, upper = np.inf, np.inf, -1, -1, 0, 0
        while upper < len(upper_balls):
            nodes[waiting], gaps[waiting] = upper, 0.0
            waiting, upper = waiting + 1, upper_spans[upper, 2]
        while waiting:
            waiting -= 1
            upper = nodes[waiting]
            if gaps[waiting] > bound:
                continue
            if upper_spans[upper, 2] > upper + 1:
                waiting = _push_children(upper_balls, upper_spans, upper, x, y, z, nodes, gaps, waiting)
                continue
            for place in range(upper_spans[upper, 0], upper_spans[upper, 1]):
                gap = _gap(around, place, x, y, z)
                if gap > bound:
                    continue
                part = order[place]
                root, stop = roots[part], roots[part + 1]
                may_hold = gap <= 0 and closed[spans[root, 0]] and not 0 <= held < part
                if may_hold and _holds(points, balls, spans, root, stop, frames, site):
                    held, bound = part, min(bound, ON_THE_EDGE_M)
                while root < stop:
                    nodes[waiting], gaps[waiting], top = root, _gap(balls, root, x, y, z), waiting + 1
                    while top > waiting:
                        top -= 1
                        node = nodes[top]
                        if gaps[top] > bound:
                            continue
                        if spans[node, 2] > node + 1:
                            top = _push_children(balls, spans, node, x, y, z, nodes, gaps, top)
                            continue
                        chord = _to_edges(points, spans[node, 0], spans[node, 1], x, y, z)
                        if chord < best - _TIE_M or (chord <= best + _TIE_M and part < found):
                            found = part
                        best, bound = min(best, chord), min(bound, chord + _TIE_M)
                    root = spans[root, 2]
        chords[site], nearest[site], holder[site] = best, found, held
    return chords, nearest, holder


@compiled
def locate(axes: Floats, metres: Floats, starts: Ints, line: Ints, points: Floats) -> Floats:
    """The `metres` at which each line comes nearest to its point."""
    found, (x, y) = np.empty(len(line)), (axes[0], axes[1])
    for row in range(len(line)):
        first, least = starts[line[row]], np.inf
        # With longitudes shrunk to the latitudes' scale, nearest in degrees is nearest on the ground.
        shrink = np.cos(np.radians(y[first]))
        for at in range(first, starts[line[row] + 1] - 1):
            ax, ay = (points[row, 0] - x[at]) * shrink, points[row, 1] - y[at]
            dx, dy = (x[at + 1] - x[at]) * shrink, y[at + 1] - y[at]
            along = min(1.0, max(0.0, (ax * dx + ay * dy) / max(dx * dx + dy * dy, 1e-300)))
            squared = (ax - along * dx) ** 2 + (ay - along * dy) ** 2
            if squared < least:
                least, found[row] = squared, metres[at] + along * (metres[at + 1] - metres[at])
    return found

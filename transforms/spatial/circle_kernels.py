"""The compiled loops behind `circles`. None holds more than one shape's pairs at a time.

A polygon's area in a circle is the sum, over its edges, of the signed area that the edge sweeps
there as seen from the centre. A run of edges that lies wholly outside sweeps what the straight line
across its ends does, so only the edges near the rim are visited.

A circle is a row of `discs`: its centre and chord (a ball), its radius in the plane that touches the
Earth at its centre, and that plane's east, north and up.
"""

from typing import NamedTuple

import numpy as np

from ...engines.arrays import Bools, Floats, Ints
from ...engines.compiled import compiled
from .ball_tree import BallTree

_FLAT_RADIUS, _EAST, _NORTH, _UP = 4, 5, 8, 11
# The sectors of a polygon that misses the circle cancel, but for rounding.
_ROUNDING = 1e-9


class Outlines(NamedTuple):
    """The edges of some shapes. A point is an edge of no length."""

    edges: Floats
    """Each edge's two ends."""
    closed: Bools
    """Whether the edge is a polygon's, with the inside to its left."""
    swept: Floats
    """The running sum of the edges' vector areas, each seen from its shape's centre."""
    balls: Floats
    spans: Ints
    """With `balls`, a BallTree over each line and ring."""
    roots: Ints
    """Each shape's first node, and the number of nodes."""
    around: Floats
    """A ball around each shape."""
    area: Floats


@compiled
def _apart(a: Floats, i: int, b: Floats, j: int) -> float:
    return np.sqrt((a[i, 0] - b[j, 0]) ** 2 + (a[i, 1] - b[j, 1]) ** 2 + (a[i, 2] - b[j, 2]) ** 2)


@compiled
def _flat(points: Floats, row: int, column: int, discs: Floats, disc: int) -> tuple[float, float]:
    east = north = 0.0
    for axis in range(3):
        offset = points[row, column + axis] - discs[disc, axis]
        east += offset * discs[disc, _EAST + axis]
        north += offset * discs[disc, _NORTH + axis]
    return east, north


@compiled
def _sector(ax: float, ay: float, bx: float, by: float, radius: float) -> float:
    return radius**2 / 2 * np.arctan2(ax * by - ay * bx, ax * bx + ay * by)


@compiled
def _swept(ax: float, ay: float, bx: float, by: float, radius: float) -> float:
    """The signed area of the triangle (centre, a, b) inside the circle: a sector, a triangle, a sector."""
    dx, dy = bx - ax, by - ay
    squared = dx * dx + dy * dy
    if squared == 0:
        return 0.0
    closest = -(ax * dx + ay * dy) / squared
    half = np.sqrt(max(0.0, closest**2 + (radius**2 - ax * ax - ay * ay) / squared))
    enters, leaves = max(0.0, closest - half), min(1.0, closest + half)
    if enters >= leaves:
        return _sector(ax, ay, bx, by, radius)
    area = (leaves - enters) * (ax * dy - ay * dx) / 2
    if enters > 0:
        area += _sector(ax, ay, ax + enters * dx, ay + enters * dy, radius)
    if leaves < 1:
        area += _sector(ax + leaves * dx, ay + leaves * dy, bx, by, radius)
    return area


@compiled
def _area_in(shapes: Outlines, shape: int, discs: Floats, disc: int) -> float:
    edges, balls, spans, swept = shapes.edges, shapes.balls, shapes.spans, shapes.swept
    chord, radius = discs[disc, 3], discs[disc, _FLAT_RADIUS]
    ox, oy = _flat(shapes.around, shape, 0, discs, disc)
    area, node = 0.0, shapes.roots[shape]
    while node < shapes.roots[shape + 1]:
        first, end, skip = spans[node, 0], spans[node, 1], spans[node, 2]
        apart = _apart(balls, node, discs, disc)
        outside = apart - balls[node, 3] >= chord
        if not shapes.closed[first]:
            node = skip
        elif outside or apart + balls[node, 3] <= chord:
            ax, ay = _flat(edges, first, 0, discs, disc)
            bx, by = _flat(edges, end - 1, 3, discs, disc)
            if outside:
                area += _sector(ax, ay, bx, by, radius)
            else:
                area += (ox * (by - ay) - oy * (bx - ax)) / 2
                for axis in range(3):
                    area += (swept[end, axis] - swept[first, axis]) * discs[disc, _UP + axis]
            node = skip
        else:
            if skip == node + 1:
                ax, ay = _flat(edges, first, 0, discs, disc)
                for edge in range(first, end):
                    bx, by = _flat(edges, edge, 3, discs, disc)
                    area += _swept(ax, ay, bx, by, radius)
                    ax, ay = bx, by
            node += 1
    return area if area > _ROUNDING * radius**2 else 0.0


@compiled
def _crossings(ax: float, ay: float, bx: float, by: float) -> int:
    """1 if the line from a to b passes east of the centre going north, -1 going south."""
    turn = ax * by - ay * bx
    return int(ay <= 0 < by and turn > 0) - int(by <= 0 < ay and turn < 0)


@compiled
def _touches(shapes: Outlines, shape: int, discs: Floats, disc: int) -> bool:
    edges, balls, spans = shapes.edges, shapes.balls, shapes.spans
    chord, radius = discs[disc, 3], discs[disc, _FLAT_RADIUS]
    winding, node = 0, shapes.roots[shape]
    while node < shapes.roots[shape + 1]:
        first, end, skip = spans[node, 0], spans[node, 1], spans[node, 2]
        apart = _apart(balls, node, discs, disc)
        if apart + balls[node, 3] <= chord:
            return True
        ax, ay = _flat(edges, first, 0, discs, disc)
        if apart - balls[node, 3] > chord:
            bx, by = _flat(edges, end - 1, 3, discs, disc)
            winding += shapes.closed[first] * _crossings(ax, ay, bx, by)
            node = skip
            continue
        if skip == node + 1:
            for edge in range(first, end):
                bx, by = _flat(edges, edge, 3, discs, disc)
                dx, dy = bx - ax, by - ay
                along = min(1.0, max(0.0, -(ax * dx + ay * dy) / max(dx * dx + dy * dy, 1e-300)))
                if (ax + along * dx) ** 2 + (ay + along * dy) ** 2 <= radius**2:
                    return True
                winding += shapes.closed[first] * _crossings(ax, ay, bx, by)
                ax, ay = bx, by
        node += 1
    return winding > 0


@compiled
def sums_within(shapes: Outlines, tree: BallTree, order: Ints, amounts: Floats, discs: Floats) -> Floats:
    """For each circle, the amounts in it. `tree` holds the shapes in `order`."""
    balls, spans, around = tree.balls, tree.spans, shapes.around
    running = np.zeros(len(order) + 1)
    for place in range(len(order)):
        running[place + 1] = running[place] + amounts[order[place]]
    totals = np.zeros(len(discs))
    for disc in range(len(discs)):
        chord, node = discs[disc, 3], 0
        while node < len(balls):
            first, end, skip = spans[node, 0], spans[node, 1], spans[node, 2]
            apart = _apart(balls, node, discs, disc)
            if apart - balls[node, 3] > chord:
                node = skip
            elif apart + balls[node, 3] <= chord:
                totals[disc] += running[end] - running[first]
                node = skip
            else:
                for place in range(first, end if skip == node + 1 else first):
                    shape = order[place]
                    apart = _apart(around, shape, discs, disc)
                    if apart + around[shape, 3] <= chord:
                        totals[disc] += amounts[shape]
                    elif apart - around[shape, 3] < chord and shapes.area[shape] > 0:
                        share = _area_in(shapes, shape, discs, disc) / shapes.area[shape]
                        totals[disc] += amounts[shape] * min(1.0, share)
                node += 1
    return totals


@compiled
def _touching(
    shapes: Outlines, shape: int, tree: BallTree, discs: Floats, found: Ints, until_held: bool
) -> int:
    """Put the circles that touch the shape in `found`, and count them. `tree` holds them in order.

    With `until_held`, the count is -1 as soon as one holds all of it.
    """
    balls, spans, around = tree.balls, tree.spans, shapes.around
    size, count, node = around[shape, 3], 0, 0
    while node < len(balls):
        if _apart(balls, node, around, shape) > balls[node, 3] + size:
            node = spans[node, 2]
            continue
        for disc in range(spans[node, 0], spans[node, 1] if spans[node, 2] == node + 1 else 0):
            apart = _apart(discs, disc, around, shape)
            held = apart + size <= discs[disc, 3]
            if held and until_held:
                return -1
            if held or (apart - size <= discs[disc, 3] and _touches(shapes, shape, discs, disc)):
                found[count] = disc
                count += 1
        node += 1
    return count


@compiled
def _keep(best: Ints, scores: Floats, row: int, item: int, score: float) -> None:
    """Keep the items of lowest score in a row, each once. The lower item wins a tie."""
    place = best.shape[1]
    while place and (score, item) <= (scores[row, place - 1], best[row, place - 1]):
        if item == best[row, place - 1]:
            return
        place -= 1
    if place < best.shape[1]:
        for later in range(best.shape[1] - 1, place, -1):
            best[row, later], scores[row, later] = best[row, later - 1], scores[row, later - 1]
        best[row, place], scores[row, place] = item, score


@compiled
def tally(
    shapes: Outlines, middles: Floats, tree: BallTree, discs: Floats, names: Ints, circles: int, most: int
) -> tuple[Ints, Ints, Ints]:
    """How many shapes each circle touches and how many circles each shape, and for each shape the
    `most` circles that its middle lies deepest in. `names` numbers the discs among the `circles`."""
    of_circle, of_shape = np.zeros(circles, np.intp), np.zeros(len(middles), np.intp)
    best, scores = np.full((len(middles), most), -1, np.intp), np.full((len(middles), most), np.inf)
    found = np.empty(len(discs), np.intp)
    for shape in range(len(middles)):
        of_shape[shape] = _touching(shapes, shape, tree, discs, found, False)
        for place in range(of_shape[shape]):
            disc = found[place]
            of_circle[names[disc]] += 1
            if most:
                depth = _apart(discs, disc, middles, shape) / discs[disc, 3]
                if depth <= scores[shape, most - 1]:
                    _keep(best, scores, shape, names[disc], depth)
    return of_circle, of_shape, best


@compiled
def _leader(leaders: Ints, member: int) -> int:
    while leaders[member] != member:
        leaders[member] = leaders[leaders[member]]
        member = leaders[member]
    return member


@compiled
def link(
    shapes: Outlines, middles: Floats, tree: BallTree, discs: Floats, names: Ints, most: int
) -> tuple[Ints, Ints, Ints, Ints]:
    """For sites whose own circles are `discs`: how many others each touches and is touched by, the
    first site of its connected group, and the `most` nearest that it is linked to either way."""
    count = len(middles)
    reaches, reached, leaders = np.zeros(count, np.intp), np.zeros(count, np.intp), np.arange(count)
    best, scores = np.full((count, most), -1, np.intp), np.full((count, most), np.inf)
    found = np.empty(len(discs), np.intp)
    for site in range(count):
        own = _leader(leaders, site)
        for place in range(_touching(shapes, site, tree, discs, found, False)):
            other = names[found[place]]
            if other == site:
                continue
            reaches[other] += 1
            reached[site] += 1
            if leaders[other] != own:
                theirs = _leader(leaders, other)
                leaders[max(own, theirs)] = min(own, theirs)
                own = min(own, theirs)
            apart = _apart(middles, site, middles, other)
            if apart <= scores[site, most - 1]:
                _keep(best, scores, site, other, apart)
            if apart <= scores[other, most - 1]:
                _keep(best, scores, other, site, apart)
    for site in range(count):
        leaders[site] = _leader(leaders, site)
    return reaches, reached, leaders, best


@compiled
def pairs_touch(shapes: Outlines, shape: Ints, discs: Floats, disc: Ints) -> Bools:
    touch = np.empty(len(shape), np.bool_)
    for pair in range(len(shape)):
        touch[pair] = _touches(shapes, shape[pair], discs, disc[pair])
    return touch


@compiled
def shares_in_any(shapes: Outlines, tree: BallTree, discs: Floats) -> Floats:
    """The share of each shape that lies in at least one circle."""
    shares, found = np.zeros(len(shapes.area)), np.empty(len(discs), np.intp)
    for shape in range(len(shares)):
        count = _touching(shapes, shape, tree, discs, found, True)
        if count < 0 or (count and shapes.area[shape] == 0):
            shares[shape] = 1
        elif count:
            area = 0.0
            for place in range(count):
                area += _area_of_its_own(shapes, shape, discs, found[place], found[:count])
            shares[shape] = min(1.0, area / shapes.area[shape])
    return shares


@compiled
def _area_of_its_own(shapes: Outlines, shape: int, discs: Floats, disc: int, rivals: Ints) -> float:
    """The shape's area in one circle, on its side of the line where it crosses each rival.

    Those parts of the circles do not overlap, and together they are all of them (a power diagram).
    """
    radius = discs[disc, _FLAT_RADIUS]
    sides, count = np.empty((len(rivals), 3)), 0
    for rival in rivals:
        other = discs[rival, _FLAT_RADIUS]
        x, y = _flat(discs, rival, 0, discs, disc)
        apart = np.sqrt(x * x + y * y)
        if rival == disc or apart >= radius + other:
            continue
        if apart + radius <= other and (radius < other or rival < disc):
            return 0.0
        if apart + other > radius:
            sides[count, 0], sides[count, 1] = x, y
            sides[count, 2] = (apart**2 + radius**2 - other**2) / 2
            count += 1
    if not count:
        return _area_in(shapes, shape, discs, disc)
    area, root = 0.0, shapes.roots[shape]
    while root < shapes.roots[shape + 1]:
        if shapes.closed[shapes.spans[root, 0]]:
            ring = _ring_near(shapes, root, discs, disc)
            for side in range(count):
                ring = _clipped(ring, sides[side, 0], sides[side, 1], sides[side, 2])
            for corner in range(len(ring)):
                area += _swept(
                    ring[corner - 1, 0], ring[corner - 1, 1], ring[corner, 0], ring[corner, 1], radius
                )
        root = shapes.spans[root, 2]
    return max(0.0, area)


@compiled
def _ring_near(shapes: Outlines, root: int, discs: Floats, disc: int) -> Floats:
    """A ring in the circle's plane, with each run of edges outside the circle made straight."""
    spans = shapes.spans
    ring, count, node = np.empty((spans[root, 1] - spans[root, 0], 2)), 0, root
    while node < spans[root, 2]:
        outside = _apart(shapes.balls, node, discs, disc) - shapes.balls[node, 3] >= discs[disc, 3]
        if outside or spans[node, 2] == node + 1:
            for edge in range(spans[node, 0], spans[node, 0] + 1 if outside else spans[node, 1]):
                ring[count, 0], ring[count, 1] = _flat(shapes.edges, edge, 0, discs, disc)
                count += 1
        node = spans[node, 2] if outside else node + 1
    return ring[:count]


@compiled
def _clipped(ring: Floats, x: float, y: float, limit: float) -> Floats:
    """The part of a ring where its product with (x, y) is at most `limit`."""
    beyond = 0
    for corner in range(len(ring)):
        beyond += ring[corner, 0] * x + ring[corner, 1] * y > limit
    if not beyond:
        return ring
    kept, count = np.empty((len(ring) + beyond, 2)), 0
    for corner in range(len(ring)):
        ax, ay, bx, by = ring[corner - 1, 0], ring[corner - 1, 1], ring[corner, 0], ring[corner, 1]
        before, after = ax * x + ay * y - limit, bx * x + by * y - limit
        if (before > 0) != (after > 0):
            along = before / (before - after)
            kept[count, 0], kept[count, 1] = ax + along * (bx - ax), ay + along * (by - ay)
            count += 1
        if after <= 0:
            kept[count, 0], kept[count, 1] = bx, by
            count += 1
    return kept[:count]

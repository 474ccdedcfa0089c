"""Minimal cut sets, as a zero-suppressed diagram: Rauzy's recursion.

Where a tree has NOT or XOR gates, these are the least sets of events that bring the top about when
no other event happens. They are not its prime implicants.
"""

import heapq

import numpy as np

from ..arrays import Bools, Floats
from .budget import LIMITS, Budget, Limits, Work
from .diagram import FALSE, TRUE, Diagram
from .table import Table
from .table_kernels import JOIN, MINUS, WITHOUT

_VALUES_AT_ONCE = 20_000_000
_STEPS_A_NODE = 25
"""Listing is done in Python."""


class CutSets:
    def __init__(self, top: Diagram, *, coherent: bool, limits: Limits = LIMITS) -> None:
        """Raises BudgetError."""
        self.diagram = Budget(limits.cut_sets).finish(
            _minimal(top, MINUS if coherent else WITHOUT, limits.nodes)
        )
        self._listing = limits.listing

    @property
    def count(self) -> int:
        diagram = self.diagram
        counts = np.zeros(diagram.size, dtype=np.int64)
        counts[TRUE] = 1
        for _, nodes in diagram.levels:
            counts[nodes] = counts[diagram.high[nodes]] + counts[diagram.low[nodes]]
            if counts.dtype != object and counts[nodes].max() >= 1 << 62:
                counts = counts.astype(object)
        return int(counts[diagram.roots[0]])

    def _best(self, probabilities: Floats) -> Floats:
        """For each node and site, the probability of the likeliest set under it; -1 if there is none."""
        best = np.empty((self.diagram.size, probabilities.shape[1]))
        best[FALSE], best[TRUE] = -1, 1
        for event, nodes in self.diagram.levels:
            best[nodes] = np.maximum(
                probabilities[event] * best[self.diagram.high[nodes]], best[self.diagram.low[nodes]]
            )
        return best

    def likeliest(self, probabilities: Floats) -> tuple[Bools, Floats]:
        """For each site: which events are in its likeliest set, (events, sites), and its probability."""
        step = max(1, _VALUES_AT_ONCE // self.diagram.size)
        if probabilities.shape[1] > step:
            distinct, which = np.unique(probabilities, axis=1, return_inverse=True)
            parts = [self.likeliest(distinct[:, at : at + step]) for at in range(0, distinct.shape[1], step)]
            members, chances = (
                np.concatenate(each, axis=-1)[..., which.ravel()] for each in zip(*parts, strict=True)
            )
            return members, chances
        diagram, best = self.diagram, self._best(probabilities)
        sites = np.arange(probabilities.shape[1])
        at, members = np.full(len(sites), diagram.roots[0]), np.zeros(probabilities.shape, dtype=bool)
        for event, nodes in diagram.levels[::-1]:
            here = at >= nodes.start
            members[event] = here & (best[at, sites] > best[diagram.low[at], sites])
            at = np.where(members[event], diagram.high[at], np.where(here, diagram.low[at], at))
        return members, np.where(best[diagram.roots[0]] < 0, np.nan, best[diagram.roots[0]])

    def most_probable(self, probabilities: Floats, count: int) -> list[tuple[float, tuple[int, ...]]]:
        """For one site, the likeliest sets with their probabilities; past the budget, fewer."""
        diagram, best = self.diagram, self._best(probabilities[:, None])[:, 0]
        events_by_height = [-1, *(event for event, _ in diagram.levels)]
        found, root, budget = [], int(diagram.roots[0]), Budget(self._listing)
        queue: list[tuple[float, tuple[int, ...], int, float]] = [] if root == FALSE else [(0, (), root, 1.0)]
        while queue and len(found) < count and budget.left:
            _, chosen, node, so_far = heapq.heappop(queue)
            while node != TRUE:
                event = events_by_height[diagram.heights[node]]
                budget.spent += _STEPS_A_NODE + len(chosen) // 2
                ways = [
                    ((*chosen, event), int(diagram.high[node]), so_far * probabilities[event]),
                    (chosen, int(diagram.low[node]), so_far),
                ]
                first, *other = sorted(
                    (-p * best[child], events, child, p) for events, child, p in ways if child != FALSE
                )
                if other:
                    heapq.heappush(queue, other[0])
                _, chosen, node, so_far = first
            if len(queue) > 2 * count:
                queue = heapq.nsmallest(count, queue)
            found.append((float(so_far), tuple(sorted(chosen))))
        return found


def _minimal(top: Diagram, drop: int, node_limit: int) -> Work[Diagram]:
    """A set with an event is minimal unless it holds a minimal set without it.

    In a coherent tree it can hold one only by being that one and the event, so MINUS does for WITHOUT.
    """
    table = Table([event for event, _ in top.levels[::-1]], node_limit)
    families = np.arange(top.size)
    for level, (_, nodes) in zip(range(len(top.levels) - 1, -1, -1), top.levels, strict=True):
        without_it = families[top.low[nodes]]
        with_it = yield from table.apply(drop, families[top.high[nodes]], without_it)
        families[nodes] = yield from table.apply(JOIN, with_it, without_it, level)
    return table.diagram(families[top.roots])

"""Minimal cut sets, as a zero-suppressed diagram: Rauzy's recursion, on oxidd's set operations.

Where a tree has NOT or XOR gates, these are the least sets of events that bring the top about when
no other event happens. They are not its prime implicants.
"""

import heapq
from typing import Any

import numpy as np
from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from ..arrays import Bools, Floats
from .compile import NODE_LIMIT, NodeLimitError
from .diagram import FALSE, TRUE, Diagram


class CutSets:
    def __init__(self, top: Diagram, *, coherent: bool, node_limit: int = NODE_LIMIT) -> None:
        try:
            family, order = _minimal(top if coherent else _monotone_hull(top, node_limit), node_limit)
        except DDMemoryError as error:
            raise NodeLimitError(f"The cut sets need more than {node_limit:,} nodes.") from error
        self.count: int = family.sat_count(len(order))
        self.diagram = Diagram.of([family], order)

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
        diagram, best = self.diagram, self._best(probabilities)
        sites = np.arange(probabilities.shape[1])
        at, members = np.full(len(sites), diagram.roots[0]), np.zeros(probabilities.shape, dtype=bool)
        for event, nodes in diagram.levels[::-1]:
            here = at >= nodes.start
            members[event] = here & (best[at, sites] > best[diagram.low[at], sites])
            at = np.where(members[event], diagram.high[at], np.where(here, diagram.low[at], at))
        return members, np.where(best[diagram.roots[0]] < 0, np.nan, best[diagram.roots[0]])

    def most_probable(self, probabilities: Floats, count: int) -> list[tuple[float, tuple[int, ...]]]:
        """For one site, the likeliest sets with their probabilities."""
        diagram, best = self.diagram, self._best(probabilities[:, None])[:, 0]
        event_of = np.repeat(
            [-1, *(event for event, _ in diagram.levels)], [2, *(n.stop - n.start for _, n in diagram.levels)]
        )
        found, root = [], int(diagram.roots[0])
        queue: list[tuple[float, tuple[int, ...], int, float]] = [] if root == FALSE else [(0, (), root, 1.0)]
        while queue and len(found) < count:
            _, chosen, node, so_far = heapq.heappop(queue)
            while node != TRUE:
                event = int(event_of[node])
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
            found.append((float(so_far), tuple(sorted(chosen))))
        return found


def _fold(diagram: Diagram, terminals: list[Any], make: Any) -> Any:
    """Rebuild a diagram from the bottom up. `make` gets a variable's number, and the two children."""
    built, high, low = terminals, diagram.high.tolist(), diagram.low.tolist()
    for depth, (_, nodes) in enumerate(diagram.levels):
        node = make(len(diagram.levels) - 1 - depth)
        built.extend([node(built[a], built[b]) for a, b in zip(high[nodes], low[nodes], strict=True)])
    return built[diagram.roots[0]]


def _space(diagram: Diagram, node_limit: int) -> tuple[int, int, int]:
    """The variables need nodes of their own, and oxidd aborts if those do not fit."""
    return (
        min(node_limit, 1_000_000 + 200 * diagram.size) + 2 * len(diagram.levels) + 8,
        min(4_000_000, 4096 + 8 * diagram.size),
        1,
    )


def _order(diagram: Diagram) -> list[int]:
    return [event for event, _ in diagram.levels[::-1]]


def _monotone_hull(diagram: Diagram, node_limit: int) -> Diagram:
    """What holds if the top can be brought about by some of the events that have happened."""
    manager = BDDManager(*_space(diagram, node_limit))
    manager.add_vars(len(diagram.levels))

    def make(variable: int) -> Any:
        tested = manager.var(variable)
        return lambda high, low: tested.ite(high | low, low)

    return Diagram.of([_fold(diagram, [manager.false(), manager.true()], make)], _order(diagram))


def _minimal(diagram: Diagram, node_limit: int) -> tuple[Any, list[int]]:
    """For a monotone function, a set with the event is minimal unless it is a minimal set without it too."""
    manager = ZBDDManager(*_space(diagram, node_limit))
    manager.add_vars(len(diagram.levels))

    def make(variable: int) -> Any:
        tested = manager.singleton(variable)
        return lambda high, low: tested.make_node(high - low, low)

    return _fold(diagram, [manager.empty(), manager.base()], make), _order(diagram)

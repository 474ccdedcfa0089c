"""A decision diagram as arrays, evaluated a level at a time for many sites at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints

FALSE, TRUE = 0, 1


@dataclass(frozen=True)
class Diagram:
    """Nodes 0 and 1 are the terminals. The rest are grouped by level, the deepest first."""

    high: Ints
    low: Ints
    levels: list[tuple[int, slice]]
    """The event that each group tests, and its nodes."""
    roots: Ints
    names: Ints
    """Each node's number in the table that it was built in."""

    @property
    def size(self) -> int:
        return len(self.high)

    @cached_property
    def heights(self) -> Ints:
        """For each node, 1 more than its level's place in `levels`; 0 for the terminals."""
        counts = [2, *(nodes.stop - nodes.start for _, nodes in self.levels)]
        return np.repeat(np.arange(len(counts)), counts)

    def values(self, probabilities: Floats) -> Floats:
        """The probability of each node, (nodes, sites), from those of the events, (events, sites)."""
        values = np.empty((self.size, probabilities.shape[1]))
        values[FALSE], values[TRUE] = 0, 1
        for event, nodes in self.levels:
            p = probabilities[event]
            np.multiply(values[self.high[nodes]], p, out=values[nodes])
            values[nodes] += values[self.low[nodes]] * (1 - p)
        return values

    @cached_property
    def _arrivals(self) -> list[Any]:
        """For each level, the edges that lead to its nodes: high edges first, then low ones."""
        from scipy.sparse import csr_array

        targets = np.concatenate([self.high, self.low])
        edges = csr_array(
            (np.ones(len(targets)), (targets, np.arange(len(targets)))), shape=(self.size, len(targets))
        )
        return [edges[nodes] for _, nodes in self.levels]

    def reach(self, probabilities: Floats) -> Floats:
        """The probability of passing each node on the way from the first root, (nodes, sites)."""
        reach, flow = (
            np.zeros((self.size, probabilities.shape[1])),
            np.zeros((2, self.size, probabilities.shape[1])),
        )
        reach[self.roots[0]] = 1
        for (event, nodes), arrivals in zip(self.levels[::-1], self._arrivals[::-1], strict=True):
            reach[nodes] += arrivals @ flow.reshape(2 * self.size, -1)
            flow[0, nodes], flow[1, nodes] = (
                reach[nodes] * probabilities[event],
                reach[nodes] * (1 - probabilities[event]),
            )
        return reach

    def slopes(self, probabilities: Floats, reach: Floats) -> tuple[Floats, Floats]:
        """The first root's probability, and its derivative by each event's: Birnbaum's measure."""
        values, slopes = self.values(probabilities), np.zeros_like(probabilities)
        for event, nodes in self.levels:
            slopes[event] = np.einsum(
                "ns,ns->s", reach[nodes], values[self.high[nodes]] - values[self.low[nodes]]
            )
        return values[self.roots[0]], slopes

    def conditionals(self, probabilities: Floats, reach: Floats) -> tuple[Floats, Floats]:
        """For one site, the first root's probability if each event has happened, and if it has not.

        Nothing is subtracted, so an event that every cut set needs leaves exactly 0.
        """
        values = self.values(probabilities[:, None])[:, 0]
        given = np.full((2, len(probabilities)), values[self.roots[0]])
        # What is on its way to each depth; that which is bound for a deeper one skips this level's event.
        passing = np.zeros(len(self.levels) + 1)
        for at in range(len(self.levels), 0, -1):
            event, nodes = self.levels[at - 1]
            skipping = passing[:at].sum()
            for side, children in enumerate((self.high[nodes], self.low[nodes])):
                given[side, event] = skipping + reach[nodes] @ values[children]
                flow = reach[nodes] * (1 - probabilities[event] if side else probabilities[event])
                passing += np.bincount(self.heights[children], flow * values[children], len(passing))
        return given[0], given[1]

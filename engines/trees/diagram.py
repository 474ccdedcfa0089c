"""A decision diagram as arrays, evaluated a level at a time for many sites at once."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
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

    @classmethod
    def of(cls, functions: Sequence[Any], order: Sequence[int]) -> "Diagram":
        """From oxidd's functions; `order` gives the event of each variable."""
        # Its text export is parsed as one array, so no node is visited from Python.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "diagram"
            functions[0].manager.export_dddmp(path, functions, ascii=True)
            head, body = path.read_text().split(".nodes\n")
        fields = {line.split()[0]: line.split()[1:] for line in head.splitlines()}
        terminals = str.maketrans({"F": "-2", "E": "-2", "T": "-1", "B": "-1"})
        body = body[:40].translate(terminals) + body[40:]
        _, variable, high, low = (
            np.fromstring(body[: body.rindex(".end")], dtype=np.intp, sep=" ").reshape(-1, 4).T
        )
        inner = np.flatnonzero(variable >= 0)
        inner = inner[np.argsort(-variable[inner], kind="stable")]
        position = np.concatenate([[FALSE], variable + 2])
        position[inner + 1] = np.arange(len(inner)) + 2
        tested, counts = np.unique(-variable[inner], return_counts=True)
        ends = 2 + np.cumsum(counts)
        levels = [
            (order[int(fields[".ids"][-at])], slice(end - count, end))
            for at, count, end in zip(tested, counts, ends, strict=True)
        ]
        high, low = (np.concatenate([[FALSE, TRUE], position[child[inner]]]) for child in (high, low))
        return cls(high, low, levels, position[np.array(fields[".rootids"], dtype=np.intp)])

    @property
    def size(self) -> int:
        return len(self.high)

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

    def _flows(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """The probability of passing each node, and each edge, on the way from the first root."""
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
        return reach, flow

    def slopes(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """The first root's probability, and its derivative by each event's: Birnbaum's measure."""
        values, (reach, _) = self.values(probabilities), self._flows(probabilities)
        slopes = np.zeros_like(probabilities)
        for event, nodes in self.levels:
            slopes[event] = np.einsum(
                "ns,ns->s", reach[nodes], values[self.high[nodes]] - values[self.low[nodes]]
            )
        return values[self.roots[0]], slopes

    def conditionals(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """For one site, the first root's probability if each event has happened, and if it has not.

        Nothing is subtracted, so an event that every cut set needs leaves exactly 0.
        """
        column = probabilities[:, None]
        values, (reach, flow) = self.values(column)[:, 0], (part[..., 0] for part in self._flows(column))
        depth = np.repeat(
            np.arange(len(self.levels) + 1), [2, *(nodes.stop - nodes.start for _, nodes in self.levels)]
        )
        given = np.full((2, len(probabilities)), values[self.roots[0]])
        # What is on its way to each depth; that which is bound for a deeper one skips this level's event.
        passing = np.zeros(len(self.levels) + 1)
        for at in range(len(self.levels), 0, -1):
            event, nodes = self.levels[at - 1]
            skipping = passing[:at].sum()
            for side, children in enumerate((self.high[nodes], self.low[nodes])):
                given[side, event] = skipping + reach[nodes] @ values[children]
                passing += np.bincount(depth[children], flow[side, nodes] * values[children], len(passing))
        return given[0], given[1]

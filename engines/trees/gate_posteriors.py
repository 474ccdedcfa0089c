"""A gate's probability given the evidence, by a walk down both diagrams at once. It builds no node.

Above the gate's first event, the probability of reaching each node of the evidence is known already. From
there, probability flows down through pairs of nodes, until one of a pair is a terminal or the two are one.
"""

from typing import Any

import numpy as np

from ..arrays import Floats
from .budget import Budget
from .diagram import TRUE, Diagram
from .kernels import run

_ONE_GATE_SHARE, _STEPS_A_CALL = 8, 100
_LARGEST_INDEX = 1 << 19


class GatePosteriors:
    """`gates` has a root for each gate, and holds the evidence too."""

    def __init__(self, gates: Diagram, evidence: Diagram, steps: int) -> None:
        self.gates, self.evidence, self.steps = gates, evidence, steps
        position = np.empty(gates.names.max() + 1, dtype=np.uint32)
        position[gates.names] = np.arange(gates.size)
        self._evidence_nodes = position[evidence.names[: evidence.roots[0] + 1]]
        self._nodes = np.column_stack([gates.heights, gates.high, gates.low]).astype(np.uint32)
        self._events = np.array([0, *(event for event, _ in gates.levels)])
        self._costs: dict[int, int] | None = None
        """The steps of each root's walk, once it is known which fit. They are the same at every site."""

    def _cheapest_first(self) -> list[int]:
        """By the number of the evidence's nodes from a gate's first event down to its last."""
        gates, lowest = self.gates, self.gates.heights.copy()
        lowest[:2] = len(self._events)
        for _, nodes in gates.levels:
            lowest[nodes] = np.minimum(
                lowest[nodes], np.minimum(lowest[gates.high[nodes]], lowest[gates.low[nodes]])
            )
        heights, roots = gates.heights[self._evidence_nodes], np.unique(gates.roots)
        spans = np.searchsorted(heights, gates.heights[roots], "right") - np.searchsorted(
            heights, lowest[roots]
        )
        return roots[np.argsort(spans, kind="stable")].tolist()

    def of(self, probabilities: Floats, values: Floats, reach: Floats) -> Floats:
        """(roots, sites); NaN past the budget. `values` is the gates', and `reach` the evidence's."""
        sites, room = probabilities.shape[1], 2 * self.gates.size + 64
        index = np.zeros(min(_LARGEST_INDEX, 1 << (4 * room).bit_length()), dtype=np.uint32)
        scratch = np.empty((room, 3), dtype=np.uint32), np.empty((room, sites)), index
        given = self._nodes, self._evidence_nodes, probabilities[self._events], values, reach
        heads = np.zeros(len(self._events), dtype=np.uint32)
        budget, costs, found = Budget(self.steps), {}, {}
        for root in self._cheapest_first() if self._costs is None else self._costs:
            allowed = (
                min(budget.left, self.steps // _ONE_GATE_SHARE) if self._costs is None else self._costs[root]
            )
            if self._costs is None and not allowed:
                break
            sums = np.zeros((2, sites))
            work = (budget.spent + self.evidence.size + self.gates.size) * sites
            left = run(_walk, work, root, *given, *scratch, heads, sums, (1,) * (sites == 1), allowed)
            budget.spent += allowed - max(0, left) + _STEPS_A_CALL
            if left < 0:
                heads[:] = 0
                continue
            with np.errstate(invalid="ignore"):
                costs[root], found[root] = allowed - left, sums[TRUE] / sums.sum(axis=0)
        self._costs, unknown = costs, np.full(sites, np.nan)
        return np.array([found.get(root, unknown) for root in self.gates.roots.tolist()])

    @property
    def left_out(self) -> list[int]:
        """The places among the roots of those that `of` found to be past the budget."""
        assert self._costs is not None
        return [place for place, root in enumerate(self.gates.roots.tolist()) if root not in self._costs]


def _walk(
    gate: int,
    nodes: Any,
    evidence: Any,
    chances: Any,
    values: Any,
    reach: Any,
    pairs: Any,
    flows: Any,
    index: Any,
    heads: Any,
    sums: Any,
    one_site: tuple[int, ...],
    steps: int,
) -> int:
    """Adds up the probability of the evidence without the gate, and with it. Gives the steps left, or -1.

    A row of `nodes` is a height and two children. A row of `pairs` is a node of the evidence, one of the
    gate, and the next pair at that height. `index` may forget a pair, which is then only walked twice.
    """
    # A tuple's length is part of its type, so for one site this is compiled with no loops over sites.
    sites = 1 if len(one_site) else values.shape[1]
    mask, start = len(index) - 1, nodes[gate, 0]
    above, height, used, free = len(evidence) - 1, start, 1, 0
    root = evidence[above]
    if nodes[root, 0] <= start or start == 0:
        if root <= 1 or gate <= 1 or root == gate:
            for site in range(sites):
                share = 1.0 if root == gate else values[gate, site]
                sums[0, site], sums[1, site] = values[root, site] * (1 - share), values[root, site] * share
            return steps
        pairs[1, 0], pairs[1, 1], pairs[1, 2], heads[start], used = root, gate, 0, 1, 2
        for site in range(sites):
            flows[1, site] = 1.0
    while True:
        steps -= 1
        if steps < 0:
            return -1
        if nodes[evidence[above], 0] > start:
            pair, e, g = 0, evidence[above], gate
            height, above = nodes[e, 0], above - 1
            if nodes[nodes[e, 1], 0] > start and nodes[nodes[e, 2], 0] > start:
                continue
            for site in range(sites):
                flows[0, site] = reach[above + 1, site]
        else:
            height = min(height, start)
            while not heads[height]:
                height -= 1
                if height == 0:
                    return steps
            pair = heads[height]
            e, g, heads[height] = pairs[pair, 0], pairs[pair, 1], pairs[pair, 2]
        for side in range(1, 3):
            e_next = nodes[e, side] if nodes[e, 0] == height else e
            g_next = nodes[g, side] if nodes[g, 0] == height else g
            if e_next == 0 or (pair == 0 and nodes[e_next, 0] > start):
                continue
            if e_next == 1 or g_next <= 1 or e_next == g_next:
                for site in range(sites):
                    chance = chances[height, site] if side == 1 else 1 - chances[height, site]
                    flow = flows[pair, site] * chance * values[e_next, site]
                    share = 1.0 if e_next == g_next else values[g_next, site]
                    sums[0, site] += flow * (1 - share)
                    sums[1, site] += flow * share
                continue
            slot = (e_next + (g_next * 1_500_450_271 >> 12)) & mask
            to = index[slot]
            known = 0 < to < used and pairs[to, 0] == e_next and pairs[to, 1] == g_next
            if not known:
                if free:
                    to, free = free, pairs[free, 2]
                elif used < len(pairs):
                    to, used = used, used + 1
                else:
                    return -1
                below = nodes[max(e_next, g_next), 0]
                pairs[to, 0], pairs[to, 1], pairs[to, 2] = e_next, g_next, heads[below]
                index[slot] = heads[below] = to
            for site in range(sites):
                chance = chances[height, site] if side == 1 else 1 - chances[height, site]
                flows[to, site] = flows[pair, site] * chance + (flows[to, site] if known else 0.0)
        if pair:
            pairs[pair, 0], pairs[pair, 2], free = 0, free, pair

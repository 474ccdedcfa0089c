"""A table of shared nodes, in which decision diagrams are built under a limit on nodes and on steps."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ints
from .budget import BudgetError, Work
from .diagram import FALSE, TRUE, Diagram
from .kernels import SMALL, run
from .table_kernels import apply, fill_buckets, mark_below

_FIRST_SIZE, _GROWTH, _LARGEST_MEMO = 1 << 12, 4, 1 << 22
_STEPS_AT_ONCE = 50_000
_STEPS_A_CALL = 50
"""Calls are charged too, so that many small ones are not free."""


class Table:
    """`order` gives the event at each level. Node 2 + level is that event alone."""

    def __init__(self, order: Sequence[int], node_limit: int) -> None:
        self.order, self.node_limit, self._steps = order, node_limit, 0
        self._used = self._given = 2 + len(order)
        self._nodes = np.zeros((self._used, 4), dtype=np.int32)
        self._nodes[:, 0], self._nodes[2:, 1] = [len(order), len(order), *range(len(order))], TRUE
        self._memo = np.zeros((_FIRST_SIZE, 4), dtype=np.int32)
        self._stack = np.zeros((len(order) + 1, 5), dtype=np.int32)
        self._make_room()

    def _make_room(self) -> None:
        size = max(_FIRST_SIZE, 1 << (2 * self._used - 1).bit_length())
        self._room = min(size, self._given + self.node_limit)
        # The kernel looks at its room only on the way down, and makes a node a level on the way up.
        nodes = np.empty((self._room + len(self._stack), 4), dtype=np.int32)
        nodes[: self._used] = self._nodes[: self._used]
        self._nodes, self._buckets = nodes, np.zeros(1 << (self._room - 1).bit_length(), dtype=np.int32)
        run(fill_buckets, self._used, self._nodes, self._used, self._buckets)

    def level(self, node: int) -> int:
        return int(self._nodes[node, 0])

    def apply(self, operation: int, firsts: ArrayLike, seconds: ArrayLike, level: int = 0) -> Work[Ints]:
        """For each pair of nodes. One may be left unfinished, but not taken up again after another."""
        firsts, seconds = np.array(firsts, dtype=np.intp), np.array(seconds, dtype=np.intp)
        results, paused = np.empty_like(firsts), np.array([0, 0, -1, -1])
        while paused[0] < len(firsts):
            if self._used > self._given + self.node_limit:
                raise BudgetError(f"{self.node_limit:,} nodes")
            if self._used > self._room:
                self._make_room()
            # A memo that is small beside the work forgets, and then the same work is done again and again.
            if len(self._memo) < min(self._steps, _LARGEST_MEMO):
                self._memo = np.tile(self._memo, (_GROWTH, 1))
            allowed = SMALL - self._steps if self._steps < SMALL else _STEPS_AT_ONCE
            asked = operation, firsts, seconds, level, results, paused
            tables = self._nodes, self._used, self._room, self._buckets, self._memo, self._stack
            self._used, left = run(apply, self._steps + allowed, *asked, *tables, allowed)
            self._steps += allowed - left
            yield allowed - left + _STEPS_A_CALL
        return results

    def diagram(self, roots: ArrayLike) -> Diagram:
        """What is under some nodes."""
        roots = np.asarray(roots, dtype=np.intp)
        marked = np.zeros(max(TRUE, roots.max(initial=0)) + 1, dtype=bool)
        marked[roots] = True
        run(mark_below, len(marked), self._nodes, marked)
        inner = np.flatnonzero(marked[2:]) + 2
        height = (len(self.order) - 1 - self._nodes[inner, 0]).astype(np.min_scalar_type(len(self.order)))
        kept = np.concatenate([[FALSE, TRUE], inner[np.argsort(height, kind="stable")]])
        position = np.empty(len(marked), dtype=np.intp)
        position[kept] = np.arange(len(kept))
        high, low = (position[self._nodes[kept, side]] for side in (1, 2))
        high[TRUE] = low[TRUE] = TRUE
        counts = np.bincount(height).tolist()
        levels = [
            (self.order[-1 - at], slice(end - count, end))
            for at, (count, end) in enumerate(zip(counts, (2 + np.cumsum(counts)).tolist(), strict=True))
            if count
        ]
        return Diagram(high, low, levels, position[roots], kept)

"""The 5th and 95th percentiles of draws that are not all kept."""

import math

import numpy as np

from ..arrays import Floats


def tail_size(draws: int) -> int:
    return math.ceil(draws / 20)


class Tails:
    """Keeps each column's lowest and highest twentieth, which is all that those percentiles depend on.

    >>> tails = Tails(draws=100, columns=1)
    >>> for start in range(0, 100, 25):
    ...     tails.add(np.arange(start + 1.0, start + 26)[:, None])
    >>> tails.percentiles().tolist()
    [[5.0], [96.0]]
    """

    WIDTH = 3
    """The room that it takes, in tails."""

    def __init__(self, draws: int, columns: int) -> None:
        self._size, self._filled = tail_size(draws), 0
        self._kept = np.empty((columns, self.WIDTH * self._size))

    def add(self, values: Floats) -> None:
        """Shaped (draws, columns)."""
        while len(values):
            if self._filled == self._kept.shape[1]:
                self._kept.sort(axis=1)
                self._kept[:, self._size : 2 * self._size] = self._kept[:, -self._size :]
                self._filled = 2 * self._size
            taken, values = np.split(values, [self._kept.shape[1] - self._filled])
            self._kept[:, self._filled : self._filled + len(taken)] = taken.T
            self._filled += len(taken)

    def percentiles(self) -> Floats:
        kept = self._kept[:, : self._filled]
        kept.sort(axis=1)
        return kept[:, [self._size - 1, -self._size]].T

"""Ranks and percentiles.

Establishments lie along the last axis, so many draws can be ranked at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, floats, settled


class Standing(NamedTuple):
    """How many of the `known` values lie below and above each one; NaN for one that is unknown."""

    below: Floats
    above: Floats
    known: Ints

    @property
    def rank(self) -> Floats:
        return self.above + 1

    @property
    def percentile(self) -> Floats:
        return 50 * (self.below + self.known - self.above) / np.maximum(self.known, 1)


def standing(values: Floats) -> Standing:
    """Of values that are `settled`."""
    unknown = np.isnan(values)
    count = (~unknown).sum(axis=-1, keepdims=True)
    # Sorting is several times slower where there is a NaN.
    values = np.where(unknown, np.inf, values)
    sites = max(values.shape[-1], 1)
    rows = sites * np.arange(count.size).reshape(count.shape)
    order = (np.argsort(values, axis=-1) + rows).ravel()
    rising, starts = values.take(order), np.ones(values.size, dtype=bool)
    starts[1:] = rising[1:] != rising[:-1]
    starts[::sites] = True
    first = np.flatnonzero(starts)
    tied = np.diff(first, append=values.size)
    # Writing all over memory takes longest, so each value's two figures go together.
    both = np.empty(values.size, dtype=np.int64)
    both[order] = np.repeat(first << 32 | tied, tied)
    both = both.reshape(values.shape)
    below = floats((both >> 32) - rows)
    above = np.maximum(count - below - (both & 2**32 - 1), 0)
    below[unknown] = above[unknown] = np.nan
    return Standing(below, above, count)


def rank(values: ArrayLike) -> Floats:
    """1 for the largest; ties share a rank; NaN has none.

    >>> rank([3, 9, 9, np.nan, 1]).tolist()
    [3.0, 1.0, 1.0, nan, 4.0]
    """
    return standing(settled(values)).rank


def percentile(values: ArrayLike) -> Floats:
    """The percentage of the known values that are lower, counting half of the equal ones.

    >>> percentile([3, 9, 9, np.nan, 1]).tolist()
    [37.5, 75.0, 75.0, nan, 12.5]
    """
    return standing(settled(values)).percentile


def place_among(values: Floats, own: Ints, tried: Floats) -> Standing:
    """Where each of the establishments `own` would stand with another value, if no other moved.

    >>> place_among(np.array([5.0, 3, 1]), np.array([2, 0, 1]), np.array([4.0, 0, 3])).rank.tolist()
    [2.0, 3.0, 2.0]
    """
    values, tried = settled(values), settled(tried)
    known, before = np.sort(values[~np.isnan(values)]), values[own]
    below = np.searchsorted(known, tried, side="left") - (before < tried)
    above = len(known) - np.searchsorted(known, tried, side="right") - (before > tried)
    below, above = (np.where(np.isnan(tried), np.nan, each) for each in (below, above))
    return Standing(below, above, len(known) + np.isnan(before))

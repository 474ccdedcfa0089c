"""Ranks and percentiles."""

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


def _standing(values: ArrayLike) -> Standing:
    values = floats(values)
    return place_among(values, np.arange(len(values)), values)


def rank(values: ArrayLike) -> Floats:
    """1 for the largest; ties share a rank; NaN has none.

    >>> rank([3, 9, 9, np.nan, 1]).tolist()
    [3.0, 1.0, 1.0, nan, 4.0]
    """
    return _standing(values).rank


def percentile(values: ArrayLike) -> Floats:
    """The percentage of the known values that are lower, counting half of the equal ones.

    >>> percentile([3, 9, 9, np.nan, 1]).tolist()
    [37.5, 75.0, 75.0, nan, 12.5]
    """
    return _standing(values).percentile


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

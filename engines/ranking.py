"""Ranks, and the order of inspection. The indices are never averaged; their percentiles are."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats, floats, settled


def _below_and_above(values: ArrayLike) -> tuple[Floats, Floats, int]:
    values = settled(values)
    known = np.sort(values[~np.isnan(values)])
    below = np.searchsorted(known, values, side="left")
    above = len(known) - np.searchsorted(known, values, side="right")
    return np.where(np.isnan(values), np.nan, below), np.where(np.isnan(values), np.nan, above), len(known)


def rank(values: ArrayLike) -> Floats:
    """1 for the largest; ties share a rank; NaN has none.

    >>> rank([3, 9, 9, np.nan, 1]).tolist()
    [3.0, 1.0, 1.0, nan, 4.0]
    """
    return _below_and_above(values)[1] + 1


def percentile(values: ArrayLike) -> Floats:
    """The percentage of the known values that are lower, counting half of the equal ones.

    >>> percentile([3, 9, 9, np.nan, 1]).tolist()
    [37.5, 75.0, 75.0, nan, 12.5]
    """
    below, above, count = _below_and_above(values)
    return 50 * (below + count - above) / max(count, 1)


def priority(indices: Floats, in_top_class: Bools) -> tuple[Floats, Floats]:
    """Rank by the number of indices in their top class, then by the mean of the known percentiles.

    Both arguments are (indices, establishments). Returns the rank and the mean percentile.
    """
    percentiles = floats([percentile(index) for index in indices])
    known = (~np.isnan(percentiles)).sum(axis=0)
    mean = np.nansum(percentiles, axis=0) / np.where(known > 0, known, np.nan)
    return rank(100 * in_top_class.sum(axis=0) + mean), mean

"""Where each site stands in each draw."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import compiled
from ..ranking import Standing


def standing(values: Floats) -> Standing:
    """Of values that are `settled`, shaped (draws, sites)."""
    unknown = np.isnan(values)
    known = (~unknown).sum(axis=-1, keepdims=True)
    # Sorting is several times slower where there is a NaN.
    rows = np.where(unknown, np.inf, values)
    below, above = _count(rows, np.argsort(rows), known.ravel())
    below[unknown] = above[unknown] = np.nan
    return Standing(below, above, known)


@compiled
def _count(rows: Floats, order: Ints, known: Ints) -> tuple[Floats, Floats]:
    """How many values of its row lie below each, and how many of the `known` ones above it."""
    below, above = np.empty(rows.shape), np.empty(rows.shape)
    for row in range(len(rows)):
        rising, first = rows[row][order[row]], 0
        for end in range(1, len(rising) + 1):
            if end == len(rising) or rising[end] != rising[first]:
                for tied in range(first, end):
                    below[row, order[row, tied]] = first
                    above[row, order[row, tied]] = max(known[row] - end, 0)
                first = end
    return below, above

"""The HCA's levels from facts: distances, counts and stocks to 0 (very low) ... 4 (very high)."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import UNKNOWN, Ints, band, floats
from .hca import HIGH, LOW, MEDIUM, VERY_HIGH, VERY_LOW


def distance_level(distance_m: ArrayLike, bands_m: ArrayLike) -> Ints:
    """Do et al. (2020), Table 3: under the first edge very high, then each band to its edge included.

    >>> distance_level([99, 100, 500, 2000, 2001], [100, 500, 1000, 2000]).tolist()
    [4, 3, 3, 1, 0]
    """
    first, *others = floats(bands_m)
    beyond = band(distance_m, others, upper_included=True)
    level = np.where(floats(distance_m) < first, VERY_HIGH, HIGH - beyond)
    return np.where(beyond == UNKNOWN, UNKNOWN, level)


def compliance_level(requirements_met: ArrayLike) -> Ints:
    """A.1 from the number of the 11 legal requirements met. Table 2; none met is very high too.

    >>> compliance_level([0, 2, 3, 5, 7, 8, 10, np.nan]).tolist()
    [4, 4, 3, 2, 2, 1, 0, -1]
    """
    better = band(requirements_met, [3, 5, 8, 10], upper_included=False)
    return np.where(better == UNKNOWN, UNKNOWN, VERY_HIGH - better)


def activity_level(listed_activity: ArrayLike, duty: ArrayLike) -> Ints:
    """B.1. Table 2. `listed_activity` is 0 or 1; `duty` is 0 none, 1 a response measure, 2 a plan.

    >>> activity_level([1, 1, 0, 0, 1, -1, -1], [2, 1, 2, 1, 0, 0, 2]).tolist()
    [4, 3, 2, 1, 0, 0, -1]
    """
    table = np.array(
        [
            [VERY_LOW, LOW, MEDIUM, UNKNOWN],
            [VERY_LOW, HIGH, VERY_HIGH, UNKNOWN],
            [VERY_LOW, UNKNOWN, UNKNOWN, UNKNOWN],
        ]
    )
    return table[np.asarray(listed_activity), np.asarray(duty)]


def stock_level(
    listed_kg: ArrayLike, substances_over: ArrayLike, count_bands: ArrayLike, stock_bands_kg: ArrayLike
) -> Ints:
    """N_chem: the higher of the ratings by substances at their threshold and by total listed stock.

    Each list of bands gives where medium, high and very high start.

    >>> stock_level([0, 5, 5, 2e6], [0, 0, 2, 1], [1, 2, 5], [1e5, 1e6, 1e7]).tolist()
    [0, 1, 3, 3]
    """
    by_count = band(substances_over, count_bands, upper_included=False)
    by_stock = band(listed_kg, stock_bands_kg, upper_included=False)
    return np.where(floats(listed_kg) > 0, LOW + np.maximum(by_count, by_stock), VERY_LOW)

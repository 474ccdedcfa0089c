"""A reconstruction of Figures 3 to 11 of Khan & Abbasi (1997), which could not be obtained.

Each default curve passes through the values that the paper's text gives for Bhopal. Nothing else
here is the authors' work.
"""

import numpy as np
from numpy.typing import ArrayLike

from .ahi import CAP
from .arrays import Floats, curve, floats

BHOPAL_POTENTIAL_M = 1651.0
BHOPAL_SEVERITY = 8.3


def severity(load: ArrayLike, exponent: ArrayLike, points: ArrayLike | None = None) -> Floats:
    """X from the reach of a lethal effect in metres, as a power law through Bhopal's point.

    With a study's own `points`, the load is the paper's R.

    >>> severity([1651, 1651 / 4, 1e5], 0.5).round(2).tolist()
    [8.3, 4.15, 10.0]
    """
    if points is not None:
        return np.where(floats(load) == 0, 0, curve(load, points))
    # Most loads are 0, and a power of 0 takes three times as long as any other.
    none = floats(load) == 0
    return (
        np.minimum(CAP, BHOPAL_SEVERITY * (floats(load) / BHOPAL_POTENTIAL_M + none) ** floats(exponent))
        * ~none
    )


def contamination(threshold_ratio: ArrayLike, points: ArrayLike | None = None) -> Floats:
    """The share of the full indirect impacts that a release of this many thresholds has.

    >>> contamination([1, 10, 100]).round(3).tolist()
    [0.325, 1.0, 1.0]
    """
    ratio = floats(threshold_ratio)
    return np.minimum(1.0, 1.3 * ratio / (ratio + 3)) if points is None else curve(ratio, points)

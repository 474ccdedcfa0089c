"""From experts' words to a probability: Laal et al. (2023), eqs. 1 to 5 and Table 2."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, band, floats

SCALE = floats(
    [[0, 0, 0.1, 0.2], [0.1, 0.25, 0.25, 0.4], [0.3, 0.5, 0.5, 0.7], [0.6, 0.75, 0.75, 0.9], [0.8, 0.9, 1, 1]]
)
"""The trapezoids of very low to very high."""


def possibility(weights: ArrayLike, scale: ArrayLike = SCALE) -> Floats:
    """The centroid of the weighted mean trapezoid. `weights` is the experts' total on each term, (..., 5).

    >>> float(possibility([0, 1, 2, 1, 0]).round(6))
    0.5
    """
    weights = floats(weights)
    a, b, c, d = np.moveaxis(weights @ floats(scale) / weights.sum(axis=-1, keepdims=True), -1, 0)
    width = d + c - a - b
    moment = ((d + c) ** 2 - d * c - (a + b) ** 2 + a * b) / 3
    return np.divide(moment, width, out=np.array(a), where=width > 1e-9)


def probability(possibilities: ArrayLike) -> Floats:
    """10 to the power -2.301 ((1 - s) / s)^(1/3), and 0 at s = 0.

    >>> probability([0, 0.5, 1]).round(5).tolist()
    [0.0, 0.005, 1.0]
    """
    s = floats(possibilities)
    with np.errstate(divide="ignore"):
        return 10 ** (-2.301 * np.cbrt((1 - s) / s))


def experience_score(years: ArrayLike) -> Floats:
    """1 under 5 years, to 5 over 20. A year on the edge of two bands takes the higher, but for 20."""
    return np.where(
        np.isnan(floats(years)),
        np.nan,
        1 + band(years, [5, 10, 15], upper_included=False) + (floats(years) > 20),
    )


def age_score(years: ArrayLike) -> Floats:
    """1 under 30, to 4 over 50."""
    return np.where(
        np.isnan(floats(years)),
        np.nan,
        1 + band(years, [30, 40], upper_included=False) + (floats(years) > 50),
    )


def updated(prior: ArrayLike, failures: ArrayLike, demands: ArrayLike, prior_failures: float) -> Floats:
    """The posterior mean of a beta prior, which weighs as much as `prior_failures` failures.

    >>> float(updated(0.01, 2, 50, 0.5))
    0.025
    """
    prior = floats(prior)
    return prior * (prior_failures + floats(failures)) / (prior_failures + prior * floats(demands))

"""Fuzzy risk of hazardous chemical accidents: Do, Ly & Do (2020).

A level is an integer from 0 (very low) to 4 (very high). A triangle is the last axis of an array:
(low, mid, high). All arithmetic on triangles is bound by bound.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import UNKNOWN, Floats, Ints, band, floats, settled

VERY_LOW, LOW, MEDIUM, HIGH, VERY_HIGH = range(5)
ANSWERS = 10

# Table 4. Medium is lopsided as printed, and Table 7 decomposes only on that triangle.
SCALE = floats([[1 / 5, 1 / 5, 1 / 3], [1 / 5, 1 / 3, 1], [1 / 3, 1, 1], [1, 3, 5], [3, 5, 5]])

Centroid = Literal["paper", "true"]
ClassScheme = Literal["equal", "log", "quantile"] | Sequence[float]


class Risk(NamedTuple):
    """Triangles of shape (n, 3), and the defuzzified rating of shape (n,)."""

    probability: Floats
    consequence: Floats
    risk: Floats
    rating: Floats


def triangle(lowest: ArrayLike, highest: ArrayLike | None = None) -> Floats:
    """The triangle of a level, or the mean of the terms from `lowest` to `highest`.

    UNKNOWN stands for the whole scale.

    >>> triangle([HIGH, UNKNOWN]).round(2).tolist()
    [[1.0, 3.0, 5.0], [0.95, 1.91, 2.47]]
    """
    first = np.asarray(lowest)
    last = first if highest is None else np.asarray(highest)
    if np.any((first < UNKNOWN) | (last > VERY_HIGH)):
        raise ValueError("A level is 0 (very low) to 4 (very high), or -1 where it is unknown.")
    first, last = np.where(first == UNKNOWN, VERY_LOW, first), np.where(last == UNKNOWN, VERY_HIGH, last)
    return _MEAN_OF_TERMS.take(len(SCALE) * first + last, axis=0)


_MEAN_OF_TERMS = floats([SCALE[min(i, j) : j + 1].mean(axis=0) for i in range(5) for j in range(5)])


def impact(distance: Floats, sensitivity: Floats) -> Floats:
    """Severity of the impact on a receptor, I = sqrt(D × S). Eq. 5."""
    return np.sqrt(distance * sensitivity)


def impact_size(distance_level: ArrayLike, sensitivity_level: ArrayLike) -> Floats:
    """One number that orders impacts: the bounds weighted as in eq. 6."""
    return settled(impact(triangle(distance_level), triangle(sensitivity_level)) @ floats([1, 2, 1]))


def defuzzify(risk: ArrayLike, centroid: Centroid = "paper") -> Floats:
    """The distance of a triangle's centroid point from the origin. Eqs. 6 to 8.

    Eq. 6 counts the middle value twice, which is not the centroid of a triangle; Table 7 uses it.

    >>> float(defuzzify([0.32, 2.13, 4.18]).round(2))  # H11, Table 7
    2.96
    """
    low, mid, high = np.moveaxis(floats(risk), -1, 0)
    x = (low + (2 if centroid == "paper" else 1) * mid + high) / 3
    y = (low + 4 * mid + high) / (3 * (low + 2 * mid + high))
    return np.hypot(x, y)


def combine(
    probability: Floats, n_chem: Floats, r_chem: Floats, impacts: Floats, centroid: Centroid = "paper"
) -> Risk:
    """R = P × C, with C = N_chem × R_chem × ΣI. Eqs. 1, 3 and 4. `impacts` is (n, receptors, 3)."""
    consequence = n_chem * r_chem * np.einsum("...rb->...b", impacts)
    risk = probability * consequence
    return Risk(probability, consequence, risk, settled(defuzzify(risk, centroid)))


def weighted_sum(terms: Floats, weights: ArrayLike | None = None) -> Floats:
    """P, from the answers' triangles, (n, criteria, 3). Eq. 2."""
    shares = np.ones(terms.shape[-2]) if weights is None else floats(weights)
    return ((shares / shares.sum(axis=-1, keepdims=True))[..., None, :] @ terms)[..., 0, :]


def from_factors(terms: Floats, weights: ArrayLike | None, centroid: Centroid) -> Risk:
    """`terms` is (..., 18, 3): the ten answers, N_chem, R_chem, then D and S of each receptor in turn."""
    answers, stock, receptors = np.split(terms, [ANSWERS, ANSWERS + 2], axis=-2)
    impacts = impact(receptors[..., ::2, :], receptors[..., 1::2, :])
    return combine(weighted_sum(answers, weights), stock[..., 0, :], stock[..., 1, :], impacts, centroid)


def hca_risk(
    answers: ArrayLike,
    n_chem: ArrayLike,
    r_chem: ArrayLike,
    distance: ArrayLike,
    sensitivity: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    centroid: Centroid = "paper",
) -> Risk:
    """Rate n establishments from levels: 0 very low to 4 very high, -1 unknown.

    `answers` is (n, 10), A.1 to C.3; `n_chem` and `r_chem` are (n,); `distance` and `sensitivity`
    are (n, 3), for people, water and buildings. An unknown level counts as the mean of the five terms.

    >>> risk = hca_risk([[3] * 5 + [2] * 5], [2], [2], [[2, 2, 2]], [[2, 2, 2]])
    >>> risk.probability.round(2).tolist()  # H10, Table 7
    [[0.67, 2.0, 3.0]]
    """
    impacts = impact(triangle(distance), triangle(sensitivity))
    return combine(
        weighted_sum(triangle(answers), weights), triangle(n_chem), triangle(r_chem), impacts, centroid
    )


def class_breaks(ratings: ArrayLike, scheme: ClassScheme = "equal") -> Floats:
    """The two ratings that part low, medium and high; NaN when the ratings do not differ.

    "equal" is Table 5; "log" takes equal intervals of the logarithm; "quantile" takes thirds.
    The ratings lie along the last axis.

    >>> class_breaks([0.645, 1.0, 2.97]).round(3).tolist()  # Table 6
    [1.42, 2.195]
    """
    if not isinstance(scheme, str):
        return floats(scheme)
    ratings = floats(ratings)
    least, most = (end.reduce(ratings, -1, keepdims=True, initial=np.nan) for end in (np.fmin, np.fmax))
    thirds, differ = np.array([1, 2]) / 3, least < most
    if scheme == "quantile" and differ.any():
        breaks = np.moveaxis(np.nanquantile(ratings, thirds, axis=-1), 0, -1)
    else:
        breaks = least * (most / least) ** thirds if scheme == "log" else least + (most - least) * thirds
    return np.where(differ, settled(breaks), np.nan)


def classify(ratings: ArrayLike, breaks: ArrayLike) -> Ints:
    """0 low, 1 medium, 2 high; a rating on a break takes the lower class (Table 6)."""
    classes = band(ratings, breaks, upper_included=True)
    return np.where(np.isnan(floats(breaks)).any(), UNKNOWN, classes)

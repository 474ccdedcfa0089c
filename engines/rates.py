"""Rates of accidents: a penalised Poisson regression, and a site's own record against it."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats, floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Prior(NamedTuple):
    """For each coefficient: where it stays without evidence, how far it is likely to lie from there, and
    whether it must not be negative."""

    mean: Floats
    spread: Floats
    not_negative: Bools


def weight(age_years: ArrayLike, half_life_years: float) -> Floats:
    """
    >>> weight([0, 10, 20], 10).tolist()
    [1.0, 0.5, 0.25]
    """
    return 0.5 ** (floats(age_years) / half_life_years)


def weighted_years(years: float, half_life_years: float) -> float:
    """The integral of `weight` over a record of so many years."""
    return float(half_life_years / np.log(2) * (1 - weight(years, half_life_years)))


def own_record(accidents: ArrayLike, expected: ArrayLike, strength: float) -> Floats:
    """(α + k) / (α + μ): the gamma-Poisson update of a site's rate by its own accidents.

    >>> own_record([0, 4], 1, 2).round(2).tolist()
    [0.67, 2.0]
    """
    return (strength + floats(accidents)) / (strength + floats(expected))


def fit(design: "csr_array", accidents: Floats, years: float, prior: Prior) -> Floats:
    """The most probable coefficients of ln(accidents a year), under a normal prior."""
    # Only a study with a record pays for this import. scikit-learn's regression takes no bounds.
    from scipy.optimize import Bounds, minimize

    # In steps of about its standard error, each coefficient converges alike.
    scale = (design.power(2).T @ np.full(len(accidents), accidents.mean()) + prior.spread**-2) ** -0.5

    def cost(steps: Floats) -> tuple[float, Floats]:
        linear, away = design @ (prior.mean + scale * steps), scale * steps / prior.spread
        expected = years * np.exp(linear)
        slope = design.T @ (expected - accidents) + away / prior.spread
        return float(expected.sum() - accidents @ linear + away @ away / 2), scale * slope

    least = np.where(prior.not_negative, -prior.mean / scale, -np.inf)
    options = {"maxiter": 2000, "ftol": 1e-15, "gtol": 1e-7}
    found = minimize(
        cost, np.zeros(len(scale)), jac=True, method="L-BFGS-B", bounds=Bounds(least), options=options
    )
    return (prior.mean + scale * found.x).round(5) + 0.0

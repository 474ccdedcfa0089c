"""Estimates of a substance's hazard ratings from its properties, where no source gives them."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import UNKNOWN, Bools, Floats, Ints, band, floats

MOLAR_VOLUME_L = 24.45
"""Of an ideal gas at 25 °C and one atmosphere."""

INVOLATILE_KPA = 0.001
"""Below this vapour pressure a liquid is taken to reach the air only in a fire."""


def saturated_mg_m3(vapour_pressure_kpa: ArrayLike, molecular_weight: ArrayLike) -> Floats:
    """The most vapour that air holds at 25 °C.

    >>> round(float(saturated_mg_m3(3.17, 18.015)), -3)  # water
    23000.0
    """
    return floats(vapour_pressure_kpa) / 101.325 * floats(molecular_weight) / MOLAR_VOLUME_L * 1e6


def acute_inhalation_category(
    lc50_mg_m3: ArrayLike, molecular_weight: ArrayLike, gas: Bools, mist: Bools
) -> Ints:
    """Category 1 to 4 from a 4-hour LC50, 5 above that. Regulation (EC) 1272/2008, Table 3.1.1.

    >>> yes, no = np.array([True]), np.array([False])
    >>> acute_inhalation_category([1393], [17.03], yes, no).tolist()  # ammonia, 2,000 ppm
    [3]
    """
    lc50 = floats(lc50_mg_m3)
    ppm = lc50 * MOLAR_VOLUME_L / floats(molecular_weight)
    found = np.select(
        [gas & ~np.isnan(ppm), mist],
        [
            band(ppm, [100, 500, 2500, 20_000], upper_included=True),
            band(lc50, [50, 500, 1000, 5000], upper_included=True),
        ],
        band(lc50, [500, 2000, 10_000, 20_000], upper_included=True),
    )
    return np.where(found == UNKNOWN, UNKNOWN, found + 1)


def health_rating(category: Ints) -> Floats:
    """An NFPA-like health rating from the acute inhalation category; NaN where that is unknown."""
    return floats([np.nan, 4, 4, 3, 2, 1, np.nan])[category]


def flammability_rating(
    burns: ArrayLike, gas: Bools, flash_point_c: ArrayLike, boiling_point_c: ArrayLike
) -> Floats:
    """An NFPA-like flammability rating. `burns` is 1, 0 or NaN."""
    burns, flash = floats(burns), floats(flash_point_c)
    return np.select(
        [
            np.isnan(burns),
            (burns == 0) & np.isnan(flash),
            burns == 0,
            gas | (floats(boiling_point_c) < 37.8),
            flash >= 37.8,
        ],
        [np.nan, 0, 1, 4, 2],
        3.0,
    )

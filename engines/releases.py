"""Pool evaporation, blast and fireball, after US EPA's offsite consequence analysis (EPA 550-B-99-009)."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, floats

KG_PER_LB = 0.45359237
M_PER_MILE = 1609.344
KPA_PER_MMHG = 0.133322
TNT_KJ_KG = 4680.0
CLOUD_YIELD = 0.1
"""The share of a vapour cloud's heat of combustion that goes into its blast."""

FIREBALL_LARGEST_KG = 500_000 * KG_PER_LB
# Least squares on the logarithms of the 66 distances that we hold of EPA's Table 30.
_FIREBALL_FACTOR, _FIREBALL_EXPONENT = 0.034806, 0.45643


def liquid_factor(molecular_weight: ArrayLike, vapour_pressure_kpa: ArrayLike) -> Floats:
    """EPA's liquid factor at 25 °C; it reproduces the factors of its Exhibit B-2.

    >>> float(liquid_factor(53.06, 14.4).round(3))  # acrylonitrile
    0.018
    """
    mmhg = floats(vapour_pressure_kpa) / KPA_PER_MMHG
    return 0.284 * floats(molecular_weight) ** (2 / 3) * mmhg / (82.05 * 298)


def density_factor(density_kg_m3: ArrayLike) -> Floats:
    """EPA's density factor: the square feet that a pound of liquid covers, 1 cm deep.

    >>> float(density_factor(801).round(2))  # acrylonitrile
    0.61
    """
    return KG_PER_LB / (floats(density_kg_m3) * 0.01) / 0.3048**2


def evaporation_kg_min(
    pool_kg: ArrayLike, molecular_weight: ArrayLike, vapour_pressure_kpa: ArrayLike, density_kg_m3: ArrayLike
) -> Floats:
    """The rate at which an unconfined pool evaporates in a wind of 1.5 m/s. EPA eq. 3-3."""
    factor = liquid_factor(molecular_weight, vapour_pressure_kpa)
    return 1.4 * factor * density_factor(density_kg_m3) * floats(pool_kg)


def overpressure_distance_m(cloud_energy_kj: ArrayLike) -> Floats:
    """The distance to 1 psi from a vapour cloud with this heat of combustion. EPA eq. C-2.

    >>> float((overpressure_distance_m(50_000 * KG_PER_LB * 46_333) / M_PER_MILE).round(1))  # example 16
    0.3
    """
    tnt_lb = CLOUD_YIELD * floats(cloud_energy_kj) / TNT_KJ_KG / KG_PER_LB
    return 0.0081 * M_PER_MILE * np.cbrt(tnt_lb)


def equivalent_cloud_kj(tnt_kg: ArrayLike) -> Floats:
    """The heat of combustion of the vapour cloud whose blast equals this much TNT."""
    return floats(tnt_kg) * TNT_KJ_KG / CLOUD_YIELD


def fireball_distance_m(mass_kg: ArrayLike, heat_of_combustion_kj_kg: ArrayLike) -> Floats:
    """The distance to a dose of 5 kW/m² for 40 s, held at the largest mass that EPA tabulates."""
    energy = np.minimum(floats(mass_kg), FIREBALL_LARGEST_KG) * floats(heat_of_combustion_kj_kg)
    return _FIREBALL_FACTOR * energy**_FIREBALL_EXPONENT

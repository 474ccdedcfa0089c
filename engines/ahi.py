"""The Accident Hazard Index as published: Khan & Abbasi (1997).

The curves that turn a damage potential R into a severity X, and surroundings into penalties, are
figures in the paper. They are reconstructed in `ahi_curves`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, band, floats

CAP = 10.0
HEAT_CONSTANT = 51.0
OVERPRESSURE_CONSTANT = 7.0e-6
CLASS_EDGES = (1.0, 3.0, 5.0, 8.0)


class Index(NamedTuple):
    """g(x), h(y) and the AHI, each capped at 10, and the AHI with none of the three caps."""

    direct: Floats
    indirect: Floats
    ahi: Floats
    uncapped: Floats


def heat_potential(energy_kj: ArrayLike) -> Floats:
    """R = 51 sqrt(Hc m), with Hc m in kJ. Eq. 1."""
    return HEAT_CONSTANT * np.sqrt(floats(energy_kj))


def overpressure_potential(energy_kj: ArrayLike) -> Floats:
    """R = 7.0e-6 Hc m, with Hc m in kJ. Eq. 3."""
    return OVERPRESSURE_CONSTANT * floats(energy_kj)


def toxic_potential(airborne_kg: ArrayLike, lc50_mg_m3: ArrayLike) -> Floats:
    """R = (q / LC50)^(1/3), a length in metres; the LC50 is for 4 hours. Eq. 5.

    >>> float(toxic_potential(5000, 1.111).round())  # Bhopal, Table 3
    1651.0
    """
    return np.cbrt(floats(airborne_kg) / (floats(lc50_mg_m3) * 1e-6))


def hazard_factor(health: ArrayLike, flammability: ArrayLike, instability: ArrayLike) -> Floats:
    """z, the three NFPA ratings on one scale of 0 to 1.

    >>> float(hazard_factor(4, 3, 2))  # methyl isocyanate, Table 2
    0.75
    """
    return (floats(health) + floats(flammability) + floats(instability)) / 12


def direct_impact(severities: ArrayLike, penalties: ArrayLike, hazard: ArrayLike) -> Floats:
    """g(x) before its cap. Eqs. 11 and 12. Effects and penalties lie along the last axis."""
    severities = floats(severities)
    cubes = np.einsum("...e,...e,...e->...", severities, severities, severities)
    return np.prod(1 + floats(penalties), axis=-1) * np.cbrt(cubes * (1 + floats(hazard)))


def indirect_impact(media: ArrayLike) -> Floats:
    """h(y) before its cap, from the impacts on air, water and soil along the last axis. Eq. 13.

    >>> float(indirect_impact([5.2, 2.5, 1.6]).round(2))  # Bhopal, Table 3
    5.43
    """
    return np.cbrt((floats(media) ** 3).sum(axis=-1))


def combine(direct: ArrayLike, indirect: ArrayLike) -> Index:
    """Eq. 10, with the caps of eqs. 11 and 13."""
    g, h = np.minimum(CAP, floats(direct)), np.minimum(CAP, floats(indirect))
    return Index(g, h, np.minimum(CAP, np.hypot(g, h)), np.hypot(floats(direct), floats(indirect)))


def accident_hazard_index(
    severities: ArrayLike, penalties: ArrayLike, hazard: ArrayLike, media: ArrayLike
) -> Index:
    """The AHI of n scenarios.

    `severities` is (n, 3): X for heat, overpressure and toxic load, 0 to 10. `penalties` is (n, 3):
    population, assets and ecosystem, 0 to 1. `hazard` is z, (n,). `media` is (n, 3): air, water, soil.

    >>> bhopal = accident_hazard_index([0, 0, 8.3], [0.15, 0.10, 0.34], 0.75, [5.2, 2.5, 1.6])
    >>> float(bhopal.direct), float(bhopal.ahi)
    (10.0, 10.0)
    """
    return combine(direct_impact(severities, penalties, hazard), indirect_impact(media))


def classify(ahi: ArrayLike) -> Ints:
    """0 normal, 1 incident, 2 accident, 3 severe accident, 4 catastrophe; upper bounds included."""
    return band(ahi, CLASS_EDGES, upper_included=True)

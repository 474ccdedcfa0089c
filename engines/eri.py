"""The Environmental Risk Index of M. W. Ali, and the Environmental Harm Index that it builds on."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .arrays import UNKNOWN, Floats, Ints, floats, settled

LC50_TEST_HOURS = 96.0
BROADLY_ACCEPTABLE, ALARP, INTOLERABLE = range(3)

Lines = Literal["ali", "aea"]


def dose_factor(dose: ArrayLike, lc50_mg_l: ArrayLike) -> Floats:
    """The toxic factor of a dose C² t, in (mg/L)² h: its ratio to the dose of the LC50 test. Eq. 7."""
    return floats(dose) / (floats(lc50_mg_l) ** 2 * LC50_TEST_HOURS)


def toxic_factor(concentration_mg_l: ArrayLike, lc50_mg_l: ArrayLike, exposure_hours: ArrayLike) -> Floats:
    """By dose for an exposure under 96 hours (eq. 7); otherwise by concentration (eqs. 6 and 10).

    >>> toxic_factor(2.0, 0.5, [24, 96, np.nan]).tolist()
    [4.0, 4.0, 4.0]
    >>> float(toxic_factor(2.0, 0.5, 6))
    1.0
    """
    concentration, hours = floats(concentration_mg_l), floats(exposure_hours)
    by_dose = dose_factor(concentration**2 * hours, lc50_mg_l)
    return np.where(hours < LC50_TEST_HOURS, by_dose, concentration / floats(lc50_mg_l))


def site_reference_ha(site_area_ha: ArrayLike, reference_ha: ArrayLike) -> Floats:
    """Criterion 5.2: the reference area, or a tenth of the designated site if that is less."""
    return np.fmin(floats(reference_ha), 0.1 * floats(site_area_ha))


def severity_index(factors: ArrayLike, applies: ArrayLike = True) -> Floats:
    """The ESI: the geometric mean of the factors that apply, along the last axis. Eqs. 4 and 5.

    A factor that applies and is NaN makes the ESI NaN.

    >>> severity_index([[2, 8, np.nan], [2, 8, 32]], [[True, True, False], [True, True, True]]).round(9)
    array([4., 8.])
    """
    factors = floats(factors)
    used = np.broadcast_to(np.asarray(applies, dtype=bool), factors.shape)
    return np.where(used, factors, 1.0).prod(axis=-1) ** (1 / used.sum(axis=-1))


def environmental_risk_index(
    probability: ArrayLike, esi: ArrayLike, scenario: ArrayLike, scenarios: int
) -> Floats:
    """ERI = Σ probability × ESI over each release's consequences. Eq. 12.

    `scenario` numbers each consequence's release from 0 to `scenarios` - 1. A consequence that is
    NaN is left out, so the sum is then a lower bound; a release with none known is NaN.

    >>> environmental_risk_index([1, 0.5, 1], [4, 8, np.nan], [0, 0, 1], 2).tolist()
    [8.0, nan]
    """
    terms, scenario = floats(probability) * floats(esi), np.asarray(scenario, dtype=np.intp)
    known = ~np.isnan(terms)
    total = np.bincount(scenario[known], terms[known], minlength=scenarios)
    return np.where(np.bincount(scenario[known], minlength=scenarios) > 0, total, np.nan)


def harm_index(concentration_mg_l: ArrayLike, lc50_mg_l: ArrayLike, damage_factor: ArrayLike) -> Floats:
    """The EHI: simple from the highest concentration (eq. 1), stepped from the size-weighted mean (eq. 2)."""
    return floats(concentration_mg_l) / floats(lc50_mg_l) * floats(damage_factor)


def tolerability(
    frequency_per_year: ArrayLike,
    index: ArrayLike,
    lines: Lines = "ali",
    *,
    intolerable: float = 1e-4,
    acceptable: float = 1e-6,
) -> Ints:
    """0 broadly acceptable, 1 ALARP, 2 intolerable, -1 unknown.

    The lines are frequency × index = `acceptable` and = `intolerable`. AEA Technology's ("aea") are
    level below an index of 0.01 and above 10; Ali's are not.

    >>> tolerability(1e-5, [5.2, 14.1]).tolist()  # options m2+m7, Table 1
    [1, 2]
    """
    product = risk(frequency_per_year, index, lines)
    verdict = (product >= acceptable).astype(np.intp) + (product > intolerable)
    return np.where(np.isnan(product), UNKNOWN, verdict)


def risk(frequency_per_year: ArrayLike, index: ArrayLike, lines: Lines) -> Floats:
    """The product that is compared with the lines."""
    index = floats(index)
    if lines == "aea":
        index = np.where(index == 0, 0, np.clip(index, 0.01, 10))
    return settled(floats(frequency_per_year) * index)


def exceedance_frequency(frequency_per_year: Floats, index: Floats, site: Ints) -> Floats:
    """For each release, the yearly frequency of its site's releases with an index at least as large.

    >>> exceedance_frequency(floats([1, 2, 4, 8]), floats([5, 9, 5, 7]), np.array([0, 0, 0, 1])).tolist()
    [7.0, 2.0, 7.0, 8.0]
    """
    result = np.full(len(index), np.nan)
    known = np.flatnonzero(~np.isnan(frequency_per_year * index))
    if known.size == 0:
        return result
    order = known[np.lexsort((frequency_per_year[known], -settled(index[known]), site[known]))]
    sites, running = site[order], frequency_per_year[order]
    # Doubling steps keep each site's sum apart: one running total would lose 1e-9 beside another's 1e3.
    step = 1
    while (same := sites[step:] == sites[:-step]).any():
        running[step:] += np.where(same, running[:-step], 0)
        step *= 2
    ends = np.append((np.diff(sites) != 0) | (np.diff(settled(index[order])) != 0), True)
    result[order] = running[ends][np.cumsum(ends) - ends]
    return result

"""How each row of stock would be lost: as a gas or as a pool, and how fast."""

from functools import cache

import numpy as np
import pandas as pd

from ...data.settings import Ahi
from ...engines import releases
from ...engines.releases import AMBIENT_K, ZERO_C_K
from ..chemicals.bases import rests_on
from ..chemicals.catalogue import reference_table
from ..chemicals.properties import WATER_KG_M3
from ..words.reasons import because, together

_REFRIGERATED_WITHIN_K = 5
_EPA_CORRECTS_UP_TO_K = ZERO_C_K + 50


@cache
def _epa_factors() -> pd.DataFrame:
    return reference_table("epa_factors").set_index("cas")


def source_terms(rows: pd.DataFrame) -> pd.DataFrame:
    """For each row: `gas` (lost in ten minutes), `pool`, `refrigerated`, the pool's `area_m2`,
    `rate_kg_min` (NaN if unknown), `boiling_k`, what was `assumed`, and EPA's factors where they hold."""
    mass, pressure = rows["substance_kg"], rows["vapour_pressure_kpa"]
    # EPA's factors are for the pure substance, with the reference's properties.
    as_listed = (rows["strength_pct"] == 100) & ~rests_on(rows["vapour_pressure_kpa_source"], "surveyed")
    terms = _epa_factors().reindex(rows["cas"].where(as_listed)).set_axis(rows.index)
    liquid = rows["state"].isin(["liquid", "solution"])
    gaseous = ~liquid & (rows["state"] != "solid")
    boiling = rows["boiling_point_c"] + ZERO_C_K
    boiling = boiling.where(gaseous | (as_listed & (boiling > AMBIENT_K)))
    terms["boiling_k"] = boiling.fillna(pd.Series(releases.boiling_point_k(pressure), rows.index))
    temperature = rows["temperature_c"] + ZERO_C_K
    terms["refrigerated"] = gaseous & (temperature <= terms["boiling_k"] + _REFRIGERATED_WITHIN_K)

    density = rows["density_kg_m3"].fillna(WATER_KG_M3)
    spread = releases.pool_area_m2(mass * 100 / rows["strength_pct"], density)
    bunded = rows["bund_area_m2"] < spread
    terms["pool"] = liquid | (terms["refrigerated"] & bunded)
    terms["gas"] = gaseous & ~terms["pool"]
    terms["area_m2"] = rows["bund_area_m2"].where(bunded, spread).where(terms["pool"])

    factor, warmed = _liquid_factor(rows, terms, temperature)
    indoors = rows["in_building"] == 1
    from_pool = releases.pool_rate_kg_min(factor, terms["area_m2"])
    terms["rate_kg_min"] = np.where(
        terms["gas"],
        mass / releases.GAS_RELEASE_MINUTES * np.where(indoors, releases.GAS_IN_A_BUILDING, 1),
        from_pool * np.where(indoors, releases.POOL_IN_A_BUILDING, 1),
    )
    terms["assumed"] = together(
        because(rows["state"].isna(), "taken_as_gas"),
        because(None, "stand_in", chemical=rows["stand_in"]),
        because(terms["pool"] & rows["bund_area_m2"].isna(), "no_bund"),
        because(terms["pool"] & ~bunded & rows["density_kg_m3"].isna(), "dense_as_water"),
    )
    terms["rate_estimated"] = terms["pool"] & (
        warmed | rests_on(rows["vapour_pressure_kpa_source"], "estimated", "assumed")
    )
    return terms


def _liquid_factor(
    rows: pd.DataFrame, terms: pd.DataFrame, temperature: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """At each pool's temperature, and whether that took an estimate of its warming."""
    weight, pressure, boiling_k = rows["molecular_weight"], rows["vapour_pressure_kpa"], terms["boiling_k"]
    ambient, boiling = (
        terms[f"liquid_factor_{name}"].fillna(pd.Series(calculated, rows.index))
        for name, calculated in (
            ("ambient", releases.liquid_factor(weight, pressure)),
            ("boiling", releases.liquid_factor(weight, releases.ATMOSPHERE_KPA, boiling_k)),
        )
    )
    hot = temperature > AMBIENT_K
    boils = terms["refrigerated"] | (hot & (temperature >= boiling_k))
    boils |= (temperature > _EPA_CORRECTS_UP_TO_K) & terms["liquid_factor_boiling"].notna()
    warm = np.minimum(ambient * releases.warming_factor(temperature, pressure, boiling_k), boiling)
    factor = ambient.mask(hot, np.fmax(warm, ambient)).mask(boils, boiling)
    return factor.mask(pressure == 0, 0), hot & ~boils


def tnt_equivalence(rows: pd.DataFrame, settings: Ahi) -> pd.Series:
    """Kilograms of TNT for each kilogram; NaN for what does not detonate."""
    tnt = rows["trait"].map({"explosive": settings.explosive_tnt, "oxidiser": settings.oxidiser_tnt})
    return tnt.astype(float).mask(rows["state"].isin(["gas", "solution"]))

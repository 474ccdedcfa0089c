"""The properties of a material as it is held: the catalogue's, the row's own, and what follows from them."""

from typing import Any

import numpy as np
import pandas as pd

from ...engines import hazard_classes
from ...engines.arrays import Floats, Ints
from .bases import rests_on
from .catalogue import VALUES, Catalogue, reference_table

TOXIC_UP_TO_MG_M3 = 20_000
"""The upper end of acute inhalation category 4, for vapours."""
SOLUTION_UP_TO_PCT = 75
NEARLY_PURE_PCT = 90
WATER_KG_M3 = 1000.0
_OWN = "surveyed: inventory"
_DERIVED = "estimated: from_properties"


def describe(materials: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """Each material's values and their sources, with `strength_pct`.

    `materials` has the inventory's columns and the fields of an Identity.
    """
    found = catalogue.substances.reindex(materials["substance"]).set_axis(materials.index)
    natural_state = found["pure"].map(catalogue.substances["state"]).astype("str")
    for value in VALUES:
        if value in materials:
            _set(found, value, materials[value].notna(), materials[value], _OWN)
    _settle_state(found, materials, natural_state, catalogue)
    _dilute(found, natural_state)
    _settle_hazards(found)
    return found


def _set(found: pd.DataFrame, value: str, rows: Any, new: Any, source: Any) -> None:
    found[value] = found[value].mask(rows, new)
    found[f"{value}_source"] = found[f"{value}_source"].mask(rows, source).where(found[value].notna())


def _from_study(found: pd.DataFrame, value: str) -> pd.Series:
    return rests_on(found[f"{value}_source"], "surveyed")


def _settle_state(
    found: pd.DataFrame, materials: pd.DataFrame, natural: pd.Series, catalogue: Catalogue
) -> None:
    typed_gas = _from_study(found, "state") & (found["state"] == "gas")
    dissolved = (found["state"] == "solution") | (materials["called_solution"] & ~typed_gas)
    # "Solution" with no strength takes the strongest that a name of the substance stands for.
    usual = pd.DataFrame(catalogue.names.values()).groupby("substance")["solution_pct"].max()
    usual = materials["usual_pct"].fillna(found["pure"].map(usual).where(dissolved)).mask(typed_gas)
    given = materials["concentration_pct"].fillna(materials["named_pct"])
    found["concentration_pct"] = given
    found["strength_assumed"] = given.isna() & usual.notna()
    found["strength_pct"] = given.fillna(usual).fillna(100.0)

    soluble = (found["trait"] == "very_soluble") & ~typed_gas
    dissolved |= soluble & (found["strength_pct"] <= SOLUTION_UP_TO_PCT)
    dissolved |= (natural == "solid") & (found["state"] == "liquid") & (found["strength_pct"] < 100)
    _set(found, "state", dissolved & (found["state"] != "solution"), "solution", _DERIVED)
    # Liquefied chlorine is entered as a liquid, and is a gas again once it is out.
    liquefied = (natural == "gas") & (found["state"] == "liquid") & (found["state_source"] == _OWN)
    _set(found, "state", liquefied, "gas", _DERIVED)


def _dilute(found: pd.DataFrame, natural: pd.Series) -> None:
    """Over a mixture, the substance's partial pressure takes the place of its vapour pressure."""
    weak = found["state"].isin(["liquid", "solution"]) & (found["strength_pct"] < 100)
    lowered = weak & ~_from_study(found, "vapour_pressure_kpa")
    pure = found["vapour_pressure_kpa"].copy()
    _set(found, "vapour_pressure_kpa", lowered, pure * found["strength_pct"] / 100, "estimated: by_strength")
    for cas, points in reference_table("solutions").groupby("cas"):
        rows = weak & (found["cas"] == cas)
        if rows.any():
            top = [(100, pure[rows].max())] if pure[rows].notna().any() else []
            x, y = np.array([(0, 0), *points[["strength_pct", "partial_pressure_kpa"]].to_numpy(), *top]).T
            pressure = pd.Series(np.interp(found["strength_pct"], x, y), found.index)
            _set(found, "vapour_pressure_kpa", rows & lowered, pressure, "estimated: from_solutions")
            watery = rows & (found["state"] == "solution") & ~_from_study(found, "flammable")
            _set(found, "flammable", watery, 0.0, "assumed: in_water")
    solution = found["state"] == "solution"
    _set(
        found, "vapour_pressure_kpa", solution & (natural == "solid") & pure.isna(), 0.0, "assumed: in_water"
    )
    _set(
        found,
        "density_kg_m3",
        solution & ~_from_study(found, "density_kg_m3"),
        WATER_KG_M3,
        "assumed: in_water",
    )


def inhalation_category(found: pd.DataFrame, lc50_mg_m3: pd.Series | Floats) -> Ints:
    gas = (found["state"] == "gas").to_numpy()
    # A liquid whose vapour cannot reach its LC50 was tested as a mist.
    saturated = hazard_classes.saturated_mg_m3(found["vapour_pressure_kpa"], found["molecular_weight"])
    mist = (found["state"] == "solid") | (found["lc50_mg_m3"] > saturated)
    return hazard_classes.acute_inhalation_category(
        lc50_mg_m3, found["molecular_weight"], gas, mist.to_numpy()
    )


def _settle_hazards(found: pd.DataFrame) -> None:
    """A figure that the study gives decides the yes or no that goes with it, unless it gives that too."""
    heat, lc50 = found["heat_of_combustion_kj_kg"], found["lc50_mg_m3"]
    burns = _from_study(found, "heat_of_combustion_kj_kg") & ~_from_study(found, "flammable")
    _set(found, "flammable", burns, (heat > 0).astype(float), _DERIVED)
    poisons = _from_study(found, "lc50_mg_m3") & ~_from_study(found, "toxic")
    _set(found, "toxic", poisons, (lc50 <= TOXIC_UP_TO_MG_M3).astype(float), _DERIVED)
    ratio = reference_table("lc50_fit").set_index("source").at["from_endpoint", "ratio"]
    unset = found["toxic_endpoint_mg_l"].isna()
    _set(found, "toxic_endpoint_mg_l", unset, lc50 / ratio / 1000, "estimated: from_lc50")

    health = pd.Series(hazard_classes.health_rating(inhalation_category(found, lc50)), found.index)
    health = health.fillna(found["toxic"].map({0: 1.0, 1: 3.0}))
    flammability = hazard_classes.flammability_rating(
        found["flammable"],
        (found["state"] == "gas").to_numpy(),
        found["flash_point_c"],
        found["boiling_point_c"],
    )
    instability = found["trait"].map({"explosive": 4.0, "oxidiser": 3.0}).where(found["state"] != "gas")
    for name, derived, middling in (
        ("health", health, 2.0),
        ("flammability", flammability, 2.0),
        ("instability", instability, 1.0),
    ):
        value = f"nfpa_{name}"
        _set(found, value, found[value].isna(), derived, _DERIVED)
        _set(found, value, found[value].isna(), middling, "assumed: default")

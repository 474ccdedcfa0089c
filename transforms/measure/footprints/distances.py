"""The worst-case distance of each row of stock, for each effect.

Each function gives, for each row: `distance_m` (0 if the effect does not happen, NaN if unknown),
`distance_or_more`, `model`, `released_kg`, `assumptions`, and what is `missing`.
"""

from functools import cache

import numpy as np
import pandas as pd

from ....engines import plumes, releases
from ....engines.hazard_classes import saturated_mg_m3
from ...chemicals.bases import rests_on
from ...chemicals.catalogue import reference_table
from ...words.reasons import because, together
from ...words.wording import Reason
from ..losses import of_whole_stores

_AMMONIA = "7664-41-7"
_OWN_TABLES = {"7782-50-5": plumes.CHLORINE, "7446-09-5": plumes.SULFUR_DIOXIDE}
_TABLE_NAMES = [
    *(
        f"{plume} plume, {terrain}, {minutes} minutes"
        for plume in ("buoyant", "dense")
        for terrain in ("rural", "urban")
        for minutes in (10, 60)
    ),
    "ammonia under pressure",
    "ammonia, refrigerated or in water",
    "chlorine",
    "sulfur dioxide",
]


@cache
def epa_tables() -> plumes.Tables:
    def by_number(table: pd.DataFrame) -> dict[int, np.ndarray]:
        rows = table.to_numpy(dtype=float)
        return {int(number): rows[rows[:, 0] == number, 1:] for number in np.unique(rows[:, 0])}

    buoyant, dense, chemical = (reference_table(f"epa_{name}") for name in ("buoyant", "dense", "chemical"))
    endpoints = dense.columns[2:].to_numpy(dtype=float)
    return plumes.Tables(by_number(buoyant), by_number(dense), endpoints, by_number(chemical))


def toxic(rows: pd.DataFrame, terms: pd.DataFrame, urban: np.ndarray) -> pd.DataFrame:
    rate, endpoint = terms["rate_kg_min"], rows["toxic_endpoint_mg_l"]
    listed_plume = terms["worst_case_plume"]
    pressure = rows["vapour_pressure_kpa"].mask(~rows["state"].isin(["liquid", "solution"]))
    dense = np.where(
        listed_plume.isna(), plumes.is_dense(rows["molecular_weight"], pressure), listed_plume == "dense"
    )
    minutes = (terms["out_kg"] / rate).mask(terms["gas"], releases.GAS_RELEASE_MINUTES)
    number = pd.Series(plumes.table_number(dense, urban, minutes, rate), rows.index)
    # A substance's own table is for EPA's endpoint.
    by_epa = rows["toxic_endpoint_mg_l_source"] == "reference: epa_oca"
    own = rows["cas"].map(_OWN_TABLES).astype(float).where(rows["state"] == "gas")
    pressed = terms["gas"] & ~terms["refrigerated"]
    own = own.mask(
        rows["cas"] == _AMMONIA, np.where(pressed, plumes.AMMONIA_UNDER_PRESSURE, plumes.AMMONIA_OTHERWISE)
    )
    number = own.where(by_epa).fillna(number).to_numpy(dtype=int)
    reach = plumes.toxic_reach(epa_tables(), number, rate.to_numpy(), endpoint.to_numpy(), urban)

    # Air cannot carry more than the vapour over the pool itself.
    saturated_mg_l = saturated_mg_m3(rows["vapour_pressure_kpa"], rows["molecular_weight"]) / 1000
    too_faint = (
        terms["pool"] & ~(rows["temperature_c"] > 25) & ~terms["refrigerated"] & (endpoint > saturated_mg_l)
    )
    # Nor does a weak gas grow stronger once it is out.
    in_gas_kpa = releases.ATMOSPHERE_KPA * rows["strength_pct"].where(rows["state"] == "gas") / 100
    too_faint |= endpoint > saturated_mg_m3(in_gas_kpa, rows["molecular_weight"]) / 1000
    solid, no_endpoint = rows["state"] == "solid", endpoint.isna() | rows["toxic"].isna()
    names = pd.array([f"Table {at + 1}: {name}" for at, name in enumerate(_TABLE_NAMES)], dtype="str")
    return _settled(
        rows,
        rows["toxic"].mask((rate == 0) | too_faint, 0),
        distance_m=reach.distance_m,
        distance_or_more=reach.or_more,
        model=names.take(number - 1),
        released_kg=terms["out_kg"],
        release_rate_kg_min=rate,
        assumptions=together(
            terms["assumed"],
            because(terms["rate_estimated"], "volatility_estimated"),
            because(rests_on(rows["toxic_endpoint_mg_l_source"], "estimated"), "endpoint_estimated"),
            because(listed_plume.isna() & (number < plumes.AMMONIA_UNDER_PRESSURE), "plume_estimated"),
        ),
        missing=because(solid, "dust_beyond_method")
        .fillna(because(no_endpoint & rate.isna(), "no_endpoint_or_volatility"))
        .fillna(together(because(no_endpoint, "no_endpoint"), because(rate.isna(), "no_volatility"))),
    )


def overpressure(rows: pd.DataFrame, terms: pd.DataFrame) -> pd.DataFrame:
    detonates = terms["detonates"]
    table = _settled(
        rows,
        terms["explodes"],
        distance_m=releases.overpressure_distance_m(terms["blast_kj"]),
        distance_or_more=False,
        model=np.where(detonates, "eq. C-2, for its TNT equivalent", "eq. C-2: vapour cloud explosion"),
        released_kg=terms["exploding_kg"],
        assumptions=together(
            terms["assumed"],
            because(terms["rate_estimated"], "volatility_estimated"),
            because(terms["pool"] & terms["evaporating_kg_min"].isna(), "all_evaporates"),
        ).mask(
            detonates,
            together(
                because(detonates, "tnt_assumed"),
                because(terms["lost_kg"] > rows["substance_kg"] * 1.001, "with_other_rows"),
            ),
        ),
        missing=_missing_for_fire(rows),
    )
    return _with_the_store(table, terms, table["distance_m"].where(detonates), 3)


def heat(rows: pd.DataFrame, terms: pd.DataFrame) -> pd.DataFrame:
    """What is vapour at once burns as a fireball, and all else as a pool fire."""
    fireball = terms["fireball_m"] >= terms["pool_fire_m"]
    table = _settled(
        rows,
        rows["flammable"],
        distance_m=np.maximum(terms["fireball_m"], terms["pool_fire_m"]),
        distance_or_more=fireball & (terms["burning_kg"] > releases.FIREBALL_LARGEST_KG),
        model=np.where(fireball, "fit to Table 30: fireball", "eq. 10-1: pool fire"),
        released_kg=terms["burning_kg"].mask(fireball, np.minimum(terms["flash_kg"], terms["burning_kg"])),
        assumptions=together(
            terms["assumed"],
            because(~terms["pool"] & ~fireball, "burns_as_pool"),
            because(terms["pool"] & terms["pool_fire_factor"].isna(), "pool_fire_estimated"),
        ),
        missing=_missing_for_fire(rows),
    )
    return _with_the_store(table, terms, terms["store_fire_m"].where(rows["flammable"] == 1), 2)


def _with_the_store(table: pd.DataFrame, terms: pd.DataFrame, part_m: pd.Series, power: int) -> pd.DataFrame:
    """The row with the largest part stands for its store, where all of that reaches further. The lots'
    distances add up to this `power`."""
    part_m = part_m.where((terms["stored_kg"] > 0) & (part_m > 0))
    parts = pd.DataFrame({"reach": part_m**power, "kg": terms["stored_kg"]})[part_m.notna()]
    stores = of_whole_stores(terms[["store", "lot", "stored_kg"]][part_m.notna()], parts)
    if stores.empty:
        return table
    stores = stores.set_axis(parts["reach"].groupby(terms["store"]).idxmax()[stores.index])
    distance = (stores["reach"] ** (1 / power)).round(3)
    whole = distance.reindex(table.index) > table["distance_m"]
    table["distance_m"] = table["distance_m"].mask(whole, distance)
    table["released_kg"] = table["released_kg"].mask(whole, stores["kg"])
    return table.assign(assumptions=together(because(whole, "whole_store"), table["assumptions"]))


def _missing_for_fire(rows: pd.DataFrame) -> pd.Series:
    return because(rows["flammable"].isna(), "no_flammability").fillna(
        because(rows["heat_of_combustion_kj_kg"].isna(), "no_heat_of_combustion")
    )


def _settled(rows: pd.DataFrame, happens: pd.Series, **columns: object) -> pd.DataFrame:
    """`happens` is 1, 0, or NaN for unknown."""
    table = pd.DataFrame(columns, rows.index)
    none = (happens == 0) | (rows["substance_kg"] == 0)
    table["distance_m"] = (table["distance_m"] * happens).mask(none, 0).round(3)
    table["missing"] = table["missing"].mask(~rows["identified"], Reason("not_identified"))
    table["missing"] = table["missing"].where(table["distance_m"].isna())
    return table.astype({"model": "str"})

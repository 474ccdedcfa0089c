"""The inventory as stock: substances, masses in kilograms, properties and thresholds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...engines.arrays import settled
from ...expectations.inputs import INVENTORY
from ...expectations.vocabularies import KG_PER_UNIT, M3_PER_UNIT
from ..issues import IssueLog
from ..read.input_table import InputTable
from .catalogue import VALUES, Catalogue
from .identify import identify, identify_all
from .names import name_key
from .properties import NEARLY_PURE_PCT, describe
from .regulations import Regulation, list_materials
from .stock_checks import check_rows, report_assumptions

_MATERIAL = ["chemical", "cas", "concentration_pct", *(name for name in INVENTORY.names if name in VALUES)]
_OF_THE_ROW = ["establishment_id", "scenario", "released_kg", "bund_area_m2", "temperature_c"]


@dataclass
class Stock:
    rows: pd.DataFrame
    """The columns of the `stock` table, and `material`, `strength_pct`, `counted_kg` (what the
    threshold is compared with), `scenario` and `released_kg`. A boolean is 1, 0 or NaN."""
    totals: pd.DataFrame
    """As in a Listing."""


def take_stock(inventory: InputTable, catalogue: Catalogue, regulation: Regulation, log: IssueLog) -> Stock:
    """Describe every row. One that cannot be used is flagged in `inventory`, for validation to set aside."""
    frame = inventory.frame
    # Thousands of rows share a few materials, so those are described once.
    material = frame.groupby(_MATERIAL, dropna=False, sort=False).ngroup().to_numpy()
    given = frame[_MATERIAL].iloc[np.unique(material, return_index=True)[1]].reset_index(drop=True)
    identities = identify_all(given, catalogue)
    materials = describe(given.drop(columns="cas").join(identities), catalogue)
    materials["substance"] = materials.pop("pure").fillna(identities["cas"])
    materials["identified"] = identities["substance"].notna()
    materials["chemical_as_given"] = given["chemical"].fillna(given["cas"])
    # Spellings of one unknown name are one substance.
    typed = materials["chemical_as_given"]
    spelling = typed.groupby(identities["cas"].fillna(typed.map(name_key, na_action="ignore"))).transform(
        "min"
    )
    materials["chemical"] = materials.pop("name").fillna(spelling)
    materials["cas"] = materials["cas"].fillna(identities["cas"].where(~materials["identified"]))
    listing = list_materials(materials, regulation)
    materials[listing.materials.columns] = listing.materials

    rows = materials.take(material).set_axis(frame.index)
    rows["material"], rows["inventory_row"] = material, frame["row"]
    rows[_OF_THE_ROW] = frame[_OF_THE_ROW]
    rows["in_building"] = frame["in_building"].map({"no": 0.0, "yes": 1.0}).astype(float)
    _weigh(rows, inventory)
    identities = identities.take(material).set_axis(frame.index)
    check_rows(rows, identities, inventory, catalogue, log)
    report_assumptions(rows, identities, inventory, regulation, log)
    return Stock(rows, listing.totals)


def holding(name: str, rows: pd.DataFrame, catalogue: Catalogue) -> pd.Series:
    """Which rows of stock hold the substance that a name or CAS number means."""
    if substance := identify(name, None, catalogue).substance:
        return rows["substance"] == catalogue.substances.at[substance, "pure"]
    typed = rows["chemical_as_given"]
    return typed.isin([text for text in typed.dropna().unique() if name_key(text) == name_key(name)])


def release_from_less(released_kg: pd.Series, held_kg: pd.Series, size: pd.Series | float) -> pd.Series:
    """A leak from a large tank is no smaller until the tank is smaller than the leak."""
    return np.minimum(released_kg, np.fmax(released_kg, held_kg) * size)


def _weigh(rows: pd.DataFrame, inventory: InputTable) -> None:
    frame = inventory.frame
    # A gas in cubic metres may be liquefied or not, and a solution is not as dense as its substance.
    liquid = (rows["state"] == "liquid") & (rows["strength_pct"] >= NEARLY_PURE_PCT)
    density = rows["density_kg_m3"].where(liquid | rows["density_kg_m3_source"].str.startswith("surveyed"))
    by_volume = frame["unit"].map(M3_PER_UNIT).astype(float)
    inventory.flag(
        "quantity",
        by_volume.notna() & density.isna(),
        "is a volume, and the density of this material is not known. Give its mass, or add a density_kg_m3"
        " column.",
    )
    per_unit = frame["unit"].map(KG_PER_UNIT).astype(float).fillna(by_volume * density)
    rows["quantity_kg"] = settled(frame["quantity"] * per_unit)
    rows["substance_kg"] = settled(rows["quantity_kg"] * rows["concentration_pct"].fillna(100) / 100)
    rows["counted_kg"] = rows["quantity_kg"].where(rows["whole_mixture"], rows["substance_kg"])
    rows["threshold_ratio"] = settled(rows["counted_kg"] / rows["threshold_kg"])

"""The inventory as stock: substances, masses in kilograms, properties and thresholds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...engines.arrays import settled
from ...expectations.inputs import INVENTORY
from ...expectations.vocabularies import KG_PER_UNIT, M3_PER_UNIT
from ..read.tables.input_table import InputTable
from ..study.identifiers import positions
from ..study.issues import IssueLog
from .bases import rests_on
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
    """Thousands of rows share a few materials, so those are described once. A boolean is 1, 0 or NaN."""

    materials: pd.DataFrame
    held: pd.DataFrame
    """What is each row's own, with its `material`."""
    totals: pd.DataFrame
    """As in a Listing."""

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The columns of the `stock` table, and `material`, `strength_pct`, `counted_kg` (what the
        threshold is compared with), `scenario` and `released_kg`. It is wide: take `only` some first."""
        return pd.concat([self.of_rows(self.materials), self.held], axis=1)

    def of_rows(self, of_materials: Any) -> Any:
        """A column or a frame, with a row for each of `held`."""
        return of_materials.take(self.held["material"]).set_axis(self.held.index)

    def only(self, chosen: Any) -> "Stock":
        return replace(self, held=self.held[chosen])


def take_stock(inventory: InputTable, catalogue: Catalogue, regulation: Regulation, log: IssueLog) -> Stock:
    """Describe every row. One that cannot be used is flagged in `inventory`, for validation to set aside."""
    frame = inventory.frame
    telling = [name for name in _MATERIAL if name == "chemical" or frame[name].notna().any()]
    material = frame.groupby(telling, dropna=False, sort=False).ngroup().to_numpy()
    first_rows = np.unique(material, return_index=True)[1]
    given = frame.iloc[first_rows][_MATERIAL].reset_index(drop=True)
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

    held = pd.DataFrame({"material": material, "inventory_row": frame["row"]})
    held[_OF_THE_ROW] = frame[_OF_THE_ROW]
    held["in_building"] = _looked_up(frame["in_building"], {"no": 0.0, "yes": 1.0})
    stock = Stock(materials, held, listing.totals)
    _weigh(stock, inventory)
    check_rows(materials, identities, held, inventory, catalogue, log)
    report_assumptions(materials, identities, inventory.take(first_rows), regulation, log)
    return stock


def holding(name: str, rows: pd.DataFrame, catalogue: Catalogue) -> pd.Series:
    """Which materials, or rows of stock, hold the substance that a name or CAS number means."""
    if substance := identify(name, None, catalogue).substance:
        return rows["substance"] == catalogue.substances.at[substance, "pure"]
    typed = rows["chemical_as_given"]
    return typed.isin([text for text in typed.dropna().unique() if name_key(text) == name_key(name)])


def release_from_less(released_kg: pd.Series, held_kg: pd.Series, size: pd.Series | float) -> pd.Series:
    """A leak from a large tank is no smaller until the tank is smaller than the leak."""
    return np.minimum(released_kg, np.fmax(released_kg, held_kg) * size)


def _looked_up(words: pd.Series, values: Mapping[str, float]) -> pd.Series:
    return pd.Series(np.array([*values.values(), np.nan])[positions(words, pd.Index(values))], words.index)


def _weigh(stock: Stock, inventory: InputTable) -> None:
    frame, materials, held = inventory.frame, stock.materials, stock.held
    # A gas in cubic metres may be liquefied or not, and a solution is not as dense as its substance.
    liquid = (materials["state"] == "liquid") & (materials["strength_pct"] >= NEARLY_PURE_PCT)
    given = rests_on(materials["density_kg_m3_source"], "surveyed")
    density = stock.of_rows(materials["density_kg_m3"].where(liquid | given))
    by_volume = _looked_up(frame["unit"], M3_PER_UNIT)
    inventory.flag(
        "quantity",
        by_volume.notna() & density.isna(),
        "is a volume, and the density of this material is not known. Give its mass, or add a density_kg_m3"
        " column.",
    )
    per_unit = _looked_up(frame["unit"], KG_PER_UNIT).fillna(by_volume * density)
    its = stock.of_rows(materials[["concentration_pct", "whole_mixture", "threshold_kg"]])
    held["quantity_kg"] = settled(frame["quantity"] * per_unit)
    held["substance_kg"] = settled(held["quantity_kg"] * its["concentration_pct"].fillna(100) / 100)
    held["counted_kg"] = held["quantity_kg"].where(its["whole_mixture"], held["substance_kg"])
    held["threshold_ratio"] = settled(held["counted_kg"] / its["threshold_kg"])

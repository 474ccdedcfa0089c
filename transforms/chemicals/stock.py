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
from .identify import Identity, identify, suggestion
from .names import name_key
from .properties import describe
from .regulations import Regulation, list_materials, read_categories

_MATERIAL = ["chemical", "cas", "concentration_pct", *(name for name in INVENTORY.names if name in VALUES)]
_NEARLY_PURE_PCT = 90
_MOST_SUGGESTIONS = 500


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
    identities = _identities(given, catalogue)
    materials = describe(given.drop(columns="cas").join(identities), catalogue)
    materials["substance"] = identities["substance"].fillna(identities["cas"])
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
    rows[["establishment_id", "scenario", "released_kg"]] = frame[
        ["establishment_id", "scenario", "released_kg"]
    ]
    _weigh(rows, inventory)
    _check(rows, identities.take(material).set_axis(frame.index), inventory, catalogue, log)
    return Stock(rows, listing.totals)


def _identities(given: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    pairs = list(map(tuple, given[["chemical", "cas"]].astype(object).to_numpy(na_value=None)))
    found = {pair: identify(pair[0], pair[1], catalogue) for pair in set(pairs)}
    identities = pd.DataFrame([found[pair] for pair in pairs], columns=Identity._fields)
    numbers = {"named_pct": "float64", "usual_pct": "float64", "called_solution": "bool"}
    return identities.astype(dict.fromkeys(Identity._fields, "str") | numbers)


def _weigh(rows: pd.DataFrame, inventory: InputTable) -> None:
    frame = inventory.frame
    # A gas in cubic metres may be liquefied or not, and a solution is not as dense as its substance.
    liquid = (rows["state"] == "liquid") & (rows["strength_pct"] >= _NEARLY_PURE_PCT)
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


def _check(
    rows: pd.DataFrame, identities: pd.DataFrame, inventory: InputTable, catalogue: Catalogue, log: IssueLog
) -> None:
    frame = inventory.frame
    name = "chemical" if "chemical" in inventory.titles else "cas"
    nameless = rows["chemical_as_given"].isna()
    inventory.flag(name, nameless, "is blank, so the row names no substance. Enter a name or a CAS number.")
    inventory.flag("cas", identities["conflict"].notna(), identities["conflict"].dropna())
    inventory.flag(
        "released_kg",
        frame["released_kg"] > rows["substance_kg"] * 1.001,
        "is more of the substance than this row holds. Correct it or the quantity.",
    )
    flag_categories(inventory)

    remark = identities["cas_remark"]
    inventory.report(log, "warning", "CAS numbers", "cas", remark.notna(), remark.dropna())
    differs = (identities["named_pct"] - frame["concentration_pct"]).abs() > 0
    message = "The name gives another percentage; this column's was used. Correct the wrong one."
    inventory.report(log, "warning", "concentrations that differ", "concentration_pct", differs, message)

    unknown = ~rows["identified"] & ~nameless
    names = rows["chemical_as_given"][unknown]
    hints = {text: suggestion(text, catalogue) for text in sorted(names.unique())[:_MOST_SUGGESTIONS]}
    message = (
        "This substance is not in the reference, so whatever the row does not give of it is unknown."
        + names.map(hints).astype("str").fillna("")
        + " Correct the name, give its CAS number, or describe it in a [chemicals] table."
    )
    inventory.report(log, "warning", "chemicals not identified", name, unknown, message)

    first = ~rows.duplicated(["chemical_as_given", "strength_assumed"]) & rows["strength_assumed"]
    message = (
        "Rows with this name give no concentration. Their quantity counts in full, as the substance in a "
        + rows["strength_pct"][first].map("{:g}".format).astype("str")
        + "% solution. If it is the whole solution's, add a concentration_pct column."
    )
    inventory.report(log, "warning", "solutions of unknown strength", name, first, message)
    first = ~rows.duplicated(["chemical", "note"]) & rows["note"].notna()
    message = (
        "Its threshold is "
        + rows["threshold_kg"][first].map("{:,.0f} kg: ".format).astype("str")
        + rows["note"][first]
        + ". If another applies, give threshold_kg."
    )
    inventory.report(log, "warning", "thresholds to confirm", name, first, message)


def flag_categories(table: InputTable) -> None:
    typed = table.frame["hazard_category"]
    unreadable = [text for text in typed.dropna().unique() if read_categories(text) is None]
    advice = "is not a list of Seveso categories. Write them as H2, P5c, E1, or write none."
    table.flag("hazard_category", typed.isin(unreadable), advice)

"""A stock for each site that has no inventory: what the register names or its sector holds, in the amount
that like sites hold."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...expectations.inputs import INVENTORY
from ..chemicals.catalogue import reference_table
from ..chemicals.stock import Stock, take_stock
from ..read.tables.study_tables import empty_table
from ..study.identifiers import among, stacked
from ..study.issues import IssueLog
from ..study.study_file import Study
from ..validate.inputs import Inputs
from ..words.reasons import because
from .industries import all_naics, groups_of
from .named import names_in
from .rates import threshold_kg

ID, ANY = "establishment_id", "any"
ERROR = 10
"""Taken as the 5th and 95th percentiles of an estimate's error. In the US, 86% lay within it."""
ENOUGH_SITES = 3
_ASSUMED_KG = 10_000
_USUAL_SHARE = 0.5
_WIDEST_FOR_A_SECTOR = 2
"""All of manufacturing says nothing of what one factory holds."""
_ANY_WIDE = 9


def estimate_stock(inputs: Inputs, study: Study) -> Stock:
    """Its `held` also has each row's `estimate_basis`, and whether the register `named` it."""
    sites, stock = inputs.placed, inputs.stock
    sites = sites[
        ~among(sites.index, stock.held[ID])
        & ~among(sites.index, inputs.stock_rated)
        & (sites["in_operation"] != "no")
    ]
    sites = sites[["chemicals", "sector"]].dropna(how="all").rename_axis(ID).reset_index()
    if sites.empty:
        return inputs.estimated
    cells = {cell: names_in(cell, inputs.catalogue) for cell in sites["chemicals"].dropna().unique()}
    named = sites.assign(name=sites["chemicals"].map(cells)).explode("name").astype({"name": "str"})
    unnamed, named = named[named["name"].isna()], named.dropna(subset="name")
    groups = groups_of(inputs.placed["sector"], all_naics(study, inputs))
    shipped = reference_table("us_stocks")
    shipped = shipped[among(shipped["group"], groups["group"]) | (shipped["group"] == ANY)]

    names = pd.Index(sorted({*named["name"], *shipped["name"][shipped["group"] != ANY]}), dtype="str")
    blank = _blank_stock(names, inputs)
    materials = stacked([stock.materials, blank.materials]).reset_index(drop=True)
    material = pd.Series(blank.held["material"].to_numpy() + len(stock.materials), names)
    typical = stacked(
        [
            typical_stocks(stock, inputs.placed["sector"], groups).assign(own=True),
            shipped.drop(columns="name").assign(own=False, material=shipped["name"].map(material)),
        ]
    )
    named = named.assign(material=named["name"].map(material).astype(int))
    wanted = stacked([named, unnamed.merge(_usual(typical, groups, materials), on="sector")])
    wanted["substance"] = substance_keys(materials).to_numpy()[wanted["material"]]
    rows = _weighed(wanted.drop_duplicates([ID, "substance"]), typical, groups).sort_values([ID, "substance"])

    of_rows = materials.take(rows["material"])
    kg = rows["median_kg"].fillna(_ASSUMED_KG).to_numpy()
    held = pd.DataFrame(
        {
            ID: rows[ID].array,
            "material": rows["material"].to_numpy(),
            "inventory_row": np.arange(len(rows)) + 1,
            "substance_kg": kg,
            "quantity_kg": kg * 100 / of_rows["strength_pct"].to_numpy(),
            "vessel_share": 1.0,
        }
    )
    held = held.reindex(columns=stock.held.columns).astype({"scenario": "str", "store": "str"})
    held["estimate_basis"], held["named"] = _basis(rows).array, rows["name"].notna().to_numpy()
    return replace(stock, materials=materials, held=held)


def substance_keys(materials: pd.DataFrame) -> pd.Series:
    """A solution is held in other amounts than the pure substance."""
    return materials["chemical"].str.casefold() + np.where(
        materials["state"] == "solution", ", dissolved", ""
    )


def typical_stocks(stock: Stock, sectors: pd.Series, groups: pd.DataFrame) -> pd.DataFrame:
    """For each `group` of industries (and ANY) and `substance`: the `sites` that hold it, their `share` of
    the group's, their `median_kg`, and a `material` that it is held as."""
    held = stock.held[stock.held["substance_kg"] > 0]
    key, keys = pd.factorize(substance_keys(stock.materials), sort=True)
    site, ids = pd.factorize(held[ID])
    lots = pd.DataFrame({"site": site, "key": key[held["material"]], "kg": held["substance_kg"].to_numpy()})
    lots = lots.groupby(["site", "key"], as_index=False)["kg"].sum()
    owners = sectors.reindex(ids).rename_axis(None).reset_index(drop=True).rename_axis("site").reset_index()
    owners = stacked([owners.merge(groups, on="sector"), owners.assign(group=ANY)])[
        ["site", "group"]
    ].dropna()
    owners["group"] = owners["group"].astype("category")
    found = (
        lots.merge(owners, on="site").groupby(["group", "key"])["kg"].agg(sites="size", median_kg="median")
    )
    found = found.reset_index().astype({"group": "str"})
    found["share"] = found["sites"] / owners["group"].value_counts().reindex(found["group"]).to_numpy()
    # The commonest form stands for a substance, and of equals the first in the stock's own order.
    forms = held["material"].value_counts(sort=False).sort_values(ascending=False, kind="stable").index
    first = pd.Series(forms, key[forms]).groupby(level=0).first()
    return found.assign(substance=keys.take(found["key"]), material=found.pop("key").map(first))


def _blank_stock(names: pd.Index, inputs: Inputs) -> Stock:
    """A kilogram of each, read as an inventory's rows are."""
    table = empty_table(INVENTORY)
    frame = table.frame.reindex(range(len(names)))
    frame = frame.assign(
        row=frame.index + 1, chemical=names.array, quantity=1.0, unit="kg", container_unit="kg"
    )
    return take_stock(
        replace(table, frame=frame, others=frame[[]]), inputs.catalogue, inputs.regulation, IssueLog()
    )


def _by_preference(options: pd.DataFrame, count: pd.Series) -> pd.DataFrame:
    """Enough like sites of the study's own come first, then the US's, then a few of the study's. In each,
    the narrowest industry does. Sites of any industry come after all those."""
    source = np.select([~options["own"], count >= ENOUGH_SITES], [1, 0], 2)
    options = options.assign(choice=1000 * (options["group"] == ANY) + 100 * source + options["wide"])
    return options.sort_values(["choice", "sites", "group"], ascending=[True, False, True], kind="stable")


def _usual(typical: pd.DataFrame, groups: pd.DataFrame, materials: pd.DataFrame) -> pd.DataFrame:
    """For each `sector`, the `material`s that half its like sites hold, and the commonest hazardous one."""
    options = groups[["sector", "group", "wide"]][groups["wide"] <= _WIDEST_FOR_A_SECTOR].merge(
        typical, on="group"
    )
    options = _by_preference(options, (options["sites"] / options["share"]).round())
    options = options[options["choice"] == options.groupby("sector")["choice"].transform("min")]
    options = options.astype({"material": int})
    options["ratio"] = options["median_kg"] / threshold_kg(materials).to_numpy()[options["material"]]
    hazardous = options.dropna(subset="ratio").sort_values(["share", "ratio", "substance"], kind="stable")
    commonest = options.index.isin(hazardous.drop_duplicates("sector", keep="last").index)
    return options.loc[commonest | (options["share"] >= _USUAL_SHARE), ["sector", "material"]]


def _weighed(wanted: pd.DataFrame, typical: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """With the median of the sites that are most like each."""
    keys = ["sector", "substance"]
    pairs = wanted[keys].drop_duplicates()
    options = stacked(
        [pairs.merge(groups[["sector", "group", "wide"]]), pairs.assign(group=ANY, wide=_ANY_WIDE)]
    )
    options = options.merge(typical, on=["group", "substance"])
    best = _by_preference(options, options["sites"]).drop_duplicates(keys)
    return wanted.merge(best[[*keys, "group", "own", "sites", "median_kg"]], "left", keys).reset_index(
        drop=True
    )


def _basis(rows: pd.DataFrame) -> pd.Series:
    where = pd.Series(np.where(rows["own"].eq(True), "study", "us"), rows.index)
    code = "median_of_" + where + np.where(rows["group"] == ANY, "", "_industry")
    amount = because(None, code, count=rows["sites"], industry=rows["group"])
    amount = amount.fillna(because(rows["sites"].isna(), "amount_assumed"))
    source = pd.Series(np.where(rows["name"].notna(), "named_in_register", "usual_in_sector"), rows.index)
    return because(None, source, amount=amount)

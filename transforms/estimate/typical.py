"""What like sites hold, and how much of it."""

import numpy as np
import pandas as pd

from ..chemicals.stock import Stock
from ..study.identifiers import stacked
from .rates import threshold_kg

ID, ANY = "establishment_id", "any"
ENOUGH_SITES = 3
_USUAL_SHARE = 0.5
_WIDEST_FOR_A_SECTOR = 2
"""All of manufacturing says nothing of what one factory holds."""
_ANY_WIDE = 9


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


def _by_preference(options: pd.DataFrame, count: pd.Series) -> pd.DataFrame:
    """Enough like sites of the study's own come first, then the US's, then a few of the study's. In each,
    the narrowest industry does. Sites of any industry come after all those."""
    source = np.select([~options["own"], count >= ENOUGH_SITES], [1, 0], 2)
    options = options.assign(choice=1000 * (options["group"] == ANY) + 100 * source + options["wide"])
    return options.sort_values(["choice", "sites", "group"], ascending=[True, False, True], kind="stable")


def usual_materials(typical: pd.DataFrame, groups: pd.DataFrame, materials: pd.DataFrame) -> pd.DataFrame:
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


def with_medians(wanted: pd.DataFrame, typical: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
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

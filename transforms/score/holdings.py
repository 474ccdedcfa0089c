"""What each establishment holds, against the regulation."""

import numpy as np
import pandas as pd

from ..chemicals.bases import rests_on
from ..study.identifiers import among, positions
from ..validate.inputs import Inputs
from ..words.reasons import because
from .sums import Sums, highest, in_words

SEVERE_KG = 5000
"""The threshold that unknown stock may have at worst: that of Seveso's most toxic category."""


def sum_holdings(inputs: Inputs, sums: Sums) -> pd.DataFrame:
    """For each placed establishment: `stocked`, `rated` (by a survey), `hinted` (it has an estimated stock or
    assessed releases), `listed_kg`, `over` (substances at their threshold), the largest `ratio` with its
    `ratio_detail`, and the most that it may hold besides: `unknown_kg`, with `unknown_over`
    substances at a threshold. Hazardous stock that the law does not list counts by its screening one."""
    sites, stock, (terms, totals) = inputs.placed, inputs.stock, sums
    materials, site = stock.materials, positions(stock.held["establishment_id"], sites.index)

    def by_site(at: object, values: object) -> np.ndarray:
        return np.bincount(np.asarray(at) + 1, np.asarray(values, dtype=float), len(sites) + 1)[1:]

    largest, own = highest(totals, "ratio", sites.index), terms[~terms["summed"]]
    detail = in_words(largest)
    open_to = (
        materials["listed"].isna()
        & materials["screening_threshold_kg"].isna()
        & (materials["hazard_category"] != "none")
    )
    unclassed = (materials["listed"] == 0) & materials["hazard_category"].isna()
    estimated = (
        rests_on(materials["threshold_kg_source"], "estimated", "assumed")
        | materials["screening_threshold_kg"].notna()
    )
    unknown = stock.of_rows(
        open_to | (unclassed & (~materials["identified"] | (materials["flammable"] == 1)))
    ) & (stock.held["substance_kg"] > 0)
    severe = pd.DataFrame({"site": site, "kg": stock.held["substance_kg"]})[unknown]
    severe = severe.groupby(["site", stock.of_rows(materials["chemical"])[unknown]]).sum().reset_index()
    return pd.DataFrame(
        {
            "stocked": by_site(site, np.ones(len(site))) > 0,
            "rated": among(sites.index, inputs.stock_rated),
            "hinted": among(sites.index, inputs.estimated.held["establishment_id"])
            | among(sites.index, inputs.scenarios["establishment_id"]),
            "listed_kg": by_site(own["site"], own["kg"]),
            "over": by_site(totals["site"], (totals["ratio"] >= 1) & ~totals["summed"]),
            "ratio": largest["ratio"].fillna(0),
            "ratio_detail": because(largest["screening"].eq(True), "by_screening", sum=detail).fillna(detail),
            "estimated": by_site(site, stock.of_rows(estimated)) > 0,
            "unknown_kg": np.where(
                sites["lost_inventory"] > 0, np.inf, by_site(site, stock.held["substance_kg"] * unknown)
            ),
            "unknown_over": np.where(
                sites["lost_inventory"] > 0, np.inf, by_site(severe["site"], severe["kg"] >= SEVERE_KG)
            ),
        }
    )

"""Missing and estimated facts, in order of how much of the top of the list each puts at stake."""

import numpy as np
import pandas as pd

from ...engines.arrays import settled
from ..reuse.spatial_work import SpatialWork
from .ahi_swings import ahi_swings
from .gap_swings import gap_swings
from .hca_swings import hca_swings
from .ranked import Ranked
from .swings import HIGHS, LOWS
from .unranked import set_aside, without_inventory

_ORDER = {
    "leverage": False,
    "surroundings": False,
    "people": False,
    "earliest_rank": True,
    "fact": True,
    "establishment_id": True,
}


def list_data_wanted(ranked: Ranked, spatial: SpatialWork) -> pd.DataFrame:
    """Try each fact at its best and its worst, for one site at a time."""
    # The first to name a fact describes it.
    swings = pd.concat([*gap_swings(ranked), *hca_swings(ranked), *ahi_swings(ranked)], ignore_index=True)
    unranked = pd.concat([set_aside(ranked), without_inventory(ranked, spatial)]).assign(sites=1)
    unranked["leverage"] = _worth(unranked["earliest_rank"], ranked)
    table = pd.concat([_by_fact(_placed(swings, ranked), ranked), unranked])
    table["leverage"] = settled(table["leverage"].round(12), 6)
    table = table.sort_values(list(_ORDER), ascending=list(_ORDER.values()), ignore_index=True)
    return table.assign(rank=table.index + 1)


def _worth(rank: pd.Series, ranked: Ranked) -> pd.Series:
    """Of a place in the list: 1 for the first, a half just past the top, and 0 for none."""
    top = ranked.study.uncertainty.top
    return (top / (top + rank.astype(float) - 1)).fillna(0)


def _placed(swings: pd.DataFrame, ranked: Ranked) -> pd.DataFrame:
    """One row for each site and fact that can move one of its indices, with the ranks that it may take."""
    how = (
        dict.fromkeys(["detail", "chemical", "shared"], "first")
        | dict.fromkeys(LOWS, "min")
        | dict.fromkeys([*HIGHS, "intolerable"], "max")
    )
    swings = swings.groupby(["kind", "fact", "site"], as_index=False).agg(how)
    site = swings["site"].to_numpy()
    now, intolerable = ranked.indices[:, site], ranked.top[2, site]
    low = np.fmin(swings[LOWS].to_numpy(dtype=float).T, now)
    high = np.fmax(swings[HIGHS].to_numpy(dtype=float).T, now)
    may_be_intolerable = intolerable | swings["intolerable"].to_numpy(dtype=bool)
    ranks = [
        ranked.rank_with(site, high, may_be_intolerable),
        ranked.sites["priority_rank"].to_numpy(dtype=float)[site],
        ranked.rank_with(site, low, intolerable),
    ]
    swings["earliest_rank"], swings["latest_rank"] = np.fmin.reduce(ranks), np.fmax.reduce(ranks)
    swings["leverage"] = _worth(swings["earliest_rank"], ranked) - _worth(swings["latest_rank"], ranked)
    return swings[(low < high).any(axis=0) | (may_be_intolerable != intolerable)]


def _by_fact(swings: pd.DataFrame, ranked: Ranked) -> pd.DataFrame:
    fact = swings.groupby(["kind", "fact", swings["site"].mask(swings["shared"], -1)]).ngroup()
    totals = swings.groupby(fact)["leverage"].agg(["sum", "size"])
    most_moved = swings.assign(fact_number=fact).sort_values("leverage", ascending=False, kind="stable")
    table = most_moved.drop_duplicates("fact_number").set_index("fact_number")
    table["leverage"], table["sites"] = totals["sum"], totals["size"]
    table["establishment_id"] = pd.Series(ranked.ids.take(table["site"]), table.index).where(
        table["sites"] == 1
    )
    return table

"""Missing and estimated facts, in order of how much of the top of the list each puts at stake."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from ...engines.arrays import settled
from ..reuse.by_site import stacked
from ..reuse.spatial_work import SpatialWork
from ..score.screening import indices_of, top_classes
from .ahi_swings import ahi_swings
from .gap_swings import gap_swings
from .hca_swings import hca_swings
from .ranked import Ranked
from .scored import Scored
from .swings import HIGHS, LOWS, about_layers
from .unranked import set_aside, without_inventory

_TEXTS = ["kind", "fact", "detail", "chemical"]
_ORDER = {
    "leverage": False,
    "surroundings": False,
    "people": False,
    "earliest_rank": True,
    "fact": True,
    "establishment_id": True,
}


class OpenFacts(NamedTuple):
    """Of one block. A `site` is a position in the whole study."""

    swings: pd.DataFrame
    """One row for each site and fact that can move one of its indices."""
    unstocked: pd.DataFrame
    short_layers: dict[str, set[str]]
    """For each kind, those that do not cover some site."""


def open_facts(scored: Scored, spatial: SpatialWork) -> OpenFacts:
    """Try each fact at its best and its worst, for one site at a time."""
    # The first to name a fact describes it.
    swings = pd.concat([*gap_swings(scored), *hca_swings(scored), *ahi_swings(scored)], ignore_index=True)
    how = (
        dict.fromkeys(["detail", "chemical", "shared"], "first")
        | dict.fromkeys(LOWS, "min")
        | dict.fromkeys([*HIGHS, "intolerable"], "max")
    )
    swings = swings.groupby(["kind", "fact", "site"], as_index=False).agg(how)
    site = swings["site"].to_numpy()
    now, intolerable = indices_of(scored.sites)[:, site], top_classes(scored.sites)[0][2, site]
    low = np.fmin(swings[LOWS].to_numpy(dtype=float).T, now)
    high = np.fmax(swings[HIGHS].to_numpy(dtype=float).T, now)
    swings[LOWS], swings[HIGHS], swings["site"] = low.T, high.T, scored.first + site
    swings = swings[(low < high).any(axis=0) | (swings["intolerable"].to_numpy(dtype=bool) & ~intolerable)]
    short = {
        kind: {name for names in found["layers_not_covering"].dropna().unique() for name in names.split(", ")}
        for kind, found in scored.scores.receptors.items()
    }
    return OpenFacts(
        swings.astype(dict.fromkeys(_TEXTS, "category")), without_inventory(scored, spatial), short
    )


def list_data_wanted(ranked: Ranked, blocks: list[OpenFacts]) -> pd.DataFrame:
    """Put the open facts in order."""
    swings = pd.concat([block.swings.drop(columns=_TEXTS) for block in blocks], ignore_index=True)
    for name in _TEXTS:
        swings[name] = union_categoricals([block.swings[name] for block in blocks])
    table = _by_fact(_placed(swings, ranked), ranked).astype(dict.fromkeys(_TEXTS, "str"))
    for kind in blocks[0].short_layers:
        short = set().union(*(block.short_layers[kind] for block in blocks))
        rows = (table["kind"] == "layer") & (table["fact"] == kind)
        table.loc[rows, ["fact", "detail"]] = about_layers(kind, short)

    unstocked = stacked([block.unstocked for block in blocks])
    worst = np.array(np.broadcast_arrays(unstocked["surroundings"].to_numpy(), np.inf, np.nan))
    earliest = ranked.rank_with(unstocked["site"].to_numpy(), worst, np.zeros(len(unstocked), dtype=bool))
    unranked = pd.concat([set_aside(ranked.sites), unstocked.assign(earliest_rank=earliest)])
    table = pd.concat(
        [table, unranked.assign(sites=1, leverage=_worth(unranked["earliest_rank"], ranked).array)]
    )
    table["leverage"] = settled(table["leverage"].round(12), 6)
    table = table.sort_values(list(_ORDER), ascending=list(_ORDER.values()), ignore_index=True)
    return table.assign(rank=table.index + 1)


def _worth(rank: pd.Series, ranked: Ranked) -> pd.Series:
    """Of a place in the list: 1 for the first, a half just past the top, and 0 for none."""
    top = ranked.study.uncertainty.top
    return (top / (top + rank.astype(float) - 1)).fillna(0)


def _placed(swings: pd.DataFrame, ranked: Ranked) -> pd.DataFrame:
    """With the ranks that each site may take."""
    site, (low, high) = swings["site"].to_numpy(), (swings[ends].to_numpy().T for ends in (LOWS, HIGHS))
    intolerable = ranked.top[2, site]
    may_be_intolerable = intolerable | swings["intolerable"].to_numpy(dtype=bool)
    ranks = [
        ranked.rank_with(site, high, may_be_intolerable),
        ranked.sites["priority_rank"].to_numpy(dtype=float)[site],
        ranked.rank_with(site, low, intolerable),
    ]
    swings["earliest_rank"], swings["latest_rank"] = np.fmin.reduce(ranks), np.fmax.reduce(ranks)
    swings["leverage"] = _worth(swings["earliest_rank"], ranked) - _worth(swings["latest_rank"], ranked)
    return swings.drop(columns=[*LOWS, *HIGHS])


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

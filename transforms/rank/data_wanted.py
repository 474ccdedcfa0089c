"""Missing and estimated facts, in order of how much of the top of the list each puts at stake."""

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from ...engines.arrays import settled
from ..appraise.open_facts import ENDS, TEXTS, OpenFacts
from ..appraise.unranked import set_aside
from ..study.identifiers import stacked
from ..words.reasons import mention, numbered, worded
from ..words.wording import Reason
from .ranked import Ranked

_ORDER = {
    "leverage": False,
    "surroundings": False,
    "people": False,
    "earliest_rank": True,
    "spelled": True,
    "establishment_id": True,
}


def list_data_wanted(ranked: Ranked, blocks: list[OpenFacts]) -> pd.DataFrame:
    """Put the open facts in order."""
    swings = pd.concat([block.swings.drop(columns=TEXTS) for block in blocks], ignore_index=True)
    for name in TEXTS:
        swings[name] = union_categoricals([block.swings[name] for block in blocks])
    table = _by_fact(_placed(swings, ranked), ranked).astype(dict.fromkeys(TEXTS, "str"))
    for kind in blocks[0].short_layers:
        if short := sorted(set().union(*(block.short_layers[kind] for block in blocks))):
            wider = Reason("want_wider_layers", kind=kind, layers=tuple(short)), Reason("layers_too_small")
            table.loc[mention(table["fact"], Reason(f"want_{kind}_layer")), ["fact", "detail"]] = wider

    unstocked = stacked([block.unstocked for block in blocks])
    # With nothing to go on, a site may be the first.
    unranked = pd.concat([set_aside(ranked.sites), unstocked]).assign(earliest_rank=1, sites=1, leverage=1.0)
    table = pd.concat([table, unranked])
    table["leverage"] = settled(table["leverage"].round(12), 6)
    # Facts that matter equally stand in the order of the alphabet.
    table["spelled"] = worded(table["fact"])
    table = table.sort_values(list(_ORDER), ascending=list(_ORDER.values()), ignore_index=True)
    return table.assign(rank=table.index + 1)


def _worth(rank: pd.Series, ranked: Ranked) -> pd.Series:
    """Of a place in the list: 1 for the first, a half just past the top, and 0 for none."""
    top = ranked.study.uncertainty.top
    return (top / (top + rank.astype(float) - 1)).fillna(0)


def _placed(swings: pd.DataFrame, ranked: Ranked) -> pd.DataFrame:
    """With the ranks that each site may take."""
    site = swings["site"].to_numpy()
    ranks = [ranked.rank_with(site, swings[end].to_numpy()) for end in ENDS]
    ranks.append(ranked.sites["priority_rank"].to_numpy(dtype=float)[site])
    swings["earliest_rank"], swings["latest_rank"] = np.fmin.reduce(ranks), np.fmax.reduce(ranks)
    swings["leverage"] = _worth(swings["earliest_rank"], ranked) - _worth(swings["latest_rank"], ranked)
    return swings.drop(columns=ENDS)


def _by_fact(swings: pd.DataFrame, ranked: Ranked) -> pd.DataFrame:
    fact = swings.groupby([numbered(swings["fact"]), swings["site"].mask(swings["shared"], -1)]).ngroup()
    totals = swings.groupby(fact)["leverage"].agg(["sum", "size"])
    most_moved = swings.assign(fact_number=fact).sort_values("leverage", ascending=False, kind="stable")
    table = most_moved.drop_duplicates("fact_number").set_index("fact_number")
    table["leverage"], table["sites"] = totals["sum"], totals["size"]
    table["establishment_id"] = pd.Series(ranked.ids.take(table["site"]), table.index).where(
        table["sites"] == 1
    )
    return table

"""The missing and estimated facts that could move each site's indices."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..score.screening import indices_of, top_classes
from ..words.reasons import numbered
from .ahi_swings import ahi_swings
from .gap_swings import gap_swings
from .hca_swings import hca_swings
from .scored import Scored
from .swings import HIGHS, LOWS
from .unranked import without_inventory

TEXTS = ["kind", "chemical"]


class OpenFacts(NamedTuple):
    """Of one block. A `site` is a position in the whole study."""

    swings: pd.DataFrame
    """One row for each site and fact that can move one of its indices."""
    unstocked: pd.DataFrame
    short_layers: dict[str, set[str]]
    """For each kind, those that do not cover some site."""


def open_facts(scored: Scored, people: pd.Series) -> OpenFacts:
    """Try each fact at its best and its worst, for one site at a time.

    `people` are those near the sites that are `lacking_stock`.
    """
    # The first to name a fact describes it.
    swings = pd.concat([*gap_swings(scored), *hca_swings(scored), *ahi_swings(scored)], ignore_index=True)
    how = (
        dict.fromkeys(["kind", "fact", "detail", "chemical", "shared"], "first")
        | dict.fromkeys(LOWS, "min")
        | dict.fromkeys([*HIGHS, "intolerable"], "max")
    )
    swings = swings.groupby([numbered(swings["fact"]), "site"]).agg(how).reset_index("site")
    site = swings["site"].to_numpy()
    now, intolerable = indices_of(scored.sites)[:, site], top_classes(scored.sites)[2, site]
    low = np.fmin(swings[LOWS].to_numpy(dtype=float).T, now)
    high = np.fmax(swings[HIGHS].to_numpy(dtype=float).T, now)
    swings[LOWS], swings[HIGHS], swings["site"] = low.T, high.T, scored.first + site
    swings = swings[(low < high).any(axis=0) | (swings["intolerable"].to_numpy(dtype=bool) & ~intolerable)]
    short = {
        kind: {name for names in found["layers_not_covering"].dropna().unique() for name in names.split(", ")}
        for kind, found in scored.scores.receptors.items()
    }
    return OpenFacts(
        swings.astype(dict.fromkeys(TEXTS, "category")), without_inventory(scored, people), short
    )

"""The missing and estimated facts that could move each site's indices and priority."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..score.priority import score_with
from ..words.reasons import numbered
from .ahi_swings import ahi_swings
from .gap_swings import gap_swings
from .hca_swings import hca_swings
from .scored import Scored
from .swings import FIGURES, HIGHS, LOWS
from .unranked import without_inventory

ENDS = ["score_low", "score_high"]
TEXTS = ["kind", "chemical"]


class OpenFacts(NamedTuple):
    """Of one block. A `site` is a position in the whole study."""

    swings: pd.DataFrame
    """One row for each site and fact that can move one of its figures, with the ENDS of its score."""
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
    own = scored.priority.take(swings["site"])
    moves_an_index = (swings[LOWS].fillna(0).to_numpy() < swings[HIGHS].to_numpy()).any(axis=1)
    moves_an_index |= swings["intolerable"].to_numpy(dtype=bool) & (own["intolerable"] != 1).to_numpy()
    low, high = (
        dict(zip(FIGURES.values(), swings[ends].to_numpy(dtype=float).T, strict=True))
        for ends in (LOWS, HIGHS)
    )
    may_be_intolerable = own["intolerable"].to_numpy(dtype=bool) | swings["intolerable"].to_numpy(dtype=bool)
    swings = swings.drop(columns=[*LOWS, *HIGHS, "intolerable"]).assign(
        site=scored.first + swings["site"],
        score_low=np.fmin(score_with(own, **low), own["priority_score"].to_numpy()),
        score_high=np.fmax(
            score_with(own, **high, intolerable=may_be_intolerable), own["priority_score"].to_numpy()
        ),
    )
    swings = swings[(swings["score_low"] < swings["score_high"]).to_numpy() | moves_an_index]
    short = {
        kind: {name for names in found["layers_not_covering"].dropna().unique() for name in names.split(", ")}
        for kind, found in scored.scores.receptors.items()
    }
    return OpenFacts(
        swings.astype(dict.fromkeys(TEXTS, "category")), without_inventory(scored, people), short
    )

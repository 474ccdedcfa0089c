"""The sites that cannot be ranked. Any could be among the worst; what surrounds them says which matter."""

import numpy as np
import pandas as pd

from ...engines import hca
from ...engines.arrays import UNKNOWN
from ..reuse.spatial_work import SpatialWork
from ..score.hca import risk_of
from ..score.hca_factors import factor_levels, receptor_factors
from ..score.phrases import figures, joined, rows_lost
from ..spatial.receptors import HCA_KINDS
from .ranked import Ranked

_NEAR_M = 1000


def without_inventory(ranked: Ranked, spatial: SpatialWork) -> pd.DataFrame:
    """Each is tried with the highest ratings of stock and the highest AHI, whatever its survey says."""
    sites = np.flatnonzero(ranked.sites["status"] == "needs_data")
    ids, register = ranked.ids[sites], ranked.inputs.register.iloc[sites]
    receptors = {kind: ranked.scores.receptors[kind].loc[ids] for kind in HCA_KINDS}
    around = receptor_factors(ranked.inputs.survey.reindex(ids), receptors, ranked.study.hca)
    own = np.tile([UNKNOWN] * hca.ANSWERS + [hca.VERY_HIGH] * 2, (len(ids), 1))
    first, last = (np.hstack([own, factor_levels(around, end)]) for end in ("first", "last"))
    rating = risk_of(first, last, ranked.study.hca).rating
    indices = np.array([rating, np.full(len(ids), np.inf), np.full(len(ids), np.nan)])
    people = spatial.people_near(register, _NEAR_M).round()
    near = {
        kind: figures(receptors[kind]["nearest_distance_m"].round()) + f" m to {words}"
        for kind, words in (("water", "water"), ("buildings", "a sensitive building"))
    }
    detail = joined(
        figures(people) + f" people within {_NEAR_M / 1000:g} km",
        *near.values(),
        rows_lost(register["lost_inventory"], "inventory"),
    )
    return pd.DataFrame(
        {
            "kind": "inventory",
            "fact": "Its inventory",
            "establishment_id": ids,
            "earliest_rank": ranked.rank_with(sites, indices, np.zeros(len(ids), dtype=bool)),
            "detail": detail.fillna("its surroundings are unknown").array,
            "surroundings": rating,
            "people": people.to_numpy(),
        }
    )


def set_aside(ranked: Ranked) -> pd.DataFrame:
    reasons = ranked.sites["status_reason"][ranked.sites["status"] == "set_aside"]
    row = {"kind": "register", "fact": "A usable row in the register", "earliest_rank": 1}
    return pd.DataFrame(row | {"establishment_id": reasons.index, "detail": reasons.array})

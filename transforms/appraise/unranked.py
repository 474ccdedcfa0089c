"""The sites that cannot be ranked. Any could be among the worst; what surrounds them says which matter."""

import numpy as np
import pandas as pd

from ...engines import hca
from ...engines.arrays import UNKNOWN
from ..measure.receptors import HCA_KINDS
from ..score.hca import risk_of
from ..score.hca_factors import factor_levels, receptor_factors
from ..words.reasons import because, rows_lost, together
from ..words.wording import Reason
from .scored import Scored

NEAR_M = 1000


def lacking_stock(scored: Scored) -> pd.DataFrame:
    """Their rows of the register."""
    return scored.inputs.register[
        (scored.sites["status"] == "needs_data") & scored.sites["priority_score"].isna()
    ]


def without_inventory(scored: Scored, people: pd.Series) -> pd.DataFrame:
    """`surroundings` is each one's HCA rating with the highest ratings of stock, whatever its survey says."""
    register, ids, people = lacking_stock(scored), people.index, people.round()
    if ids.empty:
        return pd.DataFrame({"site": np.zeros(0, dtype=int), "surroundings": 0.0, "people": 0.0})
    receptors = {kind: scored.scores.receptors[kind].loc[ids] for kind in HCA_KINDS}
    around = receptor_factors(scored.inputs.survey.reindex(ids), receptors, scored.study.hca)
    own = np.tile([UNKNOWN] * hca.ANSWERS + [hca.VERY_HIGH] * 2, (len(ids), 1))
    first, last = (np.hstack([own, factor_levels(around, end)]) for end in ("first", "last"))
    rating = risk_of(first, last, scored.study.hca)[0].rating
    detail = together(
        because(None, "people_within", people=people, km=NEAR_M / 1000),
        because(None, "metres_to_water", metres=receptors["water"]["nearest_distance_m"].round()),
        because(None, "metres_to_building", metres=receptors["buildings"]["nearest_distance_m"].round()),
        rows_lost(register, "lost_inventory"),
    )
    return pd.DataFrame(
        {
            "kind": "inventory",
            "fact": Reason("want_inventory"),
            "establishment_id": ids,
            "site": scored.first + scored.positions(ids),
            "detail": detail.fillna(Reason("surroundings_unknown")),
            "surroundings": rating,
            "people": people.to_numpy(),
        }
    )


def set_aside(sites: pd.DataFrame) -> pd.DataFrame:
    reasons = sites["status_reason"][sites["status"] == "set_aside"]
    row = {"kind": "register", "fact": Reason("want_register_row"), "earliest_rank": 1}
    return pd.DataFrame(row | {"establishment_id": reasons.index, "detail": reasons})

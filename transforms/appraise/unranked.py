"""The sites that cannot be ranked. Any could be among the worst; what surrounds them says which matter."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ...engines import hca
from ...engines.arrays import UNKNOWN
from ..measure.reach import Ground, circles_at
from ..measure.receptors import HCA_KINDS
from ..score.hca import risk_of
from ..score.hca_factors import factor_levels, receptor_factors
from ..words.reasons import because, rows_lost, together, worded
from ..words.wording import Reason
from .scored import Scored

_NEAR_M = 1000
_COLUMNS = pa.schema(
    {
        "establishment_id": pa.string(),
        "detail": pa.string(),
        "surroundings": pa.float64(),
        "people": pa.float64(),
    }
)


def without_inventory(scored: Scored, ground: Ground) -> pa.Table:
    """`surroundings` is each one's HCA rating with the highest ratings of stock, whatever its survey says."""
    lacking = (scored.sites["status"] == "needs_data") & scored.sites["priority_score"].isna()
    if not lacking.any():
        return _COLUMNS.empty_table()
    register = scored.inputs.register[lacking]
    ids = register.index
    people = pd.Series(ground.people(circles_at(register, _NEAR_M))[0], ids).round()
    receptors = {kind: scored.scores.receptors[kind].loc[ids] for kind in HCA_KINDS}
    around = receptor_factors(scored.inputs.survey.reindex(ids), receptors, scored.study.hca)
    own = np.tile([UNKNOWN] * hca.ANSWERS + [hca.VERY_HIGH] * 2, (len(ids), 1))
    first, last = (np.hstack([own, factor_levels(around, end)]) for end in ("first", "last"))
    rating = risk_of(first, last, scored.study.hca)[0].rating
    detail = together(
        because(None, "people_within", people=people, km=_NEAR_M / 1000),
        because(None, "metres_to_water", metres=receptors["water"]["nearest_distance_m"].round()),
        because(None, "metres_to_building", metres=receptors["buildings"]["nearest_distance_m"].round()),
        rows_lost(register, "lost_inventory"),
    )
    columns = ids, worded(detail.fillna(Reason("surroundings_unknown"))), rating, people
    return pa.table([pa.array(each, from_pandas=True) for each in columns], _COLUMNS.names).cast(_COLUMNS)

"""What each establishment holds, against the regulation."""

import pandas as pd

from ...engines.arrays import settled
from ..chemicals.bases import rests_on
from ..study.identifiers import among
from ..validate.inputs import Inputs
from ..words.reasons import because


def sum_holdings(inputs: Inputs) -> pd.DataFrame:
    """For each placed establishment: `stocked`, `rated` (by a survey),
    `listed_kg`, `over` (substances at their threshold),
    the largest `ratio` with its `ratio_detail`, and `unknown` if it may hold more that is listed."""
    sites, rows = inputs.placed, inputs.stock.rows
    counted = rows[["establishment_id", "material", "counted_kg"]].merge(inputs.stock.totals, on="material")
    counted["ratio"] = counted["counted_kg"] / counted["threshold_kg"]
    totals = counted.groupby(["establishment_id", "summed", "of", "total"], as_index=False)["ratio"].sum()
    totals["ratio"] = settled(totals["ratio"])
    largest = totals.sort_values("ratio", ascending=False, kind="stable").drop_duplicates("establishment_id")
    largest = largest.set_index("establishment_id").reindex(sites.index)

    def by_site(values: pd.Series, table: pd.DataFrame) -> pd.Series:
        return values.groupby(table["establishment_id"]).sum().reindex(sites.index, fill_value=0)

    return pd.DataFrame(
        {
            "stocked": among(sites.index, rows["establishment_id"]),
            "rated": inputs.survey[["n_chem", "r_chem"]]
            .notna()
            .any(axis=1)
            .reindex(sites.index, fill_value=False),
            "listed_kg": by_site(rows["counted_kg"].where(rows["listed"] == 1, 0), rows),
            "over": by_site((totals["ratio"] >= 1) & ~totals["summed"], totals),
            "ratio": largest["ratio"].fillna(0),
            "ratio_detail": because(
                None, "ratio_of_" + largest["of"].astype("str"), name=largest["total"], ratio=largest["ratio"]
            ),
            "estimated": by_site(rests_on(rows["threshold_kg_source"], "estimated"), rows) > 0,
            "unknown": by_site(rows["listed"].isna() & (rows["substance_kg"] > 0), rows)
            + sites["lost_inventory"]
            > 0,
        }
    )

"""One row an establishment: its status, the three indices, and its place in the order of inspection."""

import numpy as np
import pandas as pd

from ...data.settings import Hca
from ...engines import ranking
from ...engines.arrays import Bools, Floats, settled
from ...engines.hca import class_breaks
from ...expectations.results import SCREENING
from ...expectations.results.screening import DISTANCE_KINDS
from ..issues import IssueLog
from ..validate.inputs import Inputs
from .hca import classes_of, report_classes
from .phrases import joined, rows_lost, when
from .results import Scores

_TOP_CLASSES = {
    "hca_class": ("high", "HCA high"),
    "ahi_class": ("catastrophe", "AHI catastrophe"),
    "eri_tolerability": ("intolerable", "ERI intolerable"),
}
_INDICES = {"hca_rating": "HCA", "ahi_uncapped": "AHI", "eri": "ERI"}


def describe_sites(inputs: Inputs, scores: Scores) -> pd.DataFrame:
    """The rows of `screening`, indexed by ID, with the register's other columns at the end.

    What depends on other sites is blank.
    """
    table = inputs.register
    for score in scores.sites:
        table = table.join(score)
    for kind in DISTANCE_KINDS:
        table[f"distance_{kind}_m"] = scores.receptors[kind]["nearest_distance_m"]
    table["rows_set_aside"] = table["lost_survey"] + table["lost_inventory"] + table["lost_releases"]
    _add_status(table, scores.excluded.reindex(table.index))
    table = table.reindex(columns=SCREENING.names[2:]).join(_carried(inputs.carried))
    return table.rename_axis("establishment_id")


def rank_sites(
    sites: pd.DataFrame, domino_group: pd.Series, settings: Hca, log: IssueLog
) -> tuple[pd.DataFrame, Floats]:
    """All of a study's sites with their classes and ranks, and the HCA's class breaks."""
    ratings = sites["hca_rating"]
    breaks = class_breaks(ratings, settings.classes)
    table = sites.assign(
        hca_class=classes_of(ratings, breaks), hca_rank=ranking.rank(ratings), domino_group=domino_group
    )
    report_classes(table["hca_class"][ratings.notna()], settings, log)
    _add_priority(table)
    return table, breaks


def in_order_of_priority(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.reset_index().sort_values("priority_rank", kind="stable", ignore_index=True)


def _add_status(table: pd.DataFrame, excluded: pd.Series) -> None:
    unrated = table["hca_rating"].isna()
    table["status"] = np.select(
        [table["fault"].notna(), excluded.notna(), unrated],
        ["set_aside", "out_of_scope", "needs_data"],
        "scored",
    )
    unknown = table["unknown_factors"].fillna(0).astype(int)
    lacks = joined(
        when(unrated, "no usable inventory, and no n_chem or r_chem in a survey"),
        rows_lost(table["lost_survey"], "survey"),
        rows_lost(table["lost_inventory"], "inventory"),
        rows_lost(table["lost_releases"], "scenario, consequence or judgement"),
        when(unknown > 0, unknown.astype("str") + " of the 18 HCA factors unknown"),
    )
    table["status_reason"] = table["fault"].fillna(excluded).fillna(lacks)
    for index in ("ahi", "eri"):
        table[f"{index}_reason"] = table[f"{index}_reason"].mask(
            table["status"].isin(["set_aside", "out_of_scope"]), table["status"].str.replace("_", " ")
        )


def top_classes(table: pd.DataFrame) -> tuple[Bools, pd.Series]:
    """Whether each index is in its top class, shaped (indices, sites), and the same in words."""
    top = {label: table[column] == value for column, (value, label) in _TOP_CLASSES.items()}
    classes = joined(*(when(holds, label) for label, holds in top.items()), separator=", ")
    return np.array(list(top.values())), classes.fillna("no index in its top class")


def priority_score(table: pd.DataFrame) -> pd.Series:
    """What `priority_rank` is the rank of."""
    score = ranking.priority_score(ranking.percentile(indices_of(table)), top_classes(table)[0])
    return pd.Series(settled(score), table.index)


def indices_of(table: pd.DataFrame) -> Floats:
    """The HCA, AHI and ERI as they are ranked, shaped (3, sites)."""
    return table[list(_INDICES)].to_numpy(dtype=float).T


def _add_priority(table: pd.DataFrame) -> None:
    top, classes = top_classes(table)
    table["priority_rank"], mean = ranking.priority(indices_of(table), top)
    known = joined(
        *(when(table[column].notna(), label) for column, label in _INDICES.items()), separator=", "
    )
    percentile = pd.Series(mean, table.index).round().astype("Int64").astype("str")
    table["priority_reason"] = classes + "; mean percentile " + percentile + " (" + known + ")"


def _carried(columns: pd.DataFrame) -> pd.DataFrame:
    """SQL and GeoPackage names ignore case, so a header that would clash is marked."""
    taken = {name.casefold() for name in (*SCREENING.names, "geometry", "geom", "fid")}
    names = []
    for name in columns:
        while name.casefold() in taken:
            name += " (register)"
        taken.add(name.casefold())
        names.append(name)
    return columns.set_axis(names, axis=1)

"""One row an establishment: its status and its three indices."""

import numpy as np
import pandas as pd

from ...engines.arrays import Bools, Floats
from ...expectations.results import SCREENING
from ...expectations.results.screening import DISTANCE_KINDS
from ..validate.inputs import Inputs
from ..words.columns import joined, rows_lost, when
from .results import Scores

_TOP_CLASSES = {
    "hca_class": ("high", "HCA high"),
    "ahi_class": ("catastrophe", "AHI catastrophe"),
    "eri_tolerability": ("intolerable", "ERI intolerable"),
}
INDICES = {"hca_rating": "HCA", "ahi_uncapped": "AHI", "eri": "ERI"}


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


def indices_of(table: pd.DataFrame) -> Floats:
    """The HCA, AHI and ERI as they are ranked, shaped (3, sites)."""
    return table[list(INDICES)].to_numpy(dtype=float).T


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

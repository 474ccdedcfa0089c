"""Rows that are about the same establishment: copies in the register, and visits in the survey."""

import pandas as pd
import shapely

from ...expectations.inputs import SURVEY
from ..read.tables.input_table import InputTable
from ..study.issues import IssueLog


def collapse_copies(register: InputTable, log: IssueLog) -> InputTable:
    """The register without the rows that repeat an earlier one exactly."""
    frame = register.frame
    shared = frame["establishment_id"].duplicated(keep=False) & frame["establishment_id"].notna()
    content = pd.concat([frame[register.declared.names], register.others], axis=1, ignore_index=True)[shared]
    if register.geometry is not None:
        content["geometry"] = shapely.to_wkb(register.geometry[shared].to_numpy())
    for name in register.problems:
        content[name] = pd.Series(register.problems[name])[shared]
    copy = content.duplicated().reindex(frame.index, fill_value=False)
    message = "This row repeats an earlier one exactly, and counts once. Delete it."
    register.report(log, "warning", "register rows repeated", "establishment_id", copy, message)
    return register.without(copy) if copy.any() else register


def flag_rival_visits(survey: InputTable) -> None:
    """Where an establishment's latest visit cannot be told, the rows in doubt are flagged."""
    frame = survey.frame[survey.frame["establishment_id"].duplicated(keep=False)]
    if frame.empty:
        return
    visits = frame[_answered(frame)].drop_duplicates(SURVEY.names)
    site, day = visits["establishment_id"], visits["surveyed_on"]
    latest = day.groupby(site).transform("max")
    undated = day.isna() & site.duplicated(keep=False)
    tied = (day == latest) & visits.duplicated(["establishment_id", "surveyed_on"], keep=False)

    def with_copies(chosen: pd.Series) -> pd.Index:
        if not chosen.any():
            return frame.index[:0]
        group = frame.groupby(SURVEY.names, dropna=False).ngroup()
        return frame.index[group.isin(group[chosen.index[chosen]]) & frame["establishment_id"].notna()]

    survey.flag(
        "establishment_id",
        with_copies(undated),
        "has another survey row, and this one has no date. Give each its surveyed_on, or keep one.",
    )
    survey.flag(
        "surveyed_on",
        with_copies(tied),
        "is also the date of another, different row of this establishment. Keep one.",
    )


def report_future_visits(survey: InputTable, log: IssueLog) -> None:
    future = survey.frame["surveyed_on"] > pd.Timestamp.now() + pd.Timedelta(days=1)
    message = "This date is in the future, so its visit counts as the latest. Check it."
    survey.report(log, "warning", "dates in the future", "surveyed_on", future, message)


def latest_visits(rows: pd.DataFrame, set_aside: pd.DataFrame) -> pd.DataFrame:
    """Each establishment's latest row that says anything, indexed by establishment.

    Where a later visit is set aside, the answers are unknown: an earlier one does not stand in.
    """
    later = set_aside.groupby("establishment_id")["surveyed_on"].max().reindex(rows["establishment_id"])
    ordered = rows[_answered(rows) & ~(rows["surveyed_on"] < later.to_numpy())].sort_values(
        ["surveyed_on", "row"], na_position="first"
    )
    return ordered.drop_duplicates("establishment_id", keep="last").set_index("establishment_id")


def _answered(frame: pd.DataFrame) -> pd.Series:
    return frame[list(SURVEY.needs[0])].notna().any(axis=1)

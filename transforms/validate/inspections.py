"""The record of inspections: one row a visit, from its tables and from the register."""

import pandas as pd

from ...expectations.vocabularies import OUTCOME
from ..read.tables.input_table import InputTable
from ..study.issues import IssueLog
from ..study.language import marked, tr
from ..study.today import Today
from ..words.columns import joined, levels, words
from .accidents import flag_future, in_the_future

_VISIT = ["establishment_id", "inspected_on"]
_NO_VISITS = pd.DataFrame(columns=[*_VISIT, "outcome", "findings"], dtype="str").astype(
    {_VISIT[1]: "datetime64[s]"}
)
_MOST_FINDINGS = 8
_SAME_VISIT = pd.Timedelta(days=31)
"""A register's date so soon after a recorded visit is likely that of its report, and follows nothing up."""
# A word that cannot be read may hide a finding, so it outranks `compliant`, and leaves the outcome unknown.
_UNREAD = 0.5


def check_inspections(table: InputTable, today: Today, log: IssueLog) -> None:
    """A visit counts though its outcome cannot be read."""
    if table.frame.empty:
        return
    flag_future(table, "inspected_on", today)
    outcome = table.frame["outcome"]
    unread = (outcome.notna() & ~outcome.isin(OUTCOME.values)) | pd.notna(table.problems.pop("outcome", None))
    message = tr(
        "This is not an outcome. The visit counts, but no finding of it will be followed up. Write compliant,"
        ' minor or serious, or map it under [{table}.values], as "your word" = "serious".',
        table=table.declared.name,
    )
    table.report(log, "warning", marked("outcomes not read"), "outcome", unread, message)
    # The inspector can read the word, though we cannot.
    table.frame["findings"] = joined(outcome.where(unread), table.frame["findings"], separator=": ")
    table.frame["outcome"] = outcome.mask(unread)
    table.frame["unread"] = unread


def check_last_visits(register: InputTable, today: Today, log: IssueLog) -> None:
    """A faulty date takes no site off the list."""
    days, reasons = register.frame["last_inspected_on"], register.problems.pop("last_inspected_on", None)
    faulty = in_the_future(days, today) | pd.notna(reasons)
    message = tr(
        "This is not a past date that can be read, so it counts as no visit. Write it as 2026-04-03, or set"
        ' date_order = "dmy" or "mdy" under [establishments].'
    )
    register.report(log, "warning", marked("last visits not read"), "last_inspected_on", faulty, message)
    register.frame["last_inspected_on"], register.frame["last_visit_unread"] = days.mask(faulty), faulty


def unread_rows(register: pd.DataFrame, *tables: pd.DataFrame) -> pd.Series:
    """For each site, its rows of the record that are set aside, or that passed and are not wholly read."""
    count = register["lost_inspections"] + register["last_visit_unread"]
    for rows in (rows for rows in tables if len(rows)):
        count += rows["establishment_id"][rows["unread"]].value_counts().reindex(register.index, fill_value=0)
    return count


def settle_visits(register: pd.DataFrame, *tables: pd.DataFrame) -> pd.DataFrame:
    """Of the rows that passed, in order of site and day."""
    last, tables = register["last_inspected_on"].dropna(), tuple(rows for rows in tables if len(rows))
    if last.empty and not tables:
        return _NO_VISITS
    for rows in tables:
        recorded = rows.groupby(_VISIT[0])[_VISIT[1]].max().reindex(last.index)
        last = last[~(last - recorded).between(pd.Timedelta(0), _SAME_VISIT)]
    own = last.rename("inspected_on").rename_axis(_VISIT[0]).reset_index().assign(unread=False)
    rows = pd.concat([_NO_VISITS.assign(unread=False), *tables, own], ignore_index=True)
    rows["level"] = pd.Series(levels(rows["outcome"], OUTCOME), dtype=float).mask(rows["unread"], _UNREAD)
    rows = rows[rows["level"] == rows.groupby(_VISIT)["level"].transform("max")]
    said = rows.dropna(subset="findings").drop_duplicates([*_VISIT, "findings"]).sort_values("findings")
    said = said.groupby(_VISIT).head(_MOST_FINDINGS)
    findings = ("; " + said["findings"]).groupby([said[name] for name in _VISIT]).sum().str.slice(2)
    visits = rows.drop_duplicates(_VISIT).sort_values(_VISIT, ignore_index=True)
    known = visits["level"].mask(visits["level"] == _UNREAD, -1).astype(int)
    return visits[_VISIT].assign(outcome=words(known, OUTCOME, visits.index)).join(findings, on=_VISIT)

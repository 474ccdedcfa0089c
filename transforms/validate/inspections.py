"""The record of inspections: one row a visit, from its tables and from the register."""

import pandas as pd

from ...expectations.vocabularies import OUTCOME
from ..read.tables.input_table import InputTable
from ..study.issues import IssueLog
from ..study.language import marked, tr
from ..words.columns import levels, words
from .accidents import flag_future, in_the_future

_VISIT = ["establishment_id", "inspected_on"]
_MOST_FINDINGS = 8
# A word that cannot be read may hide a finding, so it outranks `compliant`, and leaves the outcome unknown.
_UNREAD = 0.5


def check_inspections(table: InputTable, log: IssueLog) -> None:
    """A visit counts though its outcome cannot be read."""
    flag_future(table, "inspected_on")
    outcome = table.frame["outcome"]
    unread = (outcome.notna() & ~outcome.isin(OUTCOME.values)) | pd.notna(table.problems.pop("outcome", None))
    message = tr(
        "This is not an outcome. The visit counts, but no finding of it will be followed up. Write compliant,"
        ' minor or serious, or map it under [{table}.values], as "your word" = "serious".',
        table=table.declared.name,
    )
    table.report(log, "warning", marked("outcomes not read"), "outcome", unread, message)
    table.frame["outcome"] = outcome.mask(unread)
    table.frame["unread"] = unread


def check_last_visits(register: InputTable, log: IssueLog) -> None:
    """A faulty date takes no site off the list."""
    days, reasons = register.frame["last_inspected_on"], register.problems.pop("last_inspected_on", None)
    faulty = in_the_future(days) | pd.notna(reasons)
    message = tr(
        "This is not a past date that can be read, so it counts as no visit. Write it as 2026-04-03, or set"
        ' date_order = "dmy" or "mdy" under [establishments].'
    )
    register.report(log, "warning", marked("last visits not read"), "last_inspected_on", faulty, message)
    register.frame["last_inspected_on"] = days.mask(faulty)


def settle_visits(register: pd.DataFrame, *tables: pd.DataFrame) -> pd.DataFrame:
    """Of the rows that passed, in order of site and day."""
    last = register["last_inspected_on"].dropna().rename("inspected_on").rename_axis(_VISIT[0]).reset_index()
    rows = pd.concat([*tables, last.assign(unread=False)], ignore_index=True)
    rows["level"] = pd.Series(levels(rows["outcome"], OUTCOME), dtype=float).mask(rows["unread"], _UNREAD)
    rows = rows[rows["level"] == rows.groupby(_VISIT)["level"].transform("max")]
    said = rows.dropna(subset="findings").drop_duplicates([*_VISIT, "findings"]).sort_values("findings")
    said = said.groupby(_VISIT).head(_MOST_FINDINGS)
    findings = ("; " + said["findings"]).groupby([said[name] for name in _VISIT]).sum().str.slice(2)
    visits = rows.drop_duplicates(_VISIT).sort_values(_VISIT, ignore_index=True)
    known = visits["level"].mask(visits["level"] == _UNREAD, -1).astype(int)
    return visits[_VISIT].assign(outcome=words(known, OUTCOME, visits.index)).join(findings, on=_VISIT)

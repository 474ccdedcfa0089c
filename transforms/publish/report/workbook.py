"""`ranking.xlsx`: the inspection list with its reasons, and the changes, data wanted and issues."""

from pathlib import Path

import pandas as pd
import pyarrow as pa

from ....expectations.results import SCREENING
from ....expectations.results.record import UNCERTAINTY_CAVEAT
from ...explain.standing import actions, gaps, rates_note
from ...store.stored_run import StoredRun
from ...words.colours import CLASSES
from ...words.wording import label, plainly, say
from ..workbooks.sheets import Field, add_sheet, has_property, workbook
from .source import Source, may_be_higher, rows_of

MOST_ROWS, _MOST_OWN_COLUMNS = 10_000, 50
_WHOLE, _TENTHS = "#,##0", "#,##0.0"
_ANY_SIZE = "[>=100]#,##0;[>=0.01]0.00;General"
_ID, _NAME = Field("ID", 16, "@"), Field("Name", 32, wrapped=True)


def _of_class(header: str, column: str, width: float) -> Field:
    return Field(
        header, width, fills={label(name): (look.colour, look.ink) for name, look in CLASSES[column].items()}
    )


_SHEETS = {
    "Inspection list": {
        "priority_rank": Field("Rank", 8, _WHOLE),
        "establishment_id": _ID,
        "name": _NAME,
        "priority_band": _of_class("Priority band", "priority_band", 12),
        "priority_score": Field("Priority score", 10, _ANY_SIZE),
        "priority_basis": Field("Stock", 12),
        "severity": Field("Severity", 10, _TENTHS),
        "likelihood": Field("Likelihood", 12, _ANY_SIZE),
        "priority_rank_p05": Field("Likely from", 10, _WHOLE),
        "priority_rank_p95": Field("Likely to", 10, _WHOLE),
        "hca_rating": Field("HCA rating", 10, _ANY_SIZE),
        "hca_class": _of_class("HCA class", "hca_class", 11),
        "hca_high_chance": Field("Chance of high", 10, "0%"),
        "ahi": Field("AHI", 8, _TENTHS),
        "ahi_class": _of_class("AHI class", "ahi_class", 17),
        "eri": Field("ERI", 10, _ANY_SIZE),
        "eri_tolerability": _of_class("ERI verdict", "eri_tolerability", 21),
        "people_in_reach": Field("People in reach", 12, _WHOLE),
        "higher": Field("May be higher", 17),
        "priority_reason": Field("Why", 60, wrapped=True),
        "actions": Field("Action level", 60, wrapped=True),
        "improvement": Field("What would lower its risk most", 40, wrapped=True),
        "ahi_chemical": Field("Governing chemical", 22, wrapped=True),
        "status": Field("Status", 14),
        "lacks": Field("What its scores lack", 70, wrapped=True),
        "sector": Field("Sector", 24, wrapped=True),
        "zone": Field("Zone", 18, wrapped=True),
        "longitude": Field("Longitude", 12, "0.00000"),
        "latitude": Field("Latitude", 12, "0.00000"),
        "legal_tier": Field("Legal tier", 10),
        "declared_tier": Field("Declared tier", 10),
        "legal_reason": Field("The sum that decides it", 50, wrapped=True),
    },
    "Changes": {
        "establishment_id": _ID,
        "name": _NAME,
        "what": Field("What", 18),
        "before": Field("Before", 19, "#,##0.00"),
        "after": Field("After", 19, "#,##0.00"),
        "cause": Field("Cause", 24),
        "detail": Field("Detail", 90, wrapped=True),
    },
    "Data wanted": {
        "rank": Field("Order", 9, _WHOLE),
        "fact": Field("What to find out", 48, wrapped=True),
        "kind": Field("Kind", 11),
        "establishment_id": _ID,
        "name": _NAME,
        "sites": Field("Sites", 9, _WHOLE),
        "leverage": Field("Leverage", 12, "0.00"),
        "earliest_rank": Field("Could come from", 11, _WHOLE),
        "latest_rank": Field("Could come to", 11, _WHOLE),
        "detail": Field("Detail", 80, wrapped=True),
    },
    "Issues": {
        "severity": Field("Severity", 11),
        "topic": Field("Topic", 26, wrapped=True),
        "file": Field("File", 22, wrapped=True),
        "sheet": Field("Sheet", 14),
        "row": Field("Row", 8, "0"),
        "column": Field("Column", 18, wrapped=True),
        "value": Field("Value", 22, wrapped=True),
        "establishment_id": _ID,
        "message": Field("Message", 90, wrapped=True),
    },
}
_TABLES = dict(zip(_SHEETS, ["screening", "changes", "data_wanted", "issues"], strict=True))


def write_workbook(file: Path, runs: list[StoredRun]) -> None:
    source, notes = Source(runs), []
    run, about = source.run, source.summary
    with workbook(file, title="hazscreen ranking", subject=run.run_id, created=about["published_at"]) as book:
        for name, fields in _SHEETS.items():
            listing, rows = name == "Inspection list", run.rows(_TABLES[name])
            own = source.own_columns[:_MOST_OWN_COLUMNS] * listing
            stored = run.head(_TABLES[name], MOST_ROWS, [*SCREENING.names * listing, *own])
            table = _worded(_TABLES[name], stored.drop_columns(own), source).reindex(columns=list(fields))
            table = pd.concat([table, stored.select(own).to_pandas()], axis=1)
            taken = {field.header.casefold() for field in fields.values()}
            titles = (title + " (register)" * (title.casefold() in taken) for title in own)
            columns = [*fields.values(), *(Field(title, 24, "@", wrapped=True) for title in titles)]
            sheet = add_sheet(book, name, columns, table, 3 * listing)
            if rows > MOST_ROWS:
                notes.append(
                    say("rows_left_out", sheet=name, shown=MOST_ROWS, count=rows, table=_TABLES[name])
                )
                sheet.write_string(MOST_ROWS + 2, 0, notes[-1])
        lines = [
            say("workbook_of", **about),
            *notes,
            *map(say, ("workbook_replaced", "workbook_blanks")),
            f"{say('workbook_likely')} {UNCERTAINTY_CAVEAT}",
            f"{say('workbook_actions')} {rates_note(about['rates'])}",
            *run.manifest.get("notes", []),
        ]
        add_sheet(book, "About", [Field("About this workbook", 130, wrapped=True)], pd.DataFrame(lines))


def workbook_holds(file: Path, runs: list[StoredRun]) -> bool:
    return has_property(file, runs[-1].run_id)


def _worded(name: str, stored: pa.Table, source: Source) -> pd.DataFrame:
    table = stored.to_pandas()
    if name == "data_wanted":
        table = source.named(table)
    elif name == "changes":
        for column in ("what", "cause", "detail"):
            table[column] = table[column].map(plainly, na_action="ignore")
        for end in ("before", "after"):
            numbers = pd.to_numeric(table[end], errors="coerce")
            table[end] = numbers.astype(object).where(
                numbers.notna(), table[end].map(label, na_action="ignore")
            )
    elif name == "screening":
        sites = rows_of(
            stored.select(
                [
                    *CLASSES,
                    "priority_basis",
                    "status",
                    "hca_rating_min",
                    "status_reason",
                    "ahi_reason",
                    "eri_reason",
                ]
            )
        )
        steps = source.run.frame("improvements", None, pd.Index(table["establishment_id"]))
        best = steps[steps["rank"] == 1].set_index("establishment_id")["action"]
        table["improvement"] = best.reindex(table["establishment_id"]).array
        table["actions"] = ["\n".join(actions(site)) or None for site in sites]
        table["lacks"] = ["\n".join(gaps(site, source.summary["hca_break_high"])) or None for site in sites]
        open_ = may_be_higher(table, source.footprints(table))
        table["higher"] = [", ".join(open_.columns[row]) or None for row in open_.to_numpy()]
        for column in (*CLASSES, "status"):
            table[column] = table[column].map(label, na_action="ignore")
    return table

"""`plan.xlsx`: the visits, those that do not fit, the sites to write to, and the rest."""

from pathlib import Path

import pandas as pd

from ...store.stored_run import StoredRun
from ...study.language import marked, tr
from ...words.wording import label, say, translation_note
from ..workbooks.sheets import DATE, Field, add_sheet, of_class, workbook
from .account import Plan, basis, budget_table, in_short, shortfall

MOST_ROWS = 10_000
_FIELDS = {
    "planned_on": Field(marked("Planned on"), 13, DATE),
    "establishment_id": Field(marked("ID"), 16, "@"),
    "name": Field(marked("Name"), 30, wrapped=True),
    "claim": Field(marked("Kind of visit"), 15),
    "due_on": Field(marked("Due by"), 13, DATE),
    "reason": Field(marked("Why now"), 60, wrapped=True),
    "priority_reason": Field(marked("Why it matters"), 60, wrapped=True),
    "priority_rank": Field(marked("Rank"), 8, "#,##0"),
    "priority_band": of_class(marked("Priority band"), "priority_band", 12),
    "interval_months": Field(marked("Months between visits"), 11, "0"),
    "tier": Field(marked("Legal tier"), 20),
    "legal_due_on": Field(marked("Legal date"), 13, DATE),
    "last_inspected_on": Field(marked("Last inspected"), 13, DATE),
    "last_outcome": Field(marked("Last outcome"), 13),
    "trip": Field(marked("Shared trip"), 9, "0"),
}


def write_workbook(file: Path, plan: Plan, run: StoredRun) -> None:
    sheets = {
        tr("Visits"): (plan.rows("planned"), ()),
        tr("Do not fit"): (plan.rows("does_not_fit"), ("planned_on", "trip")),
        tr("Ask for an inventory"): (plan.letters, ("claim", "trip")),
        tr("Other sites"): (plan.rows("not_due", "not_ranked", "closed"), ("planned_on", "claim", "trip")),
    }
    notes = []
    with workbook(file, title=plan.title, subject=run.run_id, created=run.published_at) as book:
        for name, (rows, without) in sheets.items():
            fields = {column: field for column, field in _FIELDS.items() if column not in without}
            table = rows[list(fields)].head(MOST_ROWS)
            for column in {"claim", "priority_band", "tier", "last_outcome"} & set(fields):
                table[column] = table[column].map(label, na_action="ignore").astype("str")
            sheet = add_sheet(
                book, name, [field.translated for field in fields.values()], table, 3 - bool(without)
            )
            if len(rows) > MOST_ROWS:
                notes.append(
                    tr(
                        "{sheet}: these are the first {shown:,} of {count:,} rows. plan.csv has them all.",
                        sheet=name,
                        shown=MOST_ROWS,
                        count=len(rows),
                    )
                )
                sheet.write_string(MOST_ROWS + 2, 0, notes[-1])
        header, worded = budget_table(plan)
        forms = ("@", "#,##0", "#,##0", "0%", "#,##0", "#,##0")
        budgets = pd.DataFrame(plan.budgets).astype(float)[
            ["visits", "sites", "share", "needed_left", "legal_left"]
        ]
        budgets.insert(0, "name", [row[0] for row in worded])
        add_sheet(
            book, tr("Budgets"), [Field(*each) for each in zip(header, [18] * 6, forms, strict=True)], budgets
        )
        lines = [
            f"{run.study}. {plan.title}.",
            shortfall(plan),
            *in_short(plan),
            *notes,
            *basis(plan, run),
            say("plan_from_run", run_id=run.run_id),
            tr("The next plan replaces this file. Save a copy to keep notes in it."),
            translation_note(),
        ]
        about = Field(tr("About this workbook"), 130, wrapped=True)
        add_sheet(book, tr("About"), [about], pd.DataFrame(filter(None, lines)))
